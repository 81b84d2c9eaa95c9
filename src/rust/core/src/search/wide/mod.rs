//! A start for classes with so many levels that the tabu search can afford only a few steps a pair.
//!
//! It takes a design without ties, and anneals the sum of the squared entries of X'X. Its moves keep
//! the blocks' sums and the balance of their levels. Scoring one costs O(1) and making it
//! O(attributes), where a walk on the inverse pays O(p²).
//!
//! ```
//! # use pairblock_core::{example::*, search::*, *};
//! let (class, rng) = (problem(&[12; 8], &[6; 30]).class, &mut Rng::new(1));
//! let start = start::random_balanced(&class, rng);
//! let better = wide::improved(start.clone(), 50_000_000, &Control::new(1), rng);
//! assert!(d_value(&better) > 1.2 * d_value(&start));
//! ```

mod squares;

use crate::problem::diagnostics::level_counts;
use crate::{Cell, Control, Design, Rng};
use squares::{Squares, Trade};

/// The rows of a block that are looked at together. Their moves grow as the square.
const MOST_ROWS: usize = 12;

/// The first temperature, in squared entries of X'X. 6 does about as well, and 0 a little worse.
const HEAT: f32 = 15.0;

pub fn improved(start: Design, work: u64, control: &Control, rng: &mut Rng) -> Design {
    let (class, mut squares, mut spent) = (start.class().clone(), Squares::new(start), 0);
    while spent < work && !control.is_cancelled() {
        let block = rng.below(class.blocks());
        let mut rows: Vec<usize> = class.rows(block).collect();
        rng.shuffle(&mut rows);
        rows.truncate(MOST_ROWS);
        let (size, temperature) = (rows.len(), HEAT * (1.0 - spent as f32 / work as f32));
        squares.visit(rows);
        for (k, &levels) in class.levels().iter().enumerate() {
            squares.turn_to(k);
            if let Some(trade) = best_trade(&squares, block, temperature, rng) {
                squares.make(trade);
            }
            let done = 200
                + 4 * class.rows(block).len()
                + size * (43 * size + 4 * levels + class.attributes() * (8 + levels / 2));
            control.advance(done as u64);
            spent += done as u64;
        }
    }
    squares.design
}

/// For the rows and the attribute in view, the trade that costs least, if that is less than chance
/// allows.
fn best_trade(squares: &Squares, block: usize, temperature: f32, rng: &mut Rng) -> Option<Trade> {
    let Squares { design, rows, attribute, .. } = squares;
    let (counts, mut best, mut least) = (level_counts(design, block, *attribute), None, -1e-3);
    for (i, j) in (0..rows.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let [own, other] = [i, j].map(|at| design.row(rows[at])[*attribute]);
        let mut offer = |new: [Cell; 2]| {
            if new[0] != own && !new[0].is_tie() && !new[1].is_tie() {
                let trade = Trade { places: [i, j], old: [own, other], new };
                let cost = squares.cost(&trade) - temperature * rng.exponential() as f32;
                if cost < least {
                    (best, least) = (Some(trade), cost);
                }
            }
        };
        offer([other, own]);
        offer([Cell { first: other.first, ..own }, Cell { first: own.first, ..other }]);
        offer([Cell { second: other.second, ..own }, Cell { second: own.second, ..other }]);
        // A level that is first in one row and second in the other may become a rarer one.
        for sign in
            [1, -1].into_iter().filter(|&sign| own.signed(sign).first == other.signed(sign).second)
        {
            let (own, other) = (own.signed(sign), other.signed(sign));
            let slope = |level: usize| {
                f32::from(sign) * (squares.slope(i, level) - squares.slope(j, level))
            };
            let rarer = (0..counts.len())
                .filter(|&level| counts[level] + 2 <= counts[usize::from(own.first)]);
            let steepest =
                rarer.map(|level| (slope(level), level as u16)).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, level)) = steepest {
                offer([
                    Cell { first: level, ..own }.signed(sign),
                    Cell { second: level, ..other }.signed(sign),
                ]);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::start::random_balanced;
    use crate::{example, information, Coding};

    #[test]
    fn the_sum_changes_as_the_costs_say() {
        let (class, rng) =
            (example::problem(&[7, 2, 3, 9], &[12, 9, 8, 11]).class, &mut Rng::new(1));
        // Each pair beside its reverse, in one block, has C = 2X'X.
        let doubled = class.with_blocks(vec![80]).unwrap();
        let sum = |design: &Design| {
            let cell =
                |row: usize, k: usize| design.row(row / 2)[k].signed(1 - 2 * (row % 2) as i8);
            information(&doubled, &Design::from_fn(&doubled, cell), Coding::Simplex).norm_squared()
                / 4.0
        };
        let (mut squares, mut made) = (Squares::new(random_balanced(&class, rng)), 0);
        for block in (0..4).cycle().take(40) {
            squares.visit(class.rows(block).collect());
            for (k, scale) in [3.0, 0.5, 1.0, 4.0].into_iter().enumerate() {
                squares.turn_to(k);
                let Some(trade) = best_trade(&squares, block, 30.0, rng) else { continue };
                let (before, cost) = (sum(&squares.design), f64::from(squares.cost(&trade)));
                squares.make(trade);
                assert!((sum(&squares.design) - before - cost * scale * 8.5 / 4.0).abs() < 1e-2);
                made += 1;
            }
        }
        assert!(made > 120, "{made}");
    }
}
