//! People whose tastes follow a distribution, on as many draws as their measured error calls for.
//!
//! A rough maximum is found on few draws. Then the rule is refined and the maximum polished in turn. In
//! the space of willingness to pay there may be several maxima, so it has several starts.

use nalgebra::DVector;

use super::alike::Alike;
use super::curvature::covariance;
use super::factors::{Factors, Strata};
use super::fit::{by_respondent, Fit, Simulation};
use super::integrator::{most_error, Integrator};
use super::loadings::{end_loadings, in_users_units, is_leading, upright_signs, Random};
use super::newton::{maximise, Aim, Maximum};
use super::pools::Pools;
use crate::model::tastes::Tastes;
use crate::panel::sums::{Panel, Sums};
use crate::{Control, Matrix, Result};

/// The tolerances of the first rounds and of the last, in squared standard errors.
const ROUGHLY: f64 = 0.3;
const FINALLY: f64 = 0.005;

const ROUGH_ERROR: f64 = 3.0;
const ROUGH_ROUNDS: usize = 8;
const MOST_RULES: usize = 10;

/// A rough maximum within so many squared standard errors, for each parameter, is the same one.
const SAME_MAXIMUM: f64 = 4.0;

/// A loading within this many standard errors of zero adds nothing to the likelihood.
const AT_ZERO: f64 = 0.15;

/// A lognormal coefficient's parameters are those of its logarithm.
pub fn fit<const R: usize>(alike: &Alike<R>, random: &Random, factors: &Factors) -> Result<Fit> {
    let (study, control, (plain, separation)) = (alike.study, alike.control, alike.start()?);
    let of_utility = Tastes { utilities: study.utilities, ..random.tastes(study.size(), &plain)? };
    let tastes = Tastes { price: random.price, ..of_utility.clone() };
    let (strata, held) = (Strata::new(study, factors, &Matrix::default()), &separation.held);
    let panel = Panel { questions: study.questions(), groups: &strata.groups, tastes: &tastes };
    let pools = &Pools::new(random, &tastes);
    let first = pools.levelled(start(&tastes, &plain));
    let mut starts = vec![[first, vec![0.0; strata.units.len()]].concat()];
    if let Some(price) = tastes.price {
        let usual = approach(
            (Panel { tastes: &of_utility, ..panel }, &strata, pools),
            starts[0].clone(),
            held,
            control,
        )?;
        starts = wtp_starts(&tastes, price, &starts[0], &usual.at);
    }
    let near =
        starts.into_iter().map(|start| approach((panel, &strata, pools), start, held, control));
    let (Polished { maximum, free, draws }, maxima) =
        highest(&tastes, near.collect::<Result<_>>()?, held)?;
    let (sums, error) = (&maximum.evaluation.rest, maximum.evaluation.rest.error());
    let fit = Fit {
        scores: by_respondent(&sums.scores, maximum.at.len(), &strata.places),
        respondents: by_respondent(&sums.means, study.size(), &strata.places),
        simulation: Some(Simulation { error, is_accurate: error <= most_error(&tastes), draws }),
        maxima,
        ..pools.finish(Fit::new(&maximum, &free)).separated_by(&separation, study)
    };
    Ok(in_users_units(fit, (&tastes, study), (&study.units, &strata.units)))
}

/// Near a maximum, on a rule that is still rough.
struct Rough<'a, const R: usize> {
    integrator: Integrator<'a, R>,
    pools: &'a Pools,
    at: Vec<f64>,
    value: f64,
    error: f64,
}

/// A maximum, at which loadings that ended at zero are not `free`, and its draws for each respondent.
struct Polished {
    maximum: Maximum<Sums>,
    free: Vec<usize>,
    draws: usize,
}

/// The highest maximum, and the log-likelihood to which each start led.
fn highest<const R: usize>(
    tastes: &Tastes,
    mut near: Vec<Rough<R>>,
    held: &[usize],
) -> Result<(Polished, Vec<f64>)> {
    near.sort_by(|a, b| b.value.total_cmp(&a.value));
    let (mut found, mut maxima) = (Vec::<Polished>::new(), vec![]);
    for rough in near {
        let known = found.iter().position(|own| is_near(tastes, &own.maximum, &rough.at));
        if known.is_none() {
            found.push(polish(tastes, rough, held)?);
        }
        maxima.push(found[known.unwrap_or(found.len() - 1)].maximum.evaluation.value);
    }
    let height =
        |own: &Polished| own.maximum.evaluation.value - f64::from(!own.maximum.has_converged);
    Ok((
        found.into_iter().max_by(|a, b| height(a).total_cmp(&height(b))).expect("there is a start"),
        maxima,
    ))
}

fn is_near(tastes: &Tastes, maximum: &Maximum<Sums>, at: &[f64]) -> bool {
    let (theirs, own) = (upright_signs(tastes, &maximum.at), upright_signs(tastes, at));
    let gap = DVector::from_fn(at.len(), |k, _| theirs[k] * own[k] * at[k] - maximum.at[k]);
    (&maximum.evaluation.curvature * &gap).dot(&gap).abs() < SAME_MAXIMUM * at.len() as f64
}

