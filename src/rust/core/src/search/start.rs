//! Designs for a walk to start from.
//!
//! Each takes a class or a design, and costs O(pairs · attributes) and a draw for each pair redrawn.
//!
//! ```
//! # use pairblock_core::{example::*, search::*, *};
//! let design = start::random_balanced(&problem(&[3], &[6, 3]).class, &mut Rng::new(1));
//! assert_eq!(diagnostics::level_counts(&design, 0, 0), [4, 4, 4]);
//! ```

use std::collections::{BTreeMap, BinaryHeap};

use super::sampler::Sampler;
use crate::problem::Space;
use crate::repeats::{Fingerprint, Repeats};
use crate::{Cell, Class, Design, Rng};

/// A random design in which each level is first as often as second, as far as block sizes allow.
pub fn random_balanced(class: &Class, rng: &mut Rng) -> Design {
    let mut design = Design::blank(class);
    for block in 0..class.blocks() {
        for (attribute, &levels) in class.levels().iter().enumerate() {
            for (row, cell) in
                class.rows(block).zip(round_trip(levels, class.rows(block).len(), rng))
            {
                design.row_mut(row)[attribute] = cell;
            }
        }
    }
    design
}

/// The steps, in random order, of a walk that visits the levels evenly and ends where it began.
fn round_trip(levels: usize, steps: usize, rng: &mut Rng) -> Vec<Cell> {
    let mut stops: Vec<usize> = Vec::with_capacity(steps + levels);
    while stops.len() < steps {
        let mut lap = rng.permutation(levels);
        if stops.last() == lap.first() {
            lap.swap(0, 1);
        }
        stops.extend(lap);
    }
    stops.truncate(steps);
    let mut cells: Vec<Cell> = stops.windows(2).map(|step| Cell::new(step[0], step[1])).collect();
    let last = stops[steps - 1];
    cells.push(Cell::new(last, if last == stops[0] { (last + 1) % levels } else { stops[0] }));
    rng.shuffle(&mut cells);
    cells
}

/// The design with a few random cells reversed, to leave the optimum that it sits in.
pub fn kicked(mut design: Design, cells: usize, rng: &mut Rng) -> Design {
    for _ in 0..cells {
        let (row, attribute) =
            (rng.below(design.class().pairs()), rng.below(design.class().attributes()));
        let cell = &mut design.row_mut(row)[attribute];
        *cell = cell.reversed();
    }
    design
}

/// Redraws the pairs that break a restriction, and if asked those that repeat. `None` if the
/// restrictions leave too few pairs.
pub fn repaired(
    mut design: Design,
    space: Space,
    avoid_repeats: bool,
    rng: &mut Rng,
) -> Option<Design> {
    let Space { class, restrictions, .. } = space;
    let mut sampler = Sampler::new(space);
    let nothing = Repeats::default();
    for block in 0..class.blocks() {
        let (mut taken, mut avoiding) = (Repeats::default(), avoid_repeats);
        for row in class.rows(block) {
            let is_allowed = restrictions.allows(design.row(row));
            let mut is_done = is_allowed;
            if avoiding && (!is_allowed || taken.contains((0, Fingerprint::of(design.row(row))))) {
                match sampler.draw(&taken, rng) {
                    Some(pair) => {
                        design.row_mut(row).copy_from_slice(pair);
                        is_done = true;
                    }
                    None if !restrictions.allow_repeats => return None,
                    None => avoiding = false,
                }
            }
            if !is_done {
                // If a draw runs out of patience, an earlier pair will do for a start.
                let drawn = sampler.draw(&nothing, rng).map(<[Cell]>::to_vec);
                let pair =
                    drawn.or_else(|| (row > 0).then(|| design.row(rng.below(row)).to_vec()))?;
                design.row_mut(row).copy_from_slice(&pair);
            }
            if avoiding {
                taken.add((0, Fingerprint::of(design.row(row))));
            }
        }
    }
    Some(design)
}

/// The same pairs dealt to the blocks at random. Copies of a pair go to the blocks with most room,
/// the commonest pair first, which avoids repeats whenever any deal can.
pub fn reshuffled(design: &Design, rng: &mut Rng) -> Design {
    let class = design.class();
    let mut copies: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    design.rows().enumerate().for_each(|(row, pair)| {
        copies.entry(Fingerprint::of(pair).unordered()).or_default().push(row)
    });
    let mut copies: Vec<Vec<usize>> = copies.into_values().collect();
    rng.shuffle(&mut copies);
    copies.sort_by_key(|rows| std::cmp::Reverse(rows.len()));
    let mut rooms: BinaryHeap<_> =
        (0..class.blocks()).map(|block| (class.block_sizes()[block], rng.bits(), block)).collect();
    let mut dealt = Design::blank(class);
    for mut rows in copies {
        rng.shuffle(&mut rows);
        while !rows.is_empty() {
            let roomiest: Vec<_> = std::iter::from_fn(|| rooms.pop()).take(rows.len()).collect();
            for ((room, _, block), row) in
                roomiest.iter().copied().zip(rows.split_off(rows.len() - roomiest.len()))
            {
                dealt.row_mut(class.rows(block).start + room - 1).copy_from_slice(design.row(row));
                rooms.extend((room > 1).then(|| (room - 1, rng.bits(), block)));
            }
        }
    }
    dealt
}
