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
//! let schedule = Schedule { temperature: 0.1, uphill: [0.02, 0.002], sweeps: 200, packs: 0 };
//! let (control, is_moot) = (&Control::new(1), &|| false);
//! let (design, _) = setting.anneal(start, schedule, &setting.scorer.draws, control, is_moot, &mut rng);
//! // It has found a Hadamard matrix.
//! assert!((setting.scorer.score(&design, control).unwrap().d_error - 1.0 / 8.0).abs() < 1e-12);
//! ```

mod annealer;
pub mod difference;
pub mod leave_one_out;
mod logit_objective;
mod objective;
mod panel_objective;
pub mod penalty;
pub mod proposal;
mod rater_objective;
mod rest;
#[cfg(test)]
mod tests;
pub mod thermostat;

use super::Evaluator;
use crate::model::prior::Draws;
use crate::model::question::Survey;
use crate::model::score::Scorer;
use crate::model::terms::Entry;
use crate::panel::patterns;
use crate::problem::restrictions::Balance;
use crate::search::walk::Walk;
use crate::util::lanes::{vectorised, Lanes, Pack};
use crate::{Control, Criterion, Design, Model, Problem, Rng};
use annealer::Annealer;
use leave_one_out::LeaveOneOut;
use logit_objective::LogitObjective;
use objective::Objective;
use panel_objective::{PanelObjective, MOST_PATTERNS};
use rater_objective::RaterObjective;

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
    /// As many as cost about what taking a question out does.
    cheap_trials: usize,
    pub twin: Option<Twin>,
    /// Whether only the blocks are chosen.
    pub keeps_pairs: bool,
    /// Whether the sides of those pairs are chosen too.
    pub turns_pairs: bool,
}

/// For curvature: the model with a part-worth for each level, and its share of the objective.
#[derive(Clone)]
pub struct Twin {
    pub model: Model,
    pub share: f64,
    /// Designs whose own error is above this come after all others.
    pub most_error: f64,
}

/// One question tells about a column in proportion to the square of its range.
pub fn squared_ranges(model: &Model) -> Vec<f64> {
    let mut squared_ranges = vec![1.0; model.parameters()];
    for term in model.terms() {
        for (column, codes) in term.columns().zip(term.codes().column_iter()) {
            squared_ranges[column] = (codes.max() - codes.min()).powi(2).max(f64::MIN_POSITIVE);
        }
    }
    let of_tastes = model
        .tastes()
        .iter()
        .flat_map(|tastes| &tastes.loadings)
        .map(|own| squared_ranges[own.column])
        .collect::<Vec<f64>>();
    [squared_ranges, of_tastes].concat()
}

/// Added to the diagonal of a singular design's information, so that a gain in rank stands out. It
/// is about a thousandth of what one question tells.
fn ridge(model: &Model) -> Vec<f64> {
    squared_ranges(model).into_iter().map(|square| 1e-4 * square).collect()
}

