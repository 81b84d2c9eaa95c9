//! The logit's probabilities in one question, for designs and fits alike. Utilities are measured from the
//! last alternative's, and a question costs an exponential for each of the others.
//!
//! ```
//! # use pairblock_core::model::logit::Choice;
//! let choice = Choice::new([3_f64.ln()]);
//! assert!((choice.probabilities[0] - 0.75).abs() < 1e-15 && (choice.log_total() - 4_f64.ln()).abs() < 1e-15);
//! assert_eq!(Choice::of_odds([3.0]).covariances(), [[0.75 * 0.25]]);
//! ```

use crate::util::lanes::Lanes;

/// For R + 1 alternatives, each other one's regressors less those of the last: the rows that are
/// not zero, by ascending column.
pub type Question<const R: usize> = Vec<(usize, [f64; R])>;

pub type Square<T, const R: usize> = [[T; R]; R];

#[derive(Clone, Copy, Debug)]
pub struct Choice<T, const R: usize> {
    pub probabilities: [T; R],
    pub last: T,
    /// The sum of the odds is `total` times e to the `top`.
    pub top: T,
    pub total: T,
}

impl<T: Lanes, const R: usize> Choice<T, R> {
    /// Nothing overflows.
    #[inline(always)]
    pub fn new(utilities: [T; R]) -> Self {
        let (zero, one) = (T::splat(0.0), T::splat(1.0));
        let top = utilities[0].larger(utilities[R - 1]).larger(zero);
        if R == 1 {
            let lesser = (utilities[0] - top - top).exp();
            return Self::shared(
                [top.if_positive(one, lesser); R],
                top.if_positive(lesser, one),
                top,
            );
        }
        let mut odds = [(utilities[0] - top).exp(); R];
        odds[R - 1] = (utilities[R - 1] - top).exp();
        Self::shared(odds, (zero - top).exp(), top)
    }

    /// From the odds against the last alternative, which a search keeps and multiplies.
    #[inline(always)]
    pub fn of_odds(odds: [T; R]) -> Self {
        Self::shared(odds, T::splat(1.0), T::splat(0.0))
    }

    #[inline(always)]
    fn shared(mut probabilities: [T; R], last: T, top: T) -> Self {
        let total = if R == 1 {
            probabilities[0] + last
        } else {
            probabilities[0] + probabilities[R - 1] + last
        };
        let share = T::splat(1.0) / total;
        for probability in &mut probabilities {
            *probability = *probability * share;
        }
        Self { probabilities, last: last * share, top, total }
    }

    #[inline(always)]
    pub fn log_total(&self) -> T {
        self.top + self.total.ln()
    }

    /// The covariance of choosing `s` and choosing `t`. No probability is taken from 1, so near-certain
    /// choices keep their digits.
    #[inline(always)]
    pub fn covariance(&self, s: usize, t: usize) -> T {
        let others = match (R, s == t) {
            (1, _) => self.last,
            (_, true) => self.probabilities[R - 1 - s] + self.last,
            (_, false) => -self.probabilities[t],
        };
        self.probabilities[s] * others
    }

    #[inline(always)]
    pub fn covariances(&self) -> Square<T, R> {
        let mut all = [[self.covariance(0, R - 1); R]; R];
        all[0][0] = self.covariance(0, 0);
        all[R - 1][R - 1] = self.covariance(R - 1, R - 1);
        all
    }

    /// The information in a dual response, and its determinant. Those who would take neither have still
    /// chosen between the two.
    #[inline(always)]
    pub fn dual(&self) -> (Square<T, R>, T) {
        let either = self.probabilities[0] + self.probabilities[R - 1];
        let forced =
            self.probabilities[0] / either * (self.probabilities[R - 1] / either) * self.last;
        let mut all = self.covariances();
        all[0][0] += forced;
        all[R - 1][R - 1] += forced;
        all[0][R - 1] += -forced;
        all[R - 1][0] += -forced;
        (all, forced * either)
    }

    /// That of the covariances.
    #[inline(always)]
    pub fn determinant(&self) -> T {
        self.last
            * if R == 1 {
                self.probabilities[0]
            } else {
                self.probabilities[0] * self.probabilities[R - 1]
            }
    }
}

impl<const R: usize> Choice<f64, R> {
    /// With the utilities.
    pub fn at(question: &Question<R>, coefficients: &[f64]) -> (Self, [f64; R]) {
        let mut utilities = [0.0; R];
        for (column, row) in question {
            (0..R).for_each(|s| utilities[s] += coefficients[*column] * row[s]);
        }
        (Self::new(utilities), utilities)
    }
}
