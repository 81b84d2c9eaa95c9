//! The numbers that a likelihood is summed in: one in double precision, or sixteen in single. The
//! loops are plain, so that every processor's compiler vectorises them and all round alike.
//!
//! ```
//! # use pairblock_core::util::lanes::{Lanes, Singles};
//! assert!((Singles::splat(0.5).exp().ln().total() - 8.0).abs() < 1e-5);
//! ```

use std::f32::consts::{LN_2, LOG2_E};
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use wide::f32x4;

pub trait Lanes:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
{
    fn splat(value: f64) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// `then` in the lanes that are above zero, and `otherwise` in the rest.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;
    fn total(self) -> f64;
    fn largest(self) -> f64;
}

impl Lanes for f64 {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        if self > 0.0 {
            then
        } else {
            otherwise
        }
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self
    }
}

pub const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Singles(pub [f32; WIDTH]);

/// Powers of e stay within this exponent, so that products of three are not denormal and slow.
const LARGEST_EXPONENT: f32 = 25.0;

impl Singles {
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize) -> f32) -> Self {
        let mut lanes = [0.0; WIDTH];
        for (at, lane) in lanes.iter_mut().enumerate() {
            *lane = entry(at);
        }
        Self(lanes)
    }

    /// The quarters joined, and then their four lanes.
    #[inline(always)]
    fn folded(self, join: impl Fn(f32x4, f32x4) -> f32x4) -> [f32; 4] {
        // Seeing the fold, the compiler would split the loop that leads to it into narrow vectors.
        let lanes = std::hint::black_box(self).0;
        let quarter = |at: usize| f32x4::from([0, 1, 2, 3].map(|lane| lanes[4 * at + lane]));
        join(join(quarter(0), quarter(2)), join(quarter(1), quarter(3))).to_array()
    }
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b {
        a
    } else {
        b
    }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b {
        a
    } else {
        b
    }
}

impl Lanes for Singles {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value as f32; WIDTH])
    }

    /// A whole power of two, made from its bits, times a Taylor polynomial for the rest.
    #[inline(always)]
    fn exp(self) -> Self {
        // Adding this leaves a float's rounded value in its last bits.
        const ROUNDER: f32 = 12_582_912.0;
        Self::from_fn(
            #[inline(always)]
            |at| {
                let x = smaller(larger(self.0[at], -LARGEST_EXPONENT), LARGEST_EXPONENT);
                let shifted = x * LOG2_E + ROUNDER;
                let r = x - (shifted - ROUNDER) * LN_2;
                let square = r * r;
                let high = (1.0 / 24.0 + r * (1.0 / 120.0)) + square * (1.0 / 720.0);
                let series = (1.0 + r) + square * ((0.5 + r * (1.0 / 6.0)) + square * high);
                f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23))
            },
        )
    }

    /// For positive numbers: the exponent from the bits, and the series of atanh for the rest.
    #[inline(always)]
    fn ln(self) -> Self {
        const ROOT_HALF: i32 = 0x3f35_04f3;
        Self::from_fn(
            #[inline(always)]
            |at| {
                let bits = self.0[at].to_bits() as i32;
                let power = bits.wrapping_sub(ROOT_HALF) >> 23;
                let rest = f32::from_bits(bits.wrapping_sub(power << 23) as u32);
                let y = (rest - 1.0) / (rest + 1.0);
                let square = y * y;
                let series = 2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0)));
                power as f32 * LN_2 + y * series
            },
        )
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self::from_fn(|at| larger(self.0[at], other.0[at]))
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self::from_fn(|at| smaller(self.0[at], other.0[at]))
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(|at| {
            let (then, otherwise) = (then.0[at], otherwise.0[at]);
            if self.0[at] > 0.0 {
                then
            } else {
                otherwise
            }
        })
    }

    #[inline(always)]
    fn total(self) -> f64 {
        let [a, b, c, d] = self.folded(|a, b| a + b);
        ((a + c) + (b + d)).into()
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        let [a, b, c, d] = self.folded(f32x4::fast_max);
        larger(larger(a, c), larger(b, d)).into()
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl $operator for Singles {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|at| self.0[at].$method(other.0[at]))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl AddAssign for Singles {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A matrix whose rows run over points.
#[derive(Clone, Debug)]
pub struct Rows<T> {
    packs: usize,
    entries: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { packs: 0, entries: vec![] }
    }
}

impl<T: Lanes> Rows<T> {
    /// Gives it a new shape, in which the entries are arbitrary.
    #[inline(always)]
    pub fn reshape(&mut self, rows: usize, packs: usize) {
        self.packs = packs;
        self.entries.resize(rows * packs, T::splat(0.0));
    }

    #[inline(always)]
    pub fn reset(&mut self, rows: usize, packs: usize) {
        self.reshape(rows, packs);
        self.entries.fill(T::splat(0.0));
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.entries[row * self.packs..][..self.packs]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.packs..][..self.packs]
    }
}

#[inline(always)]
pub fn add_multiple<T: Lanes>(sums: &mut [T], factor: f64, row: &[T]) {
    let factor = T::splat(factor);
    for (sum, &entry) in sums.iter_mut().zip(row) {
        *sum += factor * entry;
    }
}

#[inline(always)]
pub fn inner_product<T: Lanes>(a: &[T], b: &[T]) -> f64 {
    let mut sum = T::splat(0.0);
    for (&a, &b) in a.iter().zip(b) {
        sum += a * b;
    }
    sum.total()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn singles_agree_with_the_standard_library() {
        let mut rng = crate::Rng::new(1);
        for _ in 0..2000 {
            let x = Singles([(); WIDTH].map(|()| 48.0 * rng.share() as f32 - 24.0));
            let (powers, back) = (x.exp(), x.exp().ln());
            for at in 0..WIDTH {
                assert!((f64::from(powers.0[at]) / f64::from(x.0[at]).exp() - 1.0).abs() < 3e-6);
                assert!((f64::from(back.0[at]) - f64::from(powers.0[at]).ln()).abs() < 5e-6);
            }
            assert_eq!(x.largest() as f32, x.0.into_iter().fold(f32::MIN, f32::max));
        }
    }
}
