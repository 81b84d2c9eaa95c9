//! Symmetric matrices of [`Lanes`] entries, stored as the rows of their lower triangle.
//!
//! A product with a column costs O(p), an update O(p²) and an inversion O(p³).
//!
//! ```
//! # use pairblock_core::util::symmetric::Symmetric;
//! let mut matrix = Symmetric::<f64>::zeros(2);
//! matrix.add_products(&[[2.0, 0.0], [1.0, 1.0]], &[[2.0, 0.0], [1.0, 1.0]]);
//! let log_determinant = matrix.invert(0..2);
//! assert_eq!((log_determinant, matrix.at(0, 1)), (4.0_f64.ln(), -0.5));
//! ```

use super::lanes::Lanes;

/// A pivot below this share of its diagonal entry is rounding error.
const WEAK_PIVOT: f64 = 1e-12;

#[derive(Clone, Debug)]
pub struct Symmetric<T> {
    size: usize,
    entries: Vec<T>,
}

/// Where an entry is stored.
#[inline(always)]
pub fn position(i: usize, j: usize) -> usize {
    let (row, column) = (i.max(j), i.min(j));
    row * (row + 1) / 2 + column
}

impl<T: Lanes> Symmetric<T> {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![T::splat(0.0); position(size, 0)] }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.entries.fill(T::splat(0.0));
    }

    #[inline(always)]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> T {
        self.entries[position(i, j)]
    }

    /// The entries of a row up to the diagonal.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[position(row, 0)..][..=row]
    }

    /// Adds a multiple of a column to one of the `R` columns of `sums`.
    #[inline(always)]
    pub fn add_column_to<const R: usize>(
        &self,
        column: usize,
        times: f64,
        sums: &mut [[T; R]],
        to: usize,
    ) {
        let (above, below) = sums[..self.size].split_at_mut(column);
        let mut at = position(column, 0);
        for (sum, &entry) in above.iter_mut().zip(&self.entries[at..]) {
            sum[to] += entry * times;
        }
        at += column;
        for (row, sum) in (column..).zip(below) {
            sum[to] += self.entries[at] * times;
            at += row + 1;
        }
    }

    /// Adds the lower triangle of AB', where A and B have `R` columns.
    #[inline(always)]
    pub fn add_products<const R: usize>(&mut self, a: &[[T; R]], b: &[[T; R]]) {
        for (row, &left) in a[..self.size].iter().enumerate() {
            for (entry, right) in self.row_mut(row).iter_mut().zip(b) {
                let mut sum = *entry;
                for column in 0..R {
                    sum += left[column] * right[column];
                }
                *entry = sum;
            }
        }
    }

    /// Inverts the part in the given rows and columns by sweeping them in turn, and returns the
    /// logarithm of its determinant: NaN where it is singular. The other entries become useless.
    #[inline(always)]
    pub fn invert(&mut self, columns: impl Iterator<Item = usize>) -> T {
        let diagonal: Vec<T> = (0..self.size).map(|k| self.at(k, k)).collect();
        let mut column = vec![[T::splat(0.0)]; self.size];
        let (mut scaled, mut log_determinant) = (column.clone(), T::splat(0.0));
        for k in columns {
            let (pivot, whole) = (self.at(k, k), diagonal[k]);
            let pivot = T::from_lanes(|at| match pivot.lane(at) {
                pivot if pivot > WEAK_PIVOT * whole.lane(at) => pivot,
                _ => f64::NAN,
            });
            let factor = T::splat(-1.0) / pivot;
            for row in 0..self.size {
                column[row] = [self.at(row, k)];
                scaled[row] = [column[row][0] * factor];
            }
            self.add_products(&scaled, &column);
            for (row, &[entry]) in scaled.iter().enumerate() {
                self.entries[position(row, k)] = -entry;
            }
            self.entries[position(k, k)] = factor;
            // A product with zero passes on the NaN that a vector logarithm may lose.
            log_determinant += pivot.ln() + pivot * 0.0;
        }
        for entry in &mut self.entries {
            *entry = -*entry;
        }
        log_determinant
    }
}

impl Symmetric<f64> {
    /// Adds `factor` times the outer product of a vector with itself.
    #[inline(always)]
    pub fn add_square(&mut self, factor: f64, vector: &[f64]) {
        for (row, &entry) in vector.iter().enumerate().filter(|(_, &entry)| entry != 0.0) {
            self.row_mut(row)
                .iter_mut()
                .zip(vector)
                .for_each(|(sum, other)| *sum += factor * entry * other);
        }
    }
}
