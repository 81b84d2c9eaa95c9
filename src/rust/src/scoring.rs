//! Entry points that judge a design.

use extendr_api::prelude::*;
use pairblock_core::diagnostics::{is_dominated, level_counts};
use pairblock_core::repeats::repeated;
use pairblock_core::{
    certificates, covariance, first_inestimable, information, Certificate, Design, Matrix,
    Restrictions, Result,
};

use crate::convert::{column, Fields};
use crate::guard::guard;
use crate::value::{record, Value};

fn with_design<T: Into<Value>>(
    arguments: &Robj,
    action: impl FnOnce(&Design, &Fields) -> Result<T>,
) -> Robj {
    guard(|| {
        let arguments = Fields::new(arguments)?;
        action(&arguments.design()?, &arguments)
    })
}

#[extendr]
fn rs_verify(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        arguments.model()?.check_size(design.class())?;
        arguments.restrictions()?.verify(design)
    })
}

/// A bound and what rests on it always cross together with their scope.
pub fn certificates_to_r<'a>(certificates: impl Iterator<Item = &'a Certificate>) -> Value {
    let rows: Vec<&Certificate> = certificates.collect();
    record!(
        value = column(&rows, |row| row.value),
        bound = column(&rows, |row| row.evidence.map(|evidence| evidence.bound)),
        efficiency = column(&rows, |row| row.efficiency()),
        proven = column(&rows, |row| row.is_proven()),
        reason = column(&rows, |row| row.reason()),
        scope = column(&rows, |row| row.evidence.map(|evidence| evidence.scope.label())),
        model = column(&rows, |row| row.model.label())
    )
}

#[extendr]
fn rs_certificates(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let rows = certificates(
            design,
            &arguments.model()?,
            &arguments.restrictions()?,
            &pairblock_core::Control::new(1),
        )?;
        Ok(certificates_to_r(rows.iter()))
    })
}

#[extendr]
fn rs_information(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let coding = arguments.text("coding")?.parse()?;
        Ok(information(&arguments.main_effects()?, design, coding))
    })
}

// `NULL` for a singular design.
#[extendr]
fn rs_covariance(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let coding = arguments.text("coding")?.parse()?;
        Ok(covariance(&arguments.main_effects()?, design, coding))
    })
}

// `NULL` if every effect can be estimated.
#[extendr]
fn rs_first_inestimable(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let attribute = first_inestimable(&arguments.main_effects()?, design);
        Ok(attribute.map(|index| index + 1))
    })
}

#[extendr]
fn rs_contrasts(arguments: Robj) -> Robj {
    guard(|| {
        let model = Fields::new(&arguments)?.model()?;
        Ok(Value::list(model.terms().iter().map(|term| term.codes())))
    })
}

#[extendr]
fn rs_regressors(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (model, profiles) = (arguments.model()?, arguments.indices("profiles")?);
        let count = profiles.len() / arguments.levels()?.len();
        let mut regressors = Matrix::zeros(count, model.parameters());
        for (at, mut row) in regressors.row_iter_mut().enumerate() {
            row.copy_from_slice(&model.regressors(|attribute| profiles[attribute * count + at]));
        }
        Ok(regressors)
    })
}

#[extendr]
fn rs_repeated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, _| Ok(repeated(design)))
}

#[extendr]
fn rs_dominated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let Restrictions { ordered, decreasing, .. } = arguments.restrictions()?;
        Ok(design
            .rows()
            .map(|pair| is_dominated(pair, &ordered, &decreasing))
            .collect::<Vec<bool>>())
    })
}

// For each attribute, its level counts block after block.
#[extendr]
fn rs_level_counts(arguments: Robj) -> Robj {
    with_design(&arguments, |design, _| {
        let counts = |k: usize| {
            (0..design.class().blocks())
                .flat_map(|block| level_counts(design, block, k))
                .collect::<Vec<usize>>()
        };
        Ok(Value::list((0..design.class().attributes()).map(counts)))
    })
}

extendr_module! {
    mod scoring;
    fn rs_verify;
    fn rs_certificates;
    fn rs_information;
    fn rs_covariance;
    fn rs_first_inestimable;
    fn rs_contrasts;
    fn rs_regressors;
    fn rs_repeated;
    fn rs_dominated;
    fn rs_level_counts;
}
