//! How far from the best a design can be.

pub mod certificate;
pub mod certifier;
pub mod closed_form;
pub mod exact;
pub mod exhaustive;
pub mod raters;
pub mod relaxation;
pub mod scope;
