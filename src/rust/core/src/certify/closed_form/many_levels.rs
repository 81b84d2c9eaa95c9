//! The level-pair bound. An attribute's part of X'X is the Laplacian of the graph of its level
//! pairs, whose eigenvalues are equal only if all pairs of levels are shown equally often.

use super::blocks::Blocks;
use super::compound_symmetry::CompoundSymmetry;
use super::Eigenvalues;
use crate::util::arithmetic::least_sum_of_squares;
use crate::util::number::Number;

/// The best eigenvalues for one attribute with three or more levels.
pub fn eigenvalues<T: Number>(blocks: &Blocks<T>, levels: usize) -> Eigenvalues<T> {
    let (pairs, size) = (blocks.pairs, levels - 1);
    let degrees = least_sum_of_squares(2 * pairs, levels);
    let edges = least_sum_of_squares(pairs, levels * size / 2);
    // 4 / size times the sum of squared deviations of the eigenvalues from their mean, exactly.
    let spread = size * (degrees + 2 * edges) - 4 * pairs * pairs;
    let product = T::root_of_ratio(spread, 4 * (size - 1));
    CompoundSymmetry { size, diagonal: T::whole(pairs), product }.eigenvalues()
}
