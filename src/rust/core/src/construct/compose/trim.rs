//! Near misses for the search to polish: an exact two-level design of a nearby size, with a few
//! rows added or dropped.
//!
//! It takes a class, and costs O(pairs · attributes) for each of up to four starts.
//!
//! ```
//! # use pairblock_core::{construct::compose::*, example::*, *};
//! let starts = trimmed(&problem(&[2; 8], &[6; 5]).class, &mut Rng::new(1));
//! assert!(starts.iter().any(|start| d_value(start) > 29.0));
//! ```

use crate::construct::{Assembly, Pieces, Signs};
use crate::{Design, Hadamard, MainEffects, Rng};

pub fn trimmed(class: &MainEffects, rng: &mut Rng) -> Vec<Design> {
    if !class.is_two_level() {
        return vec![];
    }
    let (attributes, pieces, odd) = (class.attributes(), Pieces::of(class), class.odd_blocks());
    let mut resized = |rows: Signs, wanted: usize| {
        let kept = rows.slice(0..wanted.min(rows.rows()));
        let signs: Vec<bool> =
            (0..(wanted - kept.rows()) * attributes).map(|_| rng.coin()).collect();
        let added = Signs::from_fn(wanted - kept.rows(), attributes, |row, k| {
            if signs[row * attributes + k] {
                1
            } else {
                -1
            }
        });
        kept.above(&added)
    };
    let mut starts = Vec::new();
    let couples = (class.pairs() - odd.len()) / 2;
    for rows in orders_near(couples).filter_map(|order| pieces.hadamard(order).ok()) {
        let singles = resized(pieces.ones(0), odd.len());
        starts.push(Assembly::new(class).deal(&odd, &singles).top_up(&resized(rows, couples)));
    }
    if class.blocks() <= 2 {
        let halves = orders_near(class.pairs()).filter_map(|order| pieces.halves(order / 2).ok());
        for rows in halves.map(|[first, second]| first.above(&second)) {
            starts.push(Assembly::new(class).fill(&resized(rows, class.pairs())));
        }
    }
    starts
}

/// The Hadamard orders next below and above.
fn orders_near(rows: usize) -> impl Iterator<Item = usize> {
    let below = (4..=rows).rev().find(|&order| Hadamard::is_built(order));
    below.into_iter().chain([Hadamard::next_order(rows.max(3) + 1)])
}
