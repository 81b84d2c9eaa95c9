//! Hierarchical Bayes: draws from the posterior of a table's tastes and of each respondent's own.
//!
//! The tastes are non-centred, as a mean plus loadings times standard normal sources, and one
//! Hamiltonian sampler moves all of them together. A step costs O(answers × columns + respondents ×
//! tastes²). A run is a series of rounds, between which the caller judges the draws.

mod adaptation;
mod bands;
mod chain;
mod density;
pub mod hierarchy;
mod loadings;
mod packs;
mod positive;
mod prior;
#[cfg(test)]
mod tests;
mod vectors;
mod wishart;

use std::sync::Mutex;

pub use self::adaptation::Tuning;
use self::adaptation::Window;
use self::chain::Chain;
use self::density::Density;
pub use self::prior::Prior;
use crate::estimate::factors::Factors;
use crate::estimate::study::Study;
use crate::estimate::table::Table;
use crate::family::Family;
use crate::{limits, Control, Matrix, Result, Rng};

pub const CHAINS: usize = 4;

/// Where a round ended.
pub struct State {
    /// A column for each chain.
    pub positions: Matrix,
    pub tuning: Tuning,
}

/// The counts are for each chain.
pub struct Round {
    pub start: Option<State>,
    pub seed: u64,
    /// The lengths of the windows of warm-up, after each of which the sampler is tuned anew.
    pub windows: Vec<usize>,
    pub draws: usize,
    /// Iterations for each draw.
    pub thinning: usize,
    /// For so many of the draws, the respondents' own coefficients are kept.
    pub own_draws: usize,
}

pub struct Sample {
    /// A column for each draw, chain after chain, as in [`hierarchy::Hierarchy::reported`].
    pub draws: Matrix,
    /// The mean of each respondent's (down) coefficients.
    pub own_means: Matrix,
    /// Draws of that matrix, one after another.
    pub own_draws: Vec<f32>,
    pub state: State,
}

pub fn sample(
    (table, family): (&Table, &dyn Family),
    (prior, factors): (&Prior, &Factors),
    round: Round,
    control: &Control,
) -> Result<Sample> {
    limits::SAMPLED_TASTES.check(prior.varying.len())?;
    limits::MIXED_ANSWERS.check(table.answers.len())?;
    limits::ENTRIES.check(table.answers.len() * table.columns)?;
    match family.rank() {
        1 => run(&Density::new(&Study::<1>::new(table, family), prior, factors), round, control),
        _ => run(&Density::new(&Study::<2>::new(table, family), prior, factors), round, control),
    }
}

#[derive(Default)]
struct Kept {
    draws: Vec<f64>,
    own_sums: Vec<f64>,
    own_draws: Vec<f32>,
}

fn run<const R: usize>(density: &Density<R>, round: Round, control: &Control) -> Result<Sample> {
    let (mut rng, iterations) = (Rng::new(round.seed), round.draws * round.thinning);
    let new_chain = |at: usize| {
        let mut rng = rng.fork();
        let position: Vec<f64> = match &round.start {
            Some(state) => state.positions.column(at).iter().copied().collect(),
            None => density.start(&mut rng),
        };
        Mutex::new(Chain::new(density, &position, rng))
    };
    let chains: Vec<_> = (0..CHAINS).map(new_chain).collect();
    let mut tuning = match &round.start {
        Some(state) => state.tuning.clone(),
        None => Tuning::first(density.first_scales()),
    };
    control.plan((CHAINS * (round.windows.iter().sum::<usize>() + iterations)) as u64);
    for &length in &round.windows {
        let windows =
            in_each(&chains, control, |chain| Window::run(chain, &tuning, length, control))?;
        tuning = Tuning::after(&windows, &tuning, density.hierarchy.size());
    }
    let kept = in_each(&chains, control, |chain| keep(chain, &tuning, &round, control))?;
    let positions = in_each(&chains, control, |chain| Ok(chain.position()))?;
    let (count, (people, columns)) = (CHAINS * round.draws, density.shape());
    let draws: Vec<f64> = kept.iter().flat_map(|own| &own.draws).copied().collect();
    let own_mean = |row: usize, k: usize| {
        kept.iter().map(|own| own.own_sums[k * people + row]).sum::<f64>() / count as f64
    };
    Ok(Sample {
        draws: Matrix::from_vec(draws.len() / count, count, draws),
        own_means: Matrix::from_fn(people, columns, own_mean),
        own_draws: kept.into_iter().flat_map(|own| own.own_draws).collect(),
        state: State {
            positions: Matrix::from_vec(positions[0].len(), CHAINS, positions.concat()),
            tuning,
        },
    })
}

fn in_each<C: Send, T: Send>(
    chains: &[Mutex<C>],
    control: &Control,
    work: impl Fn(&mut C) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let task = |at: usize, _: &dyn Fn() -> bool| work(&mut chains[at].lock().expect("one user"));
    let found = control.batch(chains.len(), true, task, |_| false);
    control.check().and_then(|()| found.into_iter().collect())
}

fn keep<const R: usize>(
    chain: &mut Chain<R>,
    tuning: &Tuning,
    round: &Round,
    control: &Control,
) -> Result<Kept> {
    let (people, columns) = chain.density.shape();
    let mut own = vec![0.0; people * columns];
    let mut kept = Kept { own_sums: vec![0.0; own.len()], ..Default::default() };
    chain.rescale(&tuning.scales);
    for draw in 0..round.draws {
        for _ in 0..round.thinning {
            chain.advance(tuning.step, tuning.time);
            control.advance(1);
            control.check()?;
        }
        chain.report(&mut kept.draws, &mut own);
        kept.own_sums.iter_mut().zip(&own).for_each(|(sum, &value)| *sum += f64::from(value));
        if (draw + 1) * round.own_draws / round.draws > draw * round.own_draws / round.draws {
            kept.own_draws.extend(&own);
        }
    }
    Ok(kept)
}
