//! What the prover searches, and the least that the attributes still to come must cost.

use super::extend::MOST_LEVELS;
use crate::certify::closed_form::Bounds;
use crate::util::arithmetic::lcm_of;
use crate::{Criterion, MainEffects, Scope};

/// Beyond these nothing would finish, and whole numbers might overflow.
const MOST_PAIRS: usize = 1000;
const MOST_COLUMNS: usize = 64;
const LARGEST_DENOMINATOR: usize = 1 << 30;

pub struct Space {
    /// Descending, without the blocks of one.
    pub block_sizes: Vec<usize>,
    /// Descending.
    pub levels: Vec<usize>,
    pub criterion: Criterion,
    pub ties: bool,
    /// The least cost of each attribute alone, and of it and all after it. Under E, minus a bound.
    alone: Vec<f64>,
    onwards: Vec<f64>,
}

/// What takes the determinant of an attribute's free columns to that in the simplex coding.
pub fn determinant_scale(levels: usize) -> f64 {
    ((levels - 1) as f64 / 2.0).powi(levels as i32 - 1) * levels as f64
}

impl Space {
    pub fn is_in_reach(class: &MainEffects) -> bool {
        class.levels().iter().all(|&levels| levels <= MOST_LEVELS)
            && class.pairs() <= MOST_PAIRS
            && class.blocks() + class.parameters() <= MOST_COLUMNS
            && lcm_of(class.block_sizes().iter().copied()) <= LARGEST_DENOMINATOR
    }

    /// `None` for a class that is beyond the prover.
    pub fn new(class: &MainEffects, criterion: Criterion, scope: Scope) -> Option<Self> {
        if !Self::is_in_reach(class) {
            return None;
        }
        let mut block_sizes: Vec<usize> =
            class.block_sizes().iter().copied().filter(|&m| m > 1).collect();
        let mut levels = class.levels().to_vec();
        [&mut block_sizes, &mut levels].into_iter().for_each(|list| list.sort_by(|a, b| b.cmp(a)));
        let least_cost = |levels: &[usize]| {
            let part = class.part(levels.to_vec(), block_sizes.clone()).ok()?;
            Some(cost(criterion, part.parameters(), Bounds::new(&part, criterion, scope).value()))
        };
        let alone = levels.chunks(1).map(least_cost).collect::<Option<_>>()?;
        let onwards = (0..levels.len()).map(|k| least_cost(&levels[k..])).collect::<Option<_>>()?;
        // A tie is midway between a pair of levels and its reverse, and a determinant is convex in it.
        let ties = scope != Scope::NoTies && criterion != Criterion::D;
        Some(Self { block_sizes, levels, criterion, ties, alone, onwards })
    }

    /// Takes in a bound on all the attributes of two levels, or on one of more.
    pub fn learn(&mut self, levels: usize, bound: f64) {
        let count = self.levels.len();
        for k in (0..count).rev() {
            if self.levels[k] == levels && levels > 2 {
                self.alone[k] = self.alone[k].max(cost(self.criterion, levels - 1, bound));
            } else if levels == 2 && k == self.levels.partition_point(|&v| v > 2) {
                self.onwards[k] = self.onwards[k].max(cost(self.criterion, count - k, bound));
            }
            let joined = match self.criterion {
                Criterion::E => self.alone[k].max(*self.onwards.get(k + 1).unwrap_or(&f64::MIN)),
                _ => self.alone[k] + self.from(k + 1),
            };
            self.onwards[k] = self.onwards[k].max(joined);
        }
    }

    fn from(&self, attribute: usize) -> f64 {
        self.onwards.get(attribute).copied().unwrap_or(0.0)
    }

    fn parameters(&self) -> usize {
        self.levels.iter().map(|v| v - 1).sum()
    }

    /// The bound that the parts give.
    pub fn bound(&self) -> f64 {
        value(self.criterion, self.parameters(), self.onwards[0])
    }

    /// The value that any attribute with the levels of this one must have alone, in a design that is
    /// to have `wanted`. It must be the first of them.
    pub fn needed_alone(&self, attribute: usize, wanted: f64) -> f64 {
        if self.criterion == Criterion::E {
            return wanted;
        }
        let others = self.alone[..attribute].iter().sum::<f64>() + self.from(attribute + 1);
        let room = cost(self.criterion, self.parameters(), wanted) - others;
        value(self.criterion, self.levels[attribute] - 1, room)
    }

    /// The merit that the best of the next attributes must have, when those before it cost `spent`;
    /// `None` if none can do.
    pub fn needed_next(&self, attribute: usize, spent: f64, wanted: f64) -> Option<f64> {
        if self.criterion == Criterion::E {
            return Some(0.0);
        }
        let (levels, room) =
            (self.levels[attribute], cost(self.criterion, self.parameters(), wanted) - spent);
        let end = self.levels.partition_point(|&v| v >= levels);
        let each = ((room - self.from(end)) / (end - attribute) as f64)
            .min(room - self.from(attribute + 1));
        (room >= self.from(attribute)).then(|| match self.criterion {
            Criterion::D => (-each).exp() / determinant_scale(levels),
            _ => each.recip(),
        })
    }
}

fn cost(criterion: Criterion, parameters: usize, value: f64) -> f64 {
    match criterion {
        Criterion::D => -(parameters as f64) * value.ln(),
        Criterion::E => -value,
        _ => parameters as f64 / value,
    }
}

fn value(criterion: Criterion, parameters: usize, cost: f64) -> f64 {
    match criterion {
        Criterion::D => (-cost / parameters as f64).exp(),
        Criterion::E => -cost,
        _ => parameters as f64 / cost.max(0.0),
    }
}
