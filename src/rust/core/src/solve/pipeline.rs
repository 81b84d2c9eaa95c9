//! Runs the candidates for a class, cheapest first, until the contest is settled.

use crate::construct::compose::{trimmed, Lift, Stack};
use crate::search::{default_budget, scoring_work, Freedom, Search};
use crate::solve::contest::Contest;
use crate::{Class, Control, Design, Result, Rng, CONSTRUCTIONS};

/// The most lifts tried for one class.
const LIFTS: usize = 4;

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub control: &'a Control,
    /// Whether to put designs together from smaller ones.
    pub composes: bool,
}

impl Solver<'_> {
    pub fn solve(self, contest: &mut Contest, mut budget: u64, rng: &mut Rng) -> Result<()> {
        self.construct(contest)?;
        if self.composes {
            budget -= self.stack(contest, budget / 2, rng)?;
            budget -= self.lift(contest, budget / 4, rng)?;
        }
        if contest.is_settled() {
            return Ok(());
        }
        let starts =
            if contest.ties || contest.is_proven() { vec![] } else { trimmed(&contest.class, rng) };
        Search { freedom: Freedom::Levels, starts, budget, rng: rng.fork(), control: self.control }
            .run(contest)
    }

    fn construct(self, contest: &mut Contest) -> Result<()> {
        for construction in &CONSTRUCTIONS {
            self.control.check()?;
            if contest.is_settled() || contest.restrictions.n_varying.is_some() && contest.ties {
                break;
            }
            if let Ok(design) = construction.build(&contest.class) {
                contest.enter_design(design, construction.name);
            }
        }
        Ok(())
    }

    /// Returns the part of the budget that it took.
    fn stack(self, contest: &mut Contest, budget: u64, rng: &mut Rng) -> Result<u64> {
        let Some(stack) = Stack::plan(&contest.class).filter(|_| !contest.is_settled()) else {
            return Ok(0);
        };
        let mut part_rng = rng.fork();
        let mut solve =
            |part: Class| self.solve_part(contest.for_part(part), budget / 2, &mut part_rng);
        if let Some(design) =
            stack.build(&contest.class, !contest.restrictions.names_levels(), &mut solve, rng)?
        {
            contest.enter_design(design, "stack");
        }
        Ok(budget)
    }

    /// Returns the part of the budget that it took.
    fn lift(self, contest: &mut Contest, budget: u64, rng: &mut Rng) -> Result<u64> {
        let (share, mut spent) = (budget / LIFTS as u64, 0);
        if contest.is_settled() || contest.ties || share < scoring_work(&contest.class) {
            return Ok(0);
        }
        for lift in Lift::options(&contest.class).iter().take(LIFTS) {
            let (solver, mut part_rng) = (Self { composes: false, ..self }, rng.fork());
            // The parts may repeat themselves: the other groups tell their pairs apart.
            let part_contest =
                |part: Class| Contest::new(part, contest.criterion, Default::default());
            let mut solve = |part| {
                solver.solve_part(
                    part_contest(part),
                    share / lift.distinct_parts() as u64,
                    &mut part_rng,
                )
            };
            if let Some(design) = lift.build(&contest.class, &mut solve, rng)? {
                contest.enter_design(design, "lift");
            }
            spent += share;
            if contest.is_settled() {
                break;
            }
        }
        Ok(spent)
    }

    fn solve_part(
        self,
        mut contest: Contest,
        budget: u64,
        rng: &mut Rng,
    ) -> Result<Option<Design>> {
        let budget = budget.min(default_budget(&contest));
        self.solve(&mut contest, budget, rng)?;
        Ok(contest.winner().map(|winner| winner.design))
    }
}
