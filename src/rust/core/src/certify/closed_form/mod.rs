//! Upper bounds in closed form, for the rating model. `vignette("certificates")` has
//! the proofs; `tests/bounds.rs` checks every bound against exhaustive enumeration.

mod blocks;
mod compound_symmetry;
pub(super) mod many_levels;
mod parity;
mod partial;
mod smallest;
mod weighing;

use super::exact::{Eigenvalues, ExactInformation};
use crate::util::number::{Fraction, Number};
use crate::{Criterion, Design, MainEffects, Scope, Spectrum};
use blocks::Blocks;

/// Eigenvalues this close, relative to the largest, may be equal. Fractions then decide.
const TOLERANCE: f64 = 1e-12;

/// Rounding in the eigenvalues of the largest matrices stays far below this.
const ROUNDING: f64 = 1e-9;

/// Each as often as it occurs.
pub(super) fn listed(eigenvalues: Eigenvalues<f64>) -> Vec<f64> {
    eigenvalues.into_iter().flat_map(|(value, count)| vec![value; count]).collect()
}

/// A bound as its proof gives it. Those of one name are cases, and the bound is their largest.
struct Formula<T> {
    name: &'static str,
    scope: Scope,
    eigenvalues: Eigenvalues<T>,
}

impl<T> Formula<T> {
    fn new(name: &'static str, scope: Scope, eigenvalues: Eigenvalues<T>) -> Self {
        Self { name, scope, eigenvalues }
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
    fn of(Formula { name, scope, eigenvalues }: Formula<f64>) -> Self {
        Self { name, scope, spectrum: Spectrum::new(listed(eigenvalues)) }
    }

    /// D and A are flat near their optimum: in a large class a worse design agrees with the bound
    /// to 12 digits. So this compares eigenvalues, which differ in the first order.
    fn may_be_met(&self, criterion: Criterion, spectrum: &Spectrum) -> bool {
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
    scope: Scope,
    bounds: Vec<Bound>,
}

impl Bounds {
    pub fn new(class: &MainEffects, criterion: Criterion, scope: Scope) -> Self {
        let bounds = formulas(class, criterion, scope).into_iter().map(Bound::of).collect();
        Self { criterion, scope, bounds }
    }

    pub fn all(&self) -> &[Bound] {
        &self.bounds
    }

    pub fn tightest(&self) -> &Bound {
        let value = |bound: &Bound| bound.spectrum.value(self.criterion);
        let tighter =
            |best, next| if value(next) < value(best) * (1.0 - 1e-14) { next } else { best };
        self.bounds.iter().fold(&self.bounds[0], tighter)
    }

    pub fn value(&self) -> f64 {
        self.tightest().spectrum.value(self.criterion)
    }

    /// The first bound that a design meets to within rounding. That is enough to end a search.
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
        self.bounds.iter().find(|bound| bound.may_be_met(self.criterion, spectrum))
    }

    /// The first bound that a design meets exactly, which has the widest scope of those that it does.
    pub fn exactly_met_by(
        &self,
        class: &MainEffects,
        design: &Design,
        spectrum: &Spectrum,
    ) -> Option<&Bound> {
        self.met_by(spectrum)?;
        let exact = ExactInformation::of(class, design);
        let formulas = formulas::<Fraction>(class, self.criterion, self.scope);
        self.bounds.iter().filter(|bound| bound.may_be_met(self.criterion, spectrum)).find(
            |bound| {
                let mut cases = formulas.iter().filter(|case| case.name == bound.name).peekable();
                cases.peek().is_some()
                    && cases.all(|case| exact.reaches(self.criterion, &case.eigenvalues))
            },
        )
    }
}

fn formulas<T: Number>(class: &MainEffects, criterion: Criterion, scope: Scope) -> Vec<Formula<T>> {
    let blocks = Blocks::<T>::of(class);
    let (two, more): (Vec<usize>, Vec<usize>) = class.levels().iter().partition(|&&v| v == 2);
    let trace = |levels: usize, count: usize| {
        Vec::from_iter((count > 0).then(|| (blocks.mean_eigenvalue(levels), count)))
    };
    let traces = [trace(2, two.len()), trace(3, class.parameters() - two.len())].concat();
    let mut all = vec![Formula::new("trace", Scope::All, traces)];
    if !class.is_estimable() {
        return all;
    }
    // Each attribute with more levels is bounded alone, the two-level ones together.
    let rest: Eigenvalues<T> =
        more.iter().flat_map(|&v| many_levels::eigenvalues(&blocks, v)).collect();
    let mut parts = vec![Formula::new("level-pair", Scope::All, trace(2, two.len()))];
    if two.len() >= 2 {
        parts.extend(two_level_bounds(&blocks, two.len(), criterion));
    }
    for mut part in
        parts.into_iter().filter(|part| part.scope == Scope::All || scope == Scope::NoTies)
    {
        part.eigenvalues.extend_from_slice(&rest);
        all.push(part);
    }
    if let Scope::Varying(varying) = scope {
        all.push(partial::bound(&blocks, class.levels(), varying, criterion));
    }
    all
}

fn two_level_bounds<T: Number>(
    blocks: &Blocks<T>,
    attributes: usize,
    criterion: Criterion,
) -> Vec<Formula<T>> {
    match criterion {
        Criterion::E => smallest::bounds(blocks, attributes),
        _ => {
            // A tie never raises a determinant, but it can improve A.
            let scope = if criterion == Criterion::D { Scope::All } else { Scope::NoTies };
            let mut bounds = weighing::bounds(blocks, attributes, criterion, scope);
            let spectra = parity::spectra(blocks, attributes, criterion).into_iter();
            bounds.extend(spectra.map(|spectrum| Formula::new("block-parity", scope, spectrum)));
            if criterion == Criterion::D && blocks.even.len() + blocks.odd.len() == 1 {
                bounds.extend(weighing::one_block(blocks.pairs, attributes));
            }
            bounds
        }
    }
}
