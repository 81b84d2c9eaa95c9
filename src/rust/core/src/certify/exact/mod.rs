//! The information under the rating model in fractions, for the last word on a proof.
//!
//! It takes a design, and costs O(N·p²) floating-point and O(p²) exact operations. Comparing then
//! costs O(n³) exact ones, where n counts the columns that are not twins; a design that meets a bound
//! has few.
//!
//! ```
//! # use pairblock_core::{certify::exact::*, example::*, util::number::*, *};
//! let (class, request) = (problem(&[2, 2], &[3]).class, request(&[2, 2], &[3]));
//! let exact = ExactInformation::of(&class, &request.run(&Control::new(1)).unwrap().design);
//! assert!(exact.reaches(Criterion::E, &[(Fraction::over(4, 3), 1)]));
//! assert!(!exact.reaches(Criterion::E, &[(Fraction::ratio(4 << 90, (3 << 90) - 1), 1)]));
//! ```

pub mod matrix;
mod roots;
mod twins;

use num_traits::{One, Signed, Zero};

use crate::model::information::whole_sums;
use crate::util::number::{least, Fraction, Number};
use crate::{Coding, Criterion, Design, MainEffects};
use matrix::ExactMatrix;

/// Each with the number of times that it occurs.
pub type Eigenvalues<T> = Vec<(T, usize)>;

/// C as a matrix G and a diagonal W: its eigenvalues are the roots of det(G - xW), and `apart`.
#[derive(Clone, Debug, Default)]
pub struct ExactInformation {
    matrix: ExactMatrix,
    weights: Vec<Fraction>,
    apart: Eigenvalues<Fraction>,
}

impl ExactInformation {
    pub fn of(class: &MainEffects, design: &Design) -> Self {
        let mut between = Vec::new();
        let pairs =
            whole_sums(class, design, Coding::Simplex, |size, sums| between.push((size, sums)));
        Self::new(class.levels(), |i, j| {
            let parts = between.iter().filter(|(_, sums)| sums[(i, j)] != 0.0);
            parts.fold(
                Fraction::from_integer((pairs[(i, j)] as i64).into()),
                |rest, (size, sums)| rest - Fraction::ratio(sums[(i, j)] as i128, *size as i128),
            )
        })
    }

    /// From the entries of C in the unscaled simplex coding.
    pub fn new(levels: &[usize], entry: impl Fn(usize, usize) -> Fraction) -> Self {
        let weights = simplex_weights(levels);
        twins::merged(&ExactMatrix::from_fn(weights.len(), entry), &weights)
    }

    /// The two as the parts of one matrix, with zeros between them.
    pub fn beside(&self, other: &Self) -> Self {
        let (size, weights) = (self.weights.len(), [&self.weights[..], &other.weights].concat());
        let entry = |i: usize, j: usize| match (i.checked_sub(size), j.checked_sub(size)) {
            (None, None) => self.matrix.at(i, j).clone(),
            (Some(i), Some(j)) => other.matrix.at(i, j).clone(),
            _ => Fraction::zero(),
        };
        let apart = [&self.apart[..], &other.apart].concat();
        Self { matrix: ExactMatrix::from_fn(weights.len(), entry), weights, apart }
    }

    /// Whether it is at least as good as a matrix with these positive eigenvalues.
    pub fn reaches(&self, criterion: Criterion, eigenvalues: &[(Fraction, usize)]) -> bool {
        match least(eigenvalues.iter().map(|(value, _)| value.clone())) {
            Some(floor) if criterion == Criterion::E => {
                self.apart.iter().all(|(value, _)| *value >= floor)
                    && self.matrix.shifted(&floor, &self.weights).is_semidefinite()
            }
            _ => self.total(criterion) >= total(criterion, eigenvalues),
        }
    }

    /// Whether it is certainly no better than `other`, which must be nonsingular and have the value
    /// `rounded`. For E, a matrix that is worse only within rounding may get `false`.
    pub fn is_no_better_than(&self, other: &Self, rounded: f64, criterion: Criterion) -> bool {
        if criterion == Criterion::E {
            roots::shares_least_root(&other.polynomial(), rounded, &self.polynomial())
        } else {
            self.total(criterion) <= other.total(criterion)
        }
    }

    /// The determinant for D, and minus the trace of the inverse for A; `None` if it is singular.
    fn total(&self, criterion: Criterion) -> Option<Fraction> {
        let (apart, (inverse, determinant)) =
            (total(criterion, &self.apart)?, self.matrix.inverse()?);
        let weights = self.weights.iter().enumerate();
        Some(match criterion {
            Criterion::D => {
                weights.fold(apart * determinant, |product, (_, weight)| product / weight)
            }
            _ => weights.fold(apart, |sum, (k, weight)| sum - weight * inverse.at(k, k)),
        })
    }

    /// A polynomial whose roots are the eigenvalues.
    fn polynomial(&self) -> roots::Polynomial {
        let own = roots::characteristic(&self.matrix, &self.weights);
        self.apart.iter().fold(own, |polynomial, (root, _)| roots::with_root(&polynomial, root))
    }
}

/// W for the unscaled simplex coding: one over the square of each column's scale.
pub fn simplex_weights(levels: &[usize]) -> Vec<Fraction> {
    let weights = |&v: &usize| (1..v).map(move |rank| Fraction::over(2 * rank * (rank + 1), v - 1));
    levels.iter().flat_map(weights).collect()
}

fn total(criterion: Criterion, eigenvalues: &[(Fraction, usize)]) -> Option<Fraction> {
    let mut all =
        eigenvalues.iter().map(|(value, count)| value.is_positive().then_some((value, *count)));
    match criterion {
        Criterion::D => all.try_fold(Fraction::one(), |product, next| {
            next.map(|(value, count)| product * value.pow(count as i32))
        }),
        _ => all.try_fold(Fraction::zero(), |sum, next| {
            next.map(|(value, count)| sum - Fraction::whole(count) / value)
        }),
    }
}
