//! What respondents see: the balance of levels and one-sided pairs.

use crate::util::arithmetic::least_sum_of_squares;
use crate::{Cell, Class, Design};

/// How often a block shows each level of an attribute.
pub fn level_counts(design: &Design, block: usize, attribute: usize) -> Vec<usize> {
    let mut counts = vec![0; design.class().levels()[attribute]];
    for row in design.class().rows(block) {
        design.row(row)[attribute].levels().into_iter().for_each(|level| counts[level] += 1);
    }
    counts
}

/// The sum of squared level counts over blocks and attributes: smaller is better balanced.
pub fn imbalance(design: &Design) -> usize {
    let class = design.class();
    (0..class.blocks())
        .flat_map(|block| (0..class.attributes()).map(move |attribute| (block, attribute)))
        .flat_map(|(block, attribute)| level_counts(design, block, attribute))
        .map(|count| count * count)
        .sum()
}

/// The least imbalance when each level is first as often as second, as efficiency demands.
pub fn settled_imbalance(class: &Class) -> usize {
    let least = |size: usize, levels: usize| match levels {
        2 => 2 * size * size,
        _ => 4 * least_sum_of_squares(size, levels),
    };
    class.block_sizes().iter().flat_map(|&m| class.levels().iter().map(move |&v| least(m, v))).sum()
}

/// Whether the `ordered` attributes favour one alternative and never the other. `ranks` gives the
/// rank of each of their levels, the best highest; without it later levels are better.
pub fn is_dominated(pair: &[Cell], ordered: &[usize], ranks: &[Vec<usize>]) -> bool {
    let rank = |at: usize, level: usize| ranks.get(at).map_or(level, |ranks| ranks[level]);
    let sides =
        || ordered.iter().enumerate().map(|(at, &k)| pair[k].levels().map(|level| rank(at, level)));
    sides().any(|[first, second]| first > second) != sides().any(|[first, second]| first < second)
}
