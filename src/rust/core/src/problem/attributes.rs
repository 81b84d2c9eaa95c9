//! The names by which users and saved files know attributes and levels.

use serde::{Deserialize, Serialize};

use crate::{ErrorKind, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attribute {
    pub name: String,
    pub levels: Vec<String>,
}

fn found(position: Option<usize>, name: &str) -> Result<usize> {
    position.ok_or_else(|| {
        ErrorKind::Argument.because(format!("The design has no attribute or level {name:?}."))
    })
}

pub fn attribute_number(attributes: &[Attribute], name: &str) -> Result<usize> {
    found(attributes.iter().position(|attribute| attribute.name == name), name)
}

/// The numbers of an attribute and of one of its levels.
pub fn level_number(attributes: &[Attribute], name: &str, label: &str) -> Result<(usize, usize)> {
    let attribute = attribute_number(attributes, name)?;
    let level = attributes[attribute].levels.iter().position(|known| known == label);
    Ok((attribute, found(level, label)?))
}
