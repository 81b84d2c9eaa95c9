//! The evaluator for any model: simulated annealing, a question at a time, with no candidate list.
//!
//! A step takes one question out of the information, tries a few dozen changes to it by the
//! Metropolis rule, and puts the result back. For each draw it costs O(p²) and O(1) a change. The
//! draws are the innermost dimension, eight to a vector.
//!
//! ```
//! # use pairblock_core::{search::{evaluate::general::*, start, walk::Walk}, *};
//! let (class, mut rng) = (Class::two_level(7, vec![8]).unwrap(), Rng::new(1));
//! let model = Model::new(class.levels(), Specification::new(Response::Choice)).unwrap();
//! let problem = Problem::new(class, model, Criterion::D, Default::default()).unwrap();
//! let (setting, start) = (Setting::new(&problem), start::random_balanced(&problem.class, &mut rng));
//! let schedule = Schedule { temperature: 0.1, uphill: [0.02, 0.002], sweeps: 200 };
//! let (control, is_moot) = (&Control::new(1), &|| false);
//! let (design, _) = setting.anneal(start, schedule, &setting.scorer.draws, control, is_moot, &mut rng);
//! // It has found a Hadamard matrix.
//! assert!((setting.scorer.score(&design, control).unwrap().d_error - 1.0 / 8.0).abs() < 1e-12);
//! ```

mod annealer;
pub mod difference;
pub mod leave_one_out;
mod lens;
pub mod penalty;
pub mod proposal;
#[cfg(test)]
mod tests;
pub mod thermostat;

use super::Evaluator;
use crate::model::prior::Draws;
use crate::model::question::Survey;
use crate::model::score::Scorer;
use crate::model::terms::Entry;
use crate::problem::restrictions::Balance;
use crate::search::walk::Walk;
use crate::util::real::{vectorised, Pack, Real};
use crate::{Control, Criterion, Design, Model, Problem, Rng};
use annealer::Annealer;
use leave_one_out::LeaveOneOut;

/// The sweeps that a run may add to get in balance: enough for the penalty to reach its limit.
const OVERTIME: u64 = 30;

/// Willingness to pay is best served by giving up on the constants and interactions. This share of
/// the objective goes to all coefficients, which keeps them estimable.
const BYSTANDERS: f64 = 0.01;

/// What all walks for one problem share.
pub struct Setting<'a> {
    pub problem: &'a Problem,
    pub scorer: Scorer<'a>,
    /// An error that is good enough to stop at.
    pub target: f64,
    combinations: Vec<Vec<Entry>>,
    balance: Option<Balance>,
    ridge: Vec<f64>,
    pub twin: Option<Twin>,
}

/// For curvature: the model with a part-worth for each level, and its share of the objective.
pub struct Twin {
    pub model: Model,
    pub share: f64,
    /// Designs whose own error is above this come after all others.
    pub most_error: f64,
    ridge: Vec<f64>,
}

/// One question tells about a column in proportion to the square of its range.
pub fn spreads(model: &Model) -> Vec<f64> {
    let mut spreads = vec![1.0; model.parameters()];
    for term in model.terms() {
        for (column, codes) in term.columns().zip(term.codes().column_iter()) {
            spreads[column] = (codes.max() - codes.min()).powi(2).max(f64::MIN_POSITIVE);
        }
    }
    spreads
}

/// Added to the diagonal of a singular design's information, so that a gain in rank stands out. It
/// is about a thousandth of what one question tells.
fn ridge(model: &Model) -> Vec<f64> {
    spreads(model).into_iter().map(|spread| 1e-4 * spread).collect()
}

