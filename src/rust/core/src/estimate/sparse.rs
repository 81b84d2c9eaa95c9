//! The logit for many coefficients of which each question has few, and Firth's penalty.
//!
//! It takes questions and how often each alternative won. Newton's steps are solved by conjugate
//! gradients at O(regressors) a round, so only the covariance is dense. The penalty adds to the wins
//! half of each question's leverage, which takes one dense inverse a round.
//!
//! ```
//! # use pairblock_core::{estimate::sparse::fit, Control};
//! let found = fit(&[vec![(0, [1.0])]], &[[3.0, 0.0, 0.0]], 1, true, &Control::new(1)).unwrap();
//! assert!((found.parameters[0] - (3.5_f64 / 0.5).ln()).abs() < 1e-6);
//! ```

use nalgebra::DVector;

use super::Fit;
use crate::model::logit::{has_middle, Choice, Question, Square};
use crate::util::inverse::invert;
use crate::util::linear::dot;
use crate::{Control, ErrorKind, Matrix, Result};

/// Every alternative has won this much, so that separated answers have a top, far out.
const LEAST_WINS: f64 = 1e-8;

/// In squared standard errors.
const TOLERANCE: f64 = 1e-12;

/// The fit has no scores, and does not look for separation.
pub fn fit<const R: usize>(
    questions: &[Question<R>],
    wins: &[[f64; 3]],
    size: usize,
    is_penalised: bool,
    control: &Control,
) -> Result<Fit> {
    let padded = |added: &dyn Fn(usize) -> [f64; 3]| -> Vec<[f64; 3]> {
        let own = |(at, wins): (usize, &[f64; 3])| {
            let added = added(at);
            let is_offered = |s: usize| s == R || s == 0 || (s < R && has_middle(&questions[at]));
            let is_asked = wins.iter().sum::<f64>() > 0.0;
            std::array::from_fn(|s| {
                wins[s] + if is_asked && is_offered(s) { added[s] } else { 0.0 }
            })
        };
        wins.iter().enumerate().map(own).collect()
    };
    // Leverages add up to the number of coefficients.
    let first =
        if is_penalised { size as f64 / (questions.len() * (R + 1)) as f64 } else { LEAST_WINS };
    let (mut at, mut added) = (DVector::zeros(size), padded(&|_| [first; 3]));
    for round in 1.. {
        let gain = climb(questions, &added, &mut at, control)?;
        let here = Curvature::at(questions, wins, &at);
        let covariance = here.inverse(control)?;
        let has_converged =
            gain.is_some_and(|gain| !is_penalised || (round > 1 && gain < 1e3 * TOLERANCE));
        let choice = |question: usize| Choice::at(&questions[question], at.as_slice()).0;
        if has_converged || gain.is_none() || round == 200 {
            return Ok(Fit {
                log_likelihood: here.value,
                probabilities: Matrix::from_fn(questions.len(), R + 1, |at, s| {
                    choice(at).probability(s)
                }),
                parameters: at.data.into(),
                covariance,
                has_converged,
                scores: Matrix::zeros(0, size),
                separated: Matrix::zeros(size, 0),
            });
        }
        added = padded(&|at| {
            penalty_wins(&questions[at], &choice(at), wins[at].iter().sum(), &covariance)
        });
    }
    unreachable!("the rounds end")
}

/// The wins whose score is the slope of half the log-determinant of the information.
fn penalty_wins<const R: usize>(
    question: &Question<R>,
    choice: &Choice<f64, R>,
    count: f64,
    covariance: &Matrix,
) -> [f64; 3] {
    let leverage = |s: usize| {
        let centred = |row: &[f64; R]| row.get(s).unwrap_or(&0.0) - dot(row, &choice.probabilities);
        let with = |(i, a): &(usize, [f64; R])| {
            centred(a)
                * question.iter().map(|(j, b)| covariance[(*j, *i)] * centred(b)).sum::<f64>()
        };
        count * choice.probability(s) * question.iter().map(with).sum::<f64>()
    };
    let own: [f64; 3] = std::array::from_fn(|s| if s <= R { leverage(s) } else { 0.0 });
    // Wins in proportion to the probabilities have no score, and make the rounds close in sooner.
    std::array::from_fn(|s| (own[s] + choice.probability(s) * own.iter().sum::<f64>()) / 2.0)
}

