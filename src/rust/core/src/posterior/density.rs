//! The log-posterior and its gradient. A position has the coordinates of what is shared, filled up to
//! whole vectors with standard normals, and then the sources of each pack of respondents.

use super::bands::{transposed, Bands, OuterProducts};
use super::hierarchy::{Hierarchy, Shared};
use super::packs::{packs, Pack};
use super::prior::Prior;
use super::vectors::{normals, unpacked};
use crate::estimate::factors::{column_units, Factors};
use crate::estimate::study::Study;
use crate::family::Family;
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{keep_lanes, vectorised, Lanes, Singles, WIDTH};
use crate::Rng;

pub struct Density<'a, const R: usize> {
    pub hierarchy: Hierarchy<'a>,
    family: &'a dyn Family,
    packs: Vec<Pack<R>>,
    /// For each factor, the columns that it multiplies.
    multiplied: Vec<Vec<usize>>,
    lognormal: Vec<(usize, f64)>,
    /// How many vectors hold what is shared.
    head: usize,
    answers: f64,
}

pub struct Workspace {
    at: Vec<f64>,
    slopes: Vec<f64>,
    shared: Shared,
    by_shared: Shared,
    /// The loadings with a row for each taste, and with one for each source.
    loadings: [Bands<f32>; 2],
    by_loadings: OuterProducts,
    /// The derivatives by the tastes that vary, and a product with the loadings.
    by_varying: Vec<Singles>,
    product: Vec<Singles>,
    by_means: Vec<Singles>,
    by_logs: Vec<Singles>,
    /// One pack's coefficients before any price or factor multiplies them, if some are lognormal.
    tastes: Vec<Singles>,
    coefficients: Vec<Singles>,
    by_coefficients: Vec<Singles>,
    factors: Vec<Singles>,
    indices: Vec<Singles>,
}

impl<'a, const R: usize> Density<'a, R> {
    pub fn new(study: &Study<'a, R>, prior: &'a Prior, factors: &Factors) -> Self {
        let (family, columns) = (study.family, 0..study.utilities);
        let own = study.size() - study.utilities;
        let hierarchy = Hierarchy::new(prior, own, family.unit(), column_units(&factors.values));
        let of_factor = |f| columns.clone().filter(|&k| factors.columns[(f, k)] != 0.0).collect();
        let of_precision = family.unit().map(|_| columns.clone().collect());
        Self {
            family,
            packs: packs(study, &factors.values),
            multiplied: (0..factors.columns.nrows()).map(of_factor).chain(of_precision).collect(),
            lognormal: prior.signs.iter().copied().enumerate().filter(|x| x.1 != 0.0).collect(),
            head: ceil_div(hierarchy.size(), WIDTH),
            answers: study.totals.iter().map(|total| total.weight.abs()).sum(),
            hierarchy,
        }
    }

