//! From answers to estimates, by maximum likelihood.

pub mod classes;
pub mod cumulative;
pub mod graded;
pub mod integrator;
pub mod items;
mod loadings;
pub mod logit;
pub mod mixed;
pub mod newton;
pub mod raters;
pub mod scale;
pub mod separation;
pub mod sparse;
pub mod study;

use crate::Matrix;

/// What every kind of fit gives, in the units of the regressors.
#[derive(Clone, Debug)]
pub struct Fit {
    pub parameters: Vec<f64>,
    pub covariance: Matrix,
    pub log_likelihood: f64,
    pub has_converged: bool,
    /// A row for each respondent, before any weight.
    pub scores: Matrix,
    /// A row for each question, with the probability of each alternative among all respondents.
    pub probabilities: Matrix,
    /// A row for each regressor, and a column for each direction of [`separation`].
    pub separated: Matrix,
}

impl Fit {
    /// The fit for parameters that are each multiplied by a factor.
    fn rescaled(mut self, factors: &[f64]) -> Self {
        for (at, &factor) in factors.iter().enumerate() {
            self.parameters[at] *= factor;
            self.covariance.row_mut(at).scale_mut(factor);
            self.covariance.column_mut(at).scale_mut(factor);
            self.scores.column_mut(at).unscale_mut(factor);
        }
        self
    }
}
