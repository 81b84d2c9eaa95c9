//! The objective, kept up to date by rank-two updates. M and MWM are in double precision, as the
//! value rests on them. Their products with the points only rank moves, so single precision will do.
//!
//! It takes a move as the [`Change`] that [`super::gain`] describes, in O((p + points)·p).
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[2; 4], &[8, 8], |mut at, _| {
//!     at.state.flip_column(1, &[0, 9], &mut at.inverse);
//!     let d = d_value(at.state.tracked.design());
//!     assert!((at.inverse.height() - 4.0 * d.ln()).abs() < 1e-9);
//! });
//! ```

use nalgebra::DMatrix;

use super::coordinates::Coordinates;
use super::gain::{Forms, LEAST_RATIO};
use crate::util::arithmetic::ceil_div;
use crate::util::linear::dot;
use crate::util::padded_matrix::{add_weighted, PaddedMatrix};
use crate::util::simd::{Kernel, Octet, SIMD_WIDTH};

/// M or MWM, and its product with each point.
pub struct Layer {
    pub matrix: PaddedMatrix<f64>,
    pub images: PaddedMatrix<f32>,
}

/// A move as the algebra sees it; see [`super::gain`].
pub struct Change<'a> {
    pub delta: &'a [f64],
    pub w: &'a [f64],
    pub alpha: f64,
    /// The points that move, each with its multiple of δ.
    pub moved: &'a [(usize, f64)],
}

#[derive(Default)]
pub struct Inverse {
    size: usize,
    /// The rows of X that may move, and the means of their blocks.
    pub points: PaddedMatrix<f32>,
    points_by_coordinate: PaddedMatrix<f32>,
    /// M; and for A and E, MWM.
    pub layers: Vec<Layer>,
    /// The determinant's logarithm, or the trace.
    score: f64,
    /// An update adds left × right' to a layer. The left vectors are Mδ, Mw, MWMδ and MWMw.
    left: [Vec<f64>; 4],
    right: [Vec<f64>; 4],
    narrow_right: [Vec<f32>; 4],
    /// Each point times each left vector.
    weights: [Vec<f32>; 4],
}

impl Inverse {
    /// `None` if `shifted`, which is C - σW, is not safely positive definite. O(p³ + points·p²).
    pub fn new(
        shifted: DMatrix<f64>,
        coordinates: &Coordinates,
        points: &PaddedMatrix<f64>,
        by_trace: bool,
    ) -> Option<Self> {
        let factor = shifted.cholesky()?;
        let pivots = factor.l_dirty().diagonal();
        if pivots.min() < 1e-4 * pivots.max() {
            return None;
        }
        let mut matrices = vec![factor.inverse()];
        let score = if by_trace {
            matrices.push(&matrices[0] * &coordinates.metric * &matrices[0]);
            matrices[0].dot(&coordinates.metric)
        } else {
            2.0 * pivots.iter().map(|pivot| pivot.ln()).sum::<f64>() - coordinates.log_det_metric
        };
        let layer =
            |matrix: PaddedMatrix<f64>| Layer { images: points.times(&matrix).narrowed(), matrix };
        let layers = matrices.iter().map(PaddedMatrix::bordered).map(layer).collect();
        let points = points.narrowed();
        let points_by_coordinate = points.transposed();
        Some(Self {
            size: coordinates.size,
            layers,
            score,
            left: std::array::from_fn(|_| vec![0.0; coordinates.width]),
            right: std::array::from_fn(|_| vec![0.0; coordinates.width]),
            narrow_right: std::array::from_fn(|_| vec![0.0; coordinates.width]),
            weights: std::array::from_fn(|_| vec![0.0; points_by_coordinate.width]),
            points,
            points_by_coordinate,
        })
    }

    pub fn by_trace(&self) -> bool {
        self.layers.len() == 2
    }

    /// p times the logarithm of the D or A value of C - σW. Gains are on this scale.
    pub fn height(&self) -> f64 {
        let size = self.size as f64;
        if self.by_trace() {
            size * (size / self.score).ln()
        } else {
            self.score
        }
    }

