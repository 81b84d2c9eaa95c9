//! What all respondents share, as a function of unbounded coordinates, and its prior.
//!
//! The loadings are B·D·A. A is the Bartlett factor of a Wishart matrix for each block of correlated
//! tastes, with one degree of freedom more than its size and a mean of I. D has a scale for each group
//! of tastes. B and the means' root carry the units, so that the prior does not change under any linear
//! recoding within a group.
//!
//! The means have one multivariate t distribution, and the scales another. Choices tell little about the
//! size of all tastes together, and wide priors that were independent would each push it up. The
//! parameters of a lognormal taste are normal, as it would otherwise have no mean.

use std::ops::Range;

use crate::estimate::study::Numbering;
use crate::{Matrix, Rng};

/// Below about this, a positive parameter moves as its logarithm would.
const SOFTNESS: f64 = 0.3;

const T_FREEDOM: f64 = 3.0;

/// The prior scale of the gaps between thresholds.
const GAP_SCALE: f64 = 5.0;

#[derive(Clone, Debug, Default)]
pub struct Prior {
    /// For each column, its sign if it is lognormal and else 0. Its mean is then that of the logarithm.
    pub signs: Vec<f64>,
    /// As in [`crate::model::tastes::Tastes`].
    pub price: Option<usize>,
    /// The means are the `centres` plus `mean_root` times coordinates, which begin at `start`.
    pub centres: Vec<f64>,
    pub mean_root: Matrix,
    pub start: Vec<f64>,
    /// The columns that vary, and for each its block and its group. A group has one scale.
    pub varying: Vec<usize>,
    pub blocks: Vec<usize>,
    pub groups: Vec<usize>,
    /// B, which has no entries between blocks.
    pub taste_root: Matrix,
}

/// The values of what is shared, or the derivatives by them.
#[derive(Clone, Debug)]
pub struct Shared {
    /// Those of the table's columns, and then the family's own parameters.
    pub means: Vec<f64>,
    /// A column for each taste, and a row for each source.
    pub loadings: Matrix,
    /// The logarithm of each factor. Ratings have one more, their precision.
    pub logs: Vec<f64>,
    bartlett: Matrix,
    scales: Vec<f64>,
}

/// An entry of A, with the degrees of freedom of its block, and on the diagonal its own.
struct Entry {
    taste: usize,
    source: usize,
    unit: f64,
    freedom: Option<f64>,
}

/// The coordinates are the means', the groups' scales, A's entries, the family's own, and the factors'.
pub struct Hierarchy<'a> {
    pub prior: &'a Prior,
    /// For each taste, the sources that reach it.
    pub sources: Vec<Range<usize>>,
    /// For each taste, the entries of its row of B.
    mixtures: Vec<Vec<(usize, f64)>>,
    groups: Vec<usize>,
    /// For each mean and then each group, whether it belongs to a t distribution.
    is_pooled: Vec<bool>,
    entries: Vec<Entry>,
    factor_units: Vec<f64>,
    /// What ratings were divided by.
    rating_unit: Option<f64>,
    /// Where each kind of coordinate ends.
    ends: [usize; 5],
}

/// A positive value, and its derivative by its coordinate.
struct Positive {
    value: f64,
    slope: f64,
}

impl Positive {
    fn at(coordinate: f64) -> Self {
        let tail = (-coordinate.abs() / SOFTNESS).exp();
        let slope = if coordinate > 0.0 { 1.0 } else { tail } / (1.0 + tail);
        Self { value: coordinate.max(0.0) + SOFTNESS * tail.ln_1p(), slope }
    }

    /// The log-density of the coordinate if the value over `scale` has a chi distribution, and the
    /// whole gradient, given the likelihood's derivative by the value.
    fn chi(&self, freedom: f64, scale: f64, by_value: f64) -> (f64, f64) {
        let (x, power) = (self.value / scale, freedom - 1.0);
        let by_value = by_value + power / self.value - x / scale;
        let density = power * x.ln() - 0.5 * x * x + self.slope.ln();
        (density, by_value * self.slope + (1.0 - self.slope) / SOFTNESS)
    }
}

