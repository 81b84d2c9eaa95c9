//! The answers of sixteen respondents side by side, one in each lane of a vector.

use std::sync::Arc;

use super::vectors::{multiply, multiply_transposed};
use crate::estimate::study::Study;
use crate::family::logit::WITHOUT_THIRD;
use crate::family::Family;
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{keep_lanes, Lanes, Singles, LARGEST_SINGLE_EXPONENT, WIDTH};
use crate::Matrix;

/// One answer of each respondent. Those who gave fewer have a weight of 0.
struct Slot<const R: usize> {
    weights: Singles,
    /// Times the weight.
    statistics: [Singles; R],
    /// 1 where a logit has all its alternatives.
    is_full: Singles,
    cases: [u8; WIDTH],
}

pub struct Pack<const R: usize> {
    pub members: Vec<usize>,
    /// For each factor.
    pub values: Vec<Singles>,
    slots: Vec<Slot<R>>,
    /// A row for each index of each slot, and rows of zeros up to a multiple of four.
    regressors: Arc<[Singles]>,
}

/// Respondents with like numbers of answers share a pack. `values` has a row for each.
pub fn packs<const R: usize>(study: &Study<R>, values: &Matrix) -> Vec<Pack<R>> {
    let asked = |&member: &usize| study.respondents[member].iter().map(|total| total.question);
    let mut order: Vec<usize> = (0..study.respondents.len()).collect();
    order.sort_by(|a, b| asked(b).len().cmp(&asked(a).len()).then_with(|| asked(a).cmp(asked(b))));
    let mut packs: Vec<Pack<R>> = vec![];
    for members in order.chunks(WIDTH) {
        // The packs of one block share their regressors, which then stay in the cache.
        let is_like = |last: &&Pack<R>| {
            let mut both = last.members.iter().zip(members);
            members.len() == WIDTH && both.all(|(a, b)| asked(a).eq(asked(b)))
        };
        let shared = packs.last().filter(is_like).map(|last| last.regressors.clone());
        let regressors = shared.unwrap_or_else(|| regressors(study, members));
        packs.push(Pack::new(study, members, values, regressors));
    }
    packs
}

fn regressors<const R: usize>(study: &Study<R>, members: &[usize]) -> Arc<[Singles]> {
    let (count, size) = (study.respondents[members[0]].len(), study.size());
    let mut regressors = vec![Singles::default(); 4 * ceil_div(count * R, 4) * size];
    for (lane, &member) in members.iter().enumerate() {
        for (total, rows) in study.respondents[member].iter().zip(regressors.chunks_mut(R * size)) {
            for (column, row) in &study.questions().all[total.question] {
                (0..R).for_each(|s| rows[s * size + column].0[lane] = row[s] as f32);
            }
        }
    }
    regressors.into()
}

impl<const R: usize> Pack<R> {
    fn new(
        study: &Study<R>,
        members: &[usize],
        values: &Matrix,
        regressors: Arc<[Singles]>,
    ) -> Self {
        let zero = Singles::default();
        let empty =
            |_| Slot { weights: zero, statistics: [zero; R], is_full: zero, cases: [0; WIDTH] };
        let mut slots: Vec<Slot<R>> = study.respondents[members[0]].iter().map(empty).collect();
        for (lane, &member) in members.iter().enumerate() {
            for (total, slot) in study.respondents[member].iter().zip(&mut slots) {
                slot.weights.0[lane] = total.weight as f32;
                slot.cases[lane] = study.questions().case(total.question);
                slot.is_full.0[lane] = f32::from(slot.cases[lane] != WITHOUT_THIRD);
                (0..R).for_each(|s| slot.statistics[s].0[lane] = total.statistics[s] as f32);
            }
        }
        let value = |f: usize, lane: usize| members.get(lane).map_or(0.0, |&at| values[(at, f)]);
        let values = (0..values.ncols()).map(|f| Singles::from_lanes(|lane| value(f, lane)));
        Self { members: members.to_vec(), values: values.collect(), slots, regressors }
    }

    pub fn n_indices(&self) -> usize {
        4 * ceil_div(R * self.slots.len(), 4)
    }

    /// Sets the derivatives `by` the coefficients, and gives the log-likelihood if it `is_wanted`.
    #[inline(always)]
    pub fn likelihood(
        &self,
        (family, is_wanted): (&dyn Family, bool),
        coefficients: &[Singles],
        (indices, by): (&mut [Singles], &mut [Singles]),
    ) -> f64 {
        let (indices, mut sum) = (&mut indices[..self.n_indices()], Singles::default());
        multiply(&self.regressors, coefficients, indices);
        let slots = self.slots.iter().zip(indices.chunks_exact_mut(R));
        if !family.is_logit() {
            for (slot, own) in slots {
                sum += slot.residuals(slot.any(own, family), own);
            }
        } else if is_wanted {
            for (slot, own) in slots {
                keep_lanes();
                sum += slot.residuals(slot.logit(own), own);
            }
        } else {
            // The compiler drops the logarithms here.
            for (slot, own) in slots {
                keep_lanes();
                slot.residuals(slot.logit(own), own);
            }
        }
        multiply_transposed(&self.regressors, indices, by);
        if is_wanted {
            sum.total()
        } else {
            0.0
        }
    }
}

impl<const R: usize> Slot<R> {
    /// Turns the indices into the derivatives by them, and gives the log-probability.
    #[inline(always)]
    fn residuals(
        &self,
        (cumulant, slopes): (Singles, [Singles; R]),
        own: &mut [Singles],
    ) -> Singles {
        let mut sum = -self.weights * cumulant;
        for s in 0..R {
            sum += self.statistics[s] * own[s];
            own[s] = self.statistics[s] - self.weights * slopes[s];
        }
        sum
    }

    /// The cumulant and its slopes.
    #[inline(always)]
    fn logit(&self, indices: &[Singles]) -> (Singles, [Singles; R]) {
        let (zero, mut odds) = (Singles::default(), [Singles::default(); R]);
        let (largest, total) = if R == 1 {
            odds[0] = indices[0].exp();
            // Beyond the largest exponent, the cumulant is the index.
            ((indices[0] + -f64::from(LARGEST_SINGLE_EXPONENT)).larger(zero), odds[0] + 1.0)
        } else {
            let largest = indices[0].larger(indices[R - 1]).larger(zero);
            odds[0] = (indices[0] - largest).exp();
            odds[R - 1] = (indices[R - 1] - largest).exp() * self.is_full;
            (largest, odds[0] + odds[R - 1] + (-largest).exp())
        };
        for own in &mut odds {
            *own = *own / total;
        }
        (largest + total.ln(), odds)
    }

    /// Empty lanes are skipped, as their indices may have no probability.
    #[inline(always)]
    fn any(&self, indices: &[Singles], family: &dyn Family) -> (Singles, [Singles; R]) {
        let (mut cumulant, mut slopes) = (Singles::default(), [Singles::default(); R]);
        for lane in (0..WIDTH).filter(|&lane| self.weights.0[lane] != 0.0) {
            let found = family.moments(self.cases[lane], [0, R - 1].map(|s| indices[s].lane(lane)));
            cumulant.0[lane] = found.cumulant as f32;
            (0..R).for_each(|s| slopes[s].0[lane] = found.slopes[s] as f32);
        }
        (cumulant, slopes)
    }
}