    /// What turns a fall in the trace into a gain in height.
    pub fn trace_scale(&self) -> f64 {
        self.size as f64 / self.score
    }

    /// The gain of a move with these forms, one set a layer.
    #[inline(always)]
    pub fn gain<const LAYERS: usize>(&self, forms: [Forms; LAYERS], alpha: f64) -> f64 {
        let gain = forms[0].determinant_gain(alpha);
        if gain + 1.0 < LEAST_RATIO {
            f64::NEG_INFINITY
        } else if LAYERS == 1 {
            gain
        } else {
            self.size as f64 * forms[0].trace_gain(forms[LAYERS - 1], alpha)
                / (self.score * (gain + 1.0))
        }
    }

    /// Applies a move here and to `information`, which is C. O((p + points)·p).
    /// Returns `false`, and changes nothing, if the result would be too near singular.
    pub fn apply(&mut self, change: &Change, information: &mut PaddedMatrix<f64>) -> bool {
        let chunks = ceil_div(self.size, SIMD_WIDTH);
        Update { inverse: self, change, information }.dispatch(chunks)
    }

    /// Fills one layer's left vectors.
    #[inline(always)]
    fn prepare(&mut self, layer: usize, change: &Change, width: usize) -> Forms {
        let (Layer { matrix, .. }, (first, second)) =
            (&mut self.layers[layer], self.left.split_at_mut(2 * layer + 1));
        let (y, z) = (&mut first[2 * layer][..width], &mut second[0][..width]);
        y.fill(0.0);
        z.fill(0.0);
        for row in 0..self.size {
            add_weighted(y, [change.delta[row]], [matrix.row(row)]);
            add_weighted(z, [change.w[row]], [matrix.row(row)]);
        }
        Forms { dd: dot(y, change.delta), dw: dot(z, change.delta), ww: dot(z, change.w) }
    }

    #[inline(always)]
    fn move_points(&mut self, change: &Change) {
        for (layer, y) in self.layers.iter_mut().zip(self.left.iter().step_by(2)) {
            for &(point, weight) in change.moved {
                layer
                    .images
                    .row_mut(point)
                    .iter_mut()
                    .zip(y)
                    .for_each(|(entry, y)| *entry += (weight * y) as f32);
            }
        }
        for (coordinate, &step) in change.delta.iter().enumerate().filter(|(_, &step)| step != 0.0)
        {
            for &(point, weight) in change.moved {
                self.points.row_mut(point)[coordinate] += (weight * step) as f32;
                self.points_by_coordinate.row_mut(coordinate)[point] =
                    self.points.at(point, coordinate);
            }
        }
    }

    /// Multiplies every point by the first `TERMS` left vectors.
    #[inline(always)]
    fn weigh<const TERMS: usize>(&mut self) {
        // The right vectors are not needed yet, so their room is borrowed.
        narrow(&mut self.narrow_right[..TERMS], &self.left);
        for chunk in 0..self.points_by_coordinate.width / SIMD_WIDTH {
            let mut sums = [Octet::from(0.0); TERMS];
            for coordinate in 0..self.size {
                let entries = Octet::load(self.points_by_coordinate.row(coordinate), chunk);
                for (sum, left) in sums.iter_mut().zip(&self.narrow_right) {
                    *sum += Octet::from(left[coordinate]) * entries;
                }
            }
            for (sum, weights) in sums.into_iter().zip(&mut self.weights) {
                sum.store(weights, chunk);
            }
        }
    }

