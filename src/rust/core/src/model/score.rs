//! The errors of a design under any model, averaged over the prior.
//!
//! It takes a model, a design and the draws, and costs O(N·n² + p³) for each draw; see
//! [`super::question`]. The information is that of one respondent who answers every pair.
//!
//! ```
//! # use pairblock_core::{model::score::Scorer, *};
//! let model = Model::new(&[2], Specification::new(Response::Choice)).unwrap();
//! let design = Design::from_fn(&Class::two_level(1, vec![5]).unwrap(), |_, _| Cell::new(0, 1));
//! // Each pair adds 2² / 4.
//! let score = Scorer::new(&model).score(&design, &Control::new(1)).unwrap();
//! assert!((score.d_error - 1.0 / 5.0).abs() < 1e-12);
//! ```

use nalgebra::DMatrix;

use super::estimability::Estimability;
use super::prior::Draws;
use super::question::{odds, Survey};
use super::taste_score;
use crate::panel::probabilities::mean_probabilities;
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{vectorised, Lanes, Pack};
use crate::util::linear::eigenvalues;
use crate::util::symmetric::{position, Symmetric};
use crate::{Control, Criterion, Design, Model, Result, Rng};

/// The draws of one task. Sums are taken task by task, so the threads do not change them.
const DRAWS_PER_TASK: usize = 256;

/// The figures cover the coefficients that can be estimated, and allow for the others.
#[derive(Clone, Debug)]
pub struct Score {
    pub estimability: Estimability,
    /// The mean of det(V)^(1/p); infinite if a draw makes the information singular.
    pub d_error: f64,
    /// The mean of V, the covariance of the estimates; zero outside the basis.
    pub covariance: DMatrix<f64>,
    pub draws: usize,
    /// Where patterns of answers were sampled, the relative standard error of the D-error.
    pub sampling_error: Option<f64>,
}

impl Score {
    /// Smaller is better; infinite unless every coefficient can be estimated.
    pub fn error(&self, model: &Model, criterion: Criterion) -> Result<f64> {
        let variance = |weights: &Vec<(usize, f64)>| -> f64 {
            let products = weights.iter().flat_map(|a| weights.iter().map(move |b| (a, b)));
            products.map(|(&(i, a), &(j, b))| a * b * self.covariance[(i, j)]).sum()
        };
        let combinations = model.combinations(criterion)?;
        Ok(match criterion {
            _ if !self.estimability.is_complete() || self.d_error.is_infinite() => f64::INFINITY,
            Criterion::D => self.d_error,
            Criterion::E => {
                let scale = self.covariance.amax();
                scale * eigenvalues(&self.covariance / scale).fold(0.0, f64::max)
            }
            Criterion::A | Criterion::Wtp => combinations.iter().map(variance).sum(),
        })
    }
}

#[derive(Clone, Debug)]
pub struct Scorer<'a> {
    pub model: &'a Model,
    pub draws: Draws,
    /// Whether each block has an unknown bias towards one side.
    pub has_side_bias: bool,
}

