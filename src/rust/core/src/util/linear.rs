//! Dense linear algebra that nalgebra lacks, or does too slowly for a search.

use nalgebra::{DMatrix, DMatrixView, RealField};

/// The eigenvalues of a symmetric matrix, in no order.
pub fn eigenvalues(mut matrix: DMatrix<f64>) -> impl Iterator<Item = f64> {
    // nalgebra's test for convergence is relative to the diagonal, so it stalls or underflows on
    // clusters of zero eigenvalues. A shift moves them away from zero.
    let shift = matrix.amax().max(1.0);
    for index in 0..matrix.nrows() {
        matrix[(index, index)] += shift;
    }
    let shifted: Vec<f64> = matrix.symmetric_eigenvalues().data.into();
    shifted.into_iter().map(move |value| value - shift)
}

/// Where a Cholesky factorisation first meets a pivot of at most `floor`; `None` for a positive
/// definite matrix. It stops there and allocates nothing, so a search can call it at every step.
pub fn first_weak_pivot(
    size: usize,
    floor: f64,
    factor: &mut Vec<f64>,
    entry: impl Fn(usize, usize) -> f64,
) -> Option<usize> {
    factor.resize(size * size, 0.0);
    for i in 0..size {
        let (done, rest) = factor.split_at_mut(i * size);
        let row = &mut rest[..size];
        let mut pivot = entry(i, i);
        for (j, earlier) in done.chunks_exact(size).enumerate() {
            let known = dot(&row[..j], &earlier[..j]);
            row[j] = (entry(i, j) - known) * earlier[j];
            pivot -= row[j] * row[j];
        }
        if pivot <= floor {
            return Some(i);
        }
        row[i] = pivot.sqrt().recip();
    }
    None
}

/// Turns `vector` into L⁻¹ times it, for the factor L that [`first_weak_pivot`] has left.
pub fn substitute(factor: &[f64], vector: &mut [f64]) {
    for (i, row) in factor.chunks_exact(vector.len()).enumerate() {
        vector[i] = (vector[i] - dot(&row[..i], &vector[..i])) * row[i];
    }
}

/// The solution of LL'x = `vector`, for the same.
pub fn solve_factored(factor: &[f64], vector: &[f64]) -> Vec<f64> {
    let mut solution = vector.to_vec();
    substitute(factor, &mut solution);
    for (i, row) in factor.chunks_exact(vector.len()).enumerate().rev() {
        solution[i] *= row[i];
        (0..i).for_each(|j| solution[j] -= row[j] * solution[i]);
    }
    solution
}

/// An inner product in four partial sums, so that it vectorises.
#[inline(always)]
pub fn dot<T: RealField + Copy>(a: &[T], b: &[T]) -> T {
    let (a, b) = (a.chunks_exact(4), b.chunks_exact(4));
    let mut sums = [T::zero(); 4];
    for (a, b) in a.remainder().iter().zip(b.remainder()) {
        sums[0] += *a * *b;
    }
    for (a, b) in a.zip(b) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// The columns of a Gram matrix that are not combinations of those before them, whatever their units.
pub fn independent_columns(gram: &DMatrix<f64>) -> Vec<usize> {
    columns_independent_beside(gram, |column| gram[(column, column)].abs())
}

/// The same, where what is left of a column is set against a `size` other than its own.
pub fn columns_independent_beside(gram: &DMatrix<f64>, size: impl Fn(usize) -> f64) -> Vec<usize> {
    // Rounding leaves about 1e-14 of a dependent column; a year such as 2020 beside a constant, 1e-7.
    const DEPENDENT: f64 = 1e-11;
    let (mut kept, mut factor) = (Vec::<usize>::new(), Vec::<Vec<f64>>::new());
    for column in 0..gram.ncols() {
        let mut row: Vec<f64> = Vec::with_capacity(kept.len() + 1);
        for (&earlier, known) in kept.iter().zip(&factor) {
            let at = row.len();
            row.push((gram[(earlier, column)] - dot(&row, &known[..at])) / known[at]);
        }
        let pivot = gram[(column, column)] - dot(&row, &row);
        if pivot > DEPENDENT * size(column) {
            row.push(pivot.sqrt());
            kept.push(column);
            factor.push(row);
        }
    }
    kept
}

/// A weighted sum of the outer products of vectors, taken a batch at a time as a product of matrices.
#[derive(Clone)]
pub struct OuterProducts {
    sum: DMatrix<f64>,
    vectors: Vec<f64>,
    weights: Vec<f64>,
}

impl OuterProducts {
    pub fn new(size: usize) -> Self {
        Self { sum: DMatrix::zeros(size, size), vectors: vec![], weights: vec![] }
    }

    pub fn add(&mut self, weight: f64, vector: &[f64]) {
        self.vectors.extend(vector);
        self.weights.push(weight);
        if self.weights.len() == 128 {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let (size, count) = (self.sum.nrows(), self.weights.len());
        let vectors = DMatrixView::from_slice(&self.vectors, size, count);
        let weighted = DMatrix::from_fn(count, size, |at, k| self.weights[at] * vectors[(k, at)]);
        self.sum.gemm(1.0, &vectors, &weighted, 1.0);
        self.vectors.clear();
        self.weights.clear();
    }

    pub fn sum(mut self) -> DMatrix<f64> {
        self.flush();
        self.sum
    }
}
