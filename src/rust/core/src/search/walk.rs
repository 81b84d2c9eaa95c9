//! One walk: step from design to design as an evaluator proposes, and keep the best one passed.
//!
//! It takes an [`Evaluator`] that holds the start, the work to spend and the merit at which to stop.
//! It costs that work, and O(1) for each changed cell to keep the best design.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 3], &[6], |objective, rng| {
//!     let (control, is_moot) = (&Control::new(1), &|| false);
//!     let walk = walk::Walk { work: 10_000_000, goal: f64::INFINITY, control, is_moot };
//!     let best = walk.run(&mut pair_moves::PairMoves::<1>::new(objective), rng);
//!     assert!((d_value(&best) - 6.0).abs() < 1e-9);
//! });
//! ```

use super::best_seen::{BestSeen, SAME_MERIT};
use super::tracked::Tracked;
use crate::{Control, Design, Rng};

/// A design under search, with whatever makes its neighbours cheap to score. A walk is compiled
/// for its evaluator, so none of these calls is dynamic.
pub trait Evaluator {
    type Move;

    /// Recomputes from scratch what the updates keep, which sheds their rounding. Returns how many
    /// steps to take before the next time; `None` if the design cannot be scored.
    fn refresh(&mut self, rng: &mut Rng) -> Option<usize>;

    /// Scores some moves, and returns the one to make.
    fn scan(&mut self, rng: &mut Rng) -> Option<Self::Move>;

    /// Returns `false`, and leaves the design as it is, if the result would be too near singular.
    fn apply(&mut self, step: Self::Move, rng: &mut Rng) -> bool;

    /// The design's merit: p times the logarithm of the criterion's value, less any price of
    /// imbalance. It may be `None` if that is at most `to_beat`.
    fn value(&mut self, to_beat: f64) -> Option<f64>;

    fn tracked(&mut self) -> &mut Tracked;

    /// The work done so far; see [`super::budget`].
    fn work(&self) -> u64;
}

#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub work: u64,
    /// The merit at which the walk has nothing more to find.
    pub goal: f64,
    pub control: &'a Control,
    /// Whether nobody waits for the result any more.
    pub is_moot: &'a dyn Fn() -> bool,
}

impl Walk<'_> {
    pub fn run<E: Evaluator>(self, evaluator: &mut E, rng: &mut Rng) -> Design {
        let mut best = BestSeen::new(evaluator.tracked().design().clone());
        let is_over = |evaluator: &E, best: &BestSeen| {
            evaluator.work() >= self.work
                || best.merit >= self.goal - SAME_MERIT
                || (self.is_moot)()
        };
        while !is_over(evaluator, &best) {
            let before = evaluator.work();
            let Some(steps) = evaluator.refresh(rng) else { break };
            observe(evaluator, &mut best);
            for _ in 0..steps {
                if is_over(evaluator, &best) {
                    break;
                }
                if evaluator.scan(rng).is_some_and(|step| evaluator.apply(step, rng)) {
                    observe(evaluator, &mut best);
                }
            }
            self.control.advance(evaluator.work() - before);
        }
        best.design
    }
}

fn observe(evaluator: &mut impl Evaluator, best: &mut BestSeen) {
    let to_beat = best.to_beat(evaluator.tracked());
    if let Some(merit) = evaluator.value(to_beat).filter(|&merit| merit > to_beat) {
        best.replace(evaluator.tracked(), merit);
    }
}
