//! Coefficients that other parameters explain but for a normal remainder of unknown size, as the worths
//! of items are explained by what is known of them.
//!
//! The table's restraints are the remainders less their mean. The posterior is taken as normal, and each
//! question's likelihood is averaged over it (Opper and Archambeau 2009), as its mode alone would make
//! the remainder too small. The size is that of REML under a flat prior on it, which keeps it above zero
//! (Chung and others 2013), by the updates of Wood and Fasiolo (2017). The covariance includes what the
//! size's own error adds. Each round takes one dense inverse.

use nalgebra::DVector;

use super::alike::{Alike, Found, RIDGE};
use super::fit::Fit;
use super::newton::{maximise, Aim};
use super::separation::inestimable;
use crate::family::Moments;
use crate::model::question::Square;
use crate::util::inverse::invert;
use crate::{Matrix, Result};

const MOST_ROUNDS: usize = 80;

/// Standard deviations from 10 down to 0.01.
const PRECISIONS: [f64; 2] = [1e-2, 1e4];

/// Gauss and Hermite's five nodes, each with its weight.
const NODES: [(f64, f64); 5] = [
    (0.0, 8.0 / 15.0),
    (1.355_626_179_974_266, 0.222_075_922_005_613),
    (-1.355_626_179_974_266, 0.222_075_922_005_613),
    (2.856_970_013_872_806, 0.011_257_411_327_721),
    (-2.856_970_013_872_806, 0.011_257_411_327_721),
];

/// The step in the logarithm of the precision that shows its error.
const STEP: f64 = 0.2;

/// The normal posterior at one precision of the remainders.
struct Round<'a, const R: usize> {
    found: Found<'a, (), R>,
    covariance: Matrix,
    precision: f64,
    /// The remainders' degrees of freedom, and their sum of squares.
    freedom: f64,
    squares: f64,
}

impl<'a, const R: usize> Round<'a, R> {
    fn after(last: Option<&Self>, alike: &Alike<'a, R>, precision: f64) -> Result<Self> {
        let (study, size) = (alike.study, alike.study.size());
        let (questions, restraints) = (study.questions(), &study.restraints);
        let reaches = Vec::from_iter(questions.all.iter().map(|question| {
            let own = &question[..question.partition_point(|entry| entry.0 < study.utilities)];
            last.map_or([0.0; R], |last| main_direction(of_indices(own, &last.covariance)))
        }));
        let averaged = |question: usize, indices: [f64; R]| {
            mean_moments(|moved| questions.moments(question, moved), indices, reaches[question])
        };
        let objective = |at: &[f64], _| alike.evaluate_by(at, RIDGE, precision, averaged);
        let start = last.map_or_else(|| alike.origin(), |last| last.found.at.clone());
        let found = maximise(objective, start, &Aim::exactly(size, 1e-8))?;
        let mut covariance = found.evaluation.curvature.dense(size);
        invert(&mut covariance, alike.control)?.ok_or_else(|| inestimable(vec![]))?;
        let (mut squares, mut freedom) = (0.0, restraints.len() as f64 - 2.0);
        for (row, weight) in restraints {
            squares += weight * row.iter().map(|(k, x)| x[0] * found.at[*k]).sum::<f64>().powi(2);
            freedom -= precision * weight * of_indices(row, &covariance)[0][0];
        }
        Ok(Self { found, covariance, precision, freedom: freedom.max(1e-9), squares })
    }

    /// The slope of the log-posterior by the logarithm of the precision.
    fn score(&self) -> f64 {
        0.5 * (self.freedom - 1.0 - self.precision * self.squares)
    }

    fn next_precision(&self) -> f64 {
        (self.freedom / (self.squares + self.precision.recip())).clamp(PRECISIONS[0], PRECISIONS[1])
    }
}

pub fn fit<const R: usize>(alike: &Alike<R>) -> Result<Fit> {
    let (study, questions) = (alike.study, alike.study.questions());
    let tolerance = 1e-5 * study.size().clamp(100, 2000) as f64;
    let mut round = Round::after(None, alike, 1.0)?;
    for done in 1..MOST_ROUNDS {
        if done > 2 && (round.next_precision() / round.precision).ln().abs() < tolerance {
            break;
        }
        round = Round::after(Some(&round), alike, round.next_precision())?;
    }
    let precision = round.precision * libm::exp(-STEP);
    let mut wider = Round::after(Some(&round), alike, precision)?;
    for _ in 0..2 {
        wider = Round::after(Some(&wider), alike, precision)?;
    }
    let variance = STEP / (wider.score() - round.score()).max(STEP / 4.0);
    let moves = DVector::from_vec(wider.found.at) - DVector::from_column_slice(&round.found.at);
    let Round { mut found, mut covariance, precision, .. } = round;
    covariance.ger(variance / (STEP * STEP), &moves, &moves, 1.0);
    let plain = |question, indices| questions.moments(question, indices);
    found.evaluation.value = alike.evaluate_by(&found.at, 0.0, 0.0, plain)?.value;
    let fit = alike.finished(&found, covariance).with_open_columns(study);
    Ok(Fit { remainder: Some(precision.sqrt().recip()), ..fit.rescaled(&study.units) })
}

/// The covariance of a question's indices.
pub fn of_indices<const R: usize>(
    question: &[(usize, [f64; R])],
    covariance: &Matrix,
) -> Square<f64, R> {
    let mut found = [[0.0; R]; R];
    for ((i, a), (j, b)) in question.iter().flat_map(|a| question.iter().map(move |b| (a, b))) {
        let entry = covariance[(*j, *i)];
        (0..R * R).for_each(|st| found[st / R][st % R] += a[st / R] * entry * b[st % R]);
    }
    found
}

/// The indices nearly all move with the difference of two worths, so one direction serves.
fn main_direction<const R: usize>(covariance: Square<f64, R>) -> [f64; R] {
    let widest = if covariance[0][0] >= covariance[R - 1][R - 1] { 0 } else { R - 1 };
    covariance[widest].map(|entry| entry / covariance[widest][widest].max(1e-300).sqrt())
}

fn mean_moments<const R: usize>(
    moments: impl Fn([f64; R]) -> Moments<f64, R>,
    indices: [f64; R],
    reach: [f64; R],
) -> Moments<f64, R> {
    let mut mean = Moments { cumulant: 0.0, slopes: [0.0; R], curvature: [[0.0; R]; R] };
    for (node, weight) in NODES {
        let own = moments(std::array::from_fn(|s| indices[s] + node * reach[s]));
        mean.cumulant += weight * own.cumulant;
        for s in 0..R {
            mean.slopes[s] += weight * own.slopes[s];
            (0..R).for_each(|t| mean.curvature[s][t] += weight * own.curvature[s][t]);
        }
    }
    mean
}
