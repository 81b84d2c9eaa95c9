//! What the answers leave open: coefficients that they cannot estimate, and separation.
//!
//! Answers are separated if the likelihood rises for ever in some direction, as when some alternatives
//! are never chosen over others (Albert and Anderson 1984). That is a fact about the answers, whoever
//! gave them. Newton's method goes on along such a direction until no information is left in it.

use super::curvature::dense;
use super::study::Study;
use crate::util::linear::columns_independent_beside;
use crate::{Error, ErrorKind, Matrix, Result};

/// Smaller entries of a direction are rounding.
const NO_PART: f64 = 1e-6;

#[derive(Default)]
pub struct Separation {
    /// The coefficients that a fit must hold where they were left, or they would run on.
    pub held: Vec<usize>,
    /// For each of those, a column with the direction in which the answers set no limit.
    pub directions: Matrix,
}

pub fn inestimable(columns: Vec<usize>) -> Error {
    Error { columns, ..ErrorKind::Inestimable.because("These answers cannot estimate the model.") }
}

/// The columns that are told apart, and the others. In even units, each one's sum of squares is about
/// the number of answers.
fn sorted_columns<const R: usize>(study: &Study<R>, gram: &Matrix) -> (Vec<usize>, Vec<usize>) {
    let answers: f64 = study.totals.iter().map(|total| total.weight.abs()).sum();
    let kept = columns_independent_beside(gram, |k| answers.max(gram[(k, k)]));
    let others = (0..gram.ncols()).filter(|column| kept.binary_search(column).is_err()).collect();
    (kept, others)
}

pub fn require_estimable<const R: usize>(study: &Study<R>) -> Result<()> {
    let unit =
        |weight: f64| std::array::from_fn(|s| std::array::from_fn(|t| weight * f64::from(s == t)));
    let terms =
        study.questions().all.iter().zip(study.totals.iter().map(|total| unit(total.weight)));
    let open = sorted_columns(study, &dense(terms, study.utilities)).1;
    open.is_empty().then_some(()).ok_or_else(|| inestimable(open))
}

impl Separation {
    /// From the `information` at the maximum for people who are alike.
    pub fn new<const R: usize>(study: &Study<R>, information: &Matrix) -> Self {
        let (kept, held) = sorted_columns(study, information);
        let of_kept = information.select_rows(&kept);
        let factor = if held.is_empty() { None } else { of_kept.select_columns(&kept).cholesky() };
        let multiples = factor.map(|factor| factor.solve(&of_kept.select_columns(&held)));
        let entry = |column: usize, at: usize| match (kept.binary_search(&column), &multiples) {
            (Ok(row), Some(found)) if found[(row, at)].abs() > NO_PART => -found[(row, at)],
            _ => f64::from(column == held[at]),
        };
        Self { directions: Matrix::from_fn(study.size(), held.len(), entry), held }
    }

    pub fn involves(&self, column: usize) -> bool {
        !self.held.is_empty() && self.directions.row(column).iter().any(|&part| part != 0.0)
    }
}
