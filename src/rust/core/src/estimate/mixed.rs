//! The panel mixed logit, on as many draws as its own measure of their error calls for.
//!
//! It takes a study and the coefficients that vary. A rough top is found on few draws; then the
//! rule is refined and the top polished in turn. In the space of willingness to pay there may be
//! several tops, so it has several starts.

use nalgebra::DVector;

use super::integrator::{most_error, Integrator};
use super::loadings::{
    in_users_units, is_at_zero, is_leading, upright_signs, without_ended_sources,
};
use super::newton::{maximise, Aim, Maximum};
use super::study::Study;
use super::{logit, Fit};
use crate::model::tastes::{Shape, Tastes};
use crate::panel::probabilities::mean_probabilities;
use crate::panel::sums::{Panel, Sums};
use crate::{limits, Control, Matrix, Result};

/// The tolerances of the first climb and of the last, in squared standard errors.
const ROUGHLY: f64 = 0.3;
const FINALLY: f64 = 0.005;

const ROUGH_ERROR: f64 = 3.0;
const ROUGH_CLIMBS: usize = 8;
const MOST_RULES: usize = 10;

/// A rough top within so many squared standard errors, for each parameter, is the same top.
const SAME_TOP: f64 = 4.0;

pub struct Random {
    /// Columns, each with whether it is lognormal. Those take the plain logit's sign.
    pub varying: Vec<(usize, bool)>,
    /// The columns that are correlated.
    pub linked: Vec<usize>,
    /// As in [`Tastes`].
    pub price: Option<usize>,
}

pub struct MixedFit {
    /// A lognormal coefficient's parameters are those of its logarithm.
    pub fit: Fit,
    pub tastes: Tastes,
    /// The simulation error of the log-likelihood, and the draws for each respondent.
    pub error: f64,
    pub is_accurate: bool,
    pub points: usize,
    /// The log-likelihood to which each start led.
    pub tops: Vec<f64>,
    /// A row for each respondent, with the means of their coefficients given their answers.
    pub respondents: Matrix,
}

pub fn fit<const R: usize>(
    study: &Study<R>,
    Random { varying, linked, price }: &Random,
    control: &Control,
) -> Result<MixedFit> {
    limits::MIXED_ANSWERS.check(study.answers.len())?;
    let (plain, separation) = logit::start(study, control)?;
    let shape = |&(k, is_log): &(usize, bool)| {
        (k, if is_log { Shape::Lognormal(plain[k].signum()) } else { Shape::Normal })
    };
    let of_utility = Tastes::new(study.size(), varying.iter().map(shape).collect(), linked)?;
    let tastes = Tastes { price: *price, ..of_utility.clone() };
    let (groups, places) = study.groups(|_| 0);
    let panel = Panel { questions: &study.questions, groups: &groups, tastes: &tastes };
    let held = &separation.held;
    let mut starts = vec![start(&tastes, &plain)];
    if let Some(price) = *price {
        let usual =
            approach(Panel { tastes: &of_utility, ..panel }, starts[0].clone(), held, control)?;
        starts = worth_starts(&tastes, price, &starts[0], &usual.at);
    }
    let (top, points, tops) = highest(panel, starts, held, control)?;
    let (size, sums) = (top.at.len(), &top.evaluation.rest);
    let entry =
        |respondent: usize, k: usize| sums.patterns[places[respondent] * (size + study.size()) + k];
    let fit = Fit {
        probabilities: mean_probabilities(&study.questions, &tastes, &top.at, control)?,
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
        is_accurate: sums.error() <= most_error(&tastes),
        points,
        tops,
        respondents: Matrix::from_fn(places.len(), study.size(), |row, k| {
            entry(row, size + k) * study.units[k]
        }),
        tastes: tastes.clone(),
    })
}

/// The highest top, its draws for each respondent, and the height to which each start led.
fn highest<const R: usize>(
    panel: Panel<R>,
    starts: Vec<Vec<f64>>,
    held: &[usize],
    control: &Control,
) -> Result<(Maximum<Sums>, usize, Vec<f64>)> {
    let near = starts.into_iter().map(|start| approach(panel, start, held, control));
    let mut near = near.collect::<Result<Vec<_>>>()?;
    near.sort_by(|a, b| b.value.total_cmp(&a.value));
    let (mut found, mut tops) = (Vec::<(Maximum<Sums>, usize)>::new(), vec![]);
    for rough in near {
        let known = found.iter().position(|(top, _)| is_near(panel.tastes, top, &rough.at));
        if known.is_none() {
            found.push(polish(panel.tastes, rough, held)?);
        }
        tops.push(found[known.unwrap_or(found.len() - 1)].0.evaluation.value);
    }
    let height =
        |(top, _): &(Maximum<Sums>, usize)| top.evaluation.value - f64::from(!top.has_converged);
    let (top, points) =
        found.into_iter().max_by(|a, b| height(a).total_cmp(&height(b))).expect("there is a start");
    Ok((top, points, tops))
}

