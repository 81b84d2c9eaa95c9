//! Entry points that make designs.

use extendr_api::prelude::*;
use pairblock_core::catalogue::catalogue;
use pairblock_core::regroup::{shuffle, split_into_blocks, Sides};
use pairblock_core::{limits, Hadamard, Outcome, Request, Spectrum, Tradeoff, CONSTRUCTIONS};

use crate::convert::{column, Fields};
use crate::guard::guard;
use crate::job::start;
use crate::problem::design_to_r;
use crate::scoring::certificates_to_r;
use crate::value::{record, Value};

#[extendr]
fn rs_start_design(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let request = Request {
            method: arguments.text("method")?.parse()?,
            target: arguments.optional("target", Fields::number)?,
            balance_gives_way: arguments.flag("balance_gives_way")?,
            ..arguments.request()?
        };
        start(&arguments, move |control| {
            let Outcome { design, method, unrestricted_value, curvature } = request.run(control)?;
            Ok(record!(
                pairs = design_to_r(&design),
                method = method,
                unrestricted_value = unrestricted_value,
                curvature = curvature.map(|Tradeoff { weight, slopes_value, levels_value }| {
                    record!(
                        weight = weight,
                        slopes_value = slopes_value,
                        levels_value = levels_value
                    )
                })
            ))
        })
    })
}

#[extendr]
fn rs_start_methods(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let class = arguments.main_effects()?;
        class.require_estimable()?;
        start(&arguments, move |control| {
            let wanted = CONSTRUCTIONS.iter().take_while(|_| !control.is_cancelled());
            let score = |design| Spectrum::of(&class, &design).values();
            let scores: Vec<_> = wanted.map(|method| method.build(&class).map(score)).collect();
            let value = |index: usize| {
                column(&scores, |score| score.as_ref().ok().map(|values| values[index]))
            };
            Ok(record!(
                method = column(&CONSTRUCTIONS, |method| method.name),
                fits = column(&scores, |score| score.is_ok()),
                D = value(0),
                A = value(1),
                E = value(2),
                claim = column(&CONSTRUCTIONS, |method| method.claim),
                claim_refuted = column(&CONSTRUCTIONS, |method| method.claim_refuted),
                reason = column(&scores, |score| score
                    .as_ref()
                    .err()
                    .map(|misfit| misfit.message.clone()))
            ))
        })
    })
}

#[extendr]
fn rs_start_catalogue(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let largest = arguments.request()?;
        start(&arguments, move |control| {
            let entries = catalogue(&largest, control)?;
            Ok(record!(
                n_blocks = column(&entries, |entry| entry.blocks),
                block_size = column(&entries, |entry| entry.block_size),
                n_pairs = column(&entries, |entry| entry.blocks * entry.block_size),
                per_pair = column(&entries, |entry| entry.per_pair),
                certificates = certificates_to_r(entries.iter().map(|entry| &entry.certificate)),
                repeats = column(&entries, |entry| entry.repeats),
                method = column(&entries, |entry| entry.method)
            ))
        })
    })
}

#[extendr]
fn rs_start_blocking(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (design, turns) = (arguments.design()?, arguments.flag("swap_sides")?);
        let request = arguments.request()?;
        start(&arguments, move |control| {
            Ok(design_to_r(&split_into_blocks(&design, &request, turns, control)?))
        })
    })
}

#[extendr]
fn rs_shuffle(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let sides = match arguments.text("sides")?.as_str() {
            "block" => Sides::Block,
            "pair" => Sides::Pair,
            _ => Sides::None,
        };
        let sources = shuffle(
            &arguments.design()?,
            &arguments.restrictions()?,
            arguments.flag("questions")?,
            sides,
            arguments.seed()?,
        );
        let rows = column(&sources, |source| source.0 + 1);
        Ok(record!(source_pair = rows, swapped = column(&sources, |source| source.1)))
    })
}

#[extendr]
fn rs_hadamard(arguments: Robj) -> Robj {
    guard(|| {
        let order = Fields::new(&arguments)?.count("order")?;
        limits::HADAMARD_ORDER.check(order)?;
        let matrix = Hadamard::new(order)?;
        Ok(Value::integer_matrix(order, order, |row, column| i32::from(matrix.entry(row, column))))
    })
}

#[extendr]
fn rs_limits() -> Robj {
    let all = &limits::ALL;
    guard(|| {
        Ok(record!(
            key = column(all, |limit| limit.key),
            unit = column(all, |limit| limit.unit),
            most = column(all, |limit| limit.most as f64)
        ))
    })
}

#[extendr]
fn rs_check_limit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let key = arguments.text("key")?;
        let limit =
            limits::ALL.iter().find(|limit| limit.key == key).expect("R names a limit that exists");
        limit.check(arguments.number("count")? as usize)
    })
}

extendr_module! {
    mod building;
    fn rs_start_design;
    fn rs_start_methods;
    fn rs_start_catalogue;
    fn rs_start_blocking;
    fn rs_shuffle;
    fn rs_hadamard;
    fn rs_limits;
    fn rs_check_limit;
}
