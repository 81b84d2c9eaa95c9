//! A matrix of circulant blocks falls apart, under a Fourier transform, into one small complex matrix
//! Y for each frequency. Its Gram determinant is the product of theirs.
//!
//! For Y of r rows and c columns, the gain of changing one entry costs O(1), and making the change
//! O(c·(r + c)).

use nalgebra::Complex;

pub type Entry = Complex<f64>;

/// A pivot below this is rounding error: the entries are sums of roots of unity.
const SINGULAR: f64 = 1e-6;

#[derive(Clone)]
pub struct Wave {
    width: usize,
    entries: Vec<Entry>,
    /// V = (Y*Y)⁻¹, and below it YV.
    inverse: Vec<Entry>,
    /// One less each row's leverage.
    slack: Vec<f64>,
    scratch: Vec<Entry>,
}

impl Wave {
    pub fn zeros(height: usize, width: usize) -> Self {
        let zeros = |rows: usize| vec![Entry::default(); rows * width];
        Self {
            width,
            entries: zeros(height),
            inverse: zeros(width + height),
            slack: vec![0.0; height],
            scratch: zeros(1),
        }
    }

    /// Changes an entry, and leaves the inverse to [`Self::invert`].
    pub fn add(&mut self, row: usize, column: usize, change: Entry) {
        self.entries[row * self.width + column] += change;
    }

    /// Returns the logarithm of the Gram determinant; `None` if it is singular.
    pub fn invert(&mut self) -> Option<f64> {
        let (width, mut log_determinant) = (self.width, 0.0);
        let (gram, solved) = self.inverse.split_at_mut(width * width);
        for (at, entry) in gram.iter_mut().enumerate() {
            *entry = self
                .entries
                .chunks_exact(width)
                .map(|row| row[at / width].conj() * row[at % width])
                .sum();
        }
        for k in 0..width {
            let pivot = Some(gram[k * width + k].re).filter(|&pivot| pivot > SINGULAR)?;
            log_determinant += pivot.ln();
            gram[k * width + k] = 1.0.into();
            gram[k * width..][..width].iter_mut().for_each(|entry| *entry /= pivot);
            self.scratch.copy_from_slice(&gram[k * width..][..width]);
            for (_, row) in gram.chunks_exact_mut(width).enumerate().filter(|&(i, _)| i != k) {
                let factor = std::mem::take(&mut row[k]);
                row.iter_mut()
                    .zip(&self.scratch)
                    .for_each(|(entry, other)| *entry -= factor * other);
            }
        }
        for (at, entry) in solved.iter_mut().enumerate() {
            let row = &self.entries[at / width * width..][..width];
            *entry = times_conjugate(row, &gram[at % width * width..][..width]);
        }
        self.find_slack();
        Some(log_determinant)
    }

    fn find_slack(&mut self) {
        let rows = self
            .entries
            .chunks_exact(self.width)
            .zip(self.inverse.chunks_exact(self.width).skip(self.width));
        for (slack, (row, solved)) in self.slack.iter_mut().zip(rows) {
            *slack = 1.0 - times_conjugate(solved, row).re;
        }
    }

    /// The factor by which the change would multiply the Gram determinant.
    #[inline(always)]
    pub fn gain(&self, row: usize, column: usize, change: Entry) -> f64 {
        let along = change * self.inverse[(self.width + row) * self.width + column].conj() + 1.0;
        along.norm_sqr()
            + change.norm_sqr() * self.inverse[column * (self.width + 1)].re * self.slack[row]
    }

    /// Changes an entry and the inverse, which must stay regular.
    pub fn change(&mut self, row: usize, column: usize, change: Entry) {
        let (width, own) = (self.width, (self.width + row) * self.width);
        // The new row joins before the old one leaves, so that nothing is singular in between. The
        // row of YV follows the one that is being added or taken out.
        for sign in [1.0, -1.0] {
            self.add(row, column, change * sign);
            for j in 0..width {
                self.scratch[j] =
                    self.inverse[own + j] + change * sign * self.inverse[column * width + j];
            }
            self.inverse[own..][..width].copy_from_slice(&self.scratch);
            let scale = (sign
                + times_conjugate(&self.scratch, &self.entries[row * width..][..width]).re)
                .recip();
            for (i, target) in self.inverse.chunks_exact_mut(width).enumerate() {
                let factor = scale
                    * match i.checked_sub(width) {
                        None => self.scratch[i].conj(),
                        Some(i) => {
                            times_conjugate(&self.entries[i * width..][..width], &self.scratch)
                        }
                    };
                target
                    .iter_mut()
                    .zip(&self.scratch)
                    .for_each(|(entry, other)| *entry -= factor * other);
            }
        }
        self.add(row, column, change);
        for j in 0..width {
            let added = change * self.inverse[column * width + j];
            self.inverse[own + j] += added;
        }
        self.find_slack();
    }
}

#[inline(always)]
fn times_conjugate(a: &[Entry], b: &[Entry]) -> Entry {
    a.iter().zip(b).map(|(a, b)| a * b.conj()).sum()
}
