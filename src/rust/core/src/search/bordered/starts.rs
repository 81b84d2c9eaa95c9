//! Hadamard matrices, perturbed and bordered. Switching (Orrick 2008) leads from one to many that
//! differ in more than the order and signs of their rows. A start of order n costs O(n²).

use nalgebra::DMatrix;

use crate::{Hadamard, Result, Rng};

const MOST_SWITCHES: usize = 200;

#[derive(Clone)]
pub struct Starts(DMatrix<f64>);

impl Starts {
    pub fn new(order: usize) -> Result<Self> {
        // A doubled matrix has many columns to switch.
        let hadamard = Hadamard::doubled(order).map_or_else(|| Hadamard::new(order), Ok)?;
        Ok(Self(DMatrix::from_fn(order, order, |row, column| hadamard.entry(row, column).into())))
    }

    pub fn wander(&mut self, rng: &mut Rng) {
        (0..rng.below(MOST_SWITCHES)).for_each(|_| self.switch(rng));
    }

    /// Four columns whose product is constant stay orthogonal to all others if a quarter is
    /// negated.
    fn switch(&mut self, rng: &mut Rng) {
        self.0.transpose_mut();
        let (matrix, order) = (&self.0, rng.permutation(self.0.ncols()));
        let is_closed = |columns: &[usize; 4]| {
            let product = |row| columns.iter().map(|&at| matrix[(row, at)]).product::<f64>();
            (1..order.len()).all(|row| product(row) == product(0))
        };
        let others = (2..order.len()).flat_map(|c| (2..c).map(move |d| (c, d)));
        let closed = others.map(|(c, d)| [0, 1, c, d].map(|at| order[at])).find(is_closed);
        if let Some(columns) = closed {
            negate_quarter(&mut self.0, &columns);
        }
    }

    /// A square of `rows` rows, with a random border. Perturbing three columns lets a border give
    /// more.
    pub fn draw(&mut self, rows: usize, rng: &mut Rng) -> DMatrix<f64> {
        self.switch(rng);
        let (mut perturbed, order) = (self.0.clone(), self.0.ncols());
        negate_quarter(&mut perturbed, &rng.permutation(order)[..3]);
        let border = |rng: &mut Rng| if rng.coin() { 1.0 } else { -1.0 };
        DMatrix::from_fn(rows, rows, |row, column| {
            perturbed.get((row, column)).copied().unwrap_or_else(|| border(rng))
        })
    }
}

/// Negates some columns in the quarter of the rows in which the first three of them agree.
fn negate_quarter(matrix: &mut DMatrix<f64>, columns: &[usize]) {
    for mut row in matrix.row_iter_mut() {
        if row[columns[0]] == row[columns[1]] && row[columns[0]] == row[columns[2]] {
            columns.iter().for_each(|&column| row[column] *= -1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn switching_gives_other_hadamard_matrices() {
        for order in [32, 40, 48] {
            let (first, mut rng) = (Starts::new(order).unwrap(), Rng::new(1));
            let mut starts = first.clone();
            (0..100).for_each(|_| starts.switch(&mut rng));
            assert_ne!(starts.0, first.0);
            assert_eq!(starts.0.tr_mul(&starts.0), DMatrix::identity(order, order) * order as f64);
        }
    }
}
