//! The objective for raters who differ, whose unit is the block. A trial adds one question to the
//! rest of its block: the means gain rank one, and the standard deviations' small matrix is factored anew.

use super::difference::Edit;
use super::objective::Objective;
use crate::model::question::Encoder;
use crate::model::raters::{Block, Raters};
use crate::model::terms::Entry;
use crate::search::tracked::Tracked;
use crate::util::lanes::add_multiple;
use crate::util::linear::{dot, first_weak_pivot, solve_factored, substitute};
use crate::util::symmetric::position;
use crate::{Cell, Model, Rng};

/// What keeps a singular design's information regular, as a share of what one question tells.
const RIDGE: f64 = 1e-5;

/// The information about the means, in full, and that about σ and the standard deviations.
#[derive(Clone)]
struct Totals {
    means: Vec<f64>,
    sds: Vec<f64>,
}

pub struct RaterObjective<'a> {
    raters: &'a Raters,
    weight: f64,
    /// A is the mean variance, and otherwise the criterion is D.
    is_mean_variance: bool,
    encoder: Encoder<'a, 1>,
    ridge: Totals,
    blocks: Vec<Block>,
    /// The ridge, any earlier answers, and the blocks that are not open.
    others: Totals,
    open: usize,
    /// The open block without its open question, and with that of the last trial.
    rest: Block,
    tried: Block,
    /// The factor of the means' information with `rest`, and their part of the error there.
    factor: Vec<f64>,
    of_means: f64,
    /// The logarithm of the error as it stands, and in the last trial.
    errors: [f64; 2],
    difference: Vec<f64>,
    step: Vec<f64>,
    pair: Vec<Cell>,
    room: [Vec<f64>; 3],
}

impl<'a> RaterObjective<'a> {
    /// `ranges` holds the square of each column's range.
    pub fn new(model: &'a Model, ranges: &[f64], weight: f64) -> Self {
        let (raters, size) = (model.raters().expect("raters differ"), model.parameters());
        let told =
            |k: usize| (raters.sigma.powi(2) / ranges[k] + raters.covariance[(k, k)]).recip();
        let mut ridge = Totals {
            means: model.earlier_among(size).data.into(),
            sds: vec![0.0; position(raters.varying.len() + 1, 0)],
        };
        (0..size).for_each(|k| ridge.means[k * (size + 1)] += RIDGE * told(k));
        for (at, &(k, _)) in raters.varying.iter().enumerate() {
            let share = told(k) * raters.covariance[(k, k)];
            ridge.sds[position(at + 1, at + 1)] = RIDGE * share * share;
        }
        Self {
            raters,
            weight,
            is_mean_variance: false,
            encoder: Encoder::new(model),
            others: ridge.clone(),
            ridge,
            blocks: vec![],
            open: 0,
            rest: Block::new(size),
            tried: Block::new(size),
            factor: vec![],
            of_means: 0.0,
            errors: [0.0; 2],
            difference: vec![0.0; size],
            step: vec![0.0; size],
            pair: vec![],
            room: Default::default(),
        }
    }

    #[inline(always)]
    fn encode(&mut self, pair: &[Cell]) {
        let rows = self.encoder.dense(pair);
        self.difference.iter_mut().zip(rows).for_each(|(own, row)| *own = row[0]);
    }

    /// Adds a block to the others, or takes it from them.
    #[inline(always)]
    fn count(&mut self, block: usize, sign: f64) {
        let (own, others) = (&self.blocks[block], &mut self.others);
        add_multiple(&mut others.means, sign, &own.means);
        self.raters.add_sds(own, sign, &mut others.sds, &mut self.room[0]);
    }

    /// Factors the means' information of the others and `rest`.
    #[inline(always)]
    fn factor_means(&mut self) {
        let (size, others, rest) = (self.step.len(), &self.others.means, &self.rest.means);
        let entry = |i: usize, j: usize| others[i * size + j] + rest[i * size + j];
        self.of_means = match first_weak_pivot(size, 0.0, &mut self.factor, entry) {
            Some(_) => f64::INFINITY,
            None if self.is_mean_variance => {
                (0..size).map(|k| variance(&self.factor, size, k)).sum()
            }
            None => log_determinant_of_inverse(&self.factor, size, 0),
        };
    }

