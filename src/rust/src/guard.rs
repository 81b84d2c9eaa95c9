//! Errors and panics cross into R as data, and R raises the condition. extendr would pass the
//! message to a C format, where a `%` in a user's label can crash R.

use std::panic::{catch_unwind, AssertUnwindSafe};

use extendr_api::prelude::*;
use pairblock_core::{ErrorKind, Result};

pub fn guard(work: impl FnOnce() -> Result<Robj>) -> Robj {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => list!(value = value).into(),
        Ok(Err(error)) => failure(subclass(error.kind), &error.message, error.attribute),
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| panic.downcast_ref::<&str>().copied());
            failure(
                "internal",
                &format!("This is a bug in pairblock; please report it: {}", text.unwrap_or("?")),
                None,
            )
        }
    }
}

fn failure(subclass: &str, message: &str, attribute: Option<usize>) -> Robj {
    // R strings cannot hold NUL, and a message may quote a damaged file.
    let message: String = message.chars().filter(|&letter| letter != '\0').take(2000).collect();
    list!(error = subclass, message = message, attribute = attribute.map(|index| index as i32 + 1))
        .into()
}

fn subclass(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::Argument => "argument",
        ErrorKind::Limit => "limit",
        ErrorKind::TooFewPairs => "too_few_pairs",
        ErrorKind::MethodUnfit => "method",
        ErrorKind::HadamardImpossible => "hadamard_impossible",
        ErrorKind::HadamardUnknown => "hadamard_unknown",
        ErrorKind::Restriction => "restriction",
        ErrorKind::InvalidDesign => "design",
        ErrorKind::File => "file",
        ErrorKind::Cancelled => "cancelled",
    }
}
