//! The whole numbers that fix an information matrix: the products of the columns of [Z X].
//!
//! Z has a column for each block. X has a column of 0 and ±1 for a two-level attribute, and for any
//! other one for each level, with 1 where that level is first and -1 where it is second. An
//! attribute's last level follows from the others, which are called its free columns.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::certify::exact::ExactInformation;
use crate::util::arithmetic::lcm_of;
use crate::util::linear::eigenvalues;
use crate::util::number::{Fraction, Number};
use crate::{Coding, Spectrum};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gram {
    pub blocks: usize,
    /// Each attribute's number of levels and first column.
    pub attributes: Vec<(usize, usize)>,
    pub size: usize,
    entries: Vec<i32>,
}

pub fn width(levels: usize) -> usize {
    if levels == 2 {
        1
    } else {
        levels
    }
}

/// An entry of W for two free columns of an attribute: the eigenvalues of C are the roots of
/// det(C - xW). It is this whole number over [`metric_denominator`].
pub fn metric_numerator(levels: usize, is_diagonal: bool) -> i32 {
    i32::from(is_diagonal) * levels as i32 - 1
}

pub fn metric_denominator(levels: usize) -> usize {
    levels * (levels - 1) / 2
}

pub fn metric(levels: usize, is_diagonal: bool) -> f64 {
    f64::from(metric_numerator(levels, is_diagonal)) / metric_denominator(levels) as f64
}

