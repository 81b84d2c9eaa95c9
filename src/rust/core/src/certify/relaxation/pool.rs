//! The best weighting of some pairs, by multiplicative steps with Nesterov's momentum.
//!
//! For n pairs and s draws a step costs O(n·s·p² + s·p³). Most of it is two products of large matrices.

use nalgebra::DVector;

use super::crowding::{cap, heaviest};
use super::prices::Prices;
use super::profiles::{Pair, Profiles};
use super::tangent::{Error, Tangent};
use crate::model::prior::Draws;
use crate::util::lanes::Lanes;
use crate::util::linear::dot;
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
    /// The product of those two alternatives' probabilities, with a row for each draw.
    probabilities: Matrix,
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
        let mut probabilities = Matrix::from_element(draws.count(), squares.ncols(), 1.0);
        let coefficients = coefficients(profiles, draws).transpose();
        for (at, pair) in pairs.iter().enumerate() {
            let own = [0, 1].map(|side| profiles.sides[side].row(pair[side]).transpose());
            let alternatives: Vec<DVector<f64>> = own
                .into_iter()
                .chain(profiles.third.iter().map(|third| third.row(0).transpose()))
                .collect();
            let odds: Vec<DVector<f64>> = alternatives
                .iter()
                .map(|x| (&coefficients * (x - &alternatives[0])).map(Lanes::clamped_exp))
                .collect();
            let total: DVector<f64> = odds.iter().sum();
            for (term, (a, b)) in [(0, 1), (0, 2), (1, 2)].into_iter().take(terms).enumerate() {
                let (difference, column) = (&alternatives[a] - &alternatives[b], at * terms + term);
                for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    squares[(position(i, j), column)] = difference[i] * difference[j];
                }
                if !profiles.part.model.has_block_effects() {
                    probabilities.set_column(
                        column,
                        &odds[a].zip_zip_map(&odds[b], &total, |a, b, total| a / total * b / total),
                    );
                }
            }
            if profiles.part.model.is_dual() {
                let either = &odds[0] + &odds[1];
                let forced = odds[2].zip_zip_map(&total, &either, |none, total, either| {
                    1.0 + none / either * total / either
                });
                probabilities.column_mut(at * terms).component_mul_assign(&forced);
            }
        }
        Self { profiles, squares: [squares.transpose(), squares], probabilities }
    }

    /// The tangent, and each pair's tr(Y·I).
    fn evaluate(&self, weights: &[f64], error: &Error) -> Option<(Tangent, Vec<f64>)> {
        let (width, terms) = (self.profiles.width(), Self::terms(self.profiles));
        let mut weighted = self.probabilities.clone();
        weighted
            .column_iter_mut()
            .enumerate()
            .for_each(|(at, mut column)| column *= weights[at / terms]);
        let times = |left: &Matrix, side: usize| match left.nrows() {
            1 => (&self.squares[1 - side] * left.transpose()).transpose(),
            _ => left * &self.squares[side],
        };
        let triangles = times(&weighted, 0);
        let earlier = self.profiles.earlier();
        let information = |draw: usize| {
            earlier.map_with_location(|i, j, own| own + triangles[(draw, position(i, j))])
        };
        let tangent = error.tangent((0..triangles.nrows()).map(information))?;
        let mut slopes = Matrix::zeros(triangles.nrows(), triangles.ncols());
        for (draw, slope) in tangent.slopes.iter().enumerate() {
            (0..width * width)
                .for_each(|at| slopes[(draw, position(at / width, at % width))] += slope[at]);
        }
        let by_term = times(&slopes, 1).component_mul(&self.probabilities).row_sum();
        let known = tangent.gain_of(&earlier);
        Some((
            tangent,
            by_term.as_slice().chunks(terms).map(|own| known + own.iter().sum::<f64>()).collect(),
        ))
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
        let heaviest = heaviest(self.profiles.class, self.profiles.part.restrictions);
        let (mut at, mut found, mut least) = (best.clone(), None, f64::INFINITY);
        let mut momentum = Momentum { speeds: vec![0.0; at.pairs.len()], since_restart: 0.0 };
        for taken in (0..=steps).take_while(|_| !control.is_cancelled()) {
            let Some((tangent, gains)) = self.evaluate(&at.weights, error) else { break };
            let (surplus, unit) = (self.less_prices(gains, &at), tangent.error);
            let reach = self.reach(&surplus, &at);
            if reach / tangent.divisor < least {
                (least, *best, found) = (reach / tangent.divisor, at.clone(), Some(tangent));
            }
            if taken > 0 && (reach / unit - 1.0).abs() < enough {
                break;
            }
            let (step, mean) = (error.safe_step() / unit, at.mean_below(heaviest, &surplus));
            let push = |surplus: &f64| (step * (surplus - mean)).min(LONGEST_STRIDE);
            let kept = momentum.advance(&mut at.weights, surplus.iter().map(push).collect());
            let unfitted = at.weights.clone();
            at.prices.fit(&mut at.weights, &at.pairs, self.profiles, step * (1.0 + kept));
            if heaviest < 1.0 {
                cap(&mut at.weights, heaviest);
            }
            momentum.follow(&unfitted, &at.weights, kept);
            at.normalise();
        }
        found
    }

    fn less_prices(&self, gains: Vec<f64>, at: &Weighting) -> Vec<f64> {
        let price = |profile: usize| at.prices.of_profile(self.profiles.levels(profile));
        gains.into_iter().zip(&at.pairs).map(|(gain, &[i, j])| gain - price(i) - price(j)).collect()
    }

    /// The most that a design of these pairs could gain for one pair.
    fn reach(&self, surplus: &[f64], at: &Weighting) -> f64 {
        let (class, restrictions) = (self.profiles.class, self.profiles.part.restrictions);
        let mut best = vec![surplus.iter().copied().fold(f64::MIN, f64::max)];
        if !restrictions.allow_repeats {
            best = surplus.to_vec();
            best.sort_by(|a, b| b.total_cmp(a));
        }
        at.prices.reach(&best, class, restrictions)
    }
}

