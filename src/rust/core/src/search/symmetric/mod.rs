//! Search among two-level designs with a symmetry of shifts. Where there are few pairs to spare, the best
//! designs are needles that free moves hardly find, but most of them have such a symmetry.
//!
//! It takes a problem, a goal and a budget, which is what it costs. Many symmetries get a short walk,
//! the best third a longer one, and so on; free moves then polish the best designs.
//!
//! ```
//! # use pairblock_core::{example::*, search::{symmetric::*, *}, solve::{goal::Goal, incumbent::Incumbent}, *};
//! let (problem, control) = (&problem(&[2; 17], &[18]), &Control::new(1));
//! let (goal, mut best) = (&Goal::new(problem, true), Incumbent::default());
//! let (freedom, budget) = (Freedom::Levels, 300_000_000);
//! let search = Search { problem, goal, freedom, starts: vec![], budget, rng: Rng::new(1), control };
//! search.run_symmetric(&mut best).unwrap();
//! // The maximal determinant of order 18 is 17 × 2³³.
//! assert!((best.get().unwrap().value.powi(17) * 18.0 / 2_f64.powi(66) - 289.0).abs() < 1e-6);
//! ```

pub mod circulants;
pub mod shifts;
pub mod symmetry;
mod wave;

use std::collections::BTreeMap;

use super::budget::{has_diminishing_returns, is_nearly_saturated, is_plain};
use super::{default_budget, scoring_work, Search};
use crate::problem::MainEffectsProblem;
use crate::solve::incumbent::{Candidate, Incumbent};
use crate::{Class, Criterion, Result};
use circulants::Circulants;
use symmetry::Symmetry;

const ROUNDS: u64 = 4;
const MOST_SYMMETRIES: u64 = 81;

/// The first tournament is short, in case it reaches the goal. Each next one is three times as long.
const FIRST_TOURNAMENT: u64 = 60_000_000;

/// What this search gets on top of the budget of the free one.
pub fn symmetric_budget(problem: &MainEffectsProblem, budget: u64) -> u64 {
    let (class, attributes) = (&problem.class, problem.class.attributes());
    // With more pairs than this, free moves leave little to gain.
    if !problem.is_free() || !class.is_two_level() || class.pairs() > (6 * attributes).min(256) {
        return 0;
    }
    let effort = budget as f64 / default_budget(problem) as f64;
    let times = match (is_hardest(class), is_nearly_saturated(class)) {
        (true, _) => 10.0,
        (_, true) => 1.5,
        _ if attributes > 8 && is_plain(problem) && !has_diminishing_returns(problem) => 0.5,
        _ => (0.05 * effort).min(0.5),
    };
    (budget as f64 * times) as u64
}

/// Hadamard's problem itself is hardest for odd orders past 21, whose best designs need not be cyclic.
fn is_hardest(class: &Class) -> bool {
    let attributes = class.attributes();
    class.pairs() == attributes + 1 && attributes % 2 == 0 && (22..=32).contains(&attributes)
}

impl Search<'_> {
    /// Offers designs to `best`, until that is proven or the budget is spent.
    pub fn run_symmetric(mut self, best: &mut Incumbent) -> Result<()> {
        let polish = self.budget / 8;
        let (mut left, mut length) = (self.budget - polish, FIRST_TOURNAMENT);
        let mut winner = Incumbent::default();
        while left > 0 && !best.is_proven() && !best.reaches(self.goal) {
            length = if left < 2 * length { left } else { length };
            self.tournament(&mut winner, length)?;
            best.offer(winner.get().cloned());
            (left, length) = (left - length, length.saturating_mul(3));
        }
        if winner.get().is_some() && !best.reaches(self.goal) {
            Search { budget: polish, ..self }.run(&mut winner)?;
            best.offer(winner.into_estimable());
        }
        Ok(())
    }

    fn tournament(&mut self, winner: &mut Incumbent, budget: u64) -> Result<()> {
        let (problem, goal, control) = (self.problem, self.goal, self.control);
        let overhead = scoring_work(&problem.class);
        let entries = (budget / ROUNDS / (4 * overhead)).min(MOST_SYMMETRIES) as usize;
        let mut shapes = BTreeMap::new();
        let draw = |at: usize| match at % 3 {
            0 if is_hardest(&problem.class) => {
                Some(Symmetry::draw_on_torus(problem.class.pairs(), &mut self.rng))
            }
            _ => Symmetry::draw(&problem.class, &mut self.rng),
        };
        for symmetry in (0..3 * entries).filter_map(draw) {
            if shapes.len() < entries {
                shapes.insert(symmetry.shape(), (0.0, symmetry));
            }
        }
        let mut field: Vec<(f64, Symmetry)> = shapes.into_values().collect();
        for _ in 0..ROUNDS {
            if field.is_empty() || winner.is_proven() || winner.reaches(goal) {
                break;
            }
            let work = budget / ROUNDS / field.len() as u64;
            let streams: Vec<_> = field.iter().map(|_| self.rng.fork()).collect();
            let walk = |at: usize, is_moot: &dyn Fn() -> bool| {
                let (circulants, rng) = (Circulants::new(&field[at].1), &mut streams[at].clone());
                let design =
                    circulants.search(&problem.class, work.saturating_sub(overhead), is_moot, rng);
                control.advance(work);
                Candidate::new(design?, "search", problem, goal)
            };
            let ends =
                |found: &Option<Candidate>| found.as_ref().is_some_and(|found| found.reaches(goal));
            let results = control.batch(field.len(), true, walk, ends);
            control.check()?;
            for ((score, _), found) in field.iter_mut().zip(results) {
                *score = found
                    .as_ref()
                    .map_or(0.0, |found| found.spectrum.value(Criterion::D))
                    .max(*score);
                winner.offer(found);
            }
            field.sort_by(|a, b| b.0.total_cmp(&a.0));
            field.truncate((field.len() / 3).max(2));
        }
        Ok(())
    }
}
