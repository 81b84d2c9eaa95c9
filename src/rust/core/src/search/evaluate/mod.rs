//! Scoring moves without rescoring the design.

pub mod main_effects;
