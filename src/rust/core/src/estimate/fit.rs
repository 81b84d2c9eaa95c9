//! What every fit gives.

use super::curvature::covariance;
use super::newton::Maximum;
use super::separation::Separation;
use super::study::Study;
use super::table::SparseRow;
use crate::Matrix;

/// A sparse fit leaves a separated column at least this variance.
const SEPARATED_VARIANCE: f64 = 1e4;

/// The parameters are those of the utility (for each class), the family's own, those of the people, and
/// the logarithms of any factors. What does not apply to a fit is empty.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    pub parameters: Vec<f64>,
    pub covariance: Matrix,
    pub log_likelihood: f64,
    pub has_converged: bool,
    /// The standard errors in units in which 1 already sways most answers.
    pub unit_errors: Vec<f64>,
    /// A row for each respondent, before any weight. A sparse fit has `sparse_scores` instead.
    pub scores: Matrix,
    pub sparse_scores: Vec<SparseRow>,
    /// The table's columns in which the answers are separated.
    pub separated: Vec<usize>,
    /// A row for each of the table's columns, and a column for each such direction that was held.
    pub directions: Matrix,
    /// For each respondent, the means of their coefficients or of their classes, given their answers.
    pub respondents: Matrix,
    /// The log-likelihood to which each start led.
    pub maxima: Vec<f64>,
    /// For each coefficient that varies, its sign if it is lognormal and else 0.
    pub signs: Vec<f64>,
    pub simulation: Option<Simulation>,
    /// The standard deviation of the noise in ratings.
    pub sigma: Option<f64>,
    /// That of the remainders, if the restraints are random.
    pub remainder: Option<f64>,
    /// Under REML, the derivative of the means' covariance by each loading and by ln σ.
    pub covariance_slopes: Vec<Matrix>,
}

#[derive(Clone, Copy, Debug)]
pub struct Simulation {
    /// That of the log-likelihood.
    pub error: f64,
    pub is_accurate: bool,
    /// For each respondent.
    pub draws: usize,
}

impl Fit {
    pub fn new<T>(maximum: &Maximum<T>, free: &[usize]) -> Self {
        let covariance = covariance(&maximum.evaluation.curvature, free);
        Self {
            parameters: maximum.at.clone(),
            unit_errors: covariance.diagonal().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            log_likelihood: maximum.evaluation.value,
            has_converged: maximum.has_converged,
            ..Default::default()
        }
    }

    pub fn separated_by<const R: usize>(
        mut self,
        separation: &Separation,
        study: &Study<R>,
    ) -> Self {
        let entry = |k: usize, at: usize| separation.directions[(k, at)] * study.units[k];
        self.directions = Matrix::from_fn(study.utilities, separation.held.len(), entry);
        self.separated.extend((0..study.utilities).filter(|&k| separation.involves(k)));
        self
    }

    /// A sparse fit with the columns in which its answers are separated.
    pub fn with_open_columns<const R: usize>(self, study: &Study<R>) -> Self {
        let is_open = |&k: &usize| self.unit_errors[k].powi(2) > SEPARATED_VARIANCE;
        Self { separated: (0..study.utilities).filter(is_open).collect(), ..self }
    }

    /// The fit for parameters that are each multiplied by a factor.
    pub fn rescaled(mut self, factors: &[f64]) -> Self {
        self.parameters.iter_mut().zip(factors).for_each(|(own, factor)| *own *= factor);
        for (mut column, factor) in self.covariance.column_iter_mut().zip(factors) {
            column.iter_mut().zip(factors).for_each(|(entry, other)| *entry *= factor * other);
        }
        self.scores.column_iter_mut().zip(factors).for_each(|(mut own, &factor)| own /= factor);
        self.sparse_scores.iter_mut().flatten().for_each(|(k, score)| *score /= factors[*k]);
        self
    }
}

/// A row for each of `places`, from `patterns` that stand one after another.
pub fn by_respondent(patterns: &[f64], width: usize, places: &[usize]) -> Matrix {
    Matrix::from_fn(places.len(), width, |row, k| patterns[places[row] * width + k])
}
