//! A block with one question left out, at one draw: its patterns, each with its posterior.
//!
//! A trial question multiplies each draw's weight by the probability of an answer, so the new scores are
//! one product of matrices, with no exponential for any pattern. The last answer's follow by
//! subtraction. Here the lanes run over patterns. A trial costs O(patterns·draws·parameters).

use crate::family::Questions;
use crate::model::question::Question;
use crate::model::tastes::Tastes;
use crate::panel::conditional::Conditional;
use crate::panel::draws::CoefficientDraws;
use crate::panel::patterns::{add_choice, Group};
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{inner_product, Lanes, Rows, Singles, WIDTH};
use crate::util::symmetric::position;

/// The columns of the product that are worked out together, in registers.
const COLUMNS: usize = 4;

#[derive(Default)]
pub struct Rest<const R: usize> {
    conditional: Conditional<Singles, R>,
    open: Conditional<Singles, R>,
    packs: usize,
    /// For each pack of patterns and each draw, the pattern's share of all respondents there.
    shares: Vec<Singles>,
    /// A row for each coefficient.
    chosen: Rows<Singles>,
    /// Over the draws: a probability, its products with the loadings' slopes, and each parameter's part.
    moments: Rows<Singles>,
    products: Rows<Singles>,
    /// For each parameter the scores times the probabilities, and last the probabilities; over the
    /// patterns of each answer in turn. The last answer's begin as those without the question.
    sums: Rows<Singles>,
    whole: Rows<Singles>,
    scratch: Vec<Singles>,
}

impl<const R: usize> Rest<R> {
    #[inline(always)]
    pub fn set(
        &mut self,
        questions: &[Question<R>],
        group: &Group,
        tastes: &Tastes,
        draws: &CoefficientDraws<Singles>,
    ) {
        let (size, n_draws) = (tastes.size(), draws.packs() * WIDTH);
        self.conditional.set(Questions::logit(questions), group.asked(), draws);
        self.packs = ceil_div(group.patterns(size), WIDTH);
        self.shares.clear();
        self.shares.resize(self.packs * n_draws, Singles::default());
        self.chosen.reset(size, self.packs);
        for (at, chosen) in group.chosen.chunks_exact(size).enumerate() {
            let (lanes, value) = self.conditional.posterior(chosen, draws, &mut self.scratch);
            let (scale, shares) = (
                (group.weight(at, value) / lanes.total()) as f32,
                &mut self.shares[at / WIDTH * n_draws..],
            );
            for (shares, weights) in shares.chunks_exact_mut(WIDTH).zip(&self.scratch) {
                for (share, weight) in shares.iter_mut().zip(weights.0) {
                    share.0[at % WIDTH] = scale * weight;
                }
            }
            for (column, &sum) in chosen.iter().enumerate() {
                self.chosen.row_mut(column)[at / WIDTH].0[at % WIDTH] = sum as f32;
            }
        }
        self.sums.reshape(tastes.parameters() + 1, (R + 1) * self.packs);
        // A question without regressors leaves the scores as they are.
        self.open.set(Questions::logit(&[]), [].into_iter(), draws);
        self.add_answer(&vec![0.0; size], R, tastes, draws);
        self.whole.clone_from(&self.sums);
    }

