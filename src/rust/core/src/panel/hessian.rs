//! The observed information, by Louis's identity: what the answers would tell if tastes were known,
//! less the posterior covariance of the score. It costs O(parameters²) for each pattern and draw.

use super::conditional::Conditional;
use super::draws::CoefficientDraws;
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
        (tastes, draws, conditional): (
            &Tastes,
            &CoefficientDraws<Singles>,
            &Conditional<Singles, R>,
        ),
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
            let (own, row) = (Singles::splat(chosen[column]), self.rows.row_mut(i));
            let is_scale = tastes.price == Some(column);
            if is_scale {
                conditional.scale_scores(chosen, draws, row);
            } else {
                row.iter_mut()
                    .zip(conditional.expected.row(column))
                    .for_each(|(score, &expected)| *score = own - expected);
            }
            for (((score, weighted), &slope), &weight) in
                row.iter_mut().zip(&mut self.weighted).zip(draws.slopes.row(i)).zip(weights)
            {
                *score = *score * slope;
                *weighted = *score * weight;
            }
            for (j, entry) in self.sum.row_mut(i).iter_mut().enumerate() {
                *entry -= scale * inner_product(&self.weighted, self.rows.row(j));
            }
            if tastes.is_lognormal(column) && !is_scale {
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
        // A scale multiplies every slope, and so every score.
        let is_scale = |at: usize| tastes.price == Some(tastes.column(at));
        for i in (0..tastes.parameters()).filter(|&i| is_scale(i)) {
            for ((weighted, &slope), &weight) in
                self.weighted.iter_mut().zip(draws.slopes.row(i)).zip(weights)
            {
                *weighted = slope * weight;
            }
            for j in (0..tastes.parameters())
                .filter(|&j| (j <= i || !is_scale(j)) && tastes.varies(tastes.column(j)))
            {
                self.sum.row_mut(i.max(j))[i.min(j)] -=
                    scale * inner_product(&self.weighted, self.rows.row(j));
            }
        }
    }

    /// Turns the information of the price's column into that of a scale on all coefficients.
    #[inline(always)]
    fn for_scale(&mut self, price: usize, draws: &CoefficientDraws<Singles>) {
        let size = draws.centres.len();
        let mut moved = vec![Singles::default(); size];
        for pack in 0..draws.packs() {
            let (coefficient, mut whole) =
                (|k: usize| draws.deviations.row(k)[pack], Singles::default());
            for (i, sum) in moved.iter_mut().enumerate() {
                *sum = Singles::default();
                (0..size)
                    .for_each(|j| *sum += self.rows.row(position(i, j))[pack] * coefficient(j));
                whole += *sum * coefficient(i);
            }
            moved[price] = whole;
            (0..size).for_each(|k| self.rows.row_mut(position(price, k))[pack] = moved[k]);
        }
    }

    /// Adds the questions' information at each draw, for the patterns that were added at those draws.
    #[inline(always)]
    pub fn add_questions<'a, const R: usize>(
        &mut self,
        (tastes, draws, conditional): (
            &Tastes,
            &CoefficientDraws<Singles>,
            &Conditional<Singles, R>,
        ),
        questions: impl Iterator<Item = &'a Question<R>>,
    ) {
        self.rows.reset(position(tastes.size(), 0), draws.packs());
        for (question, derivatives) in
            questions.zip(conditional.derivatives.chunks_exact(draws.packs()))
        {
            for (s, t) in [(0, 0), (1, 0), (1, 1)].into_iter().take(2 * R - 1) {
                for ((weighted, (_, curvature)), &weight) in
                    self.weighted.iter_mut().zip(derivatives).zip(&self.weights)
                {
                    *weighted = curvature[s][t] * weight;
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
        if let Some(price) = tastes.price {
            self.for_scale(price, draws);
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
