//! The level-pair bound. An attribute's part of X'X is the Laplacian of the graph of its level
//! pairs, whose eigenvalues are equal only if all pairs of levels are shown equally often.

use super::blocks::Blocks;
use super::compound_symmetry::CompoundSymmetry;
use crate::util::arithmetic::least_sum_of_squares;

/// The best eigenvalues for one attribute with three or more levels.
pub fn eigenvalues(blocks: &Blocks, levels: usize) -> impl Iterator<Item = f64> {
    let (pairs, size) = (blocks.pairs, levels - 1);
    let degrees = least_sum_of_squares(2 * pairs, levels);
    let edges = least_sum_of_squares(pairs, levels * size / 2);
    // 4 / size times the sum of squared deviations of the eigenvalues from their mean, exactly.
    let spread = size * (degrees + 2 * edges) - 4 * pairs * pairs;
    let product = (spread as f64 / (4 * (size - 1)) as f64).sqrt();
    CompoundSymmetry { size, diagonal: pairs as f64, product }.eigenvalues()
}
