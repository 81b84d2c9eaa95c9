//! Draws of the coefficients, and how they move with the parameters. It costs
//! O(parameters) a draw.

use super::normals::Normals;
use crate::model::logit::Question;
use crate::model::tastes::{Shape, Tastes, LARGEST_LOGARITHM};
use crate::util::lanes::{add_multiple, Lanes, Rows, Singles, WIDTH};

/// A coefficient is its centre plus its deviation, which keeps the digits of a large mean.
#[derive(Clone, Debug, Default)]
pub struct CoefficientDraws<T> {
    pub centres: Vec<f64>,
    pub is_varying: Vec<bool>,
    /// A row for each coefficient.
    pub deviations: Rows<T>,
    /// The weights add up to 1.
    pub log_weights: Vec<T>,
    /// For each parameter, the derivative of its coefficient. A scale moves them all, and has that of
    /// its logarithm.
    pub slopes: Rows<T>,
}

impl<T: Lanes> CoefficientDraws<T> {
    pub fn packs(&self) -> usize {
        self.log_weights.len()
    }

    /// A row for each index of the question.
    #[inline(always)]
    pub fn write_utilities<const R: usize>(&self, question: &Question<R>, utilities: &mut Rows<T>) {
        utilities.reshape(R, self.packs());
        for s in 0..R {
            let centre = question.iter().map(|(column, row)| self.centres[*column] * row[s]);
            utilities.row_mut(s).fill(T::splat(centre.sum()));
            for &(column, row) in question {
                if self.is_varying[column] && row[s] != 0.0 {
                    add_multiple(utilities.row_mut(s), row[s], self.deviations.row(column));
                }
            }
        }
    }
}

impl CoefficientDraws<f64> {
    /// A draw for each latent class. The caller sets their weights.
    pub fn of_classes(classes: &[Vec<f64>]) -> Self {
        let size = classes[0].len();
        let (log_weights, mut deviations) = (vec![0.0; classes.len()], Rows::default());
        deviations.reshape(size, classes.len());
        for (class, coefficients) in classes.iter().enumerate() {
            (0..size).for_each(|column| deviations.row_mut(column)[class] = coefficients[column]);
        }
        Self {
            centres: vec![0.0; size],
            is_varying: vec![true; size],
            deviations,
            log_weights,
            slopes: Rows::default(),
        }
    }
}

impl CoefficientDraws<Singles> {
    pub fn new(tastes: &Tastes, parameters: &[f64], normals: &Normals) -> Self {
        let mut draws = Self::default();
        draws.set(tastes, parameters, normals);
        draws
    }

    #[inline(always)]
    pub fn set(&mut self, tastes: &Tastes, parameters: &[f64], normals: &Normals) {
        let (size, packs) = (tastes.size(), normals.packs());
        let share = Singles::splat(((packs * WIDTH) as f64).ln());
        self.log_weights.resize(packs, share);
        for (own, &given) in self.log_weights.iter_mut().zip(&normals.log_weights) {
            *own = given - share;
        }
        self.centres.clear();
        self.centres.extend(&parameters[..size]);
        self.is_varying.clear();
        self.is_varying.extend((0..size).map(|column| tastes.varies(column)));
        self.deviations.reset(size, packs);
        self.slopes.reset(tastes.parameters(), packs);
        (0..size).for_each(|column| self.slopes.row_mut(column).fill(Singles::splat(1.0)));
        for (at, loading) in (size..).zip(&tastes.loadings) {
            for &(source, weight) in &loading.mixture {
                add_multiple(self.slopes.row_mut(at), weight, normals.sources.row(source));
            }
            add_multiple(
                self.deviations.row_mut(loading.column),
                parameters[at],
                self.slopes.row(at),
            );
        }
        for (column, shape) in tastes.shapes.iter().enumerate() {
            if let Some(Shape::Lognormal(sign)) = *shape {
                self.exponentiate(tastes, column, sign);
            }
        }
        if let Some(price) = tastes.price {
            self.multiply_by_scale(tastes, price);
        }
    }

    #[inline(always)]
    fn multiply_by_scale(&mut self, tastes: &Tastes, price: usize) {
        for column in (0..tastes.utilities).filter(|&column| column != price) {
            let centre = Singles::splat(-std::mem::take(&mut self.centres[column]));
            for pack in 0..self.packs() {
                let negated = centre - self.deviations.row(column)[pack];
                self.deviations.row_mut(column)[pack] = negated * self.deviations.row(price)[pack];
            }
        }
        for at in (0..tastes.parameters())
            .filter(|&at| tastes.column(at) != price && tastes.varies(tastes.column(at)))
        {
            for (slope, &own) in self.slopes.row_mut(at).iter_mut().zip(self.deviations.row(price))
            {
                *slope = *slope * (Singles::default() - own);
            }
        }
    }

    #[inline(always)]
    fn exponentiate(&mut self, tastes: &Tastes, column: usize, sign: f64) {
        let centre = Singles::splat(std::mem::take(&mut self.centres[column]));
        let (sign, largest) = (Singles::splat(sign), Singles::splat(LARGEST_LOGARITHM));
        for deviation in self.deviations.row_mut(column) {
            *deviation = (centre + *deviation).smaller(largest).exp() * sign;
        }
        let is_own = |&at: &usize| tastes.column(at) == column && tastes.price != Some(column);
        for parameter in (0..tastes.parameters()).filter(is_own) {
            for (slope, &value) in
                self.slopes.row_mut(parameter).iter_mut().zip(self.deviations.row(column))
            {
                *slope = *slope * value;
            }
        }
    }
}
