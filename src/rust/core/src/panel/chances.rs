//! The chances of the alternatives among all respondents.

use super::draws::CoefficientDraws;
use super::points::Points;
use super::table::Table;
use crate::model::question::Question;
use crate::model::tastes::Tastes;
use crate::util::lanes::{vectorised, Lanes, Singles, WIDTH};
use crate::{Control, Matrix, Result};

/// A row for each question, with each alternative's chance averaged over the tastes.
pub fn mean_chances<const R: usize>(
    questions: &[Question<R>],
    tastes: &Tastes,
    parameters: &[f64],
    control: &Control,
) -> Result<Matrix> {
    let packs = if questions.len() > 10_000 { 16 } else { 64 };
    let draws = CoefficientDraws::new(tastes, parameters, &Points::even(tastes.sources, packs, 1));
    let tasks: Vec<&[Question<R>]> = questions.chunks(512).collect();
    let task = |at: usize, _: &dyn Fn() -> bool| {
        let (mut table, mut chances) = (Table::<Singles, R>::default(), vec![]);
        for question in tasks[at] {
            let mut sums = [Singles::default(); 3];
            vectorised(
                #[inline(always)]
                || {
                    table.set([question].into_iter(), &draws);
                    for choice in &table.choices {
                        (0..R).for_each(|s| sums[s] += choice.chances[s]);
                        sums[R] += choice.last;
                    }
                },
            );
            chances.extend(sums[..=R].iter().map(|sum| sum.total() / (packs * WIDTH) as f64));
        }
        chances
    };
    let chances = control.batch(tasks.len(), true, task, |_| false).concat();
    control.check().map(|()| Matrix::from_row_slice(questions.len(), R + 1, &chances))
}
