//! Scoring moves without rescoring the design.

pub mod arrangement;
pub mod general;
pub mod main_effects;

pub use super::walk::Evaluator;
