//! The classes within reach, each with the best design that a short search finds.
//!
//! It takes the request for the largest class, and costs one search for each class.
//!
//! ```
//! # use pairblock_core::{example::*, *};
//! let entries = catalogue::catalogue(&request(&[2; 3], &[4; 2]), &Control::new(1)).unwrap();
//! assert!(entries.len() == 3 && (entries[0].per_pair - 1.0).abs() < 1e-9);
//! ```

use std::collections::{btree_map, BTreeMap};

use super::incumbent::Incumbent;
use crate::certify::certifier::closed_form;
use crate::problem::MainEffectsProblem;
use crate::repeats::repeats;
use crate::search::start::reshuffled;
use crate::{
    limits, Certificate, Certifier, Class, Control, Design, ErrorKind, Problem, Request, Result,
    Rng,
};

#[derive(Clone, Debug)]
pub struct Entry {
    pub blocks: usize,
    pub block_size: usize,
    pub method: &'static str,
    pub certificate: Certificate,
    pub repeats: usize,
    /// The value for each question. Under the rating model 1 is ideal; under any other, it is the
    /// best in the catalogue.
    pub per_pair: f64,
}

impl Entry {
    fn new(design: &Design, method: &'static str, certificate: Certificate) -> Self {
        let class = design.class();
        let (blocks, block_size, per_pair) =
            (class.blocks(), class.largest_block(), certificate.value / class.pairs() as f64);
        Self { blocks, block_size, method, certificate, repeats: repeats(design), per_pair }
    }
}

/// Every estimable class of equal blocks up to the request's own, which is the largest.
///
/// Classes without repeats come first, then those that get most from each question (to the nearest
/// 0.1%), then those with fewer questions for each respondent, then those with fewer blocks.
pub fn catalogue(request: &Request, control: &Control) -> Result<Vec<Entry>> {
    let Problem { class: largest, model, .. } = &request.problem;
    limits::CATALOGUE.check(largest.blocks() * largest.largest_block())?;
    let mut problems = Vec::new();
    for blocks in 1..=largest.blocks() {
        for size in 2..=largest.largest_block() {
            let class = largest.with_blocks(vec![size; blocks])?;
            if model.require_estimable(&class).is_ok() {
                problems.push(Problem { class, ..request.problem.clone() });
            }
        }
    }
    ErrorKind::TooFewPairs.unless(!problems.is_empty(), || {
        let parameters = model.parameters();
        format!("Nothing is within reach: the model has {parameters} parameters, and these sizes have too few pairs for them. Raise `max_block_size` or `max_blocks`.")
    })?;
    let mut entries = match problems.iter().map(Problem::main_effects).collect::<Option<Vec<_>>>() {
        Some(problems) => report_entries(request, &problems, control)?,
        None => general_entries(request, problems, control)?,
    };
    entries.sort_by_key(|entry| {
        (entry.repeats > 0, -(entry.per_pair * 1e3).round() as i64, entry.block_size, entry.blocks)
    });
    Ok(entries)
}

fn report_entries(
    request: &Request,
    problems: &[MainEffectsProblem],
    control: &Control,
) -> Result<Vec<Entry>> {
    problems.iter().for_each(|problem| control.plan(request.budget(problem)));
    let mut entries = Vec::new();
    for problem in problems {
        let (criterion, mut best) = (problem.criterion, Incumbent::default());
        request.solve(problem, &mut best, control)?;
        let Some(best) = best.into_estimable() else { continue };
        let (value, evidence) =
            closed_form(&problem.class, &best.design, &best.spectrum, criterion, problem.scope());
        let model = request.problem.model.clone();
        entries.push(Entry::new(
            &best.design,
            best.method,
            Certificate { model, criterion, value, evidence: Some(evidence) },
        ));
    }
    Ok(entries)
}

fn general_entries(
    request: &Request,
    problems: Vec<Problem>,
    control: &Control,
) -> Result<Vec<Entry>> {
    // Where blocks do not matter, classes with as many pairs share one search.
    let (mut searched, mut entries) = (BTreeMap::new(), Vec::new());
    let Problem { model, restrictions, .. } = &request.problem;
    let certifier = Certifier { model, restrictions, effort: 0.0, criteria: &[], control };
    let (share, mut designs) = (1.0 / problems.len() as f64, Vec::new());
    for (at, problem) in problems.into_iter().enumerate() {
        control.begin_phase(at as f64 * share, (at + 1) as f64 * share);
        let Problem { class, model, criterion, .. } = problem.clone();
        let size = (class.pairs(), if model.groups_pairs() { class.blocks() } else { 0 });
        if let btree_map::Entry::Vacant(slot) = searched.entry(size) {
            let request = request.about(problem);
            let for_slopes = request.anneal(control)?.filter(|best| best.error.is_finite());
            let compound =
                for_slopes.map(|best| request.compound_design(best, control)).transpose()?;
            slot.insert(compound.map(|(best, _)| best));
        }
        let Some(best) = &searched[&size] else { continue };
        let certificate =
            Certificate { criterion, value: best.error.recip(), evidence: None, model };
        let design = in_blocks(&best.design, &class, certificate.model.groups_pairs());
        entries.push(Entry::new(&design, "search", certificate));
        designs.push(design);
    }
    // One tangent bounds every number of pairs.
    if let Some(relaxed) =
        designs.last().and_then(|largest| certifier.relax(largest, request.problem.criterion))
    {
        for (entry, design) in entries.iter_mut().zip(&designs) {
            certifier.compare(&mut entry.certificate, design, &relaxed)?;
        }
    }
    control.check()?;
    let best = entries.iter().map(|entry| entry.per_pair).fold(0.0, f64::max);
    entries.iter_mut().for_each(|entry| entry.per_pair /= best);
    Ok(entries)
}

/// The pairs in the class's blocks, dealt with the fewest repeats unless their blocks matter.
fn in_blocks(design: &Design, class: &Class, keeps_order: bool) -> Design {
    let design = Design::from_fn(class, |row, k| design.row(row)[k]);
    if keeps_order {
        design
    } else {
        reshuffled(&design, &mut Rng::new(1))
    }
}
