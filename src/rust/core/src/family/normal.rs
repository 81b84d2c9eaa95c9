//! Ratings with normal noise, in the natural parameters, in which the log-likelihood is concave.
//!
//! The second index is the precision τ = 1/σ², the family's own parameter. The first is the difference
//! of the utilities, which is τ times the mean rating.

use std::f64::consts::TAU;

use super::{Family, Layout, Moments, Term};

pub struct Normal {
    unit: f64,
    /// ln(2π·unit²) / 2.
    constant: f64,
}

impl Normal {
    /// Ratings may be in any unit, so they are divided by their root mean square.
    pub fn new(outcomes: &[f64]) -> Self {
        let squares = outcomes.iter().map(|outcome| outcome * outcome).sum::<f64>();
        let unit = (squares / outcomes.len() as f64).sqrt();
        Self { unit, constant: 0.5 * TAU.ln() + unit.ln() }
    }
}

impl Family for Normal {
    fn start(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn terms(&self, outcomes: &[f64], add: &mut dyn FnMut(Term)) {
        let rating = outcomes[0] / self.unit;
        add(Term { case: 0, weight: 1.0, statistics: [rating, -0.5 * rating * rating] });
    }

    fn layout(&self, _: u8) -> Layout {
        Layout { utilities: [[1.0, 0.0], [-1.0, 0.0], [0.0; 2]], own: [None, Some((0, 1.0))] }
    }

    fn moments(&self, _: u8, [index, precision]: [f64; 2]) -> Moments<f64, 2> {
        let (mean, variance) = (index / precision, precision.recip());
        let both = -mean * variance;
        Moments {
            cumulant: 0.5 * (index * mean - precision.ln()) + self.constant,
            slopes: [mean, -0.5 * (mean * mean + variance)],
            curvature: [[variance, both], [both, variance * (mean * mean + 0.5 * variance)]],
        }
    }

    fn unit(&self) -> Option<f64> {
        Some(self.unit)
    }
}
