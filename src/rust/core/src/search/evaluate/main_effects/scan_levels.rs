//! Scores changes of level, for any number of levels and with or without ties.
//!
//! It takes the state and its inverse, and offers its moves to a tabu filter. A move costs O(1),
//! after O(p) for each row or pair of rows.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 4], &[7, 7], |at, rng| {
//!     let mut tabu = tabu::TabuFilter::new(at.problem.space(), false);
//!     tabu.forget(14);
//!     tabu.begin_step(f64::INFINITY);
//!     let rules = scan_levels::LevelRules { ties: false, fixed_ties: false, imbalance_price: 0.0 };
//!     scan_levels::scan_levels::<1>(&at.state, &at.inverse, &mut tabu, rules, rng);
//!     assert!(tabu.chosen.is_some() && tabu.gain > 0.0);
//! });
//! ```

use super::contrast::{Contrast, Edge};
use super::inverse::Inverse;
use super::state::State;
use super::tabu::TabuFilter;
use crate::search::moves::{Action, Edit, Move};
use crate::{Cell, Rng};

/// Moves scored in a step before the best is taken. Shorter steps beat a full scan.
const MOVES_PER_STEP: usize = 3000;

#[derive(Clone, Copy)]
pub struct LevelRules {
    pub ties: bool,
    /// Whether each pair must keep its number of ties.
    pub fixed_ties: bool,
    /// The gain given up for each unit of imbalance; 0 with ties, whose levels even things out.
    pub imbalance_price: f64,
}

struct Scan<'a, 'b, const LAYERS: usize> {
    state: &'a State<'a>,
    tabu: &'a mut TabuFilter<'b>,
    contrast: Contrast<'a, LAYERS>,
    rules: LevelRules,
    rng: &'a mut Rng,
    point: usize,
    scored: usize,
}

/// Offers the moves of some rows to `tabu` and returns the work done.
pub fn scan_levels<const LAYERS: usize>(
    state: &State,
    inverse: &Inverse,
    tabu: &mut TabuFilter,
    rules: LevelRules,
    rng: &mut Rng,
) -> u64 {
    let rows: Vec<_> = state
        .window
        .runs
        .iter()
        .flat_map(|run| run.points.clone().map(move |point| (run, point)))
        .collect();
    let enough = MOVES_PER_STEP.max(rows.len() * state.coordinates.width / 8);
    let order = rng.permutation(rows.len());
    let mut scan = Scan::<LAYERS> {
        state,
        tabu,
        contrast: Contrast::new(inverse),
        rules,
        rng,
        point: 0,
        scored: 0,
    };
    for (run, point) in order.into_iter().map(|at| rows[at]) {
        if scan.scored >= enough && scan.tabu.chosen.is_some() {
            break;
        }
        scan.point = point;
        scan.contrast.aim(point, run.mean, run.alpha);
        scan.alone();
        for partner in point + 1..run.points.end {
            scan.contrast.aim(point, partner, 2.0);
            scan.with_partner(partner);
        }
        scan.scored += (run.points.end - point) * (2 + state.coordinates.width / 16);
    }
    (scan.scored * (4 + 4 * LAYERS)) as u64
}

impl<const LAYERS: usize> Scan<'_, '_, LAYERS> {
    /// The two edges that take an attribute of this row to a new cell.
    #[inline(always)]
    fn edges(&self, attribute: usize, old: Cell, new: Cell) -> [Edge; 2] {
        [
            self.state.coordinates.edge(attribute, new),
            self.state.coordinates.edge(attribute, old.reversed()),
        ]
    }

    #[inline(always)]
    fn may_replace(&self, old: Cell, new: Cell) -> bool {
        match (old.is_tie(), new.is_tie()) {
            (false, false) => old != new,
            (true, true) => false,
            _ => self.rules.ties && !self.rules.fixed_ties,
        }
    }

    #[inline(always)]
    fn offer(&mut self, gain: f64, partner: Option<usize>, attribute: usize, cells: [Cell; 2]) {
        self.scored += 1;
        self.tabu.offer(self.state, gain, || Move::edit(self.point, partner, attribute, cells));
    }

    fn alone(&mut self) {
        let (state, price) = (self.state, self.rules.imbalance_price);
        for (k, (&old, &levels)) in
            state.pair(self.point).iter().zip(state.class().levels()).enumerate()
        {
            let counts = state.level_counts(self.point, k);
            if !old.is_tie() {
                let gain = self.contrast.gain(self.edges(k, old, old.reversed()));
                self.offer(gain, None, k, [old.reversed(); 2]);
            }
            for level in 0..levels as u16 {
                let to_first =
                    (Cell { first: level, ..old }, Cell { first: level, second: old.first });
                let to_second =
                    (Cell { second: level, ..old }, Cell { first: old.second, second: level });
                for (new, direction) in [to_first, to_second] {
                    if self.may_replace(old, new) {
                        let gain = self.contrast.gain([state.coordinates.edge(k, direction)]);
                        self.offer(
                            gain - price * added_imbalance(counts, old, new),
                            None,
                            k,
                            [new; 2],
                        );
                    }
                }
            }
        }
        if self.rules.ties {
            (0..(3 * state.pair(self.point).len()).min(48))
                .for_each(|_| self.two_attributes_alone());
        }
    }

