//! The loadings of tastes as the parameters of a fit: a triangle, whose diagonal may end at zero.

use super::fit::Fit;
use super::study::Study;
use crate::model::tastes::{Shape, Tastes};
use crate::Result;

/// Which coefficients vary between respondents.
#[derive(Clone, Debug, Default)]
pub struct Random {
    /// Columns, each with whether it is lognormal.
    pub varying: Vec<(usize, bool)>,
    /// As in [`Tastes::new`].
    pub blocks: Vec<usize>,
    /// Sets of independent columns that share one standard deviation.
    pub pools: Vec<Vec<usize>>,
    /// As in [`Tastes`].
    pub price: Option<usize>,
    /// Whether ratings are fitted by REML, where the likelihood has a closed form.
    pub is_restricted: bool,
}

impl Random {
    /// For so many columns. A lognormal coefficient has the sign that it has in `plain`.
    pub fn tastes(&self, size: usize, plain: &[f64]) -> Result<Tastes> {
        let shape = |&(k, is_log): &(usize, bool)| {
            (k, if is_log { Shape::Lognormal(plain[k].signum()) } else { Shape::Normal })
        };
        Tastes::new(size, self.varying.iter().map(shape).collect(), &self.blocks)
    }
}

/// Sets to zero the free leading loadings that `have_ended`, and gives the loadings that must then be
/// held. `None` if none has ended.
pub fn end_loadings(
    tastes: &Tastes,
    at: &mut [f64],
    free: &[usize],
    have_ended: impl Fn(usize, f64) -> bool,
) -> Option<Vec<usize>> {
    let is_ended = |k: &usize| is_leading(tastes, *k) && have_ended(*k, at[*k].abs());
    let ended: Vec<usize> = free.iter().copied().filter(is_ended).collect();
    ended.iter().for_each(|&k| at[k] = 0.0);
    (!ended.is_empty()).then(|| without_ended_sources(tastes, at))
}

/// The loadings of the sources whose leading loading is zero. Such a source adds nothing that later
/// ones cannot, so it is rotated into those; left free, it would make the curvature singular.
fn without_ended_sources(tastes: &Tastes, at: &mut [f64]) -> Vec<usize> {
    let places = |source: usize| -> Vec<usize> {
        let is_own = |k: &usize| tastes.loadings[k - tastes.size()].mixture[0].0 == source;
        (tastes.size()..tastes.parameters()).filter(is_own).collect()
    };
    let mut unused = vec![];
    for own in (0..tastes.sources).map(places) {
        if at[own[0]] != 0.0 {
            continue;
        }
        for step in 1..own.len() {
            let leading = (own[step]..).find(|&k| is_leading(tastes, k)).expect("a row ends");
            let later = places(tastes.loadings[leading - tastes.size()].mixture[0].0);
            let (sine, cosine) = at[own[step]].atan2(at[later[0]]).sin_cos();
            for (&from, &to) in own[step..].iter().zip(&later) {
                (at[from], at[to]) =
                    (cosine * at[from] - sine * at[to], sine * at[from] + cosine * at[to]);
            }
            at[own[step]] = 0.0;
        }
        unused.extend(own);
    }
    unused
}

/// The loading through which a source first enters, as on the diagonal of a triangle.
pub fn is_leading(tastes: &Tastes, parameter: usize) -> bool {
    (tastes.size()..tastes.parameters()).contains(&parameter)
        && tastes
            .loadings
            .get(parameter + 1 - tastes.size())
            .map_or(true, |next| next.column != tastes.column(parameter))
}

/// For each parameter, the sign that turns its source so that the leading loading is positive.
pub fn upright_signs(tastes: &Tastes, at: &[f64]) -> Vec<f64> {
    let leading = (tastes.size()..tastes.parameters()).filter(|&k| is_leading(tastes, k));
    let signs: Vec<f64> = leading.map(|k| if at[k] < 0.0 { -1.0 } else { 1.0 }).collect();
    let of_loadings = tastes.loadings.iter().map(|loading| signs[loading.mixture[0].0]);
    let ones = || std::iter::repeat(1.0);
    ones().take(tastes.size()).chain(of_loadings).chain(ones()).take(at.len()).collect()
}

/// Also turns each source upright. `units` are those of the columns, and `last` those of any parameters
/// after the loadings.
pub fn in_users_units<const R: usize>(
    mut fit: Fit,
    (tastes, study): (&Tastes, &Study<R>),
    (units, last): (&[f64], &[f64]),
) -> Fit {
    let in_price = |k: usize| tastes.price.filter(|&price| price != k && k < tastes.utilities);
    let unit = |k: usize| units[k] / in_price(k).map_or(1.0, |price| units[price]);
    for k in (0..tastes.parameters()).filter(|&k| is_leading(tastes, k)) {
        let column = tastes.column(k);
        let scale = in_price(column).filter(|_| !tastes.is_lognormal(column));
        fit.unit_errors[k] *= scale.map_or(1.0, |price| fit.parameters[price].exp());
        if !study.is_asked_twice(column) {
            fit.unit_errors[k] = f64::INFINITY;
        }
        fit.signs.push(if let Some(Shape::Lognormal(sign)) = tastes.shapes[column] {
            sign
        } else {
            0.0
        });
    }
    let columns = (0..tastes.parameters()).map(|k| tastes.column(k));
    let factors = columns.map(|k| if tastes.is_lognormal(k) { 1.0 } else { unit(k) });
    let signs = upright_signs(tastes, &fit.parameters);
    let factors: Vec<f64> = factors.chain(last.to_vec()).zip(signs).map(|(a, b)| a * b).collect();
    let mut fit = fit.rescaled(&factors);
    (0..tastes.size())
        .filter(|&k| tastes.is_lognormal(k))
        .for_each(|k| fit.parameters[k] += unit(k).ln());
    fit.respondents.column_iter_mut().zip(units).for_each(|(mut own, &unit)| own *= unit);
    fit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Matrix;

    #[test]
    fn an_ended_source_is_rotated_away_and_leaves_the_covariance() {
        let tastes = Tastes::new(4, (0..4).map(|k| (k, Shape::Normal)).collect(), &[0; 4]).unwrap();
        let covariance = |at: &[f64]| {
            let entry = |i: usize, j: usize| if j <= i { at[4 + i * (i + 1) / 2 + j] } else { 0.0 };
            let root = Matrix::from_fn(4, 4, entry);
            &root * root.transpose()
        };
        let mut at = [0., 0., 0., 0., 1.0, 0.5, 0.0, -0.3, 0.7, -0.4, 0.2, 0.9, 0.1, 0.6];
        let before = covariance(&at);
        assert_eq!(without_ended_sources(&tastes, &mut at), [6, 8, 11]);
        assert_eq!([at[6], at[8], at[11]], [0.0; 3]);
        assert!((covariance(&at) - before).amax() < 1e-14);
    }
}
