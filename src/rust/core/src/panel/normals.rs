//! Weighted draws that stand for independent standard normal sources.
//!
//! A pack holds eight draws and their mirror images. Each of its eight lanes may come from a
//! scrambling of its own, and then their disagreement measures the error of the whole. A draw
//! costs O(sources).
//!
//! ```
//! # use pairblock_core::{panel::normals::Normals, util::lanes::*};
//! let normals = Normals::even(3, 4, 1);
//! let squares = inner_product(normals.sources.row(2), normals.sources.row(2));
//! assert!((squares / 64.0 - 1.0).abs() < 1e-5);
//! ```

use crate::util::lanes::{Rows, Singles, WIDTH};
use crate::util::normal::scrambled_normal;
use crate::Matrix;

pub const REPLICATES: usize = WIDTH / 2;

/// The length of the Sobol sequence.
pub const MOST_PACKS: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub struct Normals {
    /// A row for each source.
    pub sources: Rows<Singles>,
    /// The weights average 1.
    pub log_weights: Vec<Singles>,
}

impl Normals {
    /// One run of equally weighted draws, whose covariance is exact.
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
        let mut normals = Self::default();
        normals.sources.reshape(sources, packs);
        normals.log_weights.resize(packs, Singles::default());
        for (pack, lane) in
            (0..packs).flat_map(|pack| (0..REPLICATES).map(move |lane| (pack, lane)))
        {
            let (run, at) = place(pack, lane);
            for (lane, sign) in [(lane, 1.0), (lane + REPLICATES, -1.0)] {
                normals.log_weights[pack].0[lane] = run.log_weights[at] as f32;
                for source in 0..sources {
                    normals.sources.row_mut(source)[pack].0[lane] =
                        (sign * run.normals[(source, at)]) as f32;
                }
            }
        }
        normals
    }

    pub fn packs(&self) -> usize {
        self.log_weights.len()
    }
}

/// Draws of one scrambling, a column for each, without their mirror images.
struct Run {
    normals: Matrix,
    log_weights: Vec<f64>,
}

impl Run {
    /// A normal v becomes v + stretch·v³.
    fn new(stretches: &[f64], numbers: std::ops::Range<usize>, seed: u32) -> Self {
        let mut normals = Matrix::from_fn(stretches.len(), numbers.len(), |source, at| {
            scrambled_normal(numbers.start + at, source, seed)
        });
        let mut weights = vec![];
        for mut normal in normals.column_iter_mut() {
            let (mut exponent, mut slope) = (0.0, 1.0);
            for (entry, stretch) in normal.iter_mut().zip(stretches) {
                let square = *entry * *entry;
                *entry *= 1.0 + stretch * square;
                exponent += (square - *entry * *entry) / 2.0;
                slope *= 1.0 + 3.0 * stretch * square;
            }
            weights.push(slope * f64::exp(exponent));
        }
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        Self {
            normals,
            log_weights: weights.into_iter().map(|weight| (weight / mean).ln()).collect(),
        }
    }

    fn whitened(mut self) -> Self {
        let count = self.normals.ncols() as f64;
        let weighted =
            self.normals.map_with_location(|_, at, x| x * self.log_weights[at].exp() / count);
        if let Some(factor) = (weighted * self.normals.transpose()).cholesky() {
            factor.l().solve_lower_triangular_mut(&mut self.normals);
        }
        self
    }
}
