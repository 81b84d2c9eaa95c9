//! Two columns are twins if they agree, up to sign, everywhere but in their own two rows. Their
//! difference is then an eigenvector, so a set of twins can be replaced by their sum.

use num_traits::Signed;

use super::matrix::ExactMatrix;
use super::ExactInformation;
use crate::util::number::{Fraction, Number};

/// The first column of a set, its number of columns, and the signed product of any two.
struct Twins {
    first: usize,
    count: usize,
    product: Fraction,
}

pub(super) fn merged(matrix: &ExactMatrix, weights: &[Fraction]) -> ExactInformation {
    let are_twins = |i: usize, j: usize, is_negated: bool| {
        let agrees = |k: usize| {
            let (a, b) = (matrix.at(i, k), matrix.at(j, k));
            a.numer().magnitude() == b.numer().magnitude()
                && a.denom() == b.denom()
                && if is_negated {
                    a.is_negative() == b.is_positive()
                } else {
                    a.is_negative() == b.is_negative()
                }
        };
        (0..weights.len()).all(|k| k == i || k == j || agrees(k))
    };
    let mut sets: Vec<Twins> = Vec::new();
    for j in 0..weights.len() {
        let mut alike = sets.iter_mut().filter(|set| {
            weights[set.first] == weights[j] && matrix.at(set.first, set.first) == matrix.at(j, j)
        });
        let found = alike.find_map(|set| {
            let is_negated =
                [false, true].into_iter().find(|&sign| are_twins(set.first, j, sign))?;
            Some((set, is_negated))
        });
        match found {
            Some((set, is_negated)) => {
                let product = matrix.at(set.first, j);
                set.product = if is_negated { -product } else { product.clone() };
                set.count += 1;
            }
            None => sets.push(Twins { first: j, count: 1, product: Fraction::whole(0) }),
        }
    }
    let entry = |a: usize, b: usize| {
        let (set, other) = (&sets[a], &sets[b]);
        let entry = matrix.at(set.first, other.first);
        match (set.count, other.count) {
            (1, 1) => entry.clone(),
            (n, _) if a == b => {
                (entry + &set.product * Fraction::whole(n - 1)) * Fraction::whole(n)
            }
            (n, m) => entry * Fraction::whole(n * m),
        }
    };
    let difference = |Twins { first, count, product }: &Twins| {
        ((matrix.at(*first, *first) - product) / &weights[*first], count - 1)
    };
    ExactInformation {
        matrix: ExactMatrix::from_fn(sets.len(), entry),
        weights: sets.iter().map(|set| &weights[set.first] * Fraction::whole(set.count)).collect(),
        apart: sets.iter().filter(|set| set.count > 1).map(difference).collect(),
    }
}
