//! Draws moved to where one respondent's posterior lies: around its mode, and as wide as its
//! curvature there allows. Far fewer draws then do than when all respondents share them.
//!
//! The mode takes a few Gauss-Newton steps of O(questions·sources²), and a draw O(sources²).

use super::normals::{Normals, MOST_PACKS};
use super::patterns::Group;
use crate::family::Questions;
use crate::model::tastes::Tastes;
use crate::util::lanes::{add_multiple, inner_product, Lanes, Singles};
use crate::util::linear::{dot, first_weak_pivot, solve_factored};
use crate::util::symmetric::position;
use crate::Matrix;

/// The mode need only be found to about a tenth of the posterior's width.
const CLOSE_ENOUGH: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Centre {
    mode: Vec<f32>,
    /// The lower triangle of L⁻¹, where LL' is the posterior's precision.
    root: Vec<f32>,
}

/// One respondent's posterior over the sources.
pub struct Posterior<'a, const R: usize> {
    pub tastes: &'a Tastes,
    pub parameters: &'a [f64],
    pub questions: Questions<'a, R>,
    pub group: &'a Group,
    pub chosen: &'a [f64],
}

impl<const R: usize> Posterior<'_, R> {
    /// The log-density, with its gradient and the lower triangle of its expected curvature.
    fn at(&self, sources: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let Self { tastes, parameters, .. } = *self;
        let (count, coefficients) = (tastes.sources, tastes.coefficients(parameters, sources));
        let mut slopes = vec![0.0; tastes.size() * count];
        let scale = tastes.price.map_or(1.0, |price| -coefficients[price]);
        for (loading, size) in tastes.loadings.iter().zip(&parameters[tastes.size()..]) {
            let own = loading.column;
            for column in if tastes.price == Some(own) { 0..tastes.utilities } else { own..own + 1 }
            {
                let factor = if tastes.is_lognormal(own) { coefficients[column] } else { scale };
                for &(source, weight) in &loading.mixture {
                    slopes[column * count + source] += size * weight * factor;
                }
            }
        }
        let slopes_of = |column: usize| &slopes[column * count..][..count];
        let mut value = dot(self.chosen, &coefficients) - dot(sources, sources) / 2.0;
        let mut gradient: Vec<f64> = sources.iter().map(|source| -source).collect();
        (0..tastes.size()).for_each(|k| add_multiple(&mut gradient, self.chosen[k], slopes_of(k)));
        let (mut precision, mut moves) = (vec![0.0; position(count, 0)], vec![0.0; R * count]);
        (0..count).for_each(|at| precision[position(at, at)] = 1.0);
        for (at, weight) in self.group.asked() {
            let (question, moments) =
                (&self.questions.all[at], self.questions.at(at, &coefficients).0);
            value -= weight * moments.cumulant;
            moves.fill(0.0);
            for (s, moves) in moves.chunks_exact_mut(count).enumerate() {
                for (column, row) in question.iter().filter(|(k, _)| tastes.varies(*k)) {
                    add_multiple(moves, row[s], slopes_of(*column));
                }
                add_multiple(&mut gradient, -weight * moments.slopes[s], moves);
            }
            for (s, t, i) in
                (0..R * R).flat_map(|both| (0..count).map(move |i| (both / R, both % R, i)))
            {
                let factor = weight * moments.curvature[s][t] * moves[s * count + i];
                add_multiple(&mut precision[position(i, 0)..][..=i], factor, &moves[t * count..]);
            }
        }
        (value, gradient, precision)
    }

    pub fn centre(&self, earlier: Option<&Centre>) -> Centre {
        let count = self.tastes.sources;
        let mut mode: Vec<f64> =
            (0..count).map(|at| earlier.map_or(0.0, |own| own.mode[at].into())).collect();
        let ((mut value, mut gradient, mut precision), mut factor) = (self.at(&mode), vec![]);
        'steps: for _ in 0..50 {
            first_weak_pivot(count, 0.0, &mut factor, |i, j| precision[position(i, j)]);
            let mut step = solve_factored(&factor, &gradient);
            loop {
                let promise = dot(&step, &gradient);
                let mut moved = mode.clone();
                add_multiple(&mut moved, 1.0, &step);
                if promise.is_nan() || promise < CLOSE_ENOUGH {
                    mode = moved;
                    break 'steps;
                }
                let found = self.at(&moved);
                if found.0 >= value {
                    (mode, (value, gradient, precision)) = (moved, found);
                    break;
                }
                step.iter_mut().for_each(|entry| *entry /= 2.0);
            }
        }
        Centre {
            mode: mode.into_iter().map(|x| x as f32).collect(),
            root: inverse_factor(&factor, count),
        }
    }
}

