//! The tabu walk that flips one sign at a time, for the largest determinant. Its caller keeps the
//! signs, and decides when to stop.
//!
//! A step takes the factor by which each flip would multiply the determinant, and costs O(signs).
//!
//! ```
//! # use pairblock_core::{search::sign_tabu::*, Rng};
//! let (mut walk, rng) = (SignTabu::new(2, 5, 1e-4, Ties::First), &mut Rng::new(1));
//! assert!(walk.reaches_peak());
//! assert_eq!(walk.step([0.5, 0.25].into_iter(), rng), Some(0));
//! // Going back is tabu, unless it leads above the peak.
//! assert_eq!(walk.step([2.0, 0.5].into_iter(), rng), Some(1));
//! assert_eq!(walk.step([1.0, 8.0].into_iter(), rng), Some(1));
//! assert!(walk.reaches_peak());
//! ```

use crate::Rng;

/// Gains, or logarithms of determinants, closer than this are equal but for rounding.
pub const ROUNDING: f64 = 1e-9;

/// Which of several best flips is made.
#[derive(Clone, Copy)]
pub enum Ties {
    First,
    Random,
}

pub struct SignTabu {
    /// The logarithm of the determinant. The caller sets it whenever it has the exact one.
    pub height: f64,
    peak: f64,
    steps: usize,
    last_peak: usize,
    free_from: Vec<usize>,
    tenure: usize,
    least_gain: f64,
    ties: Ties,
}

impl SignTabu {
    /// A flip that keeps less of the determinant than `least_gain` is never made, as it would spoil
    /// the caller's inverse.
    pub fn new(signs: usize, tenure: usize, least_gain: f64, ties: Ties) -> Self {
        let (peak, free_from) = (f64::MIN, vec![0; signs]);
        Self { height: 0.0, peak, steps: 0, last_peak: 0, free_from, tenure, least_gain, ties }
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn steps_since_peak(&self) -> usize {
        self.steps - self.last_peak
    }

    /// Whether the walk stands higher than ever, which it then notes.
    pub fn reaches_peak(&mut self) -> bool {
        let is_higher = self.height > self.peak + ROUNDING;
        if is_higher {
            (self.peak, self.last_peak) = (self.height, self.steps);
        }
        is_higher
    }

    /// The sign that the caller must now flip; `None` if no flip is allowed.
    #[inline(always)]
    pub fn step(&mut self, gains: impl Iterator<Item = f64>, rng: &mut Rng) -> Option<usize> {
        let aspiration = (self.peak - self.height + ROUNDING).exp();
        let slack = match self.ties {
            Ties::First => 0.0,
            Ties::Random => ROUNDING,
        };
        let (mut chosen, mut most, mut equals) = (None, self.least_gain, 0);
        for (at, gain) in gains.enumerate() {
            if gain > most - slack && (self.free_from[at] <= self.steps || gain > aspiration) {
                (most, equals) = if gain > most + slack { (gain, 1) } else { (most, equals + 1) };
                if matches!(self.ties, Ties::First) || rng.below(equals) == 0 {
                    chosen = Some((at, gain));
                }
            }
        }
        let (at, gain) = chosen?;
        self.free_from[at] = self.steps + 2 + rng.below(self.tenure);
        (self.height, self.steps) = (self.height + gain.ln(), self.steps + 1);
        Some(at)
    }
}
