//! The contents of files.

pub mod column;
pub mod delimited;
pub mod json;
