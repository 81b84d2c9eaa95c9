//! The block-parity bound on D and A. Two-level columns are sorted into tiers by their block sums.
//! A tier's sums fix its diagonal of C and, modulo 4, its other entries. C is no better than its
//! tiers taken apart, so the best way to share the columns among tiers is a bound.

use super::blocks::{tally, Blocks};
use super::spiked::Spiked;
use crate::Criterion;

/// Even sizes with a tier of their own; smaller blocks lose too much to matter.
const TIERED_SIZES: usize = 4;

struct Tier {
    diagonal: f64,
    /// The least |C_ij| within either of its two parity classes, and over the whole tier.
    products: (f64, f64),
}

pub fn eigenvalues(blocks: &Blocks, attributes: usize, criterion: Criterion) -> Vec<f64> {
    let ideal = blocks.mean_eigenvalue(2);
    let loss = |parts: &[Spiked]| parts.iter().map(|part| part.loss(criterion, ideal)).sum::<f64>();
    // best[n]: the least loss for n columns in the tiers so far, and the parts that give it.
    let mut best: Vec<(f64, Vec<Spiked>)> = vec![(f64::INFINITY, vec![]); attributes + 1];
    best[0].0 = 0.0;
    for tier in tiers(blocks) {
        let own: Vec<[Spiked; 2]> = (0..=attributes).map(|size| tier.parts(size, &loss)).collect();
        let own_loss: Vec<f64> = own.iter().map(|parts| loss(parts)).collect();
        best = (0..=attributes)
            .map(|total| {
                let combined = |size: usize| best[total - size].0 + own_loss[size];
                let size =
                    (0..=total).min_by(|&a, &b| combined(a).total_cmp(&combined(b))).unwrap_or(0);
                (combined(size), [&best[total - size].1[..], &own[size]].concat())
            })
            .collect();
    }
    best[attributes].1.iter().flat_map(|part| part.eigenvalues()).collect()
}

impl Tier {
    /// The tighter of two bounds on `size` columns: as one group, or split by parity.
    fn parts(&self, size: usize, loss: &impl Fn(&[Spiked]) -> f64) -> [Spiked; 2] {
        let (within_class, overall) = self.products;
        let whole = Spiked { size, diagonal: self.diagonal, product: overall };
        let (joint, split) =
            ([whole, whole.with_size(0)], Spiked { product: within_class, ..whole }.halved());
        if loss(&split) > loss(&joint) {
            split
        } else {
            joint
        }
    }
}

/// The balanced columns; those with a sum of ±2 in one even block, by its size; and all the rest.
fn tiers(blocks: &Blocks) -> Vec<Tier> {
    let ideal = blocks.mean_eigenvalue(2);
    let mut tiers = vec![Tier { diagonal: ideal, products: blocks.least_product(&[0.0]) }];
    let mut rest_loss = blocks.odd_loss();
    for (rank, (size, count)) in tally(&blocks.even).into_iter().rev().enumerate() {
        let leak = 4.0 / size as f64;
        if rank < TIERED_SIZES {
            let offsets = if count > 1 { vec![leak, -leak, 0.0] } else { vec![leak, -leak] };
            tiers.push(Tier { diagonal: ideal - leak, products: blocks.least_product(&offsets) });
        } else {
            rest_loss = rest_loss.min(leak);
        }
    }
    let mut leaks = blocks.even.iter().rev().map(|&size| 4.0 / size as f64);
    if let Some(least) = leaks.next() {
        // Either one block sums to ±4, or two sum to ±2.
        rest_loss = rest_loss.min(4.0 * least).min(least + leaks.next().unwrap_or(f64::INFINITY));
    }
    tiers.push(Tier { diagonal: (ideal - rest_loss).max(0.0), products: (0.0, 0.0) });
    tiers
}
