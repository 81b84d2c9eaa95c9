//! A fast path for many answers that each have adjustments of their own, by people who are alike.
//!
//! The general path would make every answer a question. Here answers share the question of their two
//! profiles, and a step costs O(adjustments²) for each of them.

use std::array::from_fn;
use std::ops::Range;

use nalgebra::{DVector, DVectorView};

use super::curvature::{dense, Curvature};
use super::fit::Fit;
use super::newton::{maximise, Aim, Evaluation};
use super::study::{encoded, Numbering};
use super::table::{Answer, RowSum, Table};
use crate::family::{Family, Questions};
use crate::model::question::inner;
use crate::util::arithmetic::ceil_div;
use crate::util::inverse::invert;
use crate::util::lanes::{add_multiple, inner_product, keep_lanes, vectorised, Lanes, Pack, Rows};
use crate::{Control, Result};

/// Fewer answers are quick anyway, and more columns are better solved as sparse.
const FEWEST_ANSWERS: usize = 10_000;
const MOST_COLUMNS: usize = 600;

/// Three profiles and a case fit in one key. With more profiles, few answers share a question.
const PROFILE_BITS: u32 = 18;

/// A variance above this may be one of separated answers, which the general path deals with.
const SUSPECT_VARIANCE: f64 = 100.0;

/// In squared standard errors, and in logits. A last step within both needs no pass, as it changes
/// the covariance by about its own size.
const TOLERANCE: f64 = 1e-3;
const LAST_STEP: f64 = 1e-4;

/// So many packs of answers go through each stage together, so that no stage waits for memory.
const PACKS: usize = 32;
const BATCH: usize = PACKS * Pack::WIDTH;

/// It takes the place of its key in memory.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Asked {
    question: u32,
    /// -1 if the answer has the question's sides the other way round.
    sign: f32,
}

struct Contests<'a, const R: usize> {
    table: &'a Table,
    questions: Questions<'a, R>,
    /// For each case, how an adjustment moves its indices.
    directions: [[f64; R]; 256],
    /// For each answer, its question, its weight and its statistics. Copies of the first
    /// question fill the last batch.
    asked: Vec<Asked>,
    weights: Vec<f64>,
    statistics: [Vec<f64>; R],
}

/// Some answers at some parameters. Spare lanes have a weight of 0.
struct Batch<const R: usize> {
    answers: Range<usize>,
    adjustments: Rows<Pack>,
    value: Pack,
    /// The derivatives by the indices, and minus the second ones.
    residuals: [[Pack; R]; PACKS],
    curvature: [[[Pack; R]; R]; PACKS],
    /// The same, where one of them is by the sum of the adjustments instead, and where all are.
    crossed: [[Pack; R]; PACKS],
    slope: [Pack; PACKS],
    bend: [Pack; PACKS],
}

/// `None` where the general path must serve.
pub fn fit<const R: usize>(
    table: &Table,
    family: &dyn Family,
    control: &Control,
) -> Result<Option<Fit>> {
    let count = table.answers.len();
    if count < FEWEST_ANSWERS
        || table.columns > MOST_COLUMNS
        || table.regressors.len() >> PROFILE_BITS > 0
        || family.unit().is_some()
    {
        return Ok(None);
    }
    let (mut keys, mut weights) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let mut statistics = from_fn(|_| Vec::with_capacity(count));
    for answer in &table.answers {
        let rows = answer.in_order(|row| table.profile(row));
        let key = rows.iter().fold(0, |key, &row| key << PROFILE_BITS | table.profile(row) as u64);
        family.terms(&rows.map(|row| table.outcomes[row])[..answer.rows().len()], &mut |term| {
            keys.push((key << 8 | u64::from(term.case)) << 1 | u64::from(rows[0] > rows[1]));
            weights.push(answer.weight * term.weight * table.weights[answer.respondent()]);
            statistics.iter_mut().zip(term.statistics).for_each(|(all, own)| all.push(own));
        });
    }
    // Some answer has several terms, as in a dual response.
    if keys.len() > count {
        return Ok(None);
    }
    let (mut known, mut all, mut cases, mut directions) =
        (Numbering::default(), vec![], vec![], [[0.0; R]; 256]);
    let asked = |(key, answer): (u64, &Answer)| {
        let (question, case) = (known.of(key >> 1), (key >> 1) as u8);
        if question == all.len() {
            let (layout, rows) = (family.layout(case), answer.in_order(|row| table.profile(row)));
            directions[usize::from(case)] =
                from_fn(|s| layout.utilities[0][s] + layout.utilities[2][s] / 2.0);
            let shown = rows.map(|row| &table.regressors[table.profile(row)]);
            all.push(encoded(shown, layout, table.columns));
            cases.push(case);
        }
        Asked { question: question as u32, sign: 1.0 - 2.0 * (key & 1) as f32 }
    };
    let mut asked: Vec<Asked> = keys.into_iter().zip(&table.answers).map(asked).collect();
    asked.resize(BATCH * ceil_div(count, BATCH), asked[0]);
    let questions = Questions { all: &all, family, cases: &cases };
    Contests { table, questions, directions, asked, weights, statistics }.fit(control)
}

