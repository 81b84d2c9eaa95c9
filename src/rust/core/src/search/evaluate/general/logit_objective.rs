//! The objective for models whose information is a sum over questions, or over a block's centred
//! ones.

use super::difference::{Difference, Differences, Edit};
use super::leave_one_out::LeaveOneOut;
use super::objective::Objective;
use crate::model::prior::Draws;
use crate::model::question::{nonzero_rows, Encoder, Question, Survey};
use crate::model::terms::Entry;
use crate::search::tracked::Tracked;
use crate::util::lanes::{vectorised, Lanes};
use crate::{Cell, Design, Model, Rng};

/// How many mean errors of the screen a change may look too bad by, and still be scored in full.
const SCREEN_MARGIN: f64 = 2.5;

/// Most changes are so bad that a quarter of the draws shows it.
struct Screen {
    packs: usize,
    /// Their part of the visited pair's error.
    error: f64,
    /// The mean distance of their verdict from that of all draws, of late.
    noise: f64,
}

/// With the weights of its draws. The box makes it cheap for the packs to take turns as the screen.
type WeightedPack<T, const R: usize> = Box<(LeaveOneOut<T, R>, T)>;

pub struct LogitObjective<'a, T, const R: usize> {
    model: &'a Model,
    /// What the logarithm of the error counts for in the merit.
    weight: f64,
    packs: Vec<WeightedPack<T, R>>,
    screen: Screen,
    encoder: Encoder<'a, R>,
    differences: Differences<'a, R>,
    question: Question<R>,
    /// For ratings, the sum of each block's vectors.
    block_sums: Vec<Vec<f64>>,
    /// The error with the visited pair as the adopted changes have left it.
    error: f64,
    /// That of the last trial, and its part on the screen.
    tried: (f64, f64),
    is_singular: bool,
}

impl<'a, T: Lanes, const R: usize> LogitObjective<'a, T, R> {
    pub fn new(model: &'a Model, levels: &[usize], draws: &Draws, weight: f64) -> Self {
        let pack = |first: usize| {
            let (coefficients, weights) = draws.pack(first);
            Box::new((LeaveOneOut::new(model, coefficients), weights))
        };
        Self {
            model,
            weight,
            packs: (0..draws.count()).step_by(T::WIDTH).map(pack).collect(),
            screen: Screen { packs: draws.count() / T::WIDTH / 4, error: 0.0, noise: 1.0 },
            encoder: Encoder::new(model),
            differences: Differences::new(model, levels),
            question: vec![],
            block_sums: vec![],
            error: 0.0,
            tried: (0.0, 0.0),
            is_singular: false,
        }
    }

    /// Sets the question of a row. For ratings it is measured from the mean of the block's other
    /// rows, and its weight is returned.
    fn aim(&mut self, design: &Design, row: usize, block: usize) -> Option<f64> {
        let vectors = self.encoder.dense(design.row(row));
        let weight = self.block_sums.get(block).map(|sums| {
            let others = (design.class().block_sizes()[block] - 1) as f64;
            for (vector, sum) in vectors.iter_mut().zip(sums) {
                vector[0] -= (sum - vector[0]) / others.max(1.0);
            }
            others / (others + 1.0)
        });
        self.question.clear();
        self.question.extend(nonzero_rows(vectors));
        weight
    }

    pub fn total_error(&self) -> f64 {
        weighted_error(&self.packs)
    }
}

impl<T: Lanes, const R: usize> Objective for LogitObjective<'_, T, R> {
    fn refresh(
        &mut self,
        tracked: &Tracked,
        ridge: &[f64],
        combinations: &[Vec<Entry>],
    ) -> Option<()> {
        let (model, design) = (self.model, tracked.design());
        let (survey, packs) =
            (Survey::new(model, design, model.has_block_effects()), &mut self.packs);
        self.is_singular = vectorised(
            #[inline(always)]
            || {
                // Variances are too ill-conditioned to guide a singular design, so D does.
                for (ridge, combinations) in [(&[][..], combinations), (ridge, &[])] {
                    let mut is_regular = true;
                    for pack in packs.iter_mut() {
                        is_regular = is_regular && pack.0.invert(&survey, ridge, combinations);
                    }
                    if is_regular {
                        return Some(!ridge.is_empty());
                    }
                }
                None
            },
        )?;
        if model.has_block_effects() {
            self.block_sums = vec![vec![0.0; model.parameters()]; design.class().blocks()];
            (0..design.class().pairs()).for_each(|row| self.add_to_block_sum(tracked, row, 1.0));
        }
        Some(())
    }

    #[inline(always)]
    fn take_out(&mut self, tracked: &Tracked, row: usize, _: &mut Rng) {
        let weight = self.aim(tracked.design(), row, tracked.showing(row).0);
        // Other draws screen each visit, so that no good change is barred for long.
        self.packs.rotate_left(self.screen.packs);
        self.error = self.total_error();
        self.screen.error = weighted_error(&self.packs[..self.screen.packs]);
        for pack in &mut self.packs {
            pack.0.take_out(&self.question, weight);
        }
    }

    #[inline(always)]
    fn put_in(&mut self) {
        for pack in &mut self.packs {
            pack.0.put_in();
        }
    }

    #[inline(always)]
    fn trial(&mut self, pair: &[Cell], edits: &[Edit], price: f64, tolerance: f64) -> Option<f64> {
        let (difference, weight) = (self.differences.of(pair, edits), self.weight);
        // The logarithm of the ratio, to the second order.
        let cost_of =
            |after: f64, before: f64| price + 2.0 * weight * (after - before) / (after + before);
        let (first, rest) = self.packs.split_at(self.screen.packs);
        let screened_error = error_after(first, difference);
        let estimate = cost_of(screened_error, self.screen.error);
        if !first.is_empty() && estimate > tolerance + SCREEN_MARGIN * self.screen.noise {
            return None;
        }
        let error = screened_error + error_after(rest, difference);
        let cost = cost_of(error, self.error);
        if !first.is_empty() && cost.is_finite() {
            self.screen.noise += 0.02 * ((cost - estimate).abs() - self.screen.noise);
        }
        self.tried = (error, screened_error);
        (error > 0.0 && cost <= tolerance).then_some(cost)
    }

    #[inline(always)]
    fn adopt(&mut self) {
        (self.error, self.screen.error) = self.tried;
        for pack in &mut self.packs {
            pack.0.adopt(self.differences.last());
        }
    }

    fn add_to_block_sum(&mut self, tracked: &Tracked, row: usize, sign: f64) {
        if let Some(sums) = self.block_sums.get_mut(tracked.showing(row).0) {
            let vectors = self.encoder.dense(tracked.design().row(row));
            sums.iter_mut().zip(vectors).for_each(|(sum, vector)| *sum += sign * vector[0]);
        }
    }

    fn merit(&self) -> Option<f64> {
        (!self.is_singular).then(|| -self.weight * self.total_error().ln())
    }
}

fn weighted_error<T: Lanes, const R: usize>(packs: &[WeightedPack<T, R>]) -> f64 {
    packs.iter().map(|pack| (pack.0.error * pack.1).total()).sum()
}

#[inline(always)]
fn error_after<T: Lanes, const R: usize>(
    packs: &[WeightedPack<T, R>],
    difference: &Difference<R>,
) -> f64 {
    let mut errors = T::splat(0.0);
    for pack in packs {
        errors += pack.0.error_after(difference) * pack.1;
    }
    errors.total()
}
