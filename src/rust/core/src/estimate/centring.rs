//! Effects coding for many items, and the clustered covariance of a sparse fit.
//!
//! In effects coding the last item has -1 in every column, which is not sparse. So a table gives each
//! other item a column of its own, whose coefficient γ is against the last item, and the fit is centred
//! afterwards: β = γ − Σγ/n, and γ = β + Σβ.

use std::sync::{Mutex, PoisonError};

use super::fit::Fit;
use super::table::SparseRow;
use crate::util::lanes::{add_multiple, vectorised};
use crate::{Control, Matrix, Result};

/// The columns of the clustered covariance that are worked out together.
const STRIP: usize = 64;

/// Centres the first `count` parameters. The scores stay those of the table's columns.
pub fn centre(Fit { parameters, covariance, .. }: &mut Fit, count: usize) {
    let mean = |values: &[f64]| values[..count].iter().sum::<f64>() / (count + 1) as f64;
    let (size, middle) = (parameters.len(), mean(parameters));
    parameters[..count].iter_mut().for_each(|own| *own -= middle);
    let with_mean: Vec<f64> = covariance.as_slice().chunks_exact(size).map(mean).collect();
    let (of_mean, moves) = (mean(&with_mean), |k: usize| f64::from(k < count));
    for (j, column) in covariance.as_mut_slice().chunks_exact_mut(size).enumerate() {
        for (i, entry) in column.iter_mut().enumerate() {
            *entry += moves(i) * (moves(j) * of_mean - with_mean[j]) - moves(j) * with_mean[i];
        }
    }
}

/// V S'S V for the covariance V and the scores S, of which `centred` columns were centred. It costs
/// O(entries·parameters + parameters³), and holds no third matrix.
pub fn sandwich(
    bread: &Matrix,
    scores: &[SparseRow],
    centred: usize,
    control: &Control,
) -> Result<Matrix> {
    let size = bread.nrows();
    let uncentre = |strip: &mut Matrix| {
        let sum = strip.columns(0, centred).column_sum();
        (0..centred).for_each(|k| strip.column_mut(k).axpy(1.0, &sum, 1.0));
    };
    let mut all = Matrix::zeros(size, size);
    let strips: Vec<_> = all.as_mut_slice().chunks_mut(size * STRIP).map(Mutex::new).collect();
    control.plan(strips.len() as u64);
    let task = |at: usize, _: &dyn Fn() -> bool| {
        let mut found = strips[at].lock().unwrap_or_else(PoisonError::into_inner);
        let (first, width) = (at * STRIP, found.len() / size);
        let (mut given, mut meat) =
            (bread.columns(first, width).transpose(), Matrix::zeros(width, size));
        uncentre(&mut given);
        vectorised(
            #[inline(always)]
            || {
                for score in scores {
                    let mut moved = [0.0; STRIP];
                    for &(k, x) in score {
                        add_multiple(&mut moved, x, &given.as_slice()[k * width..][..width]);
                    }
                    for &(k, x) in score {
                        add_multiple(&mut meat.as_mut_slice()[k * width..][..width], x, &moved);
                    }
                }
            },
        );
        uncentre(&mut meat);
        let mut found = nalgebra::DMatrixViewMut::from_slice(&mut found, size, width);
        found.rows_range_mut(first..).gemm(1.0, &bread.rows_range(first..), &meat.transpose(), 0.0);
        control.advance(1);
    };
    control.batch(strips.len(), size > 500, task, |_| false);
    drop(strips);
    all.fill_upper_triangle_with_lower_triangle();
    control.check().map(|()| all)
}
