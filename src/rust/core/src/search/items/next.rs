//! The pairs that add most to earlier answers: they lower a weighted mean of the worths' variances.
//!
//! With V the covariance of the worths, that mean is tr(VL). A pair x of weight w lowers it by
//! w·x'Wx / (1 + w·x'Vx), where W = VLV. Pairs are added greedily, and then each in turn makes way for
//! the best there is. A step costs O(items²). It rests on products of matrices, so another processor may
//! settle near ties otherwise.
//!
//! ```
//! # use pairblock_core::{search::items::next::Wave, Control};
//! let wave = Wave {
//!     earlier: vec![([0, 1], 50.0)], beliefs: None, stretch: 0.0, ridge: 1e-3, importance: vec![1.0; 3], block_sizes: vec![2],
//!     answers: 1.0, allow_repeats: true, seed: 1, effort: 1.0,
//! };
//! assert!(wave.run(&Control::new(1)).unwrap().edges.iter().all(|pair| pair.contains(&2)));
//! ```

use std::collections::HashMap;
use std::f64::consts::PI;

use nalgebra::DVector;

use super::{judges, sides};
use crate::model::graph::{unordered, Edge, Graph};
use crate::util::arithmetic::ceil_div;
use crate::util::inverse::{add_product, invert};
use crate::util::lanes::{add_multiple, vectorised};
use crate::{Control, ErrorKind, Matrix, Result, Rng};

/// Up to here every pair is tried. Past it, only those of the items that are least well known.
const FEW_ITEMS: usize = 320;
const LEADS: usize = 8;

/// Among many items, so many updates are gathered for one product of matrices.
const PENDING: usize = 96;

/// The squares of the items, summed over all exchanges.
const WORK: f64 = 2e8;

pub struct Wave {
    /// Each pair that has been asked, with its number of answers.
    pub earlier: Vec<(Edge, f64)>,
    /// The mean and variance of each worth, in logits; `None` if all pairs tell as much.
    pub beliefs: Option<Vec<[f64; 2]>>,
    /// The variance of a common factor of those means. Near neighbours tell nothing about it.
    pub stretch: f64,
    /// What is known of an item that nobody has seen, as a precision above 0.
    pub ridge: f64,
    /// What each item's variance counts for.
    pub importance: Vec<f64>,
    pub block_sizes: Vec<usize>,
    /// How many each pair will get.
    pub answers: f64,
    pub allow_repeats: bool,
    pub seed: u64,
    pub effort: f64,
}

impl Wave {
    pub fn run(&self, control: &Control) -> Result<Graph> {
        let (items, pairs) = (self.importance.len(), self.block_sizes.iter().sum::<usize>());
        let affordable = (WORK / (pairs * items * items) as f64).clamp(1.0, 8.0);
        let passes = (self.effort * affordable) as usize;
        let mut state = State::new(self, control)?;
        control.plan((pairs * (1 + 2 * passes)) as u64);
        let mut edges = Vec::with_capacity(pairs);
        for _ in 0..pairs {
            edges.push(state.best_pair(None));
            state.change(edges[edges.len() - 1], 1)?;
        }
        for _ in 0..passes {
            let before = edges.clone();
            for edge in &mut edges {
                state.change(*edge, -1)?;
                *edge = state.best_pair(Some(*edge));
                state.change(*edge, 1)?;
            }
            if edges == before {
                break;
            }
        }
        let (edges, mut rng) = (judges::dealt(edges, &self.block_sizes), Rng::new(self.seed));
        let mut graph = Graph { items, edges, block_sizes: self.block_sizes.clone() };
        judges::spread(&mut graph, &mut rng, control)?;
        sides::even_out(&mut graph, &mut rng);
        Ok(graph)
    }

    /// What one answer is expected to tell, with the normal's mean of a logistic curve as in MacKay
    /// (1992).
    fn weight(&self, [a, b]: Edge) -> f64 {
        self.beliefs.as_ref().map_or(1.0, |beliefs| {
            let shrinkage = (1.0 + PI * (beliefs[a][1] + beliefs[b][1]) / 8.0).sqrt().recip();
            let odds = libm::exp(-(shrinkage * (beliefs[a][0] - beliefs[b][0])).abs().min(20.0));
            shrinkage * odds / ((1.0 + odds) * (1.0 + odds))
        })
    }

    /// Widens the `covariance` along the worths, until it doubts their spread as the beliefs do.
    fn add_stretch(&self, covariance: &mut Matrix) {
        let Some(beliefs) = &self.beliefs else { return };
        let means = DVector::from_iterator(beliefs.len(), beliefs.iter().map(|own| own[0]));
        let lacking =
            self.stretch - means.dot(&(&*covariance * &means)) / means.norm_squared().powi(2);
        if lacking > 0.0 {
            covariance.ger(lacking, &means, &means, 1.0);
        }
    }

