//! Rows of numbers, padded with zeros to whole vectors.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, RealField};

use super::simd::SIMD_WIDTH;

#[derive(Clone, Debug, Default)]
pub struct PaddedMatrix<T> {
    pub width: usize,
    entries: Vec<T>,
}

/// Room for `size` numbers and at least one zero after them, which the last levels point to.
pub fn padded(size: usize) -> usize {
    (size / SIMD_WIDTH + 1) * SIMD_WIDTH
}

impl<T: RealField + Copy> PaddedMatrix<T> {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { width, entries: vec![T::zero(); rows * width] }
    }

    pub fn from_columns(matrix: DMatrix<T>) -> Self {
        Self { width: matrix.nrows(), entries: matrix.data.into() }
    }

    /// A symmetric matrix, bordered with zeros.
    pub fn bordered(matrix: &DMatrix<T>) -> Self {
        let width = padded(matrix.nrows());
        let mut bordered = Self::zeros(width, width);
        bordered.as_columns_mut().view_mut((0, 0), matrix.shape()).copy_from(matrix);
        bordered
    }

    pub fn height(&self) -> usize {
        self.entries.len() / self.width
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.entries[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn rows(&self, rows: std::ops::Range<usize>) -> impl Iterator<Item = &[T]> {
        let mut rest = &self.entries[rows.start * self.width..];
        rows.map(move |_| {
            let row;
            (row, rest) = rest.split_at(self.width);
            row
        })
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.entries.chunks_exact_mut(self.width)
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> T {
        self.entries[row * self.width + column]
    }

    /// Each row multiplied by a symmetric matrix.
    pub fn times(&self, symmetric: &Self) -> Self {
        let mut product = Self::zeros(self.height(), self.width);
        product.as_columns_mut().gemm(
            T::one(),
            &symmetric.as_columns(),
            &self.as_columns(),
            T::zero(),
        );
        product
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.width, padded(self.height()));
        transposed.as_columns_mut().rows_mut(0, self.height()).tr_copy_from(&self.as_columns());
        transposed
    }

    pub fn as_columns(&self) -> DMatrixView<'_, T> {
        DMatrixView::from_slice(&self.entries, self.width, self.height())
    }

    fn as_columns_mut(&mut self) -> DMatrixViewMut<'_, T> {
        let rows = self.height();
        DMatrixViewMut::from_slice(&mut self.entries, self.width, rows)
    }
}

impl PaddedMatrix<f64> {
    pub fn narrowed(&self) -> PaddedMatrix<f32> {
        PaddedMatrix {
            width: self.width,
            entries: self.entries.iter().map(|&entry| entry as f32).collect(),
        }
    }
}

/// Adds a weighted sum of other rows to a row.
#[inline(always)]
pub fn add_weighted<const N: usize>(row: &mut [f64], weights: [f64; N], others: [&[f64]; N]) {
    for chunk in 0..row.len() / SIMD_WIDTH {
        let mut sum = [0.0; SIMD_WIDTH];
        sum.copy_from_slice(&row[chunk * SIMD_WIDTH..][..SIMD_WIDTH]);
        for term in 0..N {
            let other = &others[term][chunk * SIMD_WIDTH..][..SIMD_WIDTH];
            for lane in 0..SIMD_WIDTH {
                sum[lane] += weights[term] * other[lane];
            }
        }
        row[chunk * SIMD_WIDTH..][..SIMD_WIDTH].copy_from_slice(&sum);
    }
}
