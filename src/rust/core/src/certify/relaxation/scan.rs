//! The surplus of every allowed pair under a tangent, to find its largest.
//!
//! For profiles x and z, (x - z)'Y(x - z) = x'Yx + z'Yz - 2x'Yz. So a tile of pairs is one product of
//! matrices, and a pair costs O(p) for each draw.

use nalgebra::DVector;

use super::pool::{coefficients, LARGEST_POOL};
use super::prices::Prices;
use super::profiles::{Pair, Profiles};
use super::tangent::Tangent;
use crate::model::prior::Draws;
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{vectorised, Lanes};
use crate::{Cell, Control, Matrix, Rng};

/// The profiles along one side of a tile, which then fits the second-level cache.
const TILE: usize = 160;

/// The work of a full scan for one draw.
pub fn scan_work(profiles: f64, width: usize, is_sided: bool) -> f64 {
    let (width, side) = (width as f64, profiles.min(TILE as f64));
    let pairs = profiles * if is_sided { profiles } else { (profiles + side) / 2.0 };
    1500.0 + pairs * (2.0 + 0.1 * width + (30.0 + width * (6.0 + 0.2 * width)) / side)
}

pub struct Scan<'a> {
    pub profiles: &'a Profiles<'a>,
    pub draws: &'a Draws,
    pub tangent: &'a Tangent,
    pub prices: &'a Prices,
}

/// One side of a tile under one draw.
struct Side {
    solved: Matrix,
    squares: DVector<f64>,
    odds: DVector<f64>,
}

impl Scan<'_> {
    /// For each tile and first profile, the best allowed pair; the best first. Without repeats, none
    /// that is left out is better than the last. Only with a `share` of 1 are all tiles scanned.
    pub fn best_pairs(&self, share: f64, control: &Control, rng: &mut Rng) -> Vec<(f64, Pair)> {
        let (count, is_sided) = (self.profiles.listed(), self.profiles.part.is_sided());
        let wants_all = !self.profiles.part.restrictions.allow_repeats;
        let across = ceil_div(count, TILE);
        let mut tiles: Vec<Pair> = (0..across * across)
            .map(|at| [at / across, at % across])
            .filter(|[i, j]| is_sided || i <= j)
            .collect();
        rng.shuffle(&mut tiles);
        tiles.truncate((share * tiles.len() as f64).ceil() as usize);
        let (mut found, mut cells) =
            (Vec::new(), vec![Cell::default(); self.profiles.class.attributes()]);
        let (coefficients, mut floor) = (coefficients(self.profiles, self.draws), f64::MIN);
        // Every pair gains by the earlier answers, which is as if each profile cost less.
        let known = self.tangent.gain_of(&self.profiles.earlier());
        let prices: Vec<f64> = (0..count)
            .map(|profile| self.prices.of_profile(self.profiles.levels(profile)) - known / 2.0)
            .collect();
        for tile in tiles.into_iter().take_while(|_| !control.is_cancelled()) {
            let [rows, columns] = tile.map(|at| at * TILE..count.min((at + 1) * TILE));
            let sides = [
                self.profiles.sides[0].rows_range(rows.clone()).into(),
                self.profiles.sides[1].rows_range(columns.clone()).into(),
            ];
            let gains = self.gains(sides, &coefficients);
            for (i, gains) in rows.zip(gains.column_iter()) {
                let mut best = (floor, None);
                for (j, gain) in
                    columns.clone().zip(gains.iter()).filter(|&(j, _)| is_sided || i <= j)
                {
                    // What cannot be computed must not pass for small.
                    let surplus =
                        if gain.is_nan() { f64::INFINITY } else { gain - prices[i] - prices[j] };
                    if surplus > best.0 && self.profiles.allows([i, j], &mut cells) {
                        if wants_all {
                            found.push((surplus, [i, j]));
                        } else {
                            best = (surplus, Some([i, j]));
                        }
                    }
                }
                found.extend(best.1.map(|pair| (best.0, pair)));
            }
            if found.len() > 2 * LARGEST_POOL {
                found.sort_by(|a, b| b.0.total_cmp(&a.0));
                found.truncate(LARGEST_POOL);
                floor = found[found.len() - 1].0;
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found
    }

    /// tr(Y·I), with a column for each first profile and a row for each second one.
    fn gains(&self, mut sides: [Matrix; 2], coefficients: &Matrix) -> Matrix {
        // The third alternative is the origin. Without one, any profile keeps the numbers small.
        let origin = self.profiles.third.clone().unwrap_or_else(|| sides[1].rows(0, 1).into());
        sides
            .iter_mut()
            .for_each(|side| side.row_iter_mut().for_each(|mut row| row -= origin.row(0)));
        let (third, is_rating) = (
            f64::from(self.profiles.third.is_some()),
            self.profiles.part.model.has_block_effects(),
        );
        let (firsts, mut gains) =
            (sides[0].transpose(), Matrix::zeros(sides[1].nrows(), sides[0].nrows()));
        let (mut cross, is_dual) = (gains.clone(), self.profiles.part.model.is_dual());
        for (slope, coefficients) in self.tangent.slopes.iter().zip(coefficients.column_iter()) {
            let [first, second] = [0, 1].map(|side| {
                let solved = &sides[side] * slope;
                let (squares, odds) = (
                    solved.component_mul(&sides[side]).column_sum(),
                    (&sides[side] * coefficients).map(Lanes::clamped_exp),
                );
                Side { solved, squares, odds }
            });
            cross.gemm(-2.0, &second.solved, &firsts, 0.0);
            let (height, scale) = (cross.nrows(), if is_rating { 4.0 } else { 1.0 });
            let columns = gains
                .as_mut_slice()
                .chunks_exact_mut(height)
                .zip(cross.as_slice().chunks_exact(height));
            vectorised(
                #[inline(always)]
                || {
                    for ((gains, cross), (&own, &odds)) in
                        columns.zip(first.squares.iter().zip(&first.odds))
                    {
                        let others = second.squares.as_slice().iter().zip(second.odds.as_slice());
                        for ((gain, cross), (square, other)) in
                            gains.iter_mut().zip(cross).zip(others)
                        {
                            let either = odds + other;
                            let forced = if is_dual {
                                1.0 + (either + 1.0) / (either * either)
                            } else {
                                1.0
                            };
                            let terms = odds * other * forced * (own + square + cross)
                                + third * (odds * own + other * square);
                            *gain += scale * terms / (odds + other + third).powi(2);
                        }
                    }
                },
            );
        }
        gains
    }
}

/// The surpluses of the first `count` pairs in a falling list, each in its better order.
pub fn leading(found: &[(f64, Pair)], count: usize) -> Vec<f64> {
    let mut seen = std::collections::BTreeSet::new();
    let different = found.iter().filter(|(_, [i, j])| seen.insert((*i.min(j), *i.max(j))));
    different.take(count).map(|best| best.0).collect()
}
