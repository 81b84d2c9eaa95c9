//! Entry points that make designs.

use extendr_api::prelude::*;
use pairblock_core::catalogue::{catalogue, Entry};
use pairblock_core::regroup::{shuffle, split_into_blocks, Sides};
use pairblock_core::{limits, Hadamard, Outcome, Request, Spectrum, CONSTRUCTIONS};

use crate::convert::{column, design_to_r, integers, or_null, Fields};
use crate::guard::guard;
use crate::job::start;
use crate::scoring::certificates_to_r;

#[extendr]
fn rs_start_design(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let request = Request {
            method: arguments.text("method")?.parse()?,
            target: arguments.optional("target", Fields::number)?,
            ..arguments.request()?
        };
        start(
            &arguments,
            move |control| request.run(control),
            |outcome: Outcome| {
                list!(
                    pairs = design_to_r(&outcome.design),
                    method = outcome.method,
                    unrestricted_value = or_null(outcome.unrestricted_value)
                )
                .into()
            },
        )
    })
}

#[extendr]
fn rs_start_methods(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let class = arguments.main_effects()?;
        class.require_estimable()?;
        let score = move |control: &pairblock_core::Control| {
            let wanted = CONSTRUCTIONS.iter().take_while(|_| !control.is_cancelled());
            Ok(wanted
                .map(|method| {
                    method.build(&class).map(|design| Spectrum::of(&class, &design).values())
                })
                .collect::<Vec<_>>())
        };
        start(&arguments, score, |scores| {
            let value = |index: usize| {
                column(&scores, |score| score.as_ref().ok().map(|values| values[index]))
            };
            list!(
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
            )
            .into()
        })
    })
}

#[extendr]
fn rs_start_catalogue(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let largest = arguments.request()?;
        start(
            &arguments,
            move |control| catalogue(&largest, control),
            |entries| {
                list!(
                    n_blocks = column(&entries, |entry| entry.blocks as i32),
                    block_size = column(&entries, |entry| entry.block_size as i32),
                    n_pairs = column(&entries, |entry| (entry.blocks * entry.block_size) as i32),
                    per_pair = column(&entries, Entry::per_pair),
                    certificates =
                        certificates_to_r(entries.iter().map(|entry| &entry.certificate)),
                    repeats = column(&entries, |entry| entry.repeats as i32),
                    method = column(&entries, |entry| entry.method)
                )
                .into()
            },
        )
    })
}

#[extendr]
fn rs_start_blocking(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (design, turns) = (arguments.design()?, arguments.flag("swap_sides")?);
        let request = arguments.request()?;
        start(
            &arguments,
            move |control| split_into_blocks(&design, &request, turns, control),
            |split| design_to_r(&split),
        )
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
        let sources =
            shuffle(&arguments.class()?, arguments.flag("questions")?, sides, arguments.seed()?);
        let rows = integers(sources.iter().map(|source| source.0 + 1));
        Ok(list!(source_pair = rows, swapped = column(&sources, |source| source.1)).into())
    })
}

#[extendr]
fn rs_hadamard(arguments: Robj) -> Robj {
    guard(|| {
        let order = Fields::new(&arguments)?.count("order")?;
        limits::HADAMARD_ORDER.check(order)?;
        let matrix = Hadamard::new(order)?;
        Ok(RMatrix::new_matrix(order, order, |row, column| i32::from(matrix.entry(row, column)))
            .into())
    })
}

#[extendr]
fn rs_limits() -> Robj {
    let all = &limits::ALL;
    list!(
        key = column(all, |limit| limit.key),
        unit = column(all, |limit| limit.unit),
        most = column(all, |limit| limit.most as f64)
    )
    .into()
}

#[extendr]
fn rs_check_limit(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let key = arguments.text("key")?;
        let limit =
            limits::ALL.iter().find(|limit| limit.key == key).expect("R names a limit that exists");
        limit.check(arguments.number("count")? as usize).map(Robj::from)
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