impl<'a> Hierarchy<'a> {
    pub fn new(prior: &'a Prior, own: usize, rating_unit: Option<f64>, units: Vec<f64>) -> Self {
        let (count, mut numbers) = (prior.varying.len(), Numbering::default());
        let block = |k: usize| (0..count).filter(move |&j| prior.blocks[j] == prior.blocks[k]);
        let mut entries = vec![];
        for taste in (0..count).filter(|&k| block(k).count() > 1) {
            let whole = (block(taste).count() + 1) as f64;
            for (earlier, source) in block(taste).take_while(|&j| j <= taste).enumerate() {
                let freedom = (source == taste).then_some(whole - earlier as f64);
                entries.push(Entry { taste, source, unit: whole.sqrt().recip(), freedom });
            }
        }
        let row = |k: usize| block(k).map(move |j| (j, prior.taste_root[(k, j)]));
        let mixtures: Vec<Vec<_>> =
            (0..count).map(|k| row(k).filter(|entry| entry.1 != 0.0).collect()).collect();
        let reach = |k: usize| {
            block(k).next().unwrap_or(k)
                ..1 + mixtures[k].iter().fold(k, |last, own| last.max(own.0))
        };
        let groups: Vec<usize> = prior.groups.iter().map(|&group| numbers.of(group)).collect();
        let n_groups = groups.iter().max().map_or(0, |last| last + 1);
        let mut end = 0;
        let ends = [prior.signs.len(), n_groups, entries.len(), own, units.len()].map(|count| {
            end += count;
            end
        });
        let sources = (0..count).map(reach).collect();
        let mut is_pooled: Vec<bool> = prior.signs.iter().map(|&sign| sign == 0.0).collect();
        is_pooled.resize(ends[1], true);
        for (group, &column) in groups.iter().zip(&prior.varying) {
            is_pooled[ends[0] + group] = is_pooled[column];
        }
        Self {
            prior,
            sources,
            mixtures,
            groups,
            is_pooled,
            entries,
            factor_units: units,
            rating_unit,
            ends,
        }
    }

    pub fn size(&self) -> usize {
        self.ends[4]
    }

    fn part(&self, kind: usize) -> Range<usize> {
        kind.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[kind]
    }

    pub fn zeros(&self) -> Shared {
        let square = Matrix::zeros(self.groups.len(), self.groups.len());
        Shared {
            means: vec![0.0; self.ends[0] + self.part(3).len()],
            logs: vec![0.0; self.part(4).len() + usize::from(self.rating_unit.is_some())],
            scales: vec![0.0; self.part(1).len()],
            loadings: square.clone(),
            bartlett: square,
        }
    }

    /// Chains start apart, with tastes that are nearly independent.
    pub fn start(&self, rng: &mut Rng) -> Vec<f64> {
        let mut between = |low: f64, high: f64| low + (high - low) * rng.share();
        let mut at: Vec<f64> = self.prior.start.iter().map(|x| x * between(0.9, 1.5)).collect();
        at.extend(self.part(1).map(|_| between(0.6, 1.5)));
        at.extend(self.entries.iter().map(|own| own.freedom.map_or(between(-1.0, 1.0), f64::sqrt)));
        at.extend(self.part(3).map(|_| between(0.6, 0.9)));
        at.resize(self.size(), 0.0);
        at
    }

    /// Rough standard deviations of the coordinates, for so many answers.
    pub fn first_scales(&self, answers: f64) -> Vec<f64> {
        let mut scales = vec![answers.sqrt().recip().min(0.2); self.size()];
        for (scale, entry) in scales[self.part(2)].iter_mut().zip(&self.entries) {
            *scale = (4.0 * *scale / entry.unit).min(0.7);
        }
        scales[..self.ends[1]].iter_mut().for_each(|scale| *scale *= 2.5);
        scales
    }

    pub fn set(&self, at: &[f64], shared: &mut Shared) {
        let Shared { means, loadings, logs, bartlett, scales } = shared;
        let columns = self.ends[0];
        means[..columns].copy_from_slice(&self.prior.centres);
        for (root, x) in self.prior.mean_root.as_slice().chunks(columns).zip(at) {
            means.iter_mut().zip(root).for_each(|(mean, entry)| *mean += entry * x);
        }
        scales.iter_mut().zip(&at[self.part(1)]).for_each(|(own, &x)| *own = Positive::at(x).value);
        bartlett.fill_diagonal(1.0);
        for (entry, &x) in self.entries.iter().zip(&at[self.part(2)]) {
            let value = if entry.freedom.is_some() { Positive::at(x).value } else { x };
            bartlett[(entry.source, entry.taste)] = entry.unit * value;
        }
        let count = self.groups.len();
        for (own, mixture) in loadings.as_mut_slice().chunks_mut(count).zip(&self.mixtures) {
            own.fill(0.0);
            for &(taste, weight) in mixture {
                let (row, times) =
                    (&bartlett.as_slice()[taste * count..], scales[self.groups[taste]]);
                own[..=taste].iter_mut().zip(row).for_each(|(sum, a)| *sum += weight * times * a);
            }
        }
        let mut sum = 0.0;
        for (own, &x) in means[columns..].iter_mut().zip(&at[self.part(3)]) {
            sum += Positive::at(x).value;
            *own = if self.rating_unit.is_some() { sum.powi(-2) } else { sum };
        }
        let factors = at[self.part(4)].iter().zip(&self.factor_units).map(|(x, unit)| x * unit);
        let precision = self.rating_unit.map(|unit| (means[columns] / unit).ln());
        logs.iter_mut().zip(factors.chain(precision)).for_each(|(own, log)| *own = log);
    }

