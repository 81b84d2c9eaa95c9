//! Designs of items: first which pairs, then which judge sees each, and last their sides.
//!
//! The pairs come from a construction, or from swaps that turn ab and cd into ac and bd, and so keep how
//! often each item is shown.
//!
//! ```
//! # use pairblock_core::{search::items::*, Control};
//! let request = Request { items: 10, block_sizes: vec![15], worths: None, seed: 1, effort: 0.1 };
//! let (petersen, _) = request.run(&Control::new(1)).unwrap();
//! let score = petersen.score(&[1.0; 15], false, &Control::new(1)).unwrap().unwrap();
//! assert_eq!(score.log_trees.exp().round(), 2000.0);
//! ```

mod judges;
pub mod next;
mod short_cycles;
mod sides;
mod spanning_trees;
mod symmetric;

use crate::construct::graphs::{first_ring, multipartite, round_robin};
use crate::model::graph::{Edge, Graph};
use crate::util::arithmetic::ceil_div;
use crate::{Control, Result, Rng};

/// Up to here a swap is judged by its exact gain.
const FEW_ITEMS: usize = 100;

/// There must be pairs enough to connect the items.
pub struct Request {
    pub items: usize,
    pub block_sizes: Vec<usize>,
    /// On the scale of the logit, unless they are all equal.
    pub worths: Option<Vec<f64>>,
    pub seed: u64,
    pub effort: f64,
}

impl Request {
    /// The design, and the name of its method.
    pub fn run(&self, control: &Control) -> Result<(Graph, &'static str)> {
        let (mut rng, pairs) = (Rng::new(self.seed), self.pairs());
        let is_even = self.worths.is_none();
        let (edges, method) = if is_even && pairs % self.distinct() == 0 {
            (round_robin(self.items).take(pairs).collect(), "round_robin")
        } else {
            let (edges, method) = match multipartite(self.items, pairs).filter(|_| is_even) {
                Some(edges) => (edges, "multipartite"),
                None => (self.searched(&mut rng, control)?, "swaps"),
            };
            (judges::dealt(edges, &self.block_sizes), method)
        };
        let mut graph = Graph { items: self.items, edges, block_sizes: self.block_sizes.clone() };
        judges::spread(&mut graph, &mut rng, control)?;
        sides::even_out(&mut graph, &mut rng);
        Ok((graph, method))
    }

    fn searched(&self, rng: &mut Rng, control: &Control) -> Result<Vec<Edge>> {
        let mut order = rng.permutation(self.items);
        if let Some(worths) = &self.worths {
            order.sort_by(|&a, &b| worths[a].total_cmp(&worths[b]));
        }
        // The ring goes up by every second item, and comes down by the others.
        let ring = order.iter().step_by(2).chain(order[1..].iter().step_by(2).rev());
        let mut names = vec![0; self.items];
        first_ring(self.items).zip(ring).for_each(|(place, &item)| names[place] = item);
        let start = round_robin(self.items).take(self.pairs()).map(|edge| edge.map(|at| names[at]));
        let search =
            if self.items <= FEW_ITEMS { spanning_trees::most } else { short_cycles::fewest };
        search(self, start.collect(), rng, control)
    }

    fn pairs(&self) -> usize {
        self.block_sizes.iter().sum()
    }

    fn distinct(&self) -> usize {
        self.items * (self.items - 1) / 2
    }

    /// How often one pair may be shown in all. Near neighbours may meet more often, if there are judges
    /// with room for them.
    fn most_copies(&self) -> usize {
        let needed = ceil_div(self.pairs(), self.distinct());
        let largest = self.block_sizes.iter().copied().max().unwrap_or(1);
        let has_room = self.worths.is_some() && 4 * largest <= self.distinct();
        needed.max(if has_room { (3 * needed).min(self.pairs() / largest) } else { 0 })
    }

    /// The information in a pair, which is 1 between equals.
    fn weight(&self, [a, b]: Edge) -> f64 {
        self.worths.as_ref().map_or(1.0, |worths| {
            let odds = libm::exp(-(worths[a] - worths[b]).abs().min(8.0));
            4.0 * odds / ((1.0 + odds) * (1.0 + odds))
        })
    }
}

/// What a swap makes of two edges; `None` if they share an item.
fn swapped(first: Edge, [c, d]: Edge, rng: &mut Rng) -> Option<[Edge; 2]> {
    let ([a, b], [c, d]) = (first, if rng.coin() { [c, d] } else { [d, c] });
    (a != c && b != d && a != d && b != c).then_some([[a, c], [b, d]])
}
