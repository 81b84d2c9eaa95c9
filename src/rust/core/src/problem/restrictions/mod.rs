//! Hard limits on the pairs that a design may show.

mod balance;
mod condition;
mod status_quo;

use serde::{Deserialize, Deserializer, Serialize};

use super::attributes::{attribute_number, level_number, Attribute};
use super::repeats::repeats;
use crate::{limits, Cell, Class, Design, ErrorKind, Nesting, Result};
pub use balance::{usable_levels, Balance};
pub use condition::{Condition, Rule};
pub use status_quo::Standings;

/// Attributes and levels go by number in the core, and by name (`Id = String`) in R and in files.
/// The fields with a default are absent from files of earlier versions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "Id: Deserialize<'de>"))]
pub struct Restrictions<Id = usize> {
    pub allow_repeats: bool,
    /// The numbers of attributes that may differ in a pair, ascending; any if there are none.
    #[serde(deserialize_with = "counts")]
    pub n_varying: Vec<usize>,
    /// Combinations of attributes and levels that no profile may have all at once.
    pub exclude: Vec<Vec<(Id, Id)>>,
    /// Attributes on which no pair may favour one alternative alone.
    pub ordered: Vec<Id>,
    /// For each of those, the rank of each level, the best highest. Without it, later is better.
    #[serde(default)]
    pub ranks: Vec<Vec<usize>>,
    /// Whether attributes may overlap even where no restriction calls for that.
    #[serde(default)]
    pub allow_overlap: bool,
    /// The attributes that `n_varying` counts; all if there are none.
    #[serde(default)]
    pub varying_among: Vec<Id>,
    #[serde(default)]
    pub rules: Vec<Rule<Id>>,
    /// Attributes whose levels appear equally often, within one.
    #[serde(default)]
    pub balanced: Vec<Id>,
    /// Whether every block shows every level that it has room for.
    #[serde(default)]
    pub complete_blocks: bool,
    /// With `ordered` and a status quo, how each level stands against it.
    #[serde(default)]
    pub standings: Standings,
    /// Attributes whose balance gave way, and is as near as the rest allows. It is for display.
    #[serde(default)]
    pub nearly_balanced: Vec<Id>,
    /// While a search makes do with less balance: an attribute, and the fewest and most times to
    /// show each of its levels.
    #[serde(skip)]
    pub counts: Vec<(usize, Vec<[i32; 2]>)>,
    /// These come with the model, and are saved with it.
    #[serde(skip)]
    pub nested: Vec<Nesting>,
}

/// Before version 3, a file held one number or none.
fn counts<'de, D: Deserializer<'de>>(source: D) -> std::result::Result<Vec<usize>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Set(Vec<usize>),
        Single(Option<usize>),
    }
    Ok(match Stored::deserialize(source)? {
        Stored::Set(counts) => counts,
        Stored::Single(count) => count.into_iter().collect(),
    })
}

impl<Id> Default for Restrictions<Id> {
    fn default() -> Self {
        Self {
            allow_repeats: true,
            n_varying: vec![],
            exclude: vec![],
            ordered: vec![],
            ranks: vec![],
            allow_overlap: false,
            varying_among: vec![],
            rules: vec![],
            balanced: vec![],
            complete_blocks: false,
            standings: Standings::default(),
            nearly_balanced: vec![],
            counts: vec![],
            nested: vec![],
        }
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
        let rule = |rule: &Rule<String>| {
            let Rule { text, attributes, sides, levels, allowed } = rule.clone();
            Ok(Rule { text, attributes: numbers(&attributes)?, sides, levels, allowed })
        };
        Ok(Restrictions {
            allow_repeats: self.allow_repeats,
            n_varying: self.n_varying.clone(),
            exclude: self.exclude.iter().map(combination).collect::<Result<_>>()?,
            ordered: numbers(&self.ordered)?,
            ranks: self.ranks.clone(),
            allow_overlap: self.allow_overlap,
            varying_among: numbers(&self.varying_among)?,
            rules: self.rules.iter().map(rule).collect::<Result<_>>()?,
            balanced: numbers(&self.balanced)?,
            complete_blocks: self.complete_blocks,
            standings: self.standings.clone(),
            nearly_balanced: numbers(&self.nearly_balanced)?,
            counts: self.counts.clone(),
            nested: self.nested.clone(),
        })
    }
}

/// The kinds of restriction, one for each argument that states some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Repeats,
    Varying,
    Exclude,
    Ordered,
    Rules,
    Balance,
    Nested,
}

impl Kind {
    /// The restriction as a user writes it.
    pub fn argument(self) -> &'static str {
        match self {
            Self::Repeats => "`allow_repeats = FALSE`",
            Self::Varying => "`n_varying`",
            Self::Exclude => "`exclude`",
            Self::Ordered => "`ordered`",
            Self::Rules => "`rules`",
            Self::Balance => "`balance`",
            Self::Nested => "`nested`",
        }
    }
}

impl Restrictions {
    /// Checks that every number names an attribute or level of the class.
    pub fn validate(&self, class: &Class) -> Result<()> {
        let attributes = class.attributes();
        limits::EXCLUSIONS.check(self.exclude.len())?;
        limits::RULES.check(self.rules.len())?;
        let counted = (0..attributes).filter(|&k| self.counts_as_varying(k)).count();
        for varying in &self.n_varying {
            ErrorKind::Argument.unless((1..=counted).contains(varying), || {
                format!("`n_varying` is {varying}, but must be from 1 to {counted}, the number of attributes that it counts.")
            })?;
        }
        let is_level = |&(k, level): &(usize, usize)| k < attributes && level < class.levels()[k];
        let exist = self.exclude.iter().all(|c| !c.is_empty() && c.iter().all(is_level))
            && self.ordered.iter().all(|&k| k < attributes)
            && self
                .ordered
                .iter()
                .zip(&self.ranks)
                .all(|(&k, ranks)| ranks.len() == class.levels()[k])
            && self.standings.fits(class.levels())
            && self.rules.iter().all(|rule| rule.fits(class));
        ErrorKind::Argument.unless(exist, || {
            "A restriction names an attribute or level that the design lacks.".into()
        })
    }

