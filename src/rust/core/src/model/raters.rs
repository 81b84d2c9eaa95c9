//! What raters who differ tell about the means and standard deviations of their tastes.
//!
//! With S the covariance of tastes and C the cross-products of a block's centred differences, its
//! rater's information about the means is M = (σ²C⁻¹ + S)⁻¹. A question changes M by rank one, in
//! O(p²), and the information about the standard deviations follows from M alone.
//!
//! ```
//! # use pairblock_core::{model::raters::*, *};
//! let raters = Raters::new(&Matrix::from_element(1, 1, 0.25), 1.0);
//! let (mut block, mut step) = (Block::new(1), vec![0.0]);
//! for x in [2.0, -2.0] {
//!     raters.add(&mut block, &[x], &mut step);
//! }
//! assert!((block.means[0] - 1.0 / (1.0 / 8.0 + 0.25)).abs() < 1e-12);
//! ```

use super::question::Encoder;
use super::terms::Entry;
use crate::util::symmetric::position;
use crate::{Design, Matrix, Model};

#[derive(Clone, Debug, PartialEq)]
pub struct Raters {
    pub covariance: Matrix,
    /// The standard deviation of a rating's noise.
    pub sigma: f64,
    /// The coefficients that vary, each with the entries of its row of the covariance.
    pub varying: Vec<(usize, Vec<Entry>)>,
}

/// The questions of one rater so far.
#[derive(Clone, Debug)]
pub struct Block {
    /// M, in full.
    pub means: Vec<f64>,
    sum: Vec<f64>,
    pub count: usize,
}

impl Block {
    pub fn new(size: usize) -> Self {
        Self { means: vec![0.0; size * size], sum: vec![0.0; size], count: 0 }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.means.copy_from_slice(&other.means);
        self.sum.copy_from_slice(&other.sum);
        self.count = other.count;
    }
}

impl Raters {
    pub fn new(covariance: &Matrix, sigma: f64) -> Self {
        let size = covariance.nrows();
        let row = |k: usize| {
            (k, (0..size).map(|j| (j, covariance[(k, j)])).filter(|entry| entry.1 != 0.0).collect())
        };
        let varying = (0..size).filter(|&k| covariance[(k, k)] > 0.0).map(row).collect();
        Self { covariance: covariance.clone(), sigma, varying }
    }

