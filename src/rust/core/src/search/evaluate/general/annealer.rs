//! The state of one annealing run, and its steps.

use super::difference::{Difference, Differences};
use super::leave_one_out::LeaveOneOut;
use super::penalty::Penalty;
use super::proposal::Proposer;
use super::thermostat::Thermostat;
use super::{Schedule, Setting};
use crate::model::prior::Draws;
use crate::model::question::{nonzero_rows, Encoder, Question, Survey};
use crate::repeats::Fingerprint;
use crate::search::evaluate::Evaluator;
use crate::search::tracked::Tracked;
use crate::util::real::{vectorised, Real};
use crate::{Cell, Design, Rng};

/// The fewest visits between two inversions, below which their fixed costs would show.
const SEGMENT: usize = 32;

/// The share of a run after which balance comes first. The rest is time enough to get there.
const CLOSING: f64 = 0.8;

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

pub struct Annealer<'a, T, const R: usize> {
    setting: &'a Setting<'a>,
    pub thermostat: Thermostat,
    /// The visit from which a run that is out of balance makes balance its first aim.
    closing: usize,
    tracked: Tracked,
    /// Each with the weights of its draws.
    packs: Vec<(LeaveOneOut<T, R>, T)>,
    screen: Screen,
    penalty: Option<Penalty<'a>>,
    proposer: Proposer<'a>,
    encoder: Encoder<'a, R>,
    differences: Differences<'a, R>,
    question: Question<R>,
    /// For ratings, the sum of each block's vectors.
    block_sums: Vec<Vec<f64>>,
    /// The visited pair, as the adopted changes have left it.
    pair: Vec<Cell>,
    /// Its error, averaged over the draws.
    error: f64,
    visits: usize,
    visit_work: f64,
    is_singular: bool,
    pub has_shown_a_value: bool,
}

impl<'a, T: Real, const R: usize> Annealer<'a, T, R> {
    pub fn new(setting: &'a Setting<'a>, start: Design, schedule: Schedule, draws: &Draws) -> Self {
        let (problem, tracked) = (setting.problem, Tracked::new(start));
        let penalty = |balance| Penalty::new(balance, &tracked, schedule.temperature);
        let pack = |first: usize| {
            let (coefficients, weights) = draws.pack(first);
            (LeaveOneOut::new(&problem.model, coefficients), weights)
        };
        let steps = schedule.sweeps * problem.class.pairs();
        Self {
            setting,
            thermostat: Thermostat::new(schedule.temperature, schedule.uphill, steps),
            packs: (0..draws.count()).step_by(T::WIDTH).map(pack).collect(),
            penalty: setting.balance.as_ref().map(penalty),
            closing: (CLOSING * steps as f64) as usize,
            screen: Screen { packs: draws.count() / T::WIDTH / 4, error: 0.0, noise: 1.0 },
            tracked,
            proposer: Proposer::new(problem.space(), !problem.model.symmetries().turning_a_pair),
            encoder: Encoder::new(&problem.model),
            differences: Differences::new(&problem.model, problem.class.levels()),
            question: vec![],
            block_sums: vec![],
            pair: vec![],
            error: 0.0,
            visits: 0,
            visit_work: setting.sweep_work(draws.count()) as f64 / problem.class.pairs() as f64,
            is_singular: false,
            has_shown_a_value: false,
        }
    }

    /// Sets the question of a row. For ratings it is measured from the mean of the block's other
    /// rows, and its weight is returned.
    fn aim(&mut self, row: usize) -> Option<f64> {
        let (block, vectors) = (self.tracked.showing(row).0, self.encoder.dense(&self.pair));
        let weight = self.block_sums.get(block).map(|sums| {
            let others = (self.setting.problem.class.block_sizes()[block] - 1) as f64;
            for (vector, sum) in vectors.iter_mut().zip(sums) {
                vector[0] -= (sum - vector[0]) / others.max(1.0);
            }
            others / (others + 1.0)
        });
        self.question.clear();
        self.question.extend(nonzero_rows(vectors));
        weight
    }

    /// Makes the proposed change if it costs less than `tolerance`. Returns whether it went uphill.
    #[inline(always)]
    fn try_edits(&mut self, row: usize, tolerance: f64) -> bool {
        let mut price = 0.0;
        let (problem, tracked) = (self.setting.problem, &self.tracked);
        if let Some(penalty) = &self.penalty {
            for &(k, cell) in &self.proposer.edits {
                price += penalty.cost(tracked, k, cell) - penalty.cost(tracked, k, self.pair[k]);
            }
        }
        let difference = self.differences.of(&self.pair, &self.proposer.edits);
        // The logarithm of the ratio, to the second order.
        let size = problem.model.parameters() as f64;
        let cost_of =
            |after: f64, before: f64| price + 2.0 * size * (after - before) / (after + before);
        let (first, rest) = self.packs.split_at(self.screen.packs);
        let part = error_after(first, difference);
        let estimate = cost_of(part, self.screen.error);
        if !first.is_empty() && estimate > tolerance + SCREEN_MARGIN * self.screen.noise {
            return false;
        }
        let error = part + error_after(rest, difference);
        let cost = cost_of(error, self.error);
        if !first.is_empty() && cost.is_finite() {
            self.screen.noise += 0.02 * ((cost - estimate).abs() - self.screen.noise);
        }
        if !(error > 0.0 && cost <= tolerance) {
            return false;
        }
        self.proposer.swap(&mut self.pair);
        if !problem.restrictions.allow_repeats {
            let old = tracked.showing(row);
            let new = (old.0, Fingerprint::of(&self.pair));
            if tracked.repeats().count_after([old], [new]) > tracked.repeats().count() {
                self.proposer.swap(&mut self.pair);
                return false;
            }
        }
        (self.error, self.screen.error) = (error, part);
        for (pack, _) in &mut self.packs {
            pack.adopt(difference);
        }
        // Rounding must not make a change of no consequence count.
        cost > 1e-9
    }