    /// A random change of two attributes at once, which gets past what a restriction bars singly.
    fn two_attributes_alone(&mut self) {
        let (state, fixed_ties) = (self.state, self.rules.fixed_ties);
        let pair = state.pair(self.point);
        let Some(attributes) = self
            .pick_two(|k| !fixed_ties || !pair[k].is_tie(), |k| !fixed_ties || pair[k].is_tie())
        else {
            return;
        };
        let edits = attributes.map(|attribute| {
            let (old, levels) = (pair[attribute], state.class().levels()[attribute]);
            let first = self.rng.below(levels);
            let shift = match (fixed_ties, old.is_tie()) {
                (false, _) => self.rng.below(levels),
                (true, true) => 1 + self.rng.below(levels - 1),
                (true, false) => 0,
            };
            let new = Cell::new(first, (first + shift) % levels);
            Edit { attribute, cells: [new; 2] }
        });
        self.offer_two(None, edits);
    }

    fn with_partner(&mut self, partner: usize) {
        let state = self.state;
        let (pair, theirs) = (state.pair(self.point), state.pair(partner));
        for (k, (&own, &other)) in pair.iter().zip(theirs).enumerate() {
            if self.may_replace(own, other) {
                self.offer(
                    self.contrast.gain(self.edges(k, own, other)),
                    Some(partner),
                    k,
                    [other, own],
                );
            }
            if state.class().levels()[k] == 2 || own.is_tie() || other.is_tie() {
                continue;
            }
            self.trade_one_side(partner, k, [own, other]);
            self.replace_shared_level(partner, k, [own, other]);
        }
        if self.rules.ties {
            (0..3).for_each(|_| self.two_attributes_with(partner));
        }
    }

    /// Trading one side's levels keeps the block's sums and counts.
    #[inline(always)]
    fn trade_one_side(&mut self, partner: usize, k: usize, [own, other]: [Cell; 2]) {
        let state = self.state;
        let firsts = (
            [Cell { first: other.first, ..own }, Cell { first: own.first, ..other }],
            [other.first, own.first],
        );
        let seconds = (
            [Cell { second: other.second, ..own }, Cell { second: own.second, ..other }],
            [own.second, other.second],
        );
        for (cells, [first, second]) in [firsts, seconds] {
            if own.first != other.first
                && own.second != other.second
                && !cells[0].is_tie()
                && !cells[1].is_tie()
            {
                self.offer(
                    self.contrast.gain([state.coordinates.edge(k, Cell { first, second })]),
                    Some(partner),
                    k,
                    cells,
                );
            }
        }
    }

    /// Replacing a level that is first in one row and second in the other keeps the block's sums.
    #[inline(always)]
    fn replace_shared_level(&mut self, partner: usize, k: usize, [own, other]: [Cell; 2]) {
        let (state, price) = (self.state, self.rules.imbalance_price);
        let levels = state.class().levels()[k];
        let counts = state.level_counts(self.point, k);
        for sign in [1, -1] {
            let (own, other) = (own.signed(sign), other.signed(sign));
            if own.first != other.second {
                continue;
            }
            for level in (0..levels as u16)
                .filter(|level| ![own.first, own.second, other.first].contains(level))
            {
                let cells = [
                    Cell { first: level, ..own }.signed(sign),
                    Cell { second: level, ..other }.signed(sign),
                ];
                let direction = Cell { first: level, second: own.first }.signed(sign);
                let added = 4 * (counts[usize::from(level)] - counts[usize::from(own.first)]) + 8;
                let gain = self.contrast.gain([state.coordinates.edge(k, direction)])
                    - price * f64::from(added);
                self.offer(gain, Some(partner), k, cells);
            }
        }
    }

    /// Trades two random attributes' cells with the partner.
    fn two_attributes_with(&mut self, partner: usize) {
        let (pair, theirs, fixed_ties) =
            (self.state.pair(self.point), self.state.pair(partner), self.rules.fixed_ties);
        let passes_tie = |from: Cell, to: Cell| {
            if fixed_ties {
                from.is_tie() && !to.is_tie()
            } else {
                from != to
            }
        };
        if let Some(attributes) =
            self.pick_two(|k| passes_tie(pair[k], theirs[k]), |k| passes_tie(theirs[k], pair[k]))
        {
            let edits = attributes
                .map(|attribute| Edit { attribute, cells: [theirs[attribute], pair[attribute]] });
            self.offer_two(Some(partner), edits);
        }
    }

    /// Two different attributes that meet one condition each, sought from random places.
    fn pick_two(
        &mut self,
        first: impl Fn(usize) -> bool,
        second: impl Fn(usize) -> bool,
    ) -> Option<[usize; 2]> {
        let count = self.state.class().attributes();
        self.scored += 2 + count / 8;
        let [from_first, from_second] = [(); 2].map(|()| self.rng.below(count));
        let one = (from_first..count).chain(0..from_first).find(|&k| first(k))?;
        let other = (from_second..count).chain(0..from_second).find(|&k| k != one && second(k))?;
        Some([one, other])
    }

    fn offer_two(&mut self, partner: Option<usize>, edits: [Edit; 2]) {
        let pair = self.state.pair(self.point);
        let is_idle = |old: Cell, new: Cell| old == new || (old.is_tie() && new.is_tie());
        if edits.iter().all(|edit| is_idle(pair[edit.attribute], edit.cells[0])) {
            return;
        }
        let [[a, b], [c, d]] =
            edits.map(|edit| self.edges(edit.attribute, pair[edit.attribute], edit.cells[0]));
        let step = Move { point: self.point, partner, action: Action::Rewrite(edits) };
        self.scored += 3;
        self.tabu.offer(self.state, self.contrast.gain([a, b, c, d]), || step);
    }
}

/// The change in the sum of squared level counts when one of a cell's levels is replaced.
#[inline(always)]
fn added_imbalance(counts: &[i32], old: Cell, new: Cell) -> f64 {
    let count = |level: u16| counts[usize::from(level)];
    f64::from(2 * (count(new.first) + count(new.second) - count(old.first) - count(old.second) + 1))
}
