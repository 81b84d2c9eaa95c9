//! From a table of answers to estimates, by maximum likelihood.
//!
//! A fit is one [`Family`], one kind of [`People`], and any [`Factors`] on the coefficients. All of them
//! go through [`newton::maximise`].

pub mod adjusted;
pub mod alike;
pub mod centring;
pub mod classes;
pub mod curvature;
pub mod factors;
pub mod fit;
pub mod fitted;
pub mod integrator;
pub mod loadings;
pub mod mixed;
pub mod newton;
pub mod penalty;
pub mod pools;
pub mod raters;
pub mod remainder;
pub mod separation;
pub mod study;
pub mod table;
#[cfg(test)]
mod tests;

use self::alike::Alike;
use self::factors::Factors;
use self::fit::Fit;
use self::loadings::Random;
use self::study::Study;
use self::table::Table;
use crate::family::Family;
use crate::{limits, Control, ErrorKind, Matrix, Result};

pub enum People {
    Alike {
        is_penalised: bool,
    },
    /// Alike, where the size of the table's restraints is to be estimated.
    Explained,
    Tastes(Random),
    /// `membership` has a row for each respondent, with a constant and whatever explains their class.
    Classes {
        count: usize,
        membership: Matrix,
    },
}

impl Default for People {
    fn default() -> Self {
        Self::Alike { is_penalised: false }
    }
}

#[derive(Default)]
pub struct Plan {
    pub people: People,
    pub factors: Factors,
    /// How many columns are to be [centred](centring).
    pub centred: usize,
}

pub fn fit(table: &Table, family: &dyn Family, plan: &Plan, control: &Control) -> Result<Fit> {
    let of_rank = if family.rank() == 1 { fit_of_rank::<1> } else { fit_of_rank::<2> };
    let mut fit = of_rank(table, family, plan, control)?;
    if plan.centred > 0 {
        centring::centre(&mut fit, plan.centred);
    }
    Ok(fit)
}

fn fit_of_rank<const R: usize>(
    table: &Table,
    family: &dyn Family,
    plan @ Plan { people, factors, centred }: &Plan,
    control: &Control,
) -> Result<Fit> {
    if !table.adjustments.is_empty() {
        let is_plain = matches!(people, People::Alike { is_penalised: false })
            && factors.values.is_empty()
            && table.restraints.is_empty();
        if let Some(fit) =
            is_plain.then(|| adjusted::fit::<R>(table, family, control)).transpose()?.flatten()
        {
            return Ok(fit);
        }
        let mut table = table.clone();
        table.spell_out();
        return fit_of_rank::<R>(&table, family, plan, control);
    }
    let freedom =
        table.answers.iter().map(|answer| answer.weight).sum::<f64>() - table.columns as f64;
    ErrorKind::Inestimable.unless(family.unit().map_or(true, |unit| unit > 0.0), || {
        "The ratings never vary, so there is nothing to estimate.".into()
    })?;
    let study = Study::<R>::new(table, family);
    let mut units = study.even_units();
    if let People::Tastes(random) = people {
        pools::level(&random.pools, &mut units);
    }
    let study = study.in_units(units);
    let are_alike = matches!(people, People::Alike { .. } | People::Explained);
    let is_plain = are_alike && factors.values.is_empty();
    let alike = Alike {
        study: &study,
        is_sparse: is_plain && (*centred > 0 || study.is_sparse() || !table.restraints.is_empty()),
        control,
    };
    if !alike.is_sparse {
        limits::PARAMETERS.check(table.columns)?;
        separation::require_estimable(&study)?;
    }
    ErrorKind::Inestimable.unless(family.unit().is_none() || freedom >= 1.0, || {
        "There are too few ratings to estimate their error. Add respondents.".into()
    })?;
    if !are_alike {
        limits::MIXED_ANSWERS
            .check(table.answers.iter().filter(|answer| answer.weight > 0.0).count())?;
    }
    match people {
        People::Alike { is_penalised: true } => {
            let expected = family.expected();
            let other =
                expected.as_deref().map(|own| Study::new(table, own).in_units(study.units.clone()));
            penalty::fit(&alike, other.as_ref().unwrap_or(&study))
        }
        People::Explained => remainder::fit(&alike),
        People::Alike { .. } if is_plain => alike.fit(),
        People::Alike { .. } => {
            classes::fit(&alike, (1, &Matrix::zeros(table.weights.len(), 0)), factors)
        }
        People::Classes { count, membership } => {
            classes::fit(&alike, (*count, membership), factors)
        }
        People::Tastes(random) if raters::is_linear(&study, random, factors) => {
            raters::fit(&study, random, control)
        }
        People::Tastes(random) => mixed::fit(&alike, random, factors),
    }
}
