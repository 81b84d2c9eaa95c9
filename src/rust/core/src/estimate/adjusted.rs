//! A fast path for many answers that each have adjustments of their own, by people who are alike.
//!
//! The general path would make every answer a question. Here answers share the question of their two
//! profiles, and a step costs O(adjustments²) for each of them.

use nalgebra::DVector;

use super::curvature::dense;
use super::fit::Fit;
use super::newton::{maximise, Aim, Evaluation};
use super::study::{encoded, Numbering};
use super::table::{RowSum, Table};
use crate::family::{Family, Questions};
use crate::model::question::{inner, times, Question};
use crate::util::inverse::invert;
use crate::{Control, Result};

/// Fewer answers are quick anyway, and more columns are better solved as sparse.
const FEWEST_ANSWERS: usize = 10_000;
const MOST_COLUMNS: usize = 600;

/// A variance above this may be one of separated answers, which the general path deals with.
const SUSPECT_VARIANCE: f64 = 100.0;

struct Term<const R: usize> {
    question: u32,
    answer: u32,
    weight: f64,
    statistics: [f64; R],
}

struct Contests<'a, const R: usize> {
    table: &'a Table,
    questions: Questions<'a, R>,
    /// For each question, how an adjustment moves its indices.
    directions: Vec<[f64; R]>,
    terms: Vec<Term<R>>,
    /// What gives each parameter's column a mean square of about 1.
    units: Vec<f64>,
}

/// `None` where the general path must serve.
pub fn fit<const R: usize>(
    table: &Table,
    family: &dyn Family,
    control: &Control,
) -> Result<Option<Fit>> {
    if table.answers.len() < FEWEST_ANSWERS
        || table.columns > MOST_COLUMNS
        || family.unit().is_some()
    {
        return Ok(None);
    }
    let (mut asked, mut all, mut cases, mut directions) =
        (Numbering::default(), vec![], vec![], vec![]);
    let mut terms = Vec::with_capacity(table.answers.len());
    for (at, answer) in table.answers.iter().enumerate() {
        let shown = [answer.rows.start, answer.rows.start + 1, answer.rows.end - 1]
            .map(|row| table.profiles[row]);
        family.terms(&table.outcomes[answer.rows.clone()], &mut |term| {
            let question = asked.of((shown.map(|own| own as u32), term.case));
            if question == all.len() {
                let layout = family.layout(term.case);
                directions.push(std::array::from_fn(|s| {
                    layout.utilities[0][s] + layout.utilities[2][s] / 2.0
                }));
                all.push(encoded(shown.map(|own| &table.regressors[own]), layout, table.columns));
                cases.push(term.case);
            }
            let weight = answer.weight * term.weight * table.weights[answer.respondent];
            let statistics = std::array::from_fn(|s| weight * term.statistics[s]);
            terms.push(Term { question: question as u32, answer: at as u32, weight, statistics });
        });
    }
    let start = [vec![0.0; table.columns], family.start()].concat();
    let units = units(table, &all, start.len());
    all.iter_mut()
        .flatten()
        .for_each(|(k, row): &mut (usize, [f64; R])| *row = row.map(|x| x * units[*k]));
    let questions = Questions { all: &all, family, cases: &cases };
    Contests { table, questions, directions, terms, units }.fit(start, control)
}

fn units<const R: usize>(table: &Table, questions: &[Question<R>], size: usize) -> Vec<f64> {
    let mut largest = vec![0.0_f64; size];
    questions
        .iter()
        .flatten()
        .for_each(|(k, row)| largest[*k] = largest[*k].max(row[0].abs()).max(row[R - 1].abs()));
    for (own, values) in largest[table.first_adjusted()..].iter_mut().zip(&table.adjustments) {
        *own = (values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64).sqrt();
    }
    largest
        .iter()
        .enumerate()
        .map(|(k, &own)| if own > 0.0 && k < table.columns { own.recip() } else { 1.0 })
        .collect()
}

