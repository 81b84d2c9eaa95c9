//! What is asked for: the levels of each attribute and the size of each block.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{limits, ErrorKind, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    levels: Vec<usize>,
    block_sizes: Vec<usize>,
    block_starts: Vec<usize>,
}

impl Class {
    /// A class within the limits. It need not be estimable, as imported designs may not be.
    pub fn new(levels: Vec<usize>, block_sizes: Vec<usize>) -> Result<Self> {
        ErrorKind::Argument.unless(!levels.is_empty() && levels.iter().all(|&v| v >= 2), || {
            "A design needs at least one attribute, each with two or more levels.".into()
        })?;
        ErrorKind::Argument.unless(!block_sizes.is_empty() && !block_sizes.contains(&0), || {
            "A design needs at least one block, each with one or more pairs.".into()
        })?;
        limits::ATTRIBUTES.check(levels.len())?;
        let limit = if levels.len() == 1 { limits::ITEMS } else { limits::LEVELS };
        levels.iter().try_for_each(|&v| limit.check(v))?;
        limits::PAIRS.check(block_sizes.iter().fold(0, |sum, &m| m.saturating_add(sum)))?;
        let mut block_starts = vec![0];
        for (block, size) in block_sizes.iter().enumerate() {
            block_starts.push(block_starts[block] + size);
        }
        Ok(Self { levels, block_sizes, block_starts })
    }

    pub fn two_level(attributes: usize, block_sizes: Vec<usize>) -> Result<Self> {
        limits::ATTRIBUTES.check(attributes)?;
        Self::new(vec![2; attributes], block_sizes)
    }

    /// The same attributes in other blocks.
    pub fn with_blocks(&self, block_sizes: Vec<usize>) -> Result<Self> {
        Self::new(self.levels.clone(), block_sizes)
    }

    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    pub fn block_sizes(&self) -> &[usize] {
        &self.block_sizes
    }

    pub fn attributes(&self) -> usize {
        self.levels.len()
    }

    pub fn blocks(&self) -> usize {
        self.block_sizes.len()
    }

    pub fn pairs(&self) -> usize {
        self.block_starts[self.blocks()]
    }

    /// Whether a lone attribute has more levels than an attribute may, so that only its graph is known.
    pub fn has_many_items(&self) -> bool {
        self.levels[0] > limits::LEVELS.most
    }

    pub fn is_two_level(&self) -> bool {
        self.levels.iter().all(|&v| v == 2)
    }

    /// The rows of the pairs in a block.
    pub fn rows(&self, block: usize) -> Range<usize> {
        self.block_starts[block]..self.block_starts[block + 1]
    }

    /// The block of each pair in turn.
    pub fn row_blocks(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.blocks()).flat_map(|block| self.rows(block).map(move |_| block))
    }

    pub fn largest_block(&self) -> usize {
        self.block_sizes.iter().copied().max().unwrap_or(0)
    }

    /// The blocks of each size, by ascending size.
    pub fn blocks_by_size(&self) -> BTreeMap<usize, Vec<usize>> {
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (block, &size) in self.block_sizes.iter().enumerate() {
            groups.entry(size).or_default().push(block);
        }
        groups
    }

    pub fn odd_blocks(&self) -> Vec<usize> {
        (0..self.blocks()).filter(|&block| self.block_sizes[block] % 2 == 1).collect()
    }

    /// How many distinct pairs differ in every attribute, saturating at `usize::MAX / 2`.
    pub fn pairs_without_ties(&self) -> usize {
        self.levels.iter().fold(1, |count: usize, v| count.saturating_mul(v * (v - 1))) / 2
    }
}
