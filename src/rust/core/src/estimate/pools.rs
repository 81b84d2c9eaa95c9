//! Loadings that share one value. They start equal, and the optimiser is shown no slope that would
//! part them.

use super::fit::Fit;
use super::loadings::Random;
use super::newton::Evaluation;
use crate::model::tastes::Tastes;
use crate::Matrix;

/// The places of each pool's loadings among the parameters.
pub struct Pools(Vec<Vec<usize>>);

/// Gives the members of each set their mean.
pub fn level(sets: &[Vec<usize>], values: &mut [f64]) {
    for set in sets {
        let mean = set.iter().map(|&k| values[k]).sum::<f64>() / set.len() as f64;
        set.iter().for_each(|&k| values[k] = mean);
    }
}

impl Pools {
    pub fn new(random: &Random, tastes: &Tastes) -> Self {
        let places = |columns: &Vec<usize>| {
            let loadings = tastes.size()..tastes.parameters();
            loadings.filter(|&k| columns.contains(&tastes.column(k))).collect()
        };
        Self(random.pools.iter().map(places).collect())
    }

    pub fn levelled(&self, mut at: Vec<f64>) -> Vec<f64> {
        level(&self.0, &mut at);
        at
    }

    /// Each pool's loadings then bend as their common value does, in every direction among them.
    pub fn tied<T>(&self, mut evaluation: Evaluation<T>) -> Evaluation<T> {
        level(&self.0, evaluation.gradient.as_mut_slice());
        self.project(&mut evaluation.curvature);
        for set in &self.0 {
            let common = evaluation.curvature[(set[0], set[0])].abs();
            for (i, j) in set.iter().flat_map(|&i| set.iter().map(move |&j| (i, j))) {
                evaluation.curvature[(i, j)] +=
                    common * (f64::from(i == j) * set.len() as f64 - 1.0);
            }
        }
        evaluation
    }

    /// The fit without the variance that [`Self::tied`] left between the members of a pool.
    pub fn finish(&self, mut fit: Fit) -> Fit {
        self.project(&mut fit.covariance);
        for &k in self.0.iter().flatten() {
            fit.unit_errors[k] = fit.covariance[(k, k)].sqrt();
        }
        fit
    }

    fn project(&self, symmetric: &mut Matrix) {
        for _ in (0..2).filter(|_| !self.0.is_empty()) {
            let size = symmetric.nrows();
            symmetric
                .as_mut_slice()
                .chunks_exact_mut(size)
                .for_each(|column| level(&self.0, column));
            symmetric.transpose_mut();
        }
    }
}
