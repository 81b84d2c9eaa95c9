//! Optimal paired-comparison designs in blocks.
//!
//! A [`Request`] names a [`Problem`]: a [`Class`], a [`Model`] and [`Restrictions`]. Constructions,
//! compositions and a search offer candidates; the best becomes the [`Design`], and
//! [`certificates`] says how good it is. The modules are public so that their examples can run.

pub mod certify;
pub mod construct;
pub mod estimate;
pub mod example;
pub mod family;
pub mod io;
pub mod model;
pub mod panel;
pub mod posterior;
pub mod problem;
pub mod search;
pub mod solve;
pub mod util;

pub use certify::certificate::{Certificate, Evidence};
pub use certify::certifier::{certificates, Certifier};
pub use certify::closed_form;
pub use certify::scope::Scope;
pub use construct::hadamard::Hadamard;
pub use construct::{Construction, CONSTRUCTIONS};
pub use model::coding::Coding;
pub use model::criterion::Criterion;
pub use model::information::{covariance, first_inestimable, information, Spectrum};
pub use model::main_effects::MainEffects;
pub use model::prior::Prior;
pub use model::specification::{Nesting, Response, Shown, Specification, Third};
pub use model::Model;
pub use problem::class::Class;
pub use problem::design::{Cell, Design};
pub use problem::restrictions::Restrictions;
pub use problem::Problem;
pub use problem::{attributes, diagnostics, limits, repeats};
pub use solve::request::{Curvature, Method, Outcome, Request, Tradeoff};
pub use solve::{catalogue, regroup};
pub use util::control::Control;
pub use util::error::{Error, ErrorKind, Result};
pub use util::rng::Rng;

pub type Matrix = nalgebra::DMatrix<f64>;
