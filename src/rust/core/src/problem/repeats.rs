//! Fingerprints of pairs, for counting repeats without comparing rows. The finished design is
//! checked exactly, so a collision could only cost a move.

use crate::{Cell, Rng};

/// Adds a cell to the keys of the two alternatives, or takes it out again.
pub fn toggled([first, second]: [u64; 2], attribute: usize, cell: Cell) -> [u64; 2] {
    let key = |level: u8| Rng::new((attribute as u64) << 8 | u64::from(level)).bits();
    [first ^ key(cell.first), second ^ key(cell.second)]
}

pub fn profile_keys(pair: &[Cell]) -> [u64; 2] {
    pair.iter().enumerate().fold([0, 0], |keys, (attribute, &cell)| toggled(keys, attribute, cell))
}

/// The same whichever alternative comes first.
pub fn joined([first, second]: [u64; 2]) -> u64 {
    Rng::new(first).bits().wrapping_add(Rng::new(second).bits())
}

pub fn pair_key(pair: &[Cell]) -> u64 {
    joined(profile_keys(pair))
}

/// How a block's repeats change when the keys `removed` give way to `added`.
pub fn change_in_repeats(block: &[u64], removed: &[u64], added: &[u64]) -> isize {
    let count = |keys: &[u64], key: u64| keys.iter().filter(|&&other| other == key).count();
    let mut change = 0;
    // The old keys leave one by one, and then the new ones come.
    for (at, &key) in removed.iter().enumerate() {
        change -= isize::from(count(block, key) > 1 + count(&removed[..at], key));
    }
    for (at, &key) in added.iter().enumerate() {
        change += isize::from(count(block, key) + count(&added[..at], key) > count(removed, key));
    }
    change
}
