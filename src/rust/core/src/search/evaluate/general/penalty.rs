//! Steers a walk to balanced designs, through unbalanced ones: an augmented Lagrangian.
//!
//! Each level has a price, which rises while it is shown too often. Counts outside their range also
//! cost a weight times their squared excess, and the weight settles where the walk is in balance
//! about as often as not. A cell's cost takes O(1), after O(levels) for each visit to a pair.
//!
//! ```
//! # use pairblock_core::{problem::restrictions::Balance, search::{evaluate::general::penalty::*, tracked::*}, *};
//! let class = Class::new(vec![3], vec![3]).unwrap();
//! let balance = Balance::of(&class, &Restrictions { balanced: vec![0], ..Default::default() }).unwrap();
//! let tracked = Tracked::new(Design::from_fn(&class, |_, _| Cell::new(0, 1)));
//! let mut penalty = Penalty::new(&balance, &tracked, 1.0);
//! penalty.visit(&tracked, 0);
//! assert!(penalty.cost(&tracked, 0, Cell::new(0, 2)) < penalty.cost(&tracked, 0, Cell::new(0, 1)));
//! ```

use super::difference::Edit;
use crate::problem::restrictions::Balance;
use crate::search::tracked::Tracked;
use crate::Cell;

/// A price moves by this share of the weight for each unit of excess. Larger steps overshoot.
const PRICE_STEP: f64 = 0.1;

/// What multiplies or divides the weight after a sweep.
const WEIGHT_STEP: f64 = 1.1;

/// A level that a block lacks outweighs the two excesses that supplying it may cause.
const SHORTFALL: i32 = 3;

#[derive(Clone, Debug)]
pub struct Penalty<'a> {
    balance: &'a Balance,
    prices: Vec<Vec<f64>>,
    weight: f64,
    row: usize,
    /// For each attribute, the levels that the visited pair's block shows in its other pairs.
    shown: Vec<usize>,
    /// The excesses and shortfalls, added up.
    faults: i64,
    was_balanced: bool,
}

impl<'a> Penalty<'a> {
    pub fn new(balance: &'a Balance, tracked: &Tracked, weight: f64) -> Self {
        let class = tracked.design().class();
        let mut faults = 0;
        for k in 0..class.attributes() {
            let totals = tracked.level_totals(k).iter().enumerate();
            faults += totals
                .map(|(level, &count)| i64::from(balance.excess(k, level, count).abs()))
                .sum::<i64>();
            for (block, &size) in class.block_sizes().iter().enumerate() {
                let counts = tracked.level_counts(class.rows(block).start, k);
                faults += i64::from(SHORTFALL)
                    * balance.shortfall(k, size, counts.iter().filter(|&&count| count > 0).count())
                        as i64;
            }
        }
        let prices = class.levels().iter().map(|&levels| vec![0.0; levels]).collect();
        Self {
            balance,
            prices,
            weight,
            row: 0,
            shown: vec![0; class.attributes()],
            faults,
            was_balanced: false,
        }
    }

    pub fn is_balanced(&self) -> bool {
        self.faults == 0
    }

    pub fn visit(&mut self, tracked: &Tracked, row: usize) {
        self.row = row;
        self.was_balanced |= self.is_balanced();
        for (k, &own) in tracked.design().row(row).iter().enumerate() {
            let counts = tracked.level_counts(row, k).iter().enumerate();
            self.shown[k] = counts.filter(|&(level, &count)| count > own.times(level)).count();
        }
    }

    /// What a cell costs in the visited pair, up to a constant for each attribute.
    #[inline]
    pub fn cost(&self, tracked: &Tracked, attribute: usize, cell: Cell) -> f64 {
        let [first, second] = cell.levels().map(|level| self.prices[attribute][level]);
        first
            + second
            + self.weight
                * f64::from(self.added(tracked, attribute, cell, |excess| excess * excess))
    }

    /// What edits to the visited pair cost.
    #[inline]
    pub fn price(&self, tracked: &Tracked, pair: &[Cell], edits: &[Edit]) -> f64 {
        let change =
            |&(k, cell): &Edit| self.cost(tracked, k, cell) - self.cost(tracked, k, pair[k]);
        edits.iter().map(change).sum()
    }

    /// Notes the pair that is about to take the visited one's place.
    pub fn replace(&mut self, tracked: &Tracked, pair: &[Cell]) {
        for (k, (&old, &new)) in tracked.design().row(self.row).iter().zip(pair).enumerate() {
            if old != new {
                self.faults += i64::from(
                    self.added(tracked, k, new, i32::abs) - self.added(tracked, k, old, i32::abs),
                );
            }
        }
    }

    /// After a sweep. The weight stays above `least`, and only rises if `must_close`.
    pub fn adapt(&mut self, tracked: &Tracked, least: f64, must_close: bool) {
        for (k, prices) in self.prices.iter_mut().enumerate() {
            for (level, (price, &count)) in
                prices.iter_mut().zip(tracked.level_totals(k)).enumerate()
            {
                *price +=
                    PRICE_STEP * self.weight * f64::from(self.balance.excess(k, level, count));
            }
        }
        let step = match std::mem::take(&mut self.was_balanced) {
            true => WEIGHT_STEP.recip(),
            false if must_close => 2.0,
            false => WEIGHT_STEP,
        };
        // No move is worth more than this, so a larger weight would change nothing.
        self.weight = (self.weight * step).max(least).min(100.0);
    }

    /// The faults that a cell adds to the design without the visited pair.
    #[inline(always)]
    fn added(&self, tracked: &Tracked, k: usize, cell: Cell, measure: impl Fn(i32) -> i32) -> i32 {
        let (class, own) = (tracked.design().class(), tracked.design().row(self.row)[k]);
        let (mut faults, mut shown) = (0, self.shown[k]);
        for level in cell.levels().into_iter().skip(usize::from(cell.is_tie())) {
            let without = tracked.level_totals(k)[level] - own.times(level);
            let fault = |count: i32| measure(self.balance.excess(k, level, count));
            faults += fault(without + cell.times(level)) - fault(without);
            shown += usize::from(tracked.level_counts(self.row, k)[level] == own.times(level));
        }
        faults
            + SHORTFALL
                * self.balance.shortfall(k, class.block_sizes()[tracked.showing(self.row).0], shown)
                    as i32
    }
}