    /// Adds a question with the difference `x`. M gains the square of `step` times what is returned.
    #[inline(always)]
    pub fn add(&self, block: &mut Block, x: &[f64], step: &mut [f64]) -> f64 {
        let factor = self.update(block, x, 1.0, step);
        block.sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += x);
        block.count += 1;
        factor
    }

    pub fn remove(&self, block: &mut Block, x: &[f64], step: &mut [f64]) {
        block.sum.iter_mut().zip(x).for_each(|(sum, x)| *sum -= x);
        block.count -= 1;
        self.update(block, x, -1.0, step);
    }

    /// A question tells through its distance d from the mean of the block's others, less what those
    /// have told of the rater's own tastes: the step is d − MSd.
    #[inline(always)]
    fn update(&self, block: &mut Block, x: &[f64], sign: f64, step: &mut [f64]) -> f64 {
        let (size, others) = (x.len(), block.count as f64);
        if block.count == 0 {
            return 0.0;
        }
        let distance = |k: usize| x[k] - block.sum[k] * others.recip();
        (0..size).for_each(|k| step[k] = distance(k));
        let variance = |row: &[Entry]| row.iter().map(|&(j, s)| s * distance(j)).sum::<f64>();
        for (k, row) in &self.varying {
            let (own, means) = (variance(row), &block.means[k * size..][..size]);
            step.iter_mut().zip(means).for_each(|(step, entry)| *step -= own * entry);
        }
        let unknown: f64 = self.varying.iter().map(|(k, row)| variance(row) * step[*k]).sum();
        let factor = (unknown + sign * self.sigma * self.sigma * (others + 1.0) / others).recip();
        for (row, &own) in block.means.chunks_exact_mut(size).zip(step.iter()) {
            row.iter_mut()
                .zip(step.iter())
                .for_each(|(entry, other)| *entry += factor * own * other);
        }
        factor
    }

    /// Adds `sign` times the block's information about the logarithms of σ and then of each standard deviation to
    /// a lower triangle. Correlations are known. `room` is for SM.
    #[inline(always)]
    pub fn add_sds(&self, block: &Block, sign: f64, total: &mut [f64], room: &mut Vec<f64>) {
        let (size, count) = (block.sum.len(), self.varying.len());
        room.clear();
        room.resize(count * size, 0.0);
        for ((_, row), own) in self.varying.iter().zip(room.chunks_exact_mut(size)) {
            for &(j, s) in row {
                own.iter_mut().zip(&block.means[j * size..]).for_each(|(own, m)| *own += s * m);
            }
        }
        // Of a rater's contrasts, those that tastes do not take up tell about σ.
        total[0] += sign * 2.0 * block.count.saturating_sub(1) as f64;
        for (a, (k, _)) in self.varying.iter().enumerate() {
            let own = &room[a * size..][..size];
            for (b, (l, row)) in self.varying[..=a].iter().enumerate() {
                let both = sign * own[*l] * room[b * size + k];
                let between: f64 = row.iter().map(|&(j, s)| own[j] * s).sum();
                total[position(a + 1, b + 1)] += both + sign * block.means[k * size + l] * between;
                total[position(a + 1, 0)] -= 2.0 * both;
                total[0] += 2.0 * both;
                if a != b {
                    total[position(b + 1, 0)] -= 2.0 * both;
                    total[0] += 2.0 * both;
                }
            }
            total[position(a + 1, 0)] += sign * 2.0 * own[*k];
            total[0] -= sign * 4.0 * own[*k];
        }
    }

    pub fn deviations(&self) -> impl Iterator<Item = f64> + '_ {
        self.varying.iter().map(|&(k, _)| self.covariance[(k, k)].sqrt())
    }

    pub fn block(&self, encoder: &mut Encoder<1>, design: &Design, block: usize) -> Block {
        let size = self.covariance.nrows();
        let (mut own, mut step) = (Block::new(size), vec![0.0; size]);
        for row in design.class().rows(block) {
            self.add(&mut own, &encoder.dense(design.row(row)).concat(), &mut step);
        }
        own
    }

    /// Each block's information about the means, the standard deviations and last the logarithm of σ.
    pub fn by_block<'a>(
        &'a self,
        model: &'a Model,
        design: &'a Design,
    ) -> impl Iterator<Item = Matrix> + 'a {
        let (size, count) = (model.parameters(), self.varying.len());
        let (mut encoder, mut room) = (Encoder::new(model), vec![]);
        let units: Vec<f64> = self.deviations().chain([1.0]).collect();
        (0..design.class().blocks()).map(move |block| {
            let (block, mut sds) =
                (self.block(&mut encoder, design, block), vec![0.0; position(count + 1, 0)]);
            self.add_sds(&block, 1.0, &mut sds, &mut room);
            let place = |at: usize| (at + 1) % (count + 1);
            Matrix::from_fn(size + count + 1, size + count + 1, |i, j| {
                match (i.checked_sub(size), j.checked_sub(size)) {
                    (None, None) => block.means[i * size + j],
                    (Some(a), Some(b)) => sds[position(place(a), place(b))] / (units[a] * units[b]),
                    _ => 0.0,
                }
            })
        })
    }

    /// That of one rater in each block about the means and the standard deviations, with σ estimated too.
    pub fn information(&self, model: &Model, design: &Design) -> Matrix {
        let (whole, last) = (self.by_block(model, design).sum::<Matrix>(), model.estimated());
        let of_sigma = whole[(last, last)].max(f64::MIN_POSITIVE);
        let left =
            |i: usize, j: usize| whole[(i, j)] - whole[(i, last)] * whole[(j, last)] / of_sigma;
        // What is left of a standard deviation that σ takes up in full is rounding.
        let is_seen = |k: usize| left(k, k) > 1e-9 * whole[(k, k)];
        Matrix::from_fn(last, last, |i, j| if is_seen(i) && is_seen(j) { left(i, j) } else { 0.0 })
    }
}
