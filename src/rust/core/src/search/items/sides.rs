//! Sides that show each item as often first as second, within one, both in all and for each judge.
//!
//! An item's showings are matched in twos, within a block where possible. That cuts the graph into
//! trails, and along a trail an item is second and then first. It costs O(pairs · log pairs).

use crate::model::graph::Graph;
use crate::Rng;

/// Also shuffles each block, so that an item does not come twice in a row by rule.
pub fn even_out(graph: &mut Graph, rng: &mut Rng) {
    // The ends of pair k are 2k and 2k + 1.
    let (mut showings, mut first) = (vec![vec![]; graph.items], 0);
    for (block, &size) in graph.block_sizes.iter().enumerate() {
        rng.shuffle(&mut graph.edges[first..first + size]);
        (2 * first..2 * (first + size))
            .for_each(|end| showings[graph.edges[end / 2][end % 2]].push((block, end)));
        first += size;
    }
    let mut partners = vec![None; 2 * graph.edges.len()];
    let mut join = |a: usize, b: usize| (partners[a], partners[b]) = (Some(b), Some(a));
    for own in showings {
        let mut single: Vec<(usize, usize)> = vec![];
        for (block, end) in own {
            match single.last() {
                Some(&(last, other)) if last == block => {
                    join(end, other);
                    single.pop();
                }
                _ => single.push((block, end)),
            }
        }
        single.chunks_exact(2).for_each(|two| join(two[0].1, two[1].1));
    }
    let mut is_done = vec![false; graph.edges.len()];
    let loose = (0..partners.len()).filter(|&end| partners[end].is_none());
    for start in loose.chain(0..partners.len()) {
        let mut next = Some(start);
        while let Some(end) = next.filter(|end| !is_done[end / 2]) {
            is_done[end / 2] = true;
            graph.edges[end / 2].swap(0, end % 2);
            next = partners[end ^ 1];
        }
    }
}
