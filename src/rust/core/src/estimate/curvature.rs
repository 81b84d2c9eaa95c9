//! Minus the Hessian of a log-likelihood, and Newton's step from it.
//!
//! A matrix is factored, in O(parameters³). The information of sparse questions is only multiplied
//! with vectors, in O(regressors) for each round of conjugate gradients.

use nalgebra::DVector;

use crate::model::question::{inner, times, Question, Square};
use crate::util::linear::{first_weak_pivot, solve_factored};
use crate::{Control, Matrix};

/// An eigenvalue of the curvature, scaled to a unit diagonal, that is within this of zero is flat.
const FLAT: f64 = 1e-3;

pub trait Curvature {
    /// The step of the `free` parameters, after `damping` times the diagonal is added.
    fn step(&self, gradient: &DVector<f64>, free: &[usize], damping: f64) -> DVector<f64>;

    /// At a saddle, the direction in which the likelihood bends up most.
    fn ascent(&self, _free: &[usize]) -> Option<DVector<f64>> {
        None
    }
}

/// The part of the free parameters, scaled to a unit diagonal, and the scales.
fn scaled(curvature: &Matrix, free: &[usize]) -> (Matrix, Vec<f64>) {
    let scale = |&k: &usize| curvature[(k, k)].abs().max(1e-300).sqrt().recip();
    let (count, scales) = (free.len(), free.iter().map(scale).collect::<Vec<f64>>());
    let entry = |i: usize, j: usize| curvature[(free[i], free[j])] * scales[i] * scales[j];
    (Matrix::from_fn(count, count, entry), scales)
}

/// Whether a matrix is positive once `shift` is added to its diagonal, and if so its `factor`.
fn is_positive(matrix: &Matrix, shift: f64, factor: &mut Vec<f64>) -> bool {
    let entry = |i: usize, j: usize| matrix[(j, i)] + if i == j { shift } else { 0.0 };
    first_weak_pivot(matrix.nrows(), 1e-15, factor, entry).is_none()
}

impl Curvature for Matrix {
    /// Where the curvature is not positive, the diagonal grows until it is (Levenberg 1944).
    fn step(&self, gradient: &DVector<f64>, free: &[usize], damping: f64) -> DVector<f64> {
        if free.is_empty() {
            return 0.0 * gradient;
        }
        let ((part, scales), mut factor) = (scaled(self, free), vec![]);
        if !is_positive(&part, damping, &mut factor) {
            let mut shifts = (0..20).map(|turn| damping + FLAT * 4_f64.powi(turn));
            let least = shifts.find(|&shift| is_positive(&part, shift, &mut factor));
            is_positive(&part, 1.5 * least.unwrap_or(f64::NAN), &mut factor);
        }
        let slopes: Vec<f64> =
            free.iter().zip(&scales).map(|(&k, scale)| gradient[k] * scale).collect();
        let (mut step, found) = (DVector::zeros(gradient.len()), solve_factored(&factor, &slopes));
        (0..free.len()).for_each(|at| step[free[at]] = found[at] * scales[at]);
        step
    }

    fn ascent(&self, free: &[usize]) -> Option<DVector<f64>> {
        let (part, scales) = scaled(self, free);
        if is_positive(&part, FLAT, &mut vec![]) {
            return None;
        }
        let (parts, mut up) =
            (part.try_symmetric_eigen(1e-13, 10_000)?, DVector::zeros(self.nrows()));
        let lowest = parts.eigenvectors.column(parts.eigenvalues.imin());
        (0..free.len()).for_each(|at| up[free[at]] = lowest[at] * scales[at]);
        Some(up)
    }
}

