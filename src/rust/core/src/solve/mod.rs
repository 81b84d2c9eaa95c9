//! From a request to the best design found.

pub mod catalogue;
pub mod contest;
pub mod pipeline;
pub mod regroup;
pub mod request;
