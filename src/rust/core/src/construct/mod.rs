//! Exact constructions: the 27 methods of Nyarko (2019) and three more, one registry row each.

mod array;
mod assembly;
pub mod compose;
mod conditions;
mod flat;
pub mod graphs;
pub mod hadamard;
mod layout;
mod nyarko;
mod orthogonal;
mod pieces;
mod signs;

pub(crate) use assembly::Assembly;
pub(crate) use pieces::Pieces;
pub(crate) use signs::Signs;

use crate::model::information::first_inestimable;
use crate::{Class, Design, ErrorKind, MainEffects, Result};
use conditions::require;
use nyarko::{alternating, folded, mixed, odd_rows, shifted};

pub struct Construction {
    pub name: &'static str,
    /// The optimality that the report claims for it. Never taken as fact.
    pub claim: Option<&'static str>,
    /// Whether the claim is known to be false for some class.
    pub claim_refuted: bool,
    two_level_only: bool,
    recipe: Recipe,
}

type Recipe = fn(&Class) -> Result<Design>;

const fn claimed(name: &'static str, recipe: Recipe, claim: &'static str) -> Construction {
    Construction { name, recipe, claim: Some(claim), claim_refuted: false, two_level_only: true }
}

const fn refuted(name: &'static str, recipe: Recipe, claim: &'static str) -> Construction {
    Construction { claim_refuted: true, ..claimed(name, recipe, claim) }
}

const fn two_level(name: &'static str, recipe: Recipe) -> Construction {
    Construction { claim: None, ..claimed(name, recipe, "") }
}

const fn any_levels(name: &'static str, recipe: Recipe) -> Construction {
    Construction { two_level_only: false, ..two_level(name, recipe) }
}

pub static CONSTRUCTIONS: [Construction; 30] = [
    refuted("1", folded::method_1, "D"),
    claimed("2", folded::method_2, "D"),
    refuted("3", folded::method_3, "D"),
    refuted("4", folded::method_4, "D"),
    claimed("5", alternating::method_5, "A, D"),
    claimed("6", folded::method_6, "A, D"),
    refuted("7", folded::method_7, "A, D"),
    refuted("8", odd_rows::method_8, "E"),
    claimed("9", alternating::method_9, "type 1"),
    claimed("10", alternating::method_10, "type 1"),
    refuted("11", folded::method_11, "type 1, E"),
    claimed("12", folded::method_12, "type 2"),
    claimed("13", folded::method_13, "E"),
    claimed("14", odd_rows::method_14, "A, D"),
    claimed("15", odd_rows::method_15, "A, D"),
    refuted("16", odd_rows::method_16, "E"),
    refuted("17", odd_rows::method_17, "E"),
    refuted("18", alternating::method_18, "E"),
    claimed("19", folded::method_19, "E"),
    claimed("20", shifted::method_20, "E"),
    claimed("21", shifted::method_21, "E"),
    claimed("22", shifted::method_22, "E"),
    claimed("23", folded::method_23, "E"),
    refuted("24", mixed::method_24, "D"),
    refuted("25", mixed::method_25, "D"),
    claimed("26", mixed::method_26, "E if delta < 1"),
    claimed("27", mixed::method_27, "E if delta < 1"),
    two_level("orthogonal", orthogonal::orthogonal),
    any_levels("layout", layout::layout),
    any_levels("array", array::array),
];

impl Construction {
    pub fn named(name: &str) -> Option<&'static Self> {
        CONSTRUCTIONS.iter().find(|construction| construction.name == name)
    }

    /// The design, or the condition that the class fails.
    ///
    /// ```
    /// use pairblock_core::{Class, Construction, Criterion, Model, Spectrum};
    /// let class = Class::two_level(6, vec![4, 4, 4, 4, 4, 6]).unwrap();
    /// let class = Model::report(class.levels()).unwrap().main_effects(&class).unwrap();
    /// let design = Construction::named("11").unwrap().build(&class).unwrap();
    /// assert!((Spectrum::of(&class, &design).value(Criterion::E) - 24.0).abs() < 1e-9);
    /// ```
    pub fn build(&self, class: &MainEffects) -> Result<Design> {
        class.require_estimable()?;
        require(class.is_two_level() || !self.two_level_only, || {
            "two levels for every attribute".into()
        })?;
        let design = (self.recipe)(class).map_err(|failure| match failure.kind {
            ErrorKind::MethodUnfit => failure,
            _ => ErrorKind::MethodUnfit
                .because(format!("It needs other sizes or another number of blocks. {failure}")),
        })?;
        require(first_inestimable(class, &design).is_none(), || {
            "fewer attributes: its design could not estimate every effect".into()
        })?;
        Ok(design)
    }
}