    fn add_to_block_sum(&mut self, row: usize, sign: f64) {
        if let Some(sums) = self.block_sums.get_mut(self.tracked.showing(row).0) {
            let vectors = self.encoder.dense(self.tracked.design().row(row));
            sums.iter_mut().zip(vectors).for_each(|(sum, vector)| *sum += sign * vector[0]);
        }
    }

    pub(super) fn total_error(&self) -> f64 {
        weighted_error(&self.packs)
    }
}

fn weighted_error<T: Real, const R: usize>(packs: &[(LeaveOneOut<T, R>, T)]) -> f64 {
    packs.iter().map(|(pack, weights)| (pack.error * *weights).sum()).sum()
}

#[inline(always)]
fn error_after<T: Real, const R: usize>(
    packs: &[(LeaveOneOut<T, R>, T)],
    difference: &Difference<R>,
) -> f64 {
    let mut errors = T::from(0.0);
    for (pack, weights) in packs {
        errors += pack.error_after(difference) * *weights;
    }
    errors.sum()
}

impl<T: Real, const R: usize> Evaluator for Annealer<'_, T, R> {
    /// The row whose pair has changed.
    type Move = usize;

    fn refresh(&mut self, _: &mut Rng) -> Option<usize> {
        let Setting { problem, combinations, ridge, .. } = self.setting;
        let (model, class) = (&problem.model, &problem.class);
        let survey = Survey::new(model, self.tracked.design(), model.has_block_effects());
        let packs = &mut self.packs;
        self.is_singular = vectorised(
            #[inline(always)]
            || {
                // Variances are too ill-conditioned to guide a singular design, so D does.
                for (ridge, combinations) in [(&[][..], &combinations[..]), (ridge, &[])] {
                    let mut is_regular = true;
                    for (pack, _) in packs.iter_mut() {
                        is_regular = is_regular && pack.invert(&survey, ridge, combinations);
                    }
                    if is_regular {
                        return Some(!ridge.is_empty());
                    }
                }
                None
            },
        )?;
        if model.has_block_effects() {
            self.block_sums = vec![vec![0.0; model.parameters()]; class.blocks()];
            (0..class.pairs()).for_each(|row| self.add_to_block_sum(row, 1.0));
        }
        Some(class.pairs().max(SEGMENT))
    }

    fn scan(&mut self, rng: &mut Rng) -> Option<usize> {
        let (row, temperature) =
            (self.visits % self.setting.problem.class.pairs(), self.thermostat.temperature);
        let must_close = self.visits > self.closing && !self.has_shown_a_value;
        if let Some(penalty) = &mut self.penalty {
            if row == 0 && self.visits > 0 {
                penalty.adapt(&self.tracked, temperature, must_close);
            }
            penalty.visit(&self.tracked, row);
        }
        self.visits += 1;
        self.pair.clear();
        self.pair.extend(self.tracked.design().row(row));
        let (weight, trials) = (self.aim(row), self.setting.trials());
        // Other draws screen each visit, so that no good change is barred for long.
        self.packs.rotate_left(self.screen.packs);
        self.error = self.total_error();
        self.screen.error = weighted_error(&self.packs[..self.screen.packs]);
        let mut uphill = 0;
        vectorised(
            #[inline(always)]
            || {
                for (pack, _) in &mut self.packs {
                    pack.take_out(&self.question, weight);
                }
                for trial in 0..trials {
                    if self.proposer.propose(&mut self.pair, (trial, trials), rng) {
                        uphill += usize::from(self.try_edits(row, temperature * rng.exponential()));
                    }
                }
                for (pack, _) in &mut self.packs {
                    pack.put_in();
                }
            },
        );
        self.thermostat.note(uphill, trials);
        (self.pair != self.tracked.design().row(row)).then_some(row)
    }

    fn apply(&mut self, row: usize, _: &mut Rng) -> bool {
        if let Some(penalty) = &mut self.penalty {
            penalty.replace(&self.tracked, &self.pair);
        }
        self.add_to_block_sum(row, -1.0);
        self.tracked.set_pair(row, &self.pair);
        self.add_to_block_sum(row, 1.0);
        true
    }

    fn value(&mut self, _: f64) -> Option<f64> {
        let is_balanced = self.penalty.as_ref().map_or(true, Penalty::is_balanced);
        if self.is_singular || !is_balanced {
            return None;
        }
        self.has_shown_a_value = true;
        Some(-(self.setting.problem.model.parameters() as f64) * self.total_error().ln())
    }

    fn tracked(&mut self) -> &mut Tracked {
        &mut self.tracked
    }

    fn work(&self) -> u64 {
        (self.visits as f64 * self.visit_work) as u64
    }
}
