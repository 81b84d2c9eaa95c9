//! The contents of files.

pub mod delimited;
pub mod json;
