//! Entry draws that estimate from answers.

use extendr_api::prelude::*;
use pairblock_core::estimate::graded::{Grade, Graded};
use pairblock_core::estimate::scale::{Link, Scale};
use pairblock_core::estimate::study::{Answer, Study};
use pairblock_core::estimate::{classes, cumulative, integrator, logit, mixed, raters, Fit};
use pairblock_core::model::tastes::Shape;
use pairblock_core::{Control, Matrix, Result};

use crate::convert::{column, malformed, matrix_of, Fields};
use crate::guard::guard;
use crate::job::start;
use crate::value::{record, Value};

/// What varies between respondents.
enum Kind {
    Nothing {
        is_penalised: bool,
    },
    Tastes(mixed::Random),
    /// Their number, and each respondent's regressors of membership.
    Classes(usize, Matrix),
}

#[extendr]
fn rs_start_fit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let alternatives: Vec<Matrix> = arguments
            .each("alternatives", |name, coded| matrix_of(coded).ok_or_else(|| malformed(name)))?;
        let [respondents, questions, chosen] =
            ["respondent", "question", "chosen"].map(|name| arguments.indices(name));
        let answers = respondents?.into_iter().zip(questions?).zip(chosen?);
        let answers = answers
            .map(|((respondent, question), alternative)| Answer {
                respondent,
                question,
                alternative,
            })
            .collect();
        let kind = match arguments.optional("random", Fields::fields)? {
            Some(random) => Kind::Tastes(mixed::Random {
                varying: random
                    .indices("columns")?
                    .into_iter()
                    .zip(random.flags("is_lognormal")?)
                    .collect(),
                linked: random.indices("linked")?,
                price: random.optional("price", Fields::indices)?.map(|price| price[0]),
            }),
            None => match arguments.optional("classes", Fields::count)? {
                Some(count) => Kind::Classes(count, arguments.matrix("membership")?),
                None => Kind::Nothing { is_penalised: arguments.flag("is_penalised")? },
            },
        };
        let weights = arguments.optional("weights", Fields::numbers)?;
        start(&arguments, move |control| match alternatives.len() {
            2 => fitted::<1>(alternatives, answers, weights, kind, control),
            _ => fitted::<2>(alternatives, answers, weights, kind, control),
        })
    })
}

fn fitted<const R: usize>(
    alternatives: Vec<Matrix>,
    answers: Vec<Answer>,
    weights: Option<Vec<f64>>,
    kind: Kind,
    control: &Control,
) -> Result<Value> {
    let mut study = Study::<R>::new(&alternatives, answers)?;
    if let Some(weights) = weights {
        study = study.weighted(weights);
    }
    drop(alternatives);
    Ok(match kind {
        Kind::Nothing { is_penalised: true } => {
            record!(fit = fit_to_r(logit::penalised(&study, control)?))
        }
        Kind::Nothing { .. } => record!(fit = fit_to_r(logit::fit(&study, control)?)),
        Kind::Classes(count, people) => {
            let found = classes::fit(&study, count, &people, control)?;
            record!(
                fit = fit_to_r(found.fit),
                units = study.units,
                posteriors = found.posteriors,
                starts = found.starts,
                starts_at_top = found.starts_at_top
            )
        }
        Kind::Tastes(random) => {
            let found = mixed::fit(&study, &random, control)?;
            let sign = |&(k, _): &(usize, bool)| match found.tastes.shapes[k] {
                Some(Shape::Lognormal(sign)) => sign,
                _ => 0.0,
            };
            record!(
                signs = column(&random.varying, sign),
                tops = found.tops,
                fit = fit_to_r(found.fit),
                units = study.units,
                error = found.error,
                is_accurate = found.is_accurate,
                points = found.points,
                respondents = found.respondents
            )
        }
    })
}

// With `grades` it is the cumulative model, and otherwise the linear mixed model.
#[extendr]
fn rs_start_graded_fit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let shown = arguments.indices("question")?.into_iter().zip(arguments.numbers("shown")?);
        let grade = |((question, sign), value): ((usize, f64), f64)| Grade {
            question,
            sign: sign as i8,
            value,
        };
        let grades = shown.zip(arguments.numbers("values")?).map(grade);
        let answers = arguments.indices("respondent")?.into_iter().zip(grades);
        let mut graded = Graded::new(&arguments.matrix("differences")?, answers);
        graded.weights = arguments.optional("weights", Fields::numbers)?.unwrap_or(graded.weights);
        let (varying, linked) = (arguments.indices("columns")?, arguments.indices("linked")?);
        let Some(grades) = arguments.optional("grades", Fields::count)? else {
            let (has_own_bias, is_restricted) =
                (arguments.flag("has_own_bias")?, arguments.flag("is_restricted")?);
            let plan = raters::Plan { varying, linked, has_own_bias, is_restricted };
            return start(&arguments, move |control| {
                let found = raters::fit(&graded, &plan, control)?;
                let slopes = Value::list(found.slopes);
                Ok(record!(
                    fit = fit_to_r(found.fit),
                    units = graded.units,
                    respondents = found.respondents,
                    slopes = slopes
                ))
            });
        };
        let link = if arguments.text("link")? == "probit" { Link::Probit } else { Link::Logit };
        let plan = cumulative::Plan { scale: Scale { grades, link }, varying, linked };
        start(&arguments, move |control| {
            let found = cumulative::fit(&graded, &plan, control)?;
            Ok(record!(
                fit = fit_to_r(found.fit),
                units = graded.units,
                respondents = found.respondents,
                error = found.error,
                is_accurate = found.error <= integrator::MOST_ERROR,
                points = found.points
            ))
        })
    })
}

pub fn fit_to_r(fit: Fit) -> Value {
    record!(
        parameters = fit.parameters,
        covariance = fit.covariance,
        log_likelihood = fit.log_likelihood,
        has_converged = fit.has_converged,
        scores = fit.scores,
        chances = fit.probabilities,
        separated = fit.separated
    )
}

extendr_module! {
    mod fitting;
    fn rs_start_fit;
    fn rs_start_graded_fit;
}
