//! Entry points that estimate from a table of answers.

use extendr_api::prelude::*;
use pairblock_core::estimate::factors::Factors;
use pairblock_core::estimate::fit::Fit;
use pairblock_core::estimate::loadings::Random;
use pairblock_core::estimate::table::{Answer, SparseRow, Table};
use pairblock_core::estimate::{centring, fit, fitted, People, Plan};
use pairblock_core::family::cumulative::{Cumulative, Link};
use pairblock_core::family::logit::Logit;
use pairblock_core::family::normal::Normal;
use pairblock_core::family::Family;
use pairblock_core::Result;

use crate::convert::{column, malformed, Fields};
use crate::guard::guard;
use crate::job::start;
use crate::value::{record, Value};

impl Fields {
    /// A matrix that R holds as the `row`, `column` and `value` of each entry.
    fn sparse(&self, name: &str) -> Result<Vec<SparseRow>> {
        let matrix = self.fields(name)?;
        let entries = matrix.indices("column")?.into_iter().zip(matrix.numbers("value")?);
        let mut rows = vec![vec![]; matrix.count("n_rows")?];
        matrix.indices("row")?.into_iter().zip(entries).for_each(|(at, own)| rows[at].push(own));
        rows.iter_mut().for_each(|row| row.sort_by_key(|entry| entry.0));
        Ok(rows)
    }

    pub fn table(&self) -> Result<Table> {
        let table = self.fields("table")?;
        let (respondents, sizes) = (table.indices("respondent")?, table.counts("n_alternatives")?);
        let (counts, mut end) = (table.optional("count", Self::numbers)?, 0);
        let answer = |(at, (&respondent, size)): (usize, (&usize, usize))| {
            end += size;
            Answer {
                respondent,
                rows: end - size..end,
                weight: counts.as_ref().map_or(1.0, |all| all[at]),
            }
        };
        let even = || vec![1.0; respondents.iter().max().map_or(0, |last| last + 1)];
        let mut whole = Table {
            answers: respondents.iter().zip(sizes).enumerate().map(answer).collect(),
            profiles: table.indices("profile")?,
            outcomes: table.numbers("outcome")?,
            regressors: table.sparse("regressors")?,
            columns: table.fields("regressors")?.get("names")?.len(),
            weights: table.optional("weights", Self::numbers)?.unwrap_or_else(even),
        };
        if let Some(shown) = self.optional("shown", Self::numbers)? {
            whole.remove_own_bias(&shown);
        }
        Ok(whole)
    }

    pub fn factors(&self) -> Result<Factors> {
        Ok(match self.optional("factors", Self::fields)? {
            Some(own) => Factors { columns: own.matrix("columns")?, values: own.matrix("values")? },
            None => Factors::default(),
        })
    }

    pub fn family(&self, table: &Table) -> Result<Box<dyn Family>> {
        let graded =
            |link: Link| self.numbers("grades").map(|grades| Cumulative::new(grades, link));
        Ok(match self.text("family")?.as_str() {
            "logit" if table.answers.iter().all(|own| own.rows.len() == 2) => Box::new(Logit::<1>),
            "logit" => Box::new(Logit::<2>),
            "cumulative logit" => Box::new(graded(Link::Logit)?),
            "cumulative probit" => Box::new(graded(Link::Probit)?),
            "normal" => Box::new(Normal::new(&table.outcomes)),
            _ => return Err(malformed("family")),
        })
    }

    fn people(&self) -> Result<People> {
        if let Some(random) = self.optional("random", Self::fields)? {
            return Ok(People::Tastes(Random {
                varying: random
                    .indices("columns")?
                    .into_iter()
                    .zip(random.flags("is_lognormal")?)
                    .collect(),
                blocks: random.counts("blocks")?,
                pools: random.each("pools", |_, pool| Self::new(pool)?.indices("columns"))?,
                price: random.optional("price", Self::indices)?.map(|price| price[0]),
                is_restricted: self.flag("is_restricted")?,
            }));
        }
        Ok(match self.optional("classes", Self::count)? {
            Some(count) => {
                People::Classes { count, membership: self.fields("table")?.matrix("membership")? }
            }
            None => People::Alike { is_penalised: self.flag("is_penalised")? },
        })
    }
}

#[extendr]
fn rs_start_fit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let table = arguments.table()?;
        let plan = Plan {
            people: arguments.people()?,
            factors: arguments.factors()?,
            centred: arguments.fields("table")?.count("centred")?,
        };
        let family = arguments.family(&table)?;
        start(&arguments, move |control| fit(&table, &*family, &plan, control).map(fit_to_r))
    })
}

#[extendr]
fn rs_start_probabilities(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (table, draws) = (arguments.table()?, arguments.matrix("draws")?);
        let family = arguments.family(&table)?;
        start(&arguments, move |control| fitted::probabilities(table, &*family, &draws, control))
    })
}

#[extendr]
fn rs_start_sandwich(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (bread, scores) = (arguments.matrix("bread")?, arguments.sparse("scores")?);
        let centred = arguments.count("centred")?;
        start(&arguments, move |control| centring::sandwich(&bread, &scores, centred, control))
    })
}

fn fit_to_r(fit: Fit) -> Value {
    let entries = || fit.sparse_scores.iter().flatten();
    let sparse_scores = (!fit.sparse_scores.is_empty()).then(|| {
        let rows = (1..).zip(&fit.sparse_scores).flat_map(|(at, row)| vec![at; row.len()]);
        record!(
            row = rows.collect::<Vec<i32>>(),
            column = entries().map(|entry| entry.0 + 1).collect::<Vec<usize>>(),
            value = entries().map(|entry| entry.1).collect::<Vec<f64>>(),
            n_rows = fit.sparse_scores.len()
        )
    });
    record!(
        coefficients = fit.parameters,
        vcov = fit.covariance,
        log_likelihood = fit.log_likelihood,
        has_converged = fit.has_converged,
        unit_errors = fit.unit_errors,
        scores = sparse_scores.is_none().then_some(fit.scores),
        sparse_scores = sparse_scores,
        separated = column(&fit.separated, |at| at + 1),
        directions = fit.directions,
        respondents = fit.respondents,
        maxima = fit.maxima,
        signs = fit.signs,
        simulation = fit.simulation.map(|own| record!(
            error = own.error,
            is_accurate = own.is_accurate,
            draws = own.draws
        )),
        sigma = fit.sigma,
        covariance_slopes = Value::list(fit.covariance_slopes)
    )
}

extendr_module! {
    mod fitting;
    fn rs_start_fit;
    fn rs_start_probabilities;
    fn rs_start_sandwich;
}
