//! The probabilities of the alternatives among all respondents.

use super::draws::CoefficientDraws;
use super::normals::Normals;
use crate::model::logit::{Choice, Question};
use crate::model::tastes::Tastes;
use crate::util::lanes::{vectorised, Lanes, Rows, Singles, WIDTH};
use crate::{Control, Matrix, Result};

/// A row for each question, with each alternative's probability averaged over the tastes.
pub fn mean_probabilities<const R: usize>(
    questions: &[Question<R>],
    tastes: &Tastes,
    parameters: &[f64],
    control: &Control,
) -> Result<Matrix> {
    let packs = if questions.len() > 10_000 { 16 } else { 64 };
    let draws = CoefficientDraws::new(tastes, parameters, &Normals::even(tastes.sources, packs, 1));
    let tasks: Vec<&[Question<R>]> = questions.chunks(256).collect();
    let task = |at: usize, _: &dyn Fn() -> bool| {
        let (mut utilities, mut probabilities) = (Rows::default(), vec![]);
        for question in tasks[at] {
            let mut sums = [Singles::default(); 3];
            vectorised(
                #[inline(always)]
                || {
                    draws.write_utilities(question, &mut utilities);
                    for (&first, &last) in utilities.row(0).iter().zip(utilities.row(R - 1)) {
                        let mut own = [first; R];
                        own[R - 1] = last;
                        let choice = Choice::new(own);
                        (0..R).for_each(|s| sums[s] += choice.probabilities[s]);
                        sums[R] += choice.last;
                    }
                },
            );
            probabilities.extend(sums[..=R].iter().map(|sum| sum.total() / (packs * WIDTH) as f64));
        }
        probabilities
    };
    let probabilities = control.batch(tasks.len(), true, task, |_| false).concat();
    control.check().map(|()| Matrix::from_row_slice(questions.len(), R + 1, &probabilities))
}
