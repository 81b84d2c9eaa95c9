//! The prior as the caller states it: which tastes vary, and in what units.

use crate::Matrix;

#[derive(Clone, Debug, Default)]
pub struct Prior {
    /// For each column, its sign if it is lognormal and else 0. Its mean is then that of the logarithm.
    pub signs: Vec<f64>,
    /// As in [`crate::model::tastes::Tastes`].
    pub price: Option<usize>,
    /// The means are the `centres` plus `mean_root` times coordinates, which begin at `start`.
    pub centres: Vec<f64>,
    pub mean_root: Matrix,
    pub start: Vec<f64>,
    /// The columns that vary, and for each its block and its group. A group has one scale.
    pub varying: Vec<usize>,
    pub blocks: Vec<usize>,
    pub groups: Vec<usize>,
    /// The units of the loadings, with no entries between blocks.
    pub taste_root: Matrix,
}
