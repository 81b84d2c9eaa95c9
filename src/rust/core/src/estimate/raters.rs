//! The linear mixed model of ratings in closed form, by restricted maximum likelihood (REML) or by the
//! plain one. It is a fast path for normal tastes, which the integrator would only approximate.
//!
//! Raters who saw the same questions are summed once, and a step of Newton's method then costs
//! O(p³ + loadings·p²) for each such group, with exact derivatives. The means are profiled out. The
//! parameters are the means, the loadings in units of σ, and the logarithm of σ.
//!
//! ```
//! # use pairblock_core::{estimate::{loadings::Random, table::Table, *}, family::normal::Normal, *};
//! // Three raters with means of 1, 3 and 5 each rate one pair twice, a point off either way.
//! let rating = |at: usize| (at / 2 * 2 + at % 2 * 2) as f64;
//! let table = Table::of_pairs((0..6).map(|at| (at / 2, vec![1.0], [rating(at), -rating(at)])));
//! let people = People::Tastes(Random { varying: vec![(0, false)], is_restricted: true, ..Default::default() });
//! let plan = Plan { people, ..Default::default() };
//! let found = fit(&table, &Normal::new(&table.outcomes), &plan, &Control::new(1)).unwrap().parameters;
//! assert!((found[0] - 3.0).abs() < 1e-6 && (found[1].powi(2) * 2.0 - 3.0).abs() < 1e-4);
//! ```

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::curvature::dense;
use super::factors::Factors;
use super::fit::{by_respondent, Fit};
use super::loadings::{end_loadings, in_users_units, is_leading, Random};
use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::pools::Pools;
use super::study::{Study, Total};
use crate::model::tastes::{Loading, Tastes};
use crate::panel::patterns;
use crate::util::linear::dot;
use crate::{Control, Matrix, Result};

/// Newton's method takes a loading whose maximum is at zero far below this.
const ENDED: f64 = 1e-4;

/// Where the tastes' covariance is singular the maximum lies in a curved valley, along which the last
/// gains come slowly. A whole round of steps that gains less than this is the last.
const LEAST_GAIN: f64 = 1e-3;

/// Raters who saw the same: X'X, and their sums of X'y, of its square and of y'y.
struct Group {
    count: f64,
    squares: Matrix,
    products: DVector<f64>,
    outer: Matrix,
    total: f64,
    /// For each of their patterns, X'y and y'y.
    patterns: Vec<(DVector<f64>, f64)>,
    /// The number of contrasts in each one's ratings.
    contrasts: f64,
}

struct Likelihood<'a> {
    random: &'a Random,
    tastes: Tastes,
    groups: Vec<Group>,
    /// The contrasts that the likelihood is of.
    freedom: f64,
}

/// What an evaluation leaves, in units of σ².
struct Means {
    estimates: DVector<f64>,
    covariance: Matrix,
    /// For each loading, the derivative of `covariance`.
    slopes: Vec<Matrix>,
}

pub fn is_linear<const R: usize>(study: &Study<R>, random: &Random, factors: &Factors) -> bool {
    study.family.unit().is_some()
        && factors.values.is_empty()
        && random.varying.iter().all(|own| !own.1)
}

