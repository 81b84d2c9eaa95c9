//! Scores moves of whole pairs: turning one round, or exchanging two between blocks.
//!
//! Each takes the state and its inverse, offers its moves to a tabu filter, and costs O(p) a move.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[3, 4], &[7, 7], |at, rng| {
//!     let mut tabu = tabu::TabuFilter::new(at.problem.space(), false);
//!     tabu.forget(14);
//!     tabu.begin_step(f64::INFINITY);
//!     scan_pairs::scan_exchanges::<1>(&at.state, &at.inverse, &mut tabu, rng);
//!     assert!(matches!(tabu.chosen.unwrap().action, moves::Action::Exchange));
//! });
//! ```

use super::gain::Forms;
use super::inverse::Inverse;
use super::state::State;
use super::tabu::TabuFilter;
use crate::search::moves::{Action, Move};
use crate::util::linear::dot;
use crate::Rng;

/// Exchanges scored in a step before the best is taken: about the cost of making one.
const EXCHANGES_PER_STEP: usize = 1000;

/// Offers every turn to `tabu` and returns the work done. Here δ = -2x.
pub fn scan_turns<const LAYERS: usize>(
    state: &State,
    inverse: &Inverse,
    tabu: &mut TabuFilter,
) -> u64 {
    for run in &state.window.runs {
        for point in run.points.clone() {
            let forms = std::array::from_fn::<_, LAYERS, _>(|layer| {
                let images = &inverse.layers[layer].images;
                let form = |(a, b)| f64::from(dot(images.row(a), inverse.points.row(b)));
                let [own, mixed, mean] =
                    [(point, point), (point, run.mean), (run.mean, run.mean)].map(form);
                Forms { dd: 4.0 * own, dw: -2.0 * (own - mixed), ww: own - 2.0 * mixed + mean }
            });
            // A turn that changes nothing would let the walk idle.
            let gain = inverse.gain(forms, run.alpha);
            if gain.abs() > 1e-6 {
                tabu.offer(state, gain, || Move { point, partner: None, action: Action::Turn });
            }
        }
    }
    (state.window.rows.len() * LAYERS * (8 + state.coordinates.width / 2)) as u64
}

/// Offers exchanges to `tabu` and returns the work done. Here δ is the partner's row less its own.
pub fn scan_exchanges<const LAYERS: usize>(
    state: &State,
    inverse: &Inverse,
    tabu: &mut TabuFilter,
    rng: &mut Rng,
) -> u64 {
    let (window, sizes) = (&state.window, state.class().block_sizes());
    let mut scored = 0;
    for point in rng.permutation(window.rows.len()) {
        for partner in (0..point).filter(|&partner| window.mean(partner) != window.mean(point)) {
            let four = [point, partner, window.mean(point), window.mean(partner)];
            let forms = std::array::from_fn::<_, LAYERS, _>(|layer| {
                let images = &inverse.layers[layer].images;
                let [mut rows, mut mixed, mut means] = [0.0_f32; 3];
                for at in 0..state.coordinates.size {
                    let (x, image) =
                        (four.map(|p| inverse.points.at(p, at)), four.map(|p| images.at(p, at)));
                    rows += (x[0] - x[1]) * (image[0] - image[1]);
                    mixed += (x[0] - x[1]) * (image[2] - image[3]);
                    means += (x[2] - x[3]) * (image[2] - image[3]);
                }
                let [rows, mixed, means] = [rows, mixed, means].map(f64::from);
                Forms { dd: rows, dw: mixed - rows, ww: rows - 2.0 * mixed + means }
            });
            let alpha = 2.0
                - [point, partner].map(|p| 1.0 / sizes[window.block(p)] as f64).iter().sum::<f64>();
            let step = Move { point, partner: Some(partner), action: Action::Exchange };
            tabu.offer(state, inverse.gain(forms, alpha), || step);
            scored += 1;
        }
        if scored >= EXCHANGES_PER_STEP {
            break;
        }
    }
    (scored * LAYERS * (10 + 4 * state.coordinates.size)) as u64
}
