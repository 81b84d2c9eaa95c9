//! How coefficients vary between respondents.
//!
//! Each respondent draws independent standard normal sources once. A varying coefficient is its
//! mean plus its loadings times their mixtures of the sources, or for a lognormal one a sign times e
//! to that power. The parameters are the means of all coefficients, and then the loadings. In the
//! space of willingness to pay those are in money, and each is multiplied by minus the price's.
//!
//! ```
//! # use pairblock_core::model::tastes::{Shape, Tastes};
//! let tastes = Tastes::new(3, vec![(0, Shape::Normal), (2, Shape::Lognormal(-1.0))], &[0, 0]).unwrap();
//! let parameters = [1.0, 5.0, 0.0, 2.0, 0.5, 0.25];
//! assert_eq!(tastes.coefficients(&parameters, &[1.0, -2.0]), [3.0, 5.0, -1.0]);
//! ```

use super::prior::sources;
use crate::util::normal::scrambled_normal;
use crate::{limits, Matrix, Result, Rng};

/// A lognormal coefficient's logarithm is held within this, as single precision needs.
pub const LARGEST_LOGARITHM: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Normal,
    /// With its sign.
    Lognormal(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loading {
    pub column: usize,
    /// Sources, each with its weight.
    pub mixture: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tastes {
    /// For each coefficient, its shape if it varies.
    pub shapes: Vec<Option<Shape>>,
    pub loadings: Vec<Loading>,
    pub sources: usize,
    /// In the space of willingness to pay, the column of the price, which is lognormal.
    pub price: Option<usize>,
    /// So many columns are the utility's, and any others a family's own.
    pub utilities: usize,
}

impl Tastes {
    /// A loading for each varying column. Those with the same number in `blocks` are correlated, and
    /// have a lower triangle among them, row by row. Without `blocks` all are independent.
    pub fn new(size: usize, varying: Vec<(usize, Shape)>, blocks: &[usize]) -> Result<Self> {
        let (mut shapes, mut loadings) = (vec![None; size], vec![]);
        limits::VARYING.check(varying.len())?;
        for (own, &(column, shape)) in varying.iter().enumerate() {
            shapes[column] = Some(shape);
            let sources = (0..=own)
                .filter(|&at| blocks.get(at).unwrap_or(&at) == blocks.get(own).unwrap_or(&own));
            loadings.extend(sources.map(|source| Loading { column, mixture: vec![(source, 1.0)] }));
        }
        limits::MIXED_PARAMETERS.check(size + loadings.len())?;
        Ok(Self { shapes, loadings, sources: varying.len(), price: None, utilities: size })
    }

    /// Normal tastes whose correlations are known, with their standard deviations as the loadings.
    pub fn normal(covariance: &Matrix) -> Result<(Self, Vec<f64>)> {
        let (size, root) = (covariance.nrows(), sources(covariance, "taste_sd")?);
        let varying = (0..size).filter(|&k| covariance[(k, k)] > 0.0);
        let mut tastes = Self::new(size, varying.map(|k| (k, Shape::Normal)).collect(), &[])?;
        let mut deviations = vec![];
        for Loading { column, mixture } in &mut tastes.loadings {
            let deviation = covariance[(*column, *column)].sqrt();
            let weights =
                (0..root.ncols()).map(|source| (source, root[(*column, source)] / deviation));
            *mixture = weights.filter(|&(_, weight)| weight != 0.0).collect();
            deviations.push(deviation);
        }
        Ok((Self { sources: root.ncols(), ..tastes }, deviations))
    }

    pub fn size(&self) -> usize {
        self.shapes.len()
    }

    pub fn parameters(&self) -> usize {
        self.size() + self.loadings.len()
    }

    /// The coefficient that a parameter belongs to.
    #[inline(always)]
    pub fn column(&self, parameter: usize) -> usize {
        parameter.checked_sub(self.size()).map_or(parameter, |at| self.loadings[at].column)
    }

    #[inline(always)]
    pub fn is_lognormal(&self, column: usize) -> bool {
        matches!(self.shapes[column], Some(Shape::Lognormal(_)))
    }

    #[inline(always)]
    pub fn varies(&self, column: usize) -> bool {
        self.shapes[column].is_some() || (self.price.is_some() && column < self.utilities)
    }

    /// The coefficients of so many respondents, well spread.
    pub fn sample(&self, parameters: &[f64], count: usize, rng: &mut Rng) -> Vec<Vec<f64>> {
        let seed = rng.bits() as u32;
        let sources = |at: usize| {
            (0..self.sources).map(|k| scrambled_normal(at, k, seed)).collect::<Vec<f64>>()
        };
        (0..count).map(|at| self.coefficients(parameters, &sources(at))).collect()
    }

    /// One respondent's coefficients, given their sources.
    pub fn coefficients(&self, parameters: &[f64], sources: &[f64]) -> Vec<f64> {
        let mut coefficients = parameters[..self.size()].to_vec();
        for (loading, size) in self.loadings.iter().zip(&parameters[self.size()..]) {
            let mixed: f64 = loading.mixture.iter().map(|&(at, weight)| weight * sources[at]).sum();
            coefficients[loading.column] += size * mixed;
        }
        for (coefficient, shape) in coefficients.iter_mut().zip(&self.shapes) {
            if let Some(Shape::Lognormal(sign)) = shape {
                *coefficient = sign * coefficient.min(LARGEST_LOGARITHM).exp();
            }
        }
        if let Some(price) = self.price {
            let scale = -std::mem::replace(&mut coefficients[price], -1.0);
            coefficients[..self.utilities].iter_mut().for_each(|wtp| *wtp *= scale);
        }
        coefficients
    }
}
