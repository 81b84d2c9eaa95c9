//! A design: level pairs, one row a question, in blocks.

use crate::{Class, ErrorKind, Result};

/// The levels, counted from 0, that one attribute takes in the two alternatives of a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub first: u16,
    pub second: u16,
}

impl Cell {
    pub fn new(first: usize, second: usize) -> Self {
        Self { first: first as u16, second: second as u16 }
    }

    pub fn reversed(self) -> Self {
        Self { first: self.second, second: self.first }
    }

    /// The cell itself for a positive sign, its reverse for a negative one.
    pub fn signed(self, sign: i8) -> Self {
        if sign > 0 {
            self
        } else {
            self.reversed()
        }
    }

    pub fn is_tie(self) -> bool {
        self.first == self.second
    }

    /// How often the cell shows a level.
    pub fn times(self, level: usize) -> i32 {
        i32::from(usize::from(self.first) == level) + i32::from(usize::from(self.second) == level)
    }

    pub fn levels(self) -> [usize; 2] {
        [self.first.into(), self.second.into()]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    class: Class,
    cells: Vec<Cell>,
}

impl Design {
    /// The design whose cell in each row and attribute is given by a function.
    pub fn from_fn(class: &Class, mut cell: impl FnMut(usize, usize) -> Cell) -> Self {
        let mut cells = Vec::with_capacity(class.pairs() * class.attributes());
        for row in 0..class.pairs() {
            cells.extend((0..class.attributes()).map(|attribute| cell(row, attribute)));
        }
        Self { class: class.clone(), cells }
    }

    /// A design from untrusted level numbers, counted from 1; `None` marks a missing cell.
    pub fn from_level_numbers(
        class: &Class,
        numbers: impl Fn(usize, usize) -> Option<[i64; 2]>,
    ) -> Result<Self> {
        let mut design = Self::blank(class);
        for row in 0..class.pairs() {
            for (attribute, &levels) in class.levels().iter().enumerate() {
                let known = |pair: &[i64; 2]| pair.iter().all(|n| (1..=levels as i64).contains(n));
                let [first, second] = numbers(row, attribute).filter(known).ok_or_else(|| {
                    ErrorKind::InvalidDesign.because(format!(
                        "Pair {} needs a level from 1 to {levels} for attribute {}.",
                        row + 1,
                        attribute + 1
                    ))
                })?;
                design.row_mut(row)[attribute] = Cell::new(first as usize - 1, second as usize - 1);
            }
        }
        Ok(design)
    }

    /// A design to be filled in row by row.
    pub(crate) fn blank(class: &Class) -> Self {
        Self::from_fn(class, |_, _| Cell::default())
    }

    pub fn class(&self) -> &Class {
        &self.class
    }

    pub fn row(&self, row: usize) -> &[Cell] {
        let width = self.class.attributes();
        &self.cells[row * width..][..width]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [Cell] {
        let width = self.class.attributes();
        &mut self.cells[row * width..][..width]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunks_exact(self.class.attributes())
    }

    pub fn has_ties(&self) -> bool {
        self.cells.iter().any(|cell| cell.is_tie())
    }
}
