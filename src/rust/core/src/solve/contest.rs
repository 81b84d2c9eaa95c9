//! The rules by which candidate designs are compared, and the best one so far.

use std::cmp::Ordering;

use crate::certify::closed_form::{Bounds, Scope};
use crate::problem::diagnostics::{imbalance, settled_imbalance};
use crate::repeats::{repeats, unavoidable_repeats};
use crate::{Class, Criterion, Design, Restrictions, Spectrum};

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
    imbalance: usize,
}

impl Candidate {
    fn worth(&self) -> f64 {
        let pairs = self.design.class().pairs();
        let price = if pairs > MANY_PAIRS { PRICE_OF_REPEATS } else { 0.0 };
        self.value * (1.0 - price * self.repeats as f64 / pairs as f64)
    }

    /// By value; among equals by repeats, then the balance of levels, then D.
    pub fn beats(&self, other: &Self) -> bool {
        let compare = |a: f64, b: f64| {
            if (a - b).abs() <= SAME_VALUE * a {
                Ordering::Equal
            } else {
                a.total_cmp(&b)
            }
        };
        let order = (self.proven.cmp(&other.proven))
            .then(compare(self.worth(), other.worth()))
            .then(other.repeats.cmp(&self.repeats))
            .then(other.imbalance.cmp(&self.imbalance))
            .then_with(|| {
                compare(self.spectrum.value(Criterion::D), other.spectrum.value(Criterion::D))
            });
        order == Ordering::Greater
    }
}

#[derive(Clone, Debug)]
pub struct Contest {
    pub class: Class,
    pub criterion: Criterion,
    pub restrictions: Restrictions,
    /// Whether an attribute may take the same level in both alternatives.
    pub ties: bool,
    pub bounds: Bounds,
    /// A value that is good enough to stop at.
    pub target: f64,
    pub leader: Option<Candidate>,
}

impl Contest {
    pub fn new(class: Class, criterion: Criterion, restrictions: Restrictions) -> Self {
        let ties = restrictions.needs_ties(&class);
        let bounds =
            Bounds::new(&class, criterion, Scope::new(&class, restrictions.n_varying, ties));
        Self { class, criterion, restrictions, ties, bounds, target: f64::INFINITY, leader: None }
    }

    /// A contest under the same rules for a part of the class.
    pub fn for_part(&self, class: Class) -> Self {
        Self::new(class, self.criterion, self.restrictions.clone())
    }

    /// Scores a design; `None` if it breaks a restriction.
    pub fn judge(
        &self,
        design: Design,
        spectrum: Spectrum,
        method: &'static str,
    ) -> Option<Candidate> {
        self.restrictions.broken_by(&design).is_none().then(|| Candidate {
            method,
            value: spectrum.value(self.criterion),
            proven: self.bounds.met_by(&spectrum).is_some(),
            repeats: repeats(&design),
            imbalance: imbalance(&design),
            spectrum,
            design,
        })
    }

    pub fn enter(&mut self, candidate: Option<Candidate>) {
        if let Some(candidate) = candidate {
            if self.leader.as_ref().map_or(true, |leader| candidate.beats(leader)) {
                self.leader = Some(candidate);
            }
        }
    }

    pub fn enter_design(&mut self, design: Design, method: &'static str) {
        let spectrum = Spectrum::of(&design);
        self.enter(self.judge(design, spectrum, method));
    }

    pub fn fewest_repeats(&self) -> usize {
        if self.ties {
            0
        } else {
            unavoidable_repeats(&self.class)
        }
    }

    /// Whether nothing is left to gain on this candidate.
    pub fn is_settled_by(&self, candidate: &Candidate) -> bool {
        let is_tidy = || {
            candidate.repeats <= self.fewest_repeats()
                && (self.ties || candidate.imbalance <= settled_imbalance(&self.class))
        };
        candidate.value >= self.target || (candidate.proven && is_tidy())
    }

    pub fn is_settled(&self) -> bool {
        self.leader.as_ref().is_some_and(|leader| self.is_settled_by(leader))
    }

    pub fn is_proven(&self) -> bool {
        self.leader.as_ref().is_some_and(|leader| leader.proven)
    }

    /// The leader, if every effect can be estimated from it.
    pub fn winner(self) -> Option<Candidate> {
        self.leader.filter(|leader| !leader.spectrum.is_singular())
    }
}
