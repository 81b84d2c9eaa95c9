//! The panel mixed logit, on as many points as its own measure of their error calls for.
//!
//! It takes a study and the coefficients that vary. A rough top is found on few points; then the
//! rule is refined and the top polished in turn.

use super::likelihood::{Likelihood, MOST_ERROR};
use super::newton::{maximise, Aim, Top};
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

/// A spread within this many standard errors of zero adds nothing to the likelihood.
const AT_ZERO: f64 = 0.15;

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
    correlated: bool,
    control: &Control,
) -> Result<MixedFit> {
    limits::MIXED_ANSWERS.check(study.answers.len())?;
    let (plain, separation) = logit::start(study, control)?;
    let shape = |&(k, is_log): &(usize, bool)| {
        (k, if is_log { Shape::Lognormal(plain[k].signum()) } else { Shape::Normal })
    };
    let tastes = Tastes::new(study.size(), varying.iter().map(shape).collect(), correlated)?;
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

/// The spreads of the sources whose leading spread is zero. Such a source adds nothing that later
/// ones cannot, so it is rotated into those; left free, it would make the curvature singular.
fn without_ended_sources(tastes: &Tastes, at: &mut [f64]) -> Vec<usize> {
    let places = |source: usize| -> Vec<usize> {
        let is_own = |k: &usize| tastes.spreads[k - tastes.size()].mixture[0].0 == source;
        (tastes.size()..tastes.parameters()).filter(is_own).collect()
    };
    let mut unused = vec![];
    for (source, own) in (0..tastes.sources).map(places).enumerate() {
        if at[own[0]] != 0.0 {
            continue;
        }
        for step in 1..own.len() {
            let later = places(source + step);
            let (sine, cosine) = at[own[step]].atan2(at[later[0]]).sin_cos();
            for (&from, &to) in own[step..].iter().zip(&later) {
                (at[from], at[to]) =
                    (cosine * at[from] - sine * at[to], sine * at[from] + cosine * at[to]);
            }
            at[own[step]] = 0.0;
        }
        unused.extend(own);
    }
    unused
}

/// The spread through which a source first enters, as on the diagonal of a triangle.
fn is_leading(tastes: &Tastes, parameter: usize) -> bool {
    parameter >= tastes.size()
        && tastes
            .spreads
            .get(parameter + 1 - tastes.size())
            .map_or(true, |next| next.column != tastes.column(parameter))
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

fn is_at_zero(tastes: &Tastes, top: &Top<Sums>, k: usize) -> bool {
    is_leading(tastes, k) && top.at[k].abs() < (AT_ZERO * top.covariance[(k, k)].sqrt()).min(0.1)
}

/// Also turns each source so that its leading spread is positive.
fn in_users_units(fit: Fit, tastes: &Tastes, units: &[f64]) -> Fit {
    let size = tastes.size();
    let leading = (size..tastes.parameters()).filter(|&k| is_leading(tastes, k));
    let signs: Vec<f64> =
        leading.map(|k| if fit.parameters[k] < 0.0 { -1.0 } else { 1.0 }).collect();
    let factor = |k: usize| {
        let sign = k.checked_sub(size).map_or(1.0, |at| signs[tastes.spreads[at].mixture[0].0]);
        sign * if tastes.is_lognormal(tastes.column(k)) { 1.0 } else { units[tastes.column(k)] }
    };
    let mut fit = fit.rescaled(&(0..tastes.parameters()).map(factor).collect::<Vec<f64>>());
    (0..size).filter(|&k| tastes.is_lognormal(k)).for_each(|k| fit.parameters[k] += units[k].ln());
    fit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ended_source_is_rotated_away_and_leaves_the_covariance() {
        let tastes = Tastes::new(4, (0..4).map(|k| (k, Shape::Normal)).collect(), true).unwrap();
        let covariance = |at: &[f64]| {
            let entry = |i: usize, j: usize| if j <= i { at[4 + i * (i + 1) / 2 + j] } else { 0.0 };
            let root = Matrix::from_fn(4, 4, entry);
            &root * root.transpose()
        };
        let mut at = [0., 0., 0., 0., 1.0, 0.5, 0.0, -0.3, 0.7, -0.4, 0.2, 0.9, 0.1, 0.6];
        let before = covariance(&at);
        assert_eq!(without_ended_sources(&tastes, &mut at), [6, 8, 11]);
        assert_eq!([at[6], at[8], at[11]], [0.0; 3]);
        assert!((covariance(&at) - before).amax() < 1e-14);
    }
}
