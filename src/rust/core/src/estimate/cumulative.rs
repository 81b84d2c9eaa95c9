//! Ordered grades, with thresholds that are symmetric about zero. A choice is two grades.
//!
//! It takes the grades, counted from 0, a link and the coefficients that vary. Those are integrated out
//! on draws around each respondent's likeliest tastes, and the draws are doubled until their error is
//! small. A step costs O(answers·draws·parameters²). The positive thresholds are the last parameters.
//!
//! ```
//! # use pairblock_core::{estimate::{cumulative::*, graded::*, scale::*}, *};
//! let grade = |at: usize| (at, Grade { question: 0, sign: 1, value: f64::from(at > 0) });
//! let grades = Graded::new(&Matrix::identity(1, 1), (0..4).map(grade));
//! let plan = Plan { scale: Scale { grades: 2, link: Link::Logit }, varying: vec![], linked: vec![] };
//! assert!((fit(&grades, &plan, &Control::new(1)).unwrap().fit.parameters[0] - 3_f64.ln()).abs() < 1e-8);
//! ```

use nalgebra::DVector;

use super::graded::{require_estimable, Grade, Graded};
use super::integrator::MOST_ERROR;
use super::loadings::{in_users_units, is_at_zero, is_leading, without_ended_sources};
use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::scale::Scale;
use super::Fit;
use crate::model::tastes::{Shape, Tastes};
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::add_multiple;
use crate::util::linear::dot;
use crate::util::normal::scrambled_normal;
use crate::util::symmetric::Symmetric;
use crate::{limits, Control, Matrix, Result};

/// Each respondent has this many independent sets of draws, whose loading gives the error. The sets
/// come from a pool.
const SETS: usize = 4;
const POOL: usize = 251;
const POINTS_PER_SET: [usize; 2] = [16, 512];

/// A posterior has heavier tails than its curvature suggests.
const WIDENING: f64 = 1.1;

/// A variance of the means above this, in the units of the regressors, is separation.
const UNLIMITED: f64 = 1e6;

const RESPONDENTS_PER_TASK: usize = 32;

pub struct Plan {
    pub scale: Scale,
    pub varying: Vec<usize>,
    /// Those of them that are correlated.
    pub linked: Vec<usize>,
}

pub struct CumulativeFit {
    /// Its probabilities are those of the grades given, in one column, respondent by respondent.
    pub fit: Fit,
    pub respondents: Matrix,
    pub error: f64,
    pub points: usize,
}

struct Integrator<'a> {
    grades: &'a Graded,
    scale: Scale,
    tastes: Tastes,
    /// For each set, its draws in turn; each comes with its mirror image.
    pool: Vec<Vec<Vec<f64>>>,
    /// For each respondent, the centre of their draws and what multiplies them.
    centres: Vec<(DVector<f64>, Matrix)>,
    control: &'a Control,
}

/// For each respondent their score and the means of their sources; and the squared error.
type Rest = (Vec<f64>, f64);

