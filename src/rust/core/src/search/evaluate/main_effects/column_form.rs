//! With the other columns fixed, the gain of adding any q to a two-level column k is a quadratic
//! form 2v'q + q'Aq.
//!
//! Let X̃ be the rows less their block means, H = X̃MX̃' and u = X̃Me_k. The determinant gains
//! 2u'q + q'[uu' + M_kk (Q - H)]q. The fall in the trace has the sign of a like form, which also
//! takes H₂ and u₂, the same with MWM for M. Both follow from [`super::gain`].
//!
//! It takes the inverse, and costs O(rows² p) once and O(rows²) for each column.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[2; 4], &[8, 8], |mut at, _| {
//!     let mut form = column_form::ColumnForm::new(&at.state, &at.inverse);
//!     form.aim(&at.state, &at.inverse, 0, &column_form::Column::of(&at.state, &at.inverse, 0));
//!     let before = at.inverse.height();
//!     at.state.flip_column(0, &[3], &mut at.inverse);
//!     assert!(((at.inverse.height() - before).exp_m1() as f32 - form.gains[3]).abs() < 1e-5);
//! });
//! ```

use nalgebra::DMatrix;

use super::inverse::Inverse;
use super::state::State;
use crate::util::arithmetic::ceil_div;
use crate::util::padded_matrix::{padded, PaddedMatrix};
use crate::util::simd::{Kernel, Octet, SIMD_WIDTH};

#[derive(Default)]
pub struct ColumnForm {
    /// H, and for the trace H₂.
    hats: Vec<PaddedMatrix<f32>>,
    /// 8A: flipping rows i and j gains their own gains plus x_i x_j times this.
    pub coupling: PaddedMatrix<f32>,
    pub signs: Vec<f32>,
    /// What flipping each row alone would gain.
    pub gains: Vec<f32>,
}

/// u and M_kk, and their twins for MWM, which for D are the same again.
pub struct Column {
    images: [Vec<f32>; 2],
    variances: [f32; 2],
}

/// Room for a whole vector starting at any row.
fn width(state: &State) -> usize {
    padded(state.window.rows.len()) + SIMD_WIDTH
}

impl Column {
    pub fn of(state: &State, inverse: &Inverse, attribute: usize) -> Self {
        let layers = [&inverse.layers[0], &inverse.layers[inverse.layers.len() - 1]];
        let centred = |images: &PaddedMatrix<f32>| {
            let mut column = vec![0.0; width(state)];
            for run in &state.window.runs {
                let mean = images.at(run.mean, attribute);
                run.points
                    .clone()
                    .for_each(|point| column[point] = images.at(point, attribute) - mean);
            }
            column
        };
        Self {
            images: layers.map(|layer| centred(&layer.images)),
            variances: layers.map(|layer| layer.matrix.at(attribute, attribute) as f32),
        }
    }
}

impl ColumnForm {
    /// O(rows² p).
    pub fn new(state: &State, inverse: &Inverse) -> Self {
        let (rows, width) = (state.window.rows.len(), width(state));
        let centred = |matrix: &PaddedMatrix<f32>, length: usize| {
            let entry = |at: usize, point: usize| {
                matrix.at(point, at) - matrix.at(state.window.mean(point), at)
            };
            DMatrix::from_fn(state.coordinates.size, length, |at, point| {
                if point < rows {
                    entry(at, point)
                } else {
                    0.0
                }
            })
        };
        let points = centred(&inverse.points, width).transpose();
        let hats = inverse
            .layers
            .iter()
            .map(|layer| PaddedMatrix::from_columns(&points * centred(&layer.images, rows)));
        Self {
            hats: hats.collect(),
            coupling: PaddedMatrix::zeros(rows, width),
            signs: vec![0.0; width],
            gains: vec![0.0; width],
        }
    }

