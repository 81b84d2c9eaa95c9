//! The state of one annealing run, and its steps.

use super::logit_objective::LogitObjective;
use super::objective::Objective;
use super::penalty::Penalty;
use super::proposal::Proposer;
use super::thermostat::Thermostat;
use super::{Schedule, Setting};
use crate::search::tracked::Tracked;
use crate::search::walk::Evaluator;
use crate::util::lanes::vectorised;
use crate::{Cell, Design, Rng};

/// The fewest visits between two inversions, below which their fixed costs would show.
const SEGMENT: usize = 32;

/// The share of a run after which balance comes first. The rest is time enough to get there.
const CLOSING: f64 = 0.8;

pub struct Annealer<'a, O, const R: usize> {
    setting: &'a Setting<'a>,
    pub thermostat: Thermostat,
    /// The visit from which a run that is out of balance makes balance its first aim.
    closing: usize,
    tracked: Tracked,
    pub(super) own: O,
    /// For curvature, the model with a part-worth for each level, at the prior's mean.
    pub(super) twin: Option<LogitObjective<'a, f64, R>>,
    penalty: Option<Penalty<'a>>,
    proposer: Proposer<'a>,
    /// The visited pair, as the adopted changes have left it.
    pair: Vec<Cell>,
    visits: usize,
    visit_work: f64,
    pub has_shown_a_value: bool,
}

impl<'a, O: Objective, const R: usize> Annealer<'a, O, R> {
    pub fn new(
        setting: &'a Setting<'a>,
        start: Design,
        schedule: Schedule,
        own: O,
        sweep_work: u64,
    ) -> Self {
        let (problem, tracked) = (setting.problem, Tracked::new(start));
        let (size, levels) = (problem.model.estimated() as f64, problem.class.levels());
        let penalty = |balance| Penalty::new(balance, &tracked, schedule.temperature);
        let steps = schedule.sweeps * problem.class.pairs();
        Self {
            setting,
            thermostat: Thermostat::new(schedule.temperature, schedule.uphill, steps),
            own,
            twin: setting.twin.as_ref().map(|twin| {
                LogitObjective::new(
                    &twin.model,
                    levels,
                    &twin.model.prior().draws(),
                    size * twin.share,
                )
            }),
            penalty: setting.balance.as_ref().map(penalty),
            closing: (CLOSING * steps as f64) as usize,
            tracked,
            proposer: Proposer::new(problem.space(), !problem.model.symmetries().turning_a_pair),
            pair: vec![],
            visits: 0,
            visit_work: sweep_work as f64 / problem.class.pairs() as f64,
            has_shown_a_value: false,
        }
    }

    /// Moves on to the next row, and returns it.
    fn begin_visit(&mut self) -> usize {
        let row = self.visits % self.setting.problem.class.pairs();
        let must_close = self.visits > self.closing && !self.has_shown_a_value;
        if let Some(penalty) = &mut self.penalty {
            if row == 0 && self.visits > 0 {
                penalty.adapt(&self.tracked, self.thermostat.temperature, must_close);
            }
            penalty.visit(&self.tracked, row);
        }
        self.visits += 1;
        self.pair.clear();
        self.pair.extend(self.tracked.design().row(row));
        row
    }

    /// Takes the row's question out, tries changes to it and puts it back. Returns how many of
    /// those made went uphill.
    #[inline(always)]
    fn rework(&mut self, row: usize, trials: usize, rng: &mut Rng) -> usize {
        self.own.take_out(&self.tracked, row, rng);
        if let Some(twin) = &mut self.twin {
            twin.take_out(&self.tracked, row, rng);
        }
        let mut uphill = 0;
        for trial in 0..trials {
            if self.proposer.propose(&mut self.pair, (trial, trials), rng) {
                let cost = self.try_edits(row, self.thermostat.temperature * rng.exponential());
                // Rounding must not make a change of no consequence count.
                uphill += usize::from(cost.is_some_and(|cost| cost > 1e-9));
            }
        }
        self.own.put_in();
        if let Some(twin) = &mut self.twin {
            twin.put_in();
        }
        uphill
    }

    /// Makes the proposed change if it costs at most `tolerance`, and returns that cost.
    #[inline(always)]
    fn try_edits(&mut self, row: usize, tolerance: f64) -> Option<f64> {
        let (pair, edits) = (&self.pair, &self.proposer.edits);
        let price =
            self.penalty.as_ref().map_or(0.0, |penalty| penalty.price(&self.tracked, pair, edits));
        let price = self
            .twin
            .as_mut()
            .map_or(Some(price), |twin| twin.trial(pair, edits, price, f64::INFINITY))?;
        let cost = self.own.trial(pair, edits, price, tolerance)?;
        self.proposer.swap(&mut self.pair);
        if self.adds_a_barred_repeat(row) {
            self.proposer.swap(&mut self.pair);
            return None;
        }
        self.own.adopt();
        if let Some(twin) = &mut self.twin {
            twin.adopt();
        }
        Some(cost)
    }

