//! Symmetric matrices of fractions. Elimination skips zeros, so diagonal parts cost only their own.

use num_traits::{One, Signed, Zero};

use crate::util::number::Fraction;
use crate::util::symmetric::position;

#[derive(Clone, Debug, Default)]
pub struct ExactMatrix {
    size: usize,
    lower: Vec<Fraction>,
}

impl ExactMatrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Fraction) -> Self {
        let places = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        Self { size, lower: places.map(|(i, j)| entry(i, j)).collect() }
    }

    pub fn at(&self, i: usize, j: usize) -> &Fraction {
        &self.lower[position(i, j)]
    }

    /// The matrix less a multiple of a diagonal one.
    pub fn shifted(&self, shift: &Fraction, diagonal: &[Fraction]) -> Self {
        let mut shifted = self.clone();
        for (k, weight) in diagonal.iter().enumerate() {
            shifted.lower[position(k, k)] -= shift * weight;
        }
        shifted
    }

    pub fn is_semidefinite(mut self) -> bool {
        (0..self.size).all(|k| {
            if !self.at(k, k).is_positive() {
                return (k..self.size).all(|i| self.at(i, k).is_zero());
            }
            self.eliminate(k, k + 1..self.size);
            true
        })
    }

    /// The inverse and the determinant; `None` unless the matrix is positive definite.
    pub fn inverse(&self) -> Option<(Self, Fraction)> {
        let (mut swept, mut determinant) = (self.clone(), Fraction::one());
        for k in 0..self.size {
            let pivot = Some(swept.at(k, k).clone()).filter(Fraction::is_positive)?;
            swept.eliminate(k, (0..self.size).filter(|&i| i != k));
            swept.lower[position(k, k)] = -pivot.recip();
            determinant *= pivot;
        }
        Some((Self::from_fn(self.size, |i, j| -swept.at(i, j)), determinant))
    }

    /// Takes column `k` out of some rows, and leaves their multipliers in its place.
    fn eliminate(&mut self, k: usize, rows: impl Iterator<Item = usize>) {
        let rows = rows.filter(|&i| !self.at(i, k).is_zero());
        let column: Vec<(usize, Fraction)> = rows.map(|i| (i, self.at(i, k).clone())).collect();
        for (at, (i, entry)) in column.iter().enumerate() {
            let multiplier = entry / self.at(k, k);
            for (j, other) in &column[..=at] {
                self.lower[position(*i, *j)] -= &multiplier * other;
            }
            self.lower[position(*i, k)] = multiplier;
        }
    }
}
