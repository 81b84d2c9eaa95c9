//! The rules by which candidate designs are compared, and the best one so far.

use std::cmp::Ordering;

use super::goal::Goal;
use crate::problem::diagnostics::imbalance;
use crate::problem::MainEffectsProblem;
use crate::repeats::repeats;
use crate::{Criterion, Design, Spectrum};

/// Values closer than this, relatively, are equally good.
const SAME_VALUE: f64 = 1e-12;

/// Past this many pairs, good designs differ only in the sixth digit or later. There, a design that
/// repeats a share of its pairs must be better by that share of the price.
const MANY_PAIRS: usize = 500;
const PRICE_OF_REPEATS: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub design: Design,
    pub method: &'static str,
    pub spectrum: Spectrum,
    pub value: f64,
    pub proven: bool,
    pub repeats: usize,
    pub imbalance: usize,
}

impl Candidate {
    /// Scores a design; `None` if it breaks a restriction.
    pub fn new(
        design: Design,
        method: &'static str,
        problem: &MainEffectsProblem,
        goal: &Goal,
    ) -> Option<Self> {
        if problem.restrictions.broken_by(&design).is_some() {
            return None;
        }
        let spectrum = Spectrum::of(&problem.class, &design);
        Some(Self {
            method,
            value: spectrum.value(problem.criterion),
            proven: goal.is_proof(&spectrum),
            repeats: repeats(&design),
            imbalance: imbalance(&design),
            spectrum,
            design,
        })
    }

    pub fn reaches(&self, goal: &Goal) -> bool {
        let is_tidy = self.repeats <= goal.fewest_repeats && self.imbalance <= goal.least_imbalance;
        self.value >= goal.target || (self.proven && is_tidy)
    }

    fn merit(&self) -> f64 {
        let pairs = self.design.class().pairs();
        let price = if pairs > MANY_PAIRS { PRICE_OF_REPEATS } else { 0.0 };
        self.value * (1.0 - price * self.repeats as f64 / pairs as f64)
    }

    /// By value; among equals by repeats, then the balance of levels, then D. A proof comes first,
    /// as it tells apart values that agree to 12 digits; no value can be above a proven one.
    pub fn beats(&self, other: &Self) -> bool {
        let compare = |a: f64, b: f64| {
            if (a - b).abs() <= SAME_VALUE * a {
                Ordering::Equal
            } else {
                a.total_cmp(&b)
            }
        };
        let order = (self.proven.cmp(&other.proven))
            .then(compare(self.merit(), other.merit()))
            .then(other.repeats.cmp(&self.repeats))
            .then(other.imbalance.cmp(&self.imbalance))
            .then_with(|| {
                compare(self.spectrum.value(Criterion::D), other.spectrum.value(Criterion::D))
            });
        order == Ordering::Greater
    }
}

#[derive(Clone, Debug, Default)]
pub struct Incumbent(Option<Candidate>);

impl Incumbent {
    pub fn get(&self) -> Option<&Candidate> {
        self.0.as_ref()
    }

    pub fn offer(&mut self, candidate: Option<Candidate>) {
        if let Some(candidate) = candidate {
            if self.get().map_or(true, |best| candidate.beats(best)) {
                self.0 = Some(candidate);
            }
        }
    }

    /// 0 if there is none yet.
    pub fn value(&self) -> f64 {
        self.get().map_or(0.0, |best| best.value)
    }

    pub fn is_proven(&self) -> bool {
        self.get().is_some_and(|best| best.proven)
    }

    pub fn reaches(&self, goal: &Goal) -> bool {
        self.get().is_some_and(|best| best.reaches(goal))
    }

    /// The best candidate, if every effect can be estimated from it.
    pub fn into_estimable(self) -> Option<Candidate> {
        self.0.filter(|best| !best.spectrum.is_singular())
    }
}