    /// The kinds that a user has asked for. Nesting is none of them, as it belongs to the model.
    pub fn kinds(&self) -> Vec<Kind> {
        let all = [
            (!self.allow_repeats, Kind::Repeats),
            (!self.n_varying.is_empty(), Kind::Varying),
            (!self.exclude.is_empty(), Kind::Exclude),
            (!self.ordered.is_empty(), Kind::Ordered),
            (!self.rules.is_empty(), Kind::Rules),
            (!self.balanced.is_empty() || self.complete_blocks, Kind::Balance),
        ];
        all.into_iter().filter_map(|(active, kind)| active.then_some(kind)).collect()
    }

    /// The same restrictions with all but the given kinds lifted.
    pub fn only(&self, kinds: &[Kind]) -> Self {
        let mut kept = self.clone();
        for kind in self.kinds().into_iter().filter(|kind| !kinds.contains(kind)) {
            match kind {
                Kind::Repeats => kept.allow_repeats = true,
                Kind::Varying => {
                    (kept.n_varying, kept.varying_among, kept.allow_overlap) =
                        (vec![], vec![], true)
                }
                Kind::Exclude => kept.exclude.clear(),
                Kind::Ordered => (kept.ordered, kept.standings) = Default::default(),
                Kind::Rules => kept.rules.clear(),
                Kind::Balance => (kept.balanced, kept.complete_blocks) = (vec![], false),
                Kind::Nested => {}
            }
        }
        kept
    }

    pub fn counts_as_varying(&self, attribute: usize) -> bool {
        self.varying_among.is_empty() || self.varying_among.contains(&attribute)
    }

    /// How many of all the attributes differ in every pair, if that is fixed.
    pub fn varying_in_all(&self) -> Option<usize> {
        match self.n_varying[..] {
            [count] if self.varying_among.is_empty() => Some(count),
            _ => None,
        }
    }

    /// Whether the restrictions tell one level or attribute from another, so that renaming may
    /// break them.
    pub fn names_levels(&self) -> bool {
        self.conditions().next().is_some() || !self.varying_among.is_empty()
    }

    /// Whether a restriction can rule out a single pair.
    pub fn bars_pairs(&self) -> bool {
        self.names_levels() || !self.n_varying.is_empty()
    }

    /// Under main effects ties lose information, so they are used only where they are allowed or a
    /// restriction may call for them.
    pub fn needs_ties(&self, class: &Class) -> bool {
        match self.varying_in_all() {
            Some(varying) => varying < class.attributes(),
            None => {
                self.allow_overlap
                    || self.bars_pairs()
                    || (!self.allow_repeats && class.largest_block() > class.pairs_without_ties())
            }
        }
    }

    /// All that a single pair must meet, but for `n_varying`.
    #[inline]
    pub fn conditions(&self) -> impl Iterator<Item = Condition<'_>> {
        let (ordered, ranks) = (&self.ordered, &self.ranks);
        let standings = (!self.standings.is_empty()).then_some(&self.standings);
        (self.exclude.iter().map(|levels| Condition::Without(levels)))
            .chain((!ordered.is_empty()).then_some(Condition::Undominated { ordered, ranks }))
            .chain(standings.map(Condition::Rivals))
            .chain(standings.map(Condition::Departs))
            .chain(self.rules.iter().map(Condition::Obeys))
            .chain(self.nested.iter().map(Condition::Nested))
    }

    /// Whether a pair meets `n_varying`.
    #[inline]
    pub fn varies_rightly(&self, pair: &[Cell]) -> bool {
        let varying = || match &self.varying_among[..] {
            [] => pair.iter().filter(|cell| !cell.is_tie()).count(),
            some => some.iter().filter(|&&k| !pair[k].is_tie()).count(),
        };
        self.n_varying.is_empty() || self.n_varying.contains(&varying())
    }

    /// The first kind of restriction that a single pair breaks.
    pub fn broken_by_pair(&self, pair: &[Cell]) -> Option<Kind> {
        if !self.varies_rightly(pair) {
            return Some(Kind::Varying);
        }
        self.conditions().find(|condition| !condition.holds(pair)).map(Condition::kind)
    }

    /// Whether the pair is still allowed with its sides swapped.
    pub fn may_turn(&self, pair: &[Cell]) -> bool {
        let turned = || pair.iter().map(|cell| cell.reversed()).collect::<Vec<Cell>>();
        self.rules.iter().all(|rule| Condition::Obeys(rule).holds(&turned()))
    }

    /// Whether a pair obeys the rules and its alternatives differ.
    pub fn allows(&self, pair: &[Cell]) -> bool {
        pair.iter().any(|cell| !cell.is_tie()) && self.broken_by_pair(pair).is_none()
    }

    pub fn broken_by(&self, design: &Design) -> Option<Kind> {
        let is_unbalanced =
            || Balance::of(design.class(), self).is_some_and(|balance| !balance.is_met_by(design));
        (design.rows().find_map(|pair| self.broken_by_pair(pair)))
            .or_else(|| (!self.allow_repeats && repeats(design) > 0).then_some(Kind::Repeats))
            .or_else(|| is_unbalanced().then_some(Kind::Balance))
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
