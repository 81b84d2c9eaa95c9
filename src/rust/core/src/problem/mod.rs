//! What is asked: the sizes, the restrictions, and what a design is.

pub mod class;
pub mod design;
pub mod diagnostics;
pub mod limits;
pub mod repeats;
pub mod restrictions;
