//! A design in the middle of a search, with the sums that make up its information matrix.

use super::coordinates::Coordinates;
use super::inverse::{Change, Inverse};
use super::window::Window;
use crate::model::information::information;
use crate::repeats::Fingerprint;
use crate::search::moves::{Action, Move};
use crate::search::tracked::Tracked;
use crate::util::linear::{eigenvalues, first_weak_pivot};
use crate::util::padded_matrix::{add_weighted, PaddedMatrix};
use crate::{Cell, Class, Coding, Design, MainEffects};

pub struct State<'a> {
    pub coordinates: &'a Coordinates,
    pub tracked: Tracked,
    pub window: Window,
    information: PaddedMatrix<f64>,
    block_sums: PaddedMatrix<f64>,
    delta: Vec<f64>,
    w: Vec<f64>,
}

impl<'a> State<'a> {
    pub fn new(class: &MainEffects, design: Design, coordinates: &'a Coordinates) -> Self {
        let mut block_sums = PaddedMatrix::zeros(design.class().blocks(), coordinates.width);
        for (pair, block) in design.rows().zip(design.class().row_blocks()) {
            coordinates.add_pair(pair, 1.0, block_sums.row_mut(block));
        }
        Self {
            coordinates,
            window: Window::default(),
            information: PaddedMatrix::bordered(&information(class, &design, Coding::Indicator)),
            block_sums,
            delta: vec![0.0; coordinates.width],
            w: vec![0.0; coordinates.width],
            tracked: Tracked::new(design),
        }
    }

    #[inline(always)]
    pub fn class(&self) -> &Class {
        self.tracked.design().class()
    }

    #[inline(always)]
    pub fn pair(&self, point: usize) -> &[Cell] {
        self.tracked.design().row(self.window.rows[point])
    }

    /// How often a point's block shows each level of an attribute.
    #[inline(always)]
    pub fn level_counts(&self, point: usize, attribute: usize) -> &[i32] {
        self.tracked.level_counts(self.window.rows[point], attribute)
    }

    /// The objective computed afresh, free of the rounding that updates pile up.
    pub fn invert(&self, shift: f64, by_trace: bool) -> Option<Inverse> {
        let Window { rows, blocks, .. } = &self.window;
        let mut points = PaddedMatrix::zeros(rows.len() + blocks.len(), self.coordinates.width);
        for point in 0..rows.len() {
            self.coordinates.add_pair(self.pair(point), 1.0, points.row_mut(point));
        }
        for (at, &block) in blocks.iter().enumerate() {
            let share = 1.0 / self.class().block_sizes()[block] as f64;
            add_weighted(points.row_mut(rows.len() + at), [share], [self.block_sums.row(block)]);
        }
        let size = self.coordinates.size;
        let shifted = self.information.as_columns().view((0, 0), (size, size))
            - &self.coordinates.metric * shift;
        Inverse::new(shifted, self.coordinates, &points, by_trace)
    }

    pub fn smallest_eigenvalue(&self) -> f64 {
        let (size, to_simplex) = (self.coordinates.size, &self.coordinates.to_simplex);
        let simplex =
            to_simplex * self.information.as_columns().view((0, 0), (size, size)) * to_simplex;
        eigenvalues(simplex).fold(f64::INFINITY, f64::min)
    }

    /// Whether every eigenvalue is above `level`; far cheaper than finding the smallest.
    pub fn eigenvalues_exceed(&self, level: f64, scratch: &mut Vec<f64>) -> bool {
        let entry = |i: usize, j: usize| {
            self.information.at(i, j) - level * self.coordinates.metric[(j, i)]
        };
        first_weak_pivot(self.coordinates.size, 0.0, scratch, entry).is_none()
    }

    /// Writes the rows that a move would leave.
    pub fn preview(&self, step: &Move, rows: &mut [Vec<Cell>; 2]) {
        for (row, point) in rows.iter_mut().zip(step.points()) {
            row.copy_from_slice(self.pair(point));
        }
        step.rewrite(rows);
    }

    /// The repeats after a move, given its preview.
    pub fn repeats_after(&self, step: &Move, rows: &[Vec<Cell>; 2]) -> usize {
        let old = |point: usize| self.tracked.showing(self.window.rows[point]);
        let new = |point: usize, pair: &[Cell]| match step.action {
            Action::Rewrite(edits) => {
                let cells = edits.map(|edit| (edit.attribute, pair[edit.attribute]));
                self.tracked.showing_after(self.window.rows[point], &cells)
            }
            _ => (old(point).0, Fingerprint::of(pair)),
        };
        let (repeats, own) = (self.tracked.repeats(), new(step.point, &rows[0]));
        match step.partner {
            None => repeats.count_after([old(step.point)], [own]),
            Some(partner) => {
                repeats.count_after([old(step.point), old(partner)], [own, new(partner, &rows[1])])
            }
        }
    }

