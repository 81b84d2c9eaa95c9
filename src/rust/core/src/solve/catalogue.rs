//! The classes within reach, each with the best design that a short search finds.

use crate::solve::contest::Contest;
use crate::{limits, Control, ErrorKind, Request, Result};

#[derive(Clone, Debug)]
pub struct Entry {
    pub blocks: usize,
    pub block_size: usize,
    pub method: &'static str,
    pub value: f64,
    pub bound: f64,
    pub proven: bool,
    pub repeats: usize,
}

impl Entry {
    /// The share of an ideal, unblocked design's information that each question yields.
    pub fn per_pair(&self) -> f64 {
        self.value / (self.blocks * self.block_size) as f64
    }
}

/// Every estimable class of equal blocks up to the request's own, which is the largest.
///
/// Classes without repeats come first, then those that get most from each question (to the nearest
/// 0.1%), then those with fewer questions for each respondent, then those with fewer blocks.
pub fn catalogue(request: &Request, control: &Control) -> Result<Vec<Entry>> {
    let (largest, criterion) = (&request.class, request.criterion);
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
            let request = Request { class: class.clone(), ..request.clone() };
            let contest = Contest::new(class, criterion, Default::default());
            control.plan(request.budget(&contest));
            pending.push((request, contest));
        }
    }
    let mut entries = Vec::new();
    for (request, mut contest) in pending {
        request.solve(&mut contest, control)?;
        let (blocks, block_size, bound) =
            (request.class.blocks(), request.class.largest_block(), contest.bounds.value());
        entries.extend(contest.winner().map(|best| Entry {
            blocks,
            block_size,
            method: best.method,
            value: if best.proven { bound } else { best.value },
            bound,
            proven: best.proven,
            repeats: best.repeats,
        }));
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
