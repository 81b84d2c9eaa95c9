//! The best design that a walk has passed through.

use super::evaluate::main_effects::state::State;
use crate::Design;

/// Merits this close are equal; rounding in the updates stays well below it.
pub const SAME_MERIT: f64 = 1e-11;

pub struct BestSeen {
    pub design: Design,
    /// p times the logarithm of the criterion's value, less the price of imbalance.
    pub merit: f64,
    pub repeats: usize,
    /// The rows moved since, so that a new best need not copy a large design.
    moved: Vec<usize>,
    is_moved: Vec<bool>,
}

impl BestSeen {
    pub fn new(design: Design) -> Self {
        let is_moved = vec![false; design.class().pairs()];
        Self { design, merit: f64::MIN, repeats: usize::MAX, moved: vec![], is_moved }
    }

    pub fn note_moved(&mut self, row: usize) {
        if !std::mem::replace(&mut self.is_moved[row], true) {
            self.moved.push(row);
        }
    }

    /// The merit that the state must exceed: an equal will do if it repeats fewer pairs.
    pub fn to_beat(&self, state: &State) -> f64 {
        self.merit + if state.repeats < self.repeats { -SAME_MERIT } else { SAME_MERIT }
    }

    pub fn replace(&mut self, state: &State, merit: f64) {
        (self.merit, self.repeats) = (merit, state.repeats);
        for row in self.moved.drain(..) {
            self.design.row_mut(row).copy_from_slice(state.design.row(row));
            self.is_moved[row] = false;
        }
    }
}
