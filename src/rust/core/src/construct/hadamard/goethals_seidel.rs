//! The array of Goethals and Seidel (1970), of order 4n. It is filled with a difference family of
//! length n, or with T-sequences of length t times Williamson sequences of length w = n / t (Cooper
//! and Wallis 1972). Either of those lengths may be 1.

use super::sequences::{difference_family, t_sequences, williamson, Quadruple};
use super::{turyn, Family, Recipe};
use crate::util::arithmetic::divisors;

/// Four symbols, signed and counted from 1, with orthogonal rows. It lays out the four parts in the
/// array, and also pairs the Williamson sequences with the T-sequences within each part.
pub(super) const QUATERNION: [[i8; 4]; 4] =
    [[1, 2, 3, 4], [-2, 1, 4, -3], [-3, -4, 1, 2], [-4, 3, -2, 1]];

struct GoethalsSeidel {
    /// Each is periodic in two directions, and stored as runs of `inner` entries.
    parts: Quadruple,
    inner: usize,
}

pub(super) fn from_tabled_williamson(order: usize) -> Option<Recipe> {
    from_products(order, williamson)
}

pub(super) fn from_turyn_williamson(order: usize) -> Option<Recipe> {
    from_products(order, turyn::williamson)
}

pub(super) fn from_difference_family(order: usize) -> Option<Recipe> {
    Some(Box::new(GoethalsSeidel { parts: difference_family(order / 4)?, inner: 1 }))
}

fn from_products(order: usize, williamson: fn(usize) -> Option<Quadruple>) -> Option<Recipe> {
    let quarter = order / 4;
    divisors(quarter).find_map(|t| {
        let inner = quarter / t;
        let (t_sequences, williamson) = (t_sequences(t)?, williamson(inner)?);
        let entry = |symbols: [i8; 4], at: usize| {
            let terms = t_sequences.iter().zip(symbols).map(|(sequence, symbol)| {
                let (sign, index) = decode(symbol);
                sign * sequence[at / inner] * williamson[index][at % inner]
            });
            terms.sum()
        };
        let parts = QUATERNION.map(|symbols| (0..quarter).map(|at| entry(symbols, at)).collect());
        Some(Box::new(GoethalsSeidel { parts, inner }) as Recipe)
    })
}

/// Splits a signed entry of the table into its sign and its index from 0.
fn decode(entry: i8) -> (i8, usize) {
    (entry.signum(), usize::from(entry.unsigned_abs()) - 1)
}

impl Family for GoethalsSeidel {
    fn entry(&self, row: usize, column: usize) -> i8 {
        let (t, w) = (self.parts[0].len() / self.inner, self.inner);
        let (cell_row, cell_column) = (row / (t * w), column / (t * w));
        // Circulant on the diagonal, back-circulant off it, and transposed too away from the border.
        let place = |i: usize, j: usize, length: usize| match (cell_row, cell_column) {
            _ if cell_row == cell_column => (length + j % length - i % length) % length,
            (0, _) | (_, 0) => (length - (i + j) % length) % length,
            _ => (i + j) % length,
        };
        let (t_place, w_place) = (place(row / w, column / w, t), place(row, column, w));
        let (sign, part) = decode(QUATERNION[cell_row][cell_column]);
        sign * self.parts[part][t_place * w + w_place]
    }
}