impl<'a> Setting<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let Problem { class, model, criterion, restrictions } = problem;
        let spreads = spreads(model);
        let mut combinations = model.combinations(*criterion).unwrap_or_default();
        if *criterion == Criterion::Wtp {
            let usual: f64 = combinations
                .iter()
                .flatten()
                .map(|&(k, weight)| weight * weight / spreads[k])
                .sum();
            let weight = |spread: f64| (BYSTANDERS * usual * spread / spreads.len() as f64).sqrt();
            combinations
                .extend(spreads.iter().enumerate().map(|(k, &spread)| vec![(k, weight(spread))]));
        }
        Self {
            problem,
            scorer: Scorer::new(model),
            target: 0.0,
            combinations,
            balance: Balance::of(class, restrictions),
            ridge: ridge(model),
            twin: None,
        }
    }

    pub fn with_twin(self, model: Model, share: f64, most_error: f64) -> Self {
        Self { twin: Some(Twin { ridge: ridge(&model), model, share, most_error }), ..self }
    }

    /// The share of the objective that the problem's own error has. A little keeps it estimable.
    pub fn own_share(&self) -> f64 {
        self.twin.as_ref().map_or(1.0, |twin| (1.0 - twin.share).max(1e-6))
    }

    /// The changes tried in a visit: about one for each neighbour of the pair, and more where
    /// taking the question out is dear, as with many draws or in a large model.
    fn trials(&self) -> usize {
        let neighbours: usize = self.problem.class.levels().iter().map(|v| 2 * (v - 1)).sum();
        let rounds = if self.scorer.draws.count() > 1 { 2 } else { 1 };
        (rounds * neighbours).max(self.problem.model.parameters().pow(2) / 16).clamp(4, 2000)
    }

    /// The work of visiting every pair once.
    pub fn sweep_work(&self, draws: usize) -> u64 {
        let Problem { class, model, .. } = self.problem;
        let (size, rank, layers) =
            (model.parameters(), model.rank(), 1 + usize::from(!self.combinations.is_empty()));
        let (visit, trial) =
            (30 + size * (8 + size) * rank * layers * layers / 2, 3 * rank * layers);
        let for_draws = (visit + self.trials() * trial) * (3 + draws) / 4;
        (3 * class.pairs() * (100 + self.trials() * 30 * rank + for_draws)) as u64
    }

    /// Chooses the evaluator for the model and the draws, and walks with it. Returns the best design
    /// passed, or the last if none was regular and in balance; and the last temperature.
    pub fn anneal(
        &self,
        start: Design,
        schedule: Schedule,
        draws: &Draws,
        control: &Control,
        is_moot: &dyn Fn() -> bool,
        rng: &mut Rng,
    ) -> (Design, f64) {
        let model = &self.problem.model;
        let sweeps = schedule.sweeps as u64;
        let work = self.sweep_work(draws.count()).saturating_mul(sweeps);
        // On a part of the draws, reaching the target would prove nothing. The margin is for the
        // share of each question that the annealer leaves in.
        let target = if draws.count() == self.scorer.draws.count() && self.twin.is_none() {
            0.999 * self.target
        } else {
            0.0
        };
        let walk =
            Walk { work, goal: -(model.parameters() as f64) * target.ln(), control, is_moot };
        match (model.rank(), draws.count()) {
            (1, 1) => run(walk, Annealer::<f64, 1>::new(self, start, schedule, draws), sweeps, rng),
            (1, _) => {
                run(walk, Annealer::<Pack, 1>::new(self, start, schedule, draws), sweeps, rng)
            }
            (_, 1) => run(walk, Annealer::<f64, 2>::new(self, start, schedule, draws), sweeps, rng),
            (_, _) => {
                run(walk, Annealer::<Pack, 2>::new(self, start, schedule, draws), sweeps, rng)
            }
        }
    }

    /// A design's error at each draw; `None` if it is singular at any.
    pub fn errors(&self, design: &Design, draws: &Draws) -> Option<Vec<f64>> {
        if self.problem.model.rank() == 1 {
            self.errors_of_rank::<1>(design, draws)
        } else {
            self.errors_of_rank::<2>(design, draws)
        }
    }

    fn errors_of_rank<const R: usize>(&self, design: &Design, draws: &Draws) -> Option<Vec<f64>> {
        let model = &self.problem.model;
        let (survey, mut errors) =
            (Survey::<R>::new(model, design, model.has_block_effects()), vec![]);
        for first in (0..draws.count()).step_by(Pack::WIDTH) {
            let mut pack = LeaveOneOut::<Pack, R>::new(model, draws.pack(first).0);
            vectorised(
                #[inline(always)]
                || pack.invert(&survey, &[], &self.combinations),
            )
            .then_some(())?;
            errors.extend(pack.error.entries());
        }
        errors.truncate(draws.count());
        Some(errors)
    }
}

/// One run of the annealer; see [`thermostat`].
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// A first guess.
    pub temperature: f64,
    /// The shares of trials that go uphill at the start and at the end.
    pub uphill: [f64; 2],
    pub sweeps: usize,
}

fn run<T: Real, const R: usize>(
    walk: Walk,
    mut annealer: Annealer<T, R>,
    sweeps: u64,
    rng: &mut Rng,
) -> (Design, f64) {
    let mut best = walk.run(&mut annealer, rng);
    if !annealer.has_shown_a_value {
        // Any regular design in balance will now do.
        let work = walk.work + OVERTIME * (walk.work / sweeps);
        best = Walk { work, goal: -1e300, ..walk }.run(&mut annealer, rng);
    }
    let design =
        if annealer.has_shown_a_value { best } else { annealer.tracked().design().clone() };
    (design, annealer.thermostat.temperature)
}