impl<'a> Setting<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let Problem { class, model, criterion, restrictions } = problem;
        let squared_ranges = squared_ranges(model);
        let mut combinations = model.combinations(*criterion).unwrap_or_default();
        if *criterion == Criterion::Wtp {
            let usual: f64 = combinations
                .iter()
                .flatten()
                .map(|&(k, weight)| weight * weight / squared_ranges[k])
                .sum();
            let weight =
                |square: f64| (BYSTANDERS * usual * square / squared_ranges.len() as f64).sqrt();
            combinations.extend(
                squared_ranges.iter().enumerate().map(|(k, &square)| vec![(k, weight(square))]),
            );
        }
        // A trial costs the square of the terms that a change of one attribute touches.
        let terms: usize = model.terms().iter().map(|term| term.attributes().count()).sum();
        let touched = terms / class.attributes();
        Self {
            problem,
            scorer: Scorer::new(model),
            target: 0.0,
            combinations,
            balance: Balance::of(class, restrictions),
            ridge: ridge(model),
            cheap_trials: model.parameters().pow(2) / 16 / touched.max(1).pow(2),
            twin: None,
            keeps_pairs: false,
            turns_pairs: false,
        }
    }

    /// The share of the objective that the problem's own error has. A little keeps it estimable.
    pub fn own_share(&self) -> f64 {
        self.twin.as_ref().map_or(1.0, |twin| (1.0 - twin.share).max(1e-6))
    }

    /// The changes tried in a visit: about one for each neighbour of the pair, and more where
    /// taking the question out is dear, as with many draws or in a large model.
    fn trials(&self) -> usize {
        if self.keeps_pairs {
            // The first trial of a visit turns its pair.
            return usize::from(self.turns_pairs);
        }
        let neighbours: usize = self.problem.class.levels().iter().map(|v| 2 * (v - 1)).sum();
        let rounds = if self.scorer.draws.count() > 1 && self.problem.model.tastes().is_none() {
            2
        } else {
            1
        };
        (rounds * neighbours).max(self.cheap_trials).clamp(4, 2000)
    }

    /// The work of visiting every pair once.
    pub fn sweep_work(&self, draws: usize) -> u64 {
        let Problem { class, model, .. } = self.problem;
        if let Some(raters) = model.raters() {
            let (size, entries) =
                (model.estimated(), raters.varying.iter().map(|own| own.1.len()).sum::<usize>());
            let trial = 300 + 3 * size * (size + entries) + size.pow(3) / 40;
            return (class.pairs() * (self.trials() + 8) * trial) as u64;
        }
        let (size, rank, layers) =
            (model.parameters(), model.rank(), 1 + usize::from(!self.combinations.is_empty()));
        let (visit, trial) =
            (30 + size * (8 + size) * rank * layers * layers / 2, 3 * rank * layers);
        let for_draws = (visit + self.trials() * trial) * (3 + draws) / 4;
        (3 * class.pairs() * (100 + self.trials() * 30 * rank + for_draws)) as u64
    }

    /// The same for a schedule. Where tastes vary, each trial multiplies out a block's patterns.
    pub fn work(&self, schedule: Schedule, draws: usize) -> u64 {
        let Problem { class, model, .. } = self.problem;
        let Some(tastes) = model.tastes().filter(|_| model.raters().is_none()) else {
            return self.sweep_work(draws);
        };
        let (size, rank) = (tastes.parameters() as f64, model.rank() as f64);
        let of_block = |&pairs: &usize| {
            let packs =
                (patterns::count(model.rank(), pairs - 1).min(MOST_PATTERNS as f64) / 16.0).ceil();
            let product = rank
                * (size + tastes.sources as f64 + 2.0)
                * schedule.packs as f64
                * (5.5 * packs + 3.0);
            let trial = product + size * size * (0.25 * (rank + 1.0) * packs + 6.0) + 300.0;
            // Opening a block costs some five trials, and a trade opens two.
            pairs as f64 * trial * (14 + self.trials()) as f64
        };
        (class.block_sizes().iter().map(of_block).sum::<f64>() * draws as f64) as u64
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
        let sweep_work = self.work(schedule, draws.count());
        let work = sweep_work.saturating_mul(schedule.sweeps as u64);
        // On a part of the draws, reaching the target would prove nothing. The margin is for the
        // share of each question that the annealer leaves in.
        let is_whole = draws.count() == self.scorer.draws.count() && model.tastes().is_none();
        let target = if is_whole && self.twin.is_none() { 0.999 * self.target } else { 0.0 };
        let (size, levels) = (model.estimated() as f64, self.problem.class.levels());
        let walk = Walk { work, goal: -size * target.ln(), control, is_moot };
        let (run, weight) =
            (Run { setting: self, walk, schedule, sweep_work, start }, size * self.own_share());
        match (model.rank(), model.tastes().is_some(), draws.count()) {
            _ if model.raters().is_some() => {
                run.through::<1>(RaterObjective::new(model, &squared_ranges(model), weight), rng)
            }
            (1, true, _) => run.through::<1>(
                PanelObjective::<1>::new(model, draws, schedule.packs, weight, rng),
                rng,
            ),
            (_, true, _) => run.through::<2>(
                PanelObjective::<2>::new(model, draws, schedule.packs, weight, rng),
                rng,
            ),
            (1, _, 1) => {
                run.through::<1>(LogitObjective::<f64, 1>::new(model, levels, draws, weight), rng)
            }
            (1, _, _) => {
                run.through::<1>(LogitObjective::<Pack, 1>::new(model, levels, draws, weight), rng)
            }
            (_, _, 1) => {
                run.through::<2>(LogitObjective::<f64, 2>::new(model, levels, draws, weight), rng)
            }
            (_, _, _) => {
                run.through::<2>(LogitObjective::<Pack, 2>::new(model, levels, draws, weight), rng)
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
            errors.extend(pack.error.0);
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
    /// Where tastes vary, the packs of points that stand for them.
    pub packs: usize,
}

struct Run<'a> {
    setting: &'a Setting<'a>,
    walk: Walk<'a>,
    schedule: Schedule,
    sweep_work: u64,
    start: Design,
}

impl Run<'_> {
    fn through<const R: usize>(self, objective: impl Objective, rng: &mut Rng) -> (Design, f64) {
        let Self { setting, walk, schedule, sweep_work, start } = self;
        let mut annealer = Annealer::<_, R>::new(setting, start, schedule, objective, sweep_work);
        let mut best = walk.run(&mut annealer, rng);
        if !annealer.has_shown_a_value {
            // Any regular design in balance will now do.
            let work = walk.work + OVERTIME * sweep_work;
            best = Walk { work, goal: -1e300, ..walk }.run(&mut annealer, rng);
        }
        let design =
            if annealer.has_shown_a_value { best } else { annealer.tracked().design().clone() };
        (design, annealer.thermostat.temperature)
    }
}
