//! The 27 methods of Nyarko (2019), grouped by their idea.

pub mod alternating;
pub mod folded;
pub mod mixed;
pub mod odd_rows;
pub mod shifted;
