//! A short [`SignTabu`] walk on a square of signs. It keeps no column of ones and needs no setting
//! up, so that thousands of starts can be tried.
//!
//! With n rows, it takes one inversion, and O(n²) for each step.

use nalgebra::DMatrix;

use crate::search::sign_tabu::{SignTabu, Ties};
use crate::Rng;

const TENURE: usize = 12;

/// A flip that keeps less of the determinant than this would spoil the inverse.
const LEAST_GAIN: f64 = 1e-2;

pub struct Peak {
    pub square: DMatrix<f64>,
    /// Its determinant as a share of Hadamard's bound; 0 if the start was singular.
    pub size: f64,
    pub work: u64,
}

/// It ends once as many steps as the square has rows have brought no new peak.
pub fn climb(mut square: DMatrix<f64>, is_moot: &dyn Fn() -> bool, rng: &mut Rng) -> Peak {
    let rows = square.nrows();
    let (scale, step_work) = ((rows as f64).sqrt(), (400 + 2 * rows * rows) as u64);
    let factors = (square.transpose() / scale).lu();
    let mut peak = Peak { square: square.clone(), size: 0.0, work: rows as u64 * step_work };
    let is_regular = factors.u().diagonal().amin() > 1e-6;
    let Some(inverse) = factors.try_inverse().filter(|_| is_regular) else { return peak };
    // Each entry's share of the determinant is its sign times its entry here.
    let mut shares = inverse / scale;
    // Near a Hadamard matrix, many flips gain the same.
    let mut walk = SignTabu::new(rows * rows, TENURE, LEAST_GAIN, Ties::Random);
    walk.height = factors.determinant().abs().ln();
    while walk.steps_since_peak() <= rows && !is_moot() {
        if walk.reaches_peak() {
            peak.square.copy_from(&square);
            peak.size = walk.height.exp();
        }
        let entries = square.as_slice().iter().zip(shares.as_slice());
        let gains = entries.map(|(sign, share)| (1.0 - 2.0 * sign * share).abs());
        let Some(at) = walk.step(gains, rng) else { break };
        flip(at, &mut square, &mut shares);
        peak.work += step_work;
    }
    peak
}

fn flip(at: usize, square: &mut DMatrix<f64>, shares: &mut DMatrix<f64>) {
    let (rows, change) = (square.nrows(), -2.0 * square[at]);
    let gain = 1.0 + change * shares[at];
    let own = shares.column(at / rows) * (change / gain);
    for column in shares.as_mut_slice().chunks_exact_mut(rows) {
        let weight = column[at % rows];
        column.iter_mut().zip(own.as_slice()).for_each(|(share, own)| *share -= weight * own);
    }
    square[at] += change;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_has_the_determinant_that_was_tracked() {
        let mut rng = Rng::new(1);
        for rows in [21, 33, 50] {
            let start = DMatrix::from_fn(rows, rows, |_, _| if rng.coin() { 1.0 } else { -1.0 });
            let size = |square: &DMatrix<f64>| {
                square.singular_values().iter().map(|value| value / (rows as f64).sqrt()).product()
            };
            let (before, peak): (f64, _) = (size(&start), climb(start, &|| false, &mut rng));
            assert!(peak.size > 100.0 * before);
            assert!((peak.size / size(&peak.square) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn a_singular_start_has_no_peak() {
        assert_eq!(climb(DMatrix::repeat(5, 5, 1.0), &|| false, &mut Rng::new(1)).size, 0.0);
    }
}