pub fn fit(grades: &Graded, plan: &Plan, control: &Control) -> Result<CumulativeFit> {
    let (size, shown) = (grades.size(), grades.respondents.iter().map(|own| grades.shown(own)));
    require_estimable(&shown.map(|x| &x * x.transpose()).sum())?;
    let mut likelihood =
        Integrator::new(grades, plan.scale, Tastes::new(size, vec![], &[])?, control);
    let start =
        [vec![0.0; size], (1..=plan.scale.thresholds()).map(|at| 0.5 * at as f64).collect()]
            .concat();
    let aim = Aim::exactly(start.len(), 1e-14);
    let mut top = maximise(&mut |at: &[f64], _| likelihood.evaluate(at, true), start, &aim)?;
    let parts = top.covariance.view((0, 0), (size, size)).symmetric_eigen();
    let open: Vec<usize> = (0..size).filter(|&k| parts.eigenvalues[k] > UNLIMITED).collect();
    let directions =
        parts.eigenvectors.select_columns(&open).map(|x| if x.abs() > 0.01 { x } else { 0.0 });
    if !plan.varying.is_empty() {
        limits::MIXED_ANSWERS.check(grades.respondents.iter().map(Vec::len).sum())?;
        let varying = plan.varying.iter().map(|&k| (k, Shape::Normal)).collect();
        likelihood =
            Integrator::new(grades, plan.scale, Tastes::new(size, varying, &plan.linked)?, control);
        let held: Vec<usize> = directions.column_iter().map(|own| own.iamax()).collect();
        top = likelihood.climb(&top.at, &held)?;
    }
    let (tastes, all, (rows, variance)) = (&likelihood.tastes, top.at.len(), &top.evaluation.rest);
    let rows: Vec<&[f64]> = rows.chunks_exact(all + tastes.sources).collect();
    let own: Vec<Vec<f64>> =
        rows.iter().map(|row| tastes.coefficients(&top.at, &row[all..])).collect();
    let fit = Fit {
        probabilities: likelihood.probabilities(&top.at),
        scores: Matrix::from_fn(rows.len(), all, |row, k| rows[row][k]),
        log_likelihood: top.evaluation.value,
        has_converged: top.has_converged,
        separated: directions.map_with_location(|k, _, x| x * grades.units[k]),
        covariance: top.covariance,
        parameters: top.at,
    };
    Ok(CumulativeFit {
        fit: in_users_units(fit, tastes, &grades.units),
        respondents: Matrix::from_fn(own.len(), size, |row, k| own[row][k] * grades.units[k]),
        error: variance.sqrt(),
        points: SETS * likelihood.pool[0].len(),
    })
}

impl<'a> Integrator<'a> {
    fn new(grades: &'a Graded, scale: Scale, tastes: Tastes, control: &'a Control) -> Self {
        let prior =
            (DVector::zeros(tastes.sources), Matrix::identity(tastes.sources, tastes.sources));
        let centres = vec![prior; grades.respondents.len()];
        Self { grades, scale, tastes, pool: vec![vec![vec![]]], centres, control }
    }

    fn climb(&mut self, plain: &[f64], held: &[usize]) -> Result<Maximum<Rest>> {
        let (size, all) = (self.tastes.size(), self.tastes.parameters());
        let loadings = (size..all).map(|k| 0.5 * f64::from(is_leading(&self.tastes, k)));
        let mut at: Vec<f64> = plain.iter().map(|x| 1.2 * x).collect();
        at.splice(size..size, loadings);
        let (mut points, mut aim) = (POINTS_PER_SET[0], Aim::exactly(at.len(), 1e-4).holding(held));
        self.draw(points);
        // The draws stay put during a climb, which keeps it smooth, and so the first ones are short.
        for _ in 0..4 {
            self.follow(&at);
            let rough =
                Aim { is_final: false, most_steps: 2, ..Aim::exactly(at.len(), 0.3).holding(held) };
            at = maximise(&mut |at: &[f64], is_exact| self.evaluate(at, is_exact), at, &rough)?.at;
        }
        loop {
            self.follow(&at);
            let top = maximise(&mut |at: &[f64], _| self.evaluate(at, true), at, &aim)?;
            at = top.at.clone();
            let excess = top.evaluation.rest.1.sqrt() / MOST_ERROR;
            if top.has_converged && excess > 1.0 && points < POINTS_PER_SET[1] {
                points =
                    (points * (excess.ceil() as usize).next_power_of_two()).min(POINTS_PER_SET[1]);
                self.draw(points);
                continue;
            }
            let has_ended = |&&k: &&usize| k < all && is_at_zero(&self.tastes, &top, k);
            if aim.free.iter().filter(has_ended).map(|&k| at[k] = 0.0).count() == 0 {
                return Ok(top);
            }
            let unused = without_ended_sources(&self.tastes, &mut at);
            aim.free = (0..at.len()).filter(|k| !held.contains(k) && !unused.contains(k)).collect();
        }
    }

    fn draw(&mut self, points: usize) {
        let point = |at: usize, set: usize| {
            let sign = if at % 2 == 0 { 1.0 } else { -1.0 };
            (0..self.tastes.sources)
                .map(|k| sign * scrambled_normal(at / 2, k, set as u32 + 1))
                .collect()
        };
        self.pool = (0..POOL).map(|set| (0..points).map(|at| point(at, set)).collect()).collect();
    }

