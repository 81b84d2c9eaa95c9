//! Rearranging the pairs of a design that already exists.
//!
//! A split takes a design and a request, and costs as much as a search for new pairs.
//!
//! ```
//! # use pairblock_core::{example::*, *};
//! let class = problem(&[2], &[2, 2]).class;
//! let sorted = Design::from_fn(&class, |row, _| Cell::new(row / 2, 1 - row / 2));
//! let split = regroup::split_into_blocks(&sorted, &request(&[2], &[2, 2]), false, &Control::new(1));
//! assert_eq!([d_value(&sorted), d_value(&split.unwrap())], [0.0, 4.0]);
//! ```

use super::incumbent::{Candidate, Incumbent};
use crate::certify::closed_form::Bounds;
use crate::search::{Freedom, Search};
use crate::{Class, Control, Design, ErrorKind, Request, Restrictions, Result, Rng, Scope};

/// Deals the pairs anew to blocks of the same sizes, with the least loss that a search finds.
/// With `turns` it may also swap the sides of pairs.
pub fn split_into_blocks(
    design: &Design,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    let mut problem = request.main_effects()?;
    problem.class.require_estimable()?;
    let scope = Scope::new(&problem.class, &problem.restrictions, design.has_ties());
    // The pairs stay as they are, so only repeats and rules about sides can be affected.
    let Restrictions { allow_repeats, rules, .. } = problem.restrictions;
    problem.restrictions = Restrictions { allow_repeats, rules, ..Default::default() };
    problem.ties = false;
    let (mut goal, mut best) = (request.goal(&problem), Incumbent::default());
    goal.bounds = Some(Bounds::new(&problem.class, problem.criterion, scope));
    best.offer(Candidate::new(design.clone(), "blocked", &problem, &goal));
    let (budget, starts) = (request.budget(&problem), vec![design.clone()]);
    control.plan(budget);
    let (freedom, rng) = (Freedom::Blocks { turns }, Rng::new(request.seed));
    Search { problem: &problem, goal: &goal, freedom, starts, budget, rng, control }
        .run(&mut best)?;
    ErrorKind::Restriction.unless(best.get().is_some(), || {
        "Under `allow_repeats = FALSE` these pairs do not fit the blocks, as some occur too often. Use smaller blocks.".into()
    })?;
    best.into_estimable().map(|best| best.design).ok_or_else(|| {
        ErrorKind::TooFewPairs.because(
            "No split of these pairs was found that can estimate every effect. Use fewer blocks or more `effort`.",
        )
    })
}

/// Which sides a shuffle may swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    None,
    /// All pairs of a block or none, which leaves C as it is.
    Block,
    Pair,
}

/// For each row of a shuffled design: the row it comes from, and whether its sides are swapped.
pub fn shuffle(class: &Class, questions: bool, sides: Sides, seed: u64) -> Vec<(usize, bool)> {
    let mut rng = Rng::new(seed);
    let mut sources = Vec::with_capacity(class.pairs());
    for block in 0..class.blocks() {
        let mut rows: Vec<usize> = class.rows(block).collect();
        if questions {
            rng.shuffle(&mut rows);
        }
        let whole_block = sides == Sides::Block && rng.coin();
        sources.extend(
            rows.into_iter().map(|row| (row, whole_block || sides == Sides::Pair && rng.coin())),
        );
    }
    sources
}
