//! The currency of the budget. Work is counted from sizes, never timed, so that a call gives one
//! design on any machine load. A unit is roughly a nanosecond of one core.

use crate::problem::MainEffectsProblem;
use crate::{Criterion, MainEffects};

fn layers(criterion: Criterion) -> u64 {
    if criterion == Criterion::D {
        1
    } else {
        3
    }
}

/// The most rows that may move between two inversions. With 240, a column search's square matrices
/// stay in the second-level cache; and a window needs more rows than parameters to have any freedom.
pub fn window_rows(class: &MainEffects) -> usize {
    240.max(class.parameters() * 3 / 2)
}

pub fn update_work(class: &MainEffects, criterion: Criterion) -> u64 {
    let (size, rows) = (class.parameters() as u64, class.pairs().min(window_rows(class)) as u64);
    400 + (rows + size) * (8 + size) * (1 + layers(criterion)) / 6
}

pub fn inversion_work(class: &MainEffects, criterion: Criterion) -> u64 {
    let (size, rows) = (class.parameters() as u64, class.pairs().min(window_rows(class)) as u64);
    2000 + size * size * (30 + size + rows / 8) * layers(criterion) / 2
}

/// Setting up a walk and scoring its result.
pub fn scoring_work(class: &MainEffects) -> u64 {
    let (size, pairs) = (class.parameters() as u64, class.pairs() as u64);
    5000 + pairs * (400 + 40 * size + size * size / 8) + size * size * size
}

/// About enough for a walk to reach a local optimum.
pub fn descent_work(class: &MainEffects, criterion: Criterion) -> u64 {
    3 * update_work(class, criterion) * (20 + class.pairs() * class.parameters() / 8) as u64
}

/// Whether a class has so many levels that the default work is too little for walks from scratch.
pub fn is_wide(problem: &MainEffectsProblem) -> bool {
    let class = &problem.class;
    !problem.ties
        && !class.is_two_level()
        && class.parameters() >= 128
        && 3 * descent_work(class, problem.criterion) > default_budget(problem)
}

/// Whether a two-level class has so few pairs to spare that its best designs are isolated. Up to 13
/// attributes, free moves find even the maximal determinants by themselves.
pub fn is_nearly_saturated(class: &MainEffects) -> bool {
    class.attributes() > 13 && 8 * (class.pairs() - class.blocks()) <= 9 * class.attributes()
}

/// Whether a problem is of the kind for which the search is tuned most finely.
pub fn is_plain(problem: &MainEffectsProblem) -> bool {
    problem.criterion == Criterion::D && problem.is_free() && problem.class.is_two_level()
}

/// Whether a search gains in ever smaller steps, and not by rare leaps, as it does with up to 12
/// attributes or few pairs to spare. Carrying on from the best design then beats any new start.
pub fn has_diminishing_returns(problem: &MainEffectsProblem) -> bool {
    let class = &problem.class;
    is_plain(problem)
        && class.attributes() > 12
        && 2 * (class.pairs() - class.blocks()) >= 3 * class.attributes()
}

/// The work for `effort = 1`.
pub fn default_budget(problem: &MainEffectsProblem) -> u64 {
    let class = &problem.class;
    let (size, pairs) = (class.parameters() as u64, class.pairs() as u64);
    // These are about the least budgets that meet the best known values in `bench/targets/`.
    // Classes with many parameters deserve longer, and tiny ones are soon exhausted.
    let base = if class.is_two_level() && !problem.ties {
        13_000_000 * size.clamp(12, 36)
    } else {
        32_000_000 * size.clamp(12, 20)
    };
    let usual = base.min(base / 250 * pairs * size);
    // A step costs more for A, and E needs more steps as well.
    let quarters = match problem.criterion {
        Criterion::D => 4,
        Criterion::A | Criterion::Wtp => 6,
        Criterion::E => 8,
    };
    usual * quarters / 4 + 12 * scoring_work(class)
}
