//! What the criteria that add up variances add up.

use super::terms::Entry;
use crate::{Criterion, ErrorKind, Model, Result};

impl Model {
    /// The combinations of coefficients whose variances add up to a criterion's error; none for D
    /// and E. For willingness to pay they are the gradients, at the prior's mean, of each level's
    /// gain over the first (or of each slope) divided by the price's slope.
    pub fn combinations(&self, criterion: Criterion) -> Result<Vec<Vec<Entry>>> {
        match criterion {
            Criterion::D | Criterion::E => Ok(vec![]),
            Criterion::A => {
                let weight = (self.estimated() as f64).sqrt().recip();
                Ok((0..self.estimated()).map(|column| vec![(column, weight)]).collect())
            }
            Criterion::Wtp => self.willingness_gradients().ok_or_else(|| {
                ErrorKind::Argument.because(
                    "`criterion = \"wtp\"` needs a choice model with a price and another attribute. Name \
                     the price in `numeric` and `price` of `pair_model()`, and give it a prior other than zero.",
                )
            }),
        }
    }

    fn willingness_gradients(&self) -> Option<Vec<Vec<Entry>>> {
        let (price, mean) = (self.specification.price?, self.prior.mean());
        let column = self.terms[price].columns().next()?;
        let slope = Some(mean[column]).filter(|&slope| slope != 0.0)?;
        let mut gradients = Vec::new();
        for (attribute, term) in self.terms[..self.levels.len()].iter().enumerate() {
            let (codes, base) =
                (term.codes(), usize::from(self.specification.nesting(attribute).is_some()));
            let over_base = |level: usize| {
                let gain = codes.row(level) - codes.row(base);
                term.columns().zip(gain.iter().copied()).filter(|&(_, x)| x != 0.0).collect()
            };
            let gains: Vec<Vec<Entry>> = match self.specification.values(attribute) {
                _ if attribute == price => vec![],
                Some(_) => term.columns().map(|own| vec![(own, 1.0)]).collect(),
                None => (base + 1..codes.nrows()).map(over_base).collect(),
            };
            for gain in gains {
                let size: f64 = gain.iter().map(|&(j, weight)| weight * mean[j]).sum();
                let scaled = gain.into_iter().map(|(j, weight)| (j, weight / slope));
                gradients.push(scaled.chain([(column, -size / (slope * slope))]).collect());
            }
        }
        (!gradients.is_empty()).then_some(gradients)
    }
}
