//! How the v levels of an attribute become v - 1 numbers.

use std::str::FromStr;

use nalgebra::DMatrix;

use crate::{Design, Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// Corners of a regular simplex with squared edge v - 1. Designs are scored in it.
    Simplex,
    /// A column for each level but the last, which is -1 in all of them.
    Effects,
    /// A column for each level but the first.
    Dummy,
    /// A column for each level but the last. The search works in it, as it is sparse.
    Indicator,
}

impl Coding {
    /// A whole number, so that sums over pairs are exact; see [`Coding::scales`].
    pub fn code(self, levels: usize, level: usize, column: usize) -> f64 {
        match self {
            Self::Simplex if level <= column => 1.0,
            Self::Simplex if level == column + 1 => -(level as f64),
            Self::Effects if level == levels - 1 => -1.0,
            Self::Effects | Self::Indicator if level == column => 1.0,
            Self::Dummy if level == column + 1 => 1.0,
            _ => 0.0,
        }
    }

    /// What multiplies each column of coded differences to give X, which is ±1 for two levels.
    pub fn scales(self, levels: &[usize]) -> Vec<f64> {
        let scale = |levels: usize, rank: usize| match self {
            Self::Simplex => ((levels - 1) as f64 / (2 * rank * (rank + 1)) as f64).sqrt(),
            Self::Effects => 0.5,
            Self::Dummy | Self::Indicator => 1.0,
        };
        levels.iter().flat_map(|&v| (1..v).map(move |rank| scale(v, rank))).collect()
    }

    /// The codes of one attribute, a row for each level.
    pub fn contrasts(self, levels: usize) -> DMatrix<f64> {
        DMatrix::from_fn(levels, levels - 1, |level, column| self.code(levels, level, column))
    }

    /// Writes the coded first alternative less the coded second one.
    pub fn write_difference(self, design: &Design, row: usize, out: &mut [f64]) {
        let mut start = 0;
        for (cell, &v) in design.row(row).iter().zip(design.class().levels()) {
            let [first, second] = cell.levels();
            for (column, entry) in out[start..start + v - 1].iter_mut().enumerate() {
                *entry = self.code(v, first, column) - self.code(v, second, column);
            }
            start += v - 1;
        }
    }
}

impl FromStr for Coding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "simplex" => Ok(Self::Simplex),
            "effects" => Ok(Self::Effects),
            "dummy" => Ok(Self::Dummy),
            _ => Err(ErrorKind::Argument.because(format!("There is no coding \"{name}\"."))),
        }
    }
}