/// The inverse among the free parameters, and zero for the others. Where the curvature is not positive
/// its eigenvalues are made so.
pub fn covariance(curvature: &Matrix, free: &[usize]) -> Matrix {
    let (part, scales) = scaled(curvature, free);
    let inverse = part.clone().cholesky().map(|factor| factor.inverse()).or_else(|| {
        let mut parts = part.try_symmetric_eigen(1e-13, 10_000)?;
        parts.eigenvalues.apply(|value| *value = value.abs().max(FLAT).recip());
        Some(parts.recompose())
    });
    let mut covariance = Matrix::zeros(curvature.nrows(), curvature.nrows());
    for (i, j) in (0..free.len()).flat_map(|i| (0..free.len()).map(move |j| (i, j))) {
        covariance[(free[i], free[j])] =
            inverse.as_ref().map_or(f64::NAN, |inverse| inverse[(i, j)]) * scales[i] * scales[j];
    }
    covariance
}

/// The sum of XWX' over questions X with their weights W.
pub struct Information<'a, const R: usize> {
    pub terms: Vec<(&'a Question<R>, Square<f64, R>)>,
    /// Added to the diagonal in a step.
    pub ridge: DVector<f64>,
    /// If it is sparse, what may interrupt its steps. All its parameters are then free.
    pub sparse: Option<&'a Control>,
}

/// The sum of XWX' over the first `size` columns.
pub fn dense<'a, const R: usize>(
    terms: impl IntoIterator<Item = (&'a Question<R>, Square<f64, R>)>,
    size: usize,
) -> Matrix {
    let mut matrix = Matrix::zeros(size, size);
    for (question, weights) in terms {
        for (at, &(i, row)) in question.iter().enumerate().filter(|(_, entry)| entry.0 < size) {
            let (weighted, column) = (times(weights, row), &mut matrix.as_mut_slice()[i * size..]);
            question[..=at].iter().for_each(|&(j, other)| column[j] += inner(weighted, other));
        }
    }
    matrix.fill_lower_triangle_with_upper_triangle();
    matrix
}

impl<const R: usize> Information<'_, R> {
    pub fn dense(&self, size: usize) -> Matrix {
        dense(self.terms.iter().copied(), size)
    }

    fn times(&self, vector: &DVector<f64>, mut product: DVector<f64>) -> DVector<f64> {
        let (given, sums) = (vector.as_slice(), product.as_mut_slice());
        for &(question, weights) in &self.terms {
            let index = |s: usize| question.iter().map(|(k, row)| row[s] * given[*k]).sum();
            let weighted = times(weights, std::array::from_fn(index));
            question.iter().for_each(|&(k, row)| sums[k] += inner(weighted, row));
        }
        product
    }
}

impl<const R: usize> Curvature for Information<'_, R> {
    fn step(&self, gradient: &DVector<f64>, free: &[usize], damping: f64) -> DVector<f64> {
        // With very many questions, one dense matrix costs less than the rounds.
        let Some(control) = self.sparse.filter(|_| gradient.len().pow(3) > 50 * self.terms.len())
        else {
            let matrix = self.dense(gradient.len()) + Matrix::from_diagonal(&self.ridge);
            return matrix.step(gradient, free, damping);
        };
        let mut diagonal = self.ridge.add_scalar(1e-300);
        for &(question, weights) in &self.terms {
            question.iter().for_each(|&(k, row)| diagonal[k] += inner(times(weights, row), row));
        }
        let added = &self.ridge + damping * &diagonal;
        let (mut step, mut rest) = (0.0 * &diagonal, gradient.clone());
        let mut direction = rest.component_div(&diagonal);
        let mut size = direction.dot(&rest);
        let enough = 1e-5 * size;
        for _ in (0..2 * step.len() + 50).take_while(|_| !control.is_cancelled()) {
            let product = self.times(&direction, added.component_mul(&direction));
            let length = size / direction.dot(&product);
            if size <= enough || !length.is_finite() {
                break;
            }
            step.axpy(length, &direction, 1.0);
            rest.axpy(-length, &product, 1.0);
            let scaled = rest.component_div(&diagonal);
            let before = std::mem::replace(&mut size, scaled.dot(&rest));
            direction.axpy(1.0, &scaled, size / before);
        }
        step
    }
}
