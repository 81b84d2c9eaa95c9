//! The search under any model: several annealing chains, and the best of their results.
//!
//! It takes a [`Setting`] and an effort. With uncertain priors, each chain anneals on a few draws of
//! its own, the best results are polished on more, and all are scored on every draw. The work grows
//! linearly in the pairs, and in the draws only by that scoring. Its constants were tuned on the
//! problems in `bench/`.
//!
//! ```
//! # use pairblock_core::{search::{chains::Chains, evaluate::general::Setting}, *};
//! let numeric = vec![(0, vec![0.0, 1.0, 2.4, 4.0])];
//! let stated = Specification { numeric, ..Specification::new(Response::Choice) };
//! let model = Model::new(&[4], stated).unwrap().with_prior(Prior::Fixed(vec![1.0])).unwrap();
//! let class = Class::new(vec![4], vec![1]).unwrap();
//! let problem = Problem::new(class, model, Criterion::D, Default::default()).unwrap();
//! let (setting, control) = (Setting::new(&problem), Control::new(1));
//! let best = Chains::new(&setting, 1.0, &control).run(&[], &mut Rng::new(1)).unwrap().unwrap();
//! // One slope is best measured across a gap of 2.4 in utility.
//! assert_eq!(best.design.row(0)[0].levels().iter().sum::<usize>(), 2);
//! ```

use super::evaluate::general::{Schedule, Setting};
use super::multistart::{rank, Finalist, Multistart};
use super::start;
use crate::model::{prior::Draws, score::Scorer};
use crate::{Control, Design, Result, Rng};

/// The shares of uphill moves over a chain, with fixed and with uncertain priors. Above the first a
/// design is still random, and below the last it is frozen.
const ANNEALING: [[f64; 2]; 2] = [[0.04, 0.002], [0.025, 0.0015]];
const POLISHING: [f64; 2] = [0.002, 0.0005];
const POLISHING_SWEEPS: usize = 5;

/// The work for `effort = 1`, with fixed and with uncertain priors. Small problems need fewer
/// sweeps than it buys, and large ones get their least however much that is.
const WORK: [f64; 2] = [6e8, 20e8];
const SWEEPS: [f64; 2] = [120.0, 340.0];

/// Chains run in waves, after each of which the search may stop.
const WAVE: usize = 4;

pub struct Chains<'a> {
    setting: &'a Setting<'a>,
    control: &'a Control,
    count: usize,
    schedule: Schedule,
    draws: usize,
    /// How often the same best error must be found for the search to end early.
    confirmations: usize,
    /// The pairs that each chain deals out anew, if they are given.
    pairs: Option<&'a Design>,
}

impl<'a> Chains<'a> {
    /// Plans the work, and announces it to `control`.
    pub fn new(setting: &'a Setting<'a>, effort: f64, control: &'a Control) -> Self {
        let temperature =
            0.3 * leverage(setting).powf(1.5) / setting.problem.class.attributes() as f64;
        let is_uncertain = setting.scorer.draws.count() > 1;
        let schedule = Schedule {
            temperature,
            uphill: ANNEALING[usize::from(is_uncertain)],
            sweeps: POLISHING_SWEEPS,
            packs: 0,
        };
        let confirmations = 2 + effort.ceil() as usize;
        let mut chains =
            Self { setting, control, count: 0, schedule, draws: 1, confirmations, pairs: None };
        if is_uncertain {
            chains.draws = chains.draws_needed();
        }
        let affordable = WORK[usize::from(is_uncertain)] / setting.sweep_work(chains.draws) as f64;
        let sweeps = affordable.clamp(SWEEPS[0], most_sweeps(setting, chains.draws)) * effort;
        // Rugged problems want more chains and smooth ones longer chains, so both grow alike.
        chains.count = 2 * ((sweeps.sqrt() / 9.0) as usize).max(1);
        chains.schedule.sweeps = (sweeps as usize / chains.count).max(2 * POLISHING_SWEEPS);
        let annealing = setting.sweep_work(chains.draws) as f64
            * (chains.count * chains.schedule.sweeps) as f64;
        let polishing = chains.polishing_draws().map_or(0, |draws| setting.sweep_work(draws));
        control.plan(
            annealing.min(1e18) as u64 + polishing * (chains.finalists() * POLISHING_SWEEPS) as u64,
        );
        chains
    }

    pub fn dealing(self, pairs: &'a Design) -> Self {
        Self { pairs: Some(pairs), ..self }
    }

    /// A chain fits itself to its draws, the more so the more the error varies between them. A
    /// short pilot measures that, and the count keeps the mean's relative error near 1.5%.
    fn draws_needed(&self) -> usize {
        let (all, mut rng) = (&self.setting.scorer.draws, Rng::new(1));
        let pilot = self.start(&mut rng).and_then(|start| {
            let (few, is_moot) = (all.run(32, &mut rng), || self.control.is_cancelled());
            let (design, _) = self.setting.anneal(
                start,
                self.schedule,
                &few,
                &Control::new(1),
                &is_moot,
                &mut rng,
            );
            self.setting.errors(&design, &all.run(256, &mut rng))
        });
        let variation = pilot.map_or(0.0, |errors| {
            let mean = errors.iter().sum::<f64>() / errors.len() as f64;
            errors.iter().map(|error| (error / mean - 1.0).powi(2)).sum::<f64>()
                / errors.len() as f64
        });
        let mut draws = ((4096.0 * variation) as usize).clamp(32, 512).next_power_of_two();
        while draws > 32 && self.setting.sweep_work(draws) as f64 * SWEEPS[0] > 4.0 * WORK[1] {
            draws /= 2;
        }
        if all.count() < 2 * draws {
            all.count()
        } else {
            draws
        }
    }

