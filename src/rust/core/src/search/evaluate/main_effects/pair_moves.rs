//! Tabu search over moves of one or two pairs: take the best that does not undo a recent one, even
//! if it loses.
//!
//! A step scores a few thousand moves at O(1) each, and makes one in O((p + rows)·p). `LAYERS` is 1
//! for the determinant and 2 for the trace.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 4, 2], &[9, 9], |objective, rng| {
//!     let mut moves = pair_moves::PairMoves::<1>::new(objective);
//!     moves.refresh(rng);
//!     let before = d_value(moves.tracked().design());
//!     for _ in 0..3 {
//!         moves.scan(rng).map(|step| moves.apply(step, rng));
//!     }
//!     assert!(d_value(moves.tracked().design()) > before);
//! });
//! ```

use super::objective::Objective;
use super::scan_levels::{scan_levels, LevelRules};
use super::scan_pairs::{scan_exchanges, scan_turns};
use super::tabu::TabuFilter;
use crate::search::budget::update_work;
use crate::search::moves::{Freedom, Move};
use crate::search::tracked::Tracked;
use crate::search::walk::Evaluator;
use crate::Rng;

pub struct PairMoves<'a, const LAYERS: usize> {
    pub(super) objective: Objective<'a>,
    pub(super) tabu: TabuFilter<'a>,
    /// The greatest height, less the price of imbalance, since σ last changed.
    peak: f64,
}

impl<'a, const LAYERS: usize> PairMoves<'a, LAYERS> {
    pub fn new(objective: Objective<'a>) -> Self {
        let Objective { problem, tuning, .. } = objective;
        let mut tabu = TabuFilter::new(problem.space(), tuning.avoids_repeats);
        tabu.forget(objective.state.window.rows.len());
        Self { objective, tabu, peak: f64::MIN }
    }

    fn note_height(&mut self) {
        self.peak =
            self.peak.max(self.objective.inverse.height() - self.objective.imbalance_cost());
    }
}

impl<const LAYERS: usize> Evaluator for PairMoves<'_, LAYERS> {
    type Move = Move;

    fn refresh(&mut self, rng: &mut Rng) -> Option<usize> {
        if self.objective.move_window(rng) {
            self.tabu.forget(self.objective.state.window.rows.len());
        }
        let shift = self.objective.shift;
        let steps = self.objective.invert(rng)?;
        if shift != self.objective.shift {
            self.peak = f64::MIN;
        }
        self.note_height();
        Some(steps)
    }

    fn scan(&mut self, rng: &mut Rng) -> Option<Move> {
        let (Objective { problem, tuning, state, inverse, .. }, tabu) =
            (&self.objective, &mut self.tabu);
        // The margin is for the rounding of single precision.
        let margin = 2e-5 / problem.class.pairs() as f64;
        let below_peak = self.peak - inverse.height() + self.objective.imbalance_cost();
        tabu.begin_step(below_peak.exp_m1() + margin);
        let work = match tuning.freedom {
            Freedom::Levels => {
                let rules = LevelRules {
                    ties: problem.ties,
                    fixed_ties: problem.restrictions.varying_in_all().is_some(),
                    imbalance_price: tuning.imbalance_price,
                };
                scan_levels::<LAYERS>(state, inverse, tabu, rules, rng)
                    + scan_turns::<LAYERS>(state, inverse, tabu)
            }
            Freedom::Blocks { turns } => {
                let turning = if turns { scan_turns::<LAYERS>(state, inverse, tabu) } else { 0 };
                turning + scan_exchanges::<LAYERS>(state, inverse, tabu, rng)
            }
        };
        self.objective.work += work + update_work(&problem.class, problem.criterion) + tabu.work();
        tabu.chosen
    }

    fn apply(&mut self, step: Move, rng: &mut Rng) -> bool {
        let Objective { state, inverse, tuning, .. } = &mut self.objective;
        state.preview(&step, &mut self.tabu.rows);
        let is_made = state.apply(&step, &self.tabu.rows, inverse);
        // A move that was refused becomes tabu too, or it would be chosen again.
        self.tabu.forbid_undoing(&step, tuning.tenure, rng);
        self.note_height();
        is_made
    }

    fn value(&mut self, to_beat: f64) -> Option<f64> {
        self.objective.value(to_beat)
    }

    fn tracked(&mut self) -> &mut Tracked {
        &mut self.objective.state.tracked
    }

    fn work(&self) -> u64 {
        self.objective.work
    }
}
