//! The inverse of a large positive definite matrix, in place, by sweeping a block of columns at a time.
//!
//! It takes the lower triangle, and costs n³ operations, nearly all in matrix products. Those may
//! round differently on another processor, so no search rests on them.
//!
//! ```
//! # use pairblock_core::{util::inverse::invert, *};
//! let given = Matrix::from_fn(150, 150, |i, j| 0.5_f64.powi(i.abs_diff(j) as i32));
//! let mut inverse = given.clone();
//! let log_determinant = invert(&mut inverse, &Control::new(2)).unwrap().unwrap();
//! assert!((log_determinant - 149.0 * 0.75_f64.ln()).abs() < 1e-9);
//! assert!((given * inverse - Matrix::identity(150, 150)).amax() < 1e-12);
//! ```

use std::sync::{Mutex, PoisonError};

use nalgebra::DMatrixViewMut;

use crate::{Control, Matrix, Result};

/// A pivot below this share of its diagonal entry is rounding.
const SINGULAR: f64 = 1e-12;

/// Gives the logarithm of the determinant, or `None` if the matrix is singular.
pub fn invert(matrix: &mut Matrix, control: &Control) -> Result<Option<f64>> {
    let (size, diagonal, mut log_determinant) = (matrix.nrows(), matrix.diagonal(), 0.0);
    let step = if size > 1000 { 96 } else { 32 };
    control.plan(size as u64);
    for from in (0..size).step_by(step) {
        let width = step.min(size - from);
        let place = |i: usize, j: usize| (i.max(from + j), i.min(from + j));
        let columns = Matrix::from_fn(size, width, |i, j| matrix[place(i, j)]);
        let Some(factor) = columns.rows(from, width).into_owned().cholesky() else {
            return Ok(None);
        };
        if (0..width).any(|k| factor.l_dirty()[(k, k)].powi(2) < SINGULAR * diagonal[from + k]) {
            return Ok(None);
        }
        log_determinant += factor.ln_determinant();
        let pivot = factor.inverse();
        let mut swept = &columns * &pivot;
        let strips: Vec<_> =
            matrix.as_mut_slice().chunks_mut(size * step).map(Mutex::new).collect();
        let update = |at: usize, _: &dyn Fn() -> bool| {
            let mut strip = strips[at].lock().unwrap_or_else(PoisonError::into_inner);
            let (first, count) = (at * step, strip.len() / size);
            let across = columns.rows(first, count).transpose();
            DMatrixViewMut::from_slice(&mut strip, size, count).rows_range_mut(first..).gemm(
                -1.0,
                &swept.rows_range(first..),
                &across,
                1.0,
            );
        };
        control.batch(strips.len(), size > 500, update, |_| false);
        control.check()?;
        control.advance(width as u64);
        swept.rows_mut(from, width).copy_from(&-pivot);
        (0..width).for_each(|j| (0..size).for_each(|i| matrix[place(i, j)] = swept[(i, j)]));
    }
    matrix.neg_mut();
    matrix.fill_upper_triangle_with_lower_triangle();
    Ok(Some(log_determinant))
}

/// Adds `left` times the transpose of `right`, on threads if it is large.
pub fn add_product(matrix: &mut Matrix, left: &Matrix, right: &Matrix, control: &Control) {
    let (size, step) = (matrix.nrows(), 384);
    let strips: Vec<_> = matrix.as_mut_slice().chunks_mut(size * step).map(Mutex::new).collect();
    let update = |at: usize, _: &dyn Fn() -> bool| {
        let mut strip = strips[at].lock().unwrap_or_else(PoisonError::into_inner);
        let count = strip.len() / size;
        let across = right.rows(at * step, count).transpose();
        DMatrixViewMut::from_slice(&mut strip, size, count).gemm(1.0, left, &across, 1.0);
    };
    control.batch(strips.len(), size > 500, update, |_| false);
}