    /// How often one pair may be shown in all.
    fn most_copies(&self) -> usize {
        let (items, pairs) = (self.importance.len(), self.block_sizes.iter().sum::<usize>());
        let largest = self.block_sizes.iter().copied().max().unwrap_or(1);
        let needed = ceil_div(pairs, items * (items - 1) / 2);
        if self.allow_repeats {
            pairs + 1
        } else {
            needed.max(pairs / largest)
        }
    }
}

/// A symmetric matrix plus the product of two thin ones, which holds the latest updates.
struct Updated {
    matrix: Matrix,
    diagonal: Vec<f64>,
    left: Matrix,
    right: Matrix,
    pending: usize,
}

impl Updated {
    fn new(matrix: Matrix, room: usize) -> Self {
        let (diagonal, thin) = (matrix.diagonal().data.into(), Matrix::zeros(matrix.nrows(), room));
        Self { matrix, diagonal, left: thin.clone(), right: thin, pending: 0 }
    }

    fn column(&self, item: usize) -> Vec<f64> {
        let size = self.diagonal.len();
        let mut column = self.matrix.as_slice()[item * size..][..size].to_vec();
        let lefts = self.left.as_slice().chunks_exact(size).take(self.pending).enumerate();
        vectorised(
            #[inline(always)]
            || lefts.for_each(|(k, left)| add_multiple(&mut column, self.right[(item, k)], left)),
        );
        column
    }

    fn times(&self, [a, b]: Edge) -> Vec<f64> {
        self.column(a).into_iter().zip(self.column(b)).map(|(a, b)| a - b).collect()
    }

    fn add(&mut self, factor: f64, left: &[f64], right: &[f64], control: &Control) {
        for (item, (left, &right)) in left.iter().map(|own| factor * own).zip(right).enumerate() {
            (self.left[(item, self.pending)], self.right[(item, self.pending)]) = (left, right);
            self.diagonal[item] += left * right;
        }
        self.pending = (self.pending + 1) % self.left.ncols();
        if self.pending == 0 {
            add_product(&mut self.matrix, &self.left, &self.right, control);
        }
    }
}

struct State<'a> {
    wave: &'a Wave,
    control: &'a Control,
    /// V and W.
    covariance: Updated,
    squared: Updated,
    /// Those of all pairs, or 0 where no more copies are allowed.
    weights: Vec<f32>,
    copies: HashMap<Edge, isize>,
    most_copies: usize,
}

impl<'a> State<'a> {
    fn new(wave: &'a Wave, control: &'a Control) -> Result<Self> {
        let items = wave.importance.len();
        let mut covariance = Matrix::from_diagonal_element(items, items, wave.ridge);
        for &([a, b], answers) in &wave.earlier {
            let weight = answers * wave.weight([a, b]);
            for (place, sign) in [((a, a), 1.0), ((b, b), 1.0), ((a, b), -1.0), ((b, a), -1.0)] {
                covariance[place] += sign * weight;
            }
        }
        // Only differences matter, so the mean of the worths may be taken as known.
        covariance.add_scalar_mut((covariance.trace() / items as f64).max(1.0) / items as f64);
        invert(&mut covariance, control)?
            .ok_or_else(|| ErrorKind::Argument.because("The earlier answers are too many."))?;
        wave.add_stretch(&mut covariance);
        let (means, mut squared) = (covariance.column_mean(), Matrix::zeros(items, items));
        let root =
            covariance.map_with_location(|i, j, own| (own - means[i]) * wave.importance[j].sqrt());
        add_product(&mut squared, &root, &root, control);
        drop(root);
        let weight = |at: usize| match [at / items, at % items] {
            [a, b] if a == b => 0.0,
            edge => (wave.answers * wave.weight(edge)) as f32,
        };
        let room = if items > FEW_ITEMS { PENDING } else { 1 };
        control.check().map(|()| Self {
            wave,
            control,
            covariance: Updated::new(covariance, room),
            squared: Updated::new(squared, 2 * room),
            weights: (0..items * items).map(weight).collect(),
            copies: HashMap::new(),
            most_copies: wave.most_copies(),
        })
    }

