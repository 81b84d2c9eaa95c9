//! The largest inputs accepted. They keep memory within a few gigabytes.

use crate::{ErrorKind, Result};

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub key: &'static str,
    pub unit: &'static str,
    pub most: usize,
}

const fn limit(key: &'static str, unit: &'static str, most: usize) -> Limit {
    Limit { key, unit, most }
}

pub const ATTRIBUTES: Limit = limit("attributes", "attributes", 512);
pub const LEVELS: Limit = limit("levels", "levels of one attribute", 64);
pub const ITEMS: Limit = limit("items", "items, the levels of a lone attribute", 5000);
pub const PARAMETERS: Limit = limit("parameters", "parameters", 1024);
pub const PAIRS: Limit = limit("pairs", "pairs", 100_000);
pub const ENTRIES: Limit = limit("entries", "entries in one matrix", 30_000_000);
pub const EXCLUSIONS: Limit = limit("exclusions", "excluded combinations", 10_000);
pub const HADAMARD_ORDER: Limit = limit("hadamard_order", "rows in a Hadamard matrix", 4096);
pub const CATALOGUE: Limit = limit("catalogue", "classes in a catalogue", 2000);
pub const ANSWERS: Limit = limit("answers", "answers", 12_000_000);
pub const FILE_BYTES: Limit = limit("file_bytes", "bytes in a file", 1_000_000_000);
pub const FILE_CELLS: Limit = limit("file_cells", "cells in a table", 100_000_000);

pub const DRAWS: Limit = limit("draws", "draws from a prior", 50_000);
pub const UNCERTAIN_PARAMETERS: Limit =
    limit("uncertain_parameters", "parameters in a model with uncertain priors", 200);
pub const RULES: Limit = limit("rules", "rules", 200);
pub const RULE_CELLS: Limit = limit("rule_cells", "combinations of levels in one rule", 1_000_000);

pub const VARYING: Limit = limit("varying", "coefficients that vary between respondents", 30);
pub const MIXED_PARAMETERS: Limit =
    limit("mixed_parameters", "parameters in a model with tastes that vary", 200);
pub const MIXED_ANSWERS: Limit =
    limit("mixed_answers", "answers in a fit of tastes that vary", 2_000_000);
pub const SAMPLED_TASTES: Limit =
    limit("sampled_tastes", "coefficients that vary in a Bayesian fit", 100);
pub const CLASSES: Limit = limit("classes", "latent classes", 20);

pub const ALL: [Limit; 21] = [
    ATTRIBUTES,
    LEVELS,
    PARAMETERS,
    PAIRS,
    ENTRIES,
    EXCLUSIONS,
    HADAMARD_ORDER,
    CATALOGUE,
    ANSWERS,
    FILE_BYTES,
    FILE_CELLS,
    DRAWS,
    UNCERTAIN_PARAMETERS,
    RULES,
    RULE_CELLS,
    VARYING,
    MIXED_PARAMETERS,
    MIXED_ANSWERS,
    CLASSES,
    ITEMS,
    SAMPLED_TASTES,
];

impl Limit {
    pub fn check(self, count: usize) -> Result<()> {
        ErrorKind::Limit.unless(count <= self.most, || {
            format!(
                "pairblock handles at most {} {}, not {count}. Use fewer.",
                self.most, self.unit
            )
        })
    }
}
