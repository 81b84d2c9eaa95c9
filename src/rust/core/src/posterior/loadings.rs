//! How the tastes load on their sources, as a function of unbounded coordinates, and its prior.
//!
//! The loadings are B·D·G·A. B carries the units, and D brings the standard deviations of each group of
//! tastes to its scale, in root mean square. G and A are Bartlett factors of Wishart matrices: G's for
//! each group, and A's for each block of correlated tastes. No part changes under a rotation within a
//! group, so neither does the prior under any linear recoding.
//!
//! A large Wishart matrix has only weak correlations, and would meet strong ones by inflating the
//! standard deviations. So A also has a few common factors: columns of standard normals times a weight.

use std::ops::Range;

use super::prior::Prior;
use super::wishart::Wisharts;
use crate::estimate::study::Numbering;
use crate::util::arithmetic::consecutive;
use crate::Matrix;

/// The prior standard deviations of the common factors' weights.
const FACTOR_SCALES: [f64; 3] = [0.8, 0.5, 0.3];

/// A block has a common factor for so many tastes.
const TASTES_A_FACTOR: usize = 6;

/// The values along the product, or the derivatives by them. A matrix has a column for each taste.
#[derive(Clone, Debug)]
pub struct Stages {
    pub scales: Vec<f64>,
    shapes: Matrix,
    /// The sum of squares of each group's part of G·A.
    squares: Vec<f64>,
    /// A, G·A and the loadings, each with a row for each source.
    products: [Matrix; 3],
}

impl Stages {
    pub fn loadings(&self) -> &Matrix {
        &self.products[2]
    }

    pub fn loadings_mut(&mut self) -> &mut Matrix {
        &mut self.products[2]
    }
}

/// The coordinates are those of A and of G, the loadings on the common factors, and their weights.
/// Those factors are the first sources.
pub struct Loadings {
    /// For each taste, the sources that reach it.
    pub reach: Vec<Range<usize>>,
    pub groups: Vec<usize>,
    /// The places of the entries of B, with their values, and of G.
    units: Vec<(usize, usize, f64)>,
    shaped: Vec<(usize, usize)>,
    wisharts: [Wisharts; 2],
    /// The places in A of the loadings on the common factors.
    common: Vec<(usize, usize)>,
    /// Where each kind of coordinate lies.
    parts: [Range<usize>; 4],
    factor_scales: Vec<f64>,
    group_sizes: Vec<f64>,
}

/// The tastes that have each key.
fn sets<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<Vec<usize>> {
    let (mut numbers, mut sets) = (Numbering::default(), vec![]);
    for (taste, key) in keys.enumerate() {
        let at = numbers.of(key);
        sets.resize(sets.len().max(at + 1), vec![]);
        sets[at].push(taste);
    }
    sets
}

fn add_column(to: (&mut Matrix, usize), times: f64, from: (&Matrix, usize)) {
    let count = from.0.nrows();
    let sums = to.0.as_mut_slice()[to.1 * count..][..count].iter_mut();
    sums.zip(&from.0.as_slice()[from.1 * count..]).for_each(|(sum, x)| *sum += times * x);
}

impl Loadings {
    pub fn new(prior: &Prior) -> Self {
        let (count, whole) = (prior.varying.len(), sets(prior.blocks.iter()));
        let (mut factor_scales, mut blocks) = (vec![], vec![]);
        for tastes in &whole {
            let first = factor_scales.len();
            factor_scales.extend(FACTOR_SCALES.iter().take(tastes.len() / TASTES_A_FACTOR));
            blocks.push((tastes, first..factor_scales.len()));
        }
        let (skipped, mut common) = (factor_scales.len(), vec![]);
        let (mut reach, mut units) = (vec![0..0; count], vec![]);
        for (tastes, factors) in blocks {
            let first = if factors.is_empty() { skipped + tastes[0] } else { factors.start };
            for &row in tastes {
                common.extend(factors.clone().map(|factor| (factor, row)));
                let mixed = tastes.iter().filter(|&&own| prior.taste_root[(row, own)] != 0.0);
                units.extend(mixed.clone().map(|&own| (row, own, prior.taste_root[(row, own)])));
                reach[row] = first..skipped + 1 + mixed.fold(row, |last, &own| last.max(own));
            }
        }
        // A group that is a whole block has its shape from A.
        let mut parts = sets(prior.groups.iter().zip(&prior.blocks));
        parts.retain(|set| !whole.contains(set));
        let mut shaped: Vec<_> = (0..count).map(|taste| (taste, taste)).collect();
        for set in &parts {
            shaped.extend(
                (0..set.len()).flat_map(|at| set[..at].iter().map(move |&own| (set[at], own))),
            );
        }
        let wisharts = [Wisharts::new(whole, skipped), Wisharts::new(parts, 0)];
        let [of_blocks, of_groups] = [0, 1].map(|at| wisharts[at].sizes().count());
        let parts = consecutive([of_blocks, of_groups, common.len(), factor_scales.len()]);
        let (mut groups, mut group_sizes) = (vec![0; count], vec![]);
        for (group, tastes) in sets(prior.groups.iter()).into_iter().enumerate() {
            group_sizes.push(tastes.len() as f64);
            tastes.into_iter().for_each(|taste| groups[taste] = group);
        }
        Self { reach, groups, units, shaped, wisharts, common, parts, factor_scales, group_sizes }
    }

