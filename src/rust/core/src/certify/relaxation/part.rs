//! Groups of attributes that can be bounded apart. Zeroing the information between groups never makes
//! a design worse, so under a neutral model only interactions and conditions tie attributes together.

use crate::problem::restrictions::Condition;
use crate::{Cell, Model, Restrictions};

pub struct Part<'a> {
    pub model: &'a Model,
    pub restrictions: &'a Restrictions,
    /// Ascending.
    pub attributes: Vec<usize>,
    /// The model's columns that belong to them.
    pub columns: Vec<usize>,
    pub conditions: Vec<Condition<'a>>,
}

impl<'a> Part<'a> {
    pub fn all(model: &'a Model, restrictions: &'a Restrictions, attributes: usize) -> Vec<Self> {
        let is_whole = !model.is_neutral()
            || !restrictions.n_varying.is_empty()
            || !restrictions.allow_repeats;
        let mut leaders: Vec<usize> =
            (0..attributes).map(|k| if is_whole { 0 } else { k }).collect();
        let of_terms = model.terms().iter().map(|term| term.attributes().collect::<Vec<usize>>());
        for tied in of_terms
            .chain(restrictions.conditions().map(Condition::attributes))
            .filter(|tied| tied.len() > 1)
        {
            let joined: Vec<usize> = tied.iter().map(|&k| leaders[k]).collect();
            leaders
                .iter_mut()
                .filter(|leader| joined.contains(leader))
                .for_each(|leader| *leader = joined[0]);
        }
        let part = |leader: usize| {
            let terms =
                model.terms().iter().filter(|term| term.attributes().all(|k| leaders[k] == leader));
            let constants =
                model.terms().last().map_or(0, |term| term.columns().end)..model.parameters();
            let is_own = |condition: &Condition| {
                condition.attributes().iter().all(|&k| leaders[k] == leader)
            };
            Self {
                model,
                restrictions,
                attributes: (0..attributes).filter(|&k| leaders[k] == leader).collect(),
                columns: terms.flat_map(|term| term.columns()).chain(constants).collect(),
                conditions: restrictions.conditions().filter(is_own).collect(),
            }
        };
        (0..attributes)
            .filter(|&k| leaders[k] == k)
            .map(part)
            .filter(|part| !part.columns.is_empty())
            .collect()
    }

    /// Whether a pair and its reverse differ in information, or in being allowed.
    pub fn is_sided(&self) -> bool {
        self.model.specification().position
            || self.conditions.iter().any(|condition| condition.is_sided())
    }

    /// Only the part's own cells of `pair` are read.
    pub fn allows(&self, pair: &[Cell]) -> bool {
        self.restrictions.varies_rightly(pair)
            && self.conditions.iter().all(|condition| condition.holds(pair))
    }
}
