//! A design's value, with the model that it holds for and the evidence of how good it is.

use super::closed_form::{Bound, Bounds};
use crate::model::score::{Score, Scorer};
use crate::{
    Control, Criterion, Design, MainEffects, Model, Restrictions, Result, Scope, Spectrum,
};

/// A bound, which never travels without its scope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// The name of its proof in `vignette("certificates")`.
    pub name: &'static str,
    pub bound: f64,
    pub scope: Scope,
    pub is_met: bool,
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
        self.evidence.is_some_and(|evidence| evidence.is_met)
    }

    pub fn efficiency(&self) -> Option<f64> {
        self.evidence
            .map(|evidence| if self.value > 0.0 { self.value / evidence.bound } else { 0.0 })
    }

    pub fn reason(&self) -> String {
        let over =
            |bound: Evidence| format!("the {} bound for {}", bound.name, bound.scope.describe());
        match self.evidence {
            _ if self.value == 0.0 => "Some effect cannot be estimated.".into(),
            Some(bound) if bound.is_met => format!("Meets {}.", over(bound)),
            Some(bound) => format!("Below {}; it may be that no design meets it.", over(bound)),
            None => "No bound is known for this model.".into(),
        }
    }
}

/// The criteria of a design that obeys the restrictions, each against its bounds. They are D, A and
/// E for ratings, and for choices D, A and, if the model has a price, willingness to pay.
///
/// ```
/// use pairblock_core::{certificates, Class, Control, Criterion, Request, Scope};
/// let request = Request::report(Class::two_level(4, vec![7]).unwrap(), Criterion::E).unwrap();
/// let design = request.run(&Control::new(1)).unwrap().design;
/// let e = &certificates(&design, &request.problem.model, &Default::default(), &Control::new(1)).unwrap()[2];
/// assert!(e.is_proven() && e.evidence.unwrap().scope == Scope::NoTies);
/// ```
pub fn certificates(
    design: &Design,
    model: &Model,
    restrictions: &Restrictions,
    control: &Control,
) -> Result<Vec<Certificate>> {
    let Some(class) = model.main_effects(design.class()) else {
        return Ok(unbounded(model, &Scorer::new(model).score(design, control)?));
    };
    let scope = Scope::new(&class, restrictions, design.has_ties());
    let spectrum = Spectrum::of(&class, design);
    let certify = |criterion: Criterion| {
        let (value, evidence) = closed_form(&class, design, &spectrum, criterion, scope);
        Certificate { model: model.clone(), criterion, value, evidence: Some(evidence) }
    };
    Ok(Criterion::ALL.map(certify).into())
}

/// The design's value, and the closed-form bound that says most about it.
pub fn closed_form(
    class: &MainEffects,
    design: &Design,
    spectrum: &Spectrum,
    criterion: Criterion,
    scope: Scope,
) -> (f64, Evidence) {
    let bounds = Bounds::new(class, criterion, scope);
    let met = bounds.exactly_met_by(class, design, spectrum);
    let Bound { name, scope, spectrum: best } = met.unwrap_or_else(|| bounds.tightest());
    let bound = best.value(criterion);
    let value = if met.is_some() { bound } else { spectrum.value(criterion).min(bound) };
    (value, Evidence { name, bound, scope: *scope, is_met: met.is_some() })
}

/// Each value is the inverse of an error.
pub fn unbounded(model: &Model, score: &Score) -> Vec<Certificate> {
    let last = if model.has_block_effects() { Criterion::E } else { Criterion::Wtp };
    let certify = |criterion: Criterion| {
        let value = score.error(model, criterion).ok()?.recip();
        Some(Certificate { model: model.clone(), criterion, value, evidence: None })
    };
    [Criterion::D, Criterion::A, last].into_iter().filter_map(certify).collect()
}
