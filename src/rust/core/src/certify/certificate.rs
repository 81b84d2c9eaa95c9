//! A design's value, with the model that it holds for and the evidence of how good it is.

use crate::problem::restrictions::Kind;
use crate::{Criterion, Model, Scope};

/// A bound, which never travels without its scope.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// The name of its proof in `vignette("certificates")`.
    pub name: &'static str,
    pub bound: f64,
    pub scope: Scope,
    pub is_met: bool,
    /// Whether some design is known to meet it.
    pub is_sharp: bool,
    /// Restrictions that no bound could allow for, and which may put this one far out of reach.
    pub ignored: Vec<Kind>,
    /// With uncertain priors, the number of their draws for which the efficiency holds.
    pub draws: Option<usize>,
}

impl Evidence {
    pub fn new(name: &'static str, bound: f64, scope: Scope, is_met: bool) -> Self {
        Self { name, bound, scope, is_met, is_sharp: is_met, ignored: vec![], draws: None }
    }

    /// The restrictions that an unmet bound ignores, as a user writes them.
    pub fn ignores(&self) -> Option<String> {
        let arguments: Vec<&str> = self.ignored.iter().map(|kind| kind.argument()).collect();
        (!self.is_met && !arguments.is_empty()).then(|| arguments.join(" and "))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub model: Model,
    pub criterion: Criterion,
    /// Larger is better; 0 if some effect cannot be estimated.
    pub value: f64,
    /// `None` if no bound is known for the model.
    pub evidence: Option<Evidence>,
}

impl Certificate {
    pub fn is_proven(&self) -> bool {
        self.evidence.as_ref().is_some_and(|evidence| evidence.is_met)
    }

    pub fn efficiency(&self) -> Option<f64> {
        let share =
            |evidence: &Evidence| if self.value > 0.0 { self.value / evidence.bound } else { 0.0 };
        self.evidence.as_ref().map(share)
    }

    pub fn reason(&self) -> String {
        let evidence = match &self.evidence {
            _ if self.value == 0.0 => return "Some effect cannot be estimated.".into(),
            None => {
                let too_many = "There is no bound, as the pairs are too many to list. More `effort` may give one.";
                let unknown = |case| format!("No bound is known {case}.");
                return self.model.unbounded_case().map_or(too_many.into(), unknown);
            }
            Some(evidence) => evidence,
        };
        let bound = format!("the {} bound for {}", evidence.name, evidence.scope.describe());
        let verdict = match (evidence.is_met, evidence.is_sharp) {
            (true, _) => format!("Meets {bound}."),
            (false, true) => format!("Below {bound}, which another design meets."),
            (false, false) => format!("Below {bound}; it may be that no design meets it."),
        };
        let ignored =
            evidence.ignores().map(|arguments| format!(" The bound ignores {arguments}."));
        let draws = evidence
            .draws
            .map(|count| format!(" The efficiency holds for {count} draws from the priors."));
        verdict + &ignored.unwrap_or_default() + &draws.unwrap_or_default()
    }

    /// Takes the evidence if it says more than that in hand: a proof of wider scope, or a lower bound.
    pub fn offer(&mut self, evidence: Evidence) {
        let says_more =
            self.evidence.as_ref().map_or(true, |old| match (old.is_met, evidence.is_met) {
                (true, true) => evidence.scope == Scope::All && old.scope != Scope::All,
                (false, false) => {
                    evidence.bound < old.bound
                        || (evidence.is_sharp && evidence.bound <= old.bound * (1.0 + 1e-9))
                }
                (_, is_met) => is_met,
            });
        if says_more {
            self.evidence = Some(evidence);
        }
    }
}
