//! Bounds on E for two or more two-level attributes that differ in every pair.

use super::blocks::Blocks;
use super::Bound;
use crate::Scope;

pub fn bounds(blocks: &Blocks, attributes: usize) -> Vec<Bound> {
    let all = [
        ("weighing", weighing(blocks, attributes)),
        ("two-column", Some(two_columns(blocks))),
        ("three-column", three_columns(blocks, attributes)),
        ("odd-block", odd_blocks(blocks, attributes)),
    ];
    all.into_iter()
        .filter_map(|(name, value)| Some(Bound::new(name, Scope::NoTies, vec![value?])))
        .collect()
}

/// C ≼ X'X, whose entries cannot all vanish unless 4 divides N.
fn weighing(blocks: &Blocks, attributes: usize) -> Option<f64> {
    let loss = match blocks.pairs % 4 {
        3 if attributes >= 4 => 3,
        2 if attributes >= 3 => 2,
        1 | 3 => 1,
        _ => return None,
    };
    Some((blocks.pairs - loss) as f64)
}

/// Of any two columns, one is unbalanced in a block, or their product is kept from zero by parity.
fn two_columns(blocks: &Blocks) -> f64 {
    let even_loss = blocks.even.last().map_or(f64::INFINITY, |&size| 4.0 / size as f64);
    let (_, product) = blocks.least_product(&[0.0]);
    blocks.mean_eigenvalue(2) - product.min(even_loss).min(blocks.odd_loss())
}

/// For N ≡ 3 (4), the sum of three columns is short, and odd in every odd block.
fn three_columns(blocks: &Blocks, attributes: usize) -> Option<f64> {
    (blocks.pairs % 4 == 3 && attributes >= 3)
        .then(|| blocks.pairs as f64 - (2.0 + blocks.delta / 3.0).min(3.0))
}

/// For even N, either X'X has an entry of 2 or more off its diagonal, or the sums of the odd blocks
/// take their largest eigenvalue straight from N·I.
fn odd_blocks(blocks: &Blocks, attributes: usize) -> Option<f64> {
    let excess = |rows: usize| match attributes % 4 {
        1 => (rows - 1).min(3),
        2 if rows >= 3 => 2,
        3 if rows >= 2 => 1,
        _ => 0,
    };
    let leaks = blocks
        .odd
        .iter()
        .enumerate()
        .map(|(at, &size)| (attributes + excess(at + 1)) as f64 / size as f64);
    (blocks.pairs % 2 == 0).then(|| blocks.pairs as f64 - leaks.fold(0.0, f64::max).min(2.0))
}
