//! Errors and panics cross into R as data, and R raises the condition. extendr would pass the
//! message to a C format, where a `%` in a user's label can crash R.

use std::panic::{catch_unwind, AssertUnwindSafe};

use extendr_api::Robj;
use pairblock_core::{ErrorKind, Result};

use crate::value::{record, Value};

pub fn guard<T: Into<Value>>(work: impl FnOnce() -> Result<T>) -> Robj {
    let outcome = match catch_unwind(AssertUnwindSafe(|| work().map(Into::<Value>::into))) {
        Ok(Ok(value)) => record!(value = value),
        Ok(Err(error)) => record!(
            error = subclass(error.kind),
            // A message may quote a damaged file.
            message = error.message.chars().take(2000).collect::<String>(),
            attribute = error.attribute.map(|index| index + 1),
            columns = error.columns.iter().map(|index| index + 1).collect::<Vec<usize>>()
        ),
        Err(panic) => {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| panic.downcast_ref::<&str>().copied());
            let message =
                format!("This is a bug in pairblock; please report it: {}", text.unwrap_or("?"));
            record!(error = "internal", message = message)
        }
    };
    // Nothing more can be allocated for a message, so `unwrap()` in R knows `NULL` as this error.
    outcome.to_r().unwrap_or_default()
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
        ErrorKind::Priors => "priors",
        ErrorKind::Inestimable => "inestimable",
        ErrorKind::InvalidDesign => "design",
        ErrorKind::File => "file",
        ErrorKind::Cancelled => "cancelled",
    }
}
