//! Errors as data. Each kind becomes a condition class in R.

use std::fmt;

/// What went wrong, in the terms a caller can act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Argument,
    Limit,
    TooFewPairs,
    MethodUnfit,
    HadamardImpossible,
    HadamardUnknown,
    Restriction,
    Priors,
    /// The answers leave some coefficient open.
    Inestimable,
    InvalidDesign,
    File,
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: String,
    /// The attribute to blame, for a caller that knows its name.
    pub attribute: Option<usize>,
    /// Or the columns of the model.
    pub columns: Vec<usize>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl ErrorKind {
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { kind: self, message: message.into(), attribute: None, columns: vec![] }
    }

    /// `Ok` if the condition holds, else an error of this kind.
    pub fn unless(self, condition: bool, message: impl FnOnce() -> String) -> Result<()> {
        if condition {
            Ok(())
        } else {
            Err(self.because(message()))
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
