//! The search where tastes vary: chains anneal on a few points of their own, and the best of them
//! go on with more, as a chain fits itself to its points.
//!
//! It takes a design to start from, such as the best for the plain logit, which competes too. Its
//! constants were tuned on the problems in `bench/`.
//!
//! ```
//! # use pairblock_core::{search::{evaluate::general::Setting, multistart::Multistart, start}, *};
//! let model = Model::new(&[2; 2], Specification::new(Response::Choice)).unwrap();
//! let model = model.with_tastes(&Matrix::identity(2, 2), 1.0).unwrap();
//! let class = Class::two_level(2, vec![3, 3]).unwrap();
//! let problem = Problem::new(class, model, Criterion::D, Default::default()).unwrap();
//! let (setting, control, rng) = (&Setting::new(&problem), &Control::new(1), &mut Rng::new(1));
//! let start = start::random_balanced(&problem.class, rng);
//! let before = model::score::d_error(&problem.model, &start);
//! assert!(Multistart::new(setting, control).in_stages(&start, 0.1, rng).unwrap().unwrap().error < before);
//! ```

use super::evaluate::general::Schedule;
use super::multistart::{rank, Finalist, Multistart};
use crate::{Design, Result, Rng};

/// The work for `effort = 1` with fixed priors, unless so many sweeps take less.
const WORK: f64 = 4e9;
const MOST_SWEEPS: f64 = 1200.0;

/// The draws from uncertain priors that a chain of the first stage has.
const DRAWS: usize = 8;

const STAGES: [Stage; 3] = [
    Stage { chains: 6, fineness: 1, uphill: [0.04, 0.004], share_of_work: 0.55 },
    Stage { chains: 2, fineness: 4, uphill: [0.01, 0.002], share_of_work: 0.3 },
    Stage { chains: 2, fineness: 16, uphill: [0.001, 0.0005], share_of_work: 0.15 },
];

struct Stage {
    chains: usize,
    /// Its points times its draws from the priors, as a multiple of the first stage's.
    fineness: usize,
    uphill: [f64; 2],
    share_of_work: f64,
}

impl Multistart<'_> {
    pub fn in_stages(self, start: &Design, effort: f64, rng: &mut Rng) -> Result<Option<Finalist>> {
        let Self { setting, control, .. } = self;
        let (class, model) = (&setting.problem.class, &setting.problem.model);
        let sources = model.tastes().map_or(1, |tastes| tastes.sources);
        let packs = ((sources * sources) as f64 / 6.0).max(2.0).log2().round().exp2() as usize;
        let leverage = (model.estimated() as f64 / class.pairs() as f64).min(1.0);
        let first = Schedule {
            temperature: 0.1 * leverage / class.attributes() as f64,
            uphill: [0.0; 2],
            sweeps: 1,
            packs,
        };
        let draws = setting.scorer.draws.count().min(DRAWS);
        let sweep_work = setting.work(first, draws) as f64;
        let work = effort * (MOST_SWEEPS * sweep_work).min(WORK * (draws as f64).sqrt());
        control.plan(work as u64);
        let mut best = self.wave(1, rng, |_, _, is_moot| {
            self.scored((start.clone(), first.temperature), is_moot)
        })?;
        let mut leaders = vec![(start.clone(), first.temperature)];
        for (number, stage) in STAGES.iter().enumerate() {
            let more_draws = if draws > 1 { 1 << number } else { 1 };
            let (packs, draws) = (
                packs * stage.fineness / more_draws,
                setting.scorer.draws.count().min(draws * more_draws),
            );
            let sweeps = work * stage.share_of_work
                / setting.work(Schedule { packs, ..first }, draws) as f64;
            if self.is_enough(best.first()) || (number > 0 && sweeps < 2.0) {
                break;
            }
            // Where work is short, fewer chains get enough of it to cool down.
            let chains = 2 * ((sweeps / 40.0) as usize).clamp(1, stage.chains / 2);
            let sweeps = ((sweeps / chains as f64) as usize).max(1);
            let uphill = stage.uphill.map(|share| share * (sweeps as f64 / 20.0).min(1.0));
            let found = self.wave(chains, rng, |at, rng, is_moot| {
                let (design, temperature) = leaders[at % leaders.len()].clone();
                let schedule = Schedule {
                    temperature: temperature * uphill[0] / stage.uphill[0],
                    uphill,
                    sweeps,
                    packs,
                };
                let draws = setting.scorer.draws.run(draws, rng);
                self.scored(
                    setting.anneal(design, schedule, &draws, control, is_moot, rng),
                    is_moot,
                )
            })?;
            best.extend(found);
            rank(&mut best);
            if !best.is_empty() {
                leaders = best.iter().map(|own| (own.design.clone(), own.temperature)).collect();
            }
        }
        Ok(best.into_iter().next())
    }
}
