//! The exhaustive prover for the rating model: it looks for a better information matrix among all
//! that whole numbers and parity allow, and for a design that has it.
//!
//! It takes a problem, a good design and the work to spend. Cut short, it tries values that are easier
//! to rule out, and gives the least that it did.
//!
//! ```
//! # use pairblock_core::{certify::exhaustive::*, example::*, *};
//! let design = request(&[2; 6], &[7]).run(&Control::new(1)).unwrap().design;
//! let prover = Prover { criterion: Criterion::D, scope: Scope::All, search: &|_| None };
//! let found = prover.prove(&problem(&[2; 6], &[7]).class, &design, &mut Work::new(1 << 30, &|_| false));
//! // Hadamard's maximal determinant of order 7 is 576.
//! assert!(found.is_met && (found.bound.powi(6) * 7.0 / 576.0 - 576.0).abs() < 1e-6);
//! ```

mod canonical;
mod extend;
mod factor;
mod gram;
mod own_parts;
mod rows;
mod space;
mod tree;
mod work;

use super::closed_form::Bounds;
use super::exact::ExactInformation;
use crate::{Criterion, Design, MainEffects, Scope, Spectrum};
use rows::RowSearch;
use space::{determinant_scale, Space};
use tree::{Champion, Tree};
pub use work::Work;

/// Cut short, the prover comes down from the known bound in this many steps.
const STEPS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    /// No design in the scope is better.
    pub bound: f64,
    /// Whether no design is better than the one given, exactly.
    pub is_met: bool,
}

#[derive(Clone, Copy)]
pub struct Prover<'a> {
    pub criterion: Criterion,
    /// Either all designs, or those without ties.
    pub scope: Scope,
    /// Finds a good design for some of the attributes.
    pub search: &'a dyn Fn(&MainEffects) -> Option<Design>,
}

impl Prover<'_> {
    /// Whether a class is small enough to try.
    pub fn reaches(class: &MainEffects) -> bool {
        Space::is_in_reach(class)
    }

    /// The design must be nonsingular and in the scope.
    pub fn prove(&self, class: &MainEffects, design: &Design, work: &mut Work) -> Finding {
        let (criterion, spectrum) = (self.criterion, Spectrum::of(class, design));
        let (value, bounds) =
            (spectrum.value(criterion), Bounds::new(class, criterion, self.scope));
        if bounds.exactly_met_by(class, design, &spectrum).is_some() {
            return Finding { bound: value, is_met: true };
        }
        let Some(mut space) = Space::new(class, criterion, self.scope) else {
            return Finding { bound: bounds.value(), is_met: false };
        };
        let exact = ExactInformation::of(class, design);
        let best_parts =
            work.within(work.left() / 2, |work| self.bound_parts(class, &mut space, work));
        let mut bound = bounds.value().min(space.bound());
        let is_near = bound <= value * (1.0 + 1e-9);
        if best_parts
            .is_some_and(|parts| is_near && parts.is_no_better_than(&exact, value, criterion))
        {
            return Finding { bound: value, is_met: true };
        }
        let mut rows = RowSearch::default();
        let champion = Champion { value, exact: Some(exact), is_first: true };
        let direct = work
            .within(work.left() / 4 * 3, |work| Tree::new(&space, champion, &mut rows).run(work));
        if let Ok(Champion { value, is_first, .. }) = direct {
            return Finding { bound: value.min(bound), is_met: is_first };
        }
        let step = (bound - value) / STEPS as f64;
        for _ in 1..STEPS {
            let champion = Champion { value: bound - step, exact: None, is_first: true };
            let Ok(champion) = Tree::new(&space, champion, &mut rows).run(work) else { break };
            bound = bound.min(champion.value);
            if !champion.is_first {
                break;
            }
        }
        Finding { bound, is_met: false }
    }

    /// Bounds the two-level attributes together and each other one alone. If the best of each is
    /// found, it returns them side by side, which no design can beat.
    fn bound_parts(
        &self,
        class: &MainEffects,
        space: &mut Space,
        work: &mut Work,
    ) -> Option<ExactInformation> {
        let mut kinds = space.levels.clone();
        kinds.dedup();
        let (mut pooled, mut is_whole) = (ExactInformation::default(), true);
        for (at, &levels) in kinds.iter().enumerate() {
            let count = space.levels.iter().filter(|&&v| v == levels).count();
            let (together, copies) = if levels == 2 { (count, 1) } else { (1, count) };
            let part = class.part(vec![levels; together], class.block_sizes().to_vec()).ok()?;
            if together == class.attributes() {
                return None;
            }
            let design = (self.search)(&part)?;
            let found = work.within(work.left() / (kinds.len() - at) as u64, |work| {
                self.prove(&part, &design, work)
            });
            space.learn(levels, found.bound);
            is_whole &= found.is_met;
            let exact = ExactInformation::of(&part, &design);
            pooled = (0..copies).fold(pooled, |pooled, _| pooled.beside(&exact));
        }
        is_whole.then_some(pooled)
    }
}
