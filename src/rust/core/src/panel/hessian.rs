//! The observed information, by Louis's identity: what the answers would tell if tastes were known,
//! less the posterior covariance of the score. It costs O(parameters²) for each pattern and point.

use super::draws::CoefficientDraws;
use super::table::Table;
use crate::model::question::Question;
use crate::model::tastes::Tastes;
use crate::util::lanes::{add_multiple, inner_product, Lanes, Rows, Singles};
use crate::util::symmetric::{position, Symmetric};

/// All of the information but the outer products of the scores, which the caller adds.
pub struct Hessian {
    pub sum: Symmetric<f64>,
    /// The posteriors of the patterns since the last `add_questions`, times their counts.
    weights: Vec<Singles>,
    rows: Rows<Singles>,
    weighted: Vec<Singles>,
}

impl Hessian {
    pub fn new(parameters: usize) -> Self {
        Self {
            sum: Symmetric::zeros(parameters),
            weights: vec![],
            rows: Rows::default(),
            weighted: vec![],
        }
    }

    /// `scale` turns `weights` into the pattern's posterior times its count.
    #[inline(always)]
    pub fn add_pattern<const R: usize>(
        &mut self,
        (tastes, draws, table): (&Tastes, &CoefficientDraws<Singles>, &Table<Singles, R>),
        chosen: &[f64],
        weights: &[Singles],
        scale: f64,
    ) {
        self.weights.resize(weights.len(), Singles::default());
        add_multiple(&mut self.weights, scale, weights);
        self.rows.reshape(tastes.parameters(), weights.len());
        self.weighted.resize(weights.len(), Singles::default());
        for i in 0..tastes.parameters() {
            let column = tastes.column(i);
            let (own, parts) = (
                Singles::splat(chosen[column]),
                table.expected.row(column).iter().zip(draws.slopes.row(i)),
            );
            let scores = self.rows.row_mut(i).iter_mut().zip(&mut self.weighted);
            for (((score, weighted), (&expected, &slope)), &weight) in
                scores.zip(parts).zip(weights)
            {
                *score = (own - expected) * slope;
                *weighted = *score * weight;
            }
            for (j, entry) in self.sum.row_mut(i).iter_mut().enumerate() {
                *entry -= scale * inner_product(&self.weighted, self.rows.row(j));
            }
            if tastes.is_lognormal(column) {
                // Such a coefficient has a second derivative: the product of two slopes over its value.
                for (weighted, &value) in self.weighted.iter_mut().zip(draws.deviations.row(column))
                {
                    *weighted = *weighted / value;
                }
                for j in (0..=i).filter(|&j| tastes.column(j) == column) {
                    self.sum.row_mut(i)[j] -=
                        scale * inner_product(&self.weighted, draws.slopes.row(j));
                }
            }
        }
    }

    /// Adds the logit's information at each point, for the patterns that were added at those points.
    #[inline(always)]
    pub fn add_questions<'a, const R: usize>(
        &mut self,
        (tastes, draws, table): (&Tastes, &CoefficientDraws<Singles>, &Table<Singles, R>),
        questions: impl Iterator<Item = &'a Question<R>>,
    ) {
        self.rows.reset(position(tastes.size(), 0), draws.packs());
        for (question, choices) in questions.zip(table.choices.chunks_exact(draws.packs())) {
            for (s, t) in [(0, 0), (1, 0), (1, 1)].into_iter().take(2 * R - 1) {
                for ((weighted, choice), &weight) in
                    self.weighted.iter_mut().zip(choices).zip(&self.weights)
                {
                    *weighted = choice.covariance(s, t) * weight;
                }
                for (at, &(i, a)) in question.iter().enumerate() {
                    for &(j, b) in &question[..=at] {
                        let product = if s == t { a[s] * b[s] } else { a[s] * b[t] + a[t] * b[s] };
                        if product != 0.0 {
                            add_multiple(
                                self.rows.row_mut(position(i, j)),
                                product,
                                &self.weighted,
                            );
                        }
                    }
                }
            }
        }
        for i in 0..tastes.parameters() {
            for (j, entry) in self.sum.row_mut(i).iter_mut().enumerate() {
                let row = self.rows.row(position(tastes.column(i), tastes.column(j)));
                let mut sum = Singles::default();
                for ((&own, &a), &b) in row.iter().zip(draws.slopes.row(i)).zip(draws.slopes.row(j))
                {
                    sum += own * a * b;
                }
                *entry += sum.total();
            }
        }
        self.weights.clear();
    }
}
