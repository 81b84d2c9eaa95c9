//! The sum of the squared entries of X'X, which is least when its eigenvalues are equal. Here X has a
//! column for every level, with 1 where that level is first and -1 where it is second.

use crate::{Cell, Design};

/// New cells of one attribute for two of the rows in view. The first row gains a vector d and the
/// second loses it. With r the rows' difference plus d, X'X gains dr' + rd'.
#[derive(Clone, Copy, Debug)]
pub struct Trade {
    pub places: [usize; 2],
    pub old: [Cell; 2],
    pub new: [Cell; 2],
}

pub struct Squares {
    pub design: Design,
    /// The rows in view, which are of one block, and the attribute.
    pub rows: Vec<usize>,
    pub attribute: usize,
    /// The first column of each attribute, and the number of all.
    firsts: Vec<usize>,
    width: usize,
    /// For each attribute, what takes its squared entries to the simplex coding; and their mean.
    scales: Vec<f32>,
    mean_scale: f32,
    /// X'X, each row times its attribute's scale.
    matrix: Vec<f32>,
    /// Between the rows in view, squared.
    distances: Vec<f32>,
    /// The products of each row in view with the matrix's columns of the attribute.
    slopes: Vec<f32>,
}

fn product(a: Cell, b: Cell) -> f32 {
    let same = |x: u16, y: u16| i8::from(x == y);
    f32::from(
        same(a.first, b.first) + same(a.second, b.second)
            - same(a.first, b.second)
            - same(a.second, b.first),
    )
}

fn signed_levels(cell: Cell, sign: f32) -> [(usize, f32); 2] {
    [(cell.first.into(), sign), (cell.second.into(), -sign)]
}

impl Squares {
    pub fn new(design: Design) -> Self {
        let class = design.class().clone();
        let (levels, width) = (class.levels(), class.levels().iter().sum());
        let scales: Vec<f32> = levels.iter().map(|&v| (v - 1) as f32 / 2.0).collect();
        let mut squares = Self {
            design,
            rows: vec![],
            attribute: 0,
            firsts: (0..levels.len()).map(|k| levels[..k].iter().sum()).collect(),
            width,
            mean_scale: scales.iter().sum::<f32>() / levels.len() as f32,
            scales,
            matrix: vec![0.0; width * width],
            distances: vec![],
            slopes: vec![],
        };
        for row in 0..class.pairs() {
            (0..levels.len()).for_each(|k| squares.add(row, k, k + 1, 1.0));
        }
        squares
    }

    /// Adds the products of one cell with the cells of the first so many attributes in its row.
    fn add(&mut self, row: usize, k: usize, attributes: usize, sign: f32) {
        let pair = self.design.row(row);
        for (level, sign) in signed_levels(pair[k], sign) {
            for (other, &cell) in pair[..attributes].iter().enumerate() {
                for (their_level, sign) in signed_levels(cell, sign) {
                    let (i, j) = (self.firsts[k] + level, self.firsts[other] + their_level);
                    self.matrix[i * self.width + j] += sign * self.scales[k];
                    if other != k {
                        self.matrix[j * self.width + i] += sign * self.scales[other];
                    }
                }
            }
        }
    }

    pub fn visit(&mut self, rows: Vec<usize>) {
        let distance = |at: usize| {
            let [own, other] =
                [at / rows.len(), at % rows.len()].map(|place| self.design.row(rows[place]));
            let cells = own.iter().zip(other).zip(&self.scales);
            cells.map(|((&a, &b), scale)| scale * (4.0 - 2.0 * product(a, b))).sum()
        };
        self.distances = (0..rows.len().pow(2)).map(distance).collect();
        self.rows = rows;
    }

    /// Brings an attribute into view. That is needed again after every trade.
    pub fn turn_to(&mut self, attribute: usize) {
        let (levels, first) = (self.design.class().levels()[attribute], self.firsts[attribute]);
        (self.attribute, self.slopes) = (attribute, vec![0.0; self.rows.len() * levels]);
        for (slopes, &row) in self.slopes.chunks_exact_mut(levels).zip(&self.rows) {
            for (cell, start) in self.design.row(row).iter().zip(&self.firsts) {
                let [plus, minus] =
                    cell.levels().map(|level| &self.matrix[(start + level) * self.width + first..]);
                slopes
                    .iter_mut()
                    .zip(plus.iter().zip(minus))
                    .for_each(|(sum, (a, b))| *sum += a - b);
            }
        }
    }

    #[inline(always)]
    pub fn slope(&self, place: usize, level: usize) -> f32 {
        self.slopes[place * self.design.class().levels()[self.attribute] + level]
    }

    /// The change in the sum, over this attribute's scale and the mean one.
    #[inline(always)]
    pub fn cost(&self, &Trade { places: [i, j], old: [own, other], new: [new, _] }: &Trade) -> f32 {
        let (first, scale) = (self.firsts[self.attribute], self.scales[self.attribute]);
        let ([a, b], [c, d]) = (signed_levels(new, 1.0), signed_levels(own, -1.0));
        let pull = |(level, sign): (usize, f32)| {
            let row = &self.matrix[(first + level) * self.width + first..];
            let within: f32 = [a, b, c, d].iter().map(|&(to, sign)| sign * row[to]).sum();
            sign * (self.slope(i, level) - self.slope(j, level) + within)
        };
        let length = 4.0 - 2.0 * product(new, own);
        let along = product(new, own) - product(new, other) - 2.0 + product(own, other);
        let distance = self.distances[i * self.rows.len() + j] + scale * (2.0 * along + length);
        let linear: f32 = [a, b, c, d].into_iter().map(pull).sum();
        2.0 * (2.0 * linear + length * distance + scale * (along + length).powi(2))
            / self.mean_scale
    }

    pub fn make(&mut self, Trade { places, old, new }: Trade) {
        let (k, size, attributes) = (self.attribute, self.rows.len(), self.scales.len());
        for ((place, old), new) in places.into_iter().zip(old).zip(new) {
            for (at, &other) in self.rows.iter().enumerate().filter(|&(at, _)| at != place) {
                let theirs = self.design.row(other)[k];
                let change = 2.0 * self.scales[k] * (product(old, theirs) - product(new, theirs));
                self.distances[place * size + at] += change;
                self.distances[at * size + place] += change;
            }
            self.add(self.rows[place], k, attributes, -1.0);
            self.design.row_mut(self.rows[place])[k] = new;
            self.add(self.rows[place], k, attributes, 1.0);
        }
    }
}
