//! The linear mixed model of ratings, by restricted maximum likelihood (REML).
//!
//! It takes the ratings and the coefficients that vary. Raters who saw the same questions are summed
//! once, and a step of Newton's method then costs O(p³ + loadings·p²) for each such group, with exact
//! derivatives. The means are profiled out. The loadings are in units of σ, whose logarithm is last.
//!
//! ```
//! # use pairblock_core::{estimate::{graded::*, raters::*}, *};
//! // Three raters with means of 1, 3 and 5 each rate one pair twice, a draw off either way.
//! let grade = |at: usize| (at / 2, Grade { question: 0, sign: 1, value: (at / 2 * 2 + at % 2 * 2) as f64 });
//! let ratings = Graded::new(&Matrix::identity(1, 1), (0..6).map(grade));
//! let plan = Plan { varying: vec![0], linked: vec![], has_own_bias: false, is_restricted: true };
//! let found = fit(&ratings, &plan, &Control::new(1)).unwrap().fit.parameters;
//! assert!((found[0] - 3.0).abs() < 1e-6 && (found[1].powi(2) * 2.0 - 3.0).abs() < 1e-4);
//! ```

use std::collections::HashMap;
use std::f64::consts::TAU;

use nalgebra::DVector;

use super::graded::{require_estimable, Grade, Graded};
use super::loadings::{in_users_units, is_leading, without_ended_sources};
use super::newton::{maximise, Aim, Evaluation};
use super::Fit;
use crate::model::tastes::{Loading, Shape, Tastes};
use crate::util::linear::dot;
use crate::{Control, ErrorKind, Matrix, Result};

/// Newton's method takes a loading whose top is at zero far below this.
const ENDED: f64 = 1e-4;

pub struct Plan {
    pub varying: Vec<usize>,
    /// Those of them that are correlated.
    pub linked: Vec<usize>,
    /// Whether each rater's side bias is a fixed effect.
    pub has_own_bias: bool,
    /// If not, it is the plain likelihood, which compares fits with different means.
    pub is_restricted: bool,
}

pub struct RaterFit {
    pub fit: Fit,
    /// A row for each rater, with their own coefficients.
    pub respondents: Matrix,
    /// For each loading and σ, the derivative of the means' covariance.
    pub slopes: Vec<Matrix>,
}

/// Raters who saw the same: X'X, and their sums of X'y, of its square and of y'y.
struct Group {
    count: f64,
    squares: Matrix,
    products: DVector<f64>,
    outer: Matrix,
    total: f64,
}

struct Integrator<'a> {
    plan: &'a Plan,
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

pub fn fit(ratings: &Graded, plan: &Plan, control: &Control) -> Result<RaterFit> {
    let (size, varying) = (ratings.size(), plan.varying.iter().map(|&k| (k, Shape::Normal)));
    let tastes = Tastes::new(size, varying.collect(), &plan.linked)?;
    let (groups, places) = grouped(ratings, plan.has_own_bias);
    require_estimable(&groups.iter().map(|group| &group.squares * group.count).sum())?;
    let over_raters = |of_size: &dyn Fn(f64) -> f64| -> f64 {
        ratings
            .respondents
            .iter()
            .zip(&ratings.weights)
            .map(|(own, weight)| weight * of_size(own.len() as f64))
            .sum()
    };
    let lost = f64::from(plan.has_own_bias);
    let freedom = over_raters(&|n| n - lost) - f64::from(plan.is_restricted) * size as f64;
    let total: f64 = groups.iter().map(|group| group.total).sum();
    ErrorKind::Inestimable.unless(freedom >= 1.0 && total > 0.0, || {
        "There are too few ratings, or too like, to estimate their error.".into()
    })?;
    let likelihood = Integrator { plan, tastes, groups, freedom };
    let (tastes, last) = (&likelihood.tastes, likelihood.tastes.parameters());
    let mut at: Vec<f64> = (0..last).map(|k| 0.5 * f64::from(is_leading(tastes, k))).collect();
    // Ratings may be in any unit, so σ is counted from their own loading.
    let unit = (0.5 * total / freedom).sqrt();
    at.push(0.0);
    let mut objective = |at: &[f64], _| control.check().map(|()| likelihood.evaluate(at, unit));
    let mut aim = Aim { free: (size..=last).collect(), ..Aim::exactly(0, 1e-11) };
    let top = loop {
        let top = maximise(&mut objective, at, &aim)?;
        at = top.at.clone();
        let has_ended = |&&k: &&usize| k < last && is_leading(tastes, k) && top.at[k].abs() < ENDED;
        if aim.free.iter().filter(has_ended).map(|&k| at[k] = 0.0).count() == 0 {
            break top;
        }
        let unused = without_ended_sources(tastes, &mut at);
        aim.free = (size..=last).filter(|k| !unused.contains(k)).collect();
    };
    let (means, sigma) = (&top.evaluation.rest, unit * at[last].exp());
    let (scores, respondents) = likelihood.of_raters(ratings, &places, &at, means, sigma);
    let mut covariance = top.covariance;
    covariance.view_mut((0, 0), (size, size)).copy_from(&(&means.covariance * sigma.powi(2)));
    at[..size].copy_from_slice(means.estimates.as_slice());
    at[last] = sigma.ln();
    let for_own_bias = 0.5 * lost * f64::from(plan.is_restricted) * over_raters(&f64::ln);
    let for_units =
        f64::from(plan.is_restricted) * ratings.units.iter().map(|x| x.ln()).sum::<f64>();
    let fit = Fit {
        parameters: at,
        covariance,
        log_likelihood: top.evaluation.value - for_own_bias + for_units,
        has_converged: top.has_converged,
        scores,
        probabilities: Matrix::zeros(0, 0),
        separated: Matrix::zeros(size, 0),
    };
    let in_units = |slope: &Matrix| {
        slope.map_with_location(|i, j, x| x * sigma.powi(2) * ratings.units[i] * ratings.units[j])
    };
    let (before, fit) = (fit.parameters.clone(), in_users_units(fit, tastes, &ratings.units));
    // A loading that is held at zero has no error, so its slope does not count.
    let per_unit = |k: usize| if before[k] == 0.0 { 0.0 } else { before[k] / fit.parameters[k] };
    let slopes = means.slopes.iter().zip(size..).map(|(slope, k)| in_units(slope) * per_unit(k));
    let slopes = slopes.chain([in_units(&means.covariance) * 2.0]).collect();
    Ok(RaterFit { fit, respondents, slopes })
}

