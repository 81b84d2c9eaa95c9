//! A class under the rating model: categorical main effects, with an effect for each block.

use std::ops::Deref;

use crate::util::arithmetic::ceil_div;
use crate::{Class, ErrorKind, Result};

/// Only [`crate::Model::main_effects`] issues one, so code that takes it cannot meet another model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MainEffects(Class);

impl Deref for MainEffects {
    type Target = Class;

    fn deref(&self) -> &Class {
        &self.0
    }
}

impl MainEffects {
    pub(super) fn issue(class: Class) -> Self {
        Self(class)
    }

    /// Some of the attributes, or other blocks, under the same model.
    pub fn part(&self, levels: Vec<usize>, block_sizes: Vec<usize>) -> Result<Self> {
        Class::new(levels, block_sizes).map(Self)
    }

    /// The same attributes in other blocks.
    pub fn with_blocks(&self, block_sizes: Vec<usize>) -> Result<Self> {
        self.0.with_blocks(block_sizes).map(Self)
    }

    pub fn parameters(&self) -> usize {
        self.levels().iter().map(|v| v - 1).sum()
    }

    /// The attribute that each parameter belongs to.
    pub fn parameter_owners(&self) -> Vec<usize> {
        self.levels().iter().enumerate().flat_map(|(attribute, v)| vec![attribute; v - 1]).collect()
    }

    /// Each block spends one pair on its own effect; the rest must cover the parameters.
    pub fn is_estimable(&self) -> bool {
        self.pairs() - self.blocks() >= self.parameters()
    }

    pub fn require_estimable(&self) -> Result<()> {
        ErrorKind::TooFewPairs.unless(self.is_estimable(), || {
            let (parameters, blocks) = (self.parameters(), self.blocks());
            let needed = parameters + blocks;
            let mut advice = format!("blocks of {}", ceil_div(needed, blocks));
            if self.largest_block() > 1 {
                let size = self.largest_block();
                advice += &format!(", or {} blocks of {size}", ceil_div(parameters, size - 1));
            }
            format!(
                "`block_sizes` adds up to {}, but at least {needed} pairs are needed: {parameters} \
                 for the attributes' levels and {blocks} for the blocks. Use {advice}.",
                self.pairs()
            )
        })
    }
}
