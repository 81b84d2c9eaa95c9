//! The block-parity bound on D and A. Two-level columns are sorted into tiers by their block sums.
//! A tier's sums fix its diagonal of C and, modulo 4, its other entries. C is no better than its
//! tiers taken apart, so the best way to share the columns among tiers is a bound.

use std::iter::repeat;

use super::blocks::{tally, Blocks};
use super::compound_symmetry::CompoundSymmetry;
use crate::Criterion;

/// Even sizes with a tier of their own; smaller blocks lose too much to matter.
const TIERED_SIZES: usize = 4;

/// Losses this close, relatively, are one loss; and how many such ways are kept.
const SAME_LOSS: f64 = 1e-13;
const MOST_WAYS: usize = 8;

struct Tier {
    diagonal: f64,
    /// The least |C_ij| within either of its two parity classes, and over the whole tier.
    products: (f64, f64),
}

/// The least loss for some number of columns, and the ways to share them that give it.
#[derive(Clone)]
struct Best {
    loss: f64,
    ways: Vec<Vec<CompoundSymmetry>>,
}

/// The eigenvalues of each of the best ways, as a design may meet the bound in any of them.
pub fn spectra(blocks: &Blocks, attributes: usize, criterion: Criterion) -> Vec<Vec<f64>> {
    let ideal = blocks.mean_eigenvalue(2);
    let loss = |parts: &[CompoundSymmetry]| {
        parts.iter().map(|part| part.loss(criterion, ideal)).sum::<f64>()
    };
    let mut best = vec![Best { loss: f64::INFINITY, ways: vec![] }; attributes + 1];
    best[0] = Best { loss: 0.0, ways: vec![vec![]] };
    for tier in tiers(blocks) {
        let own: Vec<[CompoundSymmetry; 2]> =
            (0..=attributes).map(|size| tier.parts(size, &loss)).collect();
        let own_loss: Vec<f64> = own.iter().map(|parts| loss(parts)).collect();
        let with_tier = |total: usize| {
            let combined = |size: usize| best[total - size].loss + own_loss[size];
            let loss = (0..=total).map(combined).fold(f64::INFINITY, f64::min);
            let sizes = (0..=total).filter(|&size| combined(size) <= loss + SAME_LOSS * loss.abs());
            let ways =
                sizes.flat_map(|size| best[total - size].ways.iter().zip(repeat(&own[size])));
            Best {
                loss,
                ways: ways.take(MOST_WAYS).map(|(way, parts)| [way, &parts[..]].concat()).collect(),
            }
        };
        best = (0..=attributes).map(with_tier).collect();
    }
    let eigenvalues =
        |way: &Vec<CompoundSymmetry>| way.iter().flat_map(|part| part.eigenvalues()).collect();
    best[attributes].ways.iter().map(eigenvalues).collect()
}

impl Tier {
    /// The tighter of two bounds on `size` columns: as one group, or split by parity.
    fn parts(
        &self,
        size: usize,
        loss: &impl Fn(&[CompoundSymmetry]) -> f64,
    ) -> [CompoundSymmetry; 2] {
        let (within_class, overall) = self.products;
        let whole = CompoundSymmetry { size, diagonal: self.diagonal, product: overall };
        let (joint, split) = (
            [whole, whole.with_size(0)],
            CompoundSymmetry { product: within_class, ..whole }.halved(),
        );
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