/// The bank from which so many patterns take `packs` each. Its runs together are a far finer rule,
/// so their errors cancel. A lognormal coefficient leaves a long tail, which needs more stretch,
/// and a lognormal scale leaves one in every source.
pub fn bank(tastes: &Tastes, packs: usize, patterns: usize) -> Normals {
    let mut stretches = vec![0.2 / (tastes.sources as f64).max(3.0); tastes.sources];
    if tastes.price.is_some() {
        stretches.fill(0.2);
    }
    for loading in tastes.loadings.iter().filter(|loading| tastes.is_lognormal(loading.column)) {
        stretches[loading.mixture[0].0] = 0.2;
    }
    let runs = (patterns / 16).min(2048 / packs).max(2).min(MOST_PACKS / packs);
    Normals::replicated(&stretches, packs, runs)
}

/// `factor` is as [`first_weak_pivot`] leaves it.
fn inverse_factor(factor: &[f64], size: usize) -> Vec<f32> {
    let mut inverse = vec![0.0; position(size, 0)];
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let known: f64 = (j..i).map(|k| factor[i * size + k] * inverse[position(k, j)]).sum();
        inverse[position(i, j)] = (f64::from(i == j) - known) * factor[i * size + i];
    }
    inverse.into_iter().map(|entry| entry as f32).collect()
}

impl Centre {
    /// The same, moved towards the mean and covariance of `draws` under their posterior `weights`:
    /// the further, the more draws those rest on. That widens it where a tail is long.
    #[inline(always)]
    pub fn matched(&self, normals: &Normals, weights: &[Singles]) -> Self {
        let (count, mut lanes) = (self.mode.len(), Singles::default());
        for &weight in weights {
            lanes += weight;
        }
        let total = lanes.total();
        let effective = total * total / inner_product(weights, weights);
        let share = effective / (effective + count as f64);
        let row = |at: usize| normals.sources.row(at);
        let mut means = Vec::with_capacity(count);
        for at in 0..count {
            means.push(inner_product(row(at), weights) / total);
        }
        let root = Matrix::from_fn(count, count, |i, j| {
            if j <= i {
                self.root[position(i, j)].into()
            } else {
                0.0
            }
        });
        let mut covariance = root.tr_mul(&root) * (1.0 - share);
        let mut weighted = weights.to_vec();
        for i in 0..count {
            for ((product, &x), &weight) in weighted.iter_mut().zip(row(i)).zip(weights) {
                *product = x * weight;
            }
            for j in 0..=i {
                covariance[(i, j)] +=
                    share * (inner_product(&weighted, row(j)) / total - means[i] * means[j]);
            }
        }
        let Some(precision) = covariance.cholesky().map(|factor| factor.inverse()) else {
            return self.clone();
        };
        let mut factor = vec![];
        first_weak_pivot(count, 0.0, &mut factor, |i, j| precision[(i, j)]);
        let moved = |(&old, mean): (&f32, f64)| old + share as f32 * (mean as f32 - old);
        Self {
            mode: self.mode.iter().zip(means).map(moved).collect(),
            root: inverse_factor(&factor, count),
        }
    }

    /// Sets `own` to the packs of `bank` from `first` on, moved here. The bits of `mirrors` reflect
    /// sources, so that respondents who share packs do not share their errors.
    #[inline(always)]
    pub fn place(&self, bank: &Normals, first: usize, mirrors: u64, own: &mut Normals) {
        let (count, packs, half) = (self.mode.len(), own.packs(), Singles::splat(0.5));
        let volume: f64 = (0..count).map(|at| f64::from(self.root[position(at, at)])).product();
        own.sources.reshape(count, packs);
        for (weight, &given) in own.log_weights.iter_mut().zip(&bank.log_weights[first..]) {
            *weight = given + Singles::splat(volume.ln());
        }
        for source in 0..count {
            let moved = own.sources.row_mut(source);
            moved.fill(Singles::splat(self.mode[source].into()));
            for from in source..count {
                let sign = if mirrors >> from & 1 == 1 { -1.0 } else { 1.0 };
                let factor = sign * f64::from(self.root[position(from, source)]);
                add_multiple(moved, factor, &bank.sources.row(from)[first..]);
            }
            let given = &bank.sources.row(source)[first..];
            for ((weight, &moved), &given) in
                own.log_weights.iter_mut().zip(moved.iter()).zip(given)
            {
                *weight += (given * given - moved * moved) * half;
            }
        }
    }
}
