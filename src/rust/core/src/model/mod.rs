//! What a design is worth.

pub mod coding;
pub mod criterion;
pub mod information;
