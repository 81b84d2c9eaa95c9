//! Eight single-precision numbers at a time: with AVX2 where the processor has it, else with the
//! portable vectors of `wide`. Nothing is fused or reordered, so both give the same results.

use std::ops::{Add, Mul, Sub};

use wide::{f32x8, CmpGt};

pub const SIMD_WIDTH: usize = 8;

pub trait Simd:
    Copy + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn from_array(lanes: [f32; SIMD_WIDTH]) -> Self;
    fn to_array(self) -> [f32; SIMD_WIDTH];
    fn larger(self, other: Self) -> Self;
    /// A bit for each lane that is greater than the other's.
    fn exceeds(self, other: Self) -> u32;
    /// The largest of the lanes, in every lane.
    fn largest(self) -> Self;

    #[inline(always)]
    fn load(row: &[f32], chunk: usize) -> Self {
        let mut lanes = [0.0; SIMD_WIDTH];
        lanes.copy_from_slice(&row[chunk * SIMD_WIDTH..][..SIMD_WIDTH]);
        Self::from_array(lanes)
    }

    #[inline(always)]
    fn store(self, row: &mut [f32], chunk: usize) {
        row[chunk * SIMD_WIDTH..][..SIMD_WIDTH].copy_from_slice(&self.to_array());
    }
}

/// A loop written once for any kind of vector. `run` must be `#[inline(always)]`.
pub trait Kernel: Sized {
    type Output;

    /// `chunks` is the number of vectors in a row.
    fn run<V: Simd>(self, chunks: usize) -> Self::Output;

    fn dispatch(self, chunks: usize) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        if std::is_x86_feature_detected!("avx2") {
            // SAFETY: AVX2 was detected just above.
            return unsafe { avx2::run(self, chunks) };
        }
        unrolled::<f32x8, Self>(self, chunks)
    }
}

/// A row length known when compiling keeps a row in registers.
#[inline(always)]
fn unrolled<V: Simd, K: Kernel>(kernel: K, chunks: usize) -> K::Output {
    match chunks {
        1 => kernel.run::<V>(1),
        2 => kernel.run::<V>(2),
        3 => kernel.run::<V>(3),
        4 => kernel.run::<V>(4),
        _ => kernel.run::<V>(chunks),
    }
}

impl Simd for f32x8 {
    #[inline(always)]
    fn from_array(lanes: [f32; SIMD_WIDTH]) -> Self {
        lanes.into()
    }

    #[inline(always)]
    fn to_array(self) -> [f32; SIMD_WIDTH] {
        self.into()
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.fast_max(other)
    }

    #[inline(always)]
    fn exceeds(self, other: Self) -> u32 {
        self.cmp_gt(other).move_mask() as u32
    }

    #[inline(always)]
    fn largest(self) -> Self {
        Self::splat(Simd::to_array(self).into_iter().fold(f32::MIN, f32::max))
    }
}

/// `wide` picks its instructions when compiling, so it cannot use AVX2 in a portable build.
///
/// SAFETY, for every block here: `Wide` is private and is only named by `run`, whose caller has
/// detected AVX2; and `__m256` has the layout of `[f32; 8]`.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::ops::{Add, Mul, Sub};

    use super::{unrolled, Kernel, Simd, SIMD_WIDTH};

    #[target_feature(enable = "avx2")]
    pub unsafe fn run<K: Kernel>(kernel: K, chunks: usize) -> K::Output {
        unrolled::<Wide, K>(kernel, chunks)
    }

    #[derive(Clone, Copy)]
    struct Wide(__m256);

    macro_rules! operator {
        ($operator:ident, $method:ident, $instruction:ident) => {
            impl $operator for Wide {
                type Output = Self;

                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    Self(unsafe { $instruction(self.0, other.0) })
                }
            }
        };
    }

    operator!(Add, add, _mm256_add_ps);
    operator!(Sub, sub, _mm256_sub_ps);
    operator!(Mul, mul, _mm256_mul_ps);

    impl From<f32> for Wide {
        #[inline(always)]
        fn from(value: f32) -> Self {
            Self(unsafe { _mm256_set1_ps(value) })
        }
    }

    impl Simd for Wide {
        #[inline(always)]
        fn from_array(lanes: [f32; SIMD_WIDTH]) -> Self {
            Self(unsafe { std::mem::transmute::<[f32; SIMD_WIDTH], __m256>(lanes) })
        }

        #[inline(always)]
        fn to_array(self) -> [f32; SIMD_WIDTH] {
            unsafe { std::mem::transmute::<__m256, [f32; SIMD_WIDTH]>(self.0) }
        }

        #[inline(always)]
        fn larger(self, other: Self) -> Self {
            Self(unsafe { _mm256_max_ps(self.0, other.0) })
        }

        #[inline(always)]
        fn exceeds(self, other: Self) -> u32 {
            unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(self.0, other.0)) as u32 }
        }

        #[inline(always)]
        fn largest(self) -> Self {
            let four = self.larger(Self(unsafe { _mm256_permute2f128_ps::<1>(self.0, self.0) }));
            let two = four.larger(Self(unsafe { _mm256_permute_ps::<0b0100_1110>(four.0) }));
            two.larger(Self(unsafe { _mm256_permute_ps::<0b1011_0001>(two.0) }))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Mixture([f32; SIMD_WIDTH], [f32; SIMD_WIDTH]);

    impl Kernel for Mixture {
        type Output = ([f32; SIMD_WIDTH], u32);

        #[inline(always)]
        fn run<V: Simd>(self, _: usize) -> Self::Output {
            let (a, b) = (V::from_array(self.0), V::from_array(self.1));
            (((a * b - a).largest() + a.larger(b)).to_array(), a.exceeds(b))
        }
    }

    #[test]
    fn every_kind_of_vector_gives_the_scalar_formula() {
        let mut rng = crate::Rng::new(1);
        for _ in 0..1000 {
            let [a, b] = [(); 2]
                .map(|()| [(); SIMD_WIDTH].map(|()| rng.below(1 << 20) as f32 / 977.0 - 500.0));
            let largest = (0..SIMD_WIDTH).map(|i| a[i] * b[i] - a[i]).fold(f32::MIN, f32::max);
            let sums = std::array::from_fn(|i| largest + a[i].max(b[i]));
            let bits = (0..SIMD_WIDTH).map(|i| u32::from(a[i] > b[i]) << i).sum();
            assert_eq!(Mixture(a, b).dispatch(1), (sums, bits));
            assert_eq!(Mixture(a, b).run::<f32x8>(1), (sums, bits));
        }
    }
}