    /// The logarithm of the error with `tried`, whose means exceed those of `rest` by `gain` times the
    /// square of `step`.
    #[inline(always)]
    fn error(&mut self, gain: f64) -> f64 {
        let (size, count) = (self.step.len(), self.raters.varying.len());
        let [room, sds, factor] = &mut self.room;
        sds.clone_from(&self.others.sds);
        self.raters.add_sds(&self.tried, 1.0, sds, room);
        if first_weak_pivot(count + 1, 0.0, factor, |i, j| sds[position(i, j)]).is_some() {
            return f64::INFINITY;
        }
        let estimated = (size + count) as f64;
        if self.is_mean_variance {
            let moved = solve_factored(&self.factor, &self.step);
            let saved = gain * dot(&moved, &moved) / (1.0 + gain * dot(&moved, &self.step));
            let of_sd = |(at, sd): (usize, f64)| sd * sd * variance(factor, count + 1, at + 1);
            let of_sds: f64 = self.raters.deviations().enumerate().map(of_sd).sum();
            return ((self.of_means - saved + of_sds) / estimated).ln();
        }
        substitute(&self.factor, &mut self.step);
        let saved = (gain * dot(&self.step, &self.step)).ln_1p();
        (self.of_means - saved + log_determinant_of_inverse(factor, count + 1, 1)) / estimated
    }

    /// The same with a pair as the open question.
    #[inline(always)]
    fn error_with(&mut self, pair: &[Cell]) -> f64 {
        self.encode(pair);
        self.tried.copy_from(&self.rest);
        let gain = self.raters.add(&mut self.tried, &self.difference, &mut self.step);
        self.error(gain)
    }

    /// Takes a row's block from the others, and leaves it without that row in `rest`.
    #[inline(always)]
    fn open(&mut self, tracked: &Tracked, row: usize) {
        self.open = tracked.showing(row).0;
        self.count(self.open, -1.0);
        self.encode(tracked.design().row(row));
        self.rest.copy_from(&self.blocks[self.open]);
        self.raters.remove(&mut self.rest, &self.difference, &mut self.step);
    }
}

/// An entry of the inverse's diagonal, from the factor of [`first_weak_pivot`].
fn variance(factor: &[f64], size: usize, at: usize) -> f64 {
    let mut unit: Vec<f64> = (0..size).map(|k| f64::from(k == at)).collect();
    substitute(factor, &mut unit);
    dot(&unit, &unit)
}

/// That of the parameters from `first` on, with the earlier ones estimated too.
#[inline(always)]
fn log_determinant_of_inverse(factor: &[f64], size: usize, first: usize) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0);
    for k in first..size {
        product *= factor[k * (size + 1)];
        if !(1e-100..1e100).contains(&product) {
            (sum, product) = (sum + f64::ln(product), 1.0);
        }
    }
    2.0 * (sum + f64::ln(product))
}

impl Objective for RaterObjective<'_> {
    fn refresh(&mut self, tracked: &Tracked, _: &[f64], combinations: &[Vec<Entry>]) -> Option<()> {
        let (design, raters) = (tracked.design(), self.raters);
        self.is_mean_variance = !combinations.is_empty();
        let blocks = 0..design.class().blocks();
        self.blocks =
            blocks.clone().map(|at| raters.block(&mut self.encoder, design, at)).collect();
        self.others = self.ridge.clone();
        blocks.for_each(|block| self.count(block, 1.0));
        self.take_out(tracked, 0, &mut Rng::new(1));
        self.put_in();
        self.merit().map(drop)
    }

    #[inline(always)]
    fn take_out(&mut self, tracked: &Tracked, row: usize, _: &mut Rng) {
        self.open(tracked, row);
        self.factor_means();
        self.errors[0] = self.error_with(tracked.design().row(row));
    }

    #[inline(always)]
    fn trial(&mut self, pair: &[Cell], edits: &[Edit], price: f64, tolerance: f64) -> Option<f64> {
        let mut edited = std::mem::take(&mut self.pair);
        edited.clear();
        edited.extend(pair);
        edits.iter().for_each(|&(attribute, cell)| edited[attribute] = cell);
        self.errors[1] = self.error_with(&edited);
        self.pair = edited;
        Some(price + self.weight * (self.errors[1] - self.errors[0]))
            .filter(|&cost| cost <= tolerance)
    }

    fn adopt(&mut self) {
        self.blocks[self.open].copy_from(&self.tried);
        self.errors[0] = self.errors[1];
    }

    #[inline(always)]
    fn put_in(&mut self) {
        self.count(self.open, 1.0);
    }

    fn trade(
        &mut self,
        tracked: &Tracked,
        [a, b]: [usize; 2],
        tolerance: f64,
        _: &mut Rng,
    ) -> bool {
        let (design, first) = (tracked.design(), tracked.showing(a).0);
        self.open(tracked, a);
        self.encode(design.row(b));
        self.raters.add(&mut self.rest, &self.difference, &mut self.step);
        let before = std::mem::replace(&mut self.blocks[first], self.rest.clone());
        self.put_in();
        self.open(tracked, b);
        self.factor_means();
        let is_made = self.trial(design.row(a), &[], 0.0, tolerance).is_some();
        if is_made {
            self.adopt();
        } else {
            self.count(first, -1.0);
            self.blocks[first] = before;
            self.count(first, 1.0);
        }
        self.put_in();
        is_made
    }

    fn merit(&self) -> Option<f64> {
        Some(-self.weight * self.errors[0]).filter(|merit| merit.is_finite())
    }
}
