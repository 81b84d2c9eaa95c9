//! Miyamoto (1991): order 4q, for a prime power q ≡ 1 (mod 4) and a Hadamard matrix of order q - 1.
//!
//! A conference matrix and that Hadamard matrix give two matrices U and V of order 2(q - 1), of which
//! exactly one is nonzero at each place. Each quarter of U is doubled as [U U; U U], each of V as
//! [V -V; -V V], and their sum gets a border.

use super::goethals_seidel::QUATERNION;
use super::{recipe, Family, Recipe};
use crate::util::field::Field;

struct Miyamoto {
    field: Field,
    smaller: Recipe,
}

pub(super) fn build(order: usize) -> Option<Recipe> {
    let field = (order % 16 == 4).then(|| Field::new(order / 4))??;
    Some(Box::new(Miyamoto { smaller: recipe(order / 4 - 1)?, field }))
}

impl Family for Miyamoto {
    fn entry(&self, row: usize, column: usize) -> i8 {
        let q = self.field.order();
        let (cell_row, cell_column, half) = (row / q, column / q, (q - 1) / 2);
        let sign = QUATERNION[cell_row][cell_column].signum();
        let (i, j) = match ((row % q).checked_sub(1), (column % q).checked_sub(1)) {
            (None, None) => return sign,
            (Some(i), Some(j)) => (i, j),
            _ => return if cell_row == cell_column { -1 } else { sign },
        };
        let doubling = if i / half == j / half { 1 } else { -1 };
        let (i, j) = (cell_row % 2 * half + i % half, cell_column % 2 * half + j % half);
        // The squares of the field come first, and then the other nonzero elements.
        let element = |at: usize| self.field.power(2 * (at % half) + at / half);
        match (cell_row / 2, cell_column / 2) {
            (0, 1) => doubling * self.smaller.entry(i, j),
            (1, 0) => -doubling * self.smaller.entry(j, i),
            _ if i == j => doubling,
            _ => {
                let character = self.field.character(self.field.subtract(element(i), element(j)));
                -self.field.character(element(j)) * character
            }
        }
    }
}
