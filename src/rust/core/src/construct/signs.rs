//! Matrices of ±1, the material of the two-level constructions.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signs {
    columns: usize,
    entries: Vec<i8>,
}

impl Signs {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> i8) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            entries.extend((0..columns).map(|column| entry(row, column)));
        }
        Self { columns, entries }
    }

    pub fn rows(&self) -> usize {
        self.entries.len() / self.columns
    }

    pub fn entry(&self, row: usize, column: usize) -> i8 {
        self.entries[row * self.columns + column]
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        let entries = self.entries[rows.start * self.columns..rows.end * self.columns].to_vec();
        Self { columns: self.columns, entries }
    }

    /// `[self; below]`
    pub fn above(mut self, below: &Self) -> Self {
        self.entries.extend_from_slice(&below.entries);
        self
    }

    /// The first row of a normalised Hadamard matrix is its row of ones.
    pub fn without_first_row(&self) -> Self {
        self.slice(1..self.rows())
    }

    pub fn negated(&self) -> Self {
        Self { columns: self.columns, entries: self.entries.iter().map(|sign| -sign).collect() }
    }

    /// `self ⊗ alt(times)`: each row `times` over, with alternating signs.
    pub fn alternated(&self, times: usize) -> Self {
        Self::from_fn(self.rows() * times, self.columns, |row, column| {
            self.entry(row / times, column) * if row % times % 2 == 0 { 1 } else { -1 }
        })
    }

    /// Each row followed by its negative.
    pub fn folded(&self) -> Self {
        self.alternated(2)
    }

    /// The first `columns` columns of `self ⊗ inner`.
    pub fn kronecker(&self, inner: &Self, columns: usize) -> Self {
        let (height, width) = (inner.rows(), inner.columns);
        Self::from_fn(self.rows() * height, columns, |row, column| {
            self.entry(row / height, column / width) * inner.entry(row % height, column % width)
        })
    }
}