    /// Sets the form to that of one column. O(rows²).
    pub fn aim(&mut self, state: &State, inverse: &Inverse, attribute: usize, column: &Column) {
        let (Column { images: [u, v], variances: [first, last] }, window) = (column, &state.window);
        let scale = if inverse.by_trace() { inverse.trace_scale() as f32 } else { 1.0 };
        let weight = 8.0 * scale;
        let target = &mut self.coupling;
        match &self.hats[..] {
            [hat, squared] => Mix::new(
                target,
                [(-weight * last, hat), (-weight * first, squared)],
                [(weight, u, v), (weight, v, u)],
            )
            .run_all(),
            hats => Mix::new(target, [(-weight * last, &hats[0])], [(weight, u, u)]).run_all(),
        }
        for run in &window.runs {
            let (block, share) = (window.block_points(run.points.start), 1.0 - run.alpha as f32);
            for point in run.points.clone() {
                let row = self.coupling.row_mut(point);
                row[block.clone()].iter_mut().for_each(|entry| *entry -= weight * last * share);
                row[point] += weight * last;
                self.signs[point] = inverse.points.at(point, attribute);
                self.gains[point] = 0.5 * (row[point] - weight * self.signs[point] * v[point]);
            }
        }
    }

    /// Follows a change of one column. H less uu'/M_kk does not depend on that column, and nor does
    /// H₂ less (ug' + gu')/M_kk, where g = u₂ - u (MWM)_kk / 2M_kk. O(rows²).
    pub fn replace(&mut self, old: &Column, new: &Column) {
        let ([u, _], [fresh, _]) = (&old.images, &new.images);
        let (out, back) = (-old.variances[0].recip(), new.variances[0].recip());
        self.update(0, [(out, u, u), (back, fresh, fresh)]);
        if self.hats.len() == 2 {
            let [g, fresh_g] =
                [old, new].map(|Column { images: [u, v], variances: [first, last] }| {
                    u.iter().zip(v).map(|(u, v)| v - u * last / (2.0 * first)).collect::<Vec<f32>>()
                });
            self.update(
                1,
                [(out, u, &g), (out, &g, u), (back, fresh, &fresh_g), (back, &fresh_g, fresh)],
            );
        }
    }

    /// The coupling is about to be rebuilt, so its room takes the sum.
    fn update<const TERMS: usize>(&mut self, hat: usize, products: [Product; TERMS]) {
        Mix::new(&mut self.coupling, [(1.0, &self.hats[hat])], products).run_all();
        std::mem::swap(&mut self.coupling, &mut self.hats[hat]);
    }
}

/// A weight, a column vector and a row vector.
type Product<'a> = (f32, &'a Vec<f32>, &'a Vec<f32>);

/// Writes a weighted sum of square matrices and outer products.
struct Mix<'a, const MATRICES: usize, const TERMS: usize> {
    target: &'a mut PaddedMatrix<f32>,
    matrices: [(f32, &'a PaddedMatrix<f32>); MATRICES],
    products: [Product<'a>; TERMS],
}

impl<'a, const MATRICES: usize, const TERMS: usize> Mix<'a, MATRICES, TERMS> {
    fn new(
        target: &'a mut PaddedMatrix<f32>,
        matrices: [(f32, &'a PaddedMatrix<f32>); MATRICES],
        products: [Product<'a>; TERMS],
    ) -> Self {
        Self { target, matrices, products }
    }

    fn run_all(self) {
        let chunks = ceil_div(self.target.height(), SIMD_WIDTH);
        self.dispatch(chunks);
    }
}

impl<const MATRICES: usize, const TERMS: usize> Kernel for Mix<'_, MATRICES, TERMS> {
    type Output = ();

    #[inline(always)]
    fn run(self, chunks: usize) {
        let width = chunks * SIMD_WIDTH;
        let (mut weights, mut sources) = ([Octet::from(0.0); TERMS], [&[][..]; TERMS]);
        for (term, (_, _, right)) in self.products.into_iter().enumerate() {
            sources[term] = &right[..width];
        }
        for row in 0..self.target.height() {
            let mut rows = [(Octet::from(0.0), &[][..]); MATRICES];
            for (slot, (weight, matrix)) in rows.iter_mut().zip(self.matrices) {
                *slot = (Octet::from(weight), &matrix.row(row)[..width]);
            }
            for (slot, (weight, left, _)) in weights.iter_mut().zip(self.products) {
                *slot = Octet::from(weight * left[row]);
            }
            let target = &mut self.target.row_mut(row)[..width];
            for chunk in 0..chunks {
                let mut sum = Octet::from(0.0);
                for (weight, source) in rows {
                    sum += weight * Octet::load(source, chunk);
                }
                for term in 0..TERMS {
                    sum += weights[term] * Octet::load(sources[term], chunk);
                }
                sum.store(target, chunk);
            }
        }
    }
}
