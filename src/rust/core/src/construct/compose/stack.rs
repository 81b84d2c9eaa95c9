//! Stacking: information adds up over blocks. Most blocks of the commonest size are filled with
//! copies of one small design, and the rest are solved as a class of their own.
//!
//! It takes a class and a solver for the two parts, and costs those and O(pairs · attributes).
//!
//! ```
//! # use pairblock_core::{construct::compose::*, example::*, *};
//! let class = problem(&[2; 4], &[4; 100]).class;
//! let mut solve = |part: MainEffects| {
//!     Ok(Some(request(part.levels(), part.block_sizes()).run(&Control::new(1))?.design))
//! };
//! let design = Stack::plan(&class).unwrap().build(&class, true, &mut solve, &mut Rng::new(1));
//! assert!((d_value(&design.unwrap().unwrap()) - 400.0).abs() < 1e-9);
//! ```

use super::Solver;
use crate::util::arithmetic::{ceil_div, lcm_of};
use crate::{Cell, Design, Hadamard, MainEffects, Result, Rng};

/// Smaller classes are better searched whole.
const LEAST_PAIRS: usize = 200;

pub struct Stack {
    tile: MainEffects,
    tiled_blocks: Vec<usize>,
    other_blocks: Vec<usize>,
}

impl Stack {
    pub fn plan(class: &MainEffects) -> Option<Self> {
        let by_size = class.blocks_by_size().into_iter().filter(|&(size, _)| size > 1);
        let (size, blocks) = by_size.max_by_key(|(size, blocks)| size * blocks.len())?;
        let least = class.attributes().max(ceil_div(2 * class.parameters(), size - 1)).max(4);
        // A tile can be exact if each Hadamard row has enough blocks to show all level pairs equally.
        let cycle = lcm_of(class.levels().iter().map(|v| v * (v - 1) / 2));
        let exact = (lcm_of([cycle, size]) / size)
            .saturating_mul(Hadamard::next_order(class.attributes().max(4)));
        let tile_blocks = if exact >= least && exact <= blocks.len() / 2 {
            exact
        } else {
            Hadamard::next_order(least)
        };
        // The rest keeps a tile's worth of blocks, to have room to cancel what is left over.
        let copies = match (
            blocks.len() / tile_blocks,
            class.blocks() % tile_blocks + class.blocks() - blocks.len(),
        ) {
            (copies, 0) => copies,
            (copies, _) => copies.checked_sub(1)?,
        };
        let tiled_blocks = blocks[..copies * tile_blocks].to_vec();
        let other_blocks: Vec<usize> = (0..class.blocks())
            .filter(|block| tiled_blocks.binary_search(block).is_err())
            .collect();
        let is_smaller = copies > 0 && tile_blocks < class.blocks() && class.pairs() > LEAST_PAIRS;
        is_smaller.then_some(Self {
            tile: class.with_blocks(vec![size; tile_blocks]).ok()?,
            tiled_blocks,
            other_blocks,
        })
    }

    /// With `relabel`, each copy renames its levels and its like attributes at random: respondents
    /// see different questions, and the tile's flaws average out.
    pub fn build(
        &self,
        class: &MainEffects,
        relabel: bool,
        solve: Solver,
        rng: &mut Rng,
    ) -> Result<Option<Design>> {
        let (mut design, mut names) = (Design::blank(class), Names::unchanged(class));
        if !self.other_blocks.is_empty() {
            let sizes = self.other_blocks.iter().map(|&block| class.block_sizes()[block]).collect();
            let Some(rest) = solve(class.with_blocks(sizes)?)? else { return Ok(None) };
            names.place(&rest, &mut design, &self.other_blocks);
        }
        let Some(tile) = solve(self.tile.clone())? else { return Ok(None) };
        for blocks in self.tiled_blocks.chunks(self.tile.blocks()) {
            if relabel {
                names.shuffle(rng);
            }
            names.place(&tile, &mut design, blocks);
        }
        Ok(Some(design))
    }
}

/// For each attribute of a copy: the attribute that it comes from, and its new names for the levels.
struct Names(Vec<(usize, Vec<usize>)>);

impl Names {
    fn unchanged(class: &MainEffects) -> Self {
        Self(class.levels().iter().map(|&levels| (0..levels).collect()).enumerate().collect())
    }

    fn shuffle(&mut self, rng: &mut Rng) {
        for attribute in 0..self.0.len() {
            let other = rng.below(attribute + 1);
            if self.0[other].1.len() == self.0[attribute].1.len() {
                self.0.swap(attribute, other);
            }
            rng.shuffle(&mut self.0[attribute].1);
        }
    }

    fn place(&self, part: &Design, design: &mut Design, blocks: &[usize]) {
        let rows: Vec<usize> =
            blocks.iter().flat_map(|&block| design.class().rows(block)).collect();
        for (row, source) in rows.into_iter().zip(part.rows()) {
            for (cell, (attribute, levels)) in design.row_mut(row).iter_mut().zip(&self.0) {
                let [first, second] = source[*attribute].levels();
                *cell = Cell::new(levels[first], levels[second]);
            }
        }
    }
}
