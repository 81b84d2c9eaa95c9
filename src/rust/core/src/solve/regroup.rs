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
use crate::model::score::Scorer;
use crate::problem::MainEffectsProblem;
use crate::repeats::repeats;
use crate::search::chains::Chains;
use crate::search::evaluate::arrangement::arranged;
use crate::search::evaluate::general::Setting;
use crate::search::multistart::Multistart;
use crate::search::start::reshuffled;
use crate::search::{Freedom, Search};
use crate::{
    Control, Design, Error, ErrorKind, Problem, Request, Restrictions, Result, Rng, Scope,
};

/// Deals the pairs anew to blocks of the same sizes, with the least loss that a search finds.
/// With `turns` it may also swap the sides of pairs.
pub fn split_into_blocks(
    design: &Design,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    match request.problem.main_effects() {
        Some(problem) => split_by_tabu(design, problem, request, turns, control),
        None if request.problem.model.tastes().is_some() => {
            split_for_tastes(design, request, turns, control)
        }
        None => split_by_annealing(design, request, turns, control),
    }
}

/// The blocks are chosen for the error itself, and then the sides for side bias. For raters, whose
/// error allows for side bias, both are chosen at once.
fn split_for_tastes(
    design: &Design,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    let (problem, mut rng) = (&request.problem, Rng::new(request.seed));
    problem.model.require_estimable(&problem.class)?;
    let mut setting = Setting::new(problem);
    setting.keeps_pairs = true;
    if problem.model.raters().is_some() {
        setting.turns_pairs = turns;
        let best =
            Chains::new(&setting, request.effort, control).dealing(design).run(&[], &mut rng)?;
        let best = Some(best.ok_or_else(too_many_copies)?).filter(|best| best.error.is_finite());
        return Ok(best.ok_or_else(singular_split)?.design);
    }
    let best = Multistart::new(&setting, control).in_stages(
        &reshuffled(design, &mut rng),
        request.effort / 2.0,
        &mut rng,
    )?;
    let best = Some(best.ok_or_else(too_many_copies)?).filter(|best| best.error.is_finite());
    let turns = turns && !problem.model.specification().position;
    Ok(arranged(
        problem,
        best.ok_or_else(singular_split)?.design,
        turns,
        request.effort,
        control,
        &mut rng,
    ))
}

/// The annealing follows the loss to the first order, so the best of several runs is chosen by the
/// exact error with a side bias in each block.
fn split_by_annealing(
    design: &Design,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    let (problem, mut rng) = (&request.problem, Rng::new(request.seed));
    let Problem { class, model, criterion, restrictions } = problem;
    if model.has_block_effects() {
        model.require_estimable(class)?;
    }
    let turns = turns && !model.specification().position;
    let mut scorer = Scorer { has_side_bias: true, ..Scorer::new(model) };
    scorer.draws = scorer.draws.run(64, &mut rng);
    let streams: Vec<Rng> = (0..(1000 / class.pairs()).clamp(2, 32)).map(|_| rng.fork()).collect();
    let run = |at: usize, _: &dyn Fn() -> bool| -> Result<(usize, f64, Design)> {
        let rng = &mut streams[at].clone();
        let split = arranged(problem, reshuffled(design, rng), turns, request.effort, control, rng);
        Ok((repeats(&split), scorer.score_alone(&split, control)?.error(model, *criterion)?, split))
    };
    let splits: Result<Vec<_>> =
        control.batch(streams.len(), true, run, |_| false).into_iter().collect();
    control.check()?;
    let best = splits?.into_iter().min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let best = best.filter(|best| best.0 == 0 || restrictions.allow_repeats);
    let (_, error, split) = best.ok_or_else(too_many_copies)?;
    if error.is_finite() || !model.has_block_effects() {
        Ok(split)
    } else {
        Err(singular_split())
    }
}

fn too_many_copies() -> Error {
    ErrorKind::Restriction.because(
        "Under `allow_repeats = FALSE` these pairs do not fit the blocks, as some occur too often. Use smaller blocks.",
    )
}

fn singular_split() -> Error {
    ErrorKind::TooFewPairs.because(
        "No split of these pairs was found that can estimate every effect. Use fewer blocks or more `effort`.",
    )
}

fn split_by_tabu(
    design: &Design,
    mut problem: MainEffectsProblem,
    request: &Request,
    turns: bool,
    control: &Control,
) -> Result<Design> {
    problem.class.require_estimable()?;
    let scope = Scope::new(&problem.class, &problem.restrictions, design.has_ties());
    // The pairs stay as they are, so only repeats and rules about sides can be affected.
    let Restrictions { allow_repeats, rules, .. } = problem.restrictions;
    problem.restrictions = Restrictions { allow_repeats, rules, ..Default::default() };
    problem.ties = false;
    let (mut goal, mut best) = (request.goal(&problem), Incumbent::default());
    goal.bounds = Some(Bounds::new(&problem.class, problem.criterion, scope));
    best.offer(Candidate::new(design.clone(), "blocked", &problem, &goal));
    let (budget, starts) = (request.free_budget(&problem), vec![design.clone()]);
    control.plan(budget);
    let (freedom, rng) = (Freedom::Blocks { turns }, Rng::new(request.seed));
    Search { problem: &problem, goal: &goal, freedom, starts, budget, rng, control }
        .run(&mut best)?;
    best.get().ok_or_else(too_many_copies)?;
    best.into_estimable().map(|best| best.design).ok_or_else(singular_split)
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
/// Sides that a rule tells apart stay where they are.
pub fn shuffle(
    design: &Design,
    restrictions: &Restrictions,
    questions: bool,
    sides: Sides,
    seed: u64,
) -> Vec<(usize, bool)> {
    let (class, mut rng) = (design.class(), Rng::new(seed));
    let may_turn = |row: usize| restrictions.may_turn(design.row(row));
    let mut sources = Vec::with_capacity(class.pairs());
    for block in 0..class.blocks() {
        let mut rows: Vec<usize> = class.rows(block).collect();
        if questions {
            rng.shuffle(&mut rows);
        }
        let whole_block = sides == Sides::Block && rng.coin() && class.rows(block).all(may_turn);
        sources.extend(
            rows.into_iter().map(|row| {
                (row, whole_block || sides == Sides::Pair && rng.coin() && may_turn(row))
            }),
        );
    }
    sources
}
