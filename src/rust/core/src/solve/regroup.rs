//! Rearranging the pairs of a design that already exists.

use crate::certify::closed_form::{Bounds, Scope};
use crate::search::{default_budget, Freedom, Search};
use crate::solve::contest::Contest;
use crate::{Class, Control, Design, ErrorKind, Request, Result, Rng};

/// Deals the pairs anew to blocks of the same sizes, with the least loss that a search finds.
/// With `turns` it may also swap the sides of pairs.
pub fn split_into_blocks(
    design: &Design,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    let class = design.class();
    class.require_estimable()?;
    let mut contest = Contest::new(class.clone(), request.criterion, Default::default());
    let scope = Scope::new(class, request.restrictions.n_varying, design.has_ties());
    contest.bounds = Bounds::new(class, request.criterion, scope);
    // The pairs stay as they are, so only repeats can be affected.
    contest.restrictions.forbid_repeats = request.restrictions.forbid_repeats;
    contest.enter_design(design.clone(), "blocked");
    let budget = (default_budget(&contest) as f64 * request.effort) as u64;
    control.plan(budget);
    let freedom = Freedom::Blocks { turns };
    Search { freedom, starts: vec![design.clone()], budget, rng: Rng::new(request.seed), control }
        .run(&mut contest)?;
    ErrorKind::Restriction.unless(contest.leader.is_some(), || {
        "Under `allow_repeats = FALSE` these pairs do not fit the blocks, as some occur too often. Use smaller blocks.".into()
    })?;
    contest.winner().map(|winner| winner.design).ok_or_else(|| {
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
