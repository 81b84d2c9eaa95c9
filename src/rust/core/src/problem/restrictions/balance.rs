//! How often levels must be shown. A level that a restriction bars outright is not counted.

use super::Restrictions;
use crate::problem::diagnostics::level_counts;
use crate::util::arithmetic::ceil_div;
use crate::{Cell, Class, Design};

#[derive(Clone, Debug)]
pub struct Balance {
    is_usable: Vec<Vec<bool>>,
    /// For each balanced attribute, the fewest and most times to show a level.
    ranges: Vec<Option<[i32; 2]>>,
    /// For each attribute, the levels that a block must show if it has the room.
    in_each_block: Vec<usize>,
}

impl Balance {
    /// `None` if the restrictions ask for no balance.
    pub fn of(class: &Class, restrictions: &Restrictions) -> Option<Self> {
        if restrictions.balanced.is_empty() && !restrictions.complete_blocks {
            return None;
        }
        let is_usable: Vec<Vec<bool>> =
            (0..class.attributes()).map(|k| usable_levels(class, k, restrictions)).collect();
        let usable = |k: usize| is_usable[k].iter().filter(|&&flag| flag).count().max(1);
        let range = |k: usize| {
            let shown = 2 * class.pairs();
            let range = [shown / usable(k), ceil_div(shown, usable(k))].map(|times| times as i32);
            restrictions.balanced.contains(&k).then_some(range)
        };
        let in_each_block = |k: usize| if restrictions.complete_blocks { usable(k) } else { 0 };
        Some(Self {
            ranges: (0..class.attributes()).map(range).collect(),
            in_each_block: (0..class.attributes()).map(in_each_block).collect(),
            is_usable,
        })
    }

    /// The fewest and most times that a level may be shown in the whole design, if that is limited.
    #[inline]
    pub fn range(&self, attribute: usize, level: usize) -> Option<[i32; 2]> {
        self.ranges[attribute].filter(|_| self.is_usable[attribute][level])
    }

    /// How far a level's count in the whole design is above its range; negative if below.
    #[inline]
    pub fn excess(&self, attribute: usize, level: usize, count: i32) -> i32 {
        self.range(attribute, level).map_or(0, |[fewest, most]| count - count.clamp(fewest, most))
    }

    /// How many more levels a block of `size` pairs must show than the `shown` that it does.
    #[inline]
    pub fn shortfall(&self, attribute: usize, size: usize, shown: usize) -> usize {
        self.in_each_block[attribute].min(2 * size).saturating_sub(shown)
    }

    pub fn is_met_by(&self, design: &Design) -> bool {
        let class = design.class();
        (0..class.attributes()).all(|k| {
            let mut totals = vec![0; class.levels()[k]];
            let blocks_are_complete = (0..class.blocks()).all(|block| {
                let counts = level_counts(design, block, k);
                totals.iter_mut().zip(&counts).for_each(|(total, &count)| *total += count as i32);
                let shown = counts.iter().filter(|&&count| count > 0).count();
                self.shortfall(k, class.block_sizes()[block], shown) == 0
            });
            blocks_are_complete
                && (0..totals.len()).all(|level| self.excess(k, level, totals[level]) == 0)
        })
    }
}

/// Whether some cell with each level passes the conditions on this attribute alone.
fn usable_levels(class: &Class, attribute: usize, restrictions: &Restrictions) -> Vec<bool> {
    let levels = class.levels()[attribute];
    let own: Vec<_> = restrictions
        .conditions()
        .filter(|condition| condition.attributes().iter().all(|&k| k == attribute))
        .collect();
    let (mut pair, mut is_usable) =
        (vec![Cell::default(); class.attributes()], vec![false; levels]);
    for at in 0..levels * levels {
        pair[attribute] = Cell::new(at / levels, at % levels);
        if own.iter().all(|condition| condition.holds(&pair)) {
            pair[attribute].levels().into_iter().for_each(|level| is_usable[level] = true);
        }
    }
    is_usable
}
