//! A fast path for many answers that each have adjustments of their own, by people who are alike.
//!
//! The general path would make every answer a question. Here answers share the question of their two
//! profiles, and a step costs O(adjustments²) for each of them.

use std::array::from_fn;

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
use crate::util::lanes::{keep_lanes, prefetch, vectorised, Lanes, Pack};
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

/// A part of the answers takes runs of so many, as memory is slow to jump about in.
const RUN: usize = 32 * Pack::WIDTH;

/// How many answers ahead their values are asked for, and then the sums of their questions.
const AHEAD: usize = 16 * Pack::WIDTH;
const SUMS_AHEAD: usize = 2 * Pack::WIDTH;

/// With one index, it takes the place of its key in memory.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Asked<const R: usize> {
    question: u32,
    /// How an adjustment moves its indices.
    direction: [f32; R],
}

struct Contests<'a, const R: usize> {
    table: &'a Table,
    questions: Questions<'a, R>,
    /// For each answer, its question, its weight and its statistics. Copies of the first
    /// question fill the last pack.
    asked: Vec<Asked<R>>,
    weights: Vec<f64>,
    statistics: [Vec<f64>; R],
}

/// A pack of answers at some parameters. Spare lanes have a weight of 0.
struct Packed<'a, const R: usize> {
    questions: [usize; Pack::WIDTH],
    adjustments: &'a [Pack],
    /// The answers that come soon.
    later: &'a [Asked<R>],
    value: Pack,
    /// The derivatives by the indices, and minus the second ones.
    residuals: [Pack; R],
    curvature: [[Pack; R]; R],
    /// The same, where one of them is by the sum of the adjustments instead, and where all are.
    crossed: [Pack; R],
    slope: Pack,
    bend: Pack,
}

/// What the derivatives are made of, over all answers.
struct Sums<const R: usize> {
    value: Pack,
    /// The derivatives by the adjustments, and minus the second ones below the diagonal.
    slopes: Vec<Pack>,
    among: Vec<Pack>,
    /// For each question, the sums of its `parts`.
    by_question: Vec<[f64; R]>,
    /// A pack's residuals, its curvature, and that with each adjustment. They are added two at a time.
    parts: Vec<[Pack; R]>,
}

impl<const R: usize> Sums<R> {
    fn new(questions: usize, adjustments: usize) -> Self {
        let (width, zero) = (2 * ceil_div(1 + R + adjustments, 2), Pack::splat(0.0));
        Self {
            value: zero,
            slopes: vec![zero; adjustments],
            among: vec![zero; adjustments * adjustments],
            by_question: vec![[0.0; R]; questions * width],
            parts: vec![[zero; R]; width],
        }
    }

    #[inline(always)]
    fn add(&mut self, own: &Packed<R>) {
        let (sums, parts) = (&mut self.by_question[..], &mut self.parts[..]);
        let (width, count) = (parts.len(), own.adjustments.len());
        for first in own.later.iter().take(Pack::WIDTH).map(|next| next.question as usize * width) {
            prefetch(sums, first);
            prefetch(sums, first + width - 1);
        }
        self.value += own.value;
        parts[0] = own.residuals;
        parts[1..=R].copy_from_slice(&own.curvature);
        for (k, &x) in own.adjustments.iter().enumerate() {
            keep_lanes();
            self.slopes[k] += own.slope * x;
            (0..R).for_each(|s| parts[1 + R + k][s] = own.crossed[s] * x);
            for (sum, &y) in self.among[k * count..].iter_mut().zip(&own.adjustments[..=k]) {
                keep_lanes();
                *sum += own.bend * x * y;
            }
        }
        for (at, two) in parts.chunks_exact(2).enumerate() {
            keep_lanes();
            for (lane, question) in own.questions.into_iter().enumerate() {
                let sum = &mut sums[question * width + 2 * at..][..2];
                for s in 0..R {
                    [sum[0][s], sum[1][s]] =
                        [sum[0][s] + two[0][s].0[lane], sum[1][s] + two[1][s].0[lane]];
                }
            }
        }
    }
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
                from_fn(|s| (layout.utilities[0][s] + layout.utilities[2][s] / 2.0) as f32);
            let shown = rows.map(|row| &table.regressors[table.profile(row)]);
            all.push(encoded(shown, layout, table.columns));
            cases.push(case);
        }
        let sign = 1.0 - 2.0 * (key & 1) as f32;
        Asked {
            question: question as u32,
            direction: directions[usize::from(case)].map(|own| own * sign),
        }
    };
    let mut asked: Vec<Asked<R>> = keys.into_iter().zip(&table.answers).map(asked).collect();
    asked.resize(Pack::WIDTH * ceil_div(count, Pack::WIDTH), asked[0]);
    let questions = Questions { all: &all, family, cases: &cases };
    Contests { table, questions, asked, weights, statistics }.fit(control)
}

