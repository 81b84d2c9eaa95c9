//! Hard limits on the pairs that a design may show.

use serde::{Deserialize, Serialize};

use super::attributes::{attribute_number, level_number, Attribute};
use super::diagnostics::{is_dominated, varying};
use super::repeats::repeats;
use crate::{limits, Cell, Class, Design, ErrorKind, Result};

/// Attributes and levels go by number in the core, and by name (`Id = String`) in R and in files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Restrictions<Id = usize> {
    pub allow_repeats: bool,
    pub n_varying: Option<usize>,
    /// Combinations of attributes and levels that no profile may have all at once.
    pub exclude: Vec<Vec<(Id, Id)>>,
    /// Attributes whose levels run from worst to best.
    pub ordered: Vec<Id>,
}

impl Default for Restrictions {
    fn default() -> Self {
        Self { allow_repeats: true, n_varying: None, exclude: vec![], ordered: vec![] }
    }
}

impl Restrictions<String> {
    pub fn numbered(&self, attributes: &[Attribute]) -> Result<Restrictions> {
        let combination = |levels: &Vec<(String, String)>| {
            levels.iter().map(|(name, label)| level_number(attributes, name, label)).collect()
        };
        let numbers = |names: &[String]| -> Result<Vec<usize>> {
            names.iter().map(|name| attribute_number(attributes, name)).collect()
        };
        Ok(Restrictions {
            allow_repeats: self.allow_repeats,
            n_varying: self.n_varying,
            exclude: self.exclude.iter().map(combination).collect::<Result<_>>()?,
            ordered: numbers(&self.ordered)?,
        })
    }
}

/// One test of a pair, which looks at a few of its attributes.
#[derive(Clone, Copy, Debug)]
pub enum Condition<'a> {
    Undominated(&'a [usize]),
    Without(&'a [(usize, usize)]),
}

impl Condition<'_> {
    pub fn attributes(self) -> Vec<usize> {
        match self {
            Self::Undominated(ordered) => ordered.to_vec(),
            Self::Without(combination) => combination.iter().map(|&(k, _)| k).collect(),
        }
    }

    #[inline]
    pub fn holds(self, pair: &[Cell]) -> bool {
        match self {
            Self::Undominated(ordered) => !is_dominated(pair, ordered),
            Self::Without(combination) => !(0..2)
                .any(|side| combination.iter().all(|&(k, level)| pair[k].levels()[side] == level)),
        }
    }

    fn kind(self) -> Kind {
        match self {
            Self::Undominated(_) => Kind::Ordered,
            Self::Without(_) => Kind::Exclude,
        }
    }
}

/// The kinds of restriction, one for each argument that states some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Repeats,
    Varying,
    Exclude,
    Ordered,
}

impl Kind {
    /// The rule as a user writes it.
    pub fn argument(self) -> &'static str {
        match self {
            Self::Repeats => "`allow_repeats = FALSE`",
            Self::Varying => "`n_varying`",
            Self::Exclude => "`exclude`",
            Self::Ordered => "`ordered`",
        }
    }
}

impl Restrictions {
    /// Checks that every number names an attribute or level of the class.
    pub fn validate(&self, class: &Class) -> Result<()> {
        let attributes = class.attributes();
        limits::EXCLUSIONS.check(self.exclude.len())?;
        let varying = self.n_varying.unwrap_or(attributes);
        ErrorKind::Argument.unless((1..=attributes).contains(&varying), || {
            format!("`n_varying` is {varying}, but must be from 1 to {attributes}, the number of attributes.")
        })?;
        let is_level = |&(k, level): &(usize, usize)| k < attributes && level < class.levels()[k];
        let exist = self.exclude.iter().all(|c| !c.is_empty() && c.iter().all(is_level))
            && self.ordered.iter().all(|&k| k < attributes);
        ErrorKind::Argument.unless(exist, || {
            "A restriction names an attribute or level that the design lacks.".into()
        })
    }

    pub fn kinds(&self) -> Vec<Kind> {
        let all = [
            (!self.allow_repeats, Kind::Repeats),
            (self.n_varying.is_some(), Kind::Varying),
            (!self.exclude.is_empty(), Kind::Exclude),
            (!self.ordered.is_empty(), Kind::Ordered),
        ];
        all.into_iter().filter_map(|(active, kind)| active.then_some(kind)).collect()
    }

    /// The same restrictions with all but the given kinds lifted.
    pub fn only(&self, kinds: &[Kind]) -> Self {
        let mut kept = Self::default();
        for kind in kinds {
            match kind {
                Kind::Repeats => kept.allow_repeats = self.allow_repeats,
                Kind::Varying => kept.n_varying = self.n_varying,
                Kind::Exclude => kept.exclude.clone_from(&self.exclude),
                Kind::Ordered => kept.ordered.clone_from(&self.ordered),
            }
        }
        kept
    }

    /// Whether the rules tell one level from another, so that renaming levels may break them.
    pub fn names_levels(&self) -> bool {
        self.conditions().next().is_some()
    }

    /// Ties lose information, so they are used only where a rule may call for them.
    pub fn needs_ties(&self, class: &Class) -> bool {
        match self.n_varying {
            Some(varying) => varying < class.attributes(),
            None => {
                self.names_levels()
                    || (!self.allow_repeats && class.largest_block() > class.pairs_without_ties())
            }
        }
    }

    /// All that a single pair must meet, but for `n_varying`.
    pub fn conditions(&self) -> impl Iterator<Item = Condition<'_>> {
        let undominated =
            (!self.ordered.is_empty()).then_some(Condition::Undominated(&self.ordered));
        self.exclude.iter().map(|levels| Condition::Without(levels)).chain(undominated)
    }

    /// The first rule that a single pair breaks.
    pub fn broken_by_pair(&self, pair: &[Cell]) -> Option<Kind> {
        if self.n_varying.is_some_and(|wanted| varying(pair) != wanted) {
            return Some(Kind::Varying);
        }
        self.conditions().find(|condition| !condition.holds(pair)).map(Condition::kind)
    }

    /// Whether a pair obeys the rules and its alternatives differ.
    pub fn allows(&self, pair: &[Cell]) -> bool {
        pair.iter().any(|cell| !cell.is_tie()) && self.broken_by_pair(pair).is_none()
    }

    pub fn broken_by(&self, design: &Design) -> Option<Kind> {
        let by_pair = design.rows().find_map(|pair| self.broken_by_pair(pair));
        by_pair.or_else(|| (!self.allow_repeats && repeats(design) > 0).then_some(Kind::Repeats))
    }

    /// Checks a stored design against the restrictions stored with it.
    pub fn verify(&self, design: &Design) -> Result<()> {
        self.validate(design.class())?;
        match self.broken_by(design) {
            None => Ok(()),
            Some(kind) => Err(ErrorKind::InvalidDesign
                .because(format!("The design breaks its own restriction {}.", kind.argument()))),
        }
    }
}
