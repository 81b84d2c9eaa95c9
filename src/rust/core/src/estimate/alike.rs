//! The logit in which all respondents have the same tastes.
//!
//! It takes a study. A step costs O(regressors²) for each distinct question, so the fit grows with
//! the design and not with the sample.
//!
//! ```
//! # use pairblock_core::{estimate::{logit, study::*}, *};
//! let sides = [Matrix::from_element(1, 1, 2.0), Matrix::zeros(1, 1)];
//! let answers = [0, 0, 0, 1].map(|alternative| Answer { respondent: 0, question: 0, alternative });
//! let fit = logit::fit(&Study::<1>::new(&sides, answers.into()).unwrap(), &Control::new(1)).unwrap();
//! assert!((fit.parameters[0] - 3_f64.ln() / 2.0).abs() < 1e-9);
//! ```

use nalgebra::DVector;

use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::separation::Separation;
use super::study::Study;
use super::{sparse, Fit};
use crate::model::logit::Choice;
use crate::model::question::Question;
use crate::panel::patterns::add_choice;
use crate::util::linear::dot;
use crate::{Control, Matrix, Result};

const EXACTLY: f64 = 1e-16;

pub fn fit<const R: usize>(study: &Study<R>, control: &Control) -> Result<Fit> {
    let (mut found, separation) = exact_top(study, vec![0.0; study.size()], control)?;
    if !separation.held.is_empty() {
        let aim = Aim::exactly(study.size(), EXACTLY).holding(&separation.held);
        found = climb(study, found.at, &aim, control)?;
    }
    let Maximum { at, evaluation, covariance, has_converged } = found;
    let choice = |question: usize| Choice::at(&study.questions[question], &at).0;
    let fit = Fit {
        probabilities: Matrix::from_fn(study.questions.len(), R + 1, |at, s| {
            choice(at).probability(s)
        }),
        parameters: at,
        covariance,
        log_likelihood: evaluation.value,
        has_converged,
        scores: Matrix::zeros(0, 0),
        separated: separation.in_units(&study.units),
    };
    Ok(with_scores(fit, study).rescaled(&study.units))
}

/// With Firth's penalty, which keeps every estimate finite.
pub fn penalised<const R: usize>(study: &Study<R>, control: &Control) -> Result<Fit> {
    let fit = sparse::fit(&study.questions, &study.wins, study.size(), true, control)?;
    Ok(with_scores(fit, study).rescaled(&study.units))
}

fn with_scores<const R: usize>(fit: Fit, study: &Study<R>) -> Fit {
    let mut scores = Matrix::zeros(study.size(), study.respondents);
    for answer in &study.answers {
        let (question, mut score) =
            (&study.questions[answer.question], scores.column_mut(answer.respondent));
        add_choice(score.as_mut_slice(), question, answer.alternative);
        let probabilities: [f64; R] =
            std::array::from_fn(|s| fit.probabilities[(answer.question, s)]);
        question.iter().for_each(|(k, row)| score[*k] -= dot(row, &probabilities));
    }
    Fit { scores: scores.transpose(), ..fit }
}

/// Where other fits begin: near the top, or if the answers are separated far along the way up.
pub(super) fn start<const R: usize>(
    study: &Study<R>,
    control: &Control,
) -> Result<(Vec<f64>, Separation)> {
    let near = climb(study, vec![0.0; study.size()], &Aim::exactly(study.size(), 0.1), control)?.at;
    let (top, separation) = exact_top(study, near.clone(), control)?;
    Ok((if separation.held.is_empty() { near } else { top.at }, separation))
}

fn exact_top<const R: usize>(
    study: &Study<R>,
    from: Vec<f64>,
    control: &Control,
) -> Result<(Maximum<()>, Separation)> {
    let top = climb(study, from, &Aim::exactly(study.size(), EXACTLY), control)?;
    let separation = Separation::at(study, &top.at);
    Ok((top, separation))
}

fn climb<const R: usize>(
    study: &Study<R>,
    from: Vec<f64>,
    aim: &Aim,
    control: &Control,
) -> Result<Maximum<()>> {
    let mut objective =
        |at: &[f64], _| control.check().map(|()| evaluate(&study.questions, &study.wins, at));
    maximise(&mut objective, from, aim)
}

/// `wins` need not be whole.
pub(super) fn evaluate<const R: usize>(
    questions: &[Question<R>],
    wins: &[[f64; 3]],
    at: &[f64],
) -> Evaluation<()> {
    let (mut value, mut gradient, mut curvature) =
        (0.0, DVector::zeros(at.len()), Matrix::zeros(at.len(), at.len()));
    for (question, wins) in questions.iter().zip(wins) {
        let ((choice, utilities), count) = (Choice::at(question, at), wins.iter().sum::<f64>());
        value += dot(&wins[..R], &utilities) - count * choice.log_total();
        let residuals: [f64; R] =
            std::array::from_fn(|s| wins[s] - count * choice.probabilities[s]);
        for (place, (i, row)) in question.iter().enumerate() {
            gradient[*i] += dot(row, &residuals);
            let weighted: [f64; R] = std::array::from_fn(|s| {
                (0..R).map(|t| count * choice.covariance(s, t) * row[t]).sum()
            });
            for (j, other) in &question[..=place] {
                curvature[(*j, *i)] += weighted.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
            }
        }
    }
    curvature.fill_lower_triangle_with_upper_triangle();
    Evaluation {
        value,
        noise: 1e-12 * (1.0 + value.abs()),
        gradient,
        curvature,
        is_exact: true,
        rest: (),
    }
}
