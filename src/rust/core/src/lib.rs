//! Optimal paired-comparison designs in blocks.
//!
//! A [`Request`] names a [`Class`]. Constructions, compositions and a search offer candidates; the
//! best becomes the [`Design`], and [`certificates`] says how good it is.

mod arithmetic;
pub mod bounds;
pub mod catalogue;
mod class;
mod coding;
mod compose;
mod construct;
mod contest;
mod control;
mod criterion;
pub mod delimited;
mod design;
pub mod diagnostics;
mod error;
mod field;
pub mod file;
mod hadamard;
mod information;
pub mod limits;
pub mod regroup;
mod restrictions;
mod rng;
mod search;
mod select;
mod solve;

pub use bounds::{certificates, Certificate};
pub use class::Class;
pub use coding::Coding;
pub use construct::{Construction, CONSTRUCTIONS};
pub use control::Control;
pub use criterion::Criterion;
pub use design::{Cell, Design};
pub use error::{Error, ErrorKind, Result};
pub use hadamard::Hadamard;
pub use information::{covariance, information, Spectrum};
pub use restrictions::Restrictions;
pub use rng::Rng;
pub use select::{Method, Outcome, Request};

pub type Matrix = nalgebra::DMatrix<f64>;
