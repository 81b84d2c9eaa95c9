//! One double-precision number, or eight at a time: a kernel written for [`Real`] serves one prior
//! and a pack of draws alike. Nothing is fused or reordered, so every processor rounds the same.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use wide::f64x4;

pub trait Real:
    Copy
    + Send
    + Sync
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Mul<f64, Output = Self>
    + Add<f64, Output = Self>
    + AddAssign
{
    const WIDTH: usize;

    fn from_fn(entry: impl Fn(usize) -> f64) -> Self;
    fn entries(&self) -> &[f64];
    /// Exact to rounding between -200 and 200, and constant beyond, so that cubes stay finite.
    fn exp(self) -> Self;
    /// Exact to about twelve digits.
    fn ln(self) -> Self;

    #[inline(always)]
    fn sum(self) -> f64 {
        self.entries().iter().sum()
    }
}

const LARGEST_EXPONENT: f64 = 200.0;

impl Real for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn from_fn(entry: impl Fn(usize) -> f64) -> Self {
        entry(0)
    }

    #[inline(always)]
    fn entries(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT))
    }

    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }
}

/// One cache line of numbers. The compiler vectorises its loops; see [`vectorised`].
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Pack([f64; 8]);

impl Pack {
    #[inline(always)]
    fn by_halves(self, function: impl Fn(f64x4) -> f64x4) -> Self {
        let half =
            |at: usize| function(f64x4::from([0, 1, 2, 3].map(|i| self.0[at + i]))).to_array();
        let halves = [half(0), half(4)];
        Self::from_fn(|i| halves[i / 4][i % 4])
    }
}

impl Real for Pack {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn from_fn(entry: impl Fn(usize) -> f64) -> Self {
        let mut entries = [0.0; 8];
        for (at, slot) in entries.iter_mut().enumerate() {
            *slot = entry(at);
        }
        Self(entries)
    }

    #[inline(always)]
    fn entries(&self) -> &[f64] {
        &self.0
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let limit = f64x4::splat(LARGEST_EXPONENT);
        self.by_halves(|half| half.fast_min(limit).fast_max(-limit).exp())
    }

    #[inline(always)]
    fn ln(self) -> Self {
        self.by_halves(f64x4::ln)
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl $operator for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|at| self.0[at].$method(other.0[at]))
            }
        }

        impl $operator<f64> for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self::from_fn(|at| self.0[at].$method(other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Pack {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|at| -self.0[at])
    }
}

impl AddAssign for Pack {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl From<f64> for Pack {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; 8])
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pack_gives_the_scalar_formula() {
        let mut rng = crate::Rng::new(1);
        for _ in 0..1000 {
            let [a, b] = [(); 2].map(|()| [(); 8].map(|()| 0.01 + 40.0 * rng.share()));
            let (x, y) = (Pack(a), Pack(b));
            let found = vectorised(|| (-x).exp() * y + (x / y + 2.0).ln() - y * 0.5);
            for at in 0..8 {
                let wanted = (-a[at]).exp() * b[at] + (a[at] / b[at] + 2.0).ln() - b[at] * 0.5;
                assert!((found.0[at] - wanted).abs() < 1e-11);
            }
        }
    }
}