impl<'a> Scorer<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, draws: model.prior().draws(), has_side_bias: model.has_block_effects() }
    }

    pub fn score(&self, design: &Design, control: &Control) -> Result<Score> {
        self.score_on(design, control, true)
    }

    /// The same on the caller's thread alone, for one that is itself among several.
    pub fn score_alone(&self, design: &Design, control: &Control) -> Result<Score> {
        self.score_on(design, control, false)
    }

    fn score_on(&self, design: &Design, control: &Control, threads: bool) -> Result<Score> {
        if self.model.tastes().is_some() {
            let alone = control.for_subtask();
            let found = taste_score::errors(
                self.model,
                design,
                &self.draws,
                if threads { control } else { &alone },
            )?;
            let taste_score::Errors { estimability, d_error, covariance, draws, sampling_error } =
                found;
            return Ok(Score { estimability, d_error, covariance, draws, sampling_error });
        }
        let estimability = Estimability::of(self.model, design, self.has_side_bias);
        let (d_error, covariance) = match (self.model.rank(), self.draws.count()) {
            (1, 1) => self.average::<f64, 1>(design, &estimability, control, threads),
            (1, _) => self.average::<Pack, 1>(design, &estimability, control, threads),
            (_, 1) => self.average::<f64, 2>(design, &estimability, control, threads),
            (_, _) => self.average::<Pack, 2>(design, &estimability, control, threads),
        };
        control.check()?;
        Ok(Score {
            estimability,
            d_error: if d_error.is_nan() { f64::INFINITY } else { d_error },
            covariance,
            draws: self.draws.count(),
            sampling_error: None,
        })
    }

    fn average<T: Lanes, const R: usize>(
        &self,
        design: &Design,
        Estimability { basis, is_estimable, .. }: &Estimability,
        control: &Control,
        threads: bool,
    ) -> (f64, DMatrix<f64>) {
        let (size, count) = (self.model.parameters(), self.draws.count());
        let survey = Survey::<R>::new(self.model, design, self.has_side_bias);
        let (estimable, nuisance): (Vec<usize>, Vec<usize>) =
            basis.iter().partition(|&&k| is_estimable[k]);
        let task = |task: usize, is_moot: &dyn Fn() -> bool| {
            let (mut error, mut matrix) = (T::splat(0.0), Symmetric::<T>::zeros(size));
            let mut total = matrix.entries().to_vec();
            let draws = task * DRAWS_PER_TASK..count.min((task + 1) * DRAWS_PER_TASK);
            for first in draws.step_by(T::WIDTH).take_while(|_| !is_moot()) {
                let (coefficients, weight) = self.draws.pack::<T>(first);
                vectorised(
                    #[inline(always)]
                    || {
                        survey.write_information(&coefficients, &mut matrix);
                        let lost = if nuisance.is_empty() {
                            T::splat(0.0)
                        } else {
                            matrix.clone().invert(nuisance.iter().copied())
                        };
                        let exponent = (lost - matrix.invert(basis.iter().copied()))
                            * (estimable.len() as f64).recip();
                        error += (exponent.clamped_exp() + exponent * 0.0) * weight;
                        for (total, &entry) in total.iter_mut().zip(matrix.entries()) {
                            *total += entry * weight;
                        }
                    },
                );
            }
            (error.total(), total.into_iter().map(T::total).collect::<Vec<f64>>())
        };
        let tasks = ceil_div(count, DRAWS_PER_TASK);
        let sums = control.batch(tasks, threads, task, |_| false);
        let mut covariance = DMatrix::zeros(size, size);
        for (&i, &j) in basis.iter().flat_map(|i| basis.iter().map(move |j| (i, j))) {
            covariance[(i, j)] = sums.iter().map(|(_, total)| total[position(i, j)]).sum();
        }
        (sums.iter().map(|(error, _)| error).sum(), covariance)
    }

    /// The share of D-efficiency that an unknown side bias in each block would cost, and what could
    /// then be estimated. A few hundred draws are enough, as both errors vary alike.
    pub fn side_bias_cost(
        &self,
        design: &Design,
        control: &Control,
    ) -> Result<(f64, Estimability)> {
        let draws = self.draws.run(DRAWS_PER_TASK, &mut Rng::new(1));
        let score = |has_side_bias| {
            Self { model: self.model, draws: draws.clone(), has_side_bias }.score(design, control)
        };
        let (without, with) = (score(false)?, score(true)?);
        let kept =
            if with.estimability.is_complete() { without.d_error / with.d_error } else { 0.0 };
        Ok((1.0 - kept, with.estimability))
    }

    /// A row for each pair, with the mean probability of each alternative.
    pub fn probabilities(&self, design: &Design) -> DMatrix<f64> {
        if self.model.rank() == 1 {
            self.mean_probabilities::<1>(design)
        } else {
            self.mean_probabilities::<2>(design)
        }
    }

    fn mean_probabilities<const R: usize>(&self, design: &Design) -> DMatrix<f64> {
        let (questions, count) =
            (Survey::<R>::new(self.model, design, false).questions, self.draws.count());
        let mut probabilities = DMatrix::zeros(questions.len(), R + 1);
        if let Some(tastes) = self.model.tastes() {
            let (draws, control) = (self.draws.run(32, &mut Rng::new(1)), Control::new(1));
            for draw in draws.matrix().column_iter() {
                let at = self.model.with_sds(draw.as_slice());
                mean_probabilities(&questions, tastes, &at, &control)
                    .into_iter()
                    .for_each(|own| probabilities += own);
            }
            return probabilities / draws.count() as f64;
        }
        for draw in 0..count {
            let (coefficients, weight) = self.draws.pack::<f64>(draw);
            for (question, mut row) in questions.iter().zip(probabilities.row_iter_mut()) {
                let odds = odds(question, &coefficients);
                let total = (1.0 + odds.iter().sum::<f64>()) / weight;
                row.iter_mut()
                    .zip(odds.into_iter().chain([1.0]))
                    .for_each(|(sum, odds)| *sum += odds / total);
            }
        }
        probabilities
    }
}

/// The D-error alone, on the caller's thread; infinite if some coefficient cannot be estimated.
pub fn d_error(model: &Model, design: &Design) -> f64 {
    let score = Scorer::new(model).score_alone(design, &Control::new(1));
    score.and_then(|score| score.error(model, Criterion::D)).unwrap_or(f64::INFINITY)
}
