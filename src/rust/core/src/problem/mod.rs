//! What is asked: the sizes, the model and the restrictions; and what a design is.

pub mod attributes;
pub mod class;
pub mod design;
pub mod diagnostics;
pub mod limits;
pub mod repeats;
pub mod restrictions;

use crate::{Class, Criterion, MainEffects, Model, Restrictions, Result, Scope};

#[derive(Clone, Debug)]
pub struct Problem {
    pub class: Class,
    pub model: Model,
    pub criterion: Criterion,
    pub restrictions: Restrictions,
}

impl Problem {
    /// The restrictions gain those that the model implies.
    pub fn new(
        class: Class,
        model: Model,
        criterion: Criterion,
        restrictions: Restrictions,
    ) -> Result<Self> {
        model.check_size(&class)?;
        model.combinations(criterion)?;
        restrictions.validate(&class)?;
        let nested = model.specification().nested.clone();
        Ok(Self { class, model, criterion, restrictions: Restrictions { nested, ..restrictions } })
    }

    pub fn space(&self) -> Space<'_> {
        let Self { class, restrictions, .. } = self;
        Space { class, restrictions, ties: restrictions.needs_ties(class) }
    }

    /// The model with a part-worth for each level that may be shown; `None` if it has that already.
    pub fn by_levels(&self) -> Option<Model> {
        self.model.by_levels(&restrictions::usable_levels(&self.class, &self.restrictions))
    }

    /// `None` unless the model is the report's.
    pub fn main_effects(&self) -> Option<MainEffectsProblem> {
        let class = self.model.main_effects(&self.class)?;
        Some(MainEffectsProblem::new(class, self.criterion, self.restrictions.clone()))
    }
}

/// The designs that a search may visit.
#[derive(Clone, Copy, Debug)]
pub struct Space<'a> {
    pub class: &'a Class,
    pub restrictions: &'a Restrictions,
    /// Whether an attribute may take the same level in both alternatives.
    pub ties: bool,
}

/// A problem under the rating model.
#[derive(Clone, Debug)]
pub struct MainEffectsProblem {
    pub class: MainEffects,
    pub criterion: Criterion,
    pub restrictions: Restrictions,
    /// Whether an attribute may take the same level in both alternatives.
    pub ties: bool,
}

impl MainEffectsProblem {
    pub fn new(class: MainEffects, criterion: Criterion, restrictions: Restrictions) -> Self {
        Self { ties: restrictions.needs_ties(&class), class, criterion, restrictions }
    }

    pub fn with_restrictions(&self, restrictions: Restrictions) -> Self {
        Self::new(self.class.clone(), self.criterion, restrictions)
    }

    pub fn space(&self) -> Space<'_> {
        Space { class: &self.class, restrictions: &self.restrictions, ties: self.ties }
    }

    /// Whether a pair is allowed exactly when all its attributes differ.
    pub fn is_free(&self) -> bool {
        !self.ties && !self.restrictions.names_levels()
    }

    /// The designs that may be returned.
    pub fn scope(&self) -> Scope {
        Scope::new(&self.class, &self.restrictions, self.ties)
    }
}
