//! Ordered grades, with thresholds that are symmetric about zero. A choice is two grades.
//!
//! The case is the grade. The indices are its upper and its lower threshold, each less the difference
//! of the utilities. The family's own parameters are the positive thresholds.
//!
//! ```
//! # use pairblock_core::family::{cumulative::*, Family};
//! let middle = Cumulative::new(vec![-1.0, 0.0, 1.0], Link::Probit).moments(1, [1.959964, -1.959964]);
//! assert!(((-middle.cumulant).exp() - 0.95).abs() < 1e-6);
//! ```

use std::f64::consts::{SQRT_2, TAU};

use super::{Family, Layout, Moments, Term};

#[derive(Clone, Copy, Debug)]
pub enum Link {
    Logit,
    Probit,
}

impl Link {
    /// The probability beyond |x|, the density at x and its derivative.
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

#[derive(Clone)]
pub struct Cumulative {
    /// Ascending.
    grades: Vec<f64>,
    link: Link,
    is_expected: bool,
}

impl Cumulative {
    pub fn new(grades: Vec<f64>, link: Link) -> Self {
        Self { grades, link, is_expected: false }
    }

    /// For a grade's upper end and its lower, the number of grades below; `None` for an open end.
    fn ends(&self, case: u8) -> [Option<usize>; 2] {
        [1, 0].map(|up| Some(usize::from(case) + up).filter(|&n| 0 < n && n < self.grades.len()))
    }
}

impl Family for Cumulative {
    fn start(&self) -> Vec<f64> {
        (1..=(self.grades.len() - 1) / 2).map(|at| 0.5 * at as f64).collect()
    }

    /// An outcome between two grades, such as half a win, is shared between them.
    fn terms(&self, outcomes: &[f64], add: &mut dyn FnMut(Term)) {
        let mut add =
            |at: usize, weight| add(Term { case: at as u8, weight, statistics: [0.0; 2] });
        let (grades, outcome) = (&self.grades, outcomes[0]);
        let above = grades.partition_point(|&grade| grade < outcome);
        if self.is_expected {
            (0..grades.len()).for_each(|at| add(at, 1.0));
        } else if grades[above] == outcome {
            add(above, 1.0);
        } else {
            let share = (grades[above] - outcome) / (grades[above] - grades[above - 1]);
            add(above - 1, share);
            add(above, 1.0 - share);
        }
    }

    fn layout(&self, case: u8) -> Layout {
        let ends = self.ends(case);
        // An even number of grades has a threshold at zero.
        let threshold = |below: usize| {
            let twice = 2 * below as isize - self.grades.len() as isize;
            (twice != 0).then(|| ((twice.unsigned_abs() - 1) / 2, twice.signum() as f64))
        };
        Layout {
            utilities: [-1.0, 1.0, 0.0].map(|sign| ends.map(|end| end.map_or(0.0, |_| sign))),
            own: ends.map(|end| end.and_then(threshold)),
        }
    }

    fn moments(&self, case: u8, indices: [f64; 2]) -> Moments<f64, 2> {
        let ends = self.ends(case);
        // Each end gives a whole number and a tail, which keeps the digits of a small probability.
        let (mut whole, mut tails) = (f64::from(ends[0].is_none()), 0.0);
        let (mut densities, mut bends) = ([0.0; 2], [0.0; 2]);
        for (s, sign) in [(0, 1.0), (1, -1.0)].into_iter().filter(|end| ends[end.0].is_some()) {
            let [tail, density, bend] = self.link.at(indices[s]);
            whole += sign * f64::from(indices[s] > 0.0);
            tails += if indices[s] > 0.0 { -sign * tail } else { sign * tail };
            (densities[s], bends[s]) = (sign * density, sign * bend);
        }
        let probability = (whole + tails).max(1e-300);
        let slopes = densities.map(|density| -density / probability);
        let entry = |s: usize, t: usize| match self.is_expected {
            true => slopes[s] * slopes[t] * probability,
            false => slopes[s] * slopes[t] - f64::from(s == t) * bends[s] / probability,
        };
        let curvature = [0, 1].map(|s| [0, 1].map(|t| entry(s, t)));
        Moments { cumulant: -probability.ln(), slopes, curvature }
    }

    fn expected(&self) -> Option<Box<dyn Family>> {
        Some(Box::new(Self { is_expected: true, ..self.clone() }))
    }
}
