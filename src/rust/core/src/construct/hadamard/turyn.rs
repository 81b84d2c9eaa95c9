//! Turyn (1972): Williamson sequences of length (q + 1) / 2, for a prime power q ≡ 1 (mod 4).

use super::sequences::Quadruple;
use crate::util::field::Field;

/// The field of q² elements is tabulated, which must stay quick.
const LARGEST_Q: usize = 200;

/// The field of q² elements is a plane over that of q. Two sequences are the quadratic characters of
/// the two coordinates of every fourth power of a generator.
pub(super) fn williamson(length: usize) -> Option<Quadruple> {
    let q = 2 * length - 1;
    let field = (q % 4 == 1 && q <= LARGEST_Q).then(|| Field::new(q * q))??;
    // The trace is a coordinate, and lies in the subfield, whose generator is the (q + 1)th power.
    let character =
        |exponent: usize| match field.add(field.power(exponent), field.power(exponent * q)) {
            0 => 1,
            trace => 1 - 2 * (field.logarithm(trace) / (q + 1) % 2) as i8,
        };
    let sequence = |offset: usize| (0..length).map(|at| character(offset + 4 * at)).collect();
    let (across, along): (Vec<i8>, Vec<i8>) = (sequence(length), sequence(0));
    // The first place of `across` is the one zero coordinate, and takes each sign in turn.
    let other = [&[-1], &across[1..]].concat();
    Some([across, other, along.clone(), along])
}
