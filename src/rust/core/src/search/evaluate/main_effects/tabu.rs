//! Picks the best move offered in a step that is neither tabu nor against the rules.
//!
//! It takes each move with its gain. Only one that beats the best so far is checked, in O(attributes).
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 3], &[6], |objective, rng| {
//!     let mut tabu = tabu::TabuFilter::new(objective.problem.space(), false);
//!     let turn = |point| moves::Move { point, partner: None, action: moves::Action::Turn };
//!     tabu.forget(6);
//!     tabu.forbid_undoing(&turn(0), 3, rng);
//!     tabu.begin_step(f64::INFINITY);
//!     tabu.offer(&objective.state, 0.5, || turn(0));
//!     tabu.offer(&objective.state, 0.1, || turn(1));
//!     assert_eq!(tabu.chosen.unwrap().point, 1);
//! });
//! ```

use super::state::State;
use crate::problem::restrictions::Balance;
use crate::problem::Space;
use crate::search::moves::{Action, Move};
use crate::{Cell, Restrictions, Rng};

pub struct TabuFilter<'a> {
    restrictions: &'a Restrictions,
    /// Whether the restrictions can rule out a single pair.
    checks_pairs: bool,
    avoids_repeats: bool,
    balance: Option<Balance>,
    attributes: usize,
    /// The step until which each cell of each point is tabu.
    tabu_until: Vec<u32>,
    now: u32,
    /// A tabu move is allowed if it gains more than this: it would set a new best.
    aspiration: f64,
    /// The gain to beat.
    pub gain: f64,
    pub chosen: Option<Move>,
    checked: u64,
    pub rows: [Vec<Cell>; 2],
}

impl<'a> TabuFilter<'a> {
    pub fn new(Space { class, restrictions, .. }: Space<'a>, avoids_repeats: bool) -> Self {
        let attributes = class.attributes();
        Self {
            restrictions,
            checks_pairs: restrictions.bars_pairs() || !restrictions.allow_repeats,
            avoids_repeats,
            balance: Balance::of(class, restrictions),
            attributes,
            tabu_until: vec![],
            now: 0,
            aspiration: f64::INFINITY,
            gain: f64::NEG_INFINITY,
            chosen: None,
            checked: 0,
            rows: [vec![Cell::default(); attributes], vec![Cell::default(); attributes]],
        }
    }

    pub fn forget(&mut self, points: usize) {
        self.tabu_until = vec![0; points * self.attributes];
        self.now = 0;
    }

    pub fn begin_step(&mut self, aspiration: f64) {
        self.now = self.now.wrapping_add(1);
        (self.aspiration, self.gain, self.chosen, self.checked) = (aspiration, f64::MIN, None, 0);
    }

    /// The work spent in this step on checking moves against the rules.
    pub fn work(&self) -> u64 {
        self.checked * (20 + 4 * self.attributes + 4 * self.restrictions.exclude.len()) as u64
    }

    /// The cells that a move makes tabu. A move of whole pairs uses a pair's first cell as its mark.
    fn cells(&self, step: &Move) -> impl Iterator<Item = usize> {
        let marked = match step.action {
            Action::Rewrite([first, second]) => [first.attribute, second.attribute],
            Action::Turn | Action::Exchange => [0, 0],
        };
        let width = self.attributes;
        step.points().flat_map(move |point| marked.map(|attribute| point * width + attribute))
    }

    pub fn forbid_undoing(&mut self, step: &Move, tenure: usize, rng: &mut Rng) {
        for cell in self.cells(step) {
            self.tabu_until[cell] = self.now.wrapping_add((2 + rng.below(tenure)) as u32);
        }
    }

    #[inline(always)]
    pub fn offer(&mut self, state: &State, gain: f64, step: impl FnOnce() -> Move) {
        if gain > self.gain {
            self.consider(state, gain, step());
        }
    }

    #[inline(never)]
    fn consider(&mut self, state: &State, gain: f64, step: Move) {
        if gain <= self.aspiration && self.cells(&step).any(|cell| self.tabu_until[cell] > self.now)
        {
            return;
        }
        // Only a move that gains nothing can be a mere reordering.
        let may_be_idle = gain.abs() < 1e-6;
        if self.checks_pairs || self.avoids_repeats || self.balance.is_some() || may_be_idle {
            self.checked += 1;
            state.preview(&step, &mut self.rows);
            if !self.admits(state, &step) {
                return;
            }
        }
        (self.gain, self.chosen) = (gain, Some(step));
    }

    fn admits(&self, state: &State, step: &Move) -> bool {
        let reorders = matches!(step.action, Action::Rewrite(_))
            && step.partner.is_some_and(|partner| state.pair(partner) == self.rows[0]);
        let obeys = || step.points().zip(&self.rows).all(|(_, row)| self.restrictions.allows(row));
        let keeps = |balance: &Balance| {
            let rows = step.points().map(|point| state.window.rows[point]);
            state
                .tracked
                .keeps(balance, &rows.zip(self.rows.iter().map(|row| &row[..])).collect::<Vec<_>>())
        };
        !reorders
            && state.pair(step.point) != self.rows[0]
            && (!self.checks_pairs || obeys())
            && self.balance.as_ref().map_or(true, keeps)
            && (!self.avoids_repeats
                || state.repeats_after(step, &self.rows) <= state.tracked.repeats().count())
    }
}
