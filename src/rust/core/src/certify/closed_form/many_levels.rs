//! The level-pair bound. An attribute's part of X'X is the Laplacian of the graph of its level
//! pairs, whose eigenvalues are equal only if all pairs of levels are shown equally often.

use super::blocks::Blocks;
use super::compound_symmetry::CompoundSymmetry;
use super::Eigenvalues;
use crate::util::arithmetic::least_sum_of_squares;
use crate::util::number::Number;

/// The best eigenvalues for one attribute with three or more levels.
pub(super) fn eigenvalues<T: Number>(blocks: &Blocks<T>, levels: usize) -> Eigenvalues<T> {
    let degrees = least_sum_of_squares(2 * blocks.pairs, levels);
    let edges = least_sum_of_squares(blocks.pairs, levels * (levels - 1) / 2);
    with_squares(blocks.pairs, levels, degrees + 2 * edges)
}

/// The same for a Laplacian of so many edges, whose squared entries add up to at least `squares`.
pub fn with_squares<T: Number>(edges: usize, levels: usize, squares: usize) -> Eigenvalues<T> {
    let size = levels - 1;
    // 4 / size times the sum of squared deviations of the eigenvalues from their mean, exactly.
    let spread = (size * squares).saturating_sub(4 * edges * edges);
    let product = T::root_of_ratio(spread, 4 * (size - 1));
    CompoundSymmetry { size, diagonal: T::whole(edges), product }.eigenvalues()
}
