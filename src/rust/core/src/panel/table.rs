//! What a set of questions gives at each point, and the posterior that a pattern of answers leaves.
//!
//! A table costs O(regressors) and an exponential for each question and point. A pattern then costs
//! O(parameters) and one exponential a point.
//!
//! ```
//! # use pairblock_core::panel::table::Choice;
//! let choice = Choice::new([3_f64.ln()]);
//! assert!((choice.chances[0] - 0.75).abs() < 1e-15 && (choice.log_total() - 4_f64.ln()).abs() < 1e-15);
//! ```

use super::draws::CoefficientDraws;
use crate::model::question::Question;
use crate::model::tastes::{Shape, Tastes};
use crate::util::lanes::{add_multiple, Lanes, Rows};
use crate::util::linear::dot;

/// The logit for utilities that are measured from the last alternative's. Nothing overflows.
#[derive(Clone, Copy, Debug)]
pub struct Choice<T, const R: usize> {
    pub chances: [T; R],
    pub last: T,
    /// The sum of the odds is `total` times e to the `top`.
    top: T,
    total: T,
}

impl<T: Lanes, const R: usize> Choice<T, R> {
    #[inline(always)]
    pub fn new(utilities: [T; R]) -> Self {
        let (zero, one) = (T::splat(0.0), T::splat(1.0));
        let top = utilities[0].larger(utilities[R - 1]).larger(zero);
        let (mut chances, last);
        if R == 1 {
            let lesser = (utilities[0] - top - top).exp();
            (chances, last) = ([top.if_positive(one, lesser); R], top.if_positive(lesser, one));
        } else {
            (chances, last) = ([(utilities[0] - top).exp(); R], (zero - top).exp());
            chances[R - 1] = (utilities[R - 1] - top).exp();
        }
        let total = if R == 1 { chances[0] + last } else { chances[0] + chances[R - 1] + last };
        let share = one / total;
        for chance in &mut chances {
            *chance = *chance * share;
        }
        Self { chances, last: last * share, top, total }
    }

    #[inline(always)]
    pub fn log_total(&self) -> T {
        self.top + self.total.ln()
    }

    /// The covariance of choosing `s` and choosing `t`. No chance is taken from 1.
    #[inline(always)]
    pub fn covariance(&self, s: usize, t: usize) -> T {
        let others = match (R, s == t) {
            (1, _) => self.last,
            (_, true) => self.chances[R - 1 - s] + self.last,
            (_, false) => T::splat(0.0) - self.chances[t],
        };
        self.chances[s] * others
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

    pub fn chance(&self, alternative: usize) -> f64 {
        self.chances.get(alternative).copied().unwrap_or(self.last)
    }
}

/// Totals are at most 3, so this many multiply without overflow and share a logarithm.
const QUESTIONS_PER_LOGARITHM: usize = 64;

#[derive(Clone, Debug)]
pub struct Table<T, const R: usize> {
    /// For each question in turn, at each pack of points.
    pub choices: Vec<Choice<T, R>>,
    /// For each coefficient, the sum over the questions of its expected regressor.
    pub expected: Rows<T>,
    /// The logarithm of each point's weight, less c.
    base: Vec<T>,
    products: Vec<T>,
    utilities: Rows<T>,
}

impl<T, const R: usize> Default for Table<T, R> {
    fn default() -> Self {
        let (expected, utilities) = Default::default();
        Self { choices: vec![], expected, base: vec![], products: vec![], utilities }
    }
}

impl<T: Lanes, const R: usize> Table<T, R> {
    #[inline(always)]
    pub fn set<'a>(
        &mut self,
        questions: impl Iterator<Item = &'a Question<R>>,
        draws: &CoefficientDraws<T>,
    ) {
        self.choices.clear();
        self.expected.reset(draws.centres.len(), draws.packs());
        self.base.clone_from(&draws.log_weights);
        self.products.clear();
        self.products.resize(draws.packs(), T::splat(1.0));
        for (at, question) in questions.enumerate() {
            self.add(question, draws);
            if (at + 1) % QUESTIONS_PER_LOGARITHM == 0 {
                self.take_logarithms();
            }
        }
        self.take_logarithms();
    }