/// The `values` from the `first` on, and zeros after their end.
#[inline(always)]
fn pack_from(values: &[f64], first: usize) -> Pack {
    prefetch(values, first + AHEAD);
    match values.get(first..first + Pack::WIDTH) {
        Some(own) => Pack::from_fn(|lane| own[lane]),
        None => Pack::from_fn(|lane| values.get(first + lane).copied().unwrap_or(0.0)),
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

    /// Gives `take` the answers of one in `stride` of the runs.
    #[inline(always)]
    fn each_pack(&self, at: &[f64], stride: usize, mut take: impl FnMut(&Packed<R>)) {
        let (table, zero) = (self.table, Pack::splat(0.0));
        let unadjusted = Vec::from_iter(
            (0..self.questions.all.len()).map(|own| self.questions.indices(own, at)),
        );
        let mut adjustments = vec![zero; table.adjustments.len()];
        let slopes = &at[table.first_adjusted()..];
        let runs = self.asked.chunks(RUN).zip((0..).step_by(RUN)).step_by(stride);
        for (run, start) in runs {
            for (asked, first) in run.chunks_exact(Pack::WIDTH).zip((start..).step_by(Pack::WIDTH))
            {
                keep_lanes();
                prefetch(&self.asked, first + AHEAD);
                let (questions, mut shift) = (from_fn(|lane| asked[lane].question as usize), zero);
                for ((own, column), &slope) in
                    adjustments.iter_mut().zip(&table.adjustments).zip(slopes)
                {
                    keep_lanes();
                    *own = pack_from(column, first);
                    shift += *own * slope;
                }
                let (mut direction, mut indices) = ([zero; R], [zero; R]);
                for s in 0..R {
                    direction[s] = Pack::from_fn(|lane| asked[lane].direction[s].into());
                    indices[s] = Pack::from_fn(
                        #[inline(always)]
                        |lane| unadjusted[questions[lane]][s],
                    ) + shift * direction[s];
                }
                let found = self.questions.lane_moments(|lane| questions[lane], indices);
                let weight = pack_from(&self.weights, first);
                let mut own = Packed {
                    questions,
                    later: self.asked.get(first + SUMS_AHEAD..).unwrap_or_default(),
                    adjustments: &adjustments,
                    value: -weight * found.cumulant,
                    residuals: [zero; R],
                    curvature: found.curvature,
                    crossed: [zero; R],
                    slope: zero,
                    bend: zero,
                };
                for s in 0..R {
                    let statistic = pack_from(&self.statistics[s], first);
                    own.value += weight * statistic * indices[s];
                    own.residuals[s] = weight * (statistic - found.slopes[s]);
                    for (curvature, along) in own.curvature[s].iter_mut().zip(direction) {
                        *curvature = weight * *curvature;
                        own.crossed[s] += *curvature * along;
                    }
                    own.slope += own.residuals[s] * direction[s];
                    own.bend += own.crossed[s] * direction[s];
                }
                take(&own);
            }
        }
    }

    fn evaluate(&self, at: &[f64], stride: usize) -> Evaluation<()> {
        let (all, first, count) =
            (self.questions.all, self.table.first_adjusted(), self.table.adjustments.len());
        let mut totals = Sums::new(all.len(), count);
        vectorised(
            #[inline(always)]
            || {
                self.each_pack(
                    at,
                    stride,
                    #[inline(always)]
                    |own| totals.add(own),
                )
            },
        );
        let Sums { value, slopes, among, by_question, parts } = totals;
        let mut gradient = DVector::zeros(at.len());
        (first..).zip(slopes).for_each(|(k, slope)| gradient[k] = slope.total());
        let sums = all.iter().zip(by_question.chunks_exact(parts.len()));
        let mut matrix = dense(
            sums.clone().map(|(question, own)| (question, from_fn(|s| own[1 + s]))),
            at.len(),
        );
        for (j, k) in (0..count * count).map(|at| (at / count, at % count)) {
            matrix[(first + j, first + k)] = among[j.max(k) * count + j.min(k)].total();
        }
        for (question, own) in sums {
            for &(j, row) in question {
                gradient[j] += inner(own[0], row);
                for (k, &both) in (first..).zip(&own[1 + R..][..count]) {
                    matrix[(j, k)] += inner(both, row);
                    matrix[(k, j)] = matrix[(j, k)];
                }
            }
        }
        Evaluation::exact(value.total(), gradient, matrix, ())
    }

    /// Each respondent's, before their weight. That of a lone one is zero.
    fn scores(&self, at: &[f64]) -> Vec<Vec<(usize, f64)>> {
        let (table, mut score, mut slopes) = (self.table, RowSum::new(at.len()), vec![]);
        if table.weights.len() == 1 {
            return vec![vec![]];
        }
        self.each_pack(at, 1, |own| {
            let of_lane = |lane| (own.residuals.map(|own| own.lane(lane)), own.slope.lane(lane));
            slopes.extend((0..Pack::WIDTH).map(of_lane));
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
