//! The tests that a single pair must pass. Each looks at a few attributes only.

use serde::{Deserialize, Serialize};

use super::{Kind, Standings};
use crate::problem::diagnostics::is_dominated;
use crate::{Cell, Class, Nesting};

/// A user's formula, tabulated over the levels of the variables that it names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule<Id = usize> {
    /// For display only: it is never evaluated again.
    pub text: String,
    pub attributes: Vec<Id>,
    /// For each variable, 1 or 2 for that alternative, or 0 for each in turn.
    pub sides: Vec<usize>,
    /// The number of levels of each variable.
    pub levels: Vec<usize>,
    /// An entry for each combination of levels, the first variable's varying fastest.
    pub allowed: Vec<bool>,
}

impl Rule {
    pub fn fits(&self, class: &Class) -> bool {
        let levels = self.attributes.iter().map(|&k| class.levels().get(k));
        levels.eq(self.levels.iter().map(Some))
            && self.sides.len() == self.levels.len()
            && self.sides.iter().all(|&side| side <= 2)
            && self.levels.iter().fold(1, |cells: usize, &v| cells.saturating_mul(v))
                == self.allowed.len()
    }

    fn holds(&self, pair: &[Cell]) -> bool {
        (0..2).all(|each: usize| {
            let level = |at: usize| {
                pair[self.attributes[at]].levels()[self.sides[at].checked_sub(1).unwrap_or(each)]
            };
            self.allowed[(0..self.levels.len())
                .rev()
                .fold(0, |cell, at| cell * self.levels[at] + level(at))]
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Condition<'a> {
    Undominated {
        ordered: &'a [usize],
        ranks: &'a [Vec<usize>],
    },
    /// Neither alternative dominates the status quo or is dominated by it.
    Rivals(&'a Standings),
    /// Neither is the status quo.
    Departs(&'a Standings),
    Without(&'a [(usize, usize)]),
    Obeys(&'a Rule),
    Nested(&'a Nesting),
}

impl Condition<'_> {
    pub fn attributes(self) -> Vec<usize> {
        match self {
            Self::Undominated { ordered, .. } => ordered.to_vec(),
            Self::Rivals(standings) => standings.ranked(),
            Self::Departs(standings) => (0..standings.0.len()).collect(),
            Self::Without(combination) => combination.iter().map(|&(k, _)| k).collect(),
            Self::Obeys(rule) => rule.attributes.clone(),
            Self::Nested(nesting) => vec![nesting.attribute, nesting.parent],
        }
    }

    #[inline]
    pub fn holds(self, pair: &[Cell]) -> bool {
        match self {
            Self::Undominated { ordered, ranks } => !is_dominated(pair, ordered, ranks),
            Self::Without(combination) => !(0..2)
                .any(|side| combination.iter().all(|&(k, level)| pair[k].levels()[side] == level)),
            Self::Rivals(standings) => !standings.is_dominance(pair),
            Self::Departs(standings) => !standings.is_copy(pair),
            Self::Obeys(rule) => rule.holds(pair),
            Self::Nested(nesting) => nesting.allows_pair(pair),
        }
    }

    /// Whether it may hold for a pair and not for its reverse.
    pub fn is_sided(self) -> bool {
        matches!(self, Self::Obeys(rule) if rule.sides.iter().any(|&side| side > 0))
    }

    pub(super) fn kind(self) -> Kind {
        match self {
            Self::Undominated { .. } | Self::Rivals(_) | Self::Departs(_) => Kind::Ordered,
            Self::Without(_) => Kind::Exclude,
            Self::Obeys(_) => Kind::Rules,
            Self::Nested(_) => Kind::Nested,
        }
    }
}
