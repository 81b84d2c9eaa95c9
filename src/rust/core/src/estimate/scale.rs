//! The probability of one grade on a scale whose thresholds are symmetric about zero, with its derivatives.
//!
//! ```
//! # use pairblock_core::estimate::scale::*;
//! let middle = Scale { grades: 3, link: Link::Probit }.answer(1.0, 0.0, &[1.959964]);
//! assert!((middle.probability - 0.95).abs() < 1e-6 && middle.slope() == 0.0);
//! ```

use std::f64::consts::{SQRT_2, TAU};

use crate::util::lanes::add_multiple;
use crate::util::symmetric::Symmetric;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Logit,
    Probit,
}

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub grades: usize,
    pub link: Link,
}

/// An end of a grade's interval, less the difference of utilities.
#[derive(Clone, Copy, Default)]
struct End {
    /// Which threshold it moves with, and in which direction; 0 for an end that is fixed.
    threshold: (usize, f64),
    /// The first and second derivatives of the probability by it, over the probability.
    slope: f64,
    bend: f64,
}

pub struct Answer {
    pub probability: f64,
    ends: [End; 2],
}

impl Link {
    /// The probability beyond |x|, the density at x and its derivative.
    #[inline(always)]
    fn at(self, x: f64) -> [f64; 3] {
        match self {
            Self::Logit => {
                let tail = (1.0 + x.abs().exp()).recip();
                let density = tail * (1.0 - tail);
                [tail, density, density * (2.0 * tail - 1.0) * x.signum()]
            }
            Self::Probit => {
                let density = (-0.5 * x * x).exp() / TAU.sqrt();
                [0.5 * libm::erfc(x.abs() / SQRT_2), density, -x * density]
            }
        }
    }
}

impl Scale {
    /// The positive ones. An even number of grades has a threshold at zero too.
    pub fn thresholds(self) -> usize {
        (self.grades - 1) / 2
    }

    #[inline(always)]
    pub fn answer(self, grade: f64, index: f64, thresholds: &[f64]) -> Answer {
        // Each end gives a whole number and a tail, which keeps the digits of a small probability.
        let (mut whole, mut tails, mut ends) = (0.0, 0.0, [End::default(); 2]);
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            let below = grade as usize + side;
            if below == 0 || below == self.grades {
                whole += side as f64;
                continue;
            }
            let twice = 2 * below as isize - self.grades as isize;
            let (at, direction) =
                (twice.unsigned_abs().saturating_sub(1) / 2, twice.signum() as f64);
            let x = thresholds.get(at).map_or(0.0, |own| own * direction) - index;
            let [tail, density, bend] = self.link.at(x);
            whole += sign * f64::from(x > 0.0);
            tails += if x > 0.0 { -sign * tail } else { sign * tail };
            ends[side] =
                End { threshold: (at, direction), slope: sign * density, bend: sign * bend };
        }
        let probability = (whole + tails).max(1e-300);
        Answer {
            probability,
            ends: ends.map(|end| End {
                slope: end.slope / probability,
                bend: end.bend / probability,
                ..end
            }),
        }
    }
}

impl Answer {
    /// That of the probability's logarithm, by the difference of utilities.
    #[inline(always)]
    pub fn slope(&self) -> f64 {
        -self.ends[0].slope - self.ends[1].slope
    }

    /// Minus its second derivative.
    #[inline(always)]
    pub fn curvature(&self) -> f64 {
        self.slope().powi(2) - self.ends[0].bend - self.ends[1].bend
    }

    /// Adds to the score and the curvature. `slopes` holds the derivatives of the difference by the
    /// parameters before the thresholds.
    #[inline(always)]
    pub fn add(&self, slopes: &[f64], score: &mut [f64], curvature: Option<&mut Symmetric<f64>>) {
        let moving = || self.ends.iter().filter(|end| end.threshold.1 != 0.0);
        add_multiple(score, self.slope(), slopes);
        moving()
            .for_each(|end| score[slopes.len() + end.threshold.0] += end.threshold.1 * end.slope);
        let Some(curvature) = curvature else { return };
        curvature.add_square(self.curvature(), slopes);
        for &End { threshold: (at, direction), slope, bend } in moving() {
            let row = curvature.row_mut(slopes.len() + at);
            add_multiple(row, direction * (slope * self.slope() + bend), slopes);
            row[slopes.len() + at] -= bend;
            for other in moving().filter(|other| other.threshold.0 <= at) {
                row[slopes.len() + other.threshold.0] +=
                    direction * slope * other.threshold.1 * other.slope;
            }
        }
    }
}
