//! The saved format: JSON that holds everything about a design. Numbers count from 1.

use serde::{Deserialize, Serialize};

use crate::attributes::Attribute;
use crate::{Class, Design, Error, ErrorKind, Restrictions, Result};

const FORMAT: &str = "pairblock-design";
pub const VERSION: u32 = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    pub attributes: Vec<Attribute>,
    pub method: String,
    pub criterion: String,
    pub seed: Option<i32>,
    pub restrictions: Restrictions<String>,
    pub unrestricted_value: Option<f64>,
    pub shuffle: Option<Shuffle>,
    /// R states and checks these, so they are kept as they come. Version 1 had none of them.
    #[serde(default)]
    pub model: serde_json::Value,
    #[serde(default)]
    pub source: serde_json::Value,
    #[serde(default)]
    pub holdouts: serde_json::Value,
    #[serde(default)]
    pub curvature: serde_json::Value,
    pub blocks: Vec<Vec<Pair>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shuffle {
    pub seed: i32,
    pub source_pair: Vec<i32>,
    pub swapped: Vec<bool>,
}

/// The level of each attribute in the two alternatives.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pair {
    pub first: Vec<u16>,
    pub second: Vec<u16>,
}

/// What every version of the format has, whatever its design looks like.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Envelope<T> {
    format: String,
    version: u32,
    design: T,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::File.because(format!("This is not a whole pairblock design: {cause}."))
}

impl Document {
    pub fn blocks_of(design: &Design) -> Vec<Vec<Pair>> {
        let pair = |row: usize| {
            let (first, second) =
                design.row(row).iter().map(|cell| (cell.first + 1, cell.second + 1)).unzip();
            Pair { first, second }
        };
        (0..design.class().blocks())
            .map(|block| design.class().rows(block).map(pair).collect())
            .collect()
    }

    pub fn design(&self) -> Result<Design> {
        let levels = self.attributes.iter().map(|attribute| attribute.levels.len()).collect();
        let class = Class::new(levels, self.blocks.iter().map(Vec::len).collect())?;
        let pairs: Vec<&Pair> = self.blocks.iter().flatten().collect();
        Design::from_level_numbers(&class, |row, attribute| {
            let Pair { first, second } = pairs[row];
            let is_whole = first.len() == class.attributes() && second.len() == class.attributes();
            is_whole.then(|| [first[attribute].into(), second[attribute].into()])
        })
    }

    pub fn to_json(&self) -> Result<String> {
        serde_json::to_string(&Envelope { format: FORMAT.into(), version: VERSION, design: self })
            .map_err(damaged)
    }

    /// Later versions only added fields, whose defaults migrate an earlier file.
    pub fn from_json(json: &[u8]) -> Result<Self> {
        let Header { format, version } = serde_json::from_slice(json).map_err(damaged)?;
        if format != FORMAT {
            return Err(damaged(format!("its format is {format:?}")));
        }
        ErrorKind::File.unless((1..=VERSION).contains(&version), || {
            format!("The file has format version {version}, and this pairblock reads versions 1 to {VERSION}. Update pairblock.")
        })?;
        Ok(serde_json::from_slice::<Envelope<Self>>(json).map_err(damaged)?.design)
    }
}
