//! One tabu walk: take the best move that does not undo a recent one, even if it loses.

use super::best_seen::{BestSeen, SAME_MERIT};
use super::budget::{inversion_work, update_work, window_rows};
use super::evaluate::main_effects::column_search::ColumnSearch;
use super::evaluate::main_effects::coordinates::Coordinates;
use super::evaluate::main_effects::inverse::Inverse;
use super::evaluate::main_effects::scan_levels::{scan_levels, LevelRules};
use super::evaluate::main_effects::scan_pairs::{scan_exchanges, scan_turns};
use super::evaluate::main_effects::state::State;
use super::evaluate::main_effects::window::Window;
use super::moves::Moves;
use super::tabu::TabuFilter;
use super::tuning::Tuning;
use crate::problem::diagnostics::settled_imbalance;
use crate::problem::MainEffectsProblem;
use crate::{Control, Criterion, Design, Rng};

/// Steps between two inversions, at least. Each redraws the window and, for E, σ.
const SEGMENT: usize = 60;

pub struct Walk<'a> {
    problem: &'a MainEffectsProblem,
    tuning: Tuning,
    rng: Rng,
    state: State<'a>,
    tabu: TabuFilter<'a>,
    best: BestSeen,
    /// The merit at which the walk has nothing more to find.
    goal: f64,
    settled_imbalance: i64,
    /// The greatest height, less the price of imbalance, since σ last changed.
    peak: f64,
    shift: f64,
    work: u64,
    scratch: Vec<f64>,
}

impl<'a> Walk<'a> {
    pub fn new(
        problem: &'a MainEffectsProblem,
        goal: f64,
        coordinates: &'a Coordinates,
        start: Design,
        tuning: Tuning,
        rng: Rng,
    ) -> Self {
        Self {
            problem,
            tuning,
            rng,
            best: BestSeen::new(start.clone()),
            state: State::new(&problem.class, start, coordinates),
            tabu: TabuFilter::new(
                &problem.restrictions,
                problem.class.attributes(),
                tuning.avoids_repeats,
            ),
            goal: coordinates.size as f64 * goal.ln(),
            settled_imbalance: settled_imbalance(&problem.class) as i64,
            peak: f64::MIN,
            shift: 0.0,
            work: 0,
            scratch: vec![],
        }
    }

    /// Walks until the work is spent, the goal is reached or `is_moot`; returns the best design seen.
    pub fn run(mut self, control: &Control, is_moot: &dyn Fn() -> bool) -> Design {
        let (class, size) = (&self.problem.class, self.state.coordinates.size);
        let most_rows = window_rows(class);
        let steps_between_inversions = SEGMENT.max(2 * size);
        while !self.is_over() && !is_moot() {
            let before = self.work;
            if self.state.window.rows.is_empty() || !Window::is_whole(class, most_rows) {
                self.state.window = Window::draw(class, most_rows, &mut self.rng);
                self.tabu.forget(self.state.window.rows.len());
                self.work += (class.blocks() + class.largest_block()) as u64 * 3;
            }
            let Some(mut inverse) = self.invert() else { break };
            self.observe(&inverse, true);
            let mut column = (self.tuning.moves == Moves::Columns)
                .then(|| ColumnSearch::new(&self.state, &inverse));
            for _ in 0..steps_between_inversions {
                if self.is_over() || is_moot() {
                    break;
                }
                let moved = if let Some(column) = &mut column {
                    self.replace_column(column, &mut inverse)
                } else if inverse.by_trace() {
                    self.step::<2>(&mut inverse)
                } else {
                    self.step::<1>(&mut inverse)
                };
                self.observe(&inverse, moved);
            }
            control.advance(self.work - before);
        }
        self.best.design
    }

    fn is_over(&self) -> bool {
        self.work >= self.tuning.work || self.best.merit >= self.goal - SAME_MERIT
    }

