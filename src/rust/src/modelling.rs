//! Entry points that turn levels into a model's regressors.

use extendr_api::prelude::*;
use pairblock_core::util::normal::spread_normal;
use pairblock_core::{limits, Matrix};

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
        for (profile, mut row) in profiles.zip(regressors.row_iter_mut()) {
            row.copy_from_slice(&model.regressors_of(&profile));
        }
        Ok(regressors)
    })
}

// For each alternative, a matrix with a row for each question.
#[extendr]
fn rs_alternatives(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (model, first) = (arguments.structure()?, arguments.fields("first")?.profiles()?);
        limits::ENTRIES.check(first.len() * model.parameters())?;
        let mut matrices = vec![Matrix::zeros(first.len(), model.parameters()); model.rank() + 1];
        for (row, (first, second)) in first.zip(arguments.fields("second")?.profiles()?).enumerate()
        {
            let sides = [first, second].map(|profile| model.regressors_of(&profile));
            for (matrix, regressors) in matrices.iter_mut().zip(model.alternatives_from(sides)) {
                matrix.row_mut(row).copy_from_slice(&regressors);
            }
        }
        Ok(Value::list(matrices))
    })
}

// Well-spread points from the standard normal distribution, a row for each.
#[extendr]
fn rs_normal_points(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (count, size) = (arguments.count("count")?, arguments.count("dimensions")?);
        limits::UNCERTAIN_PARAMETERS.check(size)?;
        Ok(Matrix::from_fn(count, size, spread_normal))
    })
}

extendr_module! {
    mod modelling;
    fn rs_terms;
    fn rs_is_report;
    fn rs_check_priors;
    fn rs_regressors;
    fn rs_alternatives;
    fn rs_normal_points;
}