/// How fast the logarithm of each weight has been changing.
struct Momentum {
    speeds: Vec<f64>,
    since_restart: f64,
}

impl Momentum {
    /// Moves the weights, from rest if the pushes oppose the speeds. Returns the share of speed kept.
    fn advance(&mut self, weights: &mut [f64], pushes: Vec<f64>) -> f64 {
        let along = pushes.iter().zip(&self.speeds).zip(&*weights);
        if along.map(|((push, speed), weight)| push * speed * weight).sum::<f64>() < 0.0 {
            self.speeds.fill(0.0);
            self.since_restart = 0.0;
        }
        self.since_restart += 1.0;
        let kept = self.since_restart / (self.since_restart + 3.0);
        for ((weight, speed), push) in weights.iter_mut().zip(&mut self.speeds).zip(pushes) {
            let slowest = if *weight > LIGHTEST { -LONGEST_STRIDE } else { 0.0 };
            *speed = (kept * *speed + push).clamp(slowest, LONGEST_STRIDE);
            *weight *= (kept * *speed + push).exp();
        }
        kept
    }

    /// Takes up what the restrictions have done to the weights.
    fn follow(&mut self, before: &[f64], after: &[f64], kept: f64) {
        for ((speed, old), new) in self.speeds.iter_mut().zip(before).zip(after) {
            if old != new {
                *speed += (new / old).ln() / (1.0 + kept);
            }
        }
    }
}

impl Weighting {
    /// The weighted mean over the pairs that may still gain weight, or over all if none may.
    fn mean_below(&self, heaviest: f64, values: &[f64]) -> f64 {
        let free = self.weights.iter().zip(values).filter(|(&weight, _)| weight < 0.999 * heaviest);
        let (sum, total) = free.fold((0.0, 0.0), |(sum, total), (weight, value)| {
            (sum + weight * value, total + weight)
        });
        if total > 0.0 {
            sum / total
        } else {
            dot(values, &self.weights)
        }
    }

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