    pub fn n_groups(&self) -> usize {
        self.group_sizes.len()
    }

    pub fn n_sources(&self) -> usize {
        self.factor_scales.len() + self.groups.len()
    }

    pub fn size(&self) -> usize {
        self.parts[3].end
    }

    /// G and A are I wherever they have no entries.
    pub fn stages(&self) -> Stages {
        let (count, skipped) = (self.groups.len(), self.factor_scales.len());
        let lone = Matrix::from_fn(self.n_sources(), count, |row, k| f64::from(row == skipped + k));
        Stages {
            scales: vec![0.0; self.n_groups()],
            shapes: Matrix::identity(count, count),
            squares: vec![0.0; self.n_groups()],
            products: [(); 3].map(|()| lone.clone()),
        }
    }

    /// About how much the loadings move with each coordinate.
    pub fn leverages(&self) -> impl Iterator<Item = f64> + '_ {
        let many = self.groups.len() as f64;
        let of_entry =
            move |size: usize| if size > 0 { (size as f64).sqrt().recip() } else { many };
        let of_entries = self.wisharts.iter().flat_map(Wisharts::sizes).map(of_entry);
        let of_common = self.common.iter().map(|&(factor, _)| self.factor_scales[factor]);
        of_entries.chain(of_common).chain(self.factor_scales.iter().map(move |_| many))
    }

    /// The entry of D for a group, over its scale.
    fn stretch(&self, group: usize, squares: &[f64]) -> f64 {
        (self.group_sizes[group] / squares[group]).sqrt()
    }

    /// The `scales` of the stages must be set.
    pub fn set(&self, at: &[f64], stages: &mut Stages) {
        let Stages { scales, shapes, squares, products: [plain, shaped, loadings] } = stages;
        let [of_blocks, of_groups, of_common, of_weights] =
            self.parts.clone().map(|part| &at[part]);
        self.wisharts[0].set(of_blocks, plain);
        self.wisharts[1].set(of_groups, shapes);
        for (&(factor, taste), x) in self.common.iter().zip(of_common) {
            plain[(factor, taste)] = self.factor_scales[factor] * of_weights[factor] * x;
        }
        shaped.fill(0.0);
        for &(row, own) in &self.shaped {
            add_column((shaped, row), shapes[(own, row)], (plain, own));
        }
        squares.fill(0.0);
        for (column, &group) in shaped.column_iter().zip(&self.groups) {
            squares[group] += column.dot(&column);
        }
        loadings.fill(0.0);
        for &(row, own, unit) in &self.units {
            let group = self.groups[own];
            let times = unit * scales[group] * self.stretch(group, squares);
            add_column((loadings, row), times, (shaped, own));
        }
    }

    /// The steps of `set` backwards, from the derivatives `by` the loadings to those by the scales.
    /// Sets the whole gradient of the coordinates, and gives their log-prior.
    pub fn pull_back(&self, at: &[f64], (own, by): (&Stages, &mut Stages), out: &mut [f64]) -> f64 {
        let Stages { scales, shapes, products: [plain, shaped, loadings], .. } = by;
        let [of_blocks, of_groups, of_common, of_weights] = self.parts.clone();
        shaped.fill(0.0);
        for &(row, from, unit) in &self.units {
            let times = unit * self.stretch(self.groups[from], &own.squares);
            add_column((shaped, from), times, (loadings, row));
        }
        scales.fill(0.0);
        for (taste, &group) in self.groups.iter().enumerate() {
            scales[group] += shaped.column(taste).dot(&own.products[1].column(taste));
        }
        for (taste, &group) in self.groups.iter().enumerate() {
            let along = -scales[group] / own.squares[group];
            shaped.column_mut(taste).axpy(
                along * own.scales[group],
                &own.products[1].column(taste),
                own.scales[group],
            );
        }
        plain.fill(0.0);
        for &(row, from) in &self.shaped {
            shapes[(from, row)] = shaped.column(row).dot(&own.products[0].column(from));
            add_column((plain, from), own.shapes[(from, row)], (shaped, row));
        }
        let normal = of_common.start..at.len();
        normal.clone().for_each(|k| out[k] = -at[k]);
        for (k, &(factor, taste)) in of_common.zip(&self.common) {
            let slope = self.factor_scales[factor] * plain[(factor, taste)];
            out[k] += slope * at[of_weights.start + factor];
            out[of_weights.start + factor] += slope * at[k];
        }
        let mut wishart = |kind: usize, part: Range<usize>, matrices| {
            self.wisharts[kind].pull_back(&at[part.clone()], matrices, &mut out[part])
        };
        wishart(0, of_blocks, (&own.products[0], &*plain))
            + wishart(1, of_groups, (&own.shapes, &*shapes))
            - 0.5 * at[normal].iter().map(|x| x * x).sum::<f64>()
    }
}
