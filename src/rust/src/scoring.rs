//! Entry points that judge a design.

use extendr_api::prelude::*;
use pairblock_core::closed_form::Scope;
use pairblock_core::diagnostics::{is_dominated, level_counts};
use pairblock_core::repeats::repeated;
use pairblock_core::{certificates, covariance, information, Coding, Design, Matrix, Result};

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
        arguments.restrictions()?.verify(design).map(Robj::from)
    })
}

#[extendr]
fn rs_certificates(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let rows = certificates(design, arguments.restrictions()?.n_varying);
        Ok(list!(
            value = column(&rows, |row| row.value),
            bound = column(&rows, |row| row.bound),
            efficiency =
                column(&rows, |row| if row.value > 0.0 { row.value / row.bound } else { 0.0 }),
            proven = column(&rows, |row| row.proven),
            reason = column(&rows, |row| row.reason.clone()),
            without_ties = column(&rows, |row| row.scope == Scope::NoTies)
        )
        .into())
    })
}

#[extendr]
fn rs_information(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        Ok(matrix_to_r(information(design, arguments.text("coding")?.parse()?)))
    })
}

// `NULL` for a singular design.
#[extendr]
fn rs_covariance(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        Ok(covariance(design, arguments.text("coding")?.parse()?).map_or(r!(NULL), matrix_to_r))
    })
}

#[extendr]
fn rs_contrasts(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let coding: Coding = arguments.text("coding")?.parse()?;
        Ok(List::from_values(
            arguments.counts("levels")?.into_iter().map(|v| matrix_to_r(coding.contrasts(v))),
        )
        .into())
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
    fn rs_contrasts;
    fn rs_repeated;
    fn rs_dominated;
    fn rs_level_counts;
}