    /// Offers two pairs of different blocks each other's places.
    fn try_a_trade(&mut self, rng: &mut Rng) {
        let rows = [(); 2].map(|()| rng.below(self.setting.problem.class.pairs()));
        let pairs = [rows[1], rows[0]].map(|row| self.tracked.design().row(row).to_vec());
        let is_allowed = self.allows_trade(rows, &pairs);
        let tolerance = self.thermostat.temperature * rng.exponential();
        let is_made = is_allowed && self.own.trade(&self.tracked, rows, tolerance, rng);
        if self.setting.keeps_pairs {
            self.thermostat.note(usize::from(is_made), 2);
        }
        for (row, pair) in rows.into_iter().zip(pairs).filter(|_| is_made) {
            if let Some(penalty) = &mut self.penalty {
                penalty.visit(&self.tracked, row);
            }
            self.pair = pair;
            self.apply(row, rng);
        }
    }

    /// Whether the rows are in different blocks, and may take these pairs.
    fn allows_trade(&self, rows: [usize; 2], pairs: &[Vec<Cell>; 2]) -> bool {
        let (restrictions, repeats) = (&self.setting.problem.restrictions, self.tracked.repeats());
        let [a, b] = rows.map(|row| self.tracked.showing(row));
        let adds_repeats =
            || repeats.count_after([a, b], [(a.0, b.1), (b.0, a.1)]) > repeats.count();
        let changes = [(rows[0], &pairs[0][..]), (rows[1], &pairs[1][..])];
        let balance = self.setting.balance.as_ref().filter(|_| restrictions.complete_blocks);
        a.0 != b.0
            && (restrictions.allow_repeats || !adds_repeats())
            && balance.map_or(true, |balance| self.tracked.keeps(balance, &changes))
    }

    fn adds_a_barred_repeat(&self, row: usize) -> bool {
        !self.setting.problem.restrictions.allow_repeats
            && self.tracked.adds_a_repeat(row, &self.pair)
    }

    fn add_to_block_sums(&mut self, row: usize, sign: f64) {
        self.own.add_to_block_sum(&self.tracked, row, sign);
        if let Some(twin) = &mut self.twin {
            twin.add_to_block_sum(&self.tracked, row, sign);
        }
    }
}

impl<O: Objective, const R: usize> Evaluator for Annealer<'_, O, R> {
    /// The row whose pair has changed.
    type Move = usize;

    fn refresh(&mut self, _: &mut Rng) -> Option<usize> {
        let Setting { problem, combinations, ridge, twin, .. } = self.setting;
        self.own.refresh(&self.tracked, ridge, combinations)?;
        if let Some((objective, twin)) = self.twin.as_mut().zip(twin.as_ref()) {
            objective.refresh(&self.tracked, &super::ridge(&twin.model), &[])?;
        }
        self.proposer.follow(self.tracked.design());
        Some(problem.class.pairs().max(SEGMENT))
    }

    fn scan(&mut self, rng: &mut Rng) -> Option<usize> {
        let model = &self.setting.problem.model;
        // The twin of a model of ratings has block effects, and cannot follow a trade.
        if model.tastes().is_some() && !(model.has_block_effects() && self.twin.is_some()) {
            self.try_a_trade(rng);
        }
        let (row, trials) = (self.begin_visit(), self.setting.trials());
        if trials == 0 {
            // The design may have changed, and the walk must look at it.
            return Some(row);
        }
        let uphill = vectorised(
            #[inline(always)]
            || self.rework(row, trials, rng),
        );
        self.thermostat.note(uphill, trials);
        (self.pair != self.tracked.design().row(row)
            || self.setting.problem.model.tastes().is_some())
        .then_some(row)
    }

    fn apply(&mut self, row: usize, _: &mut Rng) -> bool {
        if let Some(penalty) = &mut self.penalty {
            penalty.replace(&self.tracked, &self.pair);
        }
        self.add_to_block_sums(row, -1.0);
        self.tracked.set_pair(row, &self.pair);
        self.add_to_block_sums(row, 1.0);
        true
    }

    fn value(&mut self, _: f64) -> Option<f64> {
        self.penalty.as_ref().map_or(true, Penalty::is_balanced).then_some(())?;
        let merit = self.own.merit()? + self.twin.as_ref().map_or(Some(0.0), Objective::merit)?;
        self.has_shown_a_value = true;
        Some(merit)
    }

    fn tracked(&mut self) -> &mut Tracked {
        &mut self.tracked
    }

    fn work(&self) -> u64 {
        (self.visits as f64 * self.visit_work) as u64
    }
}