    /// The log-density of the t distribution among some `values`, and their precision given their size.
    fn student(&self, kind: usize, values: &[f64]) -> (f64, f64) {
        let own = values.iter().zip(&self.is_pooled[self.part(kind)]).filter(|own| *own.1);
        let (count, squares) =
            own.fold((T_FREEDOM, T_FREEDOM), |(n, sum), (x, _)| (n + 1.0, sum + x * x));
        // The caller adds a normal density with this precision, whose squares are taken back here.
        (0.5 * count * (1.0 - T_FREEDOM / squares - squares.ln()), count / squares)
    }

    /// The log-prior. Turns the likelihood's derivatives `by` what is shared into the whole gradient.
    pub fn pull_back(
        &self,
        at: &[f64],
        (shared, by): (&Shared, &mut Shared),
        out: &mut [f64],
    ) -> f64 {
        let (of_means, of_scales) = (self.student(0, at), self.student(1, &shared.scales));
        let (columns, count, mut prior) =
            (self.ends[0], self.groups.len(), of_means.0 + of_scales.0);
        let precision = |k: usize, pooled: f64| if self.is_pooled[k] { pooled } else { 1.0 };
        let mut set = |k: usize, (density, slope): (f64, f64)| {
            prior += density;
            out[k] = slope;
        };
        let normal = |k: usize, slope: f64| (-0.5 * at[k] * at[k], slope - at[k]);
        for (k, root) in self.prior.mean_root.as_slice().chunks(columns).enumerate() {
            let slope: f64 = root.iter().zip(&by.means).map(|(a, b)| a * b).sum();
            let pull = precision(k, of_means.1) * at[k];
            set(k, (-0.5 * pull * at[k], slope - pull));
        }
        by.bartlett.fill(0.0);
        for (own, mixture) in by.loadings.as_slice().chunks(count).zip(&self.mixtures) {
            for &(taste, weight) in mixture {
                let row = &mut by.bartlett.as_mut_slice()[taste * count..][..=taste];
                row.iter_mut().zip(own).for_each(|(sum, slope)| *sum += weight * slope);
            }
        }
        by.scales.fill(0.0);
        for (taste, &group) in self.groups.iter().enumerate() {
            by.scales[group] += by.bartlett.column(taste).dot(&shared.bartlett.column(taste));
        }
        for (k, &slope) in self.part(1).zip(&by.scales) {
            set(k, Positive::at(at[k]).chi(1.0, precision(k, of_scales.1).sqrt().recip(), slope));
        }
        for (k, Entry { taste, source, unit, freedom }) in self.part(2).zip(&self.entries) {
            let slope = by.bartlett[(*source, *taste)] * shared.scales[self.groups[*taste]] * unit;
            set(k, freedom.map_or(normal(k, slope), |df| Positive::at(at[k]).chi(df, 1.0, slope)));
        }
        let mut later = 0.0;
        for (k, slope) in self.part(3).zip(&by.means[columns..]).rev() {
            let own = Positive::at(at[k]);
            later += slope;
            let by_sigma = || -2.0 * (slope * shared.means[columns] + by.logs[by.logs.len() - 1]);
            set(
                k,
                match self.rating_unit {
                    Some(_) => own.chi(1.0, 1.0, by_sigma() / own.value),
                    None => own.chi(1.0, GAP_SCALE, later),
                },
            );
        }
        for ((k, slope), unit) in self.part(4).zip(&by.logs).zip(&self.factor_units) {
            set(k, normal(k, slope * unit));
        }
        prior
    }

    /// The means, the family's own parameters, the standard deviations, the correlations within blocks
    /// by their later taste, and the factors' logarithms. Ratings have their precision in their own unit.
    pub fn reported(&self, shared: &Shared, out: &mut Vec<f64>) {
        let (blocks, loadings) = (&self.prior.blocks, &shared.loadings);
        out.extend(&shared.means);
        if let (Some(unit), Some(precision)) = (self.rating_unit, out.last_mut()) {
            *precision /= unit * unit;
        }
        let sds: Vec<f64> = loadings.column_iter().map(|own| own.norm()).collect();
        out.extend(&sds);
        for k in 0..sds.len() {
            let correlation = |j| loadings.column(j).dot(&loadings.column(k)) / (sds[j] * sds[k]);
            out.extend((0..k).filter(|&j| blocks[j] == blocks[k]).map(correlation));
        }
        out.extend(&shared.logs[..self.factor_units.len()]);
    }
}
