//! The coordinates that the search works in: one for each level but an attribute's last. A change
//! of level then touches two coordinates, however many levels there are.

use nalgebra::DMatrix;

use crate::util::padded_matrix::padded;
use crate::{Cell, MainEffects};

pub struct Coordinates {
    pub size: usize,
    pub width: usize,
    /// Where each attribute's levels start in a list of all levels.
    first_level: Vec<usize>,
    /// The coordinate of each level in that list. Last levels point to the zero border.
    of_level: Vec<usize>,
    /// W, the identity of the simplex coding written in these coordinates.
    pub metric: DMatrix<f64>,
    /// T, such that T'CT is the information matrix in the simplex coding, up to rotation.
    pub to_simplex: DMatrix<f64>,
    pub log_det_metric: f64,
}

impl Coordinates {
    pub fn new(class: &MainEffects) -> Self {
        let size = class.parameters();
        let (mut first_level, mut of_level) = (vec![], vec![]);
        for (attribute, &levels) in class.levels().iter().enumerate() {
            let start = of_level.len() - attribute;
            first_level.push(of_level.len());
            of_level.extend((start..start + levels - 1).chain([size]));
        }
        let owners = class.parameter_owners();
        // For each attribute W = s (I - J/v) with s = 2/(v - 1), and T is its inverse square root.
        let by_attribute = |entry: fn(f64, f64) -> f64| {
            DMatrix::from_fn(size, size, |i, j| match owners[i] == owners[j] {
                true => entry(class.levels()[owners[i]] as f64, f64::from(i == j)),
                false => 0.0,
            })
        };
        let log_det = |v: f64| (v - 1.0) * (2.0 / (v - 1.0)).ln() - v.ln();
        Self {
            size,
            width: padded(size),
            first_level,
            of_level,
            metric: by_attribute(|v, identity| 2.0 / (v - 1.0) * (identity - 1.0 / v)),
            to_simplex: by_attribute(|v, identity| {
                ((v - 1.0) / 2.0).sqrt() * (identity + (v.sqrt() - 1.0) / (v - 1.0))
            }),
            log_det_metric: class.levels().iter().map(|&v| log_det(v as f64)).sum(),
        }
    }

    /// The coordinates that a cell adds 1 to and takes 1 from.
    #[inline(always)]
    pub fn edge(&self, attribute: usize, cell: Cell) -> [usize; 2] {
        let start = self.first_level[attribute];
        [
            self.of_level[start + usize::from(cell.first)],
            self.of_level[start + usize::from(cell.second)],
        ]
    }

    #[inline(always)]
    pub fn add_cell(&self, attribute: usize, cell: Cell, weight: f64, row: &mut [f64]) {
        let [plus, minus] = self.edge(attribute, cell);
        row[plus] += weight;
        row[minus] -= weight;
        row[self.size] = 0.0;
    }

    /// Adds a pair's row of X, times `weight`.
    pub fn add_pair(&self, pair: &[Cell], weight: f64, row: &mut [f64]) {
        if pair.len() == self.size {
            // Two levels throughout: a coordinate is an attribute.
            let sign = |cell: &Cell| f64::from(i32::from(cell.second) - i32::from(cell.first));
            row.iter_mut().zip(pair).for_each(|(entry, cell)| *entry += weight * sign(cell));
        } else {
            pair.iter()
                .enumerate()
                .for_each(|(attribute, &cell)| self.add_cell(attribute, cell, weight, row));
        }
    }
}
