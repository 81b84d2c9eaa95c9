//! The optimiser: rounds of tabu walks on the blocked information matrix, with no candidate list.
//!
//! Every walk's start, settings and random stream are fixed before its round begins, so the result
//! does not depend on the number of threads.
//!
//! It takes a problem under the rating model, a goal and a budget, which is what it costs.
//!
//! ```
//! # use pairblock_core::{example::*, search::*, solve::{goal::Goal, incumbent::Incumbent}, *};
//! let (problem, control) = (&problem(&[2; 4], &[4, 4]), &Control::new(1));
//! let (goal, mut best) = (&Goal::new(problem, true), Incumbent::default());
//! let (freedom, budget) = (Freedom::Levels, 10_000_000);
//! let search = Search { problem, goal, freedom, starts: vec![], budget, rng: Rng::new(1), control };
//! search.run(&mut best).unwrap();
//! assert!(best.is_proven());
//! ```

pub mod best_seen;
pub mod bordered;
pub mod budget;
pub mod chains;
pub mod evaluate;
pub mod evening;
pub mod items;
pub mod moves;
pub mod multistart;
pub mod orbits;
pub mod overlap;
pub mod sampler;
pub mod sign_tabu;
pub mod stages;
pub mod start;
pub mod symmetric;
pub mod tracked;
pub mod tuning;
pub mod walk;
pub mod wide;

pub use budget::{default_budget, scoring_work};
pub use moves::Freedom;

use crate::problem::MainEffectsProblem;
use crate::solve::goal::Goal;
use crate::solve::incumbent::{Candidate, Incumbent};
use crate::{Control, Design, Result, Rng};
use budget::{descent_work, has_diminishing_returns, is_plain, window_rows};
use evaluate::main_effects::{self, Coordinates};
use tuning::{RepeatsLeft, Tuning};
use walk::Walk;

/// Below this much work, starting a thread costs more than it saves.
const WORTH_A_THREAD: u64 = 100_000;

/// Under diminishing returns a search ends once it has spent this share of its budget, and the last
/// two fifths of its work have gained less than this share of D.
const LEAST_SPENT: f64 = 0.12;
const LEAST_GAIN: f64 = 7e-4;

pub struct Search<'a> {
    pub problem: &'a MainEffectsProblem,
    pub goal: &'a Goal,
    pub freedom: Freedom,
    /// Designs to start walks from before any random ones. They need not obey the restrictions.
    /// When only blocks are free, the one design whose pairs are to be dealt.
    pub starts: Vec<Design>,
    pub budget: u64,
    pub rng: Rng,
    pub control: &'a Control,
}

struct Task {
    start: Option<Design>,
    tuning: Tuning,
    work: u64,
    rng: Rng,
}

impl Search<'_> {
    /// Offers the result of each walk to `best`, until that reaches the goal, levels off, or the
    /// budget is spent.
    pub fn run(mut self, best: &mut Incumbent) -> Result<()> {
        let (problem, goal) = (self.problem, self.goal);
        let (coordinates, class) = (Coordinates::new(&problem.class), problem.class.clone());
        let overhead = scoring_work(&class);
        let is_huge = class.pairs() > 2 * window_rows(&class);
        let walks = if is_huge || self.has_diminishing_returns() { 2 } else { 4 };
        let growth = if is_plain(problem) { 7 } else { 16 };
        // The first walks are one descent each. Later ones grow.
        let descent = descent_work(&class, problem.criterion);
        let (mut spent, mut limit, mut history) = (0, self.budget, vec![]);
        while !best.reaches(goal) && (spent < limit || (spent == 0 && best.get().is_none())) {
            if best.is_proven() {
                // Only repeats and balance are left to improve.
                limit = limit.min(spent + self.budget / 2 + 1);
            }
            let work =
                descent.max(spent / growth).min((limit - spent) / walks as u64).max(overhead);
            let tasks: Vec<Task> = (0..walks).map(|index| self.task(best, index, work)).collect();
            let results = self.control.batch(
                walks,
                work > WORTH_A_THREAD,
                |index, is_moot| self.walk(&coordinates, &tasks[index], is_moot),
                |result| result.as_ref().is_some_and(|candidate| candidate.reaches(goal)),
            );
            self.control.check()?;
            results.into_iter().for_each(|result| best.offer(result));
            if best.get().is_none() && self.freedom == Freedom::Levels {
                // Not even a start could be drawn.
                break;
            }
            spent += (work + overhead) * walks as u64;
            history.push((spent, best.value()));
            if !best.is_proven() && self.has_levelled_off(&history) {
                break;
            }
        }
        Ok(())
    }

    fn has_diminishing_returns(&self) -> bool {
        self.freedom == Freedom::Levels && has_diminishing_returns(self.problem)
    }

    /// `history` has the work spent and the best value after each round.
    fn has_levelled_off(&self, history: &[(u64, f64)]) -> bool {
        let (spent, value) = history[history.len() - 1];
        let earlier = history.iter().rev().find(|&&(then, _)| then as f64 <= 0.6 * spent as f64);
        self.has_diminishing_returns()
            && self.goal.target.is_infinite()
            && spent as f64 > LEAST_SPENT * self.budget as f64
            && earlier.is_some_and(|&(_, before)| value < before * (1.0 + LEAST_GAIN))
    }

    fn task(&mut self, best: &Incumbent, index: usize, work: u64) -> Task {
        let (class, mut rng) = (&self.problem.class, self.rng.fork());
        // One walk a round starts afresh, unless it could not catch up.
        let carries_on = class.pairs() > window_rows(class) || self.has_diminishing_returns();
        let leader = best.get().filter(|_| carries_on || index > 0);
        let from_leader = leader.map(|leader| leader.design.clone());
        let start = match self.freedom {
            Freedom::Blocks { .. } => {
                from_leader.or_else(|| Some(start::reshuffled(self.starts.first()?, &mut rng)))
            }
            Freedom::Levels => {
                let kick = if carries_on || (index > 1 && is_plain(self.problem)) {
                    0
                } else {
                    rng.below(3 + class.pairs() * class.attributes() / 30)
                };
                self.starts.pop().or_else(|| Some(start::kicked(from_leader?, kick, &mut rng)))
            }
        };
        let repeats = match best.get() {
            Some(best) if best.repeats <= self.goal.fewest_repeats => RepeatsLeft::None,
            Some(best) if best.proven => RepeatsLeft::InAProvenDesign,
            Some(_) => RepeatsLeft::Some,
            None => RepeatsLeft::None,
        };
        Task {
            start,
            tuning: Tuning::draw(self.problem, self.freedom, repeats, &mut rng),
            work,
            rng,
        }
    }

    fn walk(
        &self,
        coordinates: &Coordinates,
        task: &Task,
        is_moot: &dyn Fn() -> bool,
    ) -> Option<Candidate> {
        let (problem, mut rng) = (self.problem, task.rng.clone());
        let mut start =
            task.start.clone().unwrap_or_else(|| start::random_balanced(&problem.class, &mut rng));
        if self.freedom == Freedom::Levels {
            start = start::repaired(start, problem.space(), task.tuning.avoids_repeats, &mut rng)?;
        }
        let goal = coordinates.size as f64 * self.goal.value().ln();
        let walk = Walk { work: task.work, goal, control: self.control, is_moot };
        let mut design =
            main_effects::walk(walk, problem, coordinates, start, task.tuning, &mut rng);
        if is_moot() {
            return None;
        }
        if problem.ties && self.freedom == Freedom::Levels {
            design = overlap::balance_ties(design, &problem.restrictions);
        }
        Candidate::new(design, "search", problem, self.goal)
    }
}
