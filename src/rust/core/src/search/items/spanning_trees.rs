//! Annealing for the most spanning trees, among few items.
//!
//! It keeps the inverse of the Laplacian, so a swap is judged in O(1) and made in O(items²).

use nalgebra::{Cholesky, Dyn};

use super::{swapped, symmetric, Request};
use crate::model::graph::Edge;
use crate::util::lanes::{add_multiple, vectorised};
use crate::{Control, Matrix, Result, Rng};

/// About the nanoseconds of all chains together.
const WORK: f64 = 6e8;
const STEPS_PER_PAIR: f64 = 3000.0;
const MOST_CHAINS: f64 = 24.0;
const STAGES: usize = 30;
const COOLING: f64 = 0.9;

pub fn most(
    request: &Request,
    start: Vec<Edge>,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<Edge>> {
    let (items, pairs) = (request.items as f64, start.len() as f64);
    let allowed = request.effort * WORK / (60.0 + items * items / 4.0);
    let steps = (STEPS_PER_PAIR * pairs.min(items * items) * request.effort.max(1.0).sqrt())
        .min(allowed / 2.0);
    let chains = (allowed / steps).min((MOST_CHAINS * request.effort).max(2.0));
    let streams: Vec<Rng> = (0..chains as usize).map(|_| rng.fork()).collect();
    control.plan(streams.len() as u64);
    let chain = |at: usize, is_moot: &dyn Fn() -> bool| {
        let mut best = State::new(request, start.clone()).annealed(
            steps as usize,
            streams[at].clone(),
            is_moot,
        );
        let (mut rng, mut state) = (streams[at].clone().fork(), State::new(request, Vec::new()));
        for _ in (0..symmetric::draws(request) / streams.len()).take_while(|_| !is_moot()) {
            let Some(edges) = symmetric::drawn(request, &mut rng) else { continue };
            state.edges = edges;
            let log_trees = state.factor().map_or(0.0, |factor| log_determinant(&factor));
            if log_trees > best.0 + 1e-10 {
                best = (log_trees, state.edges.clone());
            }
        }
        control.advance(1);
        best
    };
    let found = control.batch(streams.len(), true, chain, |_| false);
    control.check()?;
    Ok(found.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(start, |best| best.1))
}

fn log_determinant(factor: &Cholesky<f64, Dyn>) -> f64 {
    factor.l_dirty().diagonal().iter().map(|&root| 2.0 * libm::log(root)).sum()
}

struct State {
    edges: Vec<Edge>,
    weights: Matrix,
    /// How many more times each pair may be shown.
    room: Matrix,
    inverse: Matrix,
    log_trees: f64,
}

impl State {
    fn new(request: &Request, edges: Vec<Edge>) -> Self {
        let items = request.items;
        let weights = Matrix::from_fn(items, items, |a, b| request.weight([a, b]));
        let mut room = Matrix::from_element(items, items, request.most_copies() as f64);
        edges.iter().for_each(|&[a, b]| {
            (room[(a, b)], room[(b, a)]) = (room[(a, b)] - 1.0, room[(a, b)] - 1.0)
        });
        Self { edges, weights, room, inverse: Matrix::zeros(0, 0), log_trees: 0.0 }
    }

    fn factor(&self) -> Option<Cholesky<f64, Dyn>> {
        let mut laplacian = self.weights.map(|_| 1.0);
        for &[a, b] in &self.edges {
            for (place, sign) in [((a, a), 1.0), ((b, b), 1.0), ((a, b), -1.0), ((b, a), -1.0)] {
                laplacian[place] += sign * self.weights[(a, b)];
            }
        }
        laplacian.cholesky()
    }

    /// Rounding adds up over the updates.
    fn refresh(&mut self) {
        if let Some(factor) = self.factor() {
            (self.log_trees, self.inverse) = (log_determinant(&factor), factor.inverse());
        }
    }

    /// Two new edges and two old ones, each with the weight that it adds.
    fn changes(&self, [first, second]: [Edge; 2], rows: [usize; 2]) -> [(Edge, f64); 4] {
        let old = rows.map(|row| (self.edges[row], -1.0));
        [(first, 1.0), (second, 1.0), old[0], old[1]]
            .map(|([a, b], sign)| ([a, b], sign * self.weights[(a, b)]))
    }

    /// What the changes multiply the number of trees by.
    fn ratio(&self, changes: &[(Edge, f64); 4]) -> f64 {
        let (inverse, mut ratio) = (&self.inverse, 1.0);
        let between = |[a, b]: Edge, [c, d]: Edge| {
            inverse[(a, c)] - inverse[(a, d)] - inverse[(b, c)] + inverse[(b, d)]
        };
        let mut rest = [[0.0; 4]; 4];
        (0..4).for_each(|i| (0..=i).for_each(|j| rest[i][j] = between(changes[i].0, changes[j].0)));
        for (k, &(_, weight)) in changes.iter().enumerate() {
            let pivot = 1.0 + weight * rest[k][k];
            ratio *= pivot;
            for i in k + 1..4 {
                let factor = rest[i][k] * weight / pivot;
                (k + 1..=i).for_each(|j| rest[i][j] -= factor * rest[j][k]);
            }
        }
        ratio
    }

    fn apply(&mut self, changes: &[(Edge, f64); 4], moved: &mut [f64]) {
        for &([a, b], weight) in changes {
            moved
                .iter_mut()
                .enumerate()
                .for_each(|(k, own)| *own = self.inverse[(k, a)] - self.inverse[(k, b)]);
            let factor = -weight / (1.0 + weight * (moved[a] - moved[b]));
            vectorised(
                #[inline(always)]
                || {
                    for (column, own) in
                        self.inverse.as_mut_slice().chunks_exact_mut(moved.len()).zip(&*moved)
                    {
                        add_multiple(column, factor * own, moved);
                    }
                },
            );
            self.room[(a, b)] -= weight.signum();
            self.room[(b, a)] = self.room[(a, b)];
        }
    }

    fn annealed(
        mut self,
        steps: usize,
        mut rng: Rng,
        is_moot: &dyn Fn() -> bool,
    ) -> (f64, Vec<Edge>) {
        self.refresh();
        let (mut best, mut moved) =
            ((self.log_trees, self.edges.clone()), vec![0.0; self.room.nrows()]);
        // A cycle of four costs about twice this.
        let degree = (2 * self.edges.len()) as f64 / moved.len() as f64;
        let mut temperature = 1.0 / (degree * degree * degree * degree.min(moved.len() as f64));
        for _ in (0..STAGES).take_while(|_| !is_moot()) {
            for _ in 0..steps / STAGES {
                let rows = [(); 2].map(|()| rng.below(self.edges.len()));
                let new = swapped(self.edges[rows[0]], self.edges[rows[1]], &mut rng);
                let Some(new) = new.filter(|new| new.iter().all(|&[a, b]| self.room[(a, b)] > 0.0))
                else {
                    continue;
                };
                let changes = self.changes(new, rows);
                let ratio = self.ratio(&changes);
                if ratio > (1.0 - temperature * rng.exponential()).max(0.1) {
                    // Copying is dear, so the best is kept only as it is left.
                    if ratio < 1.0 && self.log_trees > best.0 + 1e-10 {
                        best = (self.log_trees, self.edges.clone());
                    }
                    self.apply(&changes, &mut moved);
                    (self.edges[rows[0]], self.edges[rows[1]]) = (new[0], new[1]);
                    self.log_trees += libm::log(ratio);
                }
            }
            self.refresh();
            temperature *= COOLING;
        }
        if self.log_trees > best.0 {
            (self.log_trees, self.edges)
        } else {
            best
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::construct::graphs::round_robin;

    #[test]
    fn a_swap_gains_and_updates_as_from_scratch() {
        let worths = Some((0..9).map(|item| f64::from(item).sqrt()).collect());
        let request = Request { items: 9, block_sizes: vec![20], worths, seed: 1, effort: 1.0 };
        let mut state = State::new(&request, round_robin(9).take(20).collect());
        state.refresh();
        let ([a, b], [c, d]) = (state.edges[0], state.edges[1]);
        let changes = state.changes([[a, c], [b, d]], [0, 1]);
        let expected = state.log_trees + state.ratio(&changes).ln();
        state.apply(&changes, &mut [0.0; 9]);
        (state.edges[0], state.edges[1]) = ([a, c], [b, d]);
        let updated = state.inverse.clone();
        state.refresh();
        assert!(
            (state.log_trees - expected).abs() < 1e-12 && (updated - state.inverse).amax() < 1e-12
        );
    }
}
