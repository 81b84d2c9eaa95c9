//! A design in the middle of a search, with the counts that every model's moves need. All changes
//! go through [`Tracked::set_cells`], which costs O(1) for each cell changed.

use crate::problem::restrictions::Balance;
use crate::repeats::{Fingerprint, Repeats, Showing};
use crate::{Cell, Design};

#[derive(Clone, Debug)]
pub struct Tracked {
    design: Design,
    blocks: Vec<usize>,
    fingerprints: Vec<Fingerprint>,
    repeats: Repeats,
    /// Where each attribute's levels start in a list of all levels, and where the list ends.
    first_level: Vec<usize>,
    /// How often each block shows each level in that list.
    level_counts: Vec<i32>,
    /// The same over all blocks.
    level_totals: Vec<i32>,
    imbalance: i64,
    /// The rows changed since the last copy, so that a copy need not touch a whole large design.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
}

impl Tracked {
    pub fn new(design: Design) -> Self {
        let class = design.class();
        let mut first_level = vec![0];
        for (attribute, levels) in class.levels().iter().enumerate() {
            first_level.push(first_level[attribute] + levels);
        }
        let mut tracked = Self {
            blocks: class.row_blocks().collect(),
            fingerprints: design.rows().map(Fingerprint::of).collect(),
            repeats: Repeats::default(),
            level_counts: vec![0; class.blocks() * first_level[class.attributes()]],
            level_totals: vec![0; first_level[class.attributes()]],
            first_level,
            imbalance: 0,
            changed: vec![],
            is_changed: vec![false; class.pairs()],
            design,
        };
        for row in 0..tracked.blocks.len() {
            tracked.repeats.add(tracked.showing(row));
            for attribute in 0..tracked.design.class().attributes() {
                tracked.count(row, attribute, 1);
            }
        }
        tracked
    }

    #[inline(always)]
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Whether a row's block would repeat more with this pair in its place.
    pub fn adds_a_repeat(&self, row: usize, pair: &[Cell]) -> bool {
        let (old, repeats) = (self.showing(row), self.repeats());
        repeats.count_after([old], [(old.0, Fingerprint::of(pair))]) > repeats.count()
    }

    pub fn repeats(&self) -> &Repeats {
        &self.repeats
    }

    /// The sum of the squared level counts over the blocks.
    pub fn imbalance(&self) -> i64 {
        self.imbalance
    }

    pub fn showing(&self, row: usize) -> Showing {
        (self.blocks[row], self.fingerprints[row])
    }

    /// What a row would show with some cells replaced. A cell that is listed twice counts once.
    pub fn showing_after(&self, row: usize, cells: &[(usize, Cell)]) -> Showing {
        let (block, mut print) = self.showing(row);
        for (at, &(attribute, new)) in cells.iter().enumerate() {
            if cells[..at].iter().all(|&(earlier, _)| earlier != attribute) {
                print = print.replaced(attribute, self.design.row(row)[attribute], new);
            }
        }
        (block, print)
    }

    /// How often a row's block shows each level of an attribute.
    #[inline(always)]
    pub fn level_counts(&self, row: usize, attribute: usize) -> &[i32] {
        let levels = self.design.class().levels()[attribute];
        &self.level_counts[self.counts_start(row, attribute)..][..levels]
    }

    /// How often the whole design shows each level of an attribute.
    pub fn level_totals(&self, attribute: usize) -> &[i32] {
        &self.level_totals[self.first_level[attribute]..self.first_level[attribute + 1]]
    }

    /// Whether the attributes and blocks that change would be in balance with these rows replaced.
    pub fn keeps(&self, balance: &Balance, pairs: &[(usize, &[Cell])]) -> bool {
        let is_changed =
            |&k: &usize| pairs.iter().any(|&(row, pair)| self.design.row(row)[k] != pair[k]);
        (0..self.design.class().attributes()).filter(is_changed).all(|k| {
            let after = |counts: &[i32], level: usize, block: Option<usize>| {
                let within = pairs
                    .iter()
                    .filter(|(row, _)| block.unwrap_or(self.blocks[*row]) == self.blocks[*row]);
                counts[level]
                    + within
                        .map(|&(row, pair)| {
                            pair[k].times(level) - self.design.row(row)[k].times(level)
                        })
                        .sum::<i32>()
            };
            let levels = 0..self.design.class().levels()[k];
            let is_complete = |&(row, _): &(usize, &[Cell])| {
                let (block, counts) = (self.blocks[row], self.level_counts(row, k));
                let shown =
                    levels.clone().filter(|&level| after(counts, level, Some(block)) > 0).count();
                balance.shortfall(k, self.design.class().block_sizes()[block], shown) == 0
            };
            pairs.iter().all(is_complete)
                && levels.clone().all(|level| {
                    balance.excess(k, level, after(self.level_totals(k), level, None)) == 0
                })
        })
    }

    pub fn set_cells(&mut self, row: usize, cells: impl IntoIterator<Item = (usize, Cell)>) {
        self.repeats.remove(self.showing(row));
        for (attribute, new) in cells {
            let old = self.design.row(row)[attribute];
            if old != new {
                self.count(row, attribute, -1);
                self.design.row_mut(row)[attribute] = new;
                self.count(row, attribute, 1);
                self.fingerprints[row] = self.fingerprints[row].replaced(attribute, old, new);
            }
        }
        self.repeats.add(self.showing(row));
        if !std::mem::replace(&mut self.is_changed[row], true) {
            self.changed.push(row);
        }
    }

    pub fn set_pair(&mut self, row: usize, pair: &[Cell]) {
        self.set_cells(row, pair.iter().copied().enumerate());
    }

    /// Brings up to date a copy that was equal to the design when this was last called.
    pub fn update_copy(&mut self, copy: &mut Design) {
        for row in self.changed.drain(..) {
            copy.row_mut(row).copy_from_slice(self.design.row(row));
            self.is_changed[row] = false;
        }
    }

    #[inline(always)]
    fn counts_start(&self, row: usize, attribute: usize) -> usize {
        let all_levels = self.first_level[self.first_level.len() - 1];
        self.blocks[row] * all_levels + self.first_level[attribute]
    }

    fn count(&mut self, row: usize, attribute: usize, step: i32) {
        let start = self.counts_start(row, attribute);
        for level in self.design.row(row)[attribute].levels() {
            self.imbalance += i64::from(2 * self.level_counts[start + level] * step + 1);
            self.level_counts[start + level] += step;
            self.level_totals[self.first_level[attribute] + level] += step;
        }
    }
}
