//! What the bounds need to know about block sizes.

use crate::util::arithmetic::gcd;
use crate::util::number::Number;
use crate::Class;

/// The blocks of two or more pairs. A block of one adds nothing to C.
pub struct Blocks<T> {
    /// Ascending.
    pub even: Vec<usize>,
    /// Ascending.
    pub odd: Vec<usize>,
    pub pairs: usize,
    /// δ, the sum of 1/m over the odd blocks.
    pub delta: T,
}

/// The most ways of choosing odd blocks that [`Blocks::least_product`] will try.
const MOST_CHOICES: usize = 100_000;

/// A common denominator above this could overflow in sums over all blocks.
const LARGEST_DENOMINATOR: i128 = 1 << 100;

impl<T: Number> Blocks<T> {
    pub fn of(class: &Class) -> Self {
        let mut sizes: Vec<usize> =
            class.block_sizes().iter().copied().filter(|&m| m > 1).collect();
        sizes.sort_unstable();
        let pairs = sizes.iter().sum();
        let (even, odd): (Vec<usize>, Vec<usize>) = sizes.into_iter().partition(|m| m % 2 == 0);
        let delta = tally(&odd)
            .into_iter()
            .fold(T::zero(), |sum, (size, count)| sum + T::over(count, size));
        Self { even, odd, pairs, delta }
    }

    /// The most that the eigenvalues of one attribute's part of C can average.
    pub fn mean_eigenvalue(&self, levels: usize) -> T {
        T::whole(self.pairs) - if levels == 2 { self.delta.clone() } else { T::zero() }
    }

    /// The least that a two-level column loses by an odd block's sum going from ±1 to ±3.
    pub fn odd_loss(&self) -> Option<T> {
        self.odd.last().map(|&size| T::over(8, size))
    }

    /// The least |C_ij| for two columns with sums ±1 in the odd blocks, when the even blocks take
    /// 4 / `size` times one of `signs` from it: among columns whose sums differ in an even number of
    /// odd blocks, and among all.
    pub fn least_product(&self, size: usize, signs: &[i128]) -> (T, T) {
        let (within, overall, unit) = self.least_residues(size, signs).unwrap_or((0, 0, 1));
        (T::ratio(within, unit), T::ratio(overall, unit))
    }

    /// The same as two numerators and their denominator; `None` if that is too much to work out.
    fn least_residues(&self, size: usize, signs: &[i128]) -> Option<(i128, i128, i128)> {
        let odd = tally(&self.odd);
        let unit = odd.iter().try_fold(size as i128, |unit, &(m, _)| {
            let factor = m / gcd(m, (unit % m as i128) as usize);
            Some(unit * factor as i128).filter(|&unit| unit <= LARGEST_DENOMINATOR)
        })?;
        let modulus = 4 * unit;
        let delta: i128 = odd.iter().map(|&(m, count)| unit / m as i128 * count as i128).sum();
        let first = |sign: &i128| self.pairs as i128 * unit - delta - sign * modulus / size as i128;
        let mut residues: Vec<(i128, usize)> =
            signs.iter().map(|sign| (first(sign).rem_euclid(modulus), 0)).collect();
        for (m, count) in odd {
            if residues.len() * (count + 1) > MOST_CHOICES {
                return None;
            }
            let step = 2 * unit - 2 * unit / m as i128;
            let next = move |&(residue, differing): &(i128, usize)| {
                Some((residue - step + if residue < step { modulus } else { 0 }, differing + 1))
            };
            let steps = |start| std::iter::successors(Some(start), next).take(count + 1);
            residues = residues.into_iter().flat_map(steps).collect();
        }
        let least = |every: usize| {
            let residues = residues.iter().filter(|(_, differing)| differing % every == 0);
            residues.map(|&(residue, _)| residue.min(modulus - residue)).min()
        };
        Some((least(2)?, least(1)?, unit))
    }
}

/// The distinct values of a sorted list, with how often each occurs.
pub fn tally(sorted: &[usize]) -> Vec<(usize, usize)> {
    let mut counts: Vec<(usize, usize)> = Vec::new();
    for &value in sorted {
        match counts.last_mut() {
            Some((last, count)) if *last == value => *count += 1,
            _ => counts.push((value, 1)),
        }
    }
    counts
}
