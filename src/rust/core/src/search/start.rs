//! Designs for a walk to start from.

use std::collections::HashSet;

use super::keys::pair_key;
use super::sampler::Sampler;
use crate::contest::Contest;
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
    contest: &Contest,
    avoid_repeats: bool,
    rng: &mut Rng,
) -> Option<Design> {
    let (class, restrictions) = (&contest.class, &contest.restrictions);
    let mut sampler = Sampler::new(contest);
    let nothing = HashSet::new();
    for block in 0..class.blocks() {
        let (mut taken, mut avoiding) = (HashSet::new(), avoid_repeats);
        for row in class.rows(block) {
            let is_allowed = restrictions.allows(design.row(row));
            let mut is_done = is_allowed;
            if avoiding && (!is_allowed || taken.contains(&pair_key(design.row(row)))) {
                match sampler.draw(&taken, rng) {
                    Some(pair) => {
                        design.row_mut(row).copy_from_slice(pair);
                        is_done = true;
                    }
                    None if restrictions.forbid_repeats => return None,
                    None => avoiding = false,
                }
            }
            if !is_done {
                design.row_mut(row).copy_from_slice(sampler.draw(&nothing, rng)?);
            }
            if avoiding {
                taken.insert(pair_key(design.row(row)));
            }
        }
    }
    Some(design)
}

/// The same pairs dealt to the blocks at random.
pub fn reshuffled(design: &Design, rng: &mut Rng) -> Design {
    let order = rng.permutation(design.class().pairs());
    Design::from_fn(design.class(), |row, attribute| design.row(order[row])[attribute])
}