    fn polishing_draws(&self) -> Option<usize> {
        let all = self.setting.scorer.draws.count();
        (self.draws < all).then(|| all.min(8 * self.draws))
    }

    fn finalists(&self) -> usize {
        if self.count > 8 {
            4
        } else {
            2
        }
    }

    /// `starts` are polished and compete too. `None` if the restrictions leave too few pairs.
    pub fn run(&self, starts: &[Design], rng: &mut Rng) -> Result<Option<Finalist>> {
        let (setting, multistart) = (self.setting, Multistart::new(self.setting, self.control));
        let Some(count) = self.polishing_draws() else {
            return Ok(self.leaders(multistart, starts, rng)?.into_iter().next());
        };
        // A target, or the most that curvature may cost, must be held against the exact error.
        let is_exact =
            setting.target > 0.0 || setting.twin.is_some() || count == setting.scorer.draws.count();
        let rough = Scorer { draws: setting.scorer.draws.run(count, rng), ..setting.scorer };
        let screening =
            if is_exact { multistart } else { Multistart { scorer: &rough, ..multistart } };
        let leaders = self.leaders(screening, starts, rng)?;
        let finalists = if multistart.is_enough(leaders.first()) { 0 } else { self.finalists() };
        let mut best = multistart.wave(leaders.len().min(finalists), rng, |at, rng, is_moot| {
            let start = (leaders[at].design.clone(), leaders[at].temperature);
            multistart.scored(self.polished(start, &rough.draws, is_moot, rng), is_moot)
        })?;
        best.extend(leaders.into_iter().filter(|_| is_exact));
        rank(&mut best);
        Ok(best.into_iter().next())
    }

    /// The best few results of the starts and the chains, in order.
    fn leaders(
        &self,
        multistart: Multistart,
        starts: &[Design],
        rng: &mut Rng,
    ) -> Result<Vec<Finalist>> {
        let (setting, cold) = (self.setting, self.schedule.temperature / 10.0);
        let mut best = multistart.wave(starts.len(), rng, |at, rng, is_moot| {
            let start = Some(starts[at].clone()).filter(|start| multistart.obeys(start))?;
            let draws = setting.scorer.draws.run(self.draws, rng);
            multistart.scored(self.polished((start, cold), &draws, is_moot, rng), is_moot)
        })?;
        let mut left = self.count;
        while left > 0 && !multistart.is_enough(best.first()) && !self.is_confirmed(&best) {
            best.extend(multistart.wave(left.min(WAVE), rng, |_, rng, is_moot| {
                let (draws, start) = (setting.scorer.draws.run(self.draws, rng), self.start(rng)?);
                let end = setting.anneal(start, self.schedule, &draws, self.control, is_moot, rng);
                multistart.scored(end, is_moot)
            })?);
            if best.is_empty() {
                break;
            }
            left -= left.min(WAVE);
            rank(&mut best);
            best.truncate(self.confirmations.clamp(self.finalists(), 64));
        }
        Ok(best)
    }

    fn is_confirmed(&self, best: &[Finalist]) -> bool {
        let confirming = best.get(self.confirmations - 1);
        confirming.is_some_and(|last| (last.objective / best[0].objective - 1.0).abs() < 1e-9)
    }

    fn start(&self, rng: &mut Rng) -> Option<Design> {
        if let Some(pairs) = self.pairs {
            return Some(start::reshuffled(pairs, rng));
        }
        let space = self.setting.problem.space();
        start::repaired(
            start::random_balanced(space.class, rng),
            space,
            !space.restrictions.allow_repeats,
            rng,
        )
    }

    fn polished(
        &self,
        (design, temperature): (Design, f64),
        draws: &Draws,
        is_moot: &dyn Fn() -> bool,
        rng: &mut Rng,
    ) -> (Design, f64) {
        let schedule =
            Schedule { temperature, uphill: POLISHING, sweeps: POLISHING_SWEEPS, packs: 0 };
        self.setting.anneal(design, schedule, draws, self.control, is_moot, rng)
    }
}

/// A question's share of the information, which sets the scale of what one level can gain.
fn leverage(setting: &Setting) -> f64 {
    (setting.problem.model.parameters() as f64 / setting.problem.class.pairs() as f64).min(1.0)
}

/// The sweeps, over all chains, after which more would seldom pay.
fn most_sweeps(setting: &Setting, draws: usize) -> f64 {
    let (rank, leverage) = (setting.problem.model.rank() as f64, leverage(setting));
    // Where no question counts for much, all local optima are about equally good.
    let usual = (leverage / 0.35).powi(2) / rank;
    // Good designs are few and far between with hardly more pairs than parameters, the twin's too,
    // and where the error varies widely between draws.
    let for_twin = setting.twin.as_ref().map_or(0.0, |twin| {
        180.0 * twin.model.parameters() as f64
            / (setting.problem.class.pairs() as f64 * rank).powi(2)
    });
    // Where raters differ each block must be good on its own, and with interactions of three each pair.
    let model = &setting.problem.model;
    let for_model =
        100.0 * f64::from(model.raters().is_some() || model.specification().has_triples());
    let rugged =
        10.0 * (leverage / rank).powi(8) + 3.0 * f64::from(draws >= 256) + for_twin + for_model;
    (SWEEPS[1] * (usual.min(1.0) + rugged)).max(SWEEPS[0])
}
