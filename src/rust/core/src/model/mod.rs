//! How good a design is. The [`Model`] alone turns levels into numbers.

pub mod coding;
mod combinations;
pub mod criterion;
mod curvature;
pub mod estimability;
pub mod graph;
pub mod information;
pub mod logit;
pub mod main_effects;
pub mod prior;
pub mod question;
pub mod raters;
pub mod score;
pub mod specification;
mod taste_score;
pub mod tastes;
pub mod terms;

use crate::util::arithmetic::ceil_div;
use crate::{limits, Cell, Class, ErrorKind, Matrix, Result};
use main_effects::MainEffects;
use prior::Prior;
use raters::Raters;
use specification::{Response, Shown, Specification, Third};
use tastes::Tastes;
use terms::{Entry, Term};

/// The changes to a design that leave its value as it is.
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
    /// The codes of each attribute's levels, with no column left out.
    codes: Vec<Matrix>,
    terms: Vec<Term>,
    is_kept: Vec<bool>,
    parameters: usize,
    prior: Prior,
    /// With the standard deviations.
    tastes: Option<(Tastes, Vec<f64>)>,
    /// The same for ratings, whose information is in closed form.
    raters: Option<Raters>,
    /// What earlier answers tell about the coefficients, which a design adds to.
    earlier: Option<Matrix>,
}

impl Model {
    /// The model for attributes with these numbers of levels, with priors of zero. Its columns are
    /// the main effects, the interactions, the third alternative's constant and the first one's.
    ///
    /// ```
    /// use pairblock_core::{Model, Response, Specification};
    /// let numeric = vec![(0, vec![2.5, 4.0, 9.0])];
    /// let stated = Specification { numeric, ..Specification::new(Response::Choice) };
    /// let model = Model::new(&[3, 3], stated).unwrap();
    /// assert_eq!(model.regressors(|attribute| [1, 2][attribute]), [4.0, -1.0, -1.0]);
    /// ```
    pub fn new(levels: &[usize], specification: Specification) -> Result<Self> {
        specification.validate(levels)?;
        let main_effect = |k: usize| terms::main_effect(k, levels[k], &specification);
        let codes: Vec<Matrix> = (0..levels.len()).map(main_effect).collect();
        let (terms, is_kept) = terms::terms(&codes, &specification)?;
        let constants =
            usize::from(specification.third.is_some()) + usize::from(specification.position);
        let parameters = terms.last().map_or(0, |term| term.columns().end) + constants;
        ErrorKind::Argument.unless(parameters > 0, || "The model has no terms left.".into())?;
        let prior = Prior::Fixed(vec![0.0; parameters]);
        Ok(Self {
            specification,
            levels: levels.to_vec(),
            codes,
            terms,
            is_kept,
            parameters,
            prior,
            tastes: None,
            raters: None,
            earlier: None,
        })
    }

    pub fn with_prior(self, prior: Prior) -> Result<Self> {
        let fits =
            prior.mean().len() == self.parameters && (prior.is_zero() || !self.has_block_effects());
        ErrorKind::Argument.unless(fits, || "The priors do not fit the model.".into())?;
        Ok(Self { prior, ..self })
    }

    /// Each respondent's coefficients are normal with this covariance. `sigma` is the standard
    /// deviation of the noise in ratings.
    pub fn with_tastes(self, covariance: &Matrix, sigma: f64) -> Result<Self> {
        let fits = covariance.nrows() == self.parameters && sigma > 0.0;
        ErrorKind::Argument.unless(fits, || "`taste_sd` does not fit the model.".into())?;
        let tastes = Some(Tastes::normal(covariance)?).filter(|(tastes, _)| tastes.sources > 0);
        let raters =
            (tastes.is_some() && self.has_block_effects()).then(|| Raters::new(covariance, sigma));
        Ok(Self { tastes, raters, ..self })
    }

    pub fn with_earlier(self, information: Matrix) -> Result<Self> {
        let fits = information.shape() == (self.parameters, self.parameters)
            && information.clone().cholesky().is_some();
        ErrorKind::Argument.unless(fits, || "The earlier answers do not fit the model.".into())?;
        Ok(Self { earlier: Some(information), ..self })
    }

    pub fn earlier(&self) -> Option<&Matrix> {
        self.earlier.as_ref()
    }

    /// That information among so many parameters, of which the coefficients come first.
    pub fn earlier_among(&self, size: usize) -> Matrix {
        self.earlier.clone().unwrap_or_default().resize(size, size, 0.0)
    }

    /// The same model for respondents who all have the mean tastes.
    pub fn without_tastes(&self) -> Self {
        Self { tastes: None, raters: None, ..self.clone() }
    }

    pub fn raters(&self) -> Option<&Raters> {
        self.raters.as_ref()
    }

