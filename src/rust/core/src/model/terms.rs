//! The regressors: each term turns the levels of its attributes into a few of the model's columns.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::Coding;

/// A column and its value.
pub type Entry = (usize, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// Each with its number of levels.
    attributes: Vec<(usize, usize)>,
    columns: Range<usize>,
    /// The nonzero regressors for each combination of levels, the first attribute's varying fastest.
    rows: Vec<Vec<Entry>>,
}

impl Term {
    /// `codes` has a row for each combination of levels, and its columns start at `first_column`.
    pub(super) fn new(
        attributes: Vec<(usize, usize)>,
        codes: &DMatrix<f64>,
        first_column: usize,
    ) -> Self {
        let row = |at: usize| {
            let entries = (0..codes.ncols()).map(|j| (first_column + j, codes[(at, j)]));
            entries.filter(|&(_, value)| value != 0.0).collect()
        };
        let columns = first_column..first_column + codes.ncols();
        Self { attributes, columns, rows: (0..codes.nrows()).map(row).collect() }
    }

    pub fn attributes(&self) -> impl Iterator<Item = usize> + '_ {
        self.attributes.iter().map(|&(attribute, _)| attribute)
    }

    pub fn columns(&self) -> Range<usize> {
        self.columns.clone()
    }

    pub fn rows(&self) -> &[Vec<Entry>] {
        &self.rows
    }

    /// Which of the rows a profile takes, given its level of each attribute.
    #[inline(always)]
    pub fn row_number(&self, level: impl Fn(usize) -> usize) -> usize {
        self.attributes.iter().rev().fold(0, |row, &(k, levels)| row * levels + level(k))
    }

    /// The rows as a matrix with the term's own columns.
    pub fn codes(&self) -> DMatrix<f64> {
        let mut codes = DMatrix::zeros(self.rows.len(), self.columns.len());
        for (at, row) in self.rows.iter().enumerate() {
            row.iter().for_each(|&(j, value)| codes[(at, j - self.columns.start)] = value);
        }
        codes
    }
}

/// The codes of an attribute's main effect: one slope if its levels have `values`.
pub(super) fn main_effect(levels: usize, coding: Coding, values: Option<&[f64]>) -> DMatrix<f64> {
    match values {
        Some(values) => DMatrix::from_column_slice(levels, 1, values),
        None => coding.contrasts(levels),
    }
}
