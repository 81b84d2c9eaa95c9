//! Regular graphs that a permutation of the items leaves as they are.
//!
//! The graph with the most spanning trees is often one of these, and so far from any other good one
//! that swaps do not lead to it.

use super::Request;
use crate::model::graph::Edge;
use crate::Rng;

const MOST_ITEMS: usize = 32;
const MOST_FAILURES: usize = 60;

/// How many are worth drawing: none unless the design is a regular graph without repeats.
pub fn draws(request: &Request) -> usize {
    let Request { items, effort, .. } = *request;
    let is_regular = 2 * request.pairs() % items == 0 && request.pairs() < request.distinct();
    let applies = is_regular && request.worths.is_none() && items <= MOST_ITEMS;
    usize::from(applies) * (effort * 8.0 * items.min(20).pow(3) as f64) as usize
}

/// Joins whole orbits of pairs at random, and fails if those left do not fit.
pub fn drawn(request: &Request, rng: &mut Rng) -> Option<Vec<Edge>> {
    let (next, degree) = (permutation(request.items, rng), 2 * request.pairs() / request.items);
    let (mut neighbours, mut edges) = ([0u32; MOST_ITEMS], Vec::with_capacity(request.pairs()));
    let mut open: Vec<usize> = (0..request.items).collect();
    let mut failures = 0;
    while !open.is_empty() && failures < MOST_FAILURES {
        let [mut a, mut b] = [(); 2].map(|()| open[rng.below(open.len())]);
        let (mut joined, before) = (neighbours, edges.len());
        while a != b && joined[a] >> b & 1 == 0 {
            (joined[a], joined[b]) = (joined[a] | 1 << b, joined[b] | 1 << a);
            edges.push([a, b]);
            (a, b) = (next[a], next[b]);
        }
        let shown = |item: &usize| joined[*item].count_ones() as usize;
        if edges.len() > before && shown(&a).max(shown(&b)) <= degree {
            open.retain(|item| shown(item) < degree);
            neighbours = joined;
        } else {
            edges.truncate(before);
            failures += 1;
        }
    }
    open.is_empty().then_some(edges)
}

/// Most cycles have one length, and that of the others divides it.
fn permutation(items: usize, rng: &mut Rng) -> Vec<usize> {
    let (order, mut next) = (2 + rng.below(items - 1), Vec::with_capacity(items));
    while next.len() < items {
        let (first, mut length) = (next.len(), order);
        let mut is_shorter = rng.below(8) == 0;
        while is_shorter || order % length != 0 || first + length > items {
            (length, is_shorter) = (1 + rng.below(order), false);
        }
        next.extend((1..=length).map(|step| first + step % length));
    }
    next
}
