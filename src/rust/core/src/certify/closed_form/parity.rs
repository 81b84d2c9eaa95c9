//! The block-parity bound on D and A. Two-level columns are sorted into tiers by their block sums.
//! A tier's sums fix its diagonal of C and, modulo 4, its other entries. C is no better than its
//! tiers taken apart, so the best way to share the columns among tiers is a bound.

use super::blocks::{tally, Blocks};
use super::compound_symmetry::CompoundSymmetry;
use super::Eigenvalues;
use crate::util::number::{at_least_zero, least, Number};
use crate::Criterion;

/// Even sizes with a tier of their own; smaller blocks lose too much to matter.
const TIERED_SIZES: usize = 4;

/// Above the rounding in a loss, so that the way which is exactly the best is among those kept.
const SAME_LOSS: f64 = 1e-12;

struct Tier<T> {
    diagonal: T,
    /// The least |C_ij| within either of its two parity classes, and over the whole tier.
    products: (T, T),
}

/// The eigenvalues of each way that rounding cannot tell from the best. The bound is their largest.
pub fn spectra<T: Number>(
    blocks: &Blocks<T>,
    attributes: usize,
    criterion: Criterion,
) -> Vec<Eigenvalues<T>> {
    let (ideal, tiers) = (blocks.mean_eigenvalue(2).rounded(), tiers(blocks));
    let losses = |tier: &Tier<T>| -> Vec<(f64, bool)> {
        let rounded = tier.rounded();
        (0..=attributes).map(|size| rounded.loss(size, criterion, ideal)).collect()
    };
    let own: Vec<Vec<(f64, bool)>> = tiers.iter().map(losses).collect();
    // For the first so many tiers, the least loss of each number of columns.
    let mut best = vec![[vec![0.0], vec![f64::INFINITY; attributes]].concat()];
    for (at, own) in own.iter().enumerate() {
        let with_tier = |total: usize| {
            (0..=total)
                .map(|size| best[at][total - size] + own[size].0)
                .fold(f64::INFINITY, f64::min)
        };
        best.push((0..=attributes).map(with_tier).collect());
    }
    let lowest = best[tiers.len()][attributes];
    // Each way so far has its eigenvalues, the columns left and the loss left.
    let mut ways = vec![(vec![], attributes, lowest + SAME_LOSS * lowest.abs().max(1.0))];
    for (at, tier) in tiers.iter().enumerate().rev() {
        for (eigenvalues, left, room) in std::mem::take(&mut ways) {
            for size in (0..=left).filter(|&size| best[at][left - size] + own[at][size].0 <= room) {
                let (loss, is_split) = own[at][size];
                let parts = tier.parts(size, is_split);
                let added = parts.iter().flat_map(CompoundSymmetry::eigenvalues);
                ways.push((added.chain(eigenvalues.clone()).collect(), left - size, room - loss));
            }
        }
    }
    ways.into_iter().filter(|way| way.1 == 0).map(|(eigenvalues, ..)| eigenvalues).collect()
}

impl<T: Number> Tier<T> {
    /// A bound on `size` columns: as one group, or split by parity.
    fn parts(&self, size: usize, is_split: bool) -> [CompoundSymmetry<T>; 2] {
        let ((within_class, overall), diagonal) = (self.products.clone(), self.diagonal.clone());
        if is_split {
            return CompoundSymmetry { size, diagonal, product: within_class }.halved();
        }
        let whole = CompoundSymmetry { size, diagonal, product: overall };
        [whole.with_size(0), whole]
    }

    fn rounded(&self) -> Tier<f64> {
        let products = (self.products.0.rounded(), self.products.1.rounded());
        Tier { diagonal: self.diagonal.rounded(), products }
    }
}

impl Tier<f64> {
    /// The loss under the tighter of the two bounds, and whether that is the split one.
    fn loss(&self, size: usize, criterion: Criterion, ideal: f64) -> (f64, bool) {
        let [joint, split] = [false, true].map(|is_split| -> f64 {
            self.parts(size, is_split).iter().map(|part| part.loss(criterion, ideal)).sum()
        });
        (joint.max(split), split > joint)
    }
}

/// The balanced columns; those with a sum of ±2 in one even block, by its size; and all the rest.
fn tiers<T: Number>(blocks: &Blocks<T>) -> Vec<Tier<T>> {
    let less = |loss: T| blocks.mean_eigenvalue(2) - loss;
    let mut tiers =
        vec![Tier { diagonal: less(T::zero()), products: blocks.least_product(1, &[0]) }];
    let mut rest_losses = Vec::from_iter(blocks.odd_loss());
    for (rank, (size, count)) in tally(&blocks.even).into_iter().rev().enumerate() {
        if rank < TIERED_SIZES {
            let signs: &[i128] = if count > 1 { &[1, -1, 0] } else { &[1, -1] };
            let products = blocks.least_product(size, signs);
            tiers.push(Tier { diagonal: less(T::over(4, size)), products });
        } else {
            rest_losses.push(T::over(4, size));
        }
    }
    // Either one block sums to ±4, or two sum to ±2.
    rest_losses.extend(blocks.even.last().map(|&size| T::over(16, size)));
    if let [.., second, first] = blocks.even[..] {
        rest_losses.push(T::over(4, first) + T::over(4, second));
    }
    let diagonal = least(rest_losses).map_or(T::zero(), |loss| at_least_zero(less(loss)));
    tiers.push(Tier { diagonal, products: (T::zero(), T::zero()) });
    tiers
}
