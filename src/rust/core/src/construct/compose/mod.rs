//! Designs put together from smaller ones, for classes too large for search alone.

pub mod lift;
pub mod stack;
pub mod trim;

pub use lift::Lift;
pub use stack::Stack;
pub use trim::trimmed;

use crate::{Design, MainEffects, Result};

/// Finds a good design for a smaller class; `None` if there is none.
pub type Solver<'a> = &'a mut dyn FnMut(MainEffects) -> Result<Option<Design>>;
