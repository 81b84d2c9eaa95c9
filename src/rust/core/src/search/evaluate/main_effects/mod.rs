//! The kernels for the report's model.

pub mod column_form;
pub mod column_search;
pub mod contrast;
pub mod coordinates;
pub mod gain;
pub mod inverse;
pub mod scan_levels;
pub mod scan_pairs;
pub mod state;
pub mod window;