pub fn fit<const R: usize>(study: &Study<R>, random: &Random, control: &Control) -> Result<Fit> {
    let (size, unit, all) =
        (study.utilities, study.family.unit().unwrap_or(1.0), vec![0; study.weights.len()]);
    let ((groups, places), restricted) =
        (study.groups(&all, &all), f64::from(random.is_restricted));
    let groups: Vec<Group> = groups.iter().map(|group| Group::new(study, group, unit)).collect();
    let freedom =
        groups.iter().map(|own| own.count * own.contrasts).sum::<f64>() - restricted * size as f64;
    let likelihood = Likelihood { random, tastes: random.tastes(size, &[])?, groups, freedom };
    let (tastes, last) = (&likelihood.tastes, likelihood.tastes.parameters());
    let mut at: Vec<f64> = (0..last).map(|k| 0.5 * f64::from(is_leading(tastes, k))).collect();
    at.push(-0.3);
    let pools = Pools::new(random, tastes);
    let objective =
        |at: &[f64], _| control.check().map(|()| pools.tied(likelihood.evaluate(at, unit)));
    let mut aim = Aim { free: (size..=last).collect(), ..Aim::exactly(0, 1e-11) };
    let (mut last_value, mut rounds) = (f64::NEG_INFINITY, 0..10);
    let maximum = loop {
        let found = maximise(objective, at, &aim)?;
        at = found.at.clone();
        let Some(unused) = end_loadings(tastes, &mut at, &aim.free, |_, size| size < ENDED) else {
            let gain =
                found.evaluation.value - std::mem::replace(&mut last_value, found.evaluation.value);
            if !found.has_converged && gain > LEAST_GAIN && rounds.next().is_some() {
                continue;
            }
            break Maximum { has_converged: found.has_converged || gain <= LEAST_GAIN, ..found };
        };
        aim.free = (size..=last).filter(|k| !unused.contains(k)).collect();
    };
    let (means, sigma, mut fit) = (
        &maximum.evaluation.rest,
        unit * at[last].exp(),
        pools.finish(Fit::new(&maximum, &aim.free)),
    );
    let [scores, respondents] = likelihood.of_patterns(&at, means, sigma);
    fit.respondents = by_respondent(&respondents, size, &places);
    fit.scores = by_respondent(&scores, at.len(), &places);
    // The restricted likelihood is no sum over the raters, so their scores need centring.
    for mut column in fit.scores.column_iter_mut() {
        column.add_scalar_mut(-dot(column.as_slice(), study.weights) / places.len() as f64);
    }
    fit.covariance.view_mut((0, 0), (size, size)).copy_from(&(&means.covariance * sigma.powi(2)));
    fit.parameters[..size].copy_from_slice(means.estimates.as_slice());
    (fit.parameters[last], fit.sigma) = (sigma.ln(), Some(sigma));
    // REML counts the log-determinant of the fixed effects, with any side biases of the raters' own.
    let units: Vec<f64> = study.units[..size].iter().map(|own| own * unit).collect();
    let of_bias = |(own, weight): (&Vec<Total<R>>, &f64)| {
        let has_bias = own.iter().any(|total| total.weight < 0.0);
        if has_bias {
            weight * own.iter().map(|total| total.weight.max(0.0)).sum::<f64>().ln()
        } else {
            0.0
        }
    };
    let of_biases: f64 = study.respondents.iter().zip(study.weights).map(of_bias).sum();
    fit.log_likelihood +=
        restricted * (units.iter().map(|x| x.ln()).sum::<f64>() - 0.5 * of_biases);
    let in_units =
        |slope: &Matrix| slope.map_with_location(|i, j, x| x * sigma.powi(2) * units[i] * units[j]);
    let fit = in_users_units(fit, (tastes, study), (&units, &[1.0]));
    // A loading that is held at zero has no error, so its slope does not count.
    let per_unit = |k: usize| if at[k] == 0.0 { 0.0 } else { at[k] / fit.parameters[k] };
    let slopes = means.slopes.iter().zip(size..).map(|(slope, k)| in_units(slope) * per_unit(k));
    Ok(Fit {
        covariance_slopes: slopes.chain([in_units(&means.covariance) * 2.0]).collect(),
        ..fit
    })
}

impl Group {
    /// The family's statistics are y and -y²/2, for ratings that were divided by `unit`.
    fn new<const R: usize>(study: &Study<R>, group: &patterns::Group, unit: f64) -> Self {
        let (size, questions) = (study.utilities, study.questions().all);
        let of_pattern = |sums: &[f64]| {
            (DVector::from_row_slice(&sums[..size]) * unit, -2.0 * sums[size] * unit * unit)
        };
        let mut new = Self {
            count: group.counts.iter().sum(),
            squares: dense(
                group.asked().map(|(at, weight)| (&questions[at], [[weight; R]; R])),
                size,
            ),
            products: DVector::zeros(size),
            outer: Matrix::zeros(size, size),
            total: 0.0,
            patterns: group.chosen.chunks_exact(size + 1).map(of_pattern).collect(),
            contrasts: group.weights.iter().sum(),
        };
        for ((products, total), &count) in new.patterns.iter().zip(&group.counts) {
            new.outer.ger(count, products, products, 1.0);
            new.products.axpy(count, products, 1.0);
            new.total += count * total;
        }
        new
    }
}