/// A rater's regressors, a column for each answer, and their ratings, less any side bias of their own.
fn own_data(ratings: &Graded, answers: &[Grade], has_own_bias: bool) -> (Matrix, DVector<f64>) {
    let mut x = ratings.shown(answers);
    let mut y = DVector::from_iterator(answers.len(), answers.iter().map(|answer| answer.value));
    if has_own_bias {
        for mut row in x.row_iter_mut() {
            // A regressor that is constant must leave exactly nothing.
            row.add_scalar_mut(-row[0]);
            row.add_scalar_mut(-row.mean());
        }
        y.add_scalar_mut(-y.mean());
    }
    (x, y)
}

/// The groups, and each rater's.
fn grouped(ratings: &Graded, has_own_bias: bool) -> (Vec<Group>, Vec<usize>) {
    let (size, mut groups, mut known) = (ratings.size(), Vec::new(), HashMap::new());
    let place = |(answers, &weight): (&Vec<Grade>, &f64)| {
        let (x, y) = own_data(ratings, answers, has_own_bias);
        let seen: Vec<(usize, i8)> = answers.iter().map(|own| (own.question, own.sign)).collect();
        let at = *known.entry(seen).or_insert_with(|| {
            let (products, outer) = (DVector::zeros(size), Matrix::zeros(size, size));
            groups.push(Group {
                count: 0.0,
                squares: &x * x.transpose(),
                products,
                outer,
                total: 0.0,
            });
            groups.len() - 1
        });
        let (group, products) = (&mut groups[at], x * &y);
        group.outer.ger(weight, &products, &products, 1.0);
        group.products += products * weight;
        (group.count, group.total) =
            (group.count + weight, group.total + weight * y.norm_squared());
        at
    };
    let places = ratings.respondents.iter().zip(&ratings.weights).map(place).collect();
    (groups, places)
}

impl Integrator<'_> {
    /// For each loading, its coefficient and that of its source: an entry of the tastes' covariance.
    fn entries(&self) -> Vec<[usize; 2]> {
        let entry = |loading: &Loading| [loading.column, self.plan.varying[loading.mixture[0].0]];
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
            (unit * at[at.len() - 1].exp(), f64::from(self.plan.is_restricted));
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
        Evaluation { value, noise: 1e-12 * value.abs(), gradient, curvature, is_exact: true, rest }
    }

    /// Each rater's score, centred, and their own coefficients in the regressors' units.
    fn of_raters(
        &self,
        ratings: &Graded,
        places: &[usize],
        at: &[f64],
        means: &Means,
        sigma: f64,
    ) -> (Matrix, Matrix) {
        let (size, root, precision) = (self.tastes.size(), self.root(at), sigma.powi(-2));
        let of_group = |group: &Group| {
            let posterior = Self::posterior(&root, group).0;
            let expected = (&group.squares - &group.squares * &posterior * &group.squares) * &root;
            (posterior, expected)
        };
        let shared: Vec<(Matrix, Matrix)> = self.groups.iter().map(of_group).collect();
        let (mut scores, mut own) =
            (Matrix::zeros(places.len(), at.len()), Matrix::zeros(places.len(), size));
        for (rater, answers) in ratings.respondents.iter().enumerate() {
            let ((x, y), (posterior, expected)) =
                (own_data(ratings, answers, self.plan.has_own_bias), &shared[places[rater]]);
            let residuals = y - x.tr_mul(&means.estimates);
            let products = x * &residuals;
            let deviation = posterior * &products;
            let left = &products - &self.groups[places[rater]].squares * &deviation;
            let sources = root.tr_mul(&left);
            for k in 0..size {
                scores[(rater, k)] = precision * left[k];
                own[(rater, k)] = (means.estimates[k] + deviation[k]) * ratings.units[k];
            }
            for (a, loading) in self.tastes.loadings.iter().enumerate() {
                let (k, source) = (loading.column, loading.mixture[0].0);
                scores[(rater, size + a)] =
                    precision * left[k] * sources[source] - expected[(k, source)];
            }
            let squares = residuals.norm_squared() - products.dot(&deviation);
            scores[(rater, at.len() - 1)] = precision * squares - answers.len() as f64;
        }
        for mut column in scores.column_iter_mut() {
            column.add_scalar_mut(-dot(column.as_slice(), &ratings.weights) / places.len() as f64);
        }
        (scores, own)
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
