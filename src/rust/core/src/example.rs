//! Short set-ups for the examples that open each algorithm's file. They panic on bad input.

use crate::problem::MainEffectsProblem;
use crate::search::evaluate::main_effects::objective::Objective;
use crate::search::evaluate::main_effects::Coordinates;
use crate::search::start::random_balanced;
use crate::search::tuning::{RepeatsLeft, Tuning};
use crate::search::Freedom;
use crate::{Class, Criterion, Design, Model, Request, Rng, Spectrum};

/// D under the rating model, with no restrictions.
pub fn request(levels: &[usize], block_sizes: &[usize]) -> Request {
    let class = Class::new(levels.to_vec(), block_sizes.to_vec()).expect("a valid class");
    Request::report(class, Criterion::D).expect("a valid model")
}

pub fn problem(levels: &[usize], block_sizes: &[usize]) -> MainEffectsProblem {
    request(levels, block_sizes).problem.main_effects().expect("the rating model")
}

pub fn d_value(design: &Design) -> f64 {
    let model = Model::report(design.class().levels()).expect("a valid model");
    let class = model.main_effects(design.class()).expect("the rating model");
    Spectrum::of(&class, design).value(Criterion::D)
}

/// Runs an example on a random design of [`problem`], inverted and ready to be scanned.
pub fn with_objective(
    levels: &[usize],
    block_sizes: &[usize],
    example: impl FnOnce(Objective, &mut Rng),
) {
    let (problem, mut rng) = (problem(levels, block_sizes), Rng::new(1));
    let coordinates = Coordinates::new(&problem.class);
    let start = random_balanced(&problem.class, &mut rng);
    let tuning = Tuning::draw(&problem, Freedom::Levels, RepeatsLeft::None, &mut rng);
    let mut objective = Objective::new(&problem, &coordinates, start, tuning, f64::INFINITY);
    objective.move_window(&mut rng);
    objective.invert(&mut rng);
    example(objective, &mut rng);
}
