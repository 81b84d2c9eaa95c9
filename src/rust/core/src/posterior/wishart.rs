//! Bartlett factors of Wishart matrices with a mean of I, one for each set of tastes.
//!
//! Their degrees of freedom are learnt, as one multiple of their sizes. If they were fixed, answers that
//! show a matrix to be nearer to I than expected would shrink all tastes instead.

use std::f64::consts::LN_2;

use super::positive::Positive;
use crate::Matrix;

/// The prior standard deviation of the log-odds of a matrix's size over its degrees of freedom.
const SPREAD: f64 = 2.5;

/// That ratio is at least this, which keeps the density of the diagonal accurate.
const LEAST_RATIO: f64 = 0.001;

/// The coordinates are the ratio's, and then each set's lower triangle by rows.
pub struct Wisharts {
    sets: Vec<Vec<usize>>,
    /// A factor is stored transposed, below so many other rows.
    skipped: usize,
}

/// The ratio, and the derivative of its logarithm.
fn ratio(at: f64) -> (f64, f64) {
    let share = 1.0 / (1.0 + (-SPREAD * at).exp());
    let value = LEAST_RATIO + (1.0 - LEAST_RATIO) * share;
    (value, (1.0 - LEAST_RATIO) * SPREAD * share * (1.0 - share) / value)
}

impl Wisharts {
    pub fn new(mut sets: Vec<Vec<usize>>, skipped: usize) -> Self {
        sets.retain(|set| set.len() > 1);
        Self { sets, skipped }
    }

    /// The size of its set, for each coordinate.
    pub fn sizes(&self) -> impl Iterator<Item = usize> + '_ {
        let each =
            self.sets.iter().flat_map(|set| vec![set.len(); set.len() * (set.len() + 1) / 2]);
        self.sets.first().map(|_| 0).into_iter().chain(each)
    }

    pub fn set(&self, at: &[f64], factors: &mut Matrix) {
        let mut rest = at.iter().skip(1);
        for set in &self.sets {
            let freedom = set.len() as f64 / ratio(at[0]).0;
            let unit = freedom.sqrt().recip();
            for (row, &taste) in set.iter().enumerate() {
                for (&source, &x) in set[..=row].iter().zip(&mut rest) {
                    let root = || Positive::at(x + (freedom - row as f64).sqrt()).value;
                    let value = if source == taste { root() } else { x };
                    factors[(self.skipped + source, taste)] = unit * value;
                }
            }
        }
    }

    /// Sets the whole gradient, given the likelihood's derivatives `by` the factors. Gives the log-prior.
    pub fn pull_back(&self, at: &[f64], (factors, by): (&Matrix, &Matrix), out: &mut [f64]) -> f64 {
        let Some((by_ratio, out)) = out.split_first_mut() else { return 0.0 };
        let (mut rest, (ratio, log_slope)) = (at[1..].iter().zip(out), ratio(at[0]));
        let (mut prior, mut by_log_freedom) = (-0.5 * at[0] * at[0], 0.0);
        for set in &self.sets {
            let freedom = set.len() as f64 / ratio;
            let unit = freedom.sqrt().recip();
            for (row, &taste) in set.iter().enumerate() {
                for (&source, (&x, out)) in set[..=row].iter().zip(&mut rest) {
                    let place = (self.skipped + source, taste);
                    by_log_freedom -= 0.5 * by[place] * factors[place];
                    if source != taste {
                        (prior, *out) = (prior - 0.5 * x * x, by[place] * unit - x);
                        continue;
                    }
                    let own = freedom - row as f64;
                    let root = Positive::at(x + own.sqrt());
                    let (density, slope) = root.chi(own, 1.0, by[place] * unit);
                    let by_own = root.value.ln() - 0.5 * (LN_2 + digamma(0.5 * own));
                    by_log_freedom += freedom * (by_own + 0.5 * slope / own.sqrt());
                    prior += density - 0.5 * own * LN_2 - libm::lgamma(0.5 * own);
                    *out = slope;
                }
            }
        }
        *by_ratio = -by_log_freedom * log_slope - at[0];
        prior
    }
}

/// Its recurrence leads to where the asymptotic series has ten digits.
fn digamma(x: f64) -> f64 {
    if x < 10.0 {
        return digamma(x + 1.0) - x.recip();
    }
    let square = (x * x).recip();
    x.ln() - 0.5 / x - square * (1.0 / 12.0 - square * (1.0 / 120.0 - square / 252.0))
}
