//! Scores moves that share one w: those of one row alone, or of one row against one partner.
//!
//! It takes the inverse and two points. Aiming costs O(p), and each gain then O(1).
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[2; 4], &[16], |mut at, _| {
//!     let (mut contrast, run) = (contrast::Contrast::<1>::new(&at.inverse), &at.state.window.runs[0]);
//!     contrast.aim(0, run.mean, run.alpha);
//!     let edge = at.state.coordinates.edge(2, at.state.pair(0)[2].reversed());
//!     let (gain, before) = (contrast.gain([edge, edge]), at.inverse.height());
//!     at.state.flip_column(2, &[0], &mut at.inverse);
//!     assert!(((at.inverse.height() - before).exp_m1() - gain).abs() < 1e-5);
//! });
//! ```

use super::gain::Forms;
use super::inverse::Inverse;
use crate::util::linear::dot;

/// A direction of change: one coordinate up and another down.
pub type Edge = [usize; 2];

pub struct Contrast<'a, const LAYERS: usize> {
    inverse: &'a Inverse,
    /// Mw by layer.
    images: [Vec<f32>; LAYERS],
    ww: [f64; LAYERS],
    alpha: f64,
    w: Vec<f32>,
}

impl<'a, const LAYERS: usize> Contrast<'a, LAYERS> {
    pub fn new(inverse: &'a Inverse) -> Self {
        let zeros = || vec![0.0; inverse.points.width];
        Self {
            inverse,
            images: std::array::from_fn(|_| zeros()),
            ww: [0.0; LAYERS],
            alpha: 0.0,
            w: zeros(),
        }
    }

    /// Sets w to one point less another.
    pub fn aim(&mut self, point: usize, other: usize, alpha: f64) {
        let subtract = |out: &mut [f32], a: &[f32], b: &[f32]| {
            out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (a, b))| *out = a - b);
        };
        subtract(&mut self.w, self.inverse.points.row(point), self.inverse.points.row(other));
        for (layer, source) in self.inverse.layers.iter().enumerate() {
            subtract(&mut self.images[layer], source.images.row(point), source.images.row(other));
            self.ww[layer] = dot(&self.w, &self.images[layer]).into();
        }
        self.alpha = alpha;
    }

    /// The gain when δ is the sum of the edges. O(EDGES²).
    #[inline(always)]
    pub fn gain<const EDGES: usize>(&self, edges: [Edge; EDGES]) -> f64 {
        let mut forms = [Forms::default(); LAYERS];
        for (layer, forms) in forms.iter_mut().enumerate() {
            let (matrix, image) = (&self.inverse.layers[layer].matrix, &self.images[layer]);
            let (mut dd, mut dw) = (0.0, 0.0);
            for (at, &[up, down]) in edges.iter().enumerate() {
                let (upper, lower) = (matrix.row(up), matrix.row(down));
                dw += f64::from(image[up] - image[down]);
                dd += upper[up] + lower[down] - 2.0 * upper[down];
                for &[plus, minus] in &edges[..at] {
                    dd += 2.0 * (upper[plus] - upper[minus] - lower[plus] + lower[minus]);
                }
            }
            *forms = Forms { dd, dw, ww: self.ww[layer] };
        }
        self.inverse.gain(forms, self.alpha)
    }
}
