//! Upper bounds in closed form, for the report's model. `vignette("certificates")` has
//! the proofs; `tests/bounds.rs` checks every bound against exhaustive enumeration.

mod blocks;
mod compound_symmetry;
mod many_levels;
mod parity;
mod partial;
mod smallest;
mod weighing;

use super::certificate::Evidence;
use crate::{Criterion, MainEffects, Scope, Spectrum};
use blocks::Blocks;

/// Eigenvalues this close, relative to the largest, count as equal.
const TOLERANCE: f64 = 1e-12;

/// Rounding in the eigenvalues of the largest matrices stays far below this.
const ROUNDING: f64 = 1e-9;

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

impl Bounds {
    pub fn new(class: &MainEffects, criterion: Criterion, scope: Scope) -> Self {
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

    /// The first bound that a design meets, which has the widest scope of those that it does.
    ///
    /// # Panics
    /// If the design is better than a bound: a wrong proof must not pass as a met one.
    pub fn met_by(&self, spectrum: &Spectrum) -> Option<&Bound> {
        let (value, bound) = (spectrum.value(self.criterion), self.value());
        assert!(
            value <= bound + ROUNDING * bound.max(1.0),
            "{:?} is {value}, above the {} bound of {bound}",
            self.criterion,
            self.tightest().name
        );
        self.bounds.iter().find(|bound| bound.is_met(self.criterion, spectrum))
    }

    /// The design's value, the bound that says most about it, and whether it meets that.
    pub fn compare(&self, spectrum: &Spectrum) -> (f64, Evidence) {
        let met = self.met_by(spectrum);
        let Bound { name, scope, spectrum: best } = met.unwrap_or_else(|| self.tightest());
        let bound = best.value(self.criterion);
        let value = if met.is_some() { bound } else { spectrum.value(self.criterion) };
        (value, Evidence { name, bound, scope: *scope, is_met: met.is_some() })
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