    /// Adds a copy of the pair, or with -1 takes one away.
    fn change(&mut self, edge @ [a, b]: Edge, copies: isize) -> Result<()> {
        let (own, items) = (self.wave.answers * self.wave.weight(edge), self.wave.importance.len());
        let (moved, mut partner) = (self.covariance.times(edge), self.squared.times(edge));
        let factor = ((copies as f64 * own).recip() + moved[a] - moved[b]).recip();
        let gain = factor * (partner[a] - partner[b]);
        add_multiple(&mut partner, -gain / 2.0, &moved);
        self.covariance.add(-factor, &moved, &moved, self.control);
        self.squared.add(-factor, &moved, &partner, self.control);
        self.squared.add(-factor, &partner, &moved, self.control);
        let shown = self.copies.entry(unordered(edge)).or_default();
        *shown += copies;
        let weight = if (*shown as usize) < self.most_copies { own as f32 } else { 0.0 };
        (self.weights[a * items + b], self.weights[b * items + a]) = (weight, weight);
        self.control.advance(1);
        self.control.check()
    }

    /// The gain of the item's best pair with one of the first `partners`, and that pair.
    fn best_of(&self, item: usize, partners: usize) -> (f64, Edge) {
        let (v, w) = (&self.covariance.diagonal, &self.squared.diagonal);
        let (of_v, mut gains) = (self.covariance.column(item), self.squared.column(item));
        let others = v.iter().zip(w).zip(&of_v).zip(&self.weights[item * v.len()..]);
        vectorised(
            #[inline(always)]
            || {
                for (gain, (((own_v, own_w), of_v), &weight)) in
                    gains[..partners].iter_mut().zip(others)
                {
                    let weight = f64::from(weight);
                    *gain = weight * (w[item] + own_w - 2.0 * *gain)
                        / (1.0 + weight * (v[item] + own_v - 2.0 * of_v));
                }
            },
        );
        let pairs =
            gains[..partners].iter().enumerate().map(|(other, &gain)| (gain, [item, other]));
        pairs.fold((0.0, [0, 1]), better)
    }

    /// It gains no less than the pair that was `removed`.
    fn best_pair(&self, removed: Option<Edge>) -> Edge {
        let (v, w) = (&self.covariance.diagonal, &self.squared.diagonal);
        let (items, none) = (v.len(), (0.0, removed.unwrap_or([0, 1])));
        if items <= FEW_ITEMS {
            return unordered((1..items).map(|item| self.best_of(item, item)).fold(none, better).1);
        }
        let usual = self.wave.answers * if self.wave.beliefs.is_some() { 0.2 } else { 1.0 };
        let mut needs: Vec<(f64, usize)> =
            (0..items).map(|k| (w[k] / (1.0 + 2.0 * usual * v[k]), k)).collect();
        let leads = needs.select_nth_unstable_by(LEADS, |a, b| b.0.total_cmp(&a.0)).0;
        let leads = leads.iter().map(|lead| lead.1).chain(removed.into_iter().flatten());
        let best = leads.map(|item| self.best_of(item, items)).fold(none, better);
        unordered(better(best, self.best_of(best.1[1], items)).1)
    }
}

/// The earlier one stands against rounding.
fn better(old: (f64, Edge), new: (f64, Edge)) -> (f64, Edge) {
    if new.0 > old.0 * (1.0 + 1e-9) {
        new
    } else {
        old
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn updates_give_the_matrices_from_scratch() {
        for items in [7, FEW_ITEMS + 1] {
            let wave = |earlier| Wave {
                earlier,
                beliefs: Some(
                    (0..items).map(|k| [(k as f64).sin(), 0.1 + (k % 3) as f64]).collect(),
                ),
                importance: (0..items).map(|k| 1.0 + (k % 2) as f64).collect(),
                stretch: 0.0,
                ridge: 1e-3,
                block_sizes: vec![200],
                answers: 2.0,
                allow_repeats: true,
                seed: 1,
                effort: 1.0,
            };
            let mut earlier: Vec<_> = (1..items).map(|k| ([k / 3, k], 3.0)).collect();
            let (before, control) = (wave(earlier.clone()), Control::new(2));
            let mut state = State::new(&before, &control).unwrap();
            for _ in 0..PENDING + 9 {
                earlier.push((state.best_pair(None), 2.0));
                state.change(earlier[earlier.len() - 1].0, 1).unwrap();
            }
            state.change(earlier.remove(items).0, -1).unwrap();
            let after = wave(earlier);
            let anew = State::new(&after, &control).unwrap();
            for (own, other) in
                [(&state.covariance, &anew.covariance), (&state.squared, &anew.squared)]
            {
                let gaps = own.times([1, 5]).into_iter().zip(other.times([1, 5]));
                assert!(gaps.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) < 1e-7);
            }
        }
    }
}
