//! What annealing lowers: one model's error at some draws, with one question open.

use super::difference::Edit;
use crate::model::terms::Entry;
use crate::search::tracked::Tracked;
use crate::{Cell, Rng};

/// Costs and merits are in logarithms of the error, times the objective's weight.
pub trait Objective {
    /// Computes all from scratch; `None` if even the ridge leaves the design singular.
    fn refresh(
        &mut self,
        tracked: &Tracked,
        ridge: &[f64],
        combinations: &[Vec<Entry>],
    ) -> Option<()>;

    fn take_out(&mut self, tracked: &Tracked, row: usize, rng: &mut Rng);

    /// What edits to the open pair cost on top of `price`; `None` if that is above `tolerance`.
    fn trial(&mut self, pair: &[Cell], edits: &[Edit], price: f64, tolerance: f64) -> Option<f64>;

    /// Makes the change of the last trial.
    fn adopt(&mut self);

    fn put_in(&mut self);

    /// Called before and after a row of the design changes, with -1 and 1.
    fn add_to_block_sum(&mut self, _: &Tracked, _row: usize, _sign: f64) {}

    /// Lets two rows trade blocks if that costs at most `tolerance`, and says whether it did.
    fn trade(&mut self, _: &Tracked, _rows: [usize; 2], _tolerance: f64, _: &mut Rng) -> bool {
        false
    }

    /// `None` while the design is singular.
    fn merit(&self) -> Option<f64>;
}
