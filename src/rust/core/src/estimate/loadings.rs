//! The loadings of tastes as the parameters of a fit: a triangle, whose diagonal may end at zero.

use super::newton::Maximum;
use super::Fit;
use crate::model::tastes::Tastes;

/// A loading within this many standard errors of zero adds nothing to the likelihood.
const AT_ZERO: f64 = 0.15;

/// The loadings of the sources whose leading loading is zero. Such a source adds nothing that later
/// ones cannot, so it is rotated into those; left free, it would make the curvature singular.
pub fn without_ended_sources(tastes: &Tastes, at: &mut [f64]) -> Vec<usize> {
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
    parameter >= tastes.size()
        && tastes
            .loadings
            .get(parameter + 1 - tastes.size())
            .map_or(true, |next| next.column != tastes.column(parameter))
}

pub fn is_at_zero<T>(tastes: &Tastes, top: &Maximum<T>, k: usize) -> bool {
    is_leading(tastes, k) && top.at[k].abs() < (AT_ZERO * top.covariance[(k, k)].sqrt()).min(0.1)
}

/// For each parameter, the sign that turns its source so that the leading loading is positive.
pub fn upright_signs(tastes: &Tastes, at: &[f64]) -> Vec<f64> {
    let leading = (tastes.size()..tastes.parameters()).filter(|&k| is_leading(tastes, k));
    let signs: Vec<f64> = leading.map(|k| if at[k] < 0.0 { -1.0 } else { 1.0 }).collect();
    let of_loadings = tastes.loadings.iter().map(|loading| signs[loading.mixture[0].0]);
    std::iter::repeat(1.0).take(tastes.size()).chain(of_loadings).collect()
}

/// Also turns each source upright.
pub fn in_users_units(fit: Fit, tastes: &Tastes, units: &[f64]) -> Fit {
    let unit = |k: usize| {
        units[k] / tastes.price.filter(|&price| price != k).map_or(1.0, |price| units[price])
    };
    let factor = |(k, sign): (usize, f64)| {
        sign * if tastes.is_lognormal(tastes.column(k)) { 1.0 } else { unit(tastes.column(k)) }
    };
    let factors: Vec<f64> =
        upright_signs(tastes, &fit.parameters).into_iter().enumerate().map(factor).collect();
    let mut fit = fit.rescaled(&factors);
    (0..tastes.size())
        .filter(|&k| tastes.is_lognormal(k))
        .for_each(|k| fit.parameters[k] += unit(k).ln());
    fit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tastes::Shape;
    use crate::Matrix;

    #[test]
    fn an_ended_source_is_rotated_away_and_leaves_the_covariance() {
        let tastes =
            Tastes::new(4, (0..4).map(|k| (k, Shape::Normal)).collect(), &[0, 1, 2, 3]).unwrap();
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
