//! The twin of a model with slopes, in which each level has a part-worth of its own.
//!
//! A numeric attribute gains a column for each level between its extremes, which measures how far
//! that level lies off the line. The priors put it on the line, so all utilities stay as they are.
//!
//! ```
//! use pairblock_core::{Model, Response, Specification};
//! let numeric = vec![(0, vec![9.0, 2.5, 4.0])];
//! let model = Model::new(&[3], Specification { numeric, ..Specification::new(Response::Choice) });
//! let twin = model.unwrap().by_levels(&[vec![true; 3]]).unwrap();
//! assert_eq!([0, 2].map(|level| twin.regressors(|_| level)), [[9.0, 0.0], [4.0, 1.0]]);
//! ```

use super::terms::Term;
use crate::{limits, Matrix, Model, Prior};

impl Model {
    /// The twin for the levels that count, at the prior's mean; `None` if no slope has three.
    pub fn by_levels(&self, counts: &[Vec<bool>]) -> Option<Self> {
        let (mean, mut terms, mut priors) = (self.prior.mean(), Vec::<Term>::new(), vec![]);
        for (at, term) in self.terms.iter().enumerate() {
            let inner = counts.get(at).map_or(vec![], |counts| self.inner_levels(at, counts));
            let (codes, width) = (term.codes(), term.columns().len());
            let codes = Matrix::from_fn(codes.nrows(), width + inner.len(), |row, column| {
                match column.checked_sub(width) {
                    Some(extra) => f64::from(row == inner[extra]),
                    None => codes[(row, column)],
                }
            });
            terms.push(term.recoded(&codes, priors.len()));
            priors.extend(&mean[term.columns()]);
            priors.extend(inner.iter().map(|_| 0.0));
        }
        priors.extend(&mean[self.terms.last()?.columns().end..]);
        let parameters = priors.len();
        (parameters > self.parameters && limits::PARAMETERS.check(parameters).is_ok()).then(|| {
            Self {
                terms,
                parameters,
                prior: Prior::Fixed(priors),
                earlier: None,
                ..self.without_tastes()
            }
        })
    }

    fn inner_levels(&self, attribute: usize, counts: &[bool]) -> Vec<usize> {
        let has_slope = !self.terms[attribute].columns().is_empty();
        let Some(values) = self.specification.values(attribute).filter(|_| has_slope) else {
            return vec![];
        };
        let first = usize::from(self.specification.nesting(attribute).is_some());
        let mut levels: Vec<usize> = (first..values.len()).filter(|&level| counts[level]).collect();
        levels.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        levels.pop();
        levels.into_iter().skip(1).collect()
    }
}
