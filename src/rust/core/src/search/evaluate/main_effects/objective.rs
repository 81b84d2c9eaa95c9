//! D, A or E of a design under search: the part that every kind of move shares.
//!
//! A refresh draws the rows that may move and inverts C - σW, in O(p³ + rows·p²). The value then
//! costs O(1), but for E, which needs O(p³) whenever a design may be the best so far.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 2], &[5, 4], |objective, _| {
//!     let d = d_value(objective.state.tracked.design());
//!     assert!((objective.inverse.height() - 3.0 * d.ln()).abs() < 1e-9);
//! });
//! ```

use super::coordinates::Coordinates;
use super::inverse::Inverse;
use super::state::State;
use super::window::Window;
use crate::problem::diagnostics::settled_imbalance;
use crate::problem::MainEffectsProblem;
use crate::search::best_seen::SAME_MERIT;
use crate::search::budget::{inversion_work, window_rows};
use crate::search::tuning::Tuning;
use crate::{Criterion, Design, Rng};

/// The fewest steps between two inversions. An inversion costs about p steps, and more frequent
/// ones would not leave a tabu list time to work.
const SEGMENT: usize = 60;

pub struct Objective<'a> {
    pub problem: &'a MainEffectsProblem,
    pub tuning: Tuning,
    pub state: State<'a>,
    pub inverse: Inverse,
    /// σ; see [`super::gain`].
    pub shift: f64,
    pub work: u64,
    /// The merit at which the walk has nothing more to find.
    goal: f64,
    settled_imbalance: i64,
    scratch: Vec<f64>,
}

impl<'a> Objective<'a> {
    pub fn new(
        problem: &'a MainEffectsProblem,
        coordinates: &'a Coordinates,
        start: Design,
        tuning: Tuning,
        goal: f64,
    ) -> Self {
        Self {
            problem,
            tuning,
            state: State::new(&problem.class, start, coordinates),
            inverse: Inverse::default(),
            shift: 0.0,
            work: 0,
            goal,
            settled_imbalance: settled_imbalance(&problem.class) as i64,
            scratch: vec![],
        }
    }

    /// Draws the rows that may move next. Returns `false` if they stay as they are.
    pub fn move_window(&mut self, rng: &mut Rng) -> bool {
        let (class, most_rows) = (&self.problem.class, window_rows(&self.problem.class));
        let moves = self.state.window.rows.is_empty() || !Window::is_whole(class, most_rows);
        if moves {
            self.state.window = Window::draw(class, most_rows, rng);
            self.work += (class.blocks() + class.largest_block()) as u64 * 3;
        }
        moves
    }

    /// Chooses σ and inverts; returns the steps to take before the next time. A singular design
    /// gets a ridge, under which a gain in rank stands out.
    pub fn invert(&mut self, rng: &mut Rng) -> Option<usize> {
        let (criterion, size) = (self.problem.criterion, self.state.coordinates.size);
        self.work += inversion_work(&self.problem.class, criterion);
        let wanted = if criterion == Criterion::E {
            // A narrow gap is true to E but rugged, and a wide one is smooth; it takes both.
            let gap = (size as f64 / 4.0).min(4.0) * f64::from(1 << rng.below(5));
            self.state.smallest_eigenvalue() - gap
        } else {
            0.0
        };
        // Small beside any true eigenvalue, yet large enough for single precision.
        let ridge = -1e-3 * self.problem.class.pairs() as f64;
        (self.shift, self.inverse) = [wanted, ridge.min(wanted)].into_iter().find_map(|shift| {
            Some((shift, self.state.invert(shift, criterion != Criterion::D)?))
        })?;
        Some(SEGMENT.max(2 * size))
    }

    pub fn imbalance_cost(&self) -> f64 {
        let excess = self.state.tracked.imbalance() - self.settled_imbalance;
        self.tuning.imbalance_price * excess as f64
    }

    pub fn value(&mut self, to_beat: f64) -> Option<f64> {
        let (height, size) = (self.inverse.height(), self.state.coordinates.size as f64);
        let value = if self.problem.criterion == Criterion::E {
            // The A value of C - σW is at least its smallest eigenvalue, which spares most tests.
            let needed = (to_beat / size).exp().max(1e-9);
            if (height / size).exp() + self.shift <= needed {
                return None;
            }
            self.work += (size * size * size / 12.0) as u64;
            if !self.state.eigenvalues_exceed(needed, &mut self.scratch) {
                return None;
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
        Some(value - weight * self.imbalance_cost().max(0.0))
    }
}
