//! The kernels for the rating model.

pub mod column_form;
pub mod column_moves;
pub mod column_search;
pub mod contrast;
pub mod coordinates;
pub mod gain;
pub mod inverse;
pub mod objective;
pub mod pair_moves;
pub mod scan_levels;
pub mod scan_pairs;
pub mod state;
pub mod tabu;
#[cfg(test)]
mod tests;
pub mod window;

pub use coordinates::Coordinates;
pub use state::State;

use crate::problem::MainEffectsProblem;
use crate::search::tuning::Tuning;
use crate::search::walk::Walk;
use crate::{Criterion, Design, Rng};
use column_moves::ColumnMoves;
use objective::Objective;
use pair_moves::PairMoves;

/// Chooses the evaluator that the tuning calls for, and walks with it.
pub fn walk(
    walk: Walk,
    problem: &MainEffectsProblem,
    coordinates: &Coordinates,
    start: Design,
    tuning: Tuning,
    rng: &mut Rng,
) -> Design {
    let objective = Objective::new(problem, coordinates, start, tuning, walk.goal);
    match problem.criterion {
        _ if tuning.by_columns => walk.run(&mut ColumnMoves::new(objective), rng),
        Criterion::D => walk.run(&mut PairMoves::<1>::new(objective), rng),
        _ => walk.run(&mut PairMoves::<2>::new(objective), rng),
    }
}
