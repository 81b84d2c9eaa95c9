//! The R binding: conversion, errors as data and background jobs. It holds no mathematics.

mod building;
mod convert;
mod files;
mod fitting;
mod guard;
mod items;
mod job;
mod modelling;
mod numbering;
mod problem;
mod sampling;
mod scoring;
mod value;

use extendr_api::prelude::*;

extendr_module! {
    mod pairblock;
    use building;
    use files;
    use fitting;
    use items;
    use job;
    use modelling;
    use numbering;
    use sampling;
    use scoring;
}
