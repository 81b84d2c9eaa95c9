//! The probability of each answer of a table, given draws of the coefficients.

use super::study::{Numbering, Study, Total};
use super::table::{Answer, Table};
use crate::family::Family;
use crate::model::question::inner;
use crate::util::arithmetic::ceil_div;
use crate::{Control, Matrix, Result};

const DRAWS_PER_TASK: usize = 100_000;

/// Each answer is taken by itself, and averaged over the columns of `draws`. Those hold the coefficients
/// of the table's columns, and then the family's own parameters.
pub fn probabilities(
    mut table: Table,
    family: &dyn Family,
    draws: &Matrix,
    control: &Control,
) -> Result<Vec<f64>> {
    table.spell_out();
    table.weights = vec![1.0; table.answers.len()];
    for (at, own) in table.answers.iter_mut().enumerate() {
        *own = Answer::new(at, own.rows(), 1.0);
    }
    match family.rank() {
        1 => of_study(&Study::<1>::new(&table, family), draws, control),
        _ => of_study(&Study::<2>::new(&table, family), draws, control),
    }
}

fn of_study<const R: usize>(
    study: &Study<R>,
    draws: &Matrix,
    control: &Control,
) -> Result<Vec<f64>> {
    let (mut known, mut distinct, mut places) = (Numbering::default(), vec![], vec![]);
    for answer in &study.respondents {
        let key =
            |own: &Total<R>| (own.question, own.weight.to_bits(), own.statistics.map(f64::to_bits));
        let place = known.of(answer.iter().map(key).collect::<Vec<_>>());
        distinct.extend((place == distinct.len()).then_some(answer));
        places.push(place);
    }
    let term = |total: &Total<R>, draw: &[f64]| {
        let (moments, indices) = study.questions().at(total.question, draw);
        inner(total.statistics, indices) - total.weight * moments.cumulant
    };
    let mean = |answer: &&Vec<Total<R>>| {
        let given = |draw: &[f64]| answer.iter().map(|total| term(total, draw)).sum::<f64>().exp();
        draws.as_slice().chunks_exact(draws.nrows()).map(given).sum::<f64>() / draws.ncols() as f64
    };
    let tasks: Vec<_> = distinct.chunks(ceil_div(DRAWS_PER_TASK, draws.ncols())).collect();
    let task = |at: usize, _: &dyn Fn() -> bool| tasks[at].iter().map(mean).collect::<Vec<f64>>();
    let found = control.batch(tasks.len(), true, task, |_| false).concat();
    control.check().map(|()| places.into_iter().map(|at| found[at]).collect())
}
