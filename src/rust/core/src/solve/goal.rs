//! The reasons to stop before the budget is spent: a bound is met, or the user's target.

use crate::certify::closed_form::Bounds;
use crate::problem::diagnostics::settled_imbalance;
use crate::problem::MainEffectsProblem;
use crate::repeats::unavoidable_repeats;
use crate::Spectrum;

#[derive(Clone, Debug)]
pub struct Goal {
    /// `None` for a search that must not know them, as one that tests them.
    pub bounds: Option<Bounds>,
    /// A value that is good enough to stop at.
    pub target: f64,
    /// A proven design is still worth improving while it has more repeats or imbalance than this.
    pub fewest_repeats: usize,
    pub least_imbalance: usize,
}

impl Goal {
    pub fn new(problem: &MainEffectsProblem, uses_bounds: bool) -> Self {
        let MainEffectsProblem { class, criterion, ties, .. } = problem;
        Self {
            bounds: uses_bounds.then(|| Bounds::new(class, *criterion, problem.scope())),
            target: f64::INFINITY,
            fewest_repeats: if *ties { 0 } else { unavoidable_repeats(class) },
            least_imbalance: if *ties { usize::MAX } else { settled_imbalance(class) },
        }
    }

    /// The value at which a walk has nothing more to find.
    pub fn value(&self) -> f64 {
        self.bounds.as_ref().map_or(f64::INFINITY, Bounds::value).min(self.target)
    }

    pub fn is_proof(&self, spectrum: &Spectrum) -> bool {
        self.bounds.as_ref().is_some_and(|bounds| bounds.met_by(spectrum).is_some())
    }
}
