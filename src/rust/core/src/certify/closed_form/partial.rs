//! The partial-profile bound. An attribute that differs in n pairs has eigenvalues that average at
//! most n, and the attributes share N × `n_varying` differences between them.

use std::collections::BinaryHeap;

use super::blocks::Blocks;
use super::Bound;
use crate::{Criterion, Scope};

pub fn bound(blocks: &Blocks, levels: &[usize], varying: usize, criterion: Criterion) -> Bound {
    let two_level = two_level_means(blocks);
    let mean = |v: usize, differences: usize| {
        if v == 2 {
            two_level[differences]
        } else {
            differences as f64
        }
    };
    // What the next difference is worth. It only falls, so taking the most valuable is optimal.
    let worth = |v: usize, differences: usize| {
        let (now, next) = (mean(v, differences), mean(v, differences + 1));
        match criterion {
            Criterion::D => (v - 1) as f64 * ((next - now) / now).ln_1p(),
            Criterion::A | Criterion::Wtp => (v - 1) as f64 * (next - now) / (now * next),
            Criterion::E => now.recip(),
        }
    };
    let mut differences = vec![0; levels.len()];
    // Positive floats order as their bits do.
    let mut queue: BinaryHeap<(u64, usize)> =
        levels.iter().enumerate().map(|(k, &v)| (worth(v, 0).to_bits(), k)).collect();
    for _ in 0..blocks.pairs * varying {
        let Some((_, k)) = queue.pop() else { break };
        differences[k] += 1;
        if differences[k] < blocks.pairs {
            queue.push((worth(levels[k], differences[k]).to_bits(), k));
        }
    }
    let eigenvalues = levels.iter().zip(differences).flat_map(|(&v, n)| vec![mean(v, n); v - 1]);
    Bound::new("partial-profile", Scope::Varying(varying), eigenvalues.collect())
}

/// The most that n differences give a two-level attribute: the last one in an odd block adds 1 - 1/m.
fn two_level_means(blocks: &Blocks) -> Vec<f64> {
    let whole = blocks.pairs - blocks.odd.len();
    let mut means: Vec<f64> = (0..=whole).map(|n| n as f64).collect();
    let mut lost = 0.0;
    for &size in blocks.odd.iter().rev() {
        lost += 1.0 / size as f64;
        means.push(means.len() as f64 - lost);
    }
    means
}
