//! How far from the best a design can be.

pub mod closed_form;
