//! The error of a weighting of pairs, and its tangent there. The error is convex in the information M
//! and halves when M doubles. So if it is e, with slope -Y, no design has an error below e² / Σ tr(Y·I),
//! where the sum runs over the information I of its pairs.

use crate::model::terms::Entry;
use crate::{Criterion, Matrix};

/// E has no slope where eigenvalues meet, so a power mean of the variances stands in for it: 2⁵.
const SQUARINGS: u32 = 5;

pub struct Error {
    criterion: Criterion,
    /// A column for each combination of coefficients whose variance counts.
    combinations: Matrix,
    is_centred: bool,
}

pub struct Tangent {
    pub error: f64,
    /// Y for each draw, divided by their number.
    pub slopes: Vec<Matrix>,
    /// What Σ tr(Y·I) is divided by to bound a design's value.
    pub divisor: f64,
}

impl Tangent {
    /// tr(Y·I) for an information that is the same under all draws.
    pub fn gain_of(&self, information: &Matrix) -> f64 {
        self.slopes.iter().map(|slope| slope.dot(information)).sum()
    }
}

impl Error {
    pub fn new(
        criterion: Criterion,
        combinations: &[Vec<Entry>],
        columns: &[usize],
        is_centred: bool,
    ) -> Self {
        let own: Vec<&Vec<Entry>> =
            combinations.iter().filter(|weights| columns.contains(&weights[0].0)).collect();
        let weight = |i: usize, j: usize| {
            own[j].iter().filter(|entry| entry.0 == columns[i]).map(|entry| entry.1).sum()
        };
        Self {
            criterion,
            combinations: Matrix::from_fn(columns.len(), own.len(), weight),
            is_centred,
        }
    }

    /// The work for one draw.
    pub fn work(criterion: Criterion, size: usize) -> f64 {
        let products = match criterion {
            Criterion::D => 0.0,
            Criterion::E => f64::from(SQUARINGS + 1),
            _ => 2.0,
        };
        let size = size as f64;
        400.0 + size * size * (12.0 + 3.0 * products) + size.powi(3) * (0.6 + 0.1 * products)
    }

    /// A pair's gain falls as a power of its weight, and a longer step than one over that would overshoot.
    pub fn safe_step(&self) -> f64 {
        match self.criterion {
            Criterion::D => 1.0,
            Criterion::E => f64::from(1 << SQUARINGS).recip(),
            _ => 0.5,
        }
    }

    /// From the information under each draw; `None` if one is singular.
    pub fn tangent(&self, informations: impl ExactSizeIterator<Item = Matrix>) -> Option<Tangent> {
        let (share, size) = ((informations.len() as f64).recip(), self.combinations.nrows());
        let (mut error, mut slopes, mut trace) = (0.0, Vec::new(), 0.0);
        for mut information in informations {
            // The differences less their mean are this matrix times the regressors with their marker.
            let centring = self.is_centred.then(|| {
                Matrix::from_fn(size, size + 1, |i, j| {
                    if j == size {
                        -information[(i, j)]
                    } else {
                        f64::from(i == j)
                    }
                })
            });
            if let Some(centring) = &centring {
                information = centring * information * centring.transpose();
            }
            let (own, slope) = self.of_one(information)?;
            (error, trace) = (error + share * own, trace + share * slope.trace());
            slopes.push(
                share
                    * centring.map_or_else(
                        || slope.clone(),
                        |centring| centring.transpose() * &slope * centring,
                    ),
            );
        }
        // For any Y, the least eigenvalue of M is at most tr(YM) / tr(Y).
        let divisor = if self.criterion == Criterion::E { trace } else { error * error };
        error.is_finite().then_some(Tangent { error, slopes, divisor })
    }

    fn of_one(&self, information: Matrix) -> Option<(f64, Matrix)> {
        let (size, factor) = (information.nrows() as f64, information.cholesky()?);
        let covariance = factor.inverse();
        Some(match self.criterion {
            Criterion::D => {
                let error = (-2.0 * factor.l_dirty().diagonal().map(f64::ln).mean()).exp();
                (error, covariance * (error / size))
            }
            Criterion::E => {
                let scale = covariance.trace();
                let power = (0..SQUARINGS).fold(&covariance / scale, |power, _| &power * &power);
                let error = scale * power.trace().powf(f64::from(1 << SQUARINGS).recip());
                (error, (error / power.trace()) * power * covariance)
            }
            _ => {
                let solved = covariance * &self.combinations;
                (solved.dot(&self.combinations), &solved * solved.transpose())
            }
        })
    }
}
