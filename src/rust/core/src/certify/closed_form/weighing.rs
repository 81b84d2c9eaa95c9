//! C ≼ X'X, so the bounds on D and A for weighing designs carry over.

use super::blocks::Blocks;
use super::compound_symmetry::CompoundSymmetry;
use super::Bound;
use crate::{Criterion, Scope};

pub fn bounds(
    blocks: &Blocks,
    attributes: usize,
    criterion: Criterion,
    scope: Scope,
) -> Vec<Bound> {
    let mut bounds = vec![Bound::new("weighing", scope, eigenvalues(blocks.pairs, attributes))];
    // Blocks of two give C = 2R'R, where R may hold zeros: that is harmless for D alone.
    if criterion == Criterion::D && blocks.pairs == 2 * blocks.even.len() {
        let doubled = eigenvalues(blocks.even.len(), attributes).iter().map(|v| 2.0 * v).collect();
        bounds.push(Bound::new("blocks-of-two", scope, doubled));
    }
    bounds
}

/// The best X'X that the parity of inner products allows for a ±1 matrix.
fn eigenvalues(rows: usize, columns: usize) -> Vec<f64> {
    let with_product =
        |product: f64| CompoundSymmetry { size: columns, diagonal: rows as f64, product };
    match rows % 4 {
        0 => with_product(0.0).eigenvalues().collect(),
        2 => {
            with_product(2.0).halved().into_iter().flat_map(CompoundSymmetry::eigenvalues).collect()
        }
        _ => with_product(1.0).eigenvalues().collect(),
    }
}
