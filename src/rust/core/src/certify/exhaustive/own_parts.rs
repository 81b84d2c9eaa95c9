//! The products that one attribute's columns can have among themselves: the Laplacians of the graphs
//! of its level pairs. The level-pair bound cuts off those that cannot be good enough.

use super::work::{CutShort, Work};
use crate::certify::closed_form::{listed, many_levels::with_squares};
use crate::util::arithmetic::least_sum_of_squares;
use crate::Criterion;

/// More than these could never be tried.
const MOST_PARTS: usize = 20_000;

pub struct OwnParts {
    pub levels: usize,
    pub criterion: Criterion,
    /// The least value that the attribute may have alone.
    pub needed: f64,
}

/// A graph whose edges are chosen in lexicographic order.
struct Graph {
    laplacian: Vec<i32>,
    edges: usize,
    found: Vec<Vec<i32>>,
}

impl OwnParts {
    /// For each number of pairs in which it may differ, the products of the free columns, row by row.
    /// The levels go by falling degree.
    pub fn list(
        &self,
        differing: impl Iterator<Item = usize>,
        work: &mut Work,
    ) -> Result<Vec<Vec<i32>>, CutShort> {
        let mut graph =
            Graph { laplacian: vec![0; self.levels * self.levels], edges: 0, found: vec![] };
        for edges in differing.filter(|&edges| edges as f64 >= self.needed) {
            graph.edges = edges;
            if self.levels == 2 {
                graph.found.push(vec![edges as i32]);
            } else {
                self.choose(&mut graph, (0, 1), edges, work)?;
            }
        }
        Ok(graph.found)
    }

    fn choose(
        &self,
        graph: &mut Graph,
        (i, j): (usize, usize),
        left: usize,
        work: &mut Work,
    ) -> Result<(), CutShort> {
        let v = self.levels;
        work.spend(200)?;
        let degree = |level: usize| graph.laplacian[level * v + level] as usize;
        let settled = if i == v - 1 { v } else { i };
        if (1..settled).any(|level| degree(level) > degree(level - 1)) {
            return Ok(());
        }
        let open = (v - j) + (v - 1 - i) * (v - i).saturating_sub(2) / 2;
        let spread = |total: usize, parts: usize| {
            if parts == 0 {
                0
            } else {
                least_sum_of_squares(total, parts)
            }
        };
        let squares = graph.laplacian.iter().map(|&entry| (entry * entry) as usize).sum::<usize>()
            - (settled..v).map(|level| degree(level).pow(2)).sum::<usize>()
            + spread(2 * graph.edges - (0..settled).map(degree).sum::<usize>(), v - settled)
            + 2 * spread(left, open);
        if self.criterion.value(&listed(with_squares(graph.edges, v, squares))) < self.needed {
            return Ok(());
        }
        if open == 0 {
            let free = graph.laplacian.chunks(v).take(v - 1).flat_map(|row| &row[..v - 1]);
            graph.found.push(free.copied().collect());
            return (graph.found.len() < MOST_PARTS).then_some(()).ok_or(CutShort);
        }
        let next = if j + 1 < v { (i, j + 1) } else { (i + 1, i + 2) };
        for count in if open == 1 { left } else { 0 }..=left {
            graph.join(v, (i, j), count as i32);
            self.choose(graph, next, left - count, work)?;
            graph.join(v, (i, j), -(count as i32));
        }
        Ok(())
    }
}

impl Graph {
    fn join(&mut self, levels: usize, (i, j): (usize, usize), times: i32) {
        for (a, b) in [(i, j), (j, i)] {
            self.laplacian[a * levels + a] += times;
            self.laplacian[a * levels + b] -= times;
        }
    }
}
