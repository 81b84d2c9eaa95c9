//! Which designs a bound covers. They always have the same attributes and block sizes.

use crate::{Class, Restrictions};

/// The designs that a bound ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those in which every attribute differs in every pair.
    NoTies,
    /// Those in which this many attributes differ in every pair.
    Varying(usize),
    /// Those that obey the restrictions of the design in hand.
    Restricted,
}

impl Scope {
    pub fn new(class: &Class, restrictions: &Restrictions, ties: bool) -> Self {
        match restrictions.varying_in_all() {
            Some(varying) if varying < class.attributes() => Self::Varying(varying),
            _ if ties || restrictions.allow_overlap => Self::All,
            _ => Self::NoTies,
        }
    }

    /// "all", or the designs covered, in words that can follow "among".
    pub fn label(self) -> String {
        match self {
            Self::All => "all".into(),
            Self::NoTies => "designs without overlap".into(),
            Self::Varying(count) => format!("designs with n_varying = {count}"),
            Self::Restricted => "designs with these restrictions".into(),
        }
    }

    pub fn describe(self) -> String {
        match self {
            Self::All => "all designs of this size".into(),
            Self::NoTies => {
                "designs of this size in which every attribute differs in every pair".into()
            }
            Self::Varying(count) => format!("designs of this size with `n_varying = {count}`"),
            Self::Restricted => "designs of this size that obey the same restrictions".into(),
        }
    }
}