impl<const R: usize> Contests<'_, R> {
    fn fit(&self, start: Vec<f64>, control: &Control) -> Result<Option<Fit>> {
        let size = start.len();
        let run = |stride: usize, from: Vec<f64>, tolerance: f64, most_steps: usize| {
            let objective = |at: &[f64], _| control.check().map(|()| self.evaluate(at, stride));
            maximise(
                objective,
                from,
                &Aim { most_steps, is_final: false, ..Aim::exactly(size, tolerance) },
            )
        };
        // A part of the answers leads most of the way.
        let near = run((self.terms.len() / (200 * size)).max(1), start, 1.0, 4)?.at;
        let found = run(1, near, 1e-10, 12)?;
        let mut covariance = found.evaluation.curvature;
        if !found.has_converged
            || invert(&mut covariance, control)?.is_none()
            || covariance.max() > SUSPECT_VARIANCE
        {
            return Ok(None);
        }
        let fit = Fit {
            sparse_scores: self.scores(&found.at),
            parameters: found.at,
            unit_errors: covariance.diagonal().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            log_likelihood: found.evaluation.value,
            has_converged: true,
            ..Default::default()
        };
        Ok(Some(fit.rescaled(&self.units)))
    }

    /// Writes a term's adjustments to `values`, and gives its indices from those of the `profiles`.
    #[inline(always)]
    fn indices(
        &self,
        term: &Term<R>,
        profiles: [f64; R],
        at: &[f64],
        values: &mut [f64],
    ) -> [f64; R] {
        let (first, mut shift) = (self.table.first_adjusted(), 0.0);
        for (k, (value, column)) in values.iter_mut().zip(&self.table.adjustments).enumerate() {
            *value = column[term.answer as usize] * self.units[first + k];
            shift += *value * at[first + k];
        }
        std::array::from_fn(|s| profiles[s] + shift * self.directions[term.question as usize][s])
    }

    fn evaluate(&self, at: &[f64], stride: usize) -> Evaluation<()> {
        let (all, first, count) =
            (self.questions.all, self.table.first_adjusted(), self.table.adjustments.len());
        // For each question its indices, residuals and weights, and then its weights with each adjustment.
        let start = |question| (self.questions.indices(question, at), [0.0; R], [[0.0; R]; R]);
        let mut sums: Vec<_> = (0..all.len()).map(start).collect();
        let (mut crossed, mut among) =
            (vec![[0.0; R]; all.len() * count], vec![0.0; count * count]);
        let (mut value, mut gradient, mut values) =
            (0.0, DVector::zeros(at.len()), vec![0.0; count]);
        for term in self.terms.iter().step_by(stride) {
            let question = term.question as usize;
            let ((profiles, residuals, weights), direction) =
                (&mut sums[question], self.directions[question]);
            let indices = self.indices(term, *profiles, at, &mut values);
            let moments = self.questions.moments(question, indices);
            value += inner(term.statistics, indices) - term.weight * moments.cumulant;
            let own: [f64; R] =
                std::array::from_fn(|s| term.statistics[s] - term.weight * moments.slopes[s]);
            let curvature = moments.curvature.map(|row| row.map(|entry| term.weight * entry));
            (0..R).for_each(|s| residuals[s] += own[s]);
            (0..R * R).for_each(|st| weights[st / R][st % R] += curvature[st / R][st % R]);
            let (pulled, slope) = (times(curvature, direction), inner(own, direction));
            for (k, (&x, row)) in values.iter().zip(among.chunks_exact_mut(count)).enumerate() {
                gradient[first + k] += slope * x;
                (0..R).for_each(|s| crossed[question * count + k][s] += pulled[s] * x);
                row.iter_mut()
                    .zip(&values)
                    .for_each(|(sum, y)| *sum += inner(pulled, direction) * x * y);
            }
        }
        let mut matrix = dense(all.iter().zip(sums.iter().map(|own| own.2)), at.len());
        matrix.view_mut((first, first), (count, count)).copy_from_slice(&among);
        for ((question, own), crossed) in all.iter().zip(&sums).zip(crossed.chunks_exact(count)) {
            for &(j, row) in question {
                gradient[j] += inner(own.1, row);
                for (k, &both) in (first..).zip(crossed) {
                    matrix[(j, k)] += inner(both, row);
                    matrix[(k, j)] = matrix[(j, k)];
                }
            }
        }
        Evaluation::exact(value, gradient, matrix, ())
    }

    /// Each respondent's, before their weight. That of a lone one is zero.
    fn scores(&self, at: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (table, mut score) = (self.table, RowSum::new(at.len()));
        let (mut own, mut values) =
            (vec![vec![]; table.weights.len()], vec![0.0; table.adjustments.len()]);
        for term in self.terms.iter().filter(|_| table.weights.len() > 1) {
            own[table.answers[term.answer as usize].respondent].push(term);
        }
        let of_one = |(terms, weight): (Vec<&Term<R>>, &f64)| {
            for term in terms {
                let question = term.question as usize;
                let indices =
                    self.indices(term, self.questions.indices(question, at), at, &mut values);
                let slopes = self.questions.moments(question, indices).slopes;
                let residuals: [f64; R] = std::array::from_fn(|s| {
                    (term.statistics[s] - term.weight * slopes[s]) / weight
                });
                self.questions.all[question]
                    .iter()
                    .for_each(|&(k, row)| score.add(k, inner(residuals, row)));
                let slope = inner(residuals, self.directions[question]);
                (table.first_adjusted()..).zip(&values).for_each(|(k, x)| score.add(k, slope * x));
            }
            score.take()
        };
        own.into_iter().zip(&table.weights).map(of_one).collect()
    }
}
