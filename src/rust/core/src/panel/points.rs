//! Weighted points that stand for independent standard normal sources.
//!
//! A pack holds eight points and their mirror images. Each of its eight lanes may come from a
//! scrambling of its own, and then their disagreement measures the error of the whole. A point
//! costs O(sources).
//!
//! ```
//! # use pairblock_core::{panel::points::Points, util::lanes::*};
//! let points = Points::even(3, 4, 1);
//! let squares = inner_product(points.sources.row(2), points.sources.row(2));
//! assert!((squares / 64.0 - 1.0).abs() < 1e-5);
//! ```

use crate::util::lanes::{Rows, Singles, WIDTH};
use crate::util::normal::scrambled_normal;
use crate::Matrix;

pub const REPLICATES: usize = WIDTH / 2;

/// The length of the Sobol sequence.
pub const MOST_PACKS: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub struct Points {
    /// A row for each source.
    pub sources: Rows<Singles>,
    /// The weights average 1.
    pub log_weights: Vec<Singles>,
}

impl Points {
    /// One run of equally weighted points, whose covariance is exact.
    pub fn even(sources: usize, packs: usize, seed: u32) -> Self {
        let run = Run::new(&vec![0.0; sources], 0..packs * REPLICATES, seed).whitened();
        Self::packed(sources, packs, |pack, lane| (&run, pack * REPLICATES + lane))
    }

    /// Independent lanes, in which each aligned run of `packs` is a rule of its own. Their tails are
    /// stretched and weighted down, which tames likelihoods that are largest far out.
    pub fn replicated(stretches: &[f64], packs: usize, runs: usize) -> Self {
        let run = |at: usize| {
            let (first, lane) = (at / REPLICATES * packs, at % REPLICATES);
            let run = Run::new(stretches, first..first + packs, lane as u32 + 2);
            // Whitening a short run would bias it.
            if runs == 1 {
                run.whitened()
            } else {
                run
            }
        };
        let all: Vec<Run> = (0..runs * REPLICATES).map(run).collect();
        Self::packed(stretches.len(), packs * runs, |pack, lane| {
            (&all[pack / packs * REPLICATES + lane], pack % packs)
        })
    }

    fn packed<'a>(
        sources: usize,
        packs: usize,
        place: impl Fn(usize, usize) -> (&'a Run, usize),
    ) -> Self {
        let mut points = Self::default();
        points.sources.reshape(sources, packs);
        points.log_weights.resize(packs, Singles::default());
        for (pack, lane) in
            (0..packs).flat_map(|pack| (0..REPLICATES).map(move |lane| (pack, lane)))
        {
            let (run, at) = place(pack, lane);
            for (lane, sign) in [(lane, 1.0), (lane + REPLICATES, -1.0)] {
                points.log_weights[pack].0[lane] = run.log_weights[at] as f32;
                for source in 0..sources {
                    points.sources.row_mut(source)[pack].0[lane] =
                        (sign * run.points[(source, at)]) as f32;
                }
            }
        }
        points
    }

    pub fn packs(&self) -> usize {
        self.log_weights.len()
    }
}

/// Points of one scrambling, a column for each, without their mirror images.
struct Run {
    points: Matrix,
    log_weights: Vec<f64>,
}

impl Run {
    /// A normal v becomes v + stretch·v³.
    fn new(stretches: &[f64], numbers: std::ops::Range<usize>, seed: u32) -> Self {
        let mut points = Matrix::from_fn(stretches.len(), numbers.len(), |source, at| {
            scrambled_normal(numbers.start + at, source, seed)
        });
        let mut weights = vec![];
        for mut point in points.column_iter_mut() {
            let (mut exponent, mut slope) = (0.0, 1.0);
            for (entry, stretch) in point.iter_mut().zip(stretches) {
                let square = *entry * *entry;
                *entry *= 1.0 + stretch * square;
                exponent += (square - *entry * *entry) / 2.0;
                slope *= 1.0 + 3.0 * stretch * square;
            }
            weights.push(slope * f64::exp(exponent));
        }
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        Self {
            points,
            log_weights: weights.into_iter().map(|weight| (weight / mean).ln()).collect(),
        }
    }

    fn whitened(mut self) -> Self {
        let count = self.points.ncols() as f64;
        let weighted =
            self.points.map_with_location(|_, at, x| x * self.log_weights[at].exp() / count);
        if let Some(factor) = (weighted * self.points.transpose()).cholesky() {
            factor.l().solve_lower_triangular_mut(&mut self.points);
        }
        self
    }
}
