//! The level shown in a tie carries no information, so it is free to serve the respondent.

use std::collections::HashMap;

use crate::problem::diagnostics::level_counts;
use crate::problem::repeats::{joined, pair_key, profile_keys, toggled};
use crate::problem::restrictions::shows;
use crate::{Cell, Design, Restrictions};

/// Rechooses each tie's level: first not to repeat a pair, then to be the rarest in its block.
pub fn balance_ties(design: &mut Design, restrictions: &Restrictions) {
    let class = design.class().clone();
    for block in 0..class.blocks() {
        let mut counts: Vec<Vec<usize>> =
            (0..class.attributes()).map(|k| level_counts(design, block, k)).collect();
        let mut shown: HashMap<u64, usize> = HashMap::new();
        class.rows(block).for_each(|row| *shown.entry(pair_key(design.row(row))).or_default() += 1);
        // A second pass mends choices that the first made on counts which then changed.
        for row in class.rows(block).chain(class.rows(block)) {
            let pair = design.row_mut(row);
            let mut keys = profile_keys(pair);
            shown.entry(joined(keys)).and_modify(|times| *times -= 1);
            for (attribute, counts) in counts.iter_mut().enumerate() {
                if !pair[attribute].is_tie() {
                    continue;
                }
                let old = pair[attribute].first;
                counts[usize::from(old)] -= 2;
                let others = toggled(keys, attribute, pair[attribute]);
                let keys_with =
                    |level: u8| toggled(others, attribute, Cell { first: level, second: level });
                let options = (0..counts.len() as u8).filter(|&level| {
                    pair[attribute] = Cell { first: level, second: level };
                    !restrictions.exclude.iter().any(|combination| shows(pair, combination))
                });
                let repeats = |level: u8| {
                    shown.get(&joined(keys_with(level))).is_some_and(|&times| times > 0)
                };
                let new = options
                    .min_by_key(|&level| (repeats(level), counts[usize::from(level)], level != old))
                    .unwrap_or(old);
                keys = keys_with(new);
                pair[attribute] = Cell { first: new, second: new };
                counts[usize::from(new)] += 2;
            }
            *shown.entry(joined(keys)).or_default() += 1;
        }
    }
}
