//! The status quo as a rival: no designed alternative equals it, dominates it or is dominated by it.
//!
//! Each level has a standing against the status quo's, and a profile has the union of its levels'.

use serde::{Deserialize, Serialize};

use crate::Cell;

const BETTER: u8 = 1;
const WORSE: u8 = 2;
const UNRANKED: u8 = 4;

/// For each attribute and level: 0 for the status quo's own, else the bits above. A level that
/// cannot be compared with it is both better and worse. Without attributes there is no rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standings(pub Vec<Vec<u8>>);

fn is_one_sided(standing: u8) -> bool {
    matches!(standing & (BETTER | WORSE), BETTER | WORSE)
}

impl Standings {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fits(&self, levels: &[usize]) -> bool {
        let are_known = self.0.iter().flatten().all(|&standing| standing <= UNRANKED);
        are_known && (self.is_empty() || self.0.iter().map(Vec::len).eq(levels.iter().copied()))
    }

    /// The attributes that have a say in dominance.
    pub fn ranked(&self) -> Vec<usize> {
        let is_ranked = |&k: &usize| self.0[k].iter().any(|&own| own & (BETTER | WORSE) != 0);
        (0..self.0.len()).filter(is_ranked).collect()
    }

    fn of_sides(&self, pair: &[Cell]) -> [u8; 2] {
        let union = |side: usize| {
            self.0.iter().zip(pair).fold(0, |union, (own, cell)| union | own[cell.levels()[side]])
        };
        [union(0), union(1)]
    }

    /// Only the cells of the ranked attributes matter.
    pub fn is_dominance(&self, pair: &[Cell]) -> bool {
        self.of_sides(pair).into_iter().any(is_one_sided)
    }

    pub fn is_copy(&self, pair: &[Cell]) -> bool {
        !self.is_empty() && self.of_sides(pair).contains(&0)
    }

    /// Whether a level is in some profile of usable levels that obeys the rule.
    pub fn leaves_room(&self, attribute: usize, level: usize, is_usable: &[Vec<bool>]) -> bool {
        let mut unions = vec![self.0[attribute][level]];
        for k in (0..self.0.len()).filter(|&k| k != attribute) {
            let usable = self.0[k].iter().zip(&is_usable[k]).filter(|(_, &is_usable)| is_usable);
            unions =
                usable.flat_map(|(own, _)| unions.iter().map(move |union| union | own)).collect();
            unions.sort_unstable();
            unions.dedup();
        }
        unions.into_iter().any(|union| union != 0 && !is_one_sided(union))
    }
}
