//! The best design that a walk has passed through.

use super::tracked::Tracked;
use crate::Design;

/// Merits this close are equal; rounding in the updates stays well below it.
pub const SAME_MERIT: f64 = 1e-11;

pub struct BestSeen {
    pub design: Design,
    /// p times the logarithm of the criterion's value, less the price of imbalance.
    pub merit: f64,
    repeats: usize,
}

impl BestSeen {
    pub fn new(start: Design) -> Self {
        Self { design: start, merit: f64::MIN, repeats: usize::MAX }
    }

    /// The merit that a design must exceed: an equal will do if it repeats fewer pairs.
    pub fn to_beat(&self, tracked: &Tracked) -> f64 {
        self.merit + if tracked.repeats().count() < self.repeats { -SAME_MERIT } else { SAME_MERIT }
    }

    pub fn replace(&mut self, tracked: &mut Tracked, merit: f64) {
        (self.merit, self.repeats) = (merit, tracked.repeats().count());
        tracked.update_copy(&mut self.design);
    }
}
