//! Puts rows of signs into the user's blocks, whatever their order.

use super::signs::Signs;
use crate::{Cell, Class, Design};

/// A two-level design under construction. Each block fills from its end.
pub struct Assembly {
    design: Design,
    room: Vec<usize>,
}

impl Assembly {
    pub fn new(class: &Class) -> Self {
        Self { design: Design::blank(class), room: class.block_sizes().to_vec() }
    }

    pub fn put(mut self, block: usize, rows: &Signs) -> Self {
        self.room[block] -= rows.rows();
        let start = self.design.class().rows(block).start + self.room[block];
        for row in 0..rows.rows() {
            for (column, cell) in self.design.row_mut(start + row).iter_mut().enumerate() {
                *cell = Cell::new(0, 1).signed(rows.entry(row, column));
            }
        }
        self
    }

    /// Gives each of the blocks its own part.
    pub fn put_each<'a>(
        self,
        blocks: impl IntoIterator<Item = usize>,
        parts: impl IntoIterator<Item = &'a Signs>,
    ) -> Self {
        blocks
            .into_iter()
            .zip(parts)
            .fold(self, |assembly, (block, part)| assembly.put(block, part))
    }

    /// Gives each of the blocks an equal share of the rows.
    pub fn deal(self, blocks: &[usize], rows: &Signs) -> Self {
        let share = rows.rows() / blocks.len().max(1);
        blocks.iter().enumerate().fold(self, |assembly, (turn, &block)| {
            assembly.put(block, &rows.slice(turn * share..(turn + 1) * share))
        })
    }

    /// Fills the room that is left with the rows in order.
    pub fn fill(mut self, rows: &Signs) -> Design {
        let mut used = 0;
        for block in 0..self.room.len() {
            let wanted = self.room[block];
            self = self.put(block, &rows.slice(used..used + wanted));
            used += wanted;
        }
        debug_assert_eq!(used, rows.rows());
        self.design
    }

    /// Fills the room that is left with folded couples, which leave the block sums alone.
    pub fn top_up(self, rows: &Signs) -> Design {
        self.fill(&rows.folded())
    }

    pub fn finish(self) -> Design {
        debug_assert!(self.room.iter().all(|&room| room == 0));
        self.design
    }
}
