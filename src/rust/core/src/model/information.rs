//! Scoring under the rating model: the information matrix C = X'X - X'Z (Z'Z)^-1 Z'X and its eigenvalues.

use nalgebra::DMatrix;

use crate::util::linear::{eigenvalues, first_weak_pivot};
use crate::{Coding, Criterion, Design, MainEffects};

/// Eigenvalues and pivots below this share of the largest are rounding error.
const SINGULAR: f64 = 1e-11;

/// C in the given coding, in O(N p²) time and O(p²) memory.
pub fn information(class: &MainEffects, design: &Design, coding: Coding) -> DMatrix<f64> {
    let size = class.parameters();
    let mut between_blocks = DMatrix::zeros(size, size);
    let pairs = whole_sums(class, design, coding, |block_size, sums| {
        between_blocks += sums / block_size as f64;
    });
    let scales = coding.scales(class.levels());
    (pairs - between_blocks).map_with_location(|i, j, c| c * (scales[i] * scales[j]))
}

/// X'X before scaling; `take` gets each block size with the sum of ss' over the blocks of that size.
/// All entries are whole numbers that a float holds exactly.
pub fn whole_sums(
    class: &MainEffects,
    design: &Design,
    coding: Coding,
    mut take: impl FnMut(usize, DMatrix<f64>),
) -> DMatrix<f64> {
    assert_eq!(**class, *design.class());
    let size = class.parameters();
    let mut pairs = Gram::new(size, class.pairs());
    let mut difference = vec![0.0; size];
    for (block_size, blocks) in class.blocks_by_size() {
        let mut sums = Gram::new(size, blocks.len());
        for block in blocks {
            let mut sum = vec![0.0; size];
            for row in class.rows(block) {
                coding.write_difference(design, row, &mut difference);
                pairs.add(&difference);
                sum.iter_mut().zip(&difference).for_each(|(total, entry)| *total += entry);
            }
            sums.add(&sum);
        }
        take(block_size, sums.finish());
    }
    pairs.finish()
}

/// The sum of v v' over many vectors, multiplied out a batch at a time.
struct Gram {
    total: DMatrix<f64>,
    batch: DMatrix<f64>,
    filled: usize,
}

impl Gram {
    fn new(size: usize, vectors: usize) -> Self {
        let batch = DMatrix::zeros(size, vectors.min(256));
        Self { total: DMatrix::zeros(size, size), batch, filled: 0 }
    }

    fn add(&mut self, vector: &[f64]) {
        if self.filled == self.batch.ncols() {
            self.flush();
        }
        self.batch.column_mut(self.filled).copy_from_slice(vector);
        self.filled += 1;
    }

    fn flush(&mut self) {
        let batch = self.batch.columns(0, self.filled);
        self.total.gemm(1.0, &batch, &batch.transpose(), 1.0);
        self.filled = 0;
    }

    fn finish(mut self) -> DMatrix<f64> {
        self.flush();
        self.total
    }
}

/// The eigenvalues of C, ascending, with those of a singular C set to exactly 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum(Vec<f64>);

impl Spectrum {
    pub fn of(class: &MainEffects, design: &Design) -> Self {
        let matrix = information(class, design, Coding::Simplex);
        let floor = SINGULAR * class.pairs() as f64;
        Self::new(eigenvalues(matrix).map(|v| if v < floor { 0.0 } else { v }).collect())
    }

    pub fn new(mut eigenvalues: Vec<f64>) -> Self {
        eigenvalues.sort_by(f64::total_cmp);
        Self(eigenvalues)
    }

    pub fn eigenvalues(&self) -> &[f64] {
        &self.0
    }

    pub fn value(&self, criterion: Criterion) -> f64 {
        criterion.value(&self.0)
    }

    /// D, A and E.
    pub fn values(&self) -> [f64; 3] {
        Criterion::ALL.map(|criterion| self.value(criterion))
    }

    pub fn is_singular(&self) -> bool {
        self.0[0] <= 0.0
    }
}

/// The first attribute with an effect that the blocks and earlier attributes account for in full.
pub fn first_inestimable(class: &MainEffects, design: &Design) -> Option<usize> {
    let matrix = information(class, design, Coding::Simplex);
    let floor = SINGULAR * class.pairs() as f64;
    let column = first_weak_pivot(matrix.nrows(), floor, &mut Vec::new(), |i, j| matrix[(i, j)])?;
    Some(class.parameter_owners()[column])
}

/// The covariance of the estimates for unit error variance and one respondent a block.
pub fn covariance(class: &MainEffects, design: &Design, coding: Coding) -> Option<DMatrix<f64>> {
    if Spectrum::of(class, design).is_singular() {
        return None;
    }
    let scales = coding.scales(class.levels());
    let inverse = information(class, design, coding).cholesky()?.inverse();
    Some(inverse.map_with_location(|i, j, entry| entry * scales[i] * scales[j]))
}
