//! Polynomials whose roots are all real, to tell whether two irrational eigenvalues are the same.

use num_traits::{One, Signed, Zero};

use super::matrix::ExactMatrix;
use crate::util::number::{Fraction, Number};

/// The coefficients, from the highest power down. The first is not zero.
pub type Polynomial = Vec<Fraction>;

/// det(xI - W⁻¹G), by the recurrence of Faddeev and LeVerrier, in O(n⁴).
pub fn characteristic(matrix: &ExactMatrix, weights: &[Fraction]) -> Polynomial {
    let size = weights.len();
    let mut polynomial = vec![Fraction::one()];
    // W times each iterate is symmetric.
    let mut iterate = matrix.clone();
    for step in 1..=size {
        let trace: Fraction = (0..size).map(|k| iterate.at(k, k) / &weights[k]).sum();
        let mean = trace / Fraction::whole(step);
        let shifted = iterate.shifted(&mean, weights);
        polynomial.push(-mean);
        iterate = ExactMatrix::from_fn(size, |i, j| {
            let places = (0..size).filter(|&k| !matrix.at(i, k).is_zero());
            places.map(|k| matrix.at(i, k) * shifted.at(k, j) / &weights[k]).sum()
        });
    }
    polynomial
}

pub fn with_root(polynomial: &[Fraction], root: &Fraction) -> Polynomial {
    let mut product = [polynomial, &[Fraction::zero()]].concat();
    polynomial.iter().enumerate().for_each(|(at, entry)| product[at + 1] -= entry * root);
    product
}

/// Whether the least root of `own`, which is about `rounded`, is certainly a root of `other`.
pub fn shares_least_root(own: &[Fraction], rounded: f64, other: &[Fraction]) -> bool {
    let Some(limit) = Fraction::from_float(rounded * (1.0 + 1e-9)) else { return false };
    let mut unshared = own.to_vec();
    loop {
        let shared = common_factor(unshared.clone(), other.to_vec());
        if shared.len() == 1 {
            return !roots_exceed(own, &limit) && roots_exceed(&unshared, &limit);
        }
        unshared = divided(unshared, &shared).0;
    }
}

/// By Descartes' rule, which is exact when all roots are real.
fn roots_exceed(polynomial: &[Fraction], limit: &Fraction) -> bool {
    let mut shifted = polynomial.to_vec();
    for end in (1..shifted.len()).rev() {
        for at in 1..=end {
            let carried = &shifted[at - 1] * limit;
            shifted[at] += carried;
        }
    }
    shifted.windows(2).all(|two| (&two[0] * &two[1]).is_negative())
}

fn common_factor(a: Polynomial, b: Polynomial) -> Polynomial {
    let Some(leading) = b.first() else { return a };
    let monic: Polynomial = b.iter().map(|entry| entry / leading).collect();
    let (_, remainder) = divided(a, &monic);
    common_factor(monic, remainder)
}

/// The quotient and the remainder, for a divisor that starts with 1.
fn divided(mut rest: Polynomial, divisor: &[Fraction]) -> (Polynomial, Polynomial) {
    let steps = (rest.len() + 1).saturating_sub(divisor.len());
    for at in 0..steps {
        for (offset, entry) in divisor.iter().enumerate().skip(1) {
            let taken = &rest[at] * entry;
            rest[at + offset] -= taken;
        }
    }
    let remainder = rest.split_off(steps).into_iter().skip_while(Fraction::is_zero).collect();
    (rest, remainder)
}
