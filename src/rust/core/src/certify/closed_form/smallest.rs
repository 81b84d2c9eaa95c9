//! Bounds on E for two or more two-level attributes that differ in every pair.

use super::blocks::Blocks;
use super::Formula;
use crate::util::number::{least, Number};
use crate::Scope;

pub fn bounds<T: Number>(blocks: &Blocks<T>, attributes: usize) -> Vec<Formula<T>> {
    let all = [
        ("weighing", weighing(blocks, attributes)),
        ("two-column", two_columns(blocks)),
        ("three-column", three_columns(blocks, attributes)),
        ("odd-block", odd_blocks(blocks, attributes)),
    ];
    all.into_iter()
        .filter_map(|(name, value)| Some(Formula::new(name, Scope::NoTies, vec![(value?, 1)])))
        .collect()
}

/// C ≼ X'X, whose entries cannot all vanish unless 4 divides N.
fn weighing<T: Number>(blocks: &Blocks<T>, attributes: usize) -> Option<T> {
    let loss = match blocks.pairs % 4 {
        3 if attributes >= 4 => 3,
        2 if attributes >= 3 => 2,
        1 | 3 => 1,
        _ => return None,
    };
    Some(T::whole(blocks.pairs - loss))
}

/// Of any two columns, one is unbalanced in a block, or their product is kept from zero by parity.
fn two_columns<T: Number>(blocks: &Blocks<T>) -> Option<T> {
    let even_loss = blocks.even.last().map(|&size| T::over(4, size));
    let (_, product) = blocks.least_product(1, &[0]);
    Some(
        blocks.mean_eigenvalue(2)
            - least([Some(product), even_loss, blocks.odd_loss()].into_iter().flatten())?,
    )
}

/// For N ≡ 3 (4), the sum of three columns is short, and odd in every odd block.
fn three_columns<T: Number>(blocks: &Blocks<T>, attributes: usize) -> Option<T> {
    let loss = least([T::whole(2) + blocks.delta.clone() / T::whole(3), T::whole(3)])?;
    (blocks.pairs % 4 == 3 && attributes >= 3).then(|| T::whole(blocks.pairs) - loss)
}

/// For even N, either X'X has an entry of 2 or more off its diagonal, or the sums of the odd blocks
/// take their largest eigenvalue straight from N·I.
fn odd_blocks<T: Number>(blocks: &Blocks<T>, attributes: usize) -> Option<T> {
    let excess = |rows: usize| match attributes % 4 {
        1 => (rows - 1).min(3),
        2 if rows >= 3 => 2,
        3 if rows >= 2 => 1,
        _ => 0,
    };
    // Past the fourth block the excess is the same, and the sizes only grow.
    let sizes = blocks.odd.iter().take(4).enumerate();
    let rests = sizes.map(|(at, &size)| {
        T::whole(blocks.pairs) - T::over((attributes + excess(at + 1)).min(2 * size), size)
    });
    least(rests.chain([T::whole(blocks.pairs)])).filter(|_| blocks.pairs % 2 == 0)
}
