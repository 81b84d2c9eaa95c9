//! The optimiser of every fit: Newton's method, with steps damped until they gain.
//!
//! It takes an objective and a start. Far from the maximum it makes do with a cheaper curvature if
//! the objective has one. It ends on the exact one, and leaves a saddle by its steepest ascent.
//!
//! ```
//! # use pairblock_core::{estimate::newton::*, *};
//! let hill = |at: &[f64], _| -> Result<Evaluation<()>> {
//!     let (x, curvature) = (at[0], Matrix::from_element(1, 1, at[0].exp()));
//!     Ok(Evaluation::exact(2.0 * x - x.exp(), vec![2.0 - x.exp()].into(), curvature, ()))
//! };
//! let found = maximise(hill, vec![-3.0], &Aim::exactly(1, 1e-16)).unwrap();
//! assert!(found.has_converged && (found.at[0] - 2_f64.ln()).abs() < 1e-8);
//! ```

use nalgebra::DVector;

use super::curvature::Curvature;
use crate::{Matrix, Result};

const MOST_FAILURES: i32 = 12;

/// The share of its slope's promise that a step must gain (Armijo's rule). A likelihood is the same
/// at a loading's negative, so steps that need only not fall can jump between the two for ever.
const SUFFICIENT_GAIN: f64 = 0.02;

pub struct Evaluation<T, C = Matrix> {
    pub value: f64,
    /// A fall of the value up to this may be rounding.
    pub noise: f64,
    pub gradient: DVector<f64>,
    /// Minus the second derivatives, or if not `is_exact` a positive stand-in.
    pub curvature: C,
    pub is_exact: bool,
    pub rest: T,
}

impl<T, C> Evaluation<T, C> {
    /// In double precision.
    pub fn exact(value: f64, gradient: DVector<f64>, curvature: C, rest: T) -> Self {
        Self {
            value,
            noise: 1e-12 * (1.0 + value.abs()),
            gradient,
            curvature,
            is_exact: true,
            rest,
        }
    }
}

pub struct Aim {
    /// The parameters that may move.
    pub free: Vec<usize>,
    /// Twice the gain that may be left.
    pub tolerance: f64,
    /// Whether the maximum must be confirmed with the exact curvature.
    pub is_final: bool,
    pub most_steps: usize,
    /// Where gradients are noisy, a step that gains less than this is the last.
    pub least_gain: f64,
}

impl Aim {
    pub fn exactly(size: usize, tolerance: f64) -> Self {
        let (free, least_gain) = ((0..size).collect(), f64::NEG_INFINITY);
        Self { free, tolerance, is_final: true, most_steps: 100, least_gain }
    }

    pub fn holding(mut self, held: &[usize]) -> Self {
        self.free.retain(|parameter| !held.contains(parameter));
        self
    }
}

pub struct Maximum<T, C = Matrix> {
    pub at: Vec<f64>,
    pub evaluation: Evaluation<T, C>,
    pub has_converged: bool,
}

/// The `objective` takes the parameters, and whether the exact curvature is needed.
pub fn maximise<T, C: Curvature>(
    mut objective: impl FnMut(&[f64], bool) -> Result<Evaluation<T, C>>,
    start: Vec<f64>,
    aim: &Aim,
) -> Result<Maximum<T, C>> {
    let mut at = DVector::from(start);
    let (mut here, mut last_promise) = (objective(at.as_slice(), aim.is_final)?, f64::INFINITY);
    let mut has_stalled = false;
    for steps in 0.. {
        let full = here.curvature.step(&here.gradient, &aim.free, 0.0);
        let promise = full.dot(&here.gradient);
        let is_level = promise < aim.tolerance;
        let ascent = if is_level && aim.is_final { here.curvature.ascent(&aim.free) } else { None };
        // Noise may leave about a standard error in each parameter.
        let is_within_noise = aim.least_gain > 0.0 && promise < at.len() as f64;
        let has_converged = (is_level && ascent.is_none()) || (has_stalled && is_within_noise);
        let goes_on = !has_converged && steps < aim.most_steps && promise.is_finite();
        // The stand-in serves while it closes in quickly.
        let is_exact = here.is_exact || (steps > 1 && promise > 0.5 * last_promise);
        let mut higher = None;
        for failures in (0..MOST_FAILURES).take_while(|_| goes_on) {
            let step = match &ascent {
                Some(ascent) => ascent / 2_f64.powi(failures),
                None if failures == 0 => full.clone(),
                None => here.curvature.step(&here.gradient, &aim.free, 0.01 * 4_f64.powi(failures)),
            };
            // Parameters are in units of about one logit, and a quadratic is no guide far beyond that.
            let to = &at + &step * ((1.0 + at.amax()) / step.amax()).min(1.0);
            let there = objective(to.as_slice(), is_exact)?;
            let promised = (&to - &at).dot(&here.gradient);
            if there.value >= here.value + SUFFICIENT_GAIN * promised - here.noise {
                higher = Some((to, there));
                break;
            }
        }
        let Some(higher) = higher else {
            let has_converged = has_converged || (goes_on && is_within_noise);
            return Ok(Maximum { at: at.data.into(), evaluation: here, has_converged });
        };
        has_stalled = higher.1.value - here.value < aim.least_gain;
        ((at, here), last_promise) = (higher, promise);
    }
    unreachable!("the steps end")
}
