//! The panel mixed logit, on as many points as its own measure of their error calls for.
//!
//! It takes a study and the coefficients that vary. A rough top is found on few points; then the
//! rule is refined and the top polished in turn.

use super::likelihood::{Likelihood, MOST_ERROR};
use super::newton::{maximise, Aim, Top};
use super::spreads::{in_users_units, is_at_zero, is_leading, without_ended_sources};
use super::study::Study;
use super::{logit, Fit};
use crate::model::tastes::{Shape, Tastes};
use crate::panel::chances::mean_chances;
use crate::panel::sums::{Panel, Sums};
use crate::{limits, Control, Matrix, Result};

/// The tolerances of the first climb and of the last, in squared standard errors.
const ROUGHLY: f64 = 0.3;
const FINALLY: f64 = 0.005;

const ROUGH_ERROR: f64 = 3.0;
const ROUGH_CLIMBS: usize = 8;
const MOST_RULES: usize = 10;

pub struct MixedFit {
    /// A lognormal coefficient's parameters are those of its logarithm.
    pub fit: Fit,
    pub tastes: Tastes,
    /// The simulation error of the log-likelihood, and the points for each respondent.
    pub error: f64,
    pub points: usize,
    /// A row for each respondent, with the means of their coefficients given their answers.
    pub respondents: Matrix,
}

/// `varying` has columns, each with whether it is lognormal. Those take the plain logit's sign.
pub fn fit<const R: usize>(
    study: &Study<R>,
    varying: &[(usize, bool)],
    linked: &[usize],
    control: &Control,
) -> Result<MixedFit> {
    limits::MIXED_ANSWERS.check(study.answers.len())?;
    let (plain, separation) = logit::start(study, control)?;
    let shape = |&(k, is_log): &(usize, bool)| {
        (k, if is_log { Shape::Lognormal(plain[k].signum()) } else { Shape::Normal })
    };
    let tastes = Tastes::new(study.size(), varying.iter().map(shape).collect(), linked)?;
    let (groups, places) = study.groups(|_| 0);
    let panel = Panel { questions: &study.questions, groups: &groups, tastes: &tastes };
    let held = &separation.held;
    let (top, points) = climb(panel, start(&tastes, &plain), held, control)?;
    let (size, sums) = (top.at.len(), &top.evaluation.rest);
    let entry =
        |respondent: usize, k: usize| sums.patterns[places[respondent] * (size + study.size()) + k];
    let fit = Fit {
        chances: mean_chances(&study.questions, &tastes, &top.at, control)?,
        scores: Matrix::from_fn(places.len(), size, entry),
        log_likelihood: sums.value,
        has_converged: top.has_converged,
        covariance: top.covariance,
        parameters: top.at,
        separated: separation.in_units(&study.units),
    };
    Ok(MixedFit {
        fit: in_users_units(fit, &tastes, &study.units),
        error: sums.error(),
        points,
        respondents: Matrix::from_fn(places.len(), study.size(), |row, k| {
            entry(row, size + k) * study.units[k]
        }),
        tastes: tastes.clone(),
    })
}

/// The top, where spreads that ended at zero are held, and the points for each respondent.
fn climb<const R: usize>(
    panel: Panel<R>,
    mut at: Vec<f64>,
    held: &[usize],
    control: &Control,
) -> Result<(Top<Sums>, usize)> {
    let mut likelihood = Likelihood::new(panel, &at, control)?;
    let mut aim =
        Aim { is_final: false, most_steps: 3, ..Aim::exactly(at.len(), ROUGHLY).holding(held) };
    let mut error = 0.0;
    // Own points stay put during a climb, which keeps it smooth, and so the first ones are short.
    for _ in 0..ROUGH_CLIMBS {
        let top = maximise(
            &mut |at: &[f64], is_exact| likelihood.evaluate(at, is_exact),
            at.clone(),
            &aim,
        )?;
        let has_moved =
            at.iter().zip(&top.at).any(|(a, b)| (a - b).abs() > 0.15 * b.abs().max(1.0));
        (at, error) = (top.at, top.evaluation.rest.error());
        // On too few points a climb would only fit their errors.
        let is_refined = likelihood.refine(&at, error, ROUGH_ERROR)?;
        if !is_refined {
            likelihood.follow(&at)?;
        }
        if top.has_converged && !has_moved && !is_refined {
            break;
        }
    }
    likelihood.refine(&at, error, MOST_ERROR)?;
    aim = Aim { most_steps: 40, ..Aim::exactly(at.len(), FINALLY).holding(held) };
    for round in 0.. {
        let top =
            maximise(&mut |at: &[f64], is_exact| likelihood.evaluate(at, is_exact), at, &aim)?;
        at = top.at.clone();
        // More points are no cure for estimates that run away.
        if top.has_converged
            && round < MOST_RULES
            && likelihood.refine(&at, top.evaluation.rest.error(), MOST_ERROR)?
        {
            continue;
        }
        let is_ended = |k: &usize| is_at_zero(panel.tastes, &top, *k);
        let ended: Vec<usize> = aim.free.iter().copied().filter(is_ended).collect();
        if ended.is_empty() {
            return Ok((top, likelihood.points()));
        }
        ended.iter().for_each(|&k| at[k] = 0.0);
        let unused = without_ended_sources(panel.tastes, &mut at);
        aim.free = (0..at.len()).filter(|k| !held.contains(k) && !unused.contains(k)).collect();
        if unused.iter().any(|&k| !is_leading(panel.tastes, k)) {
            likelihood.follow(&at)?;
        }
    }
    unreachable!("the spreads run out")
}

/// Tastes that vary flatten the plain logit, so the means start somewhat beyond it.
fn start(tastes: &Tastes, plain: &[f64]) -> Vec<f64> {
    let own = |k: usize| {
        let (column, mean) = (tastes.column(k), 1.3 * plain[tastes.column(k)].clamp(-5.0, 5.0));
        match (k < tastes.size(), tastes.is_lognormal(column)) {
            (true, false) => 1.3 * plain[k],
            (true, true) => mean.abs().max(0.05).ln(),
            (false, _) if !is_leading(tastes, k) => 0.0,
            (false, false) => (0.5 * mean.abs()).max(0.5),
            (false, true) => 0.5,
        }
    };
    (0..tastes.parameters()).map(own).collect()
}
