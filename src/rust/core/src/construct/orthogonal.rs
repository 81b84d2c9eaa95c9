//! Orthogonally blocked two-level designs with C = N·I (Singh, Das and Chai 2015).

use super::assembly::Assembly;
use super::conditions::{even_sizes, first_that_fits, pairs_congruent, unmet};
use super::nyarko::folded::method_6;
use super::pieces::Pieces;
use super::signs::Signs;
use crate::util::arithmetic::{ceil_div, divisors};
use crate::{Class, Design, Result};

/// Folding asks every question twice, so it comes last.
pub fn orthogonal(class: &Class) -> Result<Design> {
    even_sizes(class)?;
    pairs_congruent(class, 0, 4)?;
    unfolded(class).or_else(|failure| method_6(class).map_err(|_| failure))
}

fn unfolded(class: &Class) -> Result<Design> {
    let mut assembly = Assembly::new(class);
    for (size, blocks) in class.blocks_by_size() {
        let attempts = divisors(size)
            .rev()
            .filter(|atom| atom % 2 == 0)
            .map(|atom| from_atoms(class.attributes(), atom, blocks.len() * size / atom));
        let no_choice = unmet("even block sizes".into());
        assembly = assembly.deal(&blocks, &first_that_fits(attempts, no_choice)?);
    }
    Ok(assembly.finish())
}

/// `count` runs of `atom` rows that each sum to 0: copies of H ⊗ H*(m) or H ⊗ halves(m).
fn from_atoms(attributes: usize, atom: usize, count: usize) -> Result<Signs> {
    let (base, width, copies) = if atom % 4 == 0 || (atom == 2 && count % 2 == 1) {
        let width = attributes.min(atom - 1);
        (Pieces(width).balanced(atom)?, width, count)
    } else if count % 2 == 0 {
        let width = attributes.min(2 * atom - 2);
        let [first, second] = Pieces(width).halves(atom)?;
        (first.above(&second), width, count / 2)
    } else {
        return Err(unmet(format!("an even number of blocks of {atom}, not {count}")));
    };
    let columns = ceil_div(attributes, width);
    let outer = Pieces(columns).repeated_hadamard(copies).ok_or_else(|| {
        unmet(format!("fewer attributes than {attributes}, or other block sizes"))
    })?;
    Ok(outer.kronecker(&base, attributes))
}
