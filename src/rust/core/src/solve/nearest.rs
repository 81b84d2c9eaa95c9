//! A balance that gives way does so by as little as it must.

use crate::problem::restrictions::Balance;
use crate::search::evening::evenest;
use crate::search::multistart::Finalist;
use crate::search::tracked::Tracked;
use crate::{Control, Problem, Request, Result, Rng};

impl Request {
    /// The request with the evenest counts under which a regular design is found, and that design.
    pub(super) fn with_nearest_balance(
        &self,
        control: &Control,
    ) -> Result<Option<(Self, Finalist)>> {
        let Problem { class, restrictions, .. } = &self.problem;
        let found = evenest(self.problem.space(), &mut Rng::new(self.seed));
        let Some((start, balance)) = found.zip(Balance::of(class, restrictions)) else {
            return Ok(None);
        };
        let tracked = Tracked::new(start.clone());
        let doubling = std::iter::successors(Some(1), |slack| Some(2 * slack));
        for slack in [0].into_iter().chain(doubling.take_while(|&s| s < 4 * class.pairs() as i32)) {
            let counts = |&k: &usize| {
                let totals = tracked.level_totals(k);
                let is_even = (0..totals.len()).all(|at| balance.excess(k, at, totals[at]) == 0);
                // A level that can be shown must not vanish.
                let range = |&count: &i32| match count {
                    0 => [0, 0],
                    _ => [(count - slack).max(1), count + slack],
                };
                (slack > 0 || !is_even).then(|| (k, totals.iter().map(range).collect()))
            };
            let mut request = self.clone();
            request.problem.restrictions.counts =
                restrictions.balanced.iter().filter_map(counts).collect();
            let found = request.anneal_from(vec![start.clone()], control)?;
            if let Some(found) = found.filter(|found| found.error.is_finite()) {
                return Ok(Some((request, found)));
            }
        }
        Ok(None)
    }
}
