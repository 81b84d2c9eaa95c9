//! The partial-profile bound. An attribute that differs in n pairs has eigenvalues that average at
//! most n, and the attributes share N × `n_varying` differences between them.

use std::collections::BinaryHeap;

use super::blocks::{tally, Blocks};
use super::Formula;
use crate::util::number::Number;
use crate::{Criterion, Scope};

pub fn bound<T: Number>(
    blocks: &Blocks<T>,
    levels: &[usize],
    varying: usize,
    criterion: Criterion,
) -> Formula<T> {
    let mut differences = greedy_shares(blocks, levels, varying, criterion);
    // Rounding may have misled the greedy choice between two nearly equal gains.
    let gain = |k: usize, n: usize| {
        let (now, next) = (mean(blocks, levels[k], n), mean(blocks, levels[k], n + 1));
        match criterion {
            Criterion::D => num_traits::pow(next / now, levels[k] - 1),
            Criterion::E => T::one() / now,
            _ => T::whole(levels[k] - 1) * (T::one() / now - T::one() / next),
        }
    };
    loop {
        let all = || differences.iter().copied().enumerate();
        let by_gain = |a: &(T, usize), b: &(T, usize)| a.partial_cmp(b).expect("finite gains");
        let givers = all().filter(|&(_, n)| n > 1).map(|(k, n)| (gain(k, n - 1), k));
        let takers = all().filter(|&(_, n)| n < blocks.pairs).map(|(k, n)| (gain(k, n), k));
        match (givers.min_by(by_gain), takers.max_by(by_gain)) {
            (Some((loss, giver)), Some((gain, taker))) if gain > loss && giver != taker => {
                differences[giver] -= 1;
                differences[taker] += 1;
            }
            _ => break,
        }
    }
    let eigenvalues = levels.iter().zip(differences).map(|(&v, n)| (mean(blocks, v, n), v - 1));
    Formula::new("partial-profile", Scope::Varying(varying), eigenvalues.collect())
}

/// How often each attribute should differ. Gains only fall, so taking the largest is optimal.
fn greedy_shares<T: Number>(
    blocks: &Blocks<T>,
    levels: &[usize],
    varying: usize,
    criterion: Criterion,
) -> Vec<usize> {
    let mut two_level: Vec<f64> = (0..=blocks.pairs - blocks.odd.len()).map(|n| n as f64).collect();
    for &size in blocks.odd.iter().rev() {
        two_level.push(two_level[two_level.len() - 1] + 1.0 - 1.0 / size as f64);
    }
    let gain = |v: usize, n: usize| {
        let [now, next] = [n, n + 1].map(|n| if v == 2 { two_level[n] } else { n as f64 });
        match criterion {
            Criterion::D => (v - 1) as f64 * ((next - now) / now).ln_1p(),
            Criterion::A | Criterion::Wtp => (v - 1) as f64 * (next - now) / (now * next),
            Criterion::E => now.recip(),
        }
    };
    let mut differences = vec![0; levels.len()];
    // Positive floats order as their bits do.
    let mut queue: BinaryHeap<(u64, usize)> =
        levels.iter().enumerate().map(|(k, &v)| (gain(v, 0).to_bits(), k)).collect();
    for _ in 0..blocks.pairs * varying {
        let Some((_, k)) = queue.pop() else { break };
        differences[k] += 1;
        if differences[k] < blocks.pairs {
            queue.push((gain(levels[k], differences[k]).to_bits(), k));
        }
    }
    differences
}

/// The most that n differences give an attribute. For two levels, the last in an odd block adds
/// 1 - 1/m, and the largest blocks are filled first.
fn mean<T: Number>(blocks: &Blocks<T>, levels: usize, differences: usize) -> T {
    let unfilled = if levels == 2 { blocks.pairs - differences } else { usize::MAX };
    let filled = tally(blocks.odd.get(unfilled..).unwrap_or_default());
    filled
        .into_iter()
        .fold(T::whole(differences), |mean, (size, count)| mean - T::over(count, size))
}