    /// Sets `information` to the lower triangle of the block's, with `question` in the open place.
    #[inline(always)]
    pub fn information(
        &mut self,
        question: &Question<R>,
        tastes: &Tastes,
        draws: &CoefficientDraws<Singles>,
        information: &mut [f64],
    ) {
        let (count, packs) = (tastes.parameters(), self.packs);
        self.open.set(
            Questions::logit(std::slice::from_ref(question)),
            [(0, 1.0)].into_iter(),
            draws,
        );
        for answer in 0..R {
            let mut regressors = vec![0.0; tastes.size()];
            add_choice(&mut regressors, question, answer);
            self.add_answer(&regressors, answer, tastes, draws);
        }
        for row in 0..=count {
            let (others, last) = self.sums.row_mut(row).split_at_mut(R * packs);
            let whole = &self.whole.row(row)[R * packs..];
            for (pack, (last, &whole)) in last.iter_mut().zip(whole).enumerate() {
                *last = if R == 1 {
                    whole - others[pack]
                } else {
                    whole - others[pack] - others[packs + pack]
                };
                // What subtraction leaves of a near-certain answer's other side is rounding.
                if row == count {
                    *last = last.larger(whole * Singles::splat(1e-4));
                }
            }
        }
        for share in self.sums.row_mut(count) {
            *share = Singles::splat(1.0) / share.larger(Singles::splat(1e-20));
        }
        self.scratch.resize((R + 1) * packs, Singles::default());
        for i in 0..count {
            for ((score, &sum), &inverse) in
                self.scratch.iter_mut().zip(self.sums.row(i)).zip(self.sums.row(count))
            {
                *score = sum * inverse;
            }
            for j in 0..=i {
                information[position(i, j)] = inner_product(&self.scratch, self.sums.row(j));
            }
        }
    }

    /// Works out the sums for one answer to the open question, or with `R` for having none.
    #[inline(always)]
    fn add_answer(
        &mut self,
        regressors: &[f64],
        answer: usize,
        tastes: &Tastes,
        draws: &CoefficientDraws<Singles>,
    ) {
        let (size, count, loadings) = (tastes.size(), tastes.parameters(), tastes.loadings.len());
        self.moments.reshape(ceil_div(1 + loadings + count, COLUMNS) * COLUMNS, draws.packs());
        for pack in 0..draws.packs() {
            let probability = if answer < R {
                self.open.derivatives[pack].0[answer]
            } else {
                Singles::splat(1.0)
            };
            self.moments.row_mut(0)[pack] = probability;
            for at in 0..count {
                let (column, sloped) =
                    (tastes.column(at), probability * draws.slopes.row(at)[pack]);
                let expected = self.conditional.expected.row(column)[pack]
                    + self.open.expected.row(column)[pack];
                self.moments.row_mut(1 + loadings + at)[pack] =
                    sloped * (expected - Singles::splat(regressors[column]));
                if at >= size {
                    self.moments.row_mut(1 + at - size)[pack] = sloped;
                }
            }
        }
        self.multiply(1 + loadings + count, draws.packs());
        let place = answer * self.packs;
        self.sums.row_mut(count)[place..][..self.packs].copy_from_slice(self.products.row(0));
        for at in 0..count {
            let sloped = self.products.row((at + 1).saturating_sub(size));
            let parts = self
                .chosen
                .row(tastes.column(at))
                .iter()
                .zip(sloped)
                .zip(self.products.row(1 + loadings + at));
            for (sum, ((&chosen, &sloped), &expected)) in
                self.sums.row_mut(at)[place..].iter_mut().zip(parts)
            {
                *sum = chosen * sloped - expected;
            }
        }
    }

    /// Sets `products` to the moments, summed over the draws with each pattern's shares.
    #[inline(always)]
    fn multiply(&mut self, rows: usize, draw_packs: usize) {
        self.products.reshape(ceil_div(rows, COLUMNS) * COLUMNS, self.packs);
        for (pack, shares) in self.shares.chunks_exact(draw_packs * WIDTH).enumerate() {
            for first in (0..rows).step_by(COLUMNS) {
                let mut sums = [Singles::default(); COLUMNS];
                for (at, shares) in shares.chunks_exact(WIDTH).enumerate() {
                    let moments: [&Singles; COLUMNS] =
                        std::array::from_fn(|row| &self.moments.row(first + row)[at]);
                    for (lane, &share) in shares.iter().enumerate() {
                        for row in 0..COLUMNS {
                            sums[row] += share * Singles([moments[row].0[lane]; WIDTH]);
                        }
                    }
                }
                for (row, sum) in sums.into_iter().enumerate() {
                    self.products.row_mut(first + row)[pack] = sum;
                }
            }
        }
    }
}
