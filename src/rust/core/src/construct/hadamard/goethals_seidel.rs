//! The array of Goethals and Seidel (1970), of order 4tw, filled with T-sequences of length t times
//! Williamson sequences of length w (Cooper and Wallis 1972). Either length may be 1.

use super::sequences::{t_sequences, williamson, Quadruple};
use super::{Family, Recipe};
use crate::util::arithmetic::divisors;

/// Four symbols, signed and counted from 1, with orthogonal rows. It lays out the four parts in the
/// array, and also pairs the Williamson sequences with the T-sequences within each part.
const QUATERNION: [[i8; 4]; 4] = [[1, 2, 3, 4], [-2, 1, 4, -3], [-3, -4, 1, 2], [-4, 3, -2, 1]];

struct GoethalsSeidel {
    t_sequences: Quadruple,
    williamson: Quadruple,
}

pub(super) fn build(order: usize) -> Option<Recipe> {
    let quarter = (order % 4 == 0).then_some(order / 4)?;
    divisors(quarter).find_map(|t| {
        let (williamson, t_sequences) = (williamson(quarter / t)?, t_sequences(t)?);
        Some(Box::new(GoethalsSeidel { t_sequences, williamson }) as Recipe)
    })
}

/// Splits a signed entry of the table into its sign and its index from 0.
fn decode(entry: i8) -> (i8, usize) {
    (entry.signum(), usize::from(entry.unsigned_abs()) - 1)
}

impl Family for GoethalsSeidel {
    fn entry(&self, row: usize, column: usize) -> i8 {
        let (t, w) = (self.t_sequences[0].len(), self.williamson[0].len());
        let (cell_row, cell_column) = (row / (t * w), column / (t * w));
        // Circulant on the diagonal, back-circulant off it, and transposed too away from the border.
        let place = |i: usize, j: usize, length: usize| match (cell_row, cell_column) {
            _ if cell_row == cell_column => (length + j % length - i % length) % length,
            (0, _) | (_, 0) => (length - (i + j) % length) % length,
            _ => (i + j) % length,
        };
        let (t_place, w_place) = (place(row / w, column / w, t), place(row, column, w));
        let (sign, part) = decode(QUATERNION[cell_row][cell_column]);
        let terms = self.t_sequences.iter().zip(QUATERNION[part]).map(|(sequence, entry)| {
            let (factor, index) = decode(entry);
            factor * sequence[t_place] * self.williamson[index][w_place]
        });
        sign * terms.sum::<i8>()
    }
}
