//! Scoring moves without rescoring the design.

pub mod arrangement;
pub mod general;
pub mod main_effects;

use super::tracked::Tracked;
use crate::Rng;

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
