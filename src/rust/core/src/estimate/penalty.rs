//! Firth's penalty: half the log-determinant of the expected information, which keeps every estimate
//! finite (Firth 1993; Kosmidis and Firth 2021). An evaluation takes one dense inverse.
//!
//! ```
//! # use pairblock_core::{estimate::{table::Table, *}, family::logit::Logit, *};
//! let table = Table::of_pairs([0; 3].map(|respondent| (respondent, vec![1.0], [1.0, 0.0])));
//! let plan = Plan { people: People::Alike { is_penalised: true }, ..Default::default() };
//! let found = fit(&table, &Logit::<1>, &plan, &Control::new(1)).unwrap();
//! assert!((found.parameters[0] - (3.5_f64 / 0.5).ln()).abs() < 1e-5);
//! ```

use super::alike::Alike;
use super::curvature::Information;
use super::fit::Fit;
use super::newton::{maximise, Aim, Evaluation};
use super::remainder::of_indices;
use super::separation::inestimable;
use super::study::Study;
use crate::model::question::{inner, Square};
use crate::util::inverse::invert;
use crate::{Matrix, Result};

/// In squared standard errors.
const TOLERANCE: f64 = 1e-11;

/// A ridge of this size shrinks about as much, and so gives a start without any inverse.
const RIDGE: f64 = 0.3;

/// The step of the central differences that stand for a family's third derivatives.
const STEP: f64 = 1e-4;

/// The curvature of `expected` is the expected information of the study.
pub fn fit<const R: usize>(alike: &Alike<R>, expected: &Study<R>) -> Result<Fit> {
    let size = alike.study.size();
    let start = alike.maximise(None, RIDGE, &Aim::exactly(size, 0.01))?.at;
    let objective = |at: &[f64], _| evaluate(alike, expected, at);
    let mut found = maximise(objective, start, &Aim::exactly(size, TOLERANCE))?;
    if !found.has_converged {
        // With a few answers for each parameter the penalty is nearly flat in places, and steps are short.
        found =
            maximise(objective, found.at, &Aim { most_steps: 2000, ..Aim::exactly(size, 1e-7) })?;
    }
    let (covariance, value) = found.evaluation.rest.take().ok_or_else(|| inestimable(vec![]))?;
    found.evaluation.value = value;
    Ok(alike.finished(&found, covariance).rescaled(&alike.study.units))
}

/// The covariance and the plain log-likelihood, unless the information is singular.
type Rest = Option<(Matrix, f64)>;

fn evaluate<'a, const R: usize>(
    alike: &Alike<'a, R>,
    expected: &'a Study<R>,
    at: &[f64],
) -> Result<Evaluation<Rest, Information<'a, R>>> {
    let Evaluation { value, mut gradient, mut curvature, .. } = alike.evaluate(at, 0.0)?;
    let information = Alike { study: expected, ..*alike }.evaluate(at, 0.0)?.curvature;
    let (questions, mut covariance) = (expected.questions(), information.dense(at.len()));
    let Some(log_determinant) = invert(&mut covariance, alike.control)? else {
        return Ok(Evaluation::exact(f64::NAN, gradient, curvature, None));
    };
    for (total, (question, weights)) in expected.totals.iter().zip(information.terms) {
        let of_indices = of_indices(question, &covariance);
        let (moments, indices) = questions.at(total.question, at);
        let leverage =
            |own: Square<f64, R>| (0..R).map(|s| inner(own[s], of_indices[s])).sum::<f64>();
        let slopes: [f64; R] = std::array::from_fn(|s| {
            let moved = |step: f64| std::array::from_fn(|t| indices[t] + f64::from(s == t) * step);
            let ends = [STEP, -STEP].map(|step| questions.moments(total.question, moved(step)));
            total.weight * (leverage(ends[0].curvature) - leverage(ends[1].curvature))
                / (4.0 * STEP)
        });
        question.iter().for_each(|&(k, row)| gradient[k] += inner(slopes, row));
        // The penalty bends about as much as each answer would, if it counted for its leverage more.
        let own = leverage(moments.curvature);
        curvature.terms.push((question, weights.map(|row| row.map(|entry| own * entry))));
    }
    Ok(Evaluation::exact(
        value + 0.5 * log_determinant,
        gradient,
        curvature,
        Some((covariance, value)),
    ))
}
