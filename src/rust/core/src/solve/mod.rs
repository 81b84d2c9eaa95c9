//! From a request to the best design found.

pub mod catalogue;
pub mod goal;
pub mod incumbent;
pub mod pipeline;
pub mod regroup;
pub mod request;
