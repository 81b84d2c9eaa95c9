//! Counts the pairs that a block shows again, for the search and for the finished design alike.
//!
//! A pair is known by a 64-bit Zobrist fingerprint, so a change of level and a look-up cost O(1).
//! A collision can only report a repeat that is none, and its chance is below 1e-9 in the largest
//! block allowed.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::{Cell, Class, Design, Rng};

/// The hashes of a pair's two profiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint([u64; 2]);

impl Fingerprint {
    pub fn of(pair: &[Cell]) -> Self {
        pair.iter().enumerate().fold(Self::default(), |print, (k, &cell)| print.toggled(k, cell))
    }

    /// Adds a cell, or takes it out again.
    pub fn toggled(self, attribute: usize, cell: Cell) -> Self {
        let hash = |level: u16| Rng::new((attribute as u64) << 8 | u64::from(level)).bits();
        Self([self.0[0] ^ hash(cell.first), self.0[1] ^ hash(cell.second)])
    }

    pub fn replaced(self, attribute: usize, old: Cell, new: Cell) -> Self {
        self.toggled(attribute, old).toggled(attribute, new)
    }

    pub fn turned(self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    /// The same whichever alternative comes first.
    pub fn unordered(self) -> u64 {
        Rng::new(self.0[0]).bits().wrapping_add(Rng::new(self.0[1]).bits())
    }
}

/// A block, and a pair that it shows.
pub type Showing = (usize, Fingerprint);

/// How often each block shows each pair, in either order.
///
/// ```
/// use pairblock_core::repeats::{Fingerprint, Repeats};
/// use pairblock_core::Cell;
/// let pair = Fingerprint::of(&[Cell::new(0, 1), Cell::new(2, 0)]);
/// let mut repeats = Repeats::default();
/// assert!(!repeats.add((0, pair)) && !repeats.add((1, pair)));
/// assert!(repeats.add((0, pair.turned())));
/// assert_eq!(repeats.count(), 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Repeats {
    shown: HashMap<u64, usize, BuildHasherDefault<AlreadyHashed>>,
    pairs: usize,
}

fn hash((block, pair): Showing) -> u64 {
    pair.unordered() ^ Rng::new(block as u64).bits()
}

impl Repeats {
    pub fn count(&self) -> usize {
        self.pairs - self.distinct()
    }

    pub fn distinct(&self) -> usize {
        self.shown.len()
    }

    pub fn contains(&self, showing: Showing) -> bool {
        self.shown.contains_key(&hash(showing))
    }

    /// Returns whether the block had shown the pair before.
    pub fn add(&mut self, showing: Showing) -> bool {
        let times = self.shown.entry(hash(showing)).or_default();
        (*times, self.pairs) = (*times + 1, self.pairs + 1);
        *times > 1
    }

    pub fn remove(&mut self, showing: Showing) {
        let hash = hash(showing);
        self.pairs -= 1;
        match self.shown.get_mut(&hash) {
            Some(times) if *times > 1 => *times -= 1,
            _ => drop(self.shown.remove(&hash)),
        }
    }

    /// What the count would be if the showings `removed` gave way to `added`.
    pub fn count_after<const N: usize>(&self, removed: [Showing; N], added: [Showing; N]) -> usize {
        let (removed, added) = (removed.map(hash), added.map(hash));
        let among = |hashes: &[u64], hash: u64| hashes.iter().filter(|&&h| h == hash).count();
        let times = |hash: u64| self.shown.get(&hash).copied().unwrap_or(0);
        // The old pairs leave one by one, and then the new ones come.
        let ended =
            (0..N).filter(|&at| times(removed[at]) > 1 + among(&removed[..at], removed[at]));
        let begun = (0..N).filter(|&at| {
            times(added[at]) + among(&added[..at], added[at]) > among(&removed, added[at])
        });
        self.count() + begun.count() - ended.count()
    }
}

/// For each pair, whether its block has already shown it.
pub fn repeated(design: &Design) -> Vec<bool> {
    let mut repeats = Repeats::default();
    let showings = design.class().row_blocks().zip(design.rows().map(Fingerprint::of));
    showings.map(|showing| repeats.add(showing)).collect()
}

pub fn repeats(design: &Design) -> usize {
    repeated(design).into_iter().filter(|&flag| flag).count()
}

/// The repeats that no design without ties can avoid.
pub fn unavoidable_repeats(class: &Class) -> usize {
    let distinct = class.pairs_without_ties();
    class.block_sizes().iter().map(|size| size.saturating_sub(distinct)).sum()
}

#[derive(Clone, Copy, Debug, Default)]
struct AlreadyHashed(u64);

impl Hasher for AlreadyHashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}
