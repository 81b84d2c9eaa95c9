//! What a design is worth. The [`Model`] alone turns levels into numbers.

pub mod coding;
pub mod criterion;
pub mod information;
pub mod main_effects;
pub mod terms;

use std::str::FromStr;

use crate::{limits, Class, Coding, Error, ErrorKind, Result};
use main_effects::MainEffects;
use terms::Term;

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

/// A model as a user states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Specification {
    pub response: Response,
    pub coding: Coding,
    /// The attributes that enter as one slope, each with the number for each of its levels.
    pub numeric: Vec<(usize, Vec<f64>)>,
}

impl Specification {
    /// Main effects in effects coding, and nothing else.
    pub fn new(response: Response) -> Self {
        Self { response, coding: Coding::Effects, numeric: vec![] }
    }
}

/// The changes to a design that leave its worth as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symmetries {
    /// Renaming the levels of an attribute throughout.
    pub relabelling_levels: bool,
    /// Swapping the sides of one pair, or moving it to another block.
    pub turning_a_pair: bool,
    /// Changing the level that both alternatives of a pair share.
    pub changing_an_overlap: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    specification: Specification,
    levels: Vec<usize>,
    terms: Vec<Term>,
    parameters: usize,
}

impl Model {
    /// The model for attributes with these numbers of levels.
    ///
    /// ```
    /// use pairblock_core::{Model, Response, Specification};
    /// let numeric = vec![(0, vec![2.5, 4.0, 9.0])];
    /// let stated = Specification { numeric, ..Specification::new(Response::Choice) };
    /// let model = Model::new(&[3, 3], stated).unwrap();
    /// assert_eq!(model.regressors(|attribute| [1, 2][attribute]), [4.0, -1.0, -1.0]);
    /// ```
    pub fn new(levels: &[usize], specification: Specification) -> Result<Self> {
        let fits = |(k, values): &(usize, Vec<f64>)| levels.get(*k) == Some(&values.len());
        ErrorKind::Argument.unless(specification.numeric.iter().all(fits), || {
            "`numeric` needs a number for each level of its attributes.".into()
        })?;
        let mut model =
            Self { specification, levels: levels.to_vec(), terms: vec![], parameters: 0 };
        for (attribute, &count) in levels.iter().enumerate() {
            let codes =
                terms::main_effect(count, model.specification.coding, model.values(attribute));
            model.terms.push(Term::new(vec![(attribute, count)], &codes, model.parameters));
            model.parameters += codes.ncols();
        }
        limits::PARAMETERS.check(model.parameters)?;
        Ok(model)
    }

    /// The report's model: ratings, main effects and block effects.
    pub fn report(levels: &[usize]) -> Result<Self> {
        Self::new(levels, Specification::new(Response::Rating))
    }

    pub fn parameters(&self) -> usize {
        self.parameters
    }

    /// The main effects in the order of the attributes.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn has_block_effects(&self) -> bool {
        self.specification.response == Response::Rating
    }

    /// The kind of model, in a few words.
    pub fn label(&self) -> &'static str {
        match self.specification.response {
            Response::Rating => "ratings with block effects",
            Response::Choice => "logit choices",
        }
    }

    fn values(&self, attribute: usize) -> Option<&[f64]> {
        let mut numeric = self.specification.numeric.iter();
        numeric.find(|(k, _)| *k == attribute).map(|(_, values)| &values[..])
    }

    pub fn symmetries(&self) -> Symmetries {
        Symmetries {
            relabelling_levels: self.specification.numeric.is_empty(),
            turning_a_pair: !self.has_block_effects(),
            changing_an_overlap: true,
        }
    }

    /// The class as the constructions, the closed-form bounds and the fast kernels take it; `None`
    /// unless this is the report's model, as they hold for no other.
    pub fn main_effects(&self, class: &Class) -> Option<MainEffects> {
        let Symmetries { relabelling_levels, changing_an_overlap, .. } = self.symmetries();
        let is_report = self.has_block_effects() && relabelling_levels && changing_an_overlap;
        (is_report && class.levels() == self.levels).then(|| MainEffects::issue(class.clone()))
    }

    /// Refuses a class whose matrix of regressors would be too large.
    pub fn check_size(&self, class: &Class) -> Result<()> {
        limits::ENTRIES.check(class.pairs() * self.parameters)
    }

    /// The regressors of a profile, given its level of each attribute.
    pub fn regressors(&self, level: impl Fn(usize) -> usize + Copy) -> Vec<f64> {
        let mut regressors = vec![0.0; self.parameters];
        for term in &self.terms {
            for &(column, value) in &term.rows()[term.row_number(level)] {
                regressors[column] = value;
            }
        }
        regressors
    }
}
