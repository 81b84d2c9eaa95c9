//! A fast path for many answers that each have adjustments of their own, by people who are alike.
//!
//! The general path would make every answer a question. Here answers share the question of their two
//! profiles, and a step costs O(adjustments²) for each of them.

use std::array::from_fn;

use nalgebra::DVector;

use super::curvature::dense;
use super::fit::Fit;
use super::newton::{maximise, Aim, Evaluation};
use super::study::{encoded, Numbering};
use super::table::{RowSum, Table};
use crate::family::{Family, Questions};
use crate::model::question::{inner, Question};
use crate::util::inverse::invert;
use crate::util::lanes::{keep_lanes, vectorised, Lanes, Pack};
use crate::{Control, Result};

/// Fewer answers are quick anyway, and more columns are better solved as sparse.
const FEWEST_ANSWERS: usize = 10_000;
const MOST_COLUMNS: usize = 600;

/// A variance above this may be one of separated answers, which the general path deals with.
const SUSPECT_VARIANCE: f64 = 100.0;

#[derive(Clone, Copy)]
struct Term<const R: usize> {
    question: u32,
    answer: u32,
    weight: f64,
    statistics: [f64; R],
}

struct Contests<'a, const R: usize> {
    table: &'a Table,
    questions: Questions<'a, R>,
    /// For each case, how an adjustment moves its indices.
    directions: [[f64; R]; 256],
    terms: Vec<Term<R>>,
    /// What gives each parameter's column a mean square of about 1.
    units: Vec<f64>,
}

