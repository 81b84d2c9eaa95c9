//! Paley (1933): two families from the quadratic character of a finite field.

use super::{Family, Recipe};
use crate::util::field::Field;

struct First(Field);
struct Second(Field);

/// Order q + 1, for a prime power q ≡ 3 (mod 4).
pub(super) fn first(order: usize) -> Option<Recipe> {
    let field = (order % 4 == 0).then(|| Field::new(order - 1))??;
    Some(Box::new(First(field)))
}

/// Order 2(q + 1), for a prime power q ≡ 1 (mod 4).
pub(super) fn second(order: usize) -> Option<Recipe> {
    let field = (order % 8 == 4).then(|| Field::new(order / 2 - 1))??;
    Some(Box::new(Second(field)))
}

/// The conference matrix of order q + 1: skew if q ≡ 3 (mod 4), symmetric if q ≡ 1.
fn conference(field: &Field, row: usize, column: usize) -> i8 {
    match (row, column) {
        (0, 0) => 0,
        (0, _) => 1,
        (_, 0) => field.character(field.subtract(0, 1)),
        _ => field.character(field.subtract(row - 1, column - 1)),
    }
}

impl Family for First {
    fn entry(&self, row: usize, column: usize) -> i8 {
        conference(&self.0, row, column) + i8::from(row == column)
    }
}

impl Family for Second {
    fn entry(&self, row: usize, column: usize) -> i8 {
        match conference(&self.0, row / 2, column / 2) {
            0 => [[1, -1], [-1, -1]][row % 2][column % 2],
            sign => sign * [[1, 1], [1, -1]][row % 2][column % 2],
        }
    }
}
