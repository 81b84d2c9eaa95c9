//! The classes within reach, each with the best design that a short search finds.
//!
//! It takes the request for the largest class, and costs one search for each class.
//!
//! ```
//! # use pairblock_core::{example::*, *};
//! let entries = catalogue::catalogue(&request(&[2; 3], &[4; 2]), &Control::new(1)).unwrap();
//! assert!(entries.len() == 3 && (entries[0].per_pair() - 1.0).abs() < 1e-9);
//! ```

use super::incumbent::Incumbent;
use crate::certify::closed_form::Bounds;
use crate::problem::MainEffectsProblem;
use crate::{limits, Certificate, Control, ErrorKind, Request, Result};

#[derive(Clone, Debug)]
pub struct Entry {
    pub blocks: usize,
    pub block_size: usize,
    pub method: &'static str,
    pub certificate: Certificate,
    pub repeats: usize,
}

impl Entry {
    /// The share of an ideal, unblocked design's information that each question yields.
    pub fn per_pair(&self) -> f64 {
        self.certificate.value / (self.blocks * self.block_size) as f64
    }
}

/// Every estimable class of equal blocks up to the request's own, which is the largest.
///
/// Classes without repeats come first, then those that get most from each question (to the nearest
/// 0.1%), then those with fewer questions for each respondent, then those with fewer blocks.
pub fn catalogue(request: &Request, control: &Control) -> Result<Vec<Entry>> {
    let (largest, criterion) = (request.main_effects()?.class, request.problem.criterion);
    let (most_blocks, largest_block) = (largest.blocks(), largest.largest_block());
    limits::CATALOGUE.check(most_blocks * largest_block)?;
    ErrorKind::TooFewPairs.unless(largest.is_estimable(), || {
        format!(
            "Nothing is within reach: the attributes have {} parameters, and blocks times (block size - 1) must be \
             at least that. Raise `max_block_size` or `max_blocks`.",
            largest.parameters()
        )
    })?;
    let mut pending = Vec::new();
    for (blocks, size) in
        (1..=most_blocks).flat_map(|blocks| (2..=largest_block).map(move |size| (blocks, size)))
    {
        let class = largest.with_blocks(vec![size; blocks])?;
        if class.is_estimable() {
            let problem = MainEffectsProblem::new(class, criterion, Default::default());
            control.plan(request.budget(&problem));
            pending.push(problem);
        }
    }
    let mut entries = Vec::new();
    for problem in pending {
        let (class, mut best) = (&problem.class, Incumbent::default());
        request.solve(&problem, &mut best, control)?;
        let Some(best) = best.into_estimable() else { continue };
        let (value, evidence) =
            Bounds::new(class, criterion, problem.scope()).compare(&best.spectrum);
        let model = request.problem.model.clone();
        entries.push(Entry {
            blocks: class.blocks(),
            block_size: class.largest_block(),
            method: best.method,
            certificate: Certificate { model, criterion, value, evidence: Some(evidence) },
            repeats: best.repeats,
        });
    }
    entries.sort_by_key(|entry| {
        (
            entry.repeats > 0,
            -(entry.per_pair() * 1e3).round() as i64,
            entry.block_size,
            entry.blocks,
        )
    });
    Ok(entries)
}
