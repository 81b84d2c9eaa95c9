//! Newton's method for a log-likelihood, with steps damped until they gain.
//!
//! It takes an [`Objective`] and a start. Far from the top it makes do with a cheaper curvature if
//! the objective has one; it ends on the exact one, and leaves a saddle by its steepest way up.
//!
//! ```
//! # use pairblock_core::{estimate::newton::*, *};
//! let mut hill = |at: &[f64], _| -> Result<Evaluation<()>> {
//!     let (x, curvature) = (at[0], Matrix::from_element(1, 1, at[0].exp()));
//!     let gradient = vec![2.0 - x.exp()].into();
//!     Ok(Evaluation { value: 2.0 * x - x.exp(), noise: 0.0, gradient, curvature, is_exact: true, rest: () })
//! };
//! let top = maximise(&mut hill, vec![-3.0], &Aim::exactly(1, 1e-16)).unwrap();
//! assert!(top.has_converged && (top.at[0] - 2_f64.ln()).abs() < 1e-8);
//! ```

use nalgebra::DVector;

use crate::{Matrix, Result};

const MOST_FAILURES: i32 = 12;

/// The share of its slope's promise that a step must gain (Armijo's rule). A likelihood is the same
/// at a loading's negative, so steps that need only not fall can jump between the two for ever.
const SUFFICIENT_GAIN: f64 = 0.02;

/// An eigenvalue of the curvature, scaled to a unit diagonal, that is within this of zero is flat.
const FLAT: f64 = 1e-3;

pub struct Evaluation<T> {
    pub value: f64,
    /// A fall of the value up to this may be rounding.
    pub noise: f64,
    pub gradient: DVector<f64>,
    /// Minus the second derivatives, or if not `is_exact` a positive stand-in.
    pub curvature: Matrix,
    pub is_exact: bool,
    pub rest: T,
}

/// From the parameters, and whether the exact curvature is needed.
pub trait Objective<T>: FnMut(&[f64], bool) -> Result<Evaluation<T>> {}

impl<T, F: FnMut(&[f64], bool) -> Result<Evaluation<T>>> Objective<T> for F {}

pub struct Aim {
    /// The parameters that may move.
    pub free: Vec<usize>,
    /// Twice the gain that may be left.
    pub tolerance: f64,
    /// Whether the top must be confirmed with the exact curvature.
    pub is_final: bool,
    pub most_steps: usize,
    /// Where gradients are noisy, a step that gains less than this ends the climb.
    pub least_gain: f64,
}

impl Aim {
    pub fn exactly(size: usize, tolerance: f64) -> Self {
        Self {
            free: (0..size).collect(),
            tolerance,
            is_final: true,
            most_steps: 100,
            least_gain: f64::NEG_INFINITY,
        }
    }

    pub fn holding(mut self, held: &[usize]) -> Self {
        self.free.retain(|parameter| !held.contains(parameter));
        self
    }
}

pub struct Maximum<T> {
    pub at: Vec<f64>,
    pub evaluation: Evaluation<T>,
    /// The inverse of the curvature; zero for parameters that are not free.
    pub covariance: Matrix,
    pub has_converged: bool,
}

pub fn maximise<T>(
    objective: &mut impl Objective<T>,
    start: Vec<f64>,
    aim: &Aim,
) -> Result<Maximum<T>> {
    let mut at = DVector::from(start);
    let (mut here, mut last_promise) = (objective(at.as_slice(), aim.is_final)?, f64::INFINITY);
    let mut has_stalled = false;
    for steps in 0.. {
        let (covariance, way_up) = inverse(&here.curvature, &aim.free, 0.0);
        let promise = (&covariance * &here.gradient).dot(&here.gradient);
        let is_level = promise < aim.tolerance;
        // Noise may leave about a standard error in each parameter.
        let is_within_noise = aim.least_gain > 0.0 && promise < at.len() as f64;
        let has_converged =
            (is_level && (way_up.is_none() || !aim.is_final)) || (has_stalled && is_within_noise);
        // The stand-in serves while it closes in quickly.
        let is_exact = here.is_exact || (steps > 1 && promise > 0.5 * last_promise);
        let step = |failures: i32| match &way_up {
            Some(way_up) if is_level => way_up / 2_f64.powi(failures),
            _ if failures == 0 => &covariance * &here.gradient,
            _ => {
                inverse(&here.curvature, &aim.free, 0.01 * 4_f64.powi(failures)).0 * &here.gradient
            }
        };
        let goes_on = !has_converged && steps < aim.most_steps && promise.is_finite();
        let higher = if goes_on { climb(objective, &at, step, &here, is_exact)? } else { None };
        let Some(higher) = higher else {
            let has_converged = has_converged || (goes_on && is_within_noise);
            return Ok(Maximum { at: at.data.into(), evaluation: here, covariance, has_converged });
        };
        has_stalled = higher.1.value - here.value < aim.least_gain;
        ((at, here), last_promise) = (higher, promise);
    }
    unreachable!("the steps end")
}

/// `step` gets more careful with each failure. `None` if none gains.
fn climb<T>(
    objective: &mut impl Objective<T>,
    from: &DVector<f64>,
    step: impl Fn(i32) -> DVector<f64>,
    here: &Evaluation<T>,
    is_exact: bool,
) -> Result<Option<(DVector<f64>, Evaluation<T>)>> {
    for step in (0..MOST_FAILURES).map(step) {
        // Parameters are in units of about one logit, and a quadratic is no guide far beyond that.
        let at = from + &step * ((1.0 + from.amax()) / step.amax()).min(1.0);
        let there = objective(at.as_slice(), is_exact)?;
        let promised = (&at - from).dot(&here.gradient);
        if there.value >= here.value + SUFFICIENT_GAIN * promised - here.noise {
            return Ok(Some((at, there)));
        }
    }
    Ok(None)
}

/// The inverse among the free parameters, after `damping` times the diagonal is added. Where the
/// curvature is not positive its eigenvalues are made so, and the direction in which it bends up
/// most comes too.
fn inverse(curvature: &Matrix, free: &[usize], damping: f64) -> (Matrix, Option<DVector<f64>>) {
    let scale = |&k: &usize| curvature[(k, k)].abs().max(1e-300).sqrt().recip();
    let (count, scales) = (free.len(), free.iter().map(scale).collect::<Vec<f64>>());
    let scaled =
        Matrix::from_fn(count, count, |i, j| curvature[(free[i], free[j])] * scales[i] * scales[j]);
    let (mut inverse, mut way_up) = (Matrix::zeros(curvature.nrows(), curvature.nrows()), None);
    let part = match scaled.clone().cholesky() {
        Some(factor) if damping == 0.0 => Some(factor.inverse()),
        _ => scaled.try_symmetric_eigen(1e-13, 10_000).map(|mut parts| {
            let (lowest, least) = parts.eigenvalues.argmin();
            if least < -FLAT {
                let up = way_up.insert(DVector::zeros(curvature.nrows()));
                (0..count)
                    .for_each(|at| up[free[at]] = parts.eigenvectors[(at, lowest)] * scales[at]);
            }
            parts.eigenvalues.apply(|value| *value = (value.abs().max(FLAT) + damping).recip());
            parts.recompose()
        }),
    };
    for (i, j) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
        inverse[(free[i], free[j])] =
            part.as_ref().map_or(f64::NAN, |part| part[(i, j)]) * scales[i] * scales[j];
    }
    (inverse, way_up)
}
