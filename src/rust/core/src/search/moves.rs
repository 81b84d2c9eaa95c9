//! The changes that the search can make to a design.

use crate::Cell;

/// New cells for one attribute: in a move's own row, and in its partner's if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub attribute: usize,
    pub cells: [Cell; 2],
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Rewrites one or two attributes; the same edit twice stands for one.
    Rewrite([Edit; 2]),
    /// Swaps the sides of a pair.
    Turn,
    /// Swaps two pairs between their blocks.
    Exchange,
}

/// Whatever a move adds to its own row of X, it takes from its partner's.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub point: usize,
    pub partner: Option<usize>,
    pub action: Action,
}

/// What the walks may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    Levels,
    /// Only which block each pair is in, and with `turns` which side comes first.
    Blocks {
        turns: bool,
    },
}

impl Move {
    pub fn edit(point: usize, partner: Option<usize>, attribute: usize, cells: [Cell; 2]) -> Self {
        Self { point, partner, action: Action::Rewrite([Edit { attribute, cells }; 2]) }
    }

    pub fn points(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.point).chain(self.partner)
    }

    /// Turns copies of the move's rows into what they will be.
    pub fn rewrite(&self, rows: &mut [Vec<Cell>; 2]) {
        match self.action {
            Action::Rewrite(edits) => {
                for (side, row) in rows.iter_mut().enumerate() {
                    edits.iter().for_each(|edit| row[edit.attribute] = edit.cells[side]);
                }
            }
            Action::Turn => rows[0].iter_mut().for_each(|cell| *cell = cell.reversed()),
            Action::Exchange => rows.swap(0, 1),
        }
    }
}
