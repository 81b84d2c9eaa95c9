//! Balance as a price on showing each level. Whatever the prices, a balanced design's Σ tr(Y·I) is at
//! most N times the best pair's surplus over its levels' prices, plus the most that balance lets it pay.

use super::crowding::most_gained;
use super::profiles::{Pair, Profiles};
use crate::problem::restrictions::Balance;
use crate::{Class, Restrictions};

/// Rounds of proportional fitting after each step.
const SWEEPS: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Prices(Vec<Priced>);

#[derive(Clone, Debug)]
struct Priced {
    attribute: usize,
    /// Among the part's attributes.
    place: usize,
    prices: Vec<f64>,
    /// The least and most showings of each level for one pair.
    ranges: Vec<Option<[f64; 2]>>,
}

impl Prices {
    pub fn zero(Profiles { part, class, .. }: &Profiles) -> Self {
        let Some(balance) = Balance::of(class, part.restrictions) else { return Self::default() };
        let priced = |(place, &attribute): (usize, &usize)| {
            let range = |level: usize| {
                Some(
                    balance
                        .showings(class, attribute, level)?
                        .map(|times| f64::from(times) / class.pairs() as f64),
                )
            };
            let ranges: Vec<_> = (0..class.levels()[attribute]).map(range).collect();
            ranges.iter().any(Option::is_some).then(|| Priced {
                attribute,
                place,
                prices: vec![0.0; ranges.len()],
                ranges,
            })
        };
        Self(part.attributes.iter().enumerate().filter_map(priced).collect())
    }

    pub fn work(&self) -> f64 {
        (self.0.len() * (4 + 8 * SWEEPS)) as f64
    }

    pub fn of_profile(&self, levels: &[u16]) -> f64 {
        self.0.iter().map(|priced| priced.prices[usize::from(levels[priced.place])]).sum()
    }

    /// The most that a design of the class gains for one pair, given the best pairs' surpluses.
    pub fn reach(&self, surpluses: &[f64], class: &Class, restrictions: &Restrictions) -> f64 {
        most_gained(surpluses, class) / class.pairs() as f64 + self.most_paid(class, restrictions)
    }

    /// The most that a balanced design of the class pays for one pair, on average.
    fn most_paid(&self, class: &Class, restrictions: &Restrictions) -> f64 {
        let Some(balance) = Balance::of(class, restrictions) else { return 0.0 };
        let paid = |Priced { attribute, prices, .. }: &Priced| -> f64 {
            let limited = prices.iter().enumerate().filter_map(|(level, price)| {
                Some((price, balance.showings(class, *attribute, level)?))
            });
            limited.map(|(price, range)| price * f64::from(range[usize::from(*price > 0.0)])).sum()
        };
        self.0.iter().map(paid).sum::<f64>() / class.pairs() as f64
    }

    /// Moves the weights towards balance, and the prices with them: a price of 1 / `step` costs a pair
    /// a factor of e in weight.
    pub fn fit(&mut self, weights: &mut [f64], pairs: &[Pair], profiles: &Profiles, step: f64) {
        for at in (0..SWEEPS).flat_map(|_| 0..self.0.len()).collect::<Vec<usize>>() {
            let Priced { place, prices, ranges, .. } = &mut self.0[at];
            let levels =
                |pair: &Pair| pair.map(|profile| usize::from(profiles.levels(profile)[*place]));
            let (total, mut shown) = (weights.iter().sum::<f64>(), vec![1e-9; prices.len()]);
            for (pair, weight) in pairs.iter().zip(&*weights) {
                levels(pair).into_iter().for_each(|level| shown[level] += weight / total);
            }
            let mut factors = vec![1.0; prices.len()];
            for (level, range) in
                ranges.iter().enumerate().filter_map(|(level, range)| Some((level, (*range)?)))
            {
                // A level is charged for only while at its most, and paid for only while at its least.
                let [at_least, at_most] = range.map(|limit| {
                    step * prices[level] + ((shown[level] / limit).ln() / 1.5).max(-2.0)
                });
                let charge = at_most.max(0.0) + at_least.min(0.0);
                (factors[level], prices[level]) =
                    ((step * prices[level] - charge).exp(), charge / step);
            }
            for (pair, weight) in pairs.iter().zip(weights.iter_mut()) {
                *weight *= levels(pair).map(|level| factors[level]).iter().product::<f64>();
            }
        }
    }
}
