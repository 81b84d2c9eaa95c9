//! The numbers that a kernel is written for: one in double precision, a [`Pack`] of eight, or sixteen
//! [`Singles`]. The loops are plain, and nothing is fused or reordered, so that every processor's
//! compiler vectorises them and all round alike.
//!
//! ```
//! # use pairblock_core::util::lanes::{Lanes, Singles};
//! assert!((Singles::splat(0.5).exp().ln().total() - 8.0).abs() < 1e-5);
//! ```

use std::f32::consts::{LN_2, LOG2_E};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use wide::{f32x4, f64x4, CmpGt};

pub trait Lanes:
    Copy
    + Send
    + Sync
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
    + AddAssign
{
    const WIDTH: usize;

    fn from_lanes(lane: impl Fn(usize) -> f64) -> Self;
    fn lane(&self, at: usize) -> f64;
    fn splat(value: f64) -> Self;
    /// In a vector it is constant beyond a largest exponent.
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn larger(self, other: Self) -> Self;
    fn smaller(self, other: Self) -> Self;
    /// `then` in the lanes that are above zero, and `otherwise` in the rest.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;
    fn total(self) -> f64;
    fn largest(self) -> f64;

    /// Constant beyond a largest exponent for a single number too, so that cubes stay finite.
    #[inline(always)]
    fn clamped_exp(self) -> Self {
        self.exp()
    }
}

const LARGEST_DOUBLE_EXPONENT: f64 = 200.0;

impl Lanes for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn from_lanes(lane: impl Fn(usize) -> f64) -> Self {
        lane(0)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn clamped_exp(self) -> Self {
        f64::exp(self.clamp(-LARGEST_DOUBLE_EXPONENT, LARGEST_DOUBLE_EXPONENT))
    }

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

#[inline(always)]
fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b {
        a
    } else {
        b
    }
}

#[inline(always)]
fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b {
        a
    } else {
        b
    }
}

/// The arithmetic of a vector that wraps an array.
macro_rules! arithmetic {
    ($vector:ident, $number:ty, $width:expr) => {
        impl $vector {
            #[inline(always)]
            pub fn from_fn(entry: impl Fn(usize) -> $number) -> Self {
                let mut lanes = [0.0; $width];
                for (at, lane) in lanes.iter_mut().enumerate() {
                    *lane = entry(at);
                }
                Self(lanes)
            }
        }

        impl Neg for $vector {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self::from_fn(|at| -self.0[at])
            }
        }

        impl AddAssign for $vector {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        operator!($vector, $number, Add, add);
        operator!($vector, $number, Sub, sub);
        operator!($vector, $number, Mul, mul);
        operator!($vector, $number, Div, div);
    };
}

macro_rules! operator {
    ($vector:ident, $number:ty, $operator:ident, $method:ident) => {
        impl $operator for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|at| self.0[at].$method(other.0[at]))
            }
        }

        impl $operator<f64> for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self::from_fn(|at| self.0[at].$method(other as $number))
            }
        }
    };
}

/// The part of [`Lanes`] that is the same in either precision.
macro_rules! lane_by_lane {
    ($number:ty, $width:expr) => {
        const WIDTH: usize = $width;

        #[inline(always)]
        fn from_lanes(lane: impl Fn(usize) -> f64) -> Self {
            Self::from_fn(|at| lane(at) as $number)
        }

        #[inline(always)]
        fn lane(&self, at: usize) -> f64 {
            self.0[at].into()
        }

        #[inline(always)]
        fn splat(value: f64) -> Self {
            Self([value as $number; $width])
        }

        #[inline(always)]
        fn larger(self, other: Self) -> Self {
            Self::from_fn(|at| larger(self.0[at], other.0[at]))
        }

        #[inline(always)]
        fn smaller(self, other: Self) -> Self {
            Self::from_fn(|at| smaller(self.0[at], other.0[at]))
        }
    };
}

/// One cache line of numbers. The compiler vectorises its loops; see [`vectorised`].
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Pack(pub [f64; 8]);

arithmetic!(Pack, f64, 8);

impl Pack {
    #[inline(always)]
    fn half(self, first: usize) -> f64x4 {
        [0, 1, 2, 3].map(|lane| self.0[first + lane]).into()
    }