    /// Adds each of the first left vectors times the listed right one to a layer.
    #[inline(always)]
    fn add_products<const TERMS: usize>(
        &mut self,
        layer: usize,
        rights: [usize; TERMS],
        chunks: usize,
    ) {
        let (Layer { matrix, images }, width) = (&mut self.layers[layer], chunks * SIMD_WIDTH);
        let wide: [&[f64]; TERMS] = std::array::from_fn(|term| &self.right[rights[term]][..width]);
        for row in 0..self.size {
            add_weighted(
                &mut matrix.row_mut(row)[..width],
                std::array::from_fn(|term| self.left[term][row]),
                wide,
            );
        }
        let points = images.height();
        let narrow: [&[f32]; TERMS] =
            std::array::from_fn(|term| &self.narrow_right[rights[term]][..width]);
        let weights: [&[f32]; TERMS] = std::array::from_fn(|term| &self.weights[term][..points]);
        for (point, image) in images.rows_mut().enumerate() {
            let image = &mut image[..width];
            for chunk in 0..chunks {
                let mut sum = Octet::load(image, chunk);
                for term in 0..TERMS {
                    sum += Octet::from(weights[term][point]) * Octet::load(narrow[term], chunk);
                }
                sum.store(image, chunk);
            }
        }
    }
}

#[inline(always)]
fn narrow(narrowed: &mut [Vec<f32>], vectors: &[Vec<f64>]) {
    for (narrowed, vector) in narrowed.iter_mut().zip(vectors) {
        narrowed.iter_mut().zip(vector).for_each(|(out, &entry)| *out = entry as f32);
    }
}

struct Update<'a> {
    inverse: &'a mut Inverse,
    change: &'a Change<'a>,
    information: &'a mut PaddedMatrix<f64>,
}

impl Kernel for Update<'_> {
    type Output = bool;

    #[inline(always)]
    fn run(self, chunks: usize) -> bool {
        let (inverse, width) = (self.inverse, chunks * SIMD_WIDTH);
        let &Change { delta, w, alpha, .. } = self.change;
        let first = inverse.prepare(0, self.change, width);
        let gain = first.determinant_gain(alpha);
        if gain + 1.0 < LEAST_RATIO / 2.0 {
            return false;
        }
        for row in (0..inverse.size).filter(|&row| delta[row] != 0.0 || w[row] != 0.0) {
            let weights = [w[row] + alpha * delta[row], delta[row]];
            add_weighted(&mut self.information.row_mut(row)[..width], weights, [delta, w]);
        }

        // Woodbury's identity: M gains yf' + zg', where y = Mδ and z = Mw.
        let [ff, fg, gg] =
            [first.ww - alpha, -1.0 - first.dw, first.dd].map(|entry| entry / (1.0 + gain));
        inverse.right.iter_mut().for_each(|vector| vector[..width].fill(0.0));
        let ([y, z, ..], [f, g, ..]) = (&inverse.left, &mut inverse.right);
        add_weighted(&mut f[..width], [ff, fg], [y, z]);
        add_weighted(&mut g[..width], [fg, gg], [y, z]);
        if inverse.by_trace() {
            // Multiplied out, MWM gains yf2' + zg2' + y2f' + z2g', where y2 = MWMδ and z2 = MWMw.
            let second = inverse.prepare(1, self.change, width);
            let mixed = |a: f64, b: f64| {
                [a, b, a * second.dd + b * second.dw, a * second.dw + b * second.ww]
            };
            let ([.., y2, z2], [f, g, f2, g2]) = (&inverse.left, &mut inverse.right);
            add_weighted(&mut f2[..width], mixed(ff, fg), [y2, z2, f, g]);
            add_weighted(&mut g2[..width], mixed(fg, gg), [y2, z2, f, g]);
            inverse.move_points(self.change);
            inverse.weigh::<4>();
            narrow(&mut inverse.narrow_right, &inverse.right);
            inverse.add_products::<4>(1, [2, 3, 0, 1], chunks);
            inverse.score -= first.trace_gain(second, alpha) / (1.0 + gain);
        } else {
            inverse.move_points(self.change);
            inverse.weigh::<2>();
            narrow(&mut inverse.narrow_right[..2], &inverse.right);
            inverse.score += gain.ln_1p();
        }
        inverse.add_products::<2>(0, [0, 1], chunks);
        true
    }
}