/// Some terms side by side, at some parameters.
struct Batch<const R: usize> {
    value: Pack,
    /// The derivatives by the indices, and minus the second ones.
    residuals: [Pack; R],
    curvature: [[Pack; R]; R],
    /// The same, where one of them is by the sum of the adjustments instead, and where all are.
    crossed: [Pack; R],
    slope: Pack,
    bend: Pack,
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
        (Numbering::default(), vec![], vec![], [[0.0; R]; 256]);
    let mut terms = Vec::with_capacity(table.answers.len());
    for (at, answer) in table.answers.iter().enumerate() {
        let shown = [answer.rows.start, answer.rows.start + 1, answer.rows.end - 1]
            .map(|row| table.profiles[row]);
        family.terms(&table.outcomes[answer.rows.clone()], &mut |term| {
            let question = asked
                .of(shown.iter().fold(u128::from(term.case), |key, &own| key << 32 | own as u128));
            if question == all.len() {
                let layout = family.layout(term.case);
                directions[usize::from(term.case)] =
                    from_fn(|s| layout.utilities[0][s] + layout.utilities[2][s] / 2.0);
                all.push(encoded(shown.map(|own| &table.regressors[own]), layout, table.columns));
                cases.push(term.case);
            }
            let weight = answer.weight * term.weight * table.weights[answer.respondent];
            let statistics = from_fn(|s| weight * term.statistics[s]);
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

    fn profile_indices(&self, at: &[f64]) -> Vec<[f64; R]> {
        (0..self.questions.all.len()).map(|question| self.questions.indices(question, at)).collect()
    }

    /// Also writes the adjustments to `values`. Spare lanes have a weight of 0.
    #[inline(always)]
    fn batch(
        &self,
        some: &[Term<R>],
        (at, profiles): (&[f64], &[[f64; R]]),
        values: &mut [Pack],
    ) -> Batch<R> {
        let spare = Term { weight: 0.0, statistics: [0.0; R], ..some[0] };
        let terms: [&Term<R>; Pack::WIDTH] = from_fn(|lane| some.get(lane).unwrap_or(&spare));
        let (first, zero) = (self.table.first_adjusted(), Pack::splat(0.0));
        let mut shift = zero;
        for (k, (value, column)) in (first..).zip(values.iter_mut().zip(&self.table.adjustments)) {
            *value = Pack::from_fn(|lane| column[terms[lane].answer as usize]) * self.units[k];
            shift += *value * at[k];
        }
        let question = |lane: usize| terms[lane].question as usize;
        let (mut direction, mut indices) = ([zero; R], [zero; R]);
        for s in 0..R {
            direction[s] = Pack::from_fn(|lane| {
                self.directions[usize::from(self.questions.case(question(lane)))][s]
            });
            indices[s] = Pack::from_fn(|lane| profiles[question(lane)][s]) + shift * direction[s];
        }
        let (found, weight) = (
            self.questions.lane_moments(question, indices),
            Pack::from_fn(|lane| terms[lane].weight),
        );
        let mut own = Batch {
            value: -weight * found.cumulant,
            residuals: [zero; R],
            curvature: found.curvature,
            crossed: [zero; R],
            slope: zero,
            bend: zero,
        };
        for s in 0..R {
            let statistic = Pack::from_fn(|lane| terms[lane].statistics[s]);
            own.value += statistic * indices[s];
            own.residuals[s] = statistic - weight * found.slopes[s];
            for (entry, &along) in own.curvature[s].iter_mut().zip(&direction) {
                *entry = *entry * weight;
                own.crossed[s] += *entry * along;
            }
            own.slope += own.residuals[s] * direction[s];
            own.bend += own.crossed[s] * direction[s];
        }
        own
    }

    fn evaluate(&self, at: &[f64], stride: usize) -> Evaluation<()> {
        let (all, first, count) =
            (self.questions.all, self.table.first_adjusted(), self.table.adjustments.len());
        // For each question its residuals, its curvature, and that with each adjustment.
        let (width, zero) = (1 + R + count, Pack::splat(0.0));
        let (mut sums, profiles) = (vec![[0.0; R]; all.len() * width], self.profile_indices(at));
        let (mut value, mut slopes, mut among) =
            (zero, vec![zero; count], vec![zero; count * count]);
        let (mut values, mut parts) = (vec![zero; count], vec![[zero; R]; width]);
        vectorised(
            #[inline(always)]
            || {
                for terms in self.terms.chunks(Pack::WIDTH).step_by(stride) {
                    let own = self.batch(terms, (at, &profiles), &mut values);
                    value += own.value;
                    parts[0] = own.residuals;
                    parts[1..=R].copy_from_slice(&own.curvature);
                    for (k, (&x, row)) in
                        values.iter().zip(among.chunks_exact_mut(count)).enumerate()
                    {
                        slopes[k] += own.slope * x;
                        (0..R).for_each(|s| parts[1 + R + k][s] = own.crossed[s] * x);
                        for (sum, &y) in row.iter_mut().zip(&values[..=k]) {
                            keep_lanes();
                            *sum += own.bend * x * y;
                        }
                    }
                    for (lane, term) in terms.iter().enumerate() {
                        for (sum, part) in
                            sums[term.question as usize * width..].iter_mut().zip(&parts)
                        {
                            (0..R).for_each(|s| sum[s] += part[s].0[lane % Pack::WIDTH]);
                        }
                    }
                }
            },
        );
        let sums = all.iter().zip(sums.chunks_exact(width));
        let mut matrix = dense(
            sums.clone().map(|(question, own)| (question, from_fn(|s| own[1 + s]))),
            at.len(),
        );
        let mut gradient = DVector::zeros(at.len());
        for (k, slope) in slopes.iter().enumerate() {
            gradient[first + k] = slope.total();
            (0..count).for_each(|j| {
                matrix[(first + j, first + k)] = among[j.max(k) * count + j.min(k)].total()
            });
        }
        for (question, own) in sums {
            for &(j, row) in question {
                gradient[j] += inner(own[0], row);
                for (k, &both) in (first..).zip(&own[1 + R..]) {
                    matrix[(j, k)] += inner(both, row);
                    matrix[(k, j)] = matrix[(j, k)];
                }
            }
        }
        Evaluation::exact(value.total(), gradient, matrix, ())
    }

    /// Each respondent's, before their weight. That of a lone one is zero.
    fn scores(&self, at: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (table, mut score, profiles) =
            (self.table, RowSum::new(at.len()), self.profile_indices(at));
        let (mut own, mut values) =
            (vec![vec![]; table.weights.len()], vec![Pack::splat(0.0); table.adjustments.len()]);
        for term in self.terms.iter().filter(|_| table.weights.len() > 1) {
            own[table.answers[term.answer as usize].respondent].push(*term);
        }
        let of_one = |(all, weight): (Vec<Term<R>>, &f64)| {
            for terms in all.chunks(Pack::WIDTH) {
                let found = self.batch(terms, (at, &profiles), &mut values);
                for (lane, term) in terms.iter().enumerate() {
                    let residuals = found.residuals.map(|own| own.0[lane] / weight);
                    let question = &self.questions.all[term.question as usize];
                    question.iter().for_each(|&(k, row)| score.add(k, inner(residuals, row)));
                }
                for (k, &x) in (table.first_adjusted()..).zip(&values) {
                    score.add(k, (found.slope * x).total() / weight);
                }
            }
            score.take()
        };
        own.into_iter().zip(&table.weights).map(of_one).collect()
    }
}
