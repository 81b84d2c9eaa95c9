//! A design in the middle of a search, with the running totals that moves need.

use super::coordinates::Coordinates;
use super::inverse::{Change, Inverse};
use super::window::Window;
use crate::model::information::{eigenvalues, first_weak_pivot, information};
use crate::problem::diagnostics::repeats;
use crate::problem::repeats::{change_in_repeats, joined, pair_key, profile_keys, toggled};
use crate::search::moves::{Action, Move};
use crate::util::padded_matrix::{add_weighted, PaddedMatrix};
use crate::{Cell, Coding, Design};

pub struct State<'a> {
    pub coordinates: &'a Coordinates,
    pub design: Design,
    pub window: Window,
    pub repeats: usize,
    /// The sum of the squared level counts.
    pub imbalance: i64,
    information: PaddedMatrix<f64>,
    block_sums: PaddedMatrix<f64>,
    /// How often each block shows each level.
    level_counts: Vec<i32>,
    /// The keys of each pair's two profiles, and of the pair.
    profile_keys: Vec<[u64; 2]>,
    keys: Vec<u64>,
    delta: Vec<f64>,
    w: Vec<f64>,
}

impl<'a> State<'a> {
    pub fn new(design: Design, coordinates: &'a Coordinates) -> Self {
        let class = design.class().clone();
        let mut state = Self {
            coordinates,
            window: Window::default(),
            repeats: repeats(&design),
            imbalance: 0,
            information: PaddedMatrix::bordered(&information(&design, Coding::Indicator)),
            block_sums: PaddedMatrix::zeros(class.blocks(), coordinates.width),
            level_counts: vec![0; class.blocks() * coordinates.of_level.len()],
            profile_keys: design.rows().map(profile_keys).collect(),
            keys: design.rows().map(pair_key).collect(),
            delta: vec![0.0; coordinates.width],
            w: vec![0.0; coordinates.width],
            design,
        };
        for block in 0..class.blocks() {
            for row in class.rows(block) {
                coordinates.add_pair(state.design.row(row), 1.0, state.block_sums.row_mut(block));
                (0..class.attributes())
                    .for_each(|k| state.count(block, k, state.design.row(row)[k], 1));
            }
        }
        state
    }

    #[inline(always)]
    pub fn pair(&self, point: usize) -> &[Cell] {
        self.design.row(self.window.rows[point])
    }

    /// How often a point's block shows each level of an attribute.
    #[inline(always)]
    pub fn level_counts(&self, point: usize, attribute: usize) -> &[i32] {
        let start = self.window.block(point) * self.coordinates.of_level.len()
            + self.coordinates.first_level[attribute];
        &self.level_counts[start..][..self.design.class().levels()[attribute]]
    }

    fn count(&mut self, block: usize, attribute: usize, cell: Cell, step: i32) {
        let start =
            block * self.coordinates.of_level.len() + self.coordinates.first_level[attribute];
        for level in cell.levels() {
            self.imbalance += i64::from(2 * self.level_counts[start + level] * step + 1);
            self.level_counts[start + level] += step;
        }
    }

