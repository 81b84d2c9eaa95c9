//! Plain computations that share no code with the library, and short ways to call it.
#![allow(dead_code)]

pub mod enumeration;

use pairblock_core::{
    certificates, Certificate, Class, Control, Criterion, Design, MainEffects, Matrix, Model,
    Request, Restrictions,
};

/// A sweep takes one case in so many. An emulator sets `SWEEP_STRIDE`, as it is too slow for all.
pub fn stride() -> usize {
    std::env::var("SWEEP_STRIDE").map_or(1, |stride| stride.parse().unwrap())
}

/// X in a simplex coding with one spare dimension for each attribute, or ±1 for two levels.
pub fn differences(design: &Design) -> Matrix {
    let levels = design.class().levels();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for (k, &v) in levels.iter().enumerate() {
        let cells = || design.rows().map(move |pair| pair[k]);
        if v == 2 {
            columns.push(cells().map(|c| f64::from(c.second) - f64::from(c.first)).collect());
            continue;
        }
        let edge = ((v - 1) as f64 / 2.0).sqrt();
        for level in 0..v as u16 {
            columns.push(
                cells()
                    .map(|c| edge * (f64::from(c.first == level) - f64::from(c.second == level)))
                    .collect(),
            );
        }
    }
    Matrix::from_fn(design.class().pairs(), columns.len(), |row, column| columns[column][row])
}

pub fn plain_information(design: &Design) -> Matrix {
    let mut x = differences(design);
    for block in 0..design.class().blocks() {
        let mut rows = x.rows_range_mut(design.class().rows(block));
        for mut column in rows.column_iter_mut() {
            column.add_scalar_mut(-column.mean());
        }
    }
    x.transpose() * x
}

/// D, A and E from the largest `parameters` singular values.
pub fn plain_values(information: &Matrix, parameters: usize) -> [f64; 3] {
    let size = information.nrows();
    let shifted = (information + Matrix::identity(size, size)).singular_values();
    let values: Vec<f64> = shifted.iter().take(parameters).map(|value| value - 1.0).collect();
    let (count, smallest) = (parameters as f64, values[parameters - 1]);
    if smallest < 1e-8 {
        return [0.0; 3];
    }
    let logs: f64 = values.iter().map(|value| value.ln()).sum();
    [(logs / count).exp(), count / values.iter().map(|value| 1.0 / value).sum::<f64>(), smallest]
}

pub fn values_of(design: &Design) -> [f64; 3] {
    plain_values(&plain_information(design), design.class().levels().iter().map(|v| v - 1).sum())
}

pub fn delta(class: &Class) -> f64 {
    class.block_sizes().iter().filter(|&m| m % 2 == 1).map(|&m| 1.0 / m as f64).sum()
}

/// Every way to write `total` as a sum of at most `parts` numbers from `least` up.
pub fn partitions(total: usize, parts: usize, least: usize) -> Vec<Vec<usize>> {
    if total == 0 {
        return vec![vec![]];
    }
    let firsts = (least..=total).filter(|_| parts > 0);
    let with_first = |first: usize| {
        partitions(total - first, parts - 1, first)
            .into_iter()
            .map(move |rest| [vec![first], rest].concat())
    };
    firsts.flat_map(with_first).collect()
}

pub fn main_effects(class: &Class) -> MainEffects {
    Model::report(class.levels()).unwrap().main_effects(class).unwrap()
}

pub fn request(class: &Class, criterion: Criterion) -> Request {
    Request::report(class.clone(), criterion).unwrap()
}

/// D, A and E under the rating model.
pub fn certified(design: &Design, restrictions: &Restrictions) -> [Certificate; 3] {
    let model = Model::report(design.class().levels()).unwrap();
    certificates(design, &model, restrictions, &Control::new(1)).unwrap().try_into().unwrap()
}

pub fn bound_of(certificate: &Certificate) -> f64 {
    certificate.evidence.as_ref().unwrap().bound
}