    /// For each answer, its difference of utilities at the means, and a column with what each source adds.
    fn indices(&self, answers: &[Grade], at: &[f64]) -> (Matrix, DVector<f64>, Matrix) {
        let (x, size) = (self.grades.shown(answers), self.tastes.size());
        let mut loadings = Matrix::zeros(self.tastes.sources, answers.len());
        for (loading, &value) in self.tastes.loadings.iter().zip(&at[size..]) {
            let mut row = loadings.row_mut(loading.mixture[0].0);
            row += x.row(loading.column) * value;
        }
        let centres = x.tr_mul(&DVector::from_column_slice(&at[..size]));
        (x, centres, loadings)
    }

    /// Moves each respondent's draws to their posterior, whose logarithm is concave.
    fn follow(&mut self, at: &[f64]) {
        let (count, thresholds) = (self.tastes.sources, &at[self.tastes.parameters()..]);
        for (respondent, answers) in self.grades.respondents.iter().enumerate() {
            let (_, centres, loadings) = self.indices(answers, at);
            let (mut mode, mut root) = (DVector::zeros(count), Matrix::identity(count, count));
            for _ in 0..6 {
                let (mut gradient, mut curvature) = (-&mode, Matrix::identity(count, count));
                for (j, (answer, own)) in answers.iter().zip(loadings.column_iter()).enumerate() {
                    let found =
                        self.scale.answer(answer.value, centres[j] + own.dot(&mode), thresholds);
                    gradient.axpy(found.slope(), &own, 1.0);
                    curvature.ger(found.curvature().max(0.0), &own, &own, 1.0);
                }
                let Some(factor) = curvature.cholesky() else { break };
                let step = factor.solve(&gradient);
                mode += &step / step.amax().max(1.0);
                root = factor.l().transpose().try_inverse().unwrap_or(root);
            }
            self.centres[respondent] = (mode, root * WIDENING);
        }
    }

    /// Without `is_exact` the curvature is the sum of the squares of the respondents' scores.
    fn evaluate(&self, at: &[f64], is_exact: bool) -> Result<Evaluation<Rest>> {
        let (count, all) = (self.grades.respondents.len(), at.len());
        let task = |task: usize, _: &dyn Fn() -> bool| {
            let (mut sums, mut curvature, mut rows) = ([0.0; 2], Symmetric::zeros(all), vec![]);
            for respondent in
                task * RESPONDENTS_PER_TASK..count.min((task + 1) * RESPONDENTS_PER_TASK)
            {
                let (own, row) =
                    self.of_respondent(respondent, at, is_exact.then_some(&mut curvature));
                let weight = self.grades.weights[respondent];
                curvature.add_square(weight, &row[..all]);
                add_multiple(&mut sums, weight, &[own[0], weight * own[1]]);
                rows.extend(row);
            }
            (sums, curvature, rows)
        };
        let parts =
            self.control.batch(ceil_div(count, RESPONDENTS_PER_TASK), true, task, |_| false);
        self.control.check()?;
        let [value, variance] = [0, 1].map(|k| parts.iter().map(|part| part.0[k]).sum::<f64>());
        let curvature =
            Matrix::from_fn(all, all, |i, j| parts.iter().map(|part| part.1.at(i, j)).sum());
        let rows: Vec<f64> = parts.into_iter().flat_map(|part| part.2).collect();
        let mut gradient = DVector::zeros(all);
        for (row, &weight) in rows.chunks_exact(all + self.tastes.sources).zip(&self.grades.weights)
        {
            add_multiple(gradient.as_mut_slice(), weight, row);
        }
        Ok(Evaluation {
            value,
            noise: 1e-12 * value.abs(),
            gradient,
            curvature,
            is_exact,
            rest: (rows, variance),
        })
    }

