//! From a request to the best design found.

pub mod catalogue;
mod curvature;
mod general;
pub mod goal;
pub mod incumbent;
mod nearest;
mod obstacle;
pub mod pipeline;
pub mod proof;
pub mod regroup;
mod report;
pub mod request;
mod starts;
