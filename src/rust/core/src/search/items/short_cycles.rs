//! Swaps that remove short cycles, among many items.
//!
//! The log-determinant of a graph of degree d is nearly a constant less 2 (d - 1)^-k for each cycle of
//! length k. So a swap is judged by the short paths between its items, in O(d²) or less and without
//! a matrix. The start's first ring is left as it is, and keeps the graph connected.

use super::{swapped, Request};
use crate::model::graph::Edge;
use crate::{Control, Result, Rng};

/// In steps along edges.
const WORK: f64 = 3e8;
const MOST_STEPS_FROM_ONE_ITEM: f64 = 500.0;

/// Pairs with this weight, half a logit apart, count as equals. Closer ones would tell little more,
/// and would link the two ends of the scale only through a long chain.
const NEAR_ENOUGH: f64 = 0.94;

pub fn fewest(
    request: &Request,
    edges: Vec<Edge>,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<Edge>> {
    let (items, pairs) = (request.items as f64, edges.len() as f64);
    let branches = (2.0 * pairs / items - 1.0).max(1.5);
    let ends = |length: usize| (0..length).fold(1.0, |ends, _| ends * branches);
    let is_worth = |&length: &usize| {
        ends(length) <= 16.0 * items && ends((length + 1) / 2) <= MOST_STEPS_FROM_ONE_ITEM
    };
    let length = (3..=8).take_while(is_worth).last().unwrap_or(2);
    let steps = 6.0 * (ends((length + 1) / 2) + ends(length / 2));
    let neighbours = vec![vec![]; request.items];
    let mut state = State {
        request,
        edges: vec![],
        neighbours,
        marks: vec![0.0; request.items],
        decay: branches.recip(),
        most_copies: request.most_copies(),
    };
    edges.iter().for_each(|&edge| state.link(edge));
    state.edges = edges;
    // First the weights alone, which at equal worths is a shuffle.
    let mixing = if request.worths.is_some() { 60 } else { 5 };
    let sweeps = (request.effort * (WORK / steps / pairs).min(60.0)).ceil() as usize;
    control.plan((mixing + 10 * sweeps) as u64);
    for sweep in 0..mixing + sweeps {
        for row in request.items..state.edges.len() {
            let other = request.items + rng.below(state.edges.len() - request.items);
            state.try_swap([row, other], if sweep < mixing { 0 } else { length }, rng);
        }
        control.check()?;
        control.advance(if sweep < mixing { 1 } else { 10 });
    }
    Ok(state.edges)
}

struct State<'a> {
    request: &'a Request,
    edges: Vec<Edge>,
    neighbours: Vec<Vec<u16>>,
    marks: Vec<f64>,
    decay: f64,
    most_copies: usize,
}

impl State<'_> {
    fn link(&mut self, [a, b]: Edge) {
        self.neighbours[a].push(b as u16);
        self.neighbours[b].push(a as u16);
    }

    fn unlink(&mut self, [a, b]: Edge) {
        for (own, other) in [(a, b), (b, a)] {
            let at = self.neighbours[own].iter().position(|&item| usize::from(item) == other);
            self.neighbours[own].swap_remove(at.expect("the edge is there"));
        }
    }

    /// The paths of up to `length` steps between two items, the longer counting for less.
    fn paths(&mut self, [a, b]: Edge, length: usize) -> f64 {
        let (Self { neighbours, marks, decay, .. }, mut sum) = (self, 0.0);
        walk(neighbours, [b, b], length / 2, [1.0, *decay], &mut |item, weight| {
            marks[item] += weight
        });
        walk(neighbours, [a, a], (length + 1) / 2, [1.0, *decay], &mut |item, weight| {
            sum += weight * marks[item]
        });
        walk(neighbours, [b, b], length / 2, [1.0, *decay], &mut |item, _| marks[item] = 0.0);
        sum
    }

    fn try_swap(&mut self, rows: [usize; 2], length: usize, rng: &mut Rng) {
        let old = rows.map(|row| self.edges[row]);
        let Some(new) = swapped(old[0], old[1], rng) else { return };
        let worth = |edges: [Edge; 2]| {
            edges.map(|edge| self.request.weight(edge).min(NEAR_ENOUGH)).iter().product::<f64>()
        };
        let mut gain = worth(new) / worth(old) - 1.0;
        let copies = |[a, b]: Edge| {
            self.neighbours[a].iter().filter(|&&item| usize::from(item) == b).count()
        };
        if gain < -self.decay * length as f64
            || new.iter().any(|&edge| copies(edge) >= self.most_copies)
        {
            return;
        }
        for edge in old {
            self.unlink(edge);
            gain += self.paths(edge, length);
        }
        gain -= self.paths(new[0], length);
        self.link(new[0]);
        if gain >= 0.0 && gain >= self.paths(new[1], length) {
            self.link(new[1]);
            (self.edges[rows[0]], self.edges[rows[1]]) = (new[0], new[1]);
        } else {
            self.unlink(new[0]);
            old.into_iter().for_each(|edge| self.link(edge));
        }
    }
}

/// Visits the end of every walk of up to so many `steps` that never turns straight back.
fn walk(
    neighbours: &[Vec<u16>],
    [from, at]: Edge,
    steps: usize,
    [weight, decay]: [f64; 2],
    visit: &mut impl FnMut(usize, f64),
) {
    visit(at, weight);
    let onward = neighbours[at].iter().map(|&item| usize::from(item)).filter(|&item| item != from);
    match steps {
        0 => {}
        1 => onward.for_each(|item| visit(item, weight * decay)),
        _ => onward.for_each(|item| {
            walk(neighbours, [at, item], steps - 1, [weight * decay, decay], visit)
        }),
    }
}
