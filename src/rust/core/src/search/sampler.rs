//! Draws a random pair that obeys the restrictions, by backtracking over the attributes.
//!
//! It takes the restrictions and the pairs to avoid. A draw costs O(attributes) if few pairs are
//! barred, and never more than a fixed number of steps.
//!
//! ```
//! # use pairblock_core::{example::*, search::*, *};
//! let restrictions = Restrictions { exclude: vec![vec![(0, 0)]], ..Default::default() };
//! let problem = problem(&[2, 3], &[6]).with_restrictions(restrictions);
//! let mut sampler = sampler::Sampler::new(problem.space());
//! assert_eq!(sampler.draw(&Default::default(), &mut Rng::new(1)).unwrap()[0], Cell::new(1, 1));
//! ```

use crate::problem::restrictions::Condition;
use crate::problem::Space;
use crate::repeats::{Fingerprint, Repeats};
use crate::{Cell, Rng};

/// Fresh orders of the attributes to try before giving up. A bad order can thrash, and restarts
/// cure that sooner than more patience does.
const ATTEMPTS: usize = 6;

pub struct Sampler<'a> {
    space: Space<'a>,
    /// The conditions that involve each attribute, each with all that it involves.
    conditions: Vec<Vec<(Condition<'a>, Vec<usize>)>>,
    order: Vec<usize>,
    is_set: Vec<bool>,
    pair: Vec<Cell>,
    patience: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(space: Space<'a>) -> Self {
        let attributes = space.class.attributes();
        let mut conditions = vec![vec![]; attributes];
        for condition in space.restrictions.conditions() {
            let involved = condition.attributes();
            involved.iter().for_each(|&k| conditions[k].push((condition, involved.clone())));
        }
        let (is_set, pair) = (vec![false; attributes], vec![Cell::default(); attributes]);
        Self { space, conditions, order: vec![], is_set, pair, patience: 0 }
    }

    /// A pair that the one block of `taken` does not show. In a small class `None` means that there is none.
    pub fn draw(&mut self, taken: &Repeats, rng: &mut Rng) -> Option<&[Cell]> {
        let levels = self.space.class.levels();
        for _ in 0..ATTEMPTS {
            self.order = self.linked_order(rng);
            self.is_set.fill(false);
            self.patience =
                20_000 + 8 * levels.iter().map(|v| v * v).sum::<usize>() + 64 * taken.distinct();
            if self.extend(0, 0, taken, rng) {
                return Some(&self.pair);
            }
            if self.patience > 0 {
                return None;
            }
        }
        None
    }

    /// A random order in which restricted attributes come first, each soon after one that a rule
    /// links it to, so that a dead end shows early.
    fn linked_order(&self, rng: &mut Rng) -> Vec<usize> {
        let mut roots = rng.permutation(self.pair.len());
        roots.sort_by_key(|&k| self.conditions[k].is_empty());
        let (mut order, mut is_listed, mut visited) = (vec![], vec![false; roots.len()], 0);
        for root in roots {
            let mut linked = vec![root];
            loop {
                rng.shuffle(&mut linked);
                order.extend(
                    linked.into_iter().filter(|&k| !std::mem::replace(&mut is_listed[k], true)),
                );
                let Some(&next) = order.get(visited) else { break };
                visited += 1;
                linked = self.conditions[next].iter().flat_map(|(_, all)| all.clone()).collect();
            }
        }
        order
    }

    fn extend(&mut self, depth: usize, varying: usize, taken: &Repeats, rng: &mut Rng) -> bool {
        let Some(&attribute) = self.order.get(depth) else {
            return self.pair.iter().any(|cell| !cell.is_tie())
                && (taken.distinct() == 0 || !taken.contains((0, Fingerprint::of(&self.pair))));
        };
        let levels = self.space.class.levels()[attribute];
        let is_counted = self.space.restrictions.counts_as_varying(attribute);
        self.is_set[attribute] = true;
        for tie in self.tie_options(depth, varying, rng).into_iter().flatten() {
            let count = if tie { levels } else { levels * (levels - 1) };
            let start = rng.below(count);
            for index in (start..count).chain(0..start) {
                if self.patience == 0 {
                    return false;
                }
                self.patience -= 1;
                let shift = if tie { 0 } else { 1 + index / levels };
                self.pair[attribute] = Cell::new(index % levels, (index + shift) % levels);
                if self.is_consistent(attribute)
                    && self.extend(depth + 1, varying + usize::from(!tie && is_counted), taken, rng)
                {
                    return true;
                }
            }
        }
        self.is_set[attribute] = false;
        false
    }

    /// Whether to tie the next attribute: the options, in the order to try them.
    fn tie_options(&self, depth: usize, varying: usize, rng: &mut Rng) -> [Option<bool>; 2] {
        let restrictions = self.space.restrictions;
        let left = match &restrictions.varying_among[..] {
            [] => self.order.len() - depth,
            some => self.order[depth..].iter().filter(|k| some.contains(k)).count(),
        };
        let is_counted =
            !restrictions.n_varying.is_empty() && restrictions.counts_as_varying(self.order[depth]);
        let needs = restrictions.n_varying.iter().filter_map(|wanted| wanted.checked_sub(varying));
        let mut needs = needs.filter(|&needed| is_counted && needed <= left);
        let least = needs.next();
        let tie_first = match least.zip(needs.next_back().or(least)) {
            Some((_, 0)) => return [Some(true), None],
            Some((least, _)) if least == left => return [Some(false), None],
            Some((least, most)) => rng.below(left) >= (least + most) / 2,
            None if !self.space.ties => return [Some(false), None],
            None => rng.below(5) == 0,
        };
        [Some(tie_first), Some(!tie_first)]
    }

    /// Checks the rules that the attribute just set has completed.
    fn is_consistent(&self, attribute: usize) -> bool {
        self.conditions[attribute].iter().all(|(condition, involved)| {
            !involved.iter().all(|&k| self.is_set[k]) || condition.holds(&self.pair)
        })
    }
}
