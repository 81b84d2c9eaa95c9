//! A design of items as a graph: items are its nodes, and pairs its edges, in blocks. Its information is
//! the Laplacian, whose determinant counts the spanning trees.
//!
//! Connections cost O(pairs), times the logarithm of the blocks for those that must not drop out.
//! The variances take a dense inverse.
//!
//! ```
//! # use pairblock_core::{model::graph::Graph, Control};
//! let ring = Graph { items: 4, edges: vec![[0, 1], [1, 2], [2, 3], [3, 0]], block_sizes: vec![2, 1, 1] };
//! assert_eq!(ring.vital_blocks(), [0]);
//! let score = ring.score(&[1.0; 4], false, &Control::new(1)).unwrap().unwrap();
//! assert!((score.log_trees - 4_f64.ln()).abs() < 1e-12 && (score.against_first[2] - 1.0).abs() < 1e-12);
//! ```

use std::collections::BTreeMap;

use crate::util::inverse::invert;
use crate::{Control, Matrix, Result};

/// The first item and the second.
pub type Edge = [usize; 2];

pub fn unordered([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub items: usize,
    pub edges: Vec<Edge>,
    pub block_sizes: Vec<usize>,
}

pub struct GraphScore {
    /// The spanning trees, each counting as the product of its weights.
    pub log_trees: f64,
    /// The variance of each item's worth against the mean, and against the first item.
    pub variances: Vec<f64>,
    pub against_first: Vec<f64>,
}

impl Graph {
    pub fn blocks(&self) -> Vec<&[Edge]> {
        let mut rest = &self.edges[..];
        let next = |&size: &usize| {
            let block;
            (block, rest) = rest.split_at(size);
            block
        };
        self.block_sizes.iter().map(next).collect()
    }

    /// `None` if some worth cannot be estimated. With `has_block_effects` the weights must be 1.
    pub fn score(
        &self,
        weights: &[f64],
        has_block_effects: bool,
        control: &Control,
    ) -> Result<Option<GraphScore>> {
        let count = self.items as f64;
        if Links::new(self.items).with(&self.edges).groups > 1 {
            return Ok(None);
        }
        // The constant makes the eigenvalue of equal worths 1.
        let mut matrix = Matrix::from_element(self.items, self.items, count.recip());
        let mut add_square = |factor: f64, row: &[(usize, f64)]| {
            for &(j, b) in row {
                row.iter().for_each(|&(i, a)| matrix[(i, j)] += factor * a * b);
            }
        };
        for (&[a, b], &weight) in self.edges.iter().zip(weights) {
            add_square(weight, &[(a, 1.0), (b, -1.0)]);
        }
        for block in self.blocks().into_iter().filter(|_| has_block_effects) {
            let mut leads = BTreeMap::<usize, f64>::new();
            for (&item, sign) in block.iter().flat_map(|edge| edge.iter().zip([1.0, -1.0])) {
                *leads.entry(item).or_default() += sign;
            }
            let leads: Vec<_> = leads.into_iter().filter(|&(_, lead)| lead != 0.0).collect();
            add_square(-1.0 / block.len() as f64, &leads);
        }
        Ok(invert(&mut matrix, control)?.map(|log_determinant| GraphScore {
            log_trees: log_determinant - count.ln(),
            variances: (0..self.items).map(|k| matrix[(k, k)] - count.recip()).collect(),
            against_first: (0..self.items)
                .map(|k| matrix[(k, k)] + matrix[(0, 0)] - 2.0 * matrix[(k, 0)])
                .collect(),
        }))
    }

    /// The blocks without any one of which the graph is not connected.
    pub fn vital_blocks(&self) -> Vec<usize> {
        fn among(blocks: &[&[Edge]], first: usize, others: Links) -> Vec<usize> {
            match (others.groups, blocks.split_at(blocks.len() / 2)) {
                (1, _) => vec![],
                (_, ([], _)) => vec![first],
                (_, (left, right)) => [
                    among(left, first, others.clone().with(&right.concat())),
                    among(right, first + left.len(), others.with(&left.concat())),
                ]
                .concat(),
            }
        }
        among(&self.blocks(), 0, Links::new(self.items))
    }

    /// For each item one member of its group, whose items all lead to each other along the edges
    /// (Kosaraju's algorithm).
    pub fn strong_groups(&self) -> Vec<usize> {
        let (mut onward, mut back) = (vec![vec![]; self.items], vec![vec![]; self.items]);
        for &[a, b] in &self.edges {
            onward[a].push(b);
            back[b].push(a);
        }
        let (mut is_seen, mut finished) = (vec![false; self.items], vec![]);
        for root in 0..self.items {
            let mut path =
                if std::mem::replace(&mut is_seen[root], true) { vec![] } else { vec![root] };
            while let Some(&item) = path.last() {
                match onward[item].pop() {
                    Some(next) if std::mem::replace(&mut is_seen[next], true) => {}
                    Some(next) => path.push(next),
                    None => finished.extend(path.pop()),
                }
            }
        }
        let mut groups = vec![None; self.items];
        for &root in finished.iter().rev() {
            let mut open = vec![root];
            while let Some(item) = open.pop() {
                groups[item].get_or_insert(root);
                open.append(&mut back[item]);
            }
        }
        groups.into_iter().flatten().collect()
    }
}

/// The groups of items that edges have joined so far (union-find).
#[derive(Clone)]
pub struct Links {
    parents: Vec<usize>,
    pub groups: usize,
}

impl Links {
    pub fn new(items: usize) -> Self {
        Self { parents: (0..items).collect(), groups: items }
    }

    pub fn group(&mut self, mut item: usize) -> usize {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    pub fn with(mut self, edges: &[Edge]) -> Self {
        for edge in edges {
            let [a, b] = edge.map(|item| self.group(item));
            self.groups -= usize::from(a != b);
            self.parents[a] = b;
        }
        self
    }
}
