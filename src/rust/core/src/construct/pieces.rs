//! The pieces that the report's methods combine, each with one column an attribute.

use super::conditions::require;
use super::signs::Signs;
use crate::util::arithmetic::divisors;
use crate::{Class, Hadamard, Result};

/// The number of columns that every piece must have.
#[derive(Clone, Copy)]
pub struct Pieces(pub usize);

impl Pieces {
    pub fn of(class: &Class) -> Self {
        Self(class.attributes())
    }

    /// H(n): columns of a normalised Hadamard matrix. H(0) has no rows.
    pub fn hadamard(self, order: usize) -> Result<Signs> {
        if order == 0 {
            return Ok(self.ones(0));
        }
        let matrix = self.source(order, 0)?;
        Ok(Signs::from_fn(order, self.0, |row, column| matrix.entry(row, column)))
    }

    /// Orthogonal columns of any length that is a multiple of a large enough Hadamard order.
    pub fn repeated_hadamard(self, rows: usize) -> Option<Signs> {
        let tile = divisors(rows).rev().find_map(|order| self.hadamard(order).ok())?;
        Some(Signs::from_fn(rows, self.0, |row, column| tile.entry(row % tile.rows(), column)))
    }

    /// H*(n): H(n) without the column of ones, so every column sums to 0.
    pub fn balanced(self, order: usize) -> Result<Signs> {
        if order == 0 {
            return Ok(self.ones(0));
        }
        let matrix = self.source(order, 1)?;
        let columns = telling_columns(1, order);
        Ok(Signs::from_fn(order, self.0, |row, column| matrix.entry(row, columns[column])))
    }

    /// halves(q): H(2q) split by its second column into two blocks of q that each sum to 0.
    /// The first begins with the row of ones.
    pub fn halves(self, size: usize) -> Result<[Signs; 2]> {
        let matrix = self.source(2 * size, 2)?;
        let columns = telling_columns(2, 2 * size);
        Ok([1, -1].map(|sign| {
            let rows: Vec<usize> =
                (0..2 * size).filter(|&row| matrix.entry(row, 1) == sign).collect();
            Signs::from_fn(size, self.0, |row, column| matrix.entry(rows[row], columns[column]))
        }))
    }

    /// shifted(q): halves(q) with the row of ones moved across; sizes q ∓ 1 and sums ∓1.
    pub fn shifted(self, size: usize) -> Result<[Signs; 2]> {
        let [first, second] = self.halves(size)?;
        Ok([first.without_first_row(), second.above(&self.ones(1))])
    }

    pub fn ones(self, rows: usize) -> Signs {
        Signs::from_fn(rows, self.0, |_, _| 1)
    }

    /// s(k): one row of k ones, then minus ones.
    pub fn split_row(self, ones: usize) -> Signs {
        Signs::from_fn(1, self.0, |_, column| if column < ones { 1 } else { -1 })
    }

    /// A Hadamard matrix that has enough columns left after `dropped` are set aside.
    pub(super) fn source(self, order: usize, dropped: usize) -> Result<Hadamard> {
        let matrix = Hadamard::new(order)?;
        require(self.0 + dropped <= order, || {
            format!(
                "more pairs or fewer attributes. At this size it has room for {} of the {} attributes",
                order - dropped,
                self.0
            )
        })?;
        Ok(matrix)
    }
}

/// Powers of two first: they tell the rows of a Sylvester matrix apart, so fewer pairs repeat.
fn telling_columns(first: usize, order: usize) -> Vec<usize> {
    let mut columns: Vec<usize> = (first..order).collect();
    columns.sort_by_key(|column| !column.is_power_of_two());
    columns
}