    pub fn tastes(&self) -> Option<&Tastes> {
        self.tastes.as_ref().map(|(tastes, _)| tastes)
    }

    /// All that is estimated: these coefficients, and then any standard deviations of tastes.
    pub fn with_sds(&self, coefficients: &[f64]) -> Vec<f64> {
        coefficients.iter().chain(self.tastes.iter().flat_map(|(_, sds)| sds)).copied().collect()
    }

    /// How many those are.
    pub fn estimated(&self) -> usize {
        self.tastes().map_or(self.parameters, Tastes::parameters)
    }

    /// Whether it matters which pairs share a block.
    pub fn groups_pairs(&self) -> bool {
        self.has_block_effects() || self.tastes.is_some()
    }

    /// The rating model: ratings, main effects and block effects.
    pub fn report(levels: &[usize]) -> Result<Self> {
        Self::new(levels, Specification::new(Response::Rating))
    }

    pub fn parameters(&self) -> usize {
        self.parameters
    }

    /// The main effects in the order of the attributes, and then the interactions.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn has_block_effects(&self) -> bool {
        self.specification.response == Response::Rating
    }

    /// The kind of model, in a few words.
    pub fn label(&self) -> &'static str {
        match self.specification.response {
            Response::Rating if self.tastes.is_some() => "ratings by raters who differ",
            Response::Rating => "ratings with block effects",
            Response::Choice if self.tastes.is_some() => "panel mixed logit choices",
            Response::Choice => "logit choices",
        }
    }

    pub fn specification(&self) -> &Specification {
        &self.specification
    }

    pub fn prior(&self) -> &Prior {
        &self.prior
    }

    /// For each column that the terms would have in full, whether the model has it.
    pub fn is_kept(&self) -> &[bool] {
        &self.is_kept
    }

    /// One less than the alternatives in a question: the rank of its information.
    pub fn rank(&self) -> usize {
        1 + usize::from(self.specification.third.is_some())
    }

    pub fn has_ties(&self) -> bool {
        self.specification.third == Some(Third::Tie)
    }

    pub fn is_dual(&self) -> bool {
        self.specification.third == Some(Third::Dual)
    }

    /// The share of a side's regressors that is left when the last alternative's are taken off.
    pub fn side_share(&self) -> f64 {
        if self.has_ties() {
            0.5
        } else {
            1.0
        }
    }

    /// Why the equivalence bound does not hold or is not worked out, if that is so.
    pub fn unbounded_case(&self) -> Option<&'static str> {
        match (self.tastes.is_some(), self.has_ties()) {
            // Information is then no sum over pairs, which the theorem needs.
            (true, _) if self.raters.is_some() => {
                Some("for the means and standard deviations together")
            }
            (true, _) => Some("where tastes vary"),
            (false, true) => Some("for a model with ties"),
            (false, false) => None,
        }
    }

    pub fn symmetries(&self) -> Symmetries {
        let Specification { numeric, interactions, nested, omitted, third, position, .. } =
            &self.specification;
        let has_status_quo = matches!(third, Some(Third::StatusQuo(_)));
        let has_fixed_third = third.is_some() && !self.has_ties();
        let names_levels = !numeric.is_empty()
            || !nested.is_empty()
            || !omitted.is_empty()
            || self.raters.is_some()
            || self.earlier.is_some();
        Symmetries {
            relabelling_levels: !names_levels && !has_status_quo && self.prior.is_zero(),
            turning_a_pair: !self.has_block_effects() && !position,
            changing_an_overlap: interactions.is_empty() && !has_fixed_third,
        }
    }

    /// Whether every pair adds just the square of its difference, times one constant: no choice
    /// tends either way, and there is no third alternative. Nor may anything be known already.
    pub fn is_neutral(&self) -> bool {
        self.prior.is_zero()
            && self.rank() == 1
            && !self.specification.position
            && self.earlier.is_none()
    }

    pub fn is_report(&self) -> bool {
        let Symmetries { relabelling_levels, changing_an_overlap, .. } = self.symmetries();
        self.has_block_effects() && relabelling_levels && changing_an_overlap
    }

    /// The class as the constructions, the closed-form bounds and the fast kernels take it; `None`
    /// unless this is the rating model, as they hold for no other.
    pub fn main_effects(&self, class: &Class) -> Option<MainEffects> {
        (self.is_report() && class.levels() == self.levels)
            .then(|| MainEffects::issue(class.clone()))
    }

    /// Refuses a class whose matrix of regressors would be too large.
    pub fn check_size(&self, class: &Class) -> Result<()> {
        ErrorKind::Limit.unless(!class.has_many_items(), || {
            format!("This is for attributes with up to {} levels. `?pair_items` says what serves more items.", limits::LEVELS.most)
        })?;
        limits::ENTRIES.check(class.pairs() * self.parameters)
    }

    /// Refuses a class with too few pairs for the parameters.
    pub fn require_estimable(&self, class: &Class) -> Result<()> {
        let (parameters, blocks) = (self.parameters, class.blocks());
        let for_blocks = if self.has_block_effects() { blocks } else { 0 };
        let needed = ceil_div(parameters, self.rank()) + for_blocks;
        ErrorKind::TooFewPairs.unless(self.tastes.is_none() || self.shows_tastes(class), || {
            format!(
                "These blocks cannot show {} means and standard deviations. Tastes that vary need several questions for each respondent; use larger or more blocks.",
                self.estimated()
            )
        })?;
        ErrorKind::TooFewPairs.unless(class.pairs() >= needed || self.earlier.is_some(), || {
            let and_blocks = format!(" and {blocks} for the blocks");
            format!(
                "`block_sizes` adds up to {}, but at least {needed} pairs are needed: {} for the \
                 model's {parameters} parameters{}. Use blocks of {}, or more blocks.",
                class.pairs(),
                needed - for_blocks,
                if for_blocks > 0 { &and_blocks } else { "" },
                ceil_div(needed, blocks)
            )
        })
    }

    /// A block has one degree of freedom less than it has patterns of answers. Ratings show standard deviations
    /// and σ through the products of their contrasts.
    fn shows_tastes(&self, class: &Class) -> bool {
        if self.raters.is_some() {
            let moments = class.block_sizes().iter().map(|size| size * (size - 1) / 2);
            return moments.sum::<usize>() > self.estimated() - self.parameters;
        }
        let freedom = |&size: &usize| (self.rank() as f64 + 1.0).powi(size as i32) - 1.0;
        class.largest_block() > 1
            && class.block_sizes().iter().map(freedom).sum::<f64>() >= self.estimated() as f64
    }

    /// The regressors of a profile, given its level of each attribute. The constants are zero.
    pub fn regressors(&self, level: impl Fn(usize) -> usize + Copy) -> Vec<f64> {
        let mut regressors = vec![0.0; self.parameters];
        self.entries(level).for_each(|(column, value)| regressors[column] = value);
        regressors
    }

    /// The same for a profile that may have values off the levels.
    pub fn regressors_of(&self, profile: &[Shown]) -> Vec<f64> {
        if profile.iter().all(|shown| shown.level().is_some()) {
            return self.regressors(|k| profile[k].level().unwrap_or(0));
        }
        let code = |k: usize, column: usize| match profile[k] {
            Shown::Level(level) => self.codes[k][(level, column)],
            Shown::Number(number) if self.specification.values(k).is_some() => number,
            Shown::Number(_) => 0.0,
        };
        let mut regressors = vec![0.0; self.parameters];
        let mut set = |(column, value): Entry| regressors[column] = value;
        for term in &self.terms {
            if term.attributes().all(|k| profile[k].level().is_some()) {
                let row = term.row_number(|k| profile[k].level().unwrap_or(0));
                term.rows()[row].iter().copied().for_each(&mut set);
            } else {
                term.entries_from(|k| self.codes[k].ncols(), code).for_each(&mut set);
            }
        }
        regressors
    }

    /// The regressors of each alternative of a question, with the constants.
    pub fn alternatives(&self, pair: &[Cell]) -> Vec<Vec<f64>> {
        self.alternatives_from(
            [0, 1].map(|side| self.regressors(|attribute| pair[attribute].levels()[side])),
        )
    }

    /// The same, from the regressors of the two sides.
    pub fn alternatives_from(&self, sides: [Vec<f64>; 2]) -> Vec<Vec<f64>> {
        let mut alternatives: Vec<Vec<f64>> =
            sides.into_iter().chain(self.third_regressors()).collect();
        alternatives[0][self.parameters - 1] += f64::from(self.specification.position);
        if let ([first, second, tie], true) = (&mut alternatives[..], self.has_ties()) {
            for (own, (first, second)) in tie.iter_mut().zip(first.iter().zip(second.iter())) {
                *own += (first + second) / 2.0;
            }
        }
        alternatives
    }

    fn entries<'a>(
        &'a self,
        level: impl Fn(usize) -> usize + Copy + 'a,
    ) -> impl Iterator<Item = Entry> + 'a {
        self.terms.iter().flat_map(move |term| term.rows()[term.row_number(level)].iter().copied())
    }

    /// The regressors of the third alternative that are the same in every question, its constant
    /// among them.
    pub fn third_regressors(&self) -> Option<Vec<f64>> {
        let mut regressors = match self.specification.third.as_ref()? {
            Third::Neither | Third::Dual | Third::Tie => vec![0.0; self.parameters],
            Third::StatusQuo(profile) => self.regressors_of(profile),
        };
        regressors[self.parameters - 1 - usize::from(self.specification.position)] = 1.0;
        Some(regressors)
    }
}
