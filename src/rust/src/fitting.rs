//! Entry points that estimate from a table of answers.

use extendr_api::prelude::*;
use pairblock_core::estimate::factors::Factors;
use pairblock_core::estimate::fit::Fit;
use pairblock_core::estimate::loadings::Random;
use pairblock_core::estimate::study::Numbering;
use pairblock_core::estimate::table::{Answer, Numbers, SparseRow, Table};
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
        let (places, mut sizes) = (matrix.integer_slice("row")?, vec![0; matrix.count("n_rows")?]);
        places.iter().for_each(|&row| sizes[row as usize - 1] += 1);
        let mut rows: Vec<SparseRow> = sizes.into_iter().map(Vec::with_capacity).collect();
        let entries = matrix.integer_slice("column")?.iter().zip(matrix.number_slice("value")?);
        for (&row, (&column, &value)) in places.iter().zip(entries) {
            rows[row as usize - 1].push((column as usize - 1, value));
        }
        rows.iter_mut().for_each(|row| row.sort_by_key(|entry| entry.0));
        Ok(rows)
    }

    /// If it `merges`, a respondent's equal choices become one with their weights added.
    ///
    /// # Safety
    /// It borrows R's longest vectors, so only a job that is started with these fields may keep it.
    pub unsafe fn table(&self) -> Result<Table> {
        let table = self.fields("table")?;
        let lent = |own: &[f64]| Numbers::Borrowed(&*(own as *const [f64]));
        let (respondents, sizes) =
            (table.integer_slice("respondent")?, table.integer_slice("n_alternatives")?);
        let (profiles, outcomes) =
            (table.integer_slice("profile")?, table.number_slice("outcome")?);
        let even = || vec![1.0; respondents.iter().max().map_or(0, |&last| last as usize)];
        let mut whole = Table {
            regressors: table.sparse("regressors")?,
            columns: table.fields("regressors")?.get("names")?.len(),
            weights: table.optional("weights", Self::numbers)?.unwrap_or_else(even),
            ..Default::default()
        };
        if let Some(own) = table.optional("restraints", Self::fields)? {
            whole.restraints =
                own.sparse("rows")?.into_iter().zip(own.numbers("precision")?).collect();
        }
        let (counts, merges) =
            (table.number_slice("count").ok(), self.optional("merges", Self::flag)?);
        let mut end = 0;
        let answers = respondents.iter().zip(sizes).enumerate().map(|(at, (&own, &size))| {
            let rows = end..end + size as usize;
            end = rows.end;
            Answer::new(own as usize - 1, rows, counts.map_or(1.0, |all| all[at]))
        });
        if merges == Some(true) {
            add_merged(&mut whole, answers, profiles, outcomes);
        } else {
            whole.answers = answers.collect();
            whole.profiles = profiles.iter().map(|&own| own as u32 - 1).collect();
            whole.outcomes = lent(outcomes);
        }
        if table.optional("adjustments", Self::fields)?.is_some() {
            let column = |_: &str, own: &Robj| {
                own.as_real_slice().map(lent).ok_or_else(|| malformed("adjustments"))
            };
            whole.adjustments = table.each("adjustments", column)?;
        }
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
            "logit" if table.answers.iter().all(|own| own.rows().len() == 2) => {
                Box::new(Logit::<1>)
            }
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
            None if self.optional("is_explained", Self::flag)? == Some(true) => People::Explained,
            None => People::Alike { is_penalised: self.flag("is_penalised")? },
        })
    }
}

fn add_merged(
    table: &mut Table,
    answers: impl Iterator<Item = Answer>,
    profiles: &[i32],
    outcomes: &[f64],
) {
    let mut known = Numbering::default();
    for answer in answers {
        let (shown, given) = (&profiles[answer.rows()], &outcomes[answer.rows()]);
        // Shares of a win are halves, and no table has a billion profiles.
        let halves = given.iter().fold(1, |key, &share| 4 * key + (2.0 * share) as u32);
        let start = u128::from(halves) << 28 | answer.respondent() as u128;
        let key = shown.iter().fold(start, |key, &own| key << 30 | own as u128);
        if let Some(same) = table.answers.get_mut(known.of(key)) {
            same.weight += answer.weight;
            continue;
        }
        let rows = table.profiles.len()..table.profiles.len() + shown.len();
        table.answers.push(Answer::new(answer.respondent(), rows, answer.weight));
        table.profiles.extend(shown.iter().map(|&own| own as u32 - 1));
        table.outcomes.to_mut().extend(given);
    }
}

#[extendr]
fn rs_start_fit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        // SAFETY: only the job keeps it.
        let table = unsafe { arguments.table() }?;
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
        // SAFETY: only the job keeps it.
        let (table, draws) = (unsafe { arguments.table() }?, arguments.matrix("draws")?);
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
        remainder = fit.remainder,
        covariance_slopes = Value::list(fit.covariance_slopes)
    )
}

extendr_module! {
    mod fitting;
    fn rs_start_fit;
    fn rs_start_probabilities;
    fn rs_start_sandwich;
}
