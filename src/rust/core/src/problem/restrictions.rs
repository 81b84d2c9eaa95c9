//! Hard limits on the pairs that a design may show.

use crate::problem::diagnostics::{is_dominated, varying};
use crate::repeats::repeats;
use crate::{limits, Cell, Class, Design, ErrorKind, Result};

/// Attributes and levels that no profile may have all at once.
pub type Combination = Vec<(usize, usize)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Restrictions {
    pub forbid_repeats: bool,
    pub n_varying: Option<usize>,
    pub exclude: Vec<Combination>,
    /// Attributes whose levels run from worst to best.
    pub ordered: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Repeats,
    Varying,
    Exclude,
    Ordered,
}

impl Rule {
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

    pub fn rules(&self) -> Vec<Rule> {
        let all = [
            (self.forbid_repeats, Rule::Repeats),
            (self.n_varying.is_some(), Rule::Varying),
            (!self.exclude.is_empty(), Rule::Exclude),
            (!self.ordered.is_empty(), Rule::Ordered),
        ];
        all.into_iter().filter_map(|(active, rule)| active.then_some(rule)).collect()
    }

    /// The same restrictions with all but the given rules lifted.
    pub fn only(&self, rules: &[Rule]) -> Self {
        let mut kept = Self::default();
        for rule in rules {
            match rule {
                Rule::Repeats => kept.forbid_repeats = self.forbid_repeats,
                Rule::Varying => kept.n_varying = self.n_varying,
                Rule::Exclude => kept.exclude.clone_from(&self.exclude),
                Rule::Ordered => kept.ordered.clone_from(&self.ordered),
            }
        }
        kept
    }

    /// Whether the rules tell one level from another, so that renaming levels may break them.
    pub fn names_levels(&self) -> bool {
        !self.exclude.is_empty() || !self.ordered.is_empty()
    }

    /// Ties lose information, so they are used only where a rule may call for them.
    pub fn needs_ties(&self, class: &Class) -> bool {
        match self.n_varying {
            Some(varying) => varying < class.attributes(),
            None => {
                self.names_levels()
                    || (self.forbid_repeats && class.largest_block() > class.pairs_without_ties())
            }
        }
    }

    /// The first rule that a single pair breaks.
    pub fn broken_by_pair(&self, pair: &[Cell]) -> Option<Rule> {
        if self.n_varying.is_some_and(|wanted| varying(pair) != wanted) {
            Some(Rule::Varying)
        } else if is_dominated(pair, &self.ordered) {
            Some(Rule::Ordered)
        } else if self.exclude.iter().any(|combination| shows(pair, combination)) {
            Some(Rule::Exclude)
        } else {
            None
        }
    }

    /// Whether a pair obeys the rules and its alternatives differ.
    pub fn allows(&self, pair: &[Cell]) -> bool {
        pair.iter().any(|cell| !cell.is_tie()) && self.broken_by_pair(pair).is_none()
    }

    pub fn broken_by(&self, design: &Design) -> Option<Rule> {
        let by_pair = design.rows().find_map(|pair| self.broken_by_pair(pair));
        by_pair.or_else(|| (self.forbid_repeats && repeats(design) > 0).then_some(Rule::Repeats))
    }

    /// Checks a stored design against the restrictions stored with it.
    pub fn verify(&self, design: &Design) -> Result<()> {
        self.validate(design.class())?;
        match self.broken_by(design) {
            None => Ok(()),
            Some(rule) => Err(ErrorKind::InvalidDesign
                .because(format!("The design breaks its own restriction {}.", rule.argument()))),
        }
    }
}

/// Whether either alternative has every level of the combination.
pub fn shows(pair: &[Cell], combination: &Combination) -> bool {
    (0..2).any(|side| combination.iter().all(|&(k, level)| pair[k].levels()[side] == level))
}
