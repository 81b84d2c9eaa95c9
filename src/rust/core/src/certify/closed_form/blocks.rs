//! What the bounds need to know about block sizes.

use crate::Class;

/// The blocks of two or more pairs. A block of one adds nothing to C.
pub struct Blocks {
    /// Ascending.
    pub even: Vec<usize>,
    /// Ascending.
    pub odd: Vec<usize>,
    pub pairs: usize,
    /// δ, the sum of 1/m over the odd blocks.
    pub delta: f64,
}

/// The most ways of choosing odd blocks that [`Blocks::least_product`] will try.
const MOST_CHOICES: usize = 100_000;

impl Blocks {
    pub fn of(class: &Class) -> Self {
        let mut sizes: Vec<usize> =
            class.block_sizes().iter().copied().filter(|&m| m > 1).collect();
        sizes.sort_unstable();
        let pairs = sizes.iter().sum();
        let (even, odd): (Vec<usize>, Vec<usize>) = sizes.into_iter().partition(|m| m % 2 == 0);
        let delta = tally(&odd).into_iter().map(|(size, count)| count as f64 / size as f64).sum();
        Self { even, odd, pairs, delta }
    }

    /// The most that the eigenvalues of one attribute's part of C can average.
    pub fn mean_eigenvalue(&self, levels: usize) -> f64 {
        self.pairs as f64 - if levels == 2 { self.delta } else { 0.0 }
    }

    /// The least that a two-level column loses by an odd block's sum going from ±1 to ±3.
    pub fn odd_loss(&self) -> f64 {
        self.odd.last().map_or(f64::INFINITY, |&size| 8.0 / size as f64)
    }

    /// The least |C_ij| for two columns with sums ±1 in the odd blocks, when the even blocks take
    /// one of `offsets` from it: among columns whose sums differ in an even number of odd blocks,
    /// and among all.
    pub fn least_product(&self, offsets: &[f64]) -> (f64, f64) {
        let mut residues: Vec<(f64, usize)> = offsets
            .iter()
            .map(|offset| ((self.pairs % 4) as f64 - self.delta - offset, 0))
            .collect();
        for (size, count) in tally(&self.odd) {
            if residues.len() * (count + 1) > MOST_CHOICES {
                return (0.0, 0.0);
            }
            let step =
                |differing: usize| (differing * (2 * size - 2) % (4 * size)) as f64 / size as f64;
            residues = residues
                .iter()
                .flat_map(|&(residue, before)| {
                    (0..=count).map(move |n| (residue - step(n), before + n))
                })
                .collect();
        }
        let least = |modulus: usize| {
            let residues = residues.iter().filter(|(_, differing)| differing % modulus == 0);
            residues
                .map(|(residue, _)| (residue - 4.0 * (residue / 4.0).round()).abs())
                .fold(2.0, f64::min)
        };
        (least(2), least(1))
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
