//! The best D, A and E of a small class, by trying every design.

use foldhash::HashSet;
use pairblock_core::{Class, Matrix};

use super::plain_values;

/// Each level's coefficient in a row of X: one column for two levels, else one for each level.
fn rows(levels: &[usize], varying: &[usize]) -> Vec<Vec<i64>> {
    let mut rows: Vec<(Vec<i64>, usize)> = vec![(vec![], 0)];
    for &v in levels {
        let mut cells = vec![vec![0; if v == 2 { 1 } else { v }]];
        for (a, b) in (0..v).flat_map(|a| (0..v).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            cells.push(
                (0..cells[0].len())
                    .map(|level| i64::from(level == a) - i64::from(level == b))
                    .collect(),
            );
        }
        let extend = |(row, count): &(Vec<i64>, usize)| {
            cells
                .iter()
                .enumerate()
                .map(|(at, cell)| ([&row[..], cell].concat(), count + usize::from(at > 0)))
                .collect::<Vec<_>>()
        };
        rows = rows.iter().flat_map(extend).collect();
    }
    rows.into_iter().filter(|(_, count)| varying.contains(count)).map(|(row, _)| row).collect()
}

fn outer(row: &[i64]) -> Vec<i64> {
    (0..row.len()).flat_map(|i| (0..=i).map(move |j| row[i] * row[j])).collect()
}

fn sums(left: &HashSet<Vec<i64>>, right: &HashSet<Vec<i64>>) -> HashSet<Vec<i64>> {
    let (mut sums, mut sum) = (HashSet::default(), vec![]);
    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        sum.clear();
        sum.extend(a.iter().zip(b).map(|(a, b)| a + b));
        if !sums.contains(&sum) {
            sums.insert(sum.clone());
        }
    }
    sums
}

/// Every `scale` × C that one block can have, as a lower triangle.
fn block_matrices(rows: &[Vec<i64>], size: usize, scale: i64) -> HashSet<Vec<i64>> {
    let width = rows[0].len();
    let single: HashSet<Vec<i64>> =
        rows.iter().map(|row| [&row[..], &outer(row)].concat()).collect();
    let totals = (1..size).fold(single.clone(), |totals, _| sums(&totals, &single));
    let centred = |total: &Vec<i64>| {
        total[width..]
            .iter()
            .zip(outer(&total[..width]))
            .map(|(gram, mean)| scale * gram - scale / size as i64 * mean)
            .collect()
    };
    totals.iter().map(centred).collect()
}

/// Over all designs in which the number of attributes that differ in a pair is one of `varying`.
pub fn best_values(class: &Class, varying: &[usize]) -> [f64; 3] {
    let rows = rows(class.levels(), varying);
    let scale: i64 = class.block_sizes().iter().map(|&m| m as i64).product();
    let blocks = class.block_sizes().iter().map(|&size| block_matrices(&rows, size, scale));
    let all = blocks.reduce(|all, block| sums(&all, &block)).unwrap();
    let edge = |&v: &usize| if v == 2 { vec![1.0] } else { vec![((v - 1) as f64 / 2.0).sqrt(); v] };
    let edges: Vec<f64> = class.levels().iter().flat_map(edge).collect();
    let (mut best, parameters) = ([0.0_f64; 3], super::main_effects(class).parameters());
    for triangle in all {
        let entry = |i: usize, j: usize| {
            triangle[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)] as f64 * edges[i] * edges[j]
                / scale as f64
        };
        // The mean eigenvalue is at least each of D, A and E, and E is the least of them.
        if (0..edges.len()).map(|i| entry(i, i)).sum::<f64>() / parameters as f64 > best[2] {
            let values =
                plain_values(&Matrix::from_fn(edges.len(), edges.len(), entry), parameters);
            best = [0, 1, 2].map(|at| best[at].max(values[at]));
        }
    }
    best
}