fn optimised<const R: usize>(
    integrator: &mut Integrator<R>,
    pools: &Pools,
    start: Vec<f64>,
    aim: &Aim,
) -> Result<Maximum<Sums>> {
    maximise(|at, is_exact| Ok(pools.tied(integrator.evaluate(at, is_exact)?)), start, aim)
}

fn approach<'a, const R: usize>(
    (panel, strata, pools): (Panel<'a, R>, &'a Strata, &'a Pools),
    mut at: Vec<f64>,
    held: &[usize],
    control: &'a Control,
) -> Result<Rough<'a, R>> {
    let tastes = panel.tastes;
    // A factor on the price's coefficient multiplies all others too, which is undone here.
    let power = |k: usize, columns: &[f64]| {
        let column = tastes.column(k);
        let is_moved = column < tastes.utilities && (k == column || !tastes.is_lognormal(column));
        let of_price =
            tastes.price.filter(|&price| price != column).map_or(0.0, |price| columns[price]);
        if is_moved {
            columns[column] - of_price
        } else {
            0.0
        }
    };
    let map = strata.map(tastes.parameters(), power, |k| tastes.is_lognormal(tastes.column(k)));
    let mut integrator = Integrator::new(panel, map, &at, control)?;
    let aim =
        Aim { is_final: false, most_steps: 3, ..Aim::exactly(at.len(), ROUGHLY).holding(held) };
    let aim = integrator.attainable(aim, &at);
    let (mut value, mut error) = (0.0, 0.0);
    // Own draws stay put during a round, which keeps it smooth, and so the first rounds are short.
    for _ in 0..ROUGH_ROUNDS {
        let found = optimised(&mut integrator, pools, at.clone(), &aim)?;
        let has_moved =
            at.iter().zip(&found.at).any(|(a, b)| (a - b).abs() > 0.15 * b.abs().max(1.0));
        (at, value, error) = (found.at, found.evaluation.value, found.evaluation.rest.error());
        // On too few draws more steps would only fit their errors.
        let is_refined = integrator.refine(&at, error, ROUGH_ERROR)?;
        if !is_refined {
            integrator.follow(&at)?;
        }
        if found.has_converged && !has_moved && !is_refined {
            break;
        }
    }
    Ok(Rough { integrator, pools, at, value, error })
}

fn polish<const R: usize>(
    tastes: &Tastes,
    Rough { mut integrator, pools, mut at, error, .. }: Rough<R>,
    held: &[usize],
) -> Result<Polished> {
    integrator.refine(&at, error, most_error(tastes))?;
    let aim = Aim { most_steps: 40, ..Aim::exactly(at.len(), FINALLY).holding(held) };
    let mut aim = integrator.attainable(aim, &at);
    for round in 0.. {
        let maximum = optimised(&mut integrator, pools, at, &aim)?;
        at = maximum.at.clone();
        // More draws are no cure for estimates that run away.
        let may_refine = maximum.has_converged && round < MOST_RULES;
        if may_refine
            && integrator.refine(&at, maximum.evaluation.rest.error(), most_error(tastes))?
        {
            continue;
        }
        let variances = covariance(&maximum.evaluation.curvature, &aim.free).diagonal();
        let is_at_zero = |k: usize, size: f64| size < (AT_ZERO * variances[k].sqrt()).min(0.1);
        let Some(unused) = end_loadings(tastes, &mut at, &aim.free, is_at_zero) else {
            return Ok(Polished { maximum, free: aim.free, draws: integrator.draws() });
        };
        aim.free = (0..at.len()).filter(|k| !held.contains(k) && !unused.contains(k)).collect();
        if unused.iter().any(|&k| !is_leading(tastes, k)) {
            integrator.follow(&at)?;
        }
    }
    unreachable!("the loadings run out")
}

/// Tastes that vary flatten the plain fit, so the means start somewhat beyond it.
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

/// From the `first` start and the `usual` maximum of the space of preference: each in units of the price,
/// and the first with the differences between respondents put mostly in the scale, or in the rest.
fn wtp_starts(tastes: &Tastes, price: usize, first: &[f64], usual: &[f64]) -> Vec<Vec<f64>> {
    let in_units = |(at, of_scale): (&[f64], f64)| {
        let own = |k: usize| match (k < tastes.size(), tastes.column(k)) {
            (true, _) if k == price || k >= tastes.utilities => at[k],
            (true, _) if tastes.is_lognormal(k) => at[k] - at[price],
            (true, _) => at[k] / at[price].exp(),
            (false, column) if column == price => at[k] * of_scale,
            (false, column) if tastes.is_lognormal(column) => at[k] / of_scale,
            (false, _) => at[k] / of_scale / at[price].exp(),
        };
        (0..tastes.parameters()).map(own).chain(at[tastes.parameters()..].to_vec()).collect()
    };
    [(usual, 1.0), (first, 1.0), (first, 2.5), (first, 0.4)].map(in_units).into()
}
