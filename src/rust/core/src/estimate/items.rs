//! Bradley and Terry's model of items, with side bias and with Davidson's ties, as a sparse logit.
//!
//! ```
//! # use pairblock_core::{estimate::items::*, Control};
//! let plan = Plan { items: 2, is_centred: true, position: false, is_penalised: false };
//! let found = fit::<1>(&[[0, 1]], &[[3.0, 1.0, 0.0]], &plan, &Control::new(1)).unwrap();
//! assert!((found.parameters[0] - 3_f64.ln() / 2.0).abs() < 1e-6);
//! ```

use super::{sparse, Fit};
use crate::model::graph::Edge;
use crate::model::logit::Question;
use crate::{Control, Result};

pub struct Plan {
    pub items: usize,
    /// Effects coding, in which the last item has no coefficient; otherwise the first has none.
    pub is_centred: bool,
    pub position: bool,
    pub is_penalised: bool,
}

/// With R = 2 the third of the `wins` are ties. Their constant follows the worths, and then side bias.
pub fn fit<const R: usize>(
    pairs: &[Edge],
    wins: &[[f64; 3]],
    plan: &Plan,
    control: &Control,
) -> Result<Fit> {
    let worths = plan.items - 1;
    let size = worths + R - 1 + usize::from(plan.position);
    // A tie lies halfway between the two sides.
    let for_first = |sign: f64| std::array::from_fn(|s| sign * [1.0, -1.0][s] / R as f64);
    let question = |&[first, second]: &Edge| -> Question<R> {
        let column =
            |item: usize| item.checked_sub(usize::from(!plan.is_centred)).filter(|&k| k < worths);
        let rows = [
            column(first).map(|k| (k, for_first(1.0))),
            column(second).map(|k| (k, for_first(-1.0))),
            (R == 2).then_some((worths, [-1.0; R])),
            plan.position.then(|| (size - 1, for_first(1.0))),
        ];
        rows.into_iter().flatten().collect()
    };
    let questions: Vec<Question<R>> = pairs.iter().map(question).collect();
    let mut fit = sparse::fit(&questions, wins, size, plan.is_penalised, control)?;
    if plan.is_centred {
        centre(&mut fit, worths);
    }
    Ok(fit)
}

/// From worths against the last item to worths against their mean.
fn centre(Fit { parameters, covariance, .. }: &mut Fit, worths: usize) {
    let mean = |values: &[f64]| values[..worths].iter().sum::<f64>() / (worths + 1) as f64;
    let (size, middle) = (parameters.len(), mean(parameters));
    parameters[..worths].iter_mut().for_each(|worth| *worth -= middle);
    let with_mean: Vec<f64> = covariance.as_slice().chunks_exact(size).map(mean).collect();
    let (of_mean, moves) = (mean(&with_mean), |k: usize| f64::from(k < worths));
    for (j, column) in covariance.as_mut_slice().chunks_exact_mut(size).enumerate() {
        for (i, entry) in column.iter_mut().enumerate() {
            *entry += moves(i) * (moves(j) * of_mean - with_mean[j]) - moves(j) * with_mean[i];
        }
    }
}