    /// The log-likelihood with its squared error, and the score with the means of the sources. The
    /// curvature gains all but the square of that score (Louis 1982).
    fn of_respondent(
        &self,
        respondent: usize,
        at: &[f64],
        curvature: Option<&mut Symmetric<f64>>,
    ) -> ([f64; 2], Vec<f64>) {
        let (answers, (centre, root)) =
            (&self.grades.respondents[respondent], &self.centres[respondent]);
        let (size, first, all) = (self.tastes.size(), self.tastes.parameters(), at.len());
        let (x, centres, loadings) = self.indices(answers, at);
        let sets = SETS.min(self.pool.len());
        let (mut totals, mut row) = (vec![0.0; sets], vec![0.0; all + centre.len()]);
        let (mut second, mut here) = (Symmetric::<f64>::zeros(all), Symmetric::<f64>::zeros(all));
        let (mut score, mut slopes, mut sources, mut top) =
            (vec![0.0; all], vec![0.0; first], centre.clone(), None);
        for (set, total) in totals.iter_mut().enumerate() {
            for point in &self.pool[(SETS * respondent + set) % self.pool.len()] {
                sources.copy_from(centre);
                point
                    .iter()
                    .zip(root.column_iter())
                    .for_each(|(&own, column)| sources.axpy(own, &column, 1.0));
                let mut log_weight = 0.5 * (dot(point, point) - sources.norm_squared());
                score.fill(0.0);
                here.clear();
                for (j, answer) in answers.iter().enumerate() {
                    let index = centres[j] + loadings.column(j).dot(&sources);
                    let found = self.scale.answer(answer.value, index, &at[first..]);
                    slopes[..size].copy_from_slice(x.column(j).as_slice());
                    for (slope, loading) in slopes[size..].iter_mut().zip(&self.tastes.loadings) {
                        *slope = x[(loading.column, j)] * sources[loading.mixture[0].0];
                    }
                    log_weight += found.probability.ln();
                    found.add(&slopes, &mut score, curvature.is_some().then_some(&mut here));
                }
                let weight = (log_weight - *top.get_or_insert(log_weight)).exp();
                *total += weight;
                add_multiple(&mut row[..all], weight, &score);
                add_multiple(&mut row[all..], weight, sources.as_slice());
                if curvature.is_some() {
                    here.add_square(-1.0, &score);
                    (0..all).for_each(|k| add_multiple(second.row_mut(k), weight, here.row_mut(k)));
                }
            }
        }
        let total: f64 = totals.iter().sum();
        row.iter_mut().for_each(|entry| *entry /= total);
        if let Some(curvature) = curvature {
            (0..all).for_each(|k| {
                add_multiple(
                    curvature.row_mut(k),
                    self.grades.weights[respondent] / total,
                    second.row_mut(k),
                )
            });
        }
        let mean = total / (sets * self.pool[0].len()) as f64;
        let value = top.unwrap_or(0.0) + mean.ln() + root.diagonal().map(f64::ln).sum();
        let loading: f64 = totals.iter().map(|own| (own * sets as f64 / total - 1.0).powi(2)).sum();
        ([value, loading / (SETS * (SETS - 1)) as f64], row)
    }

    /// Among all respondents an answer's index is normal, so one dimension is enough.
    fn probabilities(&self, at: &[f64]) -> Matrix {
        let steps: Vec<f64> = (-24..=24).map(|step| f64::from(step) / 4.0).collect();
        let (steps, thresholds) = (
            if self.tastes.sources > 0 { &steps[..] } else { &[0.0] },
            &at[self.tastes.parameters()..],
        );
        let weights: Vec<f64> = steps.iter().map(|step| (-0.5 * step * step).exp()).collect();
        let mut probabilities = vec![];
        for answers in &self.grades.respondents {
            let (_, centres, loadings) = self.indices(answers, at);
            probabilities.extend(answers.iter().enumerate().map(|(j, answer)| {
                let deviation = loadings.column(j).norm();
                let probability = |step: &f64| {
                    self.scale
                        .answer(answer.value, centres[j] + step * deviation, thresholds)
                        .probability
                };
                steps
                    .iter()
                    .zip(&weights)
                    .map(|(step, weight)| weight * probability(step))
                    .sum::<f64>()
                    / weights.iter().sum::<f64>()
            }));
        }
        Matrix::from_vec(probabilities.len(), 1, probabilities)
    }
}
