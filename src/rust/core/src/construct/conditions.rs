//! The conditions that methods put on a class. Each failure says what the method needs.

use crate::{Class, Error, ErrorKind, Result};

pub fn unmet(need: String) -> Error {
    ErrorKind::MethodUnfit.because(format!("It needs {need}."))
}

pub fn require(condition: bool, need: impl FnOnce() -> String) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(unmet(need()))
    }
}

pub fn congruent(what: &str, value: usize, remainder: usize, modulus: usize) -> Result<()> {
    require(value % modulus == remainder, || match remainder {
        0 => format!("{what} to be a multiple of {modulus}, not {value}"),
        _ => format!("{what} to be {remainder} more than a multiple of {modulus}, not {value}"),
    })
}

pub fn pairs_congruent(class: &Class, remainder: usize, modulus: usize) -> Result<()> {
    congruent("the number of pairs", class.pairs(), remainder, modulus)
}

pub fn at_least(what: &str, value: usize, least: usize) -> Result<()> {
    require(value >= least, || format!("{what} to be at least {least}, not {value}"))
}

pub fn at_most(what: &str, value: usize, most: usize) -> Result<()> {
    require(value <= most, || format!("{what} to be at most {most}, not {value}"))
}

pub fn even_sizes(class: &Class) -> Result<()> {
    match class.odd_blocks().first() {
        Some(&block) => Err(unmet(format!("even block sizes, not {}", class.block_sizes()[block]))),
        None => Ok(()),
    }
}

/// The size that all blocks share.
pub fn equal_size(class: &Class) -> Result<usize> {
    let size = class.largest_block();
    require(class.block_sizes().iter().all(|&m| m == size), || "blocks of equal size".into())?;
    Ok(size)
}

pub fn equal_odd_size(class: &Class) -> Result<usize> {
    let size = equal_size(class)?;
    require(size % 2 == 1, || format!("an odd block size, not {size}"))?;
    Ok(size)
}

/// The first choice that works, else the first choice's failure, else `no_choice`.
pub fn first_that_fits<T>(
    attempts: impl Iterator<Item = Result<T>>,
    no_choice: Error,
) -> Result<T> {
    let mut first_failure = None;
    for attempt in attempts {
        match attempt {
            Ok(built) => return Ok(built),
            Err(failure) => first_failure = first_failure.or(Some(failure)),
        }
    }
    Err(first_failure.unwrap_or(no_choice))
}
