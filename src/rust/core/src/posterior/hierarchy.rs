//! What all respondents share, as a function of unbounded coordinates, and its prior.
//!
//! The means have one multivariate t distribution, and the scales another. Choices tell little about the
//! size of all tastes together, and wide priors that were independent would each push it up. The
//! parameters of a lognormal taste are normal, as it would otherwise have no mean.

use std::ops::Range;

use super::loadings::{Loadings, Stages};
use super::positive::Positive;
use super::prior::Prior;
use crate::util::arithmetic::consecutive;
use crate::Rng;

const T_FREEDOM: f64 = 3.0;

/// The prior scale of the gaps between thresholds.
const GAP_SCALE: f64 = 5.0;

/// The values of what is shared, or the derivatives by them.
#[derive(Clone, Debug)]
pub struct Shared {
    /// Those of the table's columns, and then the family's own parameters.
    pub means: Vec<f64>,
    pub stages: Stages,
    /// The logarithm of each factor. Ratings have one more, their precision.
    pub logs: Vec<f64>,
}

/// The kinds of coordinates, in their order.
#[derive(Clone, Copy)]
enum Part {
    Means,
    /// One for each group.
    Scales,
    Loadings,
    Family,
    Factors,
}

pub struct Hierarchy<'a> {
    pub prior: &'a Prior,
    pub loadings: Loadings,
    /// For each mean and then each group, whether it belongs to a t distribution.
    is_pooled: Vec<bool>,
    factor_units: Vec<f64>,
    /// What ratings were divided by.
    rating_unit: Option<f64>,
    /// Where each kind of coordinate lies.
    parts: [Range<usize>; 5],
}

impl<'a> Hierarchy<'a> {
    pub fn new(prior: &'a Prior, own: usize, rating_unit: Option<f64>, units: Vec<f64>) -> Self {
        let loadings = Loadings::new(prior);
        let parts = consecutive([
            prior.signs.len(),
            loadings.n_groups(),
            loadings.size(),
            own,
            units.len(),
        ]);
        let mut is_pooled: Vec<bool> = prior.signs.iter().map(|&sign| sign == 0.0).collect();
        is_pooled.resize(prior.signs.len() + loadings.n_groups(), true);
        for (group, &column) in loadings.groups.iter().zip(&prior.varying) {
            is_pooled[prior.signs.len() + group] = is_pooled[column];
        }
        Self { prior, loadings, is_pooled, factor_units: units, rating_unit, parts }
    }

    pub fn size(&self) -> usize {
        self.part(Part::Factors).end
    }

    fn part(&self, kind: Part) -> Range<usize> {
        self.parts[kind as usize].clone()
    }

    pub fn zeros(&self) -> Shared {
        Shared {
            means: vec![0.0; self.part(Part::Means).end + self.part(Part::Family).len()],
            logs: vec![
                0.0;
                self.part(Part::Factors).len() + usize::from(self.rating_unit.is_some())
            ],
            stages: self.loadings.stages(),
        }
    }

    /// Chains start apart.
    pub fn start(&self, rng: &mut Rng) -> Vec<f64> {
        let mut between = |low: f64, high: f64| low + (high - low) * rng.share();
        let mut at: Vec<f64> = self.prior.start.iter().map(|x| x * between(0.9, 1.5)).collect();
        at.extend(self.part(Part::Scales).map(|_| between(0.6, 1.5)));
        at.extend(self.part(Part::Loadings).map(|_| between(-0.7, 0.7)));
        at.extend(self.part(Part::Family).map(|_| between(0.6, 0.9)));
        at.resize(self.size(), 0.0);
        at
    }

    /// Rough standard deviations of the coordinates, for so many answers.
    pub fn first_scales(&self, answers: f64) -> Vec<f64> {
        let mut scales = vec![answers.sqrt().recip().min(0.2); self.size()];
        for (scale, leverage) in
            scales[self.part(Part::Loadings)].iter_mut().zip(self.loadings.leverages())
        {
            *scale = (4.0 * *scale / leverage).min(0.7);
        }
        scales[..self.part(Part::Scales).end].iter_mut().for_each(|scale| *scale *= 2.5);
        scales
    }

    pub fn set(&self, at: &[f64], shared: &mut Shared) {
        let Shared { means, stages, logs } = shared;
        let columns = self.part(Part::Means).end;
        means[..columns].copy_from_slice(&self.prior.centres);
        for (root, x) in self.prior.mean_root.as_slice().chunks(columns).zip(at) {
            means.iter_mut().zip(root).for_each(|(mean, entry)| *mean += entry * x);
        }
        let scales = stages.scales.iter_mut().zip(&at[self.part(Part::Scales)]);
        scales.for_each(|(own, &x)| *own = Positive::at(x).value);
        self.loadings.set(&at[self.part(Part::Loadings)], stages);
        let mut sum = 0.0;
        for (own, &x) in means[columns..].iter_mut().zip(&at[self.part(Part::Family)]) {
            sum += Positive::at(x).value;
            *own = if self.rating_unit.is_some() { sum.powi(-2) } else { sum };
        }
        let factors =
            at[self.part(Part::Factors)].iter().zip(&self.factor_units).map(|(x, unit)| x * unit);
        let precision = self.rating_unit.map(|unit| (means[columns] / unit).ln());
        logs.iter_mut().zip(factors.chain(precision)).for_each(|(own, log)| *own = log);
    }

    /// The log-density of the t distribution among some `values`, and their precision given their size.
    fn student(&self, kind: Part, values: &[f64]) -> (f64, f64) {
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
        let (of_means, of_scales) =
            (self.student(Part::Means, at), self.student(Part::Scales, &shared.stages.scales));
        let (columns, stages) = (self.part(Part::Means).end, (&shared.stages, &mut by.stages));
        let of_loadings = self.loadings.pull_back(
            &at[self.part(Part::Loadings)],
            stages,
            &mut out[self.part(Part::Loadings)],
        );
        let mut prior = of_means.0 + of_scales.0 + of_loadings;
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
        for (k, &slope) in self.part(Part::Scales).zip(&by.stages.scales) {
            set(k, Positive::at(at[k]).chi(1.0, precision(k, of_scales.1).sqrt().recip(), slope));
        }
        let mut later = 0.0;
        for (k, slope) in self.part(Part::Family).zip(&by.means[columns..]).rev() {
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
        for ((k, slope), unit) in self.part(Part::Factors).zip(&by.logs).zip(&self.factor_units) {
            set(k, normal(k, slope * unit));
        }
        prior
    }

    /// The means, the family's own parameters, the standard deviations, the correlations within blocks
    /// by their later taste, and the factors' logarithms. Ratings have their precision in their own unit.
    pub fn reported(&self, shared: &Shared, out: &mut Vec<f64>) {
        let (blocks, loadings) = (&self.prior.blocks, shared.stages.loadings());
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