impl Gram {
    pub fn of_blocks(sizes: &[usize]) -> Self {
        let size = sizes.len();
        let entry = |at: usize| if at / size == at % size { sizes[at / size] as i32 } else { 0 };
        Self {
            blocks: size,
            attributes: vec![],
            size,
            entries: (0..size * size).map(entry).collect(),
        }
    }

    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> i32 {
        self.entries[i * self.size + j]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[i32] {
        &self.entries[i * self.size..][..self.size]
    }

    fn set(&mut self, i: usize, j: usize, entry: i32) {
        self.entries[i * self.size + j] = entry;
        self.entries[j * self.size + i] = entry;
    }

    pub fn pairs(&self) -> i32 {
        (0..self.blocks).map(|block| self.at(block, block)).sum()
    }

    pub fn is_zero(&self) -> bool {
        self.entries.iter().all(|&entry| entry == 0)
    }

    pub fn columns_of(&self, attribute: usize) -> Range<usize> {
        let (levels, first) = self.attributes[attribute];
        first..first + width(levels)
    }

    /// The free columns of X, each with its attribute.
    pub fn free_columns(&self) -> Vec<(usize, usize)> {
        let own = |(k, &(v, first)): (usize, &(usize, usize))| {
            (first..first + v - 1).map(move |i| (i, k))
        };
        self.attributes.iter().enumerate().flat_map(own).collect()
    }

    /// With one more attribute. `products` has a run of levels - 1 entries for each block, each
    /// earlier free column, and each of its own.
    pub fn with_attribute(&self, levels: usize, products: &[i32]) -> Self {
        let (first, size) = (self.size, self.size + width(levels));
        let attributes = [&self.attributes[..], &[(levels, first)]].concat();
        let mut grown =
            Self { blocks: self.blocks, attributes, size, entries: vec![0; size * size] };
        (0..first).for_each(|i| grown.entries[i * size..][..first].copy_from_slice(self.row(i)));
        let others = (0..self.blocks).chain(grown.free_columns().into_iter().map(|(i, _)| i));
        for (other, run) in others.zip(products.chunks(levels - 1)) {
            run.iter()
                .enumerate()
                .for_each(|(level, &entry)| grown.set(first + level, other, entry));
        }
        for (levels, start) in grown.attributes.clone().into_iter().filter(|&(v, _)| v > 2) {
            let columns = start..start + levels;
            for other in if columns.start == first { 0..size } else { first..size } {
                let sum: i32 = grown.row(other)[columns.start..columns.end - 1].iter().sum();
                grown.set(columns.end - 1, other, -sum);
            }
        }
        grown
    }

    /// Without one row of [Z X].
    pub fn without(&self, row: &[i32]) -> Self {
        let mut rest = self.clone();
        for (entries, &factor) in rest.entries.chunks_exact_mut(self.size).zip(row) {
            entries.iter_mut().zip(row).for_each(|(entry, &other)| *entry -= factor * other);
        }
        rest
    }

    /// For each attribute of two levels, the last earlier one that can trade places with it and leave
    /// the matrix as it is, if need be by changing both signs: its column, and the sign.
    pub fn twins(&self) -> Vec<Option<(usize, i32)>> {
        let are_twins = |i: usize, j: usize, sign: i32| {
            let mut entries = self.row(i).iter().zip(self.row(j)).enumerate();
            self.at(i, i) == self.at(j, j)
                && entries.all(|(k, (&a, &b))| a == sign * b || k == i || k == j)
        };
        let twin = |(k, &(levels, j)): (usize, &(usize, usize))| {
            let earlier =
                self.attributes[..k].iter().rev().filter(|&&(v, _)| v == 2 && levels == 2);
            earlier.flat_map(|&(_, i)| [(i, 1), (i, -1)]).find(|&(i, sign)| are_twins(i, j, sign))
        };
        self.attributes.iter().enumerate().map(twin).collect()
    }

    /// An entry of C times [`Self::denominator`].
    fn centred(&self, i: usize, j: usize, denominator: i64) -> i64 {
        let share = |b: usize| {
            i64::from(self.at(i, b) * self.at(j, b)) * (denominator / i64::from(self.at(b, b)))
        };
        i64::from(self.at(i, j)) * denominator - (0..self.blocks).map(share).sum::<i64>()
    }

    pub fn denominator(&self) -> i64 {
        lcm_of((0..self.blocks).map(|block| self.at(block, block) as usize)) as i64
    }

    /// C in the unscaled simplex coding, times [`Self::denominator`].
    fn simplex(&self) -> DMatrix<i64> {
        let (free, denominator) = (self.free_columns(), self.denominator());
        let size = free.len();
        let centred =
            DMatrix::from_fn(size, size, |i, j| self.centred(free[i].0, free[j].0, denominator));
        if self.size == self.blocks + size {
            return centred * 4;
        }
        let codes = DMatrix::from_fn(size, size, |i, j| {
            let (levels, first) = self.attributes[free[i].1];
            let code = |level: usize| Coding::Simplex.code(levels, level, free[j].0 - first) as i64;
            if free[i].1 == free[j].1 {
                code(free[i].0 - first) - code(levels - 1)
            } else {
                0
            }
        });
        codes.transpose() * centred * codes
    }

    fn levels(&self) -> Vec<usize> {
        self.attributes.iter().map(|&(levels, _)| levels).collect()
    }

    pub fn spectrum(&self) -> Spectrum {
        let (scales, denominator) =
            (Coding::Simplex.scales(&self.levels()), self.denominator() as f64);
        let scaled =
            |i: usize, j: usize, entry: i64| entry as f64 * scales[i] * scales[j] / denominator;
        Spectrum::new(eigenvalues(self.simplex().map_with_location(scaled)).collect())
    }

    pub fn exact(&self) -> ExactInformation {
        let (simplex, denominator) = (self.simplex(), self.denominator().into());
        ExactInformation::new(&self.levels(), |i, j| {
            Fraction::ratio(simplex[(i, j)].into(), denominator)
        })
    }

    /// Whether every eigenvalue is above a ratio, by Bareiss's elimination; `None` on overflow.
    pub fn exceeds(&self, (numerator, denominator): (i64, i64)) -> Option<bool> {
        let (free, of_blocks) = (self.free_columns(), self.denominator());
        let of_levels = lcm_of(self.levels().into_iter().map(metric_denominator));
        let mut matrix = DMatrix::from_fn(free.len(), free.len(), |i, j| {
            let levels = self.attributes[free[i].1].0;
            let weight = i128::from(free[i].1 == free[j].1)
                * i128::from(metric_numerator(levels, i == j))
                * (of_levels / metric_denominator(levels)) as i128;
            i128::from(self.centred(free[i].0, free[j].0, of_blocks))
                * of_levels as i128
                * i128::from(denominator)
                - weight * i128::from(numerator) * i128::from(of_blocks)
        });
        let mut previous = 1;
        for k in 0..free.len() {
            let pivot = matrix[(k, k)];
            if pivot <= 0 {
                return Some(false);
            }
            for (i, j) in (k + 1..free.len()).flat_map(|i| (k + 1..=i).map(move |j| (i, j))) {
                let cross = matrix[(i, k)].checked_mul(matrix[(j, k)])?;
                matrix[(i, j)] = matrix[(i, j)].checked_mul(pivot)?.checked_sub(cross)? / previous;
            }
            previous = pivot;
        }
        Some(true)
    }
}
