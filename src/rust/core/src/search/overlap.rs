//! The level shown in a tie carries no information, so it is free to serve the respondent.
//!
//! It takes a design under main effects, and tests each level of each tie against the restrictions.
//!
//! ```
//! # use pairblock_core::{example::*, search::*, *};
//! let class = problem(&[2, 2], &[2]).class;
//! let design = Design::from_fn(&class, |_, attribute| Cell::new(0, attribute));
//! let balanced = overlap::balance_ties(design, &Default::default());
//! assert_eq!(diagnostics::level_counts(&balanced, 0, 0), [2, 2]);
//! ```

use super::tracked::Tracked;
use crate::{Cell, Design, Restrictions};

/// Rechooses each tie's level: first not to repeat a pair, then to be the rarest in its block.
pub fn balance_ties(design: Design, restrictions: &Restrictions) -> Design {
    let (class, mut tracked) = (design.class().clone(), Tracked::new(design));
    let is_counted = |k: usize| restrictions.complete_blocks || restrictions.balanced.contains(&k);
    for block in 0..class.blocks() {
        // A second pass mends choices that the first made on counts which then changed.
        for row in class.rows(block).chain(class.rows(block)) {
            let mut pair = tracked.design().row(row).to_vec();
            for attribute in 0..pair.len() {
                if pair[attribute].is_tie() && !is_counted(attribute) {
                    pair[attribute] = best_tie(&tracked, row, attribute, &mut pair, restrictions);
                    tracked.set_cells(row, [(attribute, pair[attribute])]);
                }
            }
        }
    }
    tracked.design().clone()
}

fn best_tie(
    tracked: &Tracked,
    row: usize,
    attribute: usize,
    pair: &mut [Cell],
    restrictions: &Restrictions,
) -> Cell {
    let (old, counts) = (pair[attribute], tracked.level_counts(row, attribute));
    let options = (0..counts.len()).map(|level| Cell::new(level, level)).filter(|&tie| {
        pair[attribute] = tie;
        restrictions.conditions().all(|condition| condition.holds(pair))
    });
    let cost = |&tie: &Cell| {
        let showing = tracked.showing_after(row, &[(attribute, tie)]);
        let repeats = tracked.repeats().count_after([tracked.showing(row)], [showing]);
        (repeats, counts[usize::from(tie.first)] - 2 * i32::from(tie == old), tie != old)
    };
    options.min_by_key(cost).unwrap_or(old)
}
