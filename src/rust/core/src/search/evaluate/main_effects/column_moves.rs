//! A walk that replaces one two-level column at a time, with the best that a
//! [`ColumnSearch`] finds. A step costs O(rows²).
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[2; 6], &[8, 8], |objective, rng| {
//!     let mut moves = column_moves::ColumnMoves::new(objective);
//!     moves.refresh(rng);
//!     let before = d_value(moves.tracked().design());
//!     for _ in 0..3 {
//!         moves.scan(rng).map(|step| moves.apply(step, rng));
//!     }
//!     assert!(d_value(moves.tracked().design()) > before);
//! });
//! ```

use super::column_form::Column;
use super::column_search::{ColumnSearch, Flips};
use super::objective::Objective;
use crate::search::budget::update_work;
use crate::search::tracked::Tracked;
use crate::search::walk::Evaluator;
use crate::util::arithmetic::ceil_div;
use crate::util::simd::SIMD_WIDTH;
use crate::Rng;

pub struct ColumnMoves<'a> {
    pub(super) objective: Objective<'a>,
    pub(super) search: ColumnSearch,
}

impl<'a> ColumnMoves<'a> {
    pub fn new(objective: Objective<'a>) -> Self {
        Self { objective, search: ColumnSearch::default() }
    }
}

impl Evaluator for ColumnMoves<'_> {
    type Move = Flips;

    fn refresh(&mut self, rng: &mut Rng) -> Option<usize> {
        self.objective.move_window(rng);
        let steps = self.objective.invert(rng)?;
        self.search = ColumnSearch::new(&self.objective.state, &self.objective.inverse);
        Some(steps)
    }

    fn scan(&mut self, rng: &mut Rng) -> Option<Flips> {
        let Objective { state, inverse, tuning, work, .. } = &mut self.objective;
        let (flips, spent) = self.search.run(state, inverse, tuning, rng);
        *work += spent;
        (!flips.points.is_empty()).then_some(flips)
    }

    fn apply(&mut self, flips: Flips, _: &mut Rng) -> bool {
        let Objective { problem, state, inverse, work, .. } = &mut self.objective;
        if !state.flip_column(flips.attribute, &flips.points, inverse) {
            return false;
        }
        self.search.form.replace(&flips.old, &Column::of(state, inverse, flips.attribute));
        let (rows, layers) = (state.window.rows.len(), inverse.layers.len());
        *work += (rows * ceil_div(rows, SIMD_WIDTH) * layers * layers) as u64
            + update_work(&problem.class, problem.criterion);
        true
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
