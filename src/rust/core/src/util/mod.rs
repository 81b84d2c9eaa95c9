//! Tools that know nothing of designs.

pub mod arithmetic;
pub mod control;
pub mod error;
pub mod field;
pub mod inverse;
pub mod lanes;
pub mod linear;
pub mod normal;
pub mod number;
pub mod padded_matrix;
pub mod rng;
pub mod simd;
pub mod symmetric;