fn is_near(tastes: &Tastes, top: &Maximum<Sums>, at: &[f64]) -> bool {
    let (theirs, own) = (upright_signs(tastes, &top.at), upright_signs(tastes, at));
    let gap = DVector::from_fn(at.len(), |k, _| theirs[k] * own[k] * at[k] - top.at[k]);
    (&top.evaluation.curvature * &gap).dot(&gap).abs() < SAME_TOP * at.len() as f64
}

/// Near a top, on a rule that is still rough.
struct Rough<'a, const R: usize> {
    likelihood: Integrator<'a, R>,
    at: Vec<f64>,
    value: f64,
    error: f64,
}

fn approach<'a, const R: usize>(
    panel: Panel<'a, R>,
    mut at: Vec<f64>,
    held: &[usize],
    control: &'a Control,
) -> Result<Rough<'a, R>> {
    let mut likelihood = Integrator::new(panel, &at, control)?;
    let aim =
        Aim { is_final: false, most_steps: 3, ..Aim::exactly(at.len(), ROUGHLY).holding(held) };
    let aim = likelihood.attainable(aim, &at);
    let (mut value, mut error) = (0.0, 0.0);
    // Own draws stay put during a climb, which keeps it smooth, and so the first ones are short.
    for _ in 0..ROUGH_CLIMBS {
        let top = maximise(
            &mut |at: &[f64], is_exact| likelihood.evaluate(at, is_exact),
            at.clone(),
            &aim,
        )?;
        let has_moved =
            at.iter().zip(&top.at).any(|(a, b)| (a - b).abs() > 0.15 * b.abs().max(1.0));
        (at, value, error) = (top.at, top.evaluation.value, top.evaluation.rest.error());
        // On too few draws a climb would only fit their errors.
        let is_refined = likelihood.refine(&at, error, ROUGH_ERROR)?;
        if !is_refined {
            likelihood.follow(&at)?;
        }
        if top.has_converged && !has_moved && !is_refined {
            break;
        }
    }
    Ok(Rough { likelihood, at, value, error })
}

/// The top, where loadings that ended at zero are held, and the draws for each respondent.
fn polish<const R: usize>(
    tastes: &Tastes,
    Rough { mut likelihood, mut at, error, .. }: Rough<R>,
    held: &[usize],
) -> Result<(Maximum<Sums>, usize)> {
    likelihood.refine(&at, error, most_error(tastes))?;
    let aim = Aim { most_steps: 40, ..Aim::exactly(at.len(), FINALLY).holding(held) };
    let mut aim = likelihood.attainable(aim, &at);
    for round in 0.. {
        let top =
            maximise(&mut |at: &[f64], is_exact| likelihood.evaluate(at, is_exact), at, &aim)?;
        at = top.at.clone();
        // More draws are no cure for estimates that run away.
        if top.has_converged
            && round < MOST_RULES
            && likelihood.refine(&at, top.evaluation.rest.error(), most_error(tastes))?
        {
            continue;
        }
        let is_ended = |k: &usize| is_at_zero(tastes, &top, *k);
        let ended: Vec<usize> = aim.free.iter().copied().filter(is_ended).collect();
        if ended.is_empty() {
            return Ok((top, likelihood.points()));
        }
        ended.iter().for_each(|&k| at[k] = 0.0);
        let unused = without_ended_sources(tastes, &mut at);
        aim.free = (0..at.len()).filter(|k| !held.contains(k) && !unused.contains(k)).collect();
        if unused.iter().any(|&k| !is_leading(tastes, k)) {
            likelihood.follow(&at)?;
        }
    }
    unreachable!("the loadings run out")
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

/// From the `first` start and the `usual` top of the space of preference: each in units of the price,
/// and the first with the differences between respondents put mostly in the scale, or in the worths.
fn worth_starts(tastes: &Tastes, price: usize, first: &[f64], usual: &[f64]) -> Vec<Vec<f64>> {
    let in_units = |(at, of_scale): (&[f64], f64)| {
        let own = |k: usize| match (k < tastes.size(), tastes.column(k)) {
            (true, _) if k == price => at[k],
            (true, _) if tastes.is_lognormal(k) => at[k] - at[price],
            (true, _) => at[k] / at[price].exp(),
            (false, column) if column == price => at[k] * of_scale,
            (false, column) if tastes.is_lognormal(column) => at[k] / of_scale,
            (false, _) => at[k] / of_scale / at[price].exp(),
        };
        (0..at.len()).map(own).collect()
    };
    [(usual, 1.0), (first, 1.0), (first, 2.5), (first, 0.4)].map(in_units).into()
}
