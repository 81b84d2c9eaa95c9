//! Entry points that judge a design.

use extendr_api::prelude::*;
use pairblock_core::diagnostics::{is_dominated, level_counts};
use pairblock_core::repeats::repeated;
use pairblock_core::{
    certificates, covariance, first_inestimable, information, Certificate, Design, Matrix, Result,
};

use crate::convert::{column, integers, Fields};
use crate::guard::guard;

fn with_design(arguments: &Robj, action: impl FnOnce(&Design, &Fields) -> Result<Robj>) -> Robj {
    guard(|| {
        let arguments = Fields::new(arguments)?;
        action(&arguments.design()?, &arguments)
    })
}

fn matrix_to_r(matrix: Matrix) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)]).into()
}

#[extendr]
fn rs_verify(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        arguments.model()?.check_size(design.class())?;
        arguments.restrictions()?.verify(design).map(Robj::from)
    })
}

/// A bound and what rests on it always cross together with their scope.
pub fn certificates_to_r<'a>(certificates: impl Iterator<Item = &'a Certificate>) -> Robj {
    let rows: Vec<&Certificate> = certificates.collect();
    list!(
        value = column(&rows, |row| row.value),
        bound = column(&rows, |row| row.evidence.map(|evidence| evidence.bound)),
        efficiency = column(&rows, |row| row.efficiency()),
        proven = column(&rows, |row| row.is_proven()),
        reason = column(&rows, |row| row.reason()),
        scope = column(&rows, |row| row.evidence.map(|evidence| evidence.scope.label())),
        model = column(&rows, |row| row.model.label())
    )
    .into()
}

#[extendr]
fn rs_certificates(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let rows = certificates(design, &arguments.model()?, &arguments.restrictions()?);
        Ok(certificates_to_r(rows.iter()))
    })
}

#[extendr]
fn rs_information(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let coding = arguments.text("coding")?.parse()?;
        Ok(matrix_to_r(information(&arguments.main_effects()?, design, coding)))
    })
}

// `NULL` for a singular design.
#[extendr]
fn rs_covariance(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let coding = arguments.text("coding")?.parse()?;
        Ok(covariance(&arguments.main_effects()?, design, coding).map_or(r!(NULL), matrix_to_r))
    })
}

// `NA` if every effect can be estimated.
#[extendr]
fn rs_first_inestimable(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let attribute = first_inestimable(&arguments.main_effects()?, design);
        Ok(attribute.map(|index| index as i32 + 1).into())
    })
}

#[extendr]
fn rs_contrasts(arguments: Robj) -> Robj {
    guard(|| {
        let model = Fields::new(&arguments)?.model()?;
        Ok(List::from_values(model.terms().iter().map(|term| matrix_to_r(term.codes()))).into())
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
        Ok(matrix_to_r(regressors))
    })
}

#[extendr]
fn rs_repeated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, _| Ok(repeated(design).into()))
}

#[extendr]
fn rs_dominated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let ordered = arguments.restrictions()?.ordered;
        Ok(design.rows().map(|pair| is_dominated(pair, &ordered)).collect::<Vec<bool>>().into())
    })
}

// For each attribute, its level counts block after block.
#[extendr]
fn rs_level_counts(arguments: Robj) -> Robj {
    with_design(&arguments, |design, _| {
        let counts = |k: usize| {
            integers((0..design.class().blocks()).flat_map(|block| level_counts(design, block, k)))
        };
        Ok(List::from_values((0..design.class().attributes()).map(counts)).into())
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