    /// The numbers of respondents and of the table's columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.packs.iter().map(|pack| pack.members.len()).sum(), self.hierarchy.prior.signs.len())
    }

    fn size(&self) -> usize {
        WIDTH * (self.head + self.packs.len() * self.hierarchy.loadings.n_sources())
    }

    pub fn start(&self, rng: &mut Rng) -> Vec<f64> {
        let mut at = self.hierarchy.start(rng);
        let rest = std::iter::repeat_with(|| normals(rng).0).flatten().map(f64::from);
        at.extend(rest.take(self.size() - at.len()));
        at
    }

    pub fn first_scales(&self) -> Vec<f64> {
        let mut scales = self.hierarchy.first_scales(self.answers);
        scales.resize(self.size(), 0.7);
        scales
    }

    pub fn workspace(&self) -> Workspace {
        let (shared, zeros) = (self.hierarchy.zeros(), |count| vec![Singles::default(); count]);
        let (size, logs) = (shared.means.len(), shared.logs.len());
        let (reach, count) = (&self.hierarchy.loadings.reach, self.hierarchy.loadings.n_sources());
        Workspace {
            at: vec![0.0; self.head * WIDTH],
            slopes: vec![0.0; self.head * WIDTH],
            by_shared: shared.clone(),
            shared,
            loadings: [Bands::new(reach), Bands::new(&transposed(reach, count))],
            by_loadings: OuterProducts::new(reach, count),
            by_varying: zeros(reach.len()),
            product: zeros(4 * ceil_div(count, 4)),
            by_means: zeros(size),
            by_logs: zeros(logs),
            tastes: zeros(size),
            coefficients: zeros(size),
            by_coefficients: zeros(size),
            factors: zeros(logs),
            indices: zeros(self.packs[0].n_indices()),
        }
    }

    fn set_shared(&self, position: &[Singles], work: &mut Workspace) {
        work.at.iter_mut().zip(unpacked(position)).for_each(|(own, x)| *own = x);
        self.hierarchy.set(&work.at, &mut work.shared);
        let (all, [of_tastes, of_sources]) = (work.shared.stages.loadings(), &mut work.loadings);
        of_tastes.visit(|taste, source, own| *own = all[(source, taste)] as f32);
        of_sources.visit(|source, taste, own| *own = all[(source, taste)] as f32);
    }

    /// Sets the gradient. The value is right only if it `is_wanted`.
    pub fn evaluate(
        &self,
        position: &[Singles],
        gradient: &mut [Singles],
        is_wanted: bool,
        work: &mut Workspace,
    ) -> f64 {
        self.set_shared(position, work);
        let (of_shared, of_sources) = gradient.split_at_mut(self.head);
        let value = vectorised(
            #[inline(always)]
            || self.over_packs(&position[self.head..], of_sources, is_wanted, work),
        );
        let Workspace { at, slopes, shared, by_shared, .. } = work;
        let prior = self.hierarchy.pull_back(at, (shared, by_shared), slopes);
        let spare = self.hierarchy.size()..at.len();
        spare.clone().for_each(|k| slopes[k] = -at[k]);
        for (own, lanes) in of_shared.iter_mut().zip(slopes.chunks(WIDTH)) {
            *own = Singles::from_lanes(|at| lanes[at]);
        }
        value + prior - 0.5 * spare.map(|k| at[k] * at[k]).sum::<f64>()
    }

    #[inline(always)]
    fn over_packs(
        &self,
        sources: &[Singles],
        gradient: &mut [Singles],
        is_wanted: bool,
        work: &mut Workspace,
    ) -> f64 {
        let (count, mut value) = (self.hierarchy.loadings.n_sources(), 0.0);
        work.by_means.fill(Singles::default());
        work.by_logs.fill(Singles::default());
        let each = sources.chunks_exact(count).zip(gradient.chunks_exact_mut(count));
        for (pack, (sources, gradient)) in self.packs.iter().zip(each) {
            self.set_coefficients(pack, sources, work);
            let scratch = (&mut work.indices[..], &mut work.by_coefficients[..]);
            value += pack.likelihood((self.family, is_wanted), &work.coefficients, scratch);
            self.pull_back(pack, sources, gradient, work);
            if is_wanted {
                value -= 0.5 * crate::util::lanes::inner_product(sources, sources);
            }
        }
        let Workspace { by_shared, by_loadings, by_means, by_logs, .. } = work;
        for (own, sum) in by_shared.means.iter_mut().zip(by_means) {
            *own = sum.total();
        }
        for (own, sum) in by_shared.logs.iter_mut().zip(by_logs) {
            *own = sum.total();
        }
        let slopes = by_shared.stages.loadings_mut();
        by_loadings.take(|taste, source, sum| slopes[(source, taste)] = sum);
        value
    }

    #[inline(always)]
    fn set_coefficients(&self, pack: &Pack<R>, sources: &[Singles], work: &mut Workspace) {
        let Workspace { shared, tastes, coefficients, factors, product, .. } = work;
        for (own, &mean) in tastes.iter_mut().zip(&shared.means) {
            keep_lanes();
            *own = Singles::splat(mean);
        }
        work.loadings[0].multiply(sources, product);
        for (&column, &own) in self.hierarchy.prior.varying.iter().zip(&*product) {
            tastes[column] += own;
        }
        for &(column, sign) in &self.lognormal {
            tastes[column] = tastes[column].exp() * sign;
        }
        std::mem::swap(coefficients, tastes);
        if !self.lognormal.is_empty() {
            tastes.copy_from_slice(coefficients);
        }
        for (column, price) in self.in_money() {
            coefficients[column] = -tastes[price] * tastes[column];
        }
        for (f, columns) in self.multiplied.iter().enumerate() {
            factors[f] = (factor_values(pack, f) * shared.logs[f]).exp();
            for &column in columns {
                coefficients[column] = coefficients[column] * factors[f];
            }
        }
    }

    /// The steps of `set_coefficients` backwards.
    #[inline(always)]
    fn pull_back(
        &self,
        pack: &Pack<R>,
        sources: &[Singles],
        out: &mut [Singles],
        work: &mut Workspace,
    ) {
        let Workspace { tastes, coefficients, by_coefficients: by, by_logs, factors, .. } = work;
        for (f, columns) in self.multiplied.iter().enumerate() {
            for &column in columns {
                by_logs[f] += by[column] * coefficients[column] * factor_values(pack, f);
            }
        }
        for (columns, &factor) in self.multiplied.iter().zip(&*factors) {
            for &column in columns {
                by[column] = by[column] * factor;
            }
        }
        for (column, price) in self.in_money() {
            by[price] = by[price] - by[column] * tastes[column];
            by[column] = -by[column] * tastes[price];
        }
        for &(column, _) in &self.lognormal {
            by[column] = by[column] * tastes[column];
        }
        for (sum, &slope) in work.by_means.iter_mut().zip(&*by) {
            keep_lanes();
            *sum += slope;
        }
        for (own, &column) in work.by_varying.iter_mut().zip(&self.hierarchy.prior.varying) {
            *own = by[column];
        }
        work.by_loadings.add(&work.by_varying, sources);
        work.loadings[1].multiply(&work.by_varying, &mut work.product);
        for ((own, &slope), &source) in out.iter_mut().zip(&work.product).zip(sources) {
            keep_lanes();
            *own = slope - source;
        }
    }

    /// The columns that are in units of a price, each with the price's.
    #[inline(always)]
    fn in_money(&self) -> impl Iterator<Item = (usize, usize)> {
        let prior = self.hierarchy.prior;
        let (price, count) = prior.price.map_or((0, 0), |price| (price, prior.signs.len()));
        (0..count).filter(move |&column| column != price).map(move |column| (column, price))
    }

    /// Adds what is shared to `shared`, and sets a column of respondents in `own` for each coefficient.
    pub fn report(
        &self,
        at: &[Singles],
        shared: &mut Vec<f64>,
        own: &mut [f32],
        work: &mut Workspace,
    ) {
        self.set_shared(at, work);
        self.hierarchy.reported(&work.shared, shared);
        // Utilities are told in points of the rating scale, not times the precision.
        work.shared.logs[self.packs[0].values.len()..].fill(0.0);
        let (people, sources) =
            (self.shape().0, at[self.head..].chunks(self.hierarchy.loadings.n_sources()));
        for (pack, sources) in self.packs.iter().zip(sources) {
            self.set_coefficients(pack, sources, work);
            for (column, lanes) in own.chunks_mut(people).zip(&work.coefficients) {
                pack.members.iter().zip(lanes.0).for_each(|(&member, x)| column[member] = x);
            }
        }
    }
}

/// The precision of ratings is a factor whose value is 1 for all.
#[inline(always)]
fn factor_values<const R: usize>(pack: &Pack<R>, factor: usize) -> Singles {
    pack.values.get(factor).copied().unwrap_or(Singles([1.0; WIDTH]))
}
