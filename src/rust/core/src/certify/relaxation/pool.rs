//! The best weighting of some pairs, by multiplicative steps with Nesterov's momentum.
//!
//! For n pairs and s draws a step costs O(n·s·p² + s·p³). Most of it is two products of large matrices.

use nalgebra::DVector;

use super::prices::Prices;
use super::profiles::{Pair, Profiles};
use super::tangent::{Error, Tangent};
use crate::model::prior::Draws;
use crate::util::linear::dot;
use crate::util::real::Real;
use crate::util::symmetric::position;
use crate::{Control, Matrix};

pub const LARGEST_POOL: usize = 4000;

/// The most that a push, or the speed, changes the logarithm of a weight.
const LONGEST_STRIDE: f64 = 0.5;

/// No weight falls so far that it could not come back.
const LIGHTEST: f64 = 1e-8;

#[derive(Clone)]
pub struct Weighting {
    pub pairs: Vec<Pair>,
    /// They add up to 1.
    pub weights: Vec<f64>,
    pub prices: Prices,
}

pub struct Pool<'a> {
    profiles: &'a Profiles<'a>,
    /// A question adds a term for each two of its alternatives. This has a column for each term, with
    /// the lower triangle of dd' for their difference d; and the same transposed.
    squares: [Matrix; 2],
    /// The product of those two alternatives' chances, with a row for each draw.
    chances: Matrix,
}

impl<'a> Pool<'a> {
    fn terms(profiles: &Profiles) -> usize {
        if profiles.third.is_some() {
            3
        } else {
            1
        }
    }

    /// The work of a step, for each pair.
    pub fn work(profiles: &Profiles, draws: usize) -> f64 {
        let triangle = position(profiles.width(), 0) as f64;
        20.0 + Self::terms(profiles) as f64
            * (0.8 * triangle + draws as f64 * (4.0 + 0.2 * triangle))
    }

