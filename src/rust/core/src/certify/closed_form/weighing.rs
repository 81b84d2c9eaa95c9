//! C ≼ X'X, so the bounds on D and A for weighing designs carry over.

use super::blocks::Blocks;
use super::compound_symmetry::CompoundSymmetry;
use super::{Eigenvalues, Formula};
use crate::util::number::Number;
use crate::{Criterion, Scope};

pub fn bounds<T: Number>(
    blocks: &Blocks<T>,
    attributes: usize,
    criterion: Criterion,
    scope: Scope,
) -> Vec<Formula<T>> {
    let mut bounds =
        vec![Formula::new("weighing", scope, eigenvalues(blocks.pairs, attributes, 1))];
    // Blocks of two give C = 2R'R, where R may hold zeros: that is harmless for D alone.
    if criterion == Criterion::D && blocks.pairs == 2 * blocks.even.len() {
        let doubled = eigenvalues(blocks.even.len(), attributes, 2);
        bounds.push(Formula::new("blocks-of-two", scope, doubled));
    }
    bounds
}

/// In one block, det C is the determinant for [1 X] over N, and that matrix is a weighing design too.
/// These are the eigenvalues of C when it meets the weighing bound, wherever the ones may stand.
pub fn one_block<T: Number>(pairs: usize, attributes: usize) -> Vec<Formula<T>> {
    let part = |size: usize, product: usize, has_ones: bool| {
        let lost = T::over(usize::from(has_ones) * product * product, pairs);
        let (diagonal, product) = (T::whole(pairs) - lost.clone(), T::whole(product) - lost);
        CompoundSymmetry { size, diagonal, product }.eigenvalues()
    };
    let halves =
        |beside: usize| [part(beside, 2, true), part(attributes - beside, 2, false)].concat();
    let cases = match pairs % 4 {
        0 => vec![],
        2 => vec![halves(attributes / 2), halves((attributes - 1) / 2)],
        _ => vec![part(attributes, 1, true)],
    };
    cases.into_iter().map(|case| Formula::new("one-block", Scope::All, case)).collect()
}

/// A multiple of the best X'X that the parity of inner products allows for a ±1 matrix.
fn eigenvalues<T: Number>(rows: usize, columns: usize, times: usize) -> Eigenvalues<T> {
    let with_product = |product: usize| CompoundSymmetry {
        size: columns,
        diagonal: T::whole(times * rows),
        product: T::whole(times * product),
    };
    match rows % 4 {
        0 => with_product(0).eigenvalues(),
        2 => with_product(2).halved().iter().flat_map(CompoundSymmetry::eigenvalues).collect(),
        _ => with_product(1).eigenvalues(),
    }
}
