//! The likelihood of a set of questions given each draw, and the posterior that a pattern of answers leaves.
//!
//! The questions cost O(regressors) and an exponential each for every draw. A pattern then costs
//! O(parameters) and one exponential a draw.

use std::array::from_fn;

use super::draws::CoefficientDraws;
use crate::family::logit::{NOT_ON_OFFER, WITHOUT_THIRD};
use crate::family::Questions;
use crate::model::logit::{Choice, Square};
use crate::model::tastes::{Shape, Tastes};
use crate::util::lanes::{add_multiple, inner_product, Lanes, Rows};
use crate::util::linear::dot;

/// Totals are at most 3, so this many multiply without overflow and share a logarithm.
const QUESTIONS_PER_LOGARITHM: usize = 64;

#[derive(Clone, Debug)]
pub struct Conditional<T, const R: usize> {
    /// The slopes and the curvature of each question's cumulant in turn, at each pack of draws. In a
    /// logit the slopes are the probabilities.
    pub derivatives: Vec<([T; R], Square<T, R>)>,
    /// For each coefficient, the sum over the questions of its expected regressor.
    pub expected: Rows<T>,
    /// The logarithm of each draw's weight, less the cumulants.
    base: Vec<T>,
    products: Vec<T>,
    utilities: Rows<T>,
}

impl<T, const R: usize> Default for Conditional<T, R> {
    fn default() -> Self {
        let (expected, utilities) = Default::default();
        Self { derivatives: vec![], expected, base: vec![], products: vec![], utilities }
    }
}

impl<T: Lanes, const R: usize> Conditional<T, R> {
    #[inline(always)]
    pub fn set(
        &mut self,
        questions: Questions<R>,
        asked: impl Iterator<Item = (usize, f64)>,
        draws: &CoefficientDraws<T>,
    ) {
        self.derivatives.clear();
        self.expected.reset(draws.centres.len(), draws.packs());
        self.base.clone_from(&draws.log_weights);
        self.products.clear();
        self.products.resize(draws.packs(), T::splat(1.0));
        for (at, (question, weight)) in asked.enumerate() {
            self.add(questions, question, weight, draws);
            if (at + 1) % QUESTIONS_PER_LOGARITHM == 0 {
                self.take_logarithms();
            }
        }
        self.take_logarithms();
    }

    #[inline(always)]
    fn add(
        &mut self,
        questions: Questions<R>,
        at: usize,
        weight: f64,
        draws: &CoefficientDraws<T>,
    ) {
        let (question, start) = (&questions.all[at], self.derivatives.len());
        draws.write_utilities(question, &mut self.utilities);
        self.derivatives.reserve(draws.packs());
        if weight == 1.0 && questions.family.is_logit() {
            self.add_logit(questions.case(at));
        } else {
            self.add_any(questions, at, weight);
        }
        for &(column, row) in question {
            for s in (0..R).filter(|&s| row[s] != 0.0) {
                let value = T::splat(row[s]);
                for (sum, (slopes, _)) in
                    self.expected.row_mut(column).iter_mut().zip(&self.derivatives[start..])
                {
                    *sum += value * slopes[s];
                }
            }
        }
    }

    #[inline(always)]
    fn add_logit(&mut self, case: u8) {
        if case == WITHOUT_THIRD {
            self.utilities.row_mut(R - 1).fill(T::splat(NOT_ON_OFFER));
        }
        let (first, last) = (self.utilities.row(0), self.utilities.row(R - 1));
        for (((&first, &last), base), product) in
            first.iter().zip(last).zip(&mut self.base).zip(&mut self.products)
        {
            let mut utilities = [first; R];
            utilities[R - 1] = last;
            let choice = Choice::new(utilities);
            (*base, *product) = (*base - choice.top, *product * choice.total);
            self.derivatives.push((choice.probabilities, choice.covariances()));
        }
    }

    #[inline(never)]
    fn add_any(&mut self, questions: Questions<R>, at: usize, weight: f64) {
        for (pack, base) in self.base.iter_mut().enumerate() {
            let found = questions.lane_moments(|_| at, from_fn(|s| self.utilities.row(s)[pack]));
            let weighed = |all: [T; R]| all.map(|own| own * weight);
            *base = *base - found.cumulant * weight;
            self.derivatives.push((weighed(found.slopes), found.curvature.map(weighed)));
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
        let mut largest = weights[0];
        for &weight in weights.iter() {
            largest = largest.larger(weight);
        }
        let (largest, mut sums) = (largest.largest(), T::splat(0.0));
        for weight in weights.iter_mut() {
            *weight = (*weight - T::splat(largest)).exp();
            sums += *weight;
        }
        (sums, dot(chosen, &draws.centres) + largest + sums.total().ln())
    }

    /// A pattern's residual in one column, summed over the draws with the weights: as it is, and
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

    /// Sets `row` to a pattern's score at each draw for the logarithm of a scale on all coefficients.
    #[inline(always)]
    pub fn scale_scores(&self, chosen: &[f64], draws: &CoefficientDraws<T>, row: &mut [T]) {
        row.fill(T::splat(0.0));
        for (column, &chosen) in chosen.iter().enumerate() {
            let (chosen, parts) = (
                T::splat(chosen),
                self.expected.row(column).iter().zip(draws.deviations.row(column)),
            );
            for (sum, (&expected, &coefficient)) in row.iter_mut().zip(parts) {
                *sum += (chosen - expected) * coefficient;
            }
        }
    }

    /// Sets `score` to a pattern's score, times the total of its posterior `weights`.
    #[inline(always)]
    pub fn score(
        &mut self,
        tastes: &Tastes,
        chosen: &[f64],
        draws: &CoefficientDraws<T>,
        weights: &[T],
        score: &mut [f64],
    ) {
        let mut of_scale = std::mem::take(&mut self.products);
        if tastes.price.is_some() {
            self.scale_scores(chosen, draws, &mut of_scale);
            of_scale.iter_mut().zip(weights).for_each(|(own, &weight)| *own = *own * weight);
        }
        for at in 0..tastes.parameters() {
            let column = tastes.column(at);
            // A normal coefficient's mean has slopes of 1, so its score comes with its loading's.
            let is_normal = tastes.shapes[column] == Some(Shape::Normal) && tastes.price.is_none();
            if tastes.price == Some(column) {
                score[at] = inner_product(&of_scale, draws.slopes.row(at));
            } else if !is_normal || at != column {
                let [plain, sloped] =
                    self.residuals(chosen[column], column, draws.slopes.row(at), weights);
                score[at] = sloped;
                if is_normal {
                    score[column] = plain;
                }
            }
        }
        self.products = of_scale;
    }
}