    /// Chooses σ and inverts. A singular design gets a ridge, under which a gain in rank stands out.
    fn invert(&mut self) -> Option<Inverse> {
        let criterion = self.problem.criterion;
        self.work += inversion_work(&self.problem.class, criterion);
        let wanted = if criterion == Criterion::E {
            // A narrow gap is true to E but rugged, and a wide one is smooth; it takes both.
            let gap = (self.state.coordinates.size as f64 / 4.0).min(4.0)
                * f64::from(1 << self.rng.below(5));
            self.state.smallest_eigenvalue() - gap
        } else {
            0.0
        };
        let ridge = -1e-3 * self.problem.class.pairs() as f64;
        let (shift, inverse) = [wanted, ridge.min(wanted)].into_iter().find_map(|shift| {
            Some((shift, self.state.invert(shift, criterion != Criterion::D)?))
        })?;
        if shift != self.shift {
            (self.shift, self.peak) = (shift, f64::MIN);
        }
        Some(inverse)
    }

    fn step<const LAYERS: usize>(&mut self, inverse: &mut Inverse) -> bool {
        // The margin is for the rounding of single precision.
        let margin = 2e-5 / self.problem.class.pairs() as f64;
        self.tabu
            .begin_step((self.peak - inverse.height() + self.imbalance_cost()).exp_m1() + margin);
        let (state, tabu, rng) = (&self.state, &mut self.tabu, &mut self.rng);
        self.work += match self.tuning.moves {
            Moves::Levels | Moves::Columns => {
                let ties = self.problem.ties;
                let fixed_ties = self.problem.restrictions.n_varying.is_some();
                let rules =
                    LevelRules { ties, fixed_ties, imbalance_price: self.tuning.imbalance_price };
                scan_levels::<LAYERS>(state, inverse, tabu, rules, rng)
                    + scan_turns::<LAYERS>(state, inverse, tabu)
            }
            Moves::Regroup { turns } => {
                let turning = if turns { scan_turns::<LAYERS>(state, inverse, tabu) } else { 0 };
                turning + scan_exchanges::<LAYERS>(state, inverse, tabu, rng)
            }
        };
        self.work += update_work(&self.problem.class, self.problem.criterion) + self.tabu.work();
        let Some(step) = self.tabu.chosen else { return false };
        self.state.preview(&step, &mut self.tabu.rows);
        let moved = self.state.apply(&step, &self.tabu.rows, inverse);
        self.tabu.forbid_undoing(&step, self.tuning.tenure, &mut self.rng);
        moved
    }

    fn replace_column(&mut self, column: &mut ColumnSearch, inverse: &mut Inverse) -> bool {
        let (points, work) = column.run(&mut self.state, inverse, &self.tuning, &mut self.rng);
        self.work += work;
        if !points.is_empty() {
            self.work += update_work(&self.problem.class, self.problem.criterion);
        }
        !points.is_empty()
    }

    fn imbalance_cost(&self) -> f64 {
        self.tuning.imbalance_price
            * (self.state.tracked.imbalance() - self.settled_imbalance) as f64
    }

    /// Keeps the state if it is the best so far.
    fn observe(&mut self, inverse: &Inverse, has_changed: bool) {
        let (height, size) = (inverse.height(), self.state.coordinates.size as f64);
        self.peak = self.peak.max(height - self.imbalance_cost());
        let to_beat = self.best.to_beat(&self.state.tracked);
        let value = if self.problem.criterion == Criterion::E {
            // The A value of C - σW is at least its smallest eigenvalue, which spares most tests.
            let needed = (to_beat / size).exp().max(1e-9);
            if !has_changed || (height / size).exp() + self.shift <= needed {
                return;
            }
            self.work += (size * size * size / 12.0) as u64;
            if !self.state.eigenvalues_exceed(needed, &mut self.scratch) {
                return;
            }
            self.work += inversion_work(&self.problem.class, Criterion::D);
            size * self.state.smallest_eigenvalue().ln()
        } else if self.shift < 0.0 {
            // Singular designs rank among themselves, below all others.
            height - 1e4 * size
        } else {
            height
        };
        // At the goal, imbalance only breaks ties: it must not cost a proof.
        let weight = if value >= self.goal - SAME_MERIT { 1e-4 } else { 1.0 };
        let merit = value - weight * self.imbalance_cost().max(0.0);
        if merit > to_beat {
            self.best.replace(&mut self.state.tracked, merit);
        }
    }
}
