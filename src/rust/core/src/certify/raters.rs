//! A bound on what raters who differ can tell about the means, for any levels and any model of
//! ratings. It is the lesser of two, both proved in `vignette("certificates")`.
//!
//! It takes the model and the block sizes, and costs O(p³) and the square of each term's rows.
//!
//! ```
//! # use pairblock_core::{certify::raters::means_bound, *};
//! let model = Model::report(&[2; 5]).unwrap().with_tastes(&Matrix::identity(5, 5), 1.0).unwrap();
//! let bound = means_bound(&model, &Class::two_level(5, vec![8; 3]).unwrap()).unwrap();
//! assert!((bound - 3.0 * 32.0 / 33.0).abs() < 1e-9);
//! ```

use crate::model::question::Encoder;
use crate::model::terms::Term;
use crate::util::linear::eigenvalues;
use crate::{Class, Design, Matrix, Model};

/// Of a term with more rows, the longest difference is taken as twice the longest row.
const MOST_ROWS: usize = 512;

/// det(M)^(1/p) is at most this for one rater in each block.
pub fn means_bound(model: &Model, class: &Class) -> Option<f64> {
    let (raters, size) = (model.raters()?, model.parameters());
    let terms = || model.terms().iter().filter(|term| !term.columns().is_empty());
    let mut root = Matrix::zeros(size, size);
    for term in terms() {
        let (start, width) = (term.columns().start, term.columns().len());
        root.view_mut((start, start), (width, width)).copy_from(&natural_root(term)?);
    }
    // In these units no pair adds more to a term's trace than it has columns.
    let tastes = root.transpose() * &raters.covariance * &root;
    let log_units = 2.0 * root.diagonal().map(f64::ln).sum();
    let noise = raters.sigma * raters.sigma;
    let sizes: Vec<f64> =
        class.block_sizes().iter().filter(|&&size| size > 1).map(|&size| size as f64).collect();
    let (blocks, all) = (sizes.len() as f64, size as f64);
    let usual = sizes.iter().sum::<f64>() / blocks;
    let by_term = terms().map(|term| shared_out(&own_variances(&tastes, term), usual, noise));
    let by_term = blocks * (by_term.sum::<f64>() / all).exp();
    let least = eigenvalues(tastes.clone()).fold(f64::INFINITY, f64::min).max(0.0);
    let of_rank = |&pairs: &f64| {
        let rank = all.min(pairs - 1.0);
        rank / (noise * rank / (pairs * all) + least) / all
    };
    Some(by_term.min(sizes.iter().map(of_rank).sum()) * (log_units / all).exp())
}

/// L such that the term's longest difference x has |L⁻¹x|² equal to its number of columns, and LL' is
/// in proportion to the covariance of its codes.
fn natural_root(term: &Term) -> Option<Matrix> {
    let mut codes = term.codes();
    let mean = codes.row_mean();
    codes.row_iter_mut().for_each(|mut row| row -= &mean);
    let root = (codes.transpose() * &codes).cholesky()?.l();
    let rows = root.solve_lower_triangular(&codes.transpose())?;
    let longest = if rows.ncols() > MOST_ROWS {
        4.0 * rows.column_iter().map(|row| row.norm_squared()).fold(0.0, f64::max)
    } else {
        let distance = |at: usize| {
            (rows.column(at / rows.ncols()) - rows.column(at % rows.ncols())).norm_squared()
        };
        (0..rows.ncols().pow(2)).map(distance).fold(0.0, f64::max)
    };
    Some(root * (longest / codes.ncols() as f64).sqrt())
}

/// The eigenvalues of the covariance of a term's tastes, given all the others.
fn own_variances(tastes: &Matrix, term: &Term) -> Vec<f64> {
    let (mut rest, own) = (tastes.clone(), term.columns());
    for k in (0..tastes.nrows()).filter(|k| !own.contains(k)) {
        if rest[(k, k)] > 1e-12 * tastes[(k, k)] {
            let column = rest.column(k).clone_owned();
            rest.ger(-column[k].recip(), &column, &column, 1.0);
        }
    }
    let own = rest.view((own.start, own.start), (own.len(), own.len()));
    eigenvalues(own.clone_owned()).map(|variance| variance.max(0.0)).collect()
}

/// The most that Σ −ln(σ²/c + s²) can be over shares c whose mean is `mean`. Each multiplier gives a
/// bound, and bisection finds the least.
fn shared_out(variances: &[f64], mean: f64, noise: f64) -> f64 {
    let total = mean * variances.len() as f64;
    let share = |variance: f64, price: f64| {
        2.0 / price / (1.0 + (1.0 + 4.0 * variance / (noise * price)).sqrt())
    };
    let mut range = [1e-30 / mean, 1.0 / mean];
    for _ in 0..80 {
        let price = (range[0] * range[1]).sqrt();
        let used: f64 = variances.iter().map(|&variance| share(variance, price)).sum();
        range[usize::from(used < total)] = price;
    }
    let term = |&variance: &f64| {
        let own = share(variance, range[1]);
        -(noise / own + variance).ln() - range[1] * own
    };
    variances.iter().map(term).sum::<f64>() + range[1] * total
}

/// Whether the design meets the bound, which whole numbers show exactly: each term is one column, and
/// in blocks of one size those are at their extremes, balanced and orthogonal.
pub fn meets_means_bound(model: &Model, design: &Design) -> bool {
    let (class, size) = (design.class(), model.parameters());
    let is_independent =
        model.raters().is_some_and(|raters| raters.varying.iter().all(|own| own.1.len() == 1));
    if !is_independent || model.terms().iter().any(|term| term.columns().len() != 1) {
        return false;
    }
    let ranges: Vec<f64> =
        model.terms().iter().map(|term| term.codes().max() - term.codes().min()).collect();
    let mut encoder = Encoder::<1>::new(model);
    (0..class.blocks()).all(|block| {
        let mut signs = Matrix::from_element(class.rows(block).len(), size + 1, 1.0);
        for (at, row) in class.rows(block).enumerate() {
            for (k, [x]) in encoder.dense(design.row(row)).iter().enumerate() {
                signs[(at, k)] = f64::from(*x == ranges[k]) - f64::from(-*x == ranges[k]);
            }
        }
        signs.tr_mul(&signs) == Matrix::identity(size + 1, size + 1) * class.largest_block() as f64
    })
}