    #[inline(always)]
    fn add(&mut self, question: &Question<R>, draws: &CoefficientDraws<T>) {
        let packs = draws.packs();
        self.utilities.reshape(R, packs);
        for s in 0..R {
            let centre = question.iter().map(|(column, row)| draws.centres[*column] * row[s]);
            self.utilities.row_mut(s).fill(T::splat(centre.sum()));
            for &(column, row) in question {
                if draws.is_varying[column] && row[s] != 0.0 {
                    add_multiple(self.utilities.row_mut(s), row[s], draws.deviations.row(column));
                }
            }
        }
        let (first, last, start) =
            (self.utilities.row(0), self.utilities.row(R - 1), self.choices.len());
        self.choices.reserve(packs);
        for (((&first, &last), base), product) in
            first.iter().zip(last).zip(&mut self.base).zip(&mut self.products)
        {
            let mut utilities = [first; R];
            utilities[R - 1] = last;
            let choice = Choice::new(utilities);
            (*base, *product) = (*base - choice.top, *product * choice.total);
            self.choices.push(choice);
        }
        for &(column, row) in question {
            for s in (0..R).filter(|&s| row[s] != 0.0) {
                let value = T::splat(row[s]);
                for (sum, choice) in
                    self.expected.row_mut(column).iter_mut().zip(&self.choices[start..])
                {
                    *sum += value * choice.chances[s];
                }
            }
        }
    }

    #[inline(always)]
    fn take_logarithms(&mut self) {
        for (base, product) in self.base.iter_mut().zip(&mut self.products) {
            (*base, *product) = (*base - product.ln(), T::splat(1.0));
        }
    }

    /// Sets `weights` in proportion to the posterior after a pattern whose chosen regressors add up
    /// to `chosen`. Returns their sums by lane, and the log-likelihood.
    #[inline(always)]
    pub fn posterior(
        &self,
        chosen: &[f64],
        draws: &CoefficientDraws<T>,
        weights: &mut Vec<T>,
    ) -> (T, f64) {
        weights.clone_from(&self.base);
        for (column, &sum) in chosen.iter().enumerate() {
            if draws.is_varying[column] && sum != 0.0 {
                add_multiple(weights, sum, draws.deviations.row(column));
            }
        }
        let mut top = weights[0];
        for &weight in weights.iter() {
            top = top.larger(weight);
        }
        let (top, mut sums) = (top.largest(), T::splat(0.0));
        for weight in weights.iter_mut() {
            *weight = (*weight - T::splat(top)).exp();
            sums += *weight;
        }
        (sums, dot(chosen, &draws.centres) + top + sums.total().ln())
    }

    /// A pattern's residual in one column, summed over the points with the weights: as it is, and
    /// times the slopes.
    #[inline(always)]
    fn residuals(&self, chosen: f64, column: usize, slopes: &[T], weights: &[T]) -> [f64; 2] {
        let (chosen, mut plain, mut sloped) = (T::splat(chosen), T::splat(0.0), T::splat(0.0));
        for ((&expected, &slope), &weight) in
            self.expected.row(column).iter().zip(slopes).zip(weights)
        {
            let residual = (chosen - expected) * weight;
            plain += residual;
            sloped += residual * slope;
        }
        [plain.total(), sloped.total()]
    }

    /// Sets `score` to a pattern's score, times the total of its posterior `weights`.
    #[inline(always)]
    pub fn score(
        &self,
        tastes: &Tastes,
        chosen: &[f64],
        draws: &CoefficientDraws<T>,
        weights: &[T],
        score: &mut [f64],
    ) {
        for at in 0..tastes.parameters() {
            let column = tastes.column(at);
            // A normal coefficient's mean has slopes of 1, so its score comes with its spread's.
            let is_normal = tastes.shapes[column] == Some(Shape::Normal);
            if !is_normal || at != column {
                let [plain, sloped] =
                    self.residuals(chosen[column], column, draws.slopes.row(at), weights);
                score[at] = sloped;
                if is_normal {
                    score[column] = plain;
                }
            }
        }
    }
}
