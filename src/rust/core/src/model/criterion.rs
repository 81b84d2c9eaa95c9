//! The measures of a design's information. Larger is better.

use std::str::FromStr;

use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The geometric mean of the eigenvalues of C.
    D,
    /// Their harmonic mean.
    A,
    /// The smallest of them.
    E,
    /// Like A, but of willingness to pay. It needs priors, so the rating model never has it.
    Wtp,
}

impl Criterion {
    /// Those of the rating model.
    pub const ALL: [Self; 3] = [Self::D, Self::A, Self::E];

    pub fn name(self) -> &'static str {
        match self {
            Self::D => "D",
            Self::A => "A",
            Self::E => "E",
            Self::Wtp => "wtp",
        }
    }

    /// The value for an information matrix with these eigenvalues; 0 if it is singular.
    pub fn value(self, eigenvalues: &[f64]) -> f64 {
        let smallest = eigenvalues.iter().copied().fold(f64::INFINITY, f64::min);
        if smallest <= 0.0 {
            return 0.0;
        }
        let count = eigenvalues.len() as f64;
        let ratios = eigenvalues.iter().map(|value| value / smallest);
        match self {
            Self::D => smallest * (ratios.map(f64::ln).sum::<f64>() / count).exp(),
            Self::A | Self::Wtp => smallest * count / ratios.map(f64::recip).sum::<f64>(),
            Self::E => smallest,
        }
    }
}

impl FromStr for Criterion {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "D" => Ok(Self::D),
            "A" => Ok(Self::A),
            "E" => Ok(Self::E),
            "wtp" => Ok(Self::Wtp),
            _ => {
                Err(ErrorKind::Argument
                    .because("`criterion` must be \"D\", \"A\", \"E\" or \"wtp\"."))
            }
        }
    }
}
