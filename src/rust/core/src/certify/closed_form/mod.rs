//! Upper bounds, and the certificates that come from meeting them. `vignette("certificates")` has
//! the proofs; `tests/bounds.rs` checks every bound against exhaustive enumeration.

mod blocks;
mod compound_symmetry;
mod many_levels;
mod parity;
mod partial;
mod smallest;
mod weighing;

use crate::{Class, Criterion, Design, Spectrum};
use blocks::Blocks;

/// Eigenvalues this close, relative to the largest, count as equal.
const TOLERANCE: f64 = 1e-12;

/// The designs that a bound ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those in which every attribute differs in every pair.
    NoTies,
    /// Those in which this many attributes differ in every pair.
    Varying(usize),
}

impl Scope {
    pub fn new(class: &Class, n_varying: Option<usize>, ties: bool) -> Self {
        match n_varying {
            Some(varying) if varying < class.attributes() => Self::Varying(varying),
            _ if ties => Self::All,
            _ => Self::NoTies,
        }
    }

    fn describe(self) -> String {
        match self {
            Self::All => "all designs of this size".into(),
            Self::NoTies => {
                "designs of this size in which every attribute differs in every pair".into()
            }
            Self::Varying(count) => {
                format!("designs of this size with `n_varying = {count}`")
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub name: &'static str,
    pub scope: Scope,
    /// The eigenvalues of a design that meets the bound. For E only the smallest counts.
    pub spectrum: Spectrum,
}

impl Bound {
    fn new(name: &'static str, scope: Scope, eigenvalues: Vec<f64>) -> Self {
        Self { name, scope, spectrum: Spectrum::new(eigenvalues) }
    }

    /// D and A are flat near their optimum: in a large class a worse design agrees with the bound
    /// to 12 digits. So a proof compares eigenvalues, which differ in the first order.
    fn is_met(&self, criterion: Criterion, spectrum: &Spectrum) -> bool {
        let (wanted, found) = (self.spectrum.eigenvalues(), spectrum.eigenvalues());
        let compared = if criterion == Criterion::E { 1 } else { found.len() };
        let slack = TOLERANCE * found[found.len() - 1];
        !spectrum.is_singular()
            && wanted.iter().zip(found).take(compared).all(|(a, b)| (a - b).abs() <= slack)
    }
}

/// Every bound that holds for one criterion over the designs in a scope, widest scope first.
#[derive(Clone, Debug)]
pub struct Bounds {
    criterion: Criterion,
    bounds: Vec<Bound>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub value: f64,
    pub bound: f64,
    pub proven: bool,
    pub scope: Scope,
    pub reason: String,
}

impl Bounds {
    pub fn new(class: &Class, criterion: Criterion, scope: Scope) -> Self {
        let blocks = Blocks::of(class);
        let two_level = class.levels().iter().filter(|&&v| v == 2).count();
        let trace = |v: usize| vec![blocks.mean_eigenvalue(v); v - 1];
        let mut bounds = vec![Bound::new(
            "trace",
            Scope::All,
            class.levels().iter().flat_map(|&v| trace(v)).collect(),
        )];
        if class.is_estimable() {
            // Each attribute with more levels is bounded alone, the two-level ones together.
            let many_levels = class.levels().iter().filter(|&&v| v > 2);
            let rest: Vec<f64> =
                many_levels.flat_map(|&v| many_levels::eigenvalues(&blocks, v)).collect();
            let mut parts = vec![Bound::new("level-pair", Scope::All, trace(2).repeat(two_level))];
            if two_level >= 2 {
                parts.extend(two_level_bounds(&blocks, two_level, criterion));
            }
            let whole = |part: Bound| {
                Bound::new(part.name, part.scope, [part.spectrum.eigenvalues(), &rest].concat())
            };
            bounds.extend(
                parts
                    .into_iter()
                    .filter(|part| part.scope == Scope::All || scope == Scope::NoTies)
                    .map(whole),
            );
            if let Scope::Varying(varying) = scope {
                bounds.push(partial::bound(&blocks, class.levels(), varying, criterion));
            }
        }
        Self { criterion, bounds }
    }

    pub fn all(&self) -> &[Bound] {
        &self.bounds
    }

    fn tightest(&self) -> &Bound {
        let value = |bound: &Bound| bound.spectrum.value(self.criterion);
        let tighter =
            |best, next| if value(next) < value(best) * (1.0 - 1e-14) { next } else { best };
        self.bounds.iter().fold(&self.bounds[0], tighter)
    }

    pub fn value(&self) -> f64 {
        self.tightest().spectrum.value(self.criterion)
    }

    pub fn met_by(&self, spectrum: &Spectrum) -> Option<&Bound> {
        self.bounds.iter().find(|bound| bound.is_met(self.criterion, spectrum))
    }

    pub fn certify(&self, spectrum: &Spectrum) -> Certificate {
        let (value, met) = (spectrum.value(self.criterion), self.met_by(spectrum));
        let bound = met.unwrap_or_else(|| self.tightest());
        let over = format!("the {} bound for {}", bound.name, bound.scope.describe());
        let reason = match met {
            Some(_) => format!("Meets {over}."),
            None if spectrum.is_singular() => "Some effect cannot be estimated.".into(),
            None => format!("Below {over}; it may be that no design meets it."),
        };
        let (scope, bound) = (bound.scope, bound.spectrum.value(self.criterion));
        Certificate {
            value: if met.is_some() { bound } else { value },
            bound,
            proven: met.is_some(),
            scope,
            reason,
        }
    }
}

fn two_level_bounds(blocks: &Blocks, attributes: usize, criterion: Criterion) -> Vec<Bound> {
    match criterion {
        Criterion::E => smallest::bounds(blocks, attributes),
        _ => {
            // A tie never raises a determinant, but it can improve A.
            let scope = if criterion == Criterion::D { Scope::All } else { Scope::NoTies };
            let mut bounds = weighing::bounds(blocks, attributes, criterion, scope);
            let spectra = parity::spectra(blocks, attributes, criterion).into_iter();
            bounds.extend(spectra.map(|spectrum| Bound::new("block-parity", scope, spectrum)));
            bounds
        }
    }
}

/// D, A and E of a design, each against its bounds. The design must obey `n_varying`.
pub fn certificates(design: &Design, n_varying: Option<usize>) -> [Certificate; 3] {
    let scope = Scope::new(design.class(), n_varying, design.has_ties());
    let spectrum = Spectrum::of(design);
    Criterion::ALL.map(|criterion| Bounds::new(design.class(), criterion, scope).certify(&spectrum))
}
