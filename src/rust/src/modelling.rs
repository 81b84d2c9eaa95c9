//! Entry points that turn levels into a model's regressors.

use extendr_api::prelude::*;
use pairblock_core::Matrix;

use crate::convert::Fields;
use crate::guard::guard;
use crate::value::{record, Value};

// The codes of each main effect, and which of all the terms' columns the model has.
#[extendr]
fn rs_terms(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let model = arguments.structure()?;
        let main_effects = &model.terms()[..arguments.levels()?.len()];
        Ok(record!(
            codes = Value::list(main_effects.iter().map(|term| term.codes())),
            is_kept = model.is_kept().to_vec()
        ))
    })
}

#[extendr]
fn rs_is_report(arguments: Robj) -> Robj {
    guard(|| Ok(Fields::new(&arguments)?.structure()?.is_report()))
}

#[extendr]
fn rs_check_priors(arguments: Robj) -> Robj {
    guard(|| Fields::new(&arguments)?.model().map(drop))
}

#[extendr]
fn rs_regressors(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (model, profiles) = (arguments.structure()?, arguments.fields("profiles")?.profiles()?);
        let mut regressors = Matrix::zeros(profiles.len(), model.parameters());
        for (profile, mut row) in profiles.iter().zip(regressors.row_iter_mut()) {
            row.copy_from_slice(&model.regressors_of(profile));
        }
        Ok(regressors)
    })
}

// For each alternative, a matrix with a row for each question.
#[extendr]
fn rs_alternatives(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (model, design) = (arguments.structure()?, arguments.design()?);
        model.check_size(design.class())?;
        let mut matrices =
            vec![Matrix::zeros(design.class().pairs(), model.parameters()); model.rank() + 1];
        for (row, pair) in design.rows().enumerate() {
            for (matrix, regressors) in matrices.iter_mut().zip(model.alternatives(pair)) {
                matrix.row_mut(row).copy_from_slice(&regressors);
            }
        }
        Ok(Value::list(matrices))
    })
}

extendr_module! {
    mod modelling;
    fn rs_terms;
    fn rs_is_report;
    fn rs_check_priors;
    fn rs_regressors;
    fn rs_alternatives;
}
