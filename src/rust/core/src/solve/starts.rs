//! Designs that are known to be good under a simpler model, for annealing to start from.

use crate::search::orbits::orbit_designs;
use crate::{
    Cell, Class, Criterion, Design, Hadamard, Model, Problem, Rng, Spectrum, CONSTRUCTIONS,
};

/// The D-best of the constructions that fit.
fn constructed(class: &Class) -> Option<Design> {
    let class = Model::report(class.levels()).ok()?.main_effects(class)?;
    let designs = CONSTRUCTIONS.iter().filter_map(|construction| construction.build(&class).ok());
    let valued = designs.map(|design| (Spectrum::of(&class, &design).value(Criterion::D), design));
    valued.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// With main effects and priors of zero, the logit's information is that of ratings without block
/// effects, for which exact designs are known that annealing would not find. Raters who differ start
/// from the design for those who agree.
pub fn exact_starts(Problem { class, model, .. }: &Problem) -> Vec<Design> {
    if model.raters().is_some() {
        return constructed(class).into_iter().collect();
    }
    if model.specification().has_triples() {
        return orbit_designs(class, &model.specification().interactions, &mut Rng::new(1));
    }
    let symmetries = model.symmetries();
    if !(symmetries.relabelling_levels
        && symmetries.turning_a_pair
        && symmetries.changing_an_overlap)
    {
        return vec![];
    }
    let pairs = class.pairs();
    let best = class.with_blocks(vec![pairs]).ok().and_then(|whole| constructed(&whole));
    let mut starts: Vec<Design> =
        best.iter().map(|design| Design::from_fn(class, |row, k| design.row(row)[k])).collect();
    // The Hadamard matrices next in size, with rows repeated or left out.
    let orders = [pairs / 4 * 4, Hadamard::next_order(pairs + 1)];
    for order in
        orders.into_iter().filter(|&order| class.is_two_level() && order >= class.attributes())
    {
        let cell = |signs: &Hadamard, row: usize, k: usize| {
            Cell::new(0, 1).signed(signs.entry(row % order, k))
        };
        starts.extend(
            Hadamard::new(order).map(|signs| Design::from_fn(class, |row, k| cell(&signs, row, k))),
        );
    }
    starts
}
