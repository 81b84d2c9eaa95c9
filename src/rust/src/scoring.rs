//! Entry points that judge a design.

use extendr_api::prelude::*;
use pairblock_core::certify::raters::{means_bound, meets_means_bound};
use pairblock_core::diagnostics::{is_dominated, level_counts};
use pairblock_core::model::estimability::Estimability;
use pairblock_core::model::question::information_at;
use pairblock_core::model::score::{d_error, Scorer};
use pairblock_core::problem::restrictions::usable_levels;
use pairblock_core::repeats::repeated;
use pairblock_core::{
    covariance, first_inestimable, information, limits, Certificate, Certifier, Criterion, Design,
    Restrictions, Result,
};

use crate::convert::{column, flags_of, Fields};
use crate::guard::guard;
use crate::job::start;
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
        if !design.class().has_many_items() {
            arguments.structure()?.check_size(design.class())?;
        }
        arguments.restrictions()?.verify(design)
    })
}

/// A bound and what rests on it always cross together with their scope.
pub fn certificates_to_r<'a>(certificates: impl Iterator<Item = &'a Certificate>) -> Value {
    let rows: Vec<&Certificate> = certificates.collect();
    record!(
        criterion = column(&rows, |row| row.criterion.name()),
        value = column(&rows, |row| row.value),
        bound = column(&rows, |row| row.evidence.as_ref().map(|evidence| evidence.bound)),
        efficiency = column(&rows, |row| row.efficiency()),
        proven = column(&rows, |row| row.is_proven()),
        reason = column(&rows, |row| row.reason()),
        scope = column(&rows, |row| row.evidence.as_ref().map(|evidence| evidence.scope.label())),
        model = column(&rows, |row| row.model.label()),
        name = column(&rows, |row| row.evidence.as_ref().map(|evidence| evidence.name)),
        unbounded = column(&rows, |row| row.model.unbounded_case()),
        ignores = column(&rows, |row| row.evidence.as_ref()?.ignores()),
        draws = column(&rows, |row| row.evidence.as_ref()?.draws.map(|count| count as f64))
    )
}

/// The criteria whose bounds R wants worked out.
fn bounded(arguments: &Fields) -> Result<Vec<Criterion>> {
    arguments.texts("bounded")?.iter().map(|name| name.parse()).collect()
}

// For the rating model. Under any other they come with `rs_start_score()`.
#[extendr]
fn rs_start_certificates(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (design, request, criteria) =
            (arguments.design()?, arguments.request()?, bounded(&arguments)?);
        start(&arguments, move |control| {
            Ok(certificates_to_r(request.certify(&design, &criteria, control)?.iter()))
        })
    })
}

// With a `coding`, C of the rating model; else the model's information at the prior's mean.
#[extendr]
fn rs_information(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let model = arguments.model()?;
        Ok(match arguments.optional("coding", Fields::text)? {
            Some(coding) => information(&arguments.main_effects()?, design, coding.parse()?),
            None => {
                information_at(&model, design, &model.prior().mean(), model.has_block_effects())
            }
        })
    })
}

// Where tastes vary, one respondent's information in each block.
#[extendr]
fn rs_start_blocks(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let (design, model) = (design.clone(), arguments.model()?);
        limits::ENTRIES.check(design.class().blocks() * model.estimated().pow(2))?;
        start(arguments, move |control| {
            Ok(Value::list(model.information_by_block(&design, control)?))
        })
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

// The errors under any model. With `details`, also the probabilities and what side bias would cost.
#[extendr]
fn rs_start_score(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (design, model, details) =
            (arguments.design()?, arguments.model()?, arguments.flag("details")?);
        model.check_size(design.class())?;
        let (restrictions, effort, criteria) =
            (arguments.restrictions()?, arguments.number("effort")?, bounded(&arguments)?);
        start(&arguments, move |control| {
            let scorer = Scorer::new(&model);
            let score = scorer.score(&design, control)?;
            let details = details && !model.has_block_effects();
            let side_bias =
                (details && !model.specification().position && model.tastes().is_none())
                    .then(|| scorer.side_bias_cost(&design, control));
            let (side_bias_cost, with_side_bias) = side_bias.transpose()?.unzip();
            let certifier = Certifier {
                model: &model,
                restrictions: &restrictions,
                effort,
                criteria: &criteria,
                control,
            };
            Ok(record!(
                certificates = certificates_to_r(certifier.certify_scored(&design, &score)?.iter()),
                means_bound = means_bound(&model, design.class()),
                meets_means_bound = meets_means_bound(&model, &design),
                n_draws = score.draws,
                sampling_error = score.sampling_error,
                error_of_rest = score.d_error,
                covariance = score.covariance,
                is_estimable = score.estimability.is_estimable,
                unseen = score.estimability.unseen,
                is_estimable_without_side_bias =
                    Estimability::of(&model, &design, false).is_estimable,
                is_estimable_with_side_bias = with_side_bias.map(|found| found.is_estimable),
                side_bias_cost = side_bias_cost,
                chances = details.then(|| scorer.probabilities(&design))
            ))
        })
    })
}

#[extendr]
fn rs_is_estimable(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let model = arguments.structure()?;
        Ok(match model.main_effects(design.class()) {
            Some(class) => first_inestimable(&class, design).is_none(),
            None => Estimability::of(&model, design, model.has_block_effects()).is_complete(),
        })
    })
}

// With a part-worth for each of the `counted` levels: the D value at the prior's mean, and which
// terms lose a column. `NULL` if the model has no slope over three such levels.
#[extendr]
fn rs_by_levels(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let counted = arguments.each("counted", |_, flags| flags_of(flags))?;
        Ok(arguments.model()?.by_levels(&counted).map(|twin| {
            let found = Estimability::of(&twin, design, twin.has_block_effects());
            let is_lost =
                column(twin.terms(), |term| term.columns().any(|k| !found.is_estimable[k]));
            record!(value = d_error(&twin, design).recip(), is_lost = is_lost)
        }))
    })
}

#[extendr]
fn rs_repeated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, _| Ok(repeated(design)))
}

#[extendr]
fn rs_dominated(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        let Restrictions { ordered, ranks, standings, .. } = arguments.restrictions()?;
        let is_lopsided = |pair| {
            is_dominated(pair, &ordered, &ranks)
                || standings.is_dominance(pair)
                || standings.is_copy(pair)
        };
        Ok(design.rows().map(is_lopsided).collect::<Vec<bool>>())
    })
}

// For each attribute, the levels that the restrictions leave to the designed alternatives.
#[extendr]
fn rs_usable_levels(arguments: Robj) -> Robj {
    with_design(&arguments, |design, arguments| {
        Ok(Value::list(usable_levels(design.class(), &arguments.restrictions()?)))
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
    fn rs_start_certificates;
    fn rs_information;
    fn rs_start_blocks;
    fn rs_covariance;
    fn rs_start_score;
    fn rs_is_estimable;
    fn rs_by_levels;
    fn rs_repeated;
    fn rs_dominated;
    fn rs_usable_levels;
    fn rs_level_counts;
}
