//! The graphs of items that are known to be optimal: the round robin, and the complete multipartite
//! graphs with equal parts (Cheng 1981). A pair costs O(1).
//!
//! ```
//! # use pairblock_core::construct::graphs::*;
//! assert_eq!(round_robin(4).take(4).collect::<Vec<_>>(), [[3, 2], [0, 1], [3, 0], [1, 2]]);
//! assert_eq!(multipartite(4, 4).unwrap(), [[0, 1], [1, 2], [0, 3], [2, 3]]);
//! ```

use crate::model::graph::Edge;

/// All pairs, again and again, in Walecki's order. Wherever it is cut, items have been shown equally
/// often, within one. Its first pairs make the ring of [`first_ring`].
pub fn round_robin(items: usize) -> impl Iterator<Item = Edge> {
    let hub = items - 1;
    let with_sum = move |sum: usize| {
        let partners = (0..hub).map(move |item| [item, (sum + hub - item) % hub]);
        let of_hub = partners.clone().filter(|[a, b]| a == b).map(move |[item, _]| [hub, item]);
        of_hub.chain(partners.filter(|[a, b]| a < b))
    };
    (0..hub).map(move |turn| (turn ^ 1).min(hub - 1)).cycle().flat_map(with_sum)
}

pub fn first_ring(items: usize) -> impl Iterator<Item = usize> {
    let hub = items - 1;
    (0..hub)
        .map(move |step| if step % 2 == 1 { step / 2 + 1 } else { (hub - step / 2) % hub })
        .chain([hub])
}

/// Every item against all those outside its part, if that makes so many pairs.
pub fn multipartite(items: usize, pairs: usize) -> Option<Vec<Edge>> {
    let parts = (2..items)
        .find(|parts| items % parts == 0 && items * (items - items / parts) == 2 * pairs)?;
    let all = (0..items).flat_map(|b| (0..b).map(move |a| [a, b]));
    Some(all.filter(|[a, b]| (b - a) % parts != 0).collect())
}
