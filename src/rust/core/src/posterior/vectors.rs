//! Kernels over vectors of sixteen single-precision numbers.

use std::f32::consts::PI;

use crate::util::lanes::{keep_lanes, Lanes, Singles, WIDTH};
use crate::Rng;

pub fn packed(numbers: &[f64]) -> Vec<Singles> {
    numbers.chunks(WIDTH).map(|lanes| Singles::from_lanes(|at| lanes[at])).collect()
}

pub fn unpacked(packs: &[Singles]) -> impl Iterator<Item = f64> + '_ {
    packs.iter().flat_map(|pack| pack.0).map(f64::from)
}

/// Box and Muller's method on a half circle, where a short series gives the sine.
#[inline(always)]
pub fn normals(rng: &mut Rng) -> Singles {
    let bits = [(); WIDTH].map(|()| rng.bits());
    let share = |shift: u32| {
        Singles::from_fn(|at| (((bits[at] >> shift) as u32 >> 9) as f32 + 0.5) / (1 << 23) as f32)
    };
    let (squares, angles) = (share(0).ln() * -2.0, share(32));
    Singles::from_fn(|at| {
        let angle = PI * (angles.0[at] - 0.5);
        let term = |rest: f32, divisor: f32| 1.0 - angle * angle * divisor.recip() * rest;
        squares.0[at].sqrt() * angle * [110.0, 72.0, 42.0, 20.0, 6.0].into_iter().fold(1.0, term)
    })
}

/// Four rows at a time share the loads of the vector, and keep the adders busy.
#[inline(always)]
pub fn multiply(rows: &[Singles], vector: &[Singles], out: &mut [Singles]) {
    let size = vector.len();
    for (four, out) in rows.chunks_exact(4 * size).zip(out.chunks_exact_mut(4)) {
        let (four, mut sums) = (quartered(four, size), [Singles::default(); 4]);
        for (k, &entry) in vector.iter().enumerate() {
            for at in 0..4 {
                sums[at] += four[at][k] * entry;
            }
        }
        out.copy_from_slice(&sums);
    }
}

#[inline(always)]
pub fn multiply_transposed(rows: &[Singles], vector: &[Singles], out: &mut [Singles]) {
    let size = out.len();
    out.fill(Singles::default());
    for (four, by) in rows.chunks_exact(4 * size).zip(vector.chunks_exact(4)) {
        let (four, by) = (quartered(four, size), [by[0], by[1], by[2], by[3]]);
        for (k, sum) in out.iter_mut().enumerate() {
            keep_lanes();
            *sum += (four[0][k] * by[0] + four[1][k] * by[1])
                + (four[2][k] * by[2] + four[3][k] * by[3]);
        }
    }
}

#[inline(always)]
fn quartered(rows: &[Singles], size: usize) -> [&[Singles]; 4] {
    [&rows[..size], &rows[size..][..size], &rows[2 * size..][..size], &rows[3 * size..][..size]]
}