impl Likelihood<'_> {
    /// For each loading, its coefficient and that of its source: an entry of the tastes' covariance.
    fn entries(&self) -> Vec<[usize; 2]> {
        let entry =
            |loading: &Loading| [loading.column, self.random.varying[loading.mixture[0].0].0];
        self.tastes.loadings.iter().map(entry).collect()
    }

    /// Λ, with a row for each coefficient and a column for each source.
    fn root(&self, at: &[f64]) -> Matrix {
        let mut root = Matrix::zeros(self.tastes.size(), self.tastes.sources);
        for (loading, &value) in self.tastes.loadings.iter().zip(&at[self.tastes.size()..]) {
            root[(loading.column, loading.mixture[0].0)] = value;
        }
        root
    }

    /// The covariance K of a rater's tastes given their answers, and ln det V. Then X'V⁻¹ = (I − CK)X'.
    fn posterior(root: &Matrix, group: &Group) -> (Matrix, f64) {
        let inner =
            root.tr_mul(&group.squares) * root + Matrix::identity(root.ncols(), root.ncols());
        let Some(factor) = inner.cholesky() else {
            return (group.squares.map(|_| f64::NAN), f64::NAN);
        };
        (root * factor.solve(&root.transpose()), factor.ln_determinant())
    }

    fn evaluate(&self, at: &[f64], unit: f64) -> Evaluation<Means> {
        let (size, root, entries) = (self.tastes.size(), self.root(at), self.entries());
        let (sigma, restricted) =
            (unit * at[at.len() - 1].exp(), f64::from(self.random.is_restricted));
        let (mut information, mut products) = (Matrix::zeros(size, size), DVector::zeros(size));
        let (mut squares, mut logs, mut shrinkers) = (0.0, 0.0, Vec::new());
        for group in &self.groups {
            let (posterior, log_determinant) = Self::posterior(&root, group);
            let shrinker = Matrix::identity(size, size) - &group.squares * &posterior;
            information.gemm(group.count, &shrinker, &group.squares, 1.0);
            products.gemv(1.0, &shrinker, &group.products, 1.0);
            squares += group.total - posterior.dot(&group.outer);
            logs += group.count * log_determinant;
            shrinkers.push(shrinker);
        }
        let (covariance, of_means) = match information.clone().cholesky() {
            Some(factor) => (factor.inverse(), factor.ln_determinant()),
            None => (information, f64::NAN),
        };
        let estimates = &covariance * &products;
        let squares = (squares - estimates.dot(&products)) / sigma.powi(2);
        let mut sums = Sums::new(size, entries.len());
        for (group, shrinker) in self.groups.iter().zip(&shrinkers) {
            sums.add(group, shrinker, (&estimates, &(&covariance * restricted)), &entries, sigma);
        }
        let slopes: Vec<Matrix> =
            sums.moves.iter().map(|own| &covariance * own * &covariance).collect();
        let by_entry = Matrix::from_fn(entries.len(), entries.len(), |a, b| {
            let shifts = (&covariance * &sums.shifts[a]).dot(&sums.shifts[b]) / sigma.powi(2);
            sums.hessian[(a.max(b), a.min(b))]
                + 0.5 * restricted * slopes[a].dot(&sums.moves[b])
                + shifts
        });
        let source = |a: usize| self.tastes.loadings[a].mixture[0].0;
        let chain = Matrix::from_fn(entries.len(), entries.len(), |entry, a| {
            let ([i, j], own) = (entries[entry], entries[a][0]);
            let other = if i == own { Some(j) } else { (j == own).then_some(i) };
            other.map_or(0.0, |other| root[(other, source(a))])
        });
        let along = |matrix: &Matrix| {
            chain.tr_mul(&DVector::from_iterator(
                entries.len(),
                entries.iter().map(|&[i, j]| matrix[(i, j)]),
            ))
        };
        let (last, hessian) = (at.len() - 1, chain.tr_mul(&by_entry) * &chain);
        let (mut gradient, mut curvature) =
            (DVector::zeros(at.len()), Matrix::zeros(at.len(), at.len()));
        gradient.rows_mut(size, entries.len()).copy_from(&along(&sums.gradient));
        for (a, with_sigma) in along(&sums.residuals).iter().enumerate() {
            for b in 0..entries.len() {
                let bend = f64::from(source(a) == source(b))
                    * sums.gradient[(entries[a][0], entries[b][0])];
                curvature[(size + a, size + b)] = -hessian[(a, b)] - bend;
            }
            (curvature[(size + a, last)], curvature[(last, size + a)]) =
                (2.0 * with_sigma, 2.0 * with_sigma);
        }
        (gradient[last], curvature[(last, last)]) = (squares - self.freedom, 2.0 * squares);
        let by_spread =
            |a: usize| slopes.iter().zip(chain.column(a)).map(|(own, &x)| own * x).sum();
        let slopes = (0..entries.len()).map(by_spread).collect();
        let value = -0.5
            * (logs + restricted * of_means + self.freedom * (TAU * sigma * sigma).ln() + squares);
        let rest = Means { estimates, covariance, slopes };
        Evaluation::exact(value, gradient, curvature, rest)
    }

    /// For each pattern in turn, its score; and likewise its own coefficients.
    fn of_patterns(&self, at: &[f64], means: &Means, sigma: f64) -> [Vec<f64>; 2] {
        let (root, precision, [mut scores, mut own]) =
            (self.root(at), sigma.powi(-2), [vec![], vec![]]);
        for group in &self.groups {
            let (posterior, fitted) =
                (Self::posterior(&root, group).0, &group.squares * &means.estimates);
            let expected = (&group.squares - &group.squares * &posterior * &group.squares) * &root;
            for (products, total) in &group.patterns {
                let residuals = products - &fitted;
                let deviation = &posterior * &residuals;
                let left = &residuals - &group.squares * &deviation;
                let sources = root.tr_mul(&left);
                scores.extend(left.iter().map(|own| precision * own));
                scores.extend(self.tastes.loadings.iter().map(|Loading { column, mixture }| {
                    precision * left[*column] * sources[mixture[0].0]
                        - expected[(*column, mixture[0].0)]
                }));
                let squares = total
                    - (products + &residuals).dot(&means.estimates)
                    - residuals.dot(&deviation);
                scores.push(precision * squares - group.contrasts);
                own.extend(&(deviation + &means.estimates));
            }
        }
        [scores, own]
    }
}

