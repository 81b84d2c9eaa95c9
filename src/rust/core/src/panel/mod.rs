//! The likelihood and score of one respondent's answers, averaged over draws of their tastes.
//!
//! At coefficients β, a pattern of answers has the likelihood exp(a·β − c), where a adds up the
//! regressors times the [family's](crate::family) statistics and c depends on the questions alone. A
//! [`conditional::Conditional`] holds what a set of questions shares, so a pattern and a draw cost one
//! exponential. A fit sums over the patterns that were given, and a design's information over all that
//! could be.

pub mod centre;
pub mod conditional;
pub mod draws;
mod hessian;
pub mod information;
pub mod normals;
pub mod patterns;
pub mod probabilities;
pub mod sums;
#[cfg(test)]
mod tests;
