//! Methods for equal odd blocks, which start two blocks at a time from shifted(q).

use crate::construct::assembly::Assembly;
use crate::construct::conditions::{
    at_least, at_most, equal_odd_size, first_that_fits, pairs_congruent, unmet,
};
use crate::construct::pieces::Pieces;
use crate::{Class, Design, Error, Result};

/// Copies of shifted(m - 1), blocks with 1 and -1, topped up from fold H((b - 4)/2 + m).
pub fn method_20(class: &Class) -> Result<Design> {
    let (size, blocks, pieces) = (twice_odd(class, 2)?, class.blocks(), Pieces::of(class));
    at_least("the block size", size, 5)?;
    let couples = pieces.hadamard(blocks / 2 + size - 2)?;
    let assembly = shifted_blocks(class, &vec![size - 1; blocks / 2 - 1])?;
    Ok(assembly.deal(&[blocks - 2, blocks - 1], &pieces.ones(1).folded()).top_up(&couples))
}

/// Copies of shifted(q), topped up from fold[H(b(m - q)/2 - 1); 1], for any q ≡ 2 (4) that fits.
pub fn method_21(class: &Class) -> Result<Design> {
    let (size, blocks, pieces) = (twice_odd(class, 6)?, class.blocks(), Pieces::of(class));
    let attempts = (2..size).step_by(4).filter(|q| 2 * q - 2 >= class.attributes()).map(|q| {
        let couples = pieces.hadamard(blocks * (size - q) / 2 - 1)?.above(&pieces.ones(1));
        Ok(shifted_blocks(class, &vec![q; blocks / 2])?.top_up(&couples))
    });
    first_that_fits(attempts, too_many_attributes(class))
}

/// shifted(q_j), blocks with 1, -1 and 1, topped up from the fold of H(M/2) less its row of ones.
pub fn method_22(class: &Class) -> Result<Design> {
    let (size, blocks, pieces) = (equal_odd_size(class)?, class.blocks(), Pieces::of(class));
    pairs_congruent(class, 1, 4)?;
    at_least("the number of blocks", blocks, 3)?;
    at_most("the number of blocks", blocks, size)?;
    // The q_j start as small as the attributes allow, leaving M largest, and grow by turns.
    let twins = (blocks - 3) / 2;
    let least = (class.attributes() + 5) / 4 * 2;
    let attempts = (0..=twins * size)
        .map(|growth| (0..twins).map(|j| least + 2 * ((growth + j) / twins)).collect::<Vec<_>>())
        .take_while(|sizes| sizes.iter().all(|&q| q < size))
        .map(|sizes| (class.pairs() - 1 - 2 * sizes.iter().sum::<usize>(), sizes))
        .filter(|(folded, _)| folded % 8 == 0)
        .map(|(folded, sizes)| {
            let couples = pieces.hadamard(folded / 2)?.without_first_row();
            let last = [blocks - 3, blocks - 2, blocks - 1];
            Ok(shifted_blocks(class, &sizes)?
                .deal(&last, &pieces.ones(1).alternated(3))
                .top_up(&couples))
        });
    first_that_fits(attempts, too_many_attributes(class))
}

/// The odd size m of at most 2m equal blocks, with the given N modulo 8.
fn twice_odd(class: &Class, remainder: usize) -> Result<usize> {
    let size = equal_odd_size(class)?;
    pairs_congruent(class, remainder, 8)?;
    at_most("the number of blocks", class.blocks(), 2 * size)?;
    Ok(size)
}

fn shifted_blocks(class: &Class, sizes: &[usize]) -> Result<Assembly> {
    sizes.iter().enumerate().try_fold(Assembly::new(class), |assembly, (twin, &q)| {
        Ok(assembly.put_each([2 * twin, 2 * twin + 1], &Pieces::of(class).shifted(q)?))
    })
}

fn too_many_attributes(class: &Class) -> Error {
    unmet(format!(
        "fewer than {} attributes for blocks of {}",
        class.attributes(),
        class.largest_block()
    ))
}