    /// Makes a move, given its preview. Returns `false`, and changes nothing, if the result would
    /// be too near singular.
    pub fn apply(&mut self, step: &Move, rows: &[Vec<Cell>; 2], inverse: &mut Inverse) -> bool {
        let pair = |point: usize| self.tracked.design().row(self.window.rows[point]);
        self.delta.fill(0.0);
        self.coordinates.add_pair(&rows[0], 1.0, &mut self.delta);
        self.coordinates.add_pair(pair(step.point), -1.0, &mut self.delta);
        self.w.fill(0.0);
        let sides = || step.points().zip([1.0, -1.0]).enumerate();
        let within_block = step
            .partner
            .is_some_and(|partner| self.window.mean(partner) == self.window.mean(step.point));
        let (mut moved, mut alpha) = ([(0, 0.0); 4], 0.0);
        for (side, (point, sign)) in sides() {
            let block = self.window.block(point);
            // Within one block the mean stays where it is.
            let share =
                if within_block { 0.0 } else { 1.0 / self.class().block_sizes()[block] as f64 };
            self.coordinates.add_pair(pair(point), sign, &mut self.w);
            add_weighted(&mut self.w, [-sign * share], [self.block_sums.row(block)]);
            (moved[2 * side], moved[2 * side + 1]) =
                ((point, sign), (self.window.mean(point), sign * share));
            alpha += 1.0 - share;
        }
        let moved = &moved[..2 * step.points().count()];
        let change = Change { delta: &self.delta, w: &self.w, alpha, moved };
        if !inverse.apply(&change, &mut self.information) {
            return false;
        }
        for (side, (point, sign)) in sides() {
            self.tracked.set_pair(self.window.rows[point], &rows[side]);
            add_weighted(self.block_sums.row_mut(self.window.block(point)), [sign], [&self.delta]);
        }
        true
    }

    /// The points that would repeat each other if a two-level attribute's signs had the given product.
    pub fn twins(&self, attribute: usize) -> Vec<(usize, usize, f32)> {
        let without = |point: usize| {
            let (_, print) = self.tracked.showing(self.window.rows[point]);
            print.toggled(attribute, self.pair(point)[attribute])
        };
        let rest: Vec<Fingerprint> = (0..self.window.rows.len()).map(without).collect();
        let mut twins = Vec::new();
        for run in &self.window.runs {
            for i in run.points.clone() {
                let alike = (i + 1..run.points.end)
                    .filter(|&j| rest[j] == rest[i] || rest[j] == rest[i].turned());
                twins.extend(alike.map(|j| (i, j, if rest[i] == rest[j] { 1.0 } else { -1.0 })));
            }
        }
        twins
    }

    /// Reverses a two-level attribute in each of the points, as one move. Returns `false`, and
    /// changes nothing, if the result would be too near singular.
    pub fn flip_column(
        &mut self,
        attribute: usize,
        points: &[usize],
        inverse: &mut Inverse,
    ) -> bool {
        self.delta.fill(0.0);
        self.delta[attribute] = 1.0;
        self.w.fill(0.0);
        let (mut moved, mut means, mut alpha) = (Vec::new(), Vec::<(usize, f64)>::new(), 0.0);
        for &point in points {
            let step = -2.0 * f64::from(inverse.points.at(point, attribute));
            self.coordinates.add_pair(
                self.tracked.design().row(self.window.rows[point]),
                step,
                &mut self.w,
            );
            moved.push((point, step));
            match means.last_mut() {
                Some((last, total)) if self.window.mean(*last) == self.window.mean(point) => {
                    *total += step
                }
                _ => means.push((point, step)),
            }
            alpha += 4.0;
        }
        for &(point, total) in &means {
            let block = self.window.block(point);
            let shift = total / self.class().block_sizes()[block] as f64;
            add_weighted(&mut self.w, [-shift], [self.block_sums.row(block)]);
            moved.push((self.window.mean(point), shift));
            alpha -= total * shift;
        }
        let change = Change { delta: &self.delta, w: &self.w, alpha, moved: &moved };
        if !inverse.apply(&change, &mut self.information) {
            return false;
        }
        for (point, total) in means {
            self.block_sums.row_mut(self.window.block(point))[attribute] += total;
        }
        for &point in points {
            let flipped = self.pair(point)[attribute].reversed();
            self.tracked.set_cells(self.window.rows[point], [(attribute, flipped)]);
        }
        true
    }
}
