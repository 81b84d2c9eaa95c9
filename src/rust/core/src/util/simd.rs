//! Kernels over short rows of single-precision numbers, eight at a time.

use wide::{f32x4, f32x8, CmpGt};

use super::lanes::vectorised;
pub use super::lanes::Octet;

pub const SIMD_WIDTH: usize = 8;

impl Octet {
    #[inline(always)]
    pub fn load(row: &[f32], chunk: usize) -> Self {
        let mut lanes = [0.0; SIMD_WIDTH];
        lanes.copy_from_slice(&row[chunk * SIMD_WIDTH..][..SIMD_WIDTH]);
        Self(lanes)
    }

    #[inline(always)]
    pub fn store(self, row: &mut [f32], chunk: usize) {
        row[chunk * SIMD_WIDTH..][..SIMD_WIDTH].copy_from_slice(&self.0);
    }

    #[inline(always)]
    pub fn larger(self, other: Self) -> Self {
        Self::from_fn(|at| if self.0[at] > other.0[at] { self.0[at] } else { other.0[at] })
    }

    /// A bit for each lane that is greater than the other's.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> u32 {
        f32x8::from(self.0).cmp_gt(f32x8::from(other.0)).move_mask() as u32
    }

    /// The largest of the lanes, in every lane.
    #[inline(always)]
    pub fn largest(self) -> Self {
        // The compiler would fold shuffles of plain arrays into scalar code.
        let quarter = |lanes: [usize; 4], of: &[f32]| f32x4::from(lanes.map(|at| of[at]));
        let four = quarter([0, 1, 2, 3], &self.0).fast_max(quarter([4, 5, 6, 7], &self.0));
        let two = four.fast_max(quarter([2, 3, 0, 1], &four.to_array()));
        two.fast_max(quarter([1, 0, 3, 2], &two.to_array())).to_array()[0].into()
    }
}

impl From<f32> for Octet {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self([value; SIMD_WIDTH])
    }
}

/// A loop that is compiled for each short length of row, which keeps a row in registers. `run` must
/// be `#[inline(always)]`.
pub trait Kernel: Sized {
    type Output;

    /// `chunks` is the number of vectors in a row.
    fn run(self, chunks: usize) -> Self::Output;

    fn dispatch(self, chunks: usize) -> Self::Output {
        vectorised(
            #[inline(always)]
            || match chunks {
                1 => self.run(1),
                2 => self.run(2),
                3 => self.run(3),
                4 => self.run(4),
                _ => self.run(chunks),
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Mixture([f32; SIMD_WIDTH], [f32; SIMD_WIDTH]);

    impl Kernel for Mixture {
        type Output = ([f32; SIMD_WIDTH], u32);

        #[inline(always)]
        fn run(self, _: usize) -> Self::Output {
            let (a, b) = (Octet(self.0), Octet(self.1));
            (((a * b - a).largest() + a.larger(b)).0, a.exceeds(b))
        }
    }

    #[test]
    fn vectors_give_the_scalar_formula() {
        let mut rng = crate::Rng::new(1);
        for _ in 0..1000 {
            let [a, b] = [(); 2]
                .map(|()| [(); SIMD_WIDTH].map(|()| rng.below(1 << 20) as f32 / 977.0 - 500.0));
            let largest = (0..SIMD_WIDTH).map(|i| a[i] * b[i] - a[i]).fold(f32::MIN, f32::max);
            let sums = std::array::from_fn(|i| largest + a[i].max(b[i]));
            let bits = (0..SIMD_WIDTH).map(|i| u32::from(a[i] > b[i]) << i).sum();
            assert_eq!(Mixture(a, b).dispatch(1), (sums, bits));
            assert_eq!(Mixture(a, b).run(1), (sums, bits));
        }
    }
}