    /// Each `half` is made from the number of its first lane.
    #[inline(always)]
    fn of_halves(half: impl Fn(usize) -> f64x4) -> Self {
        let halves = [half(0).to_array(), half(4).to_array()];
        Self::from_fn(|lane| halves[lane / 4][lane % 4])
    }
}

impl Lanes for Pack {
    lane_by_lane!(f64, 8);

    /// A plain `if` would leave a branch in some lanes.
    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Self::of_halves(|at| {
            self.half(at).cmp_gt(f64x4::ZERO).blend(then.half(at), otherwise.half(at))
        })
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let limit = f64x4::splat(LARGEST_DOUBLE_EXPONENT);
        Self::of_halves(
            #[inline(always)]
            |at| self.half(at).fast_min(limit).fast_max(-limit).exp(),
        )
    }

    /// Exact to about twelve digits.
    #[inline(always)]
    fn ln(self) -> Self {
        Self::of_halves(
            #[inline(always)]
            |at| self.half(at).ln(),
        )
    }

    #[inline(always)]
    fn total(self) -> f64 {
        self.0.iter().sum()
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.0.into_iter().fold(f64::NEG_INFINITY, larger)
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Octet(pub [f32; 8]);

arithmetic!(Octet, f32, 8);

pub const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Singles(pub [f32; WIDTH]);

arithmetic!(Singles, f32, WIDTH);

/// Powers of e stay within this exponent, so that products of three are not denormal and slow.
pub const LARGEST_SINGLE_EXPONENT: f32 = 25.0;

impl Singles {
    /// The quarters joined, and then their four lanes.
    #[inline(always)]
    fn folded(self, join: impl Fn(f32x4, f32x4) -> f32x4) -> [f32; 4] {
        // Seeing the fold, the compiler would split the loop that leads to it into narrow vectors.
        let lanes = std::hint::black_box(self).0;
        let quarter = |at: usize| f32x4::from([0, 1, 2, 3].map(|lane| lanes[4 * at + lane]));
        join(join(quarter(0), quarter(2)), join(quarter(1), quarter(3))).to_array()
    }
}

impl Lanes for Singles {
    lane_by_lane!(f32, WIDTH);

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

    /// A whole power of two, made from its bits, times a Taylor polynomial for the rest.
    #[inline(always)]
    fn exp(self) -> Self {
        // Adding this leaves a float's rounded value in its last bits.
        const ROUNDER: f32 = 12_582_912.0;
        Self::from_fn(
            #[inline(always)]
            |at| {
                let x =
                    smaller(larger(self.0[at], -LARGEST_SINGLE_EXPONENT), LARGEST_SINGLE_EXPONENT);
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

/// Runs `work` compiled for AVX2 where the processor has it. That reaches only what is inlined, so
/// `work` and the kernels that it calls must be `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        unsafe fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: AVX2 was detected just above.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// Stops the compiler from vectorising across the turns of a loop, which would undo its lanes.
#[inline(always)]
pub fn keep_lanes() {
    std::hint::black_box(());
}

/// Asks for `values[at]` ahead of its use, where the processor has a way to.
#[inline(always)]
pub fn prefetch<T>(values: &[T], at: usize) {
    let _place = values.as_ptr().wrapping_add(at);
    // SAFETY: it is a hint, which is harmless at any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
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

    #[test]
    fn a_pack_gives_the_scalar_formula() {
        let mut rng = crate::Rng::new(1);
        for _ in 0..1000 {
            let [a, b] = [(); 2].map(|()| [(); 8].map(|()| 0.01 + 40.0 * rng.share()));
            let (x, y) = (Pack(a), Pack(b));
            let found = vectorised(|| (-x).exp() * y + (x / y + 2.0).ln() - y * 0.5);
            assert_eq!(x.largest(), a.into_iter().fold(0.0, f64::max));
            for at in 0..8 {
                let wanted = (-a[at]).exp() * b[at] + (a[at] / b[at] + 2.0).ln() - b[at] * 0.5;
                assert!((found.0[at] - wanted).abs() < 1e-11);
            }
        }
    }
}
