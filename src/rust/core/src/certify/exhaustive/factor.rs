//! The factors of L·D·L', with ones on the diagonal of L, in O(n³). The leading part of the factors
//! is that of the leading part of the matrix, to the last bit.

use crate::util::linear::dot;

pub struct Factor {
    size: usize,
    lower: Vec<f64>,
    pub pivots: Vec<f64>,
}

impl Factor {
    /// `None` unless the matrix is positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let (mut lower, mut pivots) = (vec![0.0; size * size], Vec::with_capacity(size));
        let mut scaled = vec![0.0; size];
        for i in 0..size {
            for j in 0..i {
                scaled[j] = entry(i, j) - dot(&scaled[..j], &lower[j * size..][..j]);
                lower[i * size + j] = scaled[j] / pivots[j];
            }
            let pivot = entry(i, i) - dot(&scaled[..i], &lower[i * size..][..i]);
            pivots.push(Some(pivot).filter(|&pivot| pivot > 0.0)?);
        }
        Some(Self { size, lower, pivots })
    }

    /// The entries of a row of L before its diagonal.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.lower[row * self.size..][..row]
    }

    /// x'M⁻¹x, for an x that is zero before `first`.
    pub fn inverse_form(&self, first: usize, entry: impl Fn(usize) -> f64) -> f64 {
        let mut solved = Vec::with_capacity(self.size - first);
        for row in first..self.size {
            solved.push(entry(row) - dot(&self.row(row)[first..], &solved));
        }
        solved.iter().zip(&self.pivots[first..]).map(|(entry, pivot)| entry * entry / pivot).sum()
    }
}
