//! People who all have the same coefficients.
//!
//! The answers to each distinct question are added up, so a step grows with the design and not with the
//! sample. It costs O(entries²) a question, or O(entries) a round if the study is sparse.
//!
//! ```
//! # use pairblock_core::{estimate::{table::Table, *}, family::logit::Logit, *};
//! let table = Table::of_pairs([1.0, 1.0, 1.0, 0.0].map(|won| (0, vec![2.0], [won, 1.0 - won])));
//! let found = fit(&table, &Logit::<1>, &Plan::default(), &Control::new(1)).unwrap();
//! assert!((found.parameters[0] - 3_f64.ln() / 2.0).abs() < 1e-9);
//! ```

use nalgebra::DVector;

use super::curvature::{covariance, Information};
use super::fit::Fit;
use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::separation::{inestimable, Separation};
use super::study::{Study, Total};
use super::table::RowSum;
use crate::family::Moments;
use crate::model::question::inner;
use crate::util::inverse::invert;
use crate::{Control, Matrix, Result};

/// In squared standard errors.
const TOLERANCE: f64 = 1e-16;
const SPARSE_TOLERANCE: f64 = 1e-13;

/// In a sparse fit this ridge gives separated answers a maximum, far out.
pub const RIDGE: f64 = 1e-9;

pub struct Alike<'a, const R: usize> {
    pub study: &'a Study<'a, R>,
    pub is_sparse: bool,
    pub control: &'a Control,
}

pub type Found<'a, T, const R: usize> = Maximum<T, Information<'a, R>>;

