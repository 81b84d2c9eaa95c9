//! What is believed about the coefficients, as the draws over which errors are averaged.

use nalgebra::{DMatrix, DVector};

use crate::util::lanes::Lanes;
use crate::util::normal::spread_normal;
use crate::{limits, ErrorKind, Result, Rng};

/// The points on which a normal prior is scored. The error of the average is then about 0.1%.
/// Large models get a quarter of them, as their errors vary less from draw to draw.
const NORMAL_POINTS: usize = 4096;
const LARGE_MODEL: usize = 50;

#[derive(Clone, Debug, PartialEq)]
pub enum Prior {
    Fixed(Vec<f64>),
    /// The mean, and a column for each independent source of uncertainty.
    Normal(Vec<f64>, DMatrix<f64>),
    /// A column for each draw.
    Sample(DMatrix<f64>),
}

impl Prior {
    pub fn normal(mean: Vec<f64>, covariance: &DMatrix<f64>) -> Result<Self> {
        ErrorKind::Argument.unless(covariance.nrows() == mean.len(), || no_covariance("sd"))?;
        if covariance.iter().all(|&entry| entry == 0.0) {
            return Ok(Self::Fixed(mean));
        }
        limits::UNCERTAIN_PARAMETERS.check(mean.len())?;
        Ok(Self::Normal(mean, sources(covariance, "sd")?))
    }

    /// `draws` has a row for each draw. They are put in a fixed random order, so that any run of
    /// them stands for all, even if they came sorted or from a Markov chain.
    pub fn sample(draws: &DMatrix<f64>) -> Result<Self> {
        ErrorKind::Argument.unless(draws.nrows() > 0, || "`draws` has no rows.".into())?;
        limits::DRAWS.check(draws.nrows())?;
        limits::UNCERTAIN_PARAMETERS.check(draws.ncols())?;
        Ok(Self::Sample(draws.select_rows(&Rng::new(1).permutation(draws.nrows())).transpose()))
    }

    pub fn mean(&self) -> Vec<f64> {
        match self {
            Self::Fixed(mean) | Self::Normal(mean, _) => mean.clone(),
            Self::Sample(draws) => draws.column_mean().data.into(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Fixed(mean) if mean.iter().all(|&entry| entry == 0.0))
    }

    pub fn draws(&self) -> Draws {
        Draws(match self {
            Self::Fixed(mean) => DMatrix::from_column_slice(mean.len(), 1, mean),
            Self::Sample(draws) => draws.clone(),
            Self::Normal(mean, sources) => {
                let count =
                    if mean.len() > LARGE_MODEL { NORMAL_POINTS / 4 } else { NORMAL_POINTS };
                let points = DMatrix::from_fn(sources.ncols(), count, |k, at| spread_normal(at, k));
                (sources * points).map_with_location(|k, _, deviation| mean[k] + deviation)
            }
        })
    }
}

fn no_covariance(argument: &str) -> String {
    format!("`{argument}` is no covariance matrix: it must be symmetric and give no combination of coefficients a negative variance.")
}

/// A Cholesky factor that tolerates zero variances, and takes the units of each as they come.
pub(super) fn sources(covariance: &DMatrix<f64>, argument: &str) -> Result<DMatrix<f64>> {
    ErrorKind::Argument.unless(covariance.is_square(), || no_covariance(argument))?;
    let (size, mut rest, mut sources) = (covariance.nrows(), covariance.clone(), Vec::new());
    for k in 0..size {
        if rest[(k, k)] > 1e-10 * covariance[(k, k)].abs() {
            let source: DVector<f64> = rest.column(k) / rest[(k, k)].sqrt();
            rest -= &source * source.transpose();
            sources.push(source);
        }
    }
    let is_spent = |i: usize, j: usize| {
        rest[(i, j)].abs() <= 1e-5 * (covariance[(i, i)] * covariance[(j, j)]).sqrt()
    };
    let are_spent = (0..size * size).all(|at| is_spent(at / size, at % size));
    ErrorKind::Argument.unless(are_spent, || no_covariance(argument))?;
    Ok(DMatrix::from_fn(size, sources.len(), |k, at| sources[at][k]))
}

/// Equally likely vectors of coefficients, a column for each.
#[derive(Clone, Debug)]
pub struct Draws(DMatrix<f64>);

impl Draws {
    pub fn count(&self) -> usize {
        self.0.ncols()
    }

    /// The coefficients of the draws from `first` on, as many as `T` holds, and their weights in an
    /// average. Past the last draw the weights are zero.
    pub fn pack<T: Lanes>(&self, first: usize) -> (Vec<T>, T) {
        let count = self.count();
        let coefficient =
            |row: usize| T::from_lanes(|at| self.0[(row, (first + at).min(count - 1))]);
        let weights = T::from_lanes(|at| f64::from(first + at < count) / count as f64);
        ((0..self.0.nrows()).map(coefficient).collect(), weights)
    }

    pub fn matrix(&self) -> &DMatrix<f64> {
        &self.0
    }

    /// A random run of draws. For a power of two it is as well spread as the whole.
    pub fn run(&self, count: usize, rng: &mut Rng) -> Self {
        let count = count.min(self.count());
        Self(self.0.columns(rng.below(self.count() / count) * count, count).into())
    }
}
