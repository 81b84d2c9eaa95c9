//! Families: the probability of one answer, with its derivatives.
//!
//! An answer depends on the coefficients through one or two linear indices u, and has the
//! log-probability s·u − c(u). The statistics s hold what they can of the answer, so respondents who
//! were asked the same share the cumulant c. The rest of the answer selects a case of c.
//!
//! ```
//! # use pairblock_core::family::*;
//! let questions = [vec![(0, [2.0])]];
//! let (moments, indices) = Questions::logit(&questions).at(0, &[3_f64.ln() / 2.0]);
//! assert!((indices[0] - moments.cumulant - 0.75_f64.ln()).abs() < 1e-15);
//! ```

pub mod cumulative;
pub mod logit;
pub mod normal;

use std::array::from_fn;

use crate::model::logit::{Choice, Question, Square};
use crate::util::lanes::{Lanes, WIDTH};

/// The cumulant, with its first and second derivatives by the indices.
#[derive(Clone, Copy, Debug)]
pub struct Moments<T, const R: usize> {
    pub cumulant: T,
    pub slopes: [T; R],
    pub curvature: Square<T, R>,
}

/// One summand of the log-likelihood. Most answers are one term with a weight of 1.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub case: u8,
    pub weight: f64,
    pub statistics: [f64; 2],
}

/// What the two indices are made of.
pub struct Layout {
    /// For each alternative, the multiple of its utility in each index.
    pub utilities: [[f64; 2]; 3],
    /// For each index, one of the family's own parameters and its multiple.
    pub own: [Option<(usize, f64)>; 2],
}

/// A family must give the same probability when the first two alternatives change places.
pub trait Family: Send + Sync {
    /// The number of indices.
    fn rank(&self) -> usize {
        2
    }

    /// Its own parameters, at their starting values.
    fn start(&self) -> Vec<f64> {
        vec![]
    }

    /// The terms of an answer, from the outcome of each of its alternatives.
    fn terms(&self, outcomes: &[f64], add: &mut dyn FnMut(Term));

    fn layout(&self, case: u8) -> Layout;

    fn moments(&self, case: u8, indices: [f64; 2]) -> Moments<f64, 2>;

    /// The integrator has vector code for the logit.
    fn is_logit(&self) -> bool {
        false
    }

    /// Where the curvature depends on the answer, a family whose curvature is its expectation.
    fn expected(&self) -> Option<Box<dyn Family>> {
        None
    }

    /// For outcomes on a line, what they were divided by. The last parameter is then their precision.
    fn unit(&self) -> Option<f64> {
        None
    }
}

/// Questions, with the family of their answers.
#[derive(Clone, Copy)]
pub struct Questions<'a, const R: usize> {
    pub all: &'a [Question<R>],
    pub family: &'a dyn Family,
    /// For each question; empty if all are 0.
    pub cases: &'a [u8],
}

impl<'a, const R: usize> Questions<'a, R> {
    pub fn logit(all: &'a [Question<R>]) -> Self {
        Self { all, family: &logit::Logit::<R>, cases: &[] }
    }

    #[inline(always)]
    pub fn case(&self, question: usize) -> u8 {
        self.cases.get(question).copied().unwrap_or(0)
    }

    pub fn moments(&self, question: usize, indices: [f64; R]) -> Moments<f64, R> {
        let found = self.family.moments(self.case(question), [indices[0], indices[R - 1]]);
        let first = |both: [f64; 2]| from_fn(|s| both[s]);
        let curvature = from_fn(|s| first(found.curvature[s]));
        Moments { cumulant: found.cumulant, slopes: first(found.slopes), curvature }
    }

    /// With a `question` for each lane.
    #[inline(always)]
    pub fn lane_moments<T: Lanes>(
        &self,
        question: impl Fn(usize) -> usize,
        indices: [T; R],
    ) -> Moments<T, R> {
        if self.family.is_logit() {
            let mut utilities = indices;
            if R == 2 {
                let is_lacking = T::from_lanes(|lane| {
                    f64::from(self.case(question(lane)) == logit::WITHOUT_THIRD)
                });
                utilities[R - 1] =
                    is_lacking.if_positive(T::splat(logit::NOT_ON_OFFER), indices[R - 1]);
            }
            let choice = Choice::new(utilities);
            return Moments {
                cumulant: choice.log_total(),
                slopes: choice.probabilities,
                curvature: choice.covariances(),
            };
        }
        let mut lanes =
            [Moments { cumulant: 0.0, slopes: [0.0; R], curvature: [[0.0; R]; R] }; WIDTH];
        for (lane, own) in lanes[..T::WIDTH].iter_mut().enumerate() {
            *own = self.moments(question(lane), indices.map(|index| index.lane(lane)));
        }
        Moments {
            cumulant: T::from_lanes(|lane| lanes[lane].cumulant),
            slopes: from_fn(|s| T::from_lanes(|lane| lanes[lane].slopes[s])),
            curvature: from_fn(|s| from_fn(|t| T::from_lanes(|lane| lanes[lane].curvature[s][t]))),
        }
    }

    pub fn indices(&self, question: usize, coefficients: &[f64]) -> [f64; R] {
        let mut indices = [0.0; R];
        for (column, row) in &self.all[question] {
            (0..R).for_each(|s| indices[s] += coefficients[*column] * row[s]);
        }
        indices
    }

    /// The moments at some coefficients, and the indices.
    pub fn at(&self, question: usize, coefficients: &[f64]) -> (Moments<f64, R>, [f64; R]) {
        let indices = self.indices(question, coefficients);
        (self.moments(question, indices), indices)
    }
}