    pub fn new(profiles: &'a Profiles<'a>, pairs: &[Pair], draws: &Draws) -> Self {
        let (width, terms) = (profiles.width(), Self::terms(profiles));
        let mut squares = Matrix::zeros(position(width, 0), terms * pairs.len());
        let mut chances = Matrix::from_element(draws.count(), squares.ncols(), 1.0);
        let coefficients = coefficients(profiles, draws).transpose();
        for (at, pair) in pairs.iter().enumerate() {
            let own = [0, 1].map(|side| profiles.sides[side].row(pair[side]).transpose());
            let alternatives: Vec<DVector<f64>> = own
                .into_iter()
                .chain(profiles.third.iter().map(|third| third.row(0).transpose()))
                .collect();
            let odds: Vec<DVector<f64>> = alternatives
                .iter()
                .map(|x| (&coefficients * (x - &alternatives[0])).map(Real::exp))
                .collect();
            let total: DVector<f64> = odds.iter().sum();
            for (term, (a, b)) in [(0, 1), (0, 2), (1, 2)].into_iter().take(terms).enumerate() {
                let (difference, column) = (&alternatives[a] - &alternatives[b], at * terms + term);
                for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    squares[(position(i, j), column)] = difference[i] * difference[j];
                }
                if !profiles.part.model.has_block_effects() {
                    chances.set_column(
                        column,
                        &odds[a].zip_zip_map(&odds[b], &total, |a, b, total| a / total * b / total),
                    );
                }
            }
        }
        Self { profiles, squares: [squares.transpose(), squares], chances }
    }

    /// The tangent, and each pair's tr(Y·I).
    fn evaluate(&self, weights: &[f64], error: &Error) -> Option<(Tangent, Vec<f64>)> {
        let (width, terms) = (self.profiles.width(), Self::terms(self.profiles));
        let mut weighted = self.chances.clone();
        weighted
            .column_iter_mut()
            .enumerate()
            .for_each(|(at, mut column)| column *= weights[at / terms]);
        let times = |left: &Matrix, side: usize| match left.nrows() {
            1 => (&self.squares[1 - side] * left.transpose()).transpose(),
            _ => left * &self.squares[side],
        };
        let triangles = times(&weighted, 0);
        let information =
            |draw: usize| Matrix::from_fn(width, width, |i, j| triangles[(draw, position(i, j))]);
        let tangent = error.tangent((0..triangles.nrows()).map(information))?;
        let mut slopes = Matrix::zeros(triangles.nrows(), triangles.ncols());
        for (draw, slope) in tangent.slopes.iter().enumerate() {
            (0..width * width)
                .for_each(|at| slopes[(draw, position(at / width, at % width))] += slope[at]);
        }
        let by_term = times(&slopes, 1).component_mul(&self.chances).row_sum();
        Some((tangent, by_term.as_slice().chunks(terms).map(|own| own.iter().sum()).collect()))
    }

    /// Takes up to so many steps, and ends at the weighting whose tangent bounds these pairs best.
    pub fn improve(
        &self,
        best: &mut Weighting,
        error: &Error,
        steps: usize,
        enough: f64,
        control: &Control,
    ) -> Option<Tangent> {
        let Profiles { class, part, .. } = self.profiles;
        let (mut at, mut found, mut least) = (best.clone(), None, f64::INFINITY);
        let (step, mut speeds, mut since_restart) =
            (error.safe_step(), vec![0.0; at.pairs.len()], 0.0);
        for taken in (0..=steps).take_while(|_| !control.is_cancelled()) {
            let Some((tangent, gains)) = self.evaluate(&at.weights, error) else { break };
            let price = |pair: &Pair| {
                pair.map(|profile| at.prices.of_profile(self.profiles.levels(profile)))
                    .iter()
                    .sum::<f64>()
            };
            let surplus: Vec<f64> =
                gains.iter().zip(&at.pairs).map(|(gain, pair)| gain - price(pair)).collect();
            let (most, unit) = (surplus.iter().copied().fold(f64::MIN, f64::max), tangent.error);
            let reach = most + at.prices.most_paid(class, part.restrictions);
            if reach / tangent.divisor < least {
                (least, *best, found) = (reach / tangent.divisor, at.clone(), Some(tangent));
            }
            if taken > 0 && (reach / unit - 1.0).abs() < enough {
                break;
            }
            let mean = dot(&surplus, &at.weights);
            let pushes: Vec<f64> = surplus
                .iter()
                .map(|surplus| (step * (surplus - mean) / unit).min(LONGEST_STRIDE))
                .collect();
            if pushes
                .iter()
                .zip(&speeds)
                .zip(&at.weights)
                .map(|((push, speed), weight)| push * speed * weight)
                .sum::<f64>()
                < 0.0
            {
                speeds.fill(0.0);
                since_restart = 0.0;
            }
            since_restart += 1.0;
            let momentum = since_restart / (since_restart + 3.0);
            for ((weight, speed), push) in at.weights.iter_mut().zip(&mut speeds).zip(pushes) {
                let slowest = if *weight > LIGHTEST { -LONGEST_STRIDE } else { 0.0 };
                *speed = (momentum * *speed + push).clamp(slowest, LONGEST_STRIDE);
                *weight *= (momentum * *speed + push).exp();
            }
            let unfitted = at.weights.clone();
            at.prices.fit(
                &mut at.weights,
                &at.pairs,
                self.profiles,
                step * (1.0 + momentum) / unit,
            );
            for ((speed, &old), &new) in speeds
                .iter_mut()
                .zip(&unfitted)
                .zip(&at.weights)
                .filter(|((_, old), new)| old != new)
            {
                *speed += (new / old).ln() / (1.0 + momentum);
            }
            at.normalise();
        }
        found
    }
}

impl Weighting {
    fn normalise(&mut self) {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / total).max(LIGHTEST));
    }

    /// Lets new pairs in, and drops the lightest to keep at most so many.
    pub fn admit(&mut self, new: &[Pair], most: usize) {
        let first = 0.03 / (self.pairs.len() + new.len()) as f64;
        let mut all: std::collections::BTreeMap<Pair, f64> =
            self.pairs.iter().copied().zip(self.weights.iter().copied()).collect();
        let revived: Vec<(Pair, f64)> =
            new.iter().map(|pair| (*pair, all.remove(pair).unwrap_or(0.0).max(first))).collect();
        let mut kept = Vec::from_iter(all);
        kept.sort_by(|a, b| b.1.total_cmp(&a.1));
        kept.truncate(most - new.len());
        (self.pairs, self.weights) = kept.into_iter().chain(revived).unzip();
        self.normalise();
    }
}

/// A column for each draw, with a row for each of the profiles' columns.
pub fn coefficients(profiles: &Profiles, draws: &Draws) -> Matrix {
    draws.matrix().select_rows(&profiles.part.columns).resize_vertically(profiles.width(), 0.0)
}
