//! The logit among R + 1 alternatives. The indices are the utilities less that of the last, and an
//! outcome is the alternative's share of the win. In a dual response that is not taken, the third wins,
//! and so does one of the two against the other.

use super::{Family, Layout, Moments, Term};
use crate::model::logit::Choice;

/// The case of a question of two among questions of three.
pub const WITHOUT_THIRD: u8 = 1;

/// Its second index, which leaves no probability and is still a number.
pub const NOT_ON_OFFER: f64 = -1000.0;

pub struct Logit<const R: usize>;

impl<const R: usize> Family for Logit<R> {
    fn rank(&self) -> usize {
        R
    }

    fn terms(&self, outcomes: &[f64], add: &mut dyn FnMut(Term)) {
        if matches!(outcomes, [a, b, third] if *third == 1.0 && a + b == 1.0) {
            add(Term { case: 0, weight: 1.0, statistics: [0.0; 2] });
            return self.terms(&outcomes[..2], add);
        }
        let case = if outcomes.len() > R { 0 } else { WITHOUT_THIRD };
        let second = if outcomes.len() == 3 { outcomes[1] } else { 0.0 };
        add(Term { case, weight: 1.0, statistics: [outcomes[0], second] });
    }

    fn layout(&self, case: u8) -> Layout {
        let of_two = [[1.0, 0.0], [-1.0, 0.0], [0.0; 2]];
        let of_three = [[1.0, 0.0], [0.0, 1.0], [-1.0; 2]];
        Layout { utilities: if R == 2 && case == 0 { of_three } else { of_two }, own: [None; 2] }
    }

    fn moments(&self, case: u8, indices: [f64; 2]) -> Moments<f64, 2> {
        let indices = if case == 0 { indices } else { [indices[0], NOT_ON_OFFER] };
        let choice = Choice::<f64, R>::new(std::array::from_fn(|s| indices[s]));
        let both = [0, R - 1];
        Moments {
            cumulant: choice.log_total(),
            slopes: both.map(|s| choice.probabilities[s]),
            curvature: both.map(|s| both.map(|t| choice.covariance(s, t))),
        }
    }

    fn is_logit(&self) -> bool {
        true
    }
}