/// The groups' parts of the derivatives by the entries (i, j) of the tastes' covariance, each along
/// E = eᵢeⱼ' + eⱼeᵢ'. With M = X'V⁻¹X and r = X'V⁻¹(y − Xβ) for a rater:
struct Sums {
    gradient: Matrix,
    /// Σ rr'/σ².
    residuals: Matrix,
    /// A lower triangle, without the terms that tie the groups together.
    hessian: Matrix,
    /// Σ MEM and Σ MEr.
    moves: Vec<Matrix>,
    shifts: Vec<DVector<f64>>,
}

impl Sums {
    fn new(size: usize, count: usize) -> Self {
        let zeros = Matrix::zeros(size, size);
        let (hessian, shifts) = (Matrix::zeros(count, count), vec![DVector::zeros(size); count]);
        Self {
            gradient: zeros.clone(),
            residuals: zeros.clone(),
            hessian,
            moves: vec![zeros; count],
            shifts,
        }
    }

    fn add(
        &mut self,
        group: &Group,
        shrinker: &Matrix,
        (estimates, covariance): (&DVector<f64>, &Matrix),
        entries: &[[usize; 2]],
        sigma: f64,
    ) {
        let (count, told, fitted) =
            (group.count, shrinker * &group.squares, &group.squares * estimates);
        let sum = shrinker * (&group.products - &fitted * count);
        let mut outer = group.outer.clone();
        outer.ger(-1.0, &group.products, &fitted, 1.0);
        outer.ger(1.0, &fitted, &(&fitted * count - &group.products), 1.0);
        let residuals = shrinker * outer * shrinker.transpose() / sigma.powi(2);
        let seen = &residuals + &told * covariance * &told * count;
        let other = &told * (0.5 * count) - &seen;
        self.gradient += seen - &told * count;
        self.residuals += residuals;
        for (a, &[i, j]) in entries.iter().enumerate() {
            for (i, j) in [(i, j), (j, i)] {
                self.moves[a].ger(count, &told.column(i), &told.column(j), 1.0);
                self.shifts[a].axpy(sum[j], &told.column(i), 1.0);
                for (b, &[k, l]) in entries[..=a].iter().enumerate() {
                    self.hessian[(a, b)] +=
                        told[(j, k)] * other[(l, i)] + told[(j, l)] * other[(k, i)];
                }
            }
        }
    }
}