impl<'a, const R: usize> Alike<'a, R> {
    /// The log-likelihood less half of `ridge` times the squares of the utility's coefficients.
    pub fn evaluate(&self, at: &[f64], ridge: f64) -> Result<Evaluation<(), Information<'a, R>>> {
        let questions = self.study.questions();
        self.evaluate_by(at, ridge, 1.0, |question, indices| questions.moments(question, indices))
    }

    /// The same with the restraints times a `strength`, and other `moments` of a question's indices.
    pub fn evaluate_by(
        &self,
        at: &[f64],
        ridge: f64,
        strength: f64,
        moments: impl Fn(usize, [f64; R]) -> Moments<f64, R>,
    ) -> Result<Evaluation<(), Information<'a, R>>> {
        self.control.check()?;
        let (questions, utilities) = (self.study.questions(), self.study.utilities);
        let ridge = DVector::from_fn(at.len(), |k, _| if k < utilities { ridge } else { 0.0 });
        let mut gradient = DVector::from_fn(at.len(), |k, _| -ridge[k] * at[k]);
        let (mut value, mut magnitude) = (0.5 * gradient.dot(&DVector::from_column_slice(at)), 0.0);
        let term = |&Total { question, weight, statistics }: &Total<R>| {
            let indices = questions.indices(question, at);
            let moments = moments(question, indices);
            value += inner(statistics, indices) - weight * moments.cumulant;
            magnitude += (weight * moments.cumulant).abs();
            let residuals = std::array::from_fn(|s| statistics[s] - weight * moments.slopes[s]);
            questions.all[question]
                .iter()
                .for_each(|&(k, row)| gradient[k] += inner(residuals, row));
            (&questions.all[question], moments.curvature.map(|row| row.map(|entry| weight * entry)))
        };
        let mut terms = Vec::with_capacity(self.study.totals.len() + self.study.restraints.len());
        terms.extend(self.study.totals.iter().map(term));
        for (row, precision) in &self.study.restraints {
            let (gap, mut weights) =
                (row.iter().map(|(k, x)| x[0] * at[*k]).sum::<f64>(), [[0.0; R]; R]);
            weights[0][0] = strength * precision;
            value -= 0.5 * weights[0][0] * gap * gap;
            magnitude += weights[0][0].abs() * gap * gap;
            row.iter().for_each(|(k, x)| gradient[*k] -= weights[0][0] * gap * x[0]);
            terms.push((row, weights));
        }
        let curvature =
            Information { terms, ridge, sparse: self.is_sparse.then_some(self.control) };
        let evaluation = Evaluation::exact(value, gradient, curvature, ());
        Ok(Evaluation { noise: evaluation.noise + 1e-14 * magnitude, ..evaluation })
    }

    pub fn maximise(
        &self,
        from: Option<Vec<f64>>,
        ridge: f64,
        aim: &Aim,
    ) -> Result<Found<'a, (), R>> {
        maximise(|at, _| self.evaluate(at, ridge), from.unwrap_or_else(|| self.origin()), aim)
    }

    pub fn origin(&self) -> Vec<f64> {
        [vec![0.0; self.study.utilities], self.study.family.start()].concat()
    }

    /// If the answers are separated, the maximum lies far along the way up.
    pub fn maximum(&self, from: Option<Vec<f64>>) -> Result<(Found<'a, (), R>, Separation)> {
        let (size, can_separate) = (self.study.size(), self.study.family.unit().is_none());
        let tolerance = if self.is_sparse { SPARSE_TOLERANCE } else { TOLERANCE };
        let ridge = if self.is_sparse && can_separate { RIDGE } else { 0.0 };
        let mut found = self.maximise(from, ridge, &Aim::exactly(size, tolerance))?;
        let mut separation = Separation::default();
        if can_separate && !self.is_sparse {
            separation = Separation::new(self.study, &found.evaluation.curvature.dense(size));
        }
        if !can_separate && found.has_converged {
            // One more step gives least squares to the last digits.
            let aim = Aim { most_steps: 1, ..Aim::exactly(size, 0.0) };
            found = Maximum { has_converged: true, ..self.maximise(Some(found.at), 0.0, &aim)? };
        }
        if !separation.held.is_empty() {
            let aim = Aim::exactly(size, tolerance).holding(&separation.held);
            found = self.maximise(Some(found.at), ridge, &aim)?;
        }
        Ok((found, separation))
    }

    /// Where the fits of people who differ begin.
    pub fn start(&self) -> Result<(Vec<f64>, Separation)> {
        let near = self.maximise(None, 0.0, &Aim::exactly(self.study.size(), 0.1))?.at;
        let (found, separation) = self.maximum(Some(near.clone()))?;
        Ok((if separation.held.is_empty() { near } else { found.at }, separation))
    }

    pub fn fit(&self) -> Result<Fit> {
        let (study, (found, separation)) = (self.study, self.maximum(None)?);
        // At the maximum, the mean ratings do not depend on their precision.
        let size = study.size() - usize::from(study.family.unit().is_some());
        let mut matrix = found.evaluation.curvature.dense(size);
        if self.is_sparse {
            invert(&mut matrix, self.control)?.ok_or_else(|| inestimable(vec![]))?;
        } else {
            matrix = covariance(&matrix, &Aim::exactly(size, 0.0).holding(&separation.held).free);
        }
        let fit = self.finished(&found, matrix).separated_by(&separation, study);
        if study.family.unit().is_none() {
            return Ok(if self.is_sparse { fit.with_open_columns(study) } else { fit }
                .rescaled(&study.units));
        }
        let variance = (found.at[size] * study.units[size]).recip();
        let factors: Vec<f64> = study.units.iter().map(|unit| unit * variance).collect();
        // Where ratings have next to no noise, rounding ends the steps.
        let has_converged = found.has_converged || found.at[size] > 1e5;
        Ok(Fit { sigma: Some(variance.sqrt()), has_converged, ..fit.rescaled(&factors) })
    }

    /// The fit in the study's units, for as many parameters as the `covariance` has.
    pub fn finished<T>(&self, found: &Found<T, R>, covariance: Matrix) -> Fit {
        let (study, questions, size) = (self.study, self.study.questions(), covariance.nrows());
        let slopes: Vec<[f64; R]> =
            (0..study.totals.len()).map(|at| questions.at(at, &found.at).0.slopes).collect();
        let mut fit = Fit {
            parameters: found.at[..size].to_vec(),
            unit_errors: covariance.diagonal().iter().map(|variance| variance.sqrt()).collect(),
            covariance,
            log_likelihood: found.evaluation.value,
            has_converged: found.has_converged,
            scores: Matrix::zeros(if self.is_sparse { 0 } else { study.respondents.len() }, size),
            ..Default::default()
        };
        let mut score = RowSum::new(size);
        for (respondent, own) in study.respondents.iter().enumerate() {
            for &Total { question, weight, statistics } in own {
                let residuals =
                    std::array::from_fn(|s| statistics[s] - weight * slopes[question][s]);
                for &(k, row) in questions.all[question].iter().filter(|entry| entry.0 < size) {
                    score.add(k, inner(residuals, row));
                }
            }
            match self.is_sparse {
                true => fit.sparse_scores.push(score.take()),
                false => {
                    score.take().into_iter().for_each(|(k, sum)| fit.scores[(respondent, k)] = sum)
                }
            }
        }
        fit
    }
}
