//! Which coefficients a design can estimate. The priors have no say in that, as they only weight
//! the questions. It costs one information matrix and O(p³).
//!
//! ```
//! # use pairblock_core::{model::estimability::Estimability, *};
//! // The first two attributes always change together.
//! let class = Class::two_level(3, vec![4]).unwrap();
//! let level = |row: usize, attribute: usize| row >> (attribute / 2) & 1;
//! let design = Design::from_fn(&class, |row, k| Cell::new(level(row, k), 1 - level(row, k)));
//! let found = Estimability::of(&Model::report(&[2; 3]).unwrap(), &design, true);
//! assert_eq!(found.is_estimable, [false, false, true]);
//! ```

use nalgebra::DMatrix;

use super::question::information_at;
use crate::util::linear::independent_columns;
use crate::{Design, Model};

#[derive(Clone, Debug)]
pub struct Estimability {
    /// Columns that span all the others.
    pub basis: Vec<usize>,
    pub is_estimable: Vec<bool>,
    /// A column for each change of the coefficients that no answer would show.
    pub unseen: DMatrix<f64>,
}

impl Estimability {
    pub fn of(model: &Model, design: &Design, has_side_bias: bool) -> Self {
        let (size, zeros) = (model.parameters(), vec![0.0; model.parameters()]);
        let mut information = information_at(model, design, &zeros, has_side_bias);
        if has_side_bias {
            // What is left of a column that side bias takes up in full is rounding error.
            let whole = information_at(model, design, &zeros, false);
            for k in (0..size).filter(|&k| whole[(k, k)] > 0.0) {
                if information[(k, k)] < 1e-11 * whole[(k, k)] {
                    information.row_mut(k).fill(0.0);
                    information.column_mut(k).fill(0.0);
                }
            }
        }
        Self::from_information(&information)
    }

    pub fn from_information(information: &DMatrix<f64>) -> Self {
        let (size, basis) = (information.nrows(), independent_columns(information));
        let others: Vec<usize> = (0..size).filter(|column| !basis.contains(column)).collect();
        let mut unseen = DMatrix::from_fn(size, others.len(), |k, at| f64::from(k == others[at]));
        let factor = || information.select_rows(&basis).select_columns(&basis).cholesky();
        if let Some(factor) = (!others.is_empty() && !basis.is_empty()).then(factor).flatten() {
            let multiples = factor.solve(&information.select_rows(&basis).select_columns(&others));
            for (at, &other) in others.iter().enumerate() {
                for (&k, &multiple) in basis.iter().zip(multiples.column(at).iter()) {
                    let counts = multiple.powi(2) * information[(k, k)]
                        > 1e-12 * information[(other, other)];
                    unseen[(k, at)] = if counts { -multiple } else { 0.0 };
                }
            }
        }
        let is_estimable = unseen.row_iter().map(|row| row.iter().all(|&x| x == 0.0)).collect();
        Self { basis, is_estimable, unseen }
    }

    pub fn is_complete(&self) -> bool {
        self.basis.len() == self.is_estimable.len()
    }
}