    /// The objective computed afresh, free of the rounding that updates pile up.
    pub fn invert(&self, shift: f64, by_trace: bool) -> Option<Inverse> {
        let Window { rows, blocks, .. } = &self.window;
        let mut points = PaddedMatrix::zeros(rows.len() + blocks.len(), self.coordinates.width);
        for point in 0..rows.len() {
            self.coordinates.add_pair(self.pair(point), 1.0, points.row_mut(point));
        }
        for (at, &block) in blocks.iter().enumerate() {
            let share = 1.0 / self.design.class().block_sizes()[block] as f64;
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

    fn keys_after(&self, step: &Move, point: usize, pair: &[Cell]) -> [u64; 2] {
        let Action::Rewrite([first, second]) = step.action else { return profile_keys(pair) };
        let attributes = [first.attribute, second.attribute];
        let edited = &attributes[..if first.attribute == second.attribute { 1 } else { 2 }];
        let keys = self.profile_keys[self.window.rows[point]];
        edited
            .iter()
            .fold(keys, |keys, &k| toggled(toggled(keys, k, self.pair(point)[k]), k, pair[k]))
    }

    /// The repeats after a move, given its preview.
    pub fn repeats_after(&self, step: &Move, rows: &[Vec<Cell>; 2]) -> usize {
        let (mut blocks, mut old, mut new) = ([0; 2], [0; 2], [0; 2]);
        for (side, point) in step.points().enumerate() {
            (blocks[side], old[side]) =
                (self.window.block(point), self.keys[self.window.rows[point]]);
            new[side] = joined(self.keys_after(step, point, &rows[side]));
        }
        let change = |sides: std::ops::Range<usize>| {
            let keys = &self.keys[self.design.class().rows(blocks[sides.start])];
            change_in_repeats(keys, &old[sides.clone()], &new[sides])
        };
        self.repeats.saturating_add_signed(match step.partner {
            None => change(0..1),
            Some(_) if blocks[0] == blocks[1] => change(0..2),
            Some(_) => change(0..1) + change(1..2),
        })
    }

    /// Makes a move, given its preview.
    pub fn apply(&mut self, step: &Move, rows: &[Vec<Cell>; 2], inverse: &mut Inverse) {
        self.repeats = self.repeats_after(step, rows);
        self.delta.fill(0.0);
        self.w.fill(0.0);
        let sides = || step.points().zip([1.0, -1.0]).enumerate();
        let within_block = step
            .partner
            .is_some_and(|partner| self.window.mean(partner) == self.window.mean(step.point));
        let (mut moved, mut alpha) = ([(0, 0.0); 4], 0.0);
        for (side, (point, sign)) in sides() {
            let block = self.window.block(point);
            // Within one block the mean stays where it is.
            let share = if within_block {
                0.0
            } else {
                1.0 / self.design.class().block_sizes()[block] as f64
            };
            self.coordinates.add_pair(self.design.row(self.window.rows[point]), sign, &mut self.w);
            add_weighted(&mut self.w, [-sign * share], [self.block_sums.row(block)]);
            (moved[2 * side], moved[2 * side + 1]) =
                ((point, sign), (self.window.mean(point), sign * share));
            alpha += 1.0 - share;
        }
        for (side, (point, sign)) in sides() {
            let (row, keys) = (self.window.rows[point], self.keys_after(step, point, &rows[side]));
            (self.profile_keys[row], self.keys[row]) = (keys, joined(keys));
            self.write_row(point, &rows[side], side == 0);
            add_weighted(self.block_sums.row_mut(self.window.block(point)), [sign], [&self.delta]);
        }
        let moved = &moved[..2 * step.points().count()];
        inverse
            .apply(&Change { delta: &self.delta, w: &self.w, alpha, moved }, &mut self.information);
    }

    /// The points that would repeat each other if a two-level attribute's signs had the given product.
    pub fn twins(&self, attribute: usize) -> Vec<(usize, usize, f32)> {
        let without = |point: usize| {
            toggled(
                self.profile_keys[self.window.rows[point]],
                attribute,
                self.pair(point)[attribute],
            )
        };
        let keys: Vec<[u64; 2]> = (0..self.window.rows.len()).map(without).collect();
        let mut twins = Vec::new();
        for run in &self.window.runs {
            for i in run.points.clone() {
                let alike = (i + 1..run.points.end).filter(|&j| keys[j].contains(&keys[i][0]));
                twins.extend(alike.map(|j| (i, j, if keys[i] == keys[j] { 1.0 } else { -1.0 })));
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
            self.coordinates.add_pair(self.design.row(self.window.rows[point]), step, &mut self.w);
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
            let shift = total / self.design.class().block_sizes()[block] as f64;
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
            let (row, old) = (self.window.rows[point], self.pair(point)[attribute]);
            let keys =
                toggled(toggled(self.profile_keys[row], attribute, old), attribute, old.reversed());
            let block = &self.keys[self.design.class().rows(self.window.block(point))];
            self.repeats = self.repeats.saturating_add_signed(change_in_repeats(
                block,
                &[self.keys[row]],
                &[joined(keys)],
            ));
            (self.profile_keys[row], self.keys[row]) = (keys, joined(keys));
            self.design.row_mut(row)[attribute] = old.reversed();
        }
        true
    }

    /// With `is_own`, also notes the change as δ.
    fn write_row(&mut self, point: usize, pair: &[Cell], is_own: bool) {
        let (block, row) = (self.window.block(point), self.window.rows[point]);
        for (attribute, &new) in pair.iter().enumerate() {
            let old = std::mem::replace(&mut self.design.row_mut(row)[attribute], new);
            if old != new {
                self.count(block, attribute, old, -1);
                self.count(block, attribute, new, 1);
                if is_own {
                    self.coordinates.add_cell(attribute, new, 1.0, &mut self.delta);
                    self.coordinates.add_cell(attribute, old, -1.0, &mut self.delta);
                }
            }
        }
    }
}
