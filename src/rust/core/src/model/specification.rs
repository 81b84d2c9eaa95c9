//! A model as a user states it. Attributes and levels go by number.

use std::str::FromStr;

use crate::{Cell, Coding, Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// A graded preference, with normal errors and an effect for each block.
    Rating,
    /// A choice, by the logit model, in which blocks have no effects.
    Choice,
}

impl FromStr for Response {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "rating" => Ok(Self::Rating),
            "choice" => Ok(Self::Choice),
            _ => Err(ErrorKind::Argument.because(format!("There is no response \"{name}\"."))),
        }
    }
}

/// What a profile has for one attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Level(usize),
    /// A value off the levels. It counts under a slope; other attributes have no column for it.
    Number(f64),
}

impl Shown {
    pub fn level(self) -> Option<usize> {
        match self {
            Self::Level(level) => Some(level),
            Self::Number(_) => None,
        }
    }
}

/// An alternative that every question offers beside the pair. It has a constant of its own.
#[derive(Clone, Debug, PartialEq)]
pub enum Third {
    Neither,
    /// An opt-out that is asked after a forced choice, so those who take it still rank the pair.
    Dual,
    StatusQuo(Vec<Shown>),
    /// "No preference", whose regressors are the mean of the pair's (Davidson 1970).
    Tie,
}

impl Third {
    /// A status quo with a level of each attribute.
    pub fn at_levels(levels: &[usize]) -> Self {
        Self::StatusQuo(levels.iter().map(|&level| Shown::Level(level)).collect())
    }
}

/// An attribute that applies only under some levels of another. Its first level stands for "does
/// not apply", and is shown exactly when it does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nesting {
    pub attribute: usize,
    pub parent: usize,
    pub parent_levels: Vec<usize>,
}

impl Nesting {
    pub fn allows(&self, level: impl Fn(usize) -> usize) -> bool {
        self.parent_levels.contains(&level(self.parent)) == (level(self.attribute) != 0)
    }

    pub fn allows_pair(&self, pair: &[Cell]) -> bool {
        (0..2).all(|side| self.allows(|attribute| pair[attribute].levels()[side]))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Specification {
    pub response: Response,
    pub coding: Coding,
    /// The attributes that enter as one slope, each with the number for each of its levels.
    pub numeric: Vec<(usize, Vec<f64>)>,
    /// Each of two or three attributes.
    pub interactions: Vec<Vec<usize>>,
    pub nested: Vec<Nesting>,
    /// Columns to leave out, numbered as if none were.
    pub omitted: Vec<usize>,
    pub third: Option<Third>,
    /// Whether the first alternative has a constant.
    pub position: bool,
    /// The numeric attribute in which willingness to pay is measured.
    pub price: Option<usize>,
}

impl Specification {
    /// Main effects in effects coding, and nothing else.
    pub fn new(response: Response) -> Self {
        Self {
            response,
            coding: Coding::Effects,
            numeric: vec![],
            interactions: vec![],
            nested: vec![],
            omitted: vec![],
            third: None,
            position: false,
            price: None,
        }
    }

    pub fn values(&self, attribute: usize) -> Option<&[f64]> {
        self.numeric.iter().find(|(k, _)| *k == attribute).map(|(_, values)| &values[..])
    }

    pub fn nesting(&self, attribute: usize) -> Option<&Nesting> {
        self.nested.iter().find(|nesting| nesting.attribute == attribute)
    }

    pub fn has_triples(&self) -> bool {
        self.interactions.iter().any(|own| own.len() == 3)
    }

    /// Checks that every number names an attribute or a level.
    pub(super) fn validate(&self, levels: &[usize]) -> Result<()> {
        let is_level = |k: usize, level: usize| levels.get(k).is_some_and(|&count| level < count);
        let is_nesting = |Nesting { attribute, parent, parent_levels }: &Nesting| {
            is_level(*attribute, 1)
                && self.nesting(*parent).is_none()
                && !parent_levels.is_empty()
                && parent_levels.iter().all(|&level| is_level(*parent, level))
        };
        let is_interaction = |own: &[usize]| {
            let is_new = |at: usize| own[at] < levels.len() && !own[..at].contains(&own[at]);
            (2..=3).contains(&own.len()) && (0..own.len()).all(is_new)
        };
        let fits = self.numeric.iter().all(|(k, values)| levels.get(*k) == Some(&values.len()))
            && self.interactions.iter().all(|own| is_interaction(own))
            && self.nested.iter().all(is_nesting)
            && self.price.map_or(true, |price| self.values(price).is_some())
            && (self.response == Response::Choice || self.third.is_none());
        let third_fits = match &self.third {
            Some(Third::StatusQuo(profile)) => {
                let fits = |k: usize| is_level(k, profile[k].level().unwrap_or(0));
                profile.len() == levels.len() && (0..levels.len()).all(fits)
            }
            _ => true,
        };
        ErrorKind::Argument
            .unless(fits && third_fits, || "The model does not fit the attributes.".into())
    }
}
