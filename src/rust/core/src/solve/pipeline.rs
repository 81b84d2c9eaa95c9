//! Runs the candidates for a problem under the rating model, cheapest first, until one reaches
//! the goal.
//!
//! It takes a problem, a goal and a budget. The constructions cost O(pairs · p²) each, and the
//! rest share the budget.
//!
//! ```
//! # use pairblock_core::{example::*, *};
//! let method = |sizes: &[usize]| request(&[2; 4], sizes).run(&Control::new(1)).unwrap().method;
//! assert_eq!([method(&[8]), method(&[5])], ["orthogonal", "search"]);
//! ```

use super::goal::Goal;
use super::incumbent::{Candidate, Incumbent};
use crate::construct::compose::{trimmed, Lift, Stack};
use crate::problem::MainEffectsProblem;
use crate::search::budget::{descent_work, is_wide};
use crate::search::start::random_balanced;
use crate::search::{default_budget, scoring_work, wide, Freedom, Search};
use crate::{Control, Design, MainEffects, Result, Rng, CONSTRUCTIONS};

/// The most lifts tried for one class. They are sorted by promise, and share one budget.
const LIFTS: usize = 4;

/// In a wide class, longer work on its parts improves a lift by up to this factor.
const LIFT_GAIN: f64 = 1.03;

#[derive(Clone, Copy)]
pub struct Pipeline<'a> {
    pub problem: &'a MainEffectsProblem,
    pub goal: &'a Goal,
    pub control: &'a Control,
    /// Whether to put designs together from smaller ones.
    pub composes: bool,
}

impl Pipeline<'_> {
    pub fn run(self, best: &mut Incumbent, mut budget: u64, rng: &mut Rng) -> Result<()> {
        let Self { problem, goal, control, .. } = self;
        self.construct(best)?;
        let mut best_lift = None;
        if self.composes {
            budget -= self.stack(best, budget / 2, rng)?;
            budget -= self.lift(best, &mut best_lift, budget / 4, rng)?;
        }
        if is_wide(problem) && !best.reaches(goal) {
            budget -= self.widen(best, best_lift, budget, rng)?;
        }
        if best.reaches(goal) {
            return Ok(());
        }
        let starts =
            if problem.ties || best.is_proven() { vec![] } else { trimmed(&problem.class, rng) };
        Search { problem, goal, freedom: Freedom::Levels, starts, budget, rng: rng.fork(), control }
            .run(best)
    }

    fn offer(self, best: &mut Incumbent, design: Option<Design>, method: &'static str) {
        best.offer(
            design.and_then(|design| Candidate::new(design, method, self.problem, self.goal)),
        );
    }

    fn construct(self, best: &mut Incumbent) -> Result<()> {
        let problem = self.problem;
        for construction in &CONSTRUCTIONS {
            self.control.check()?;
            if best.reaches(self.goal)
                || problem.restrictions.varying_in_all().is_some() && problem.ties
            {
                break;
            }
            self.offer(best, construction.build(&problem.class).ok(), construction.name);
        }
        Ok(())
    }

    /// Returns the part of the budget that it took.
    fn stack(self, best: &mut Incumbent, budget: u64, rng: &mut Rng) -> Result<u64> {
        let MainEffectsProblem { class, criterion, restrictions, .. } = self.problem;
        let Some(stack) = Stack::plan(class).filter(|_| !best.reaches(self.goal)) else {
            return Ok(0);
        };
        let mut part_rng = rng.fork();
        let mut solve = |part: MainEffects| {
            let part = MainEffectsProblem::new(part, *criterion, restrictions.clone());
            self.solve_part(&part, default_budget(&part).min(budget / 2), &mut part_rng)
        };
        self.offer(
            best,
            stack.build(class, !restrictions.names_levels(), &mut solve, rng)?,
            "stack",
        );
        Ok(budget)
    }

    /// Returns the part of the budget that it took, and keeps the lift that took the lead.
    fn lift(
        self,
        best: &mut Incumbent,
        best_lift: &mut Option<Lift>,
        budget: u64,
        rng: &mut Rng,
    ) -> Result<u64> {
        let MainEffectsProblem { class, ties, .. } = self.problem;
        let (share, mut spent) = (budget / LIFTS as u64, 0);
        if best.reaches(self.goal)
            || *ties
            || (share < scoring_work(class) && !is_wide(self.problem))
        {
            return Ok(0);
        }
        for lift in Lift::options(class).into_iter().take(LIFTS) {
            let before = best.value();
            let design = self.lifted(
                &lift,
                &|part| default_budget(part).min(share / lift.distinct_parts() as u64),
                rng,
            )?;
            self.offer(best, design, "lift");
            if best.value() > before {
                *best_lift = Some(lift);
            }
            spent += share;
            if best.reaches(self.goal) {
                break;
            }
        }
        Ok(spent)
    }

    fn lifted(
        self,
        lift: &Lift,
        budget: &dyn Fn(&MainEffectsProblem) -> u64,
        rng: &mut Rng,
    ) -> Result<Option<Design>> {
        let (pipeline, mut part_rng) = (Self { composes: false, ..self }, rng.fork());
        let mut solve = |part: MainEffects| {
            // The parts may repeat themselves: the other groups tell their pairs apart.
            let part = MainEffectsProblem::new(part, self.problem.criterion, Default::default());
            pipeline.solve_part(&part, budget(&part), &mut part_rng)
        };
        lift.build(&self.problem.class, &mut solve, rng)
    }

    /// In a wide class, work pays best on a lift's small parts or, failing that, on cheap moves.
    /// Returns the part of the budget that it took.
    fn widen(
        self,
        best: &mut Incumbent,
        lift: Option<Lift>,
        budget: u64,
        rng: &mut Rng,
    ) -> Result<u64> {
        let (lifted, class) = (best.value(), &self.problem.class);
        let glance = budget / if lift.is_some() { 12 } else { 2 };
        // It runs on one thread, and so counts double.
        let start = wide::improved(random_balanced(class, rng), glance / 2, self.control, rng);
        self.control.check()?;
        self.offer(best, Some(start), "search");
        // Unless a walk on the whole is hopeless, it gains as much from that start as the lift can.
        let hope =
            if descent_work(class, self.problem.criterion) > 4 * budget { LIFT_GAIN } else { 1.0 };
        let Some(lift) = lift.filter(|_| lifted * hope >= best.value()) else {
            return Ok(glance);
        };
        let share = (budget - glance) / lift.distinct_parts() as u64;
        let design = self.lifted(&lift, &|_| share, rng)?;
        self.offer(best, design, "lift");
        Ok(budget)
    }

    fn solve_part(
        self,
        problem: &MainEffectsProblem,
        budget: u64,
        rng: &mut Rng,
    ) -> Result<Option<Design>> {
        let (goal, mut best) =
            (Goal::new(problem, self.goal.bounds.is_some()), Incumbent::default());
        Pipeline { problem, goal: &goal, ..self }.run(&mut best, budget, rng)?;
        Ok(best.into_estimable().map(|best| best.design))
    }
}