/// Moves `at` to the top, and gives twice the gain that the first step promised; `None` if it fails.
fn climb<const R: usize>(
    questions: &[Question<R>],
    wins: &[[f64; 3]],
    at: &mut DVector<f64>,
    control: &Control,
) -> Result<Option<f64>> {
    let (mut here, mut first) = (Curvature::at(questions, wins, at), None);
    for _ in 0..200 {
        let mut step = here.newton_step(control)?;
        let promise = step.dot(&here.gradient);
        first = first.or(Some(promise));
        if promise < TOLERANCE {
            *at += step;
            return Ok(first);
        }
        // A quadratic is no guide far beyond a few logits.
        step *= (5.0 / step.amax()).min(1.0);
        let least = here.value - 1e-12 * here.value.abs();
        let mut halves = (0..30).map(|halvings| &*at + &step / 2_f64.powi(halvings));
        let gains = |to: DVector<f64>| {
            Some(Curvature::at(questions, wins, &to))
                .filter(|there| there.value >= least)
                .map(|there| (to, there))
        };
        let Some(higher) = halves.find_map(gains) else { break };
        (*at, here) = higher;
    }
    Ok(None)
}

/// The log-likelihood at one draw, with its information as a weight for each question.
struct Curvature<'a, const R: usize> {
    questions: &'a [Question<R>],
    weights: Vec<Square<f64, R>>,
    value: f64,
    gradient: DVector<f64>,
}

impl<'a, const R: usize> Curvature<'a, R> {
    fn at(questions: &'a [Question<R>], wins: &[[f64; 3]], at: &DVector<f64>) -> Self {
        let (mut value, mut gradient) = (0.0, DVector::zeros(at.len()));
        let weight = |(question, wins): (&Question<R>, &[f64; 3])| {
            let ((choice, utilities), count) =
                (Choice::at(question, at.as_slice()), wins.iter().sum::<f64>());
            value += dot(&wins[..R], &utilities) - count * choice.log_total();
            let residuals: [f64; R] =
                std::array::from_fn(|s| wins[s] - count * choice.probabilities[s]);
            question.iter().for_each(|(k, row)| gradient[*k] += dot(row, &residuals));
            choice.covariances().map(|row| row.map(|entry| count * entry))
        };
        let weights = questions.iter().zip(wins).map(weight).collect();
        Self { questions, weights, value, gradient }
    }

    /// Visits the information's terms, several of which may fall on one entry.
    fn each_term(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (question, weights) in self.questions.iter().zip(&self.weights) {
            for (i, row) in question {
                let weighted = weights.map(|own| dot(&own, row));
                question.iter().for_each(|(j, other)| visit(*i, *j, dot(&weighted, other)));
            }
        }
    }

    fn times(&self, vector: &DVector<f64>) -> DVector<f64> {
        let (given, mut product) = (vector.as_slice(), vec![0.0; vector.len()]);
        for (question, weights) in self.questions.iter().zip(&self.weights) {
            let moves: [f64; R] =
                std::array::from_fn(|s| question.iter().map(|(k, row)| row[s] * given[*k]).sum());
            let weighted = weights.map(|own| dot(&own, &moves));
            question.iter().for_each(|(k, row)| product[*k] += dot(row, &weighted));
        }
        product.into()
    }

    fn newton_step(&self, control: &Control) -> Result<DVector<f64>> {
        let mut diagonal = DVector::from_element(self.gradient.len(), 1e-300);
        self.each_term(|i, j, term| diagonal[i] += if i == j { term } else { 0.0 });
        let (mut step, mut rest) = (0.0 * &diagonal, self.gradient.clone());
        let mut direction = rest.component_div(&diagonal);
        let mut size = direction.dot(&rest);
        let enough = 1e-5 * size;
        for _ in 0..2 * step.len() + 50 {
            control.check()?;
            let product = self.times(&direction);
            let length = size / direction.dot(&product);
            if size <= enough || !length.is_finite() {
                break;
            }
            step.axpy(length, &direction, 1.0);
            rest.axpy(-length, &product, 1.0);
            let scaled = rest.component_div(&diagonal);
            let before = std::mem::replace(&mut size, scaled.dot(&rest));
            direction.axpy(1.0, &scaled, size / before);
        }
        Ok(step)
    }

    fn inverse(&self, control: &Control) -> Result<Matrix> {
        let mut matrix = Matrix::zeros(self.gradient.len(), self.gradient.len());
        self.each_term(|i, j, term| matrix[(j, i)] += term);
        let cause = || ErrorKind::Inestimable.because("These answers cannot estimate the model.");
        invert(&mut matrix, control)?.map(|_| matrix).ok_or_else(cause)
    }
}