/// As many of the `values` as there are, and then zeros.
#[inline(always)]
fn load(packs: &mut [Pack], values: &[f64]) {
    let mut whole = values.chunks_exact(Pack::WIDTH);
    let mut rest = whole.remainder();
    for pack in packs {
        match whole.next() {
            Some(own) => pack.0.copy_from_slice(own),
            None => {
                *pack = Pack::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
                rest = &[];
            }
        }
    }
}

impl<const R: usize> Contests<'_, R> {
    fn fit(&self, control: &Control) -> Result<Option<Fit>> {
        let start = [vec![0.0; self.table.columns], self.questions.family.start()].concat();
        let (size, units) = (start.len(), self.units(start.len()));
        let in_units = |at: &[f64]| DVector::from_column_slice(at).component_mul(&units);
        let run = |stride: usize, from: Vec<f64>, tolerance: f64, most_steps: usize| {
            let objective = |at: &[f64], _| {
                let mut own = self.evaluate(in_units(at).as_slice(), stride);
                own.gradient.component_mul_assign(&units);
                own.curvature.component_mul_assign(&(&units * units.transpose()));
                control.check().map(|()| own)
            };
            let aim = Aim { most_steps, is_final: false, ..Aim::exactly(size, tolerance) };
            maximise(objective, from, &aim)
        };
        // A part of the answers leads most of the way.
        let near = run((self.asked.len() / (200 * size)).max(1), start, 1.0, 4)?.at;
        let mut found = run(1, near, TOLERANCE, 12)?;
        let Evaluation { curvature, gradient, .. } = &found.evaluation;
        if curvature.step(gradient, &Vec::from_iter(0..size), 0.0).amax() > LAST_STEP {
            found = run(1, found.at, 1e-10, 4)?;
        }
        let mut covariance = found.evaluation.curvature;
        if !found.has_converged
            || invert(&mut covariance, control)?.is_none()
            || covariance.max() > SUSPECT_VARIANCE
        {
            return Ok(None);
        }
        let step = &covariance * &found.evaluation.gradient;
        let fit = Fit {
            log_likelihood: found.evaluation.value + step.dot(&found.evaluation.gradient) / 2.0,
            parameters: (step + DVector::from(found.at)).data.into(),
            unit_errors: covariance.diagonal().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            has_converged: true,
            ..Default::default()
        }
        .rescaled(units.as_slice());
        Ok(Some(Fit { sparse_scores: self.scores(&fit.parameters), ..fit }))
    }

    /// What gives each parameter's column a mean square of about 1.
    fn units(&self, size: usize) -> DVector<f64> {
        let (table, mut largest) = (self.table, DVector::<f64>::zeros(size));
        for (k, row) in self.questions.all.iter().flatten().filter(|own| own.0 < table.columns) {
            largest[*k] = largest[*k].max(row[0].abs()).max(row[R - 1].abs());
        }
        for (k, values) in (table.first_adjusted()..).zip(&table.adjustments) {
            largest[k] = DVectorView::from(&values[..]).norm() / (values.len() as f64).sqrt();
        }
        largest.map(|own| if own > 0.0 { own.recip() } else { 1.0 })
    }

    /// Gives `take` one in `stride` of the batches.
    #[inline(always)]
    fn each_batch(&self, at: &[f64], stride: usize, mut take: impl FnMut(&Batch<R>)) {
        let (table, questions, zero) = (self.table, self.questions, Pack::splat(0.0));
        let profiles =
            Vec::from_iter((0..questions.all.len()).map(|own| questions.indices(own, at)));
        let mut batch = Batch {
            answers: 0..0,
            adjustments: Rows::default(),
            value: zero,
            residuals: [[zero; R]; PACKS],
            curvature: [[[zero; R]; R]; PACKS],
            crossed: [[zero; R]; PACKS],
            slope: [zero; PACKS],
            bend: [zero; PACKS],
        };
        batch.adjustments.reshape(table.adjustments.len(), PACKS);
        let (mut weights, mut statistics) = ([zero; PACKS], [[zero; PACKS]; R]);
        let (mut indices, mut directions) = ([[zero; R]; PACKS], [[zero; R]; PACKS]);
        for first in (0..self.asked.len()).step_by(BATCH * stride) {
            batch.answers = first..self.weights.len().min(first + BATCH);
            let (asked, mut shifts) = (&self.asked[first..][..BATCH], [zero; PACKS]);
            load(&mut weights, &self.weights[batch.answers.clone()]);
            (0..R)
                .for_each(|s| load(&mut statistics[s], &self.statistics[s][batch.answers.clone()]));
            for (k, column) in table.adjustments.iter().enumerate() {
                load(batch.adjustments.row_mut(k), &column[batch.answers.clone()]);
                add_multiple(&mut shifts, at[table.first_adjusted() + k], batch.adjustments.row(k));
            }
            for (place, &Asked { question, sign }) in asked.iter().enumerate() {
                let (pack, lane, question) =
                    (place / Pack::WIDTH, place % Pack::WIDTH, question as usize);
                let direction = self.directions[usize::from(questions.case(question))];
                for s in 0..R {
                    indices[pack][s].0[lane] = profiles[question][s];
                    directions[pack][s].0[lane] = direction[s] * f64::from(sign);
                }
            }
            batch.value = zero;
            for pack in 0..PACKS {
                keep_lanes();
                let (weight, direction, mut own) = (weights[pack], directions[pack], indices[pack]);
                (0..R).for_each(|s| own[s] += shifts[pack] * direction[s]);
                let question = |lane: usize| asked[pack * Pack::WIDTH + lane].question as usize;
                let found = questions.lane_moments(question, own);
                batch.value += -weight * found.cumulant;
                (batch.slope[pack], batch.bend[pack]) = (zero, zero);
                for s in 0..R {
                    batch.value += weight * statistics[s][pack] * own[s];
                    batch.residuals[pack][s] = weight * (statistics[s][pack] - found.slopes[s]);
                    batch.crossed[pack][s] = zero;
                    for (t, &along) in direction.iter().enumerate() {
                        batch.curvature[pack][s][t] = weight * found.curvature[s][t];
                        batch.crossed[pack][s] += batch.curvature[pack][s][t] * along;
                    }
                    batch.slope[pack] += batch.residuals[pack][s] * direction[s];
                    batch.bend[pack] += batch.crossed[pack][s] * direction[s];
                }
            }
            take(&batch);
        }
    }

    fn evaluate(&self, at: &[f64], stride: usize) -> Evaluation<()> {
        let (all, first, count) =
            (self.questions.all, self.table.first_adjusted(), self.table.adjustments.len());
        // For each question its residuals, its curvature, and that with each adjustment.
        let width = 1 + R + count;
        let mut sums = vec![[0.0; R]; all.len() * width];
        let (mut value, mut gradient) = (0.0, DVector::zeros(at.len()));
        let mut among = vec![0.0; count * count];
        let add = |own: &Batch<R>| {
            value += own.value.total();
            for k in 0..count {
                let (column, mut bent) = (own.adjustments.row(k), own.bend);
                bent.iter_mut().zip(column).for_each(|(bend, &x)| *bend = *bend * x);
                gradient[first + k] += inner_product(&own.slope, column);
                for j in 0..=k {
                    among[k * count + j] += inner_product(&bent, own.adjustments.row(j));
                }
            }
            let asked = self.asked[own.answers.start..][..BATCH].chunks_exact(Pack::WIDTH);
            for (pack, asked) in asked.enumerate() {
                let places: [usize; Pack::WIDTH] =
                    from_fn(|lane| asked[lane].question as usize * width);
                let mut add_part = |part: usize, values: [Pack; R]| {
                    for (lane, place) in places.into_iter().enumerate() {
                        (0..R).for_each(|s| sums[place + part][s] += values[s].0[lane]);
                    }
                };
                add_part(0, own.residuals[pack]);
                (0..R).for_each(|s| add_part(1 + s, own.curvature[pack][s]));
                for k in 0..count {
                    add_part(
                        1 + R + k,
                        own.crossed[pack].map(|x| x * own.adjustments.row(k)[pack]),
                    );
                }
            }
        };
        vectorised(
            #[inline(always)]
            || self.each_batch(at, stride, add),
        );
        let sums = all.iter().zip(sums.chunks_exact(width));
        let mut matrix = dense(
            sums.clone().map(|(question, own)| (question, from_fn(|s| own[1 + s]))),
            at.len(),
        );
        for (j, k) in (0..count * count).map(|at| (at / count, at % count)) {
            matrix[(first + j, first + k)] = among[j.max(k) * count + j.min(k)];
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
        Evaluation::exact(value, gradient, matrix, ())
    }

    /// Each respondent's, before their weight. That of a lone one is zero.
    fn scores(&self, at: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (table, mut score, mut slopes) = (self.table, RowSum::new(at.len()), vec![]);
        if table.weights.len() == 1 {
            return vec![vec![]];
        }
        self.each_batch(at, 1, |own| {
            slopes.extend((0..own.answers.len()).map(|place| {
                let (pack, lane) = (place / Pack::WIDTH, place % Pack::WIDTH);
                (own.residuals[pack].map(|own| own.0[lane]), own.slope[pack].0[lane])
            }));
        });
        let of_one = |(answers, weight): (Vec<usize>, &f64)| {
            for answer in answers {
                let (residuals, slope) = slopes[answer];
                for &(k, row) in &self.questions.all[self.asked[answer].question as usize] {
                    score.add(k, inner(residuals, row) / weight);
                }
                for (k, column) in (table.first_adjusted()..).zip(&table.adjustments) {
                    score.add(k, slope * column[answer] / weight);
                }
            }
            score.take()
        };
        table.by_respondent().into_iter().zip(&table.weights).map(of_one).collect()
    }
}
