//! The most even counts of levels that the restrictions allow, where equal ones cannot be had.
//!
//! It takes the space of designs, and descends on the sum of the balanced attributes' squared
//! counts, across plateaus too. It costs a few thousand proposals for each pair.
//!
//! ```
//! # use pairblock_core::{example::*, search::evening::evenest, *};
//! // Levels 1 and 2 of the first attribute never go with either level of the second.
//! let exclude = [(1, 0), (1, 1), (2, 0), (2, 1)].map(|(a, b)| vec![(0, a), (1, b)]).into();
//! let restrictions = Restrictions { exclude, balanced: vec![0], ..Default::default() };
//! let problem = problem(&[4, 2], &[6]).with_restrictions(restrictions);
//! let design = evenest(problem.space(), &mut Rng::new(1)).unwrap();
//! assert_eq!(diagnostics::level_counts(&design, 0, 0), [6, 0, 0, 6]);
//! ```

use super::evaluate::general::proposal::Proposer;
use super::start::{random_balanced, repaired};
use super::tracked::Tracked;
use crate::problem::Space;
use crate::{Cell, Design, Rng};

const SWEEPS: usize = 200;
const TRIALS: usize = 32;

/// `None` if the restrictions leave too few pairs.
pub fn evenest(space: Space, rng: &mut Rng) -> Option<Design> {
    let Space { class, restrictions, .. } = space;
    let start = repaired(random_balanced(class, rng), space, !restrictions.allow_repeats, rng)?;
    let (mut tracked, mut proposer) = (Tracked::new(start), Proposer::new(space, false));
    for row in (0..SWEEPS).flat_map(|_| 0..class.pairs()) {
        for trial in 0..TRIALS {
            let mut pair = tracked.design().row(row).to_vec();
            if !proposer.propose(&mut pair, (trial, TRIALS), rng) {
                continue;
            }
            proposer.swap(&mut pair);
            let growth = |&k: &usize| growth(&tracked, row, k, pair[k]);
            if (restrictions.allow_repeats || !tracked.adds_a_repeat(row, &pair))
                && restrictions.balanced.iter().map(growth).sum::<i32>() <= 0
            {
                tracked.set_pair(row, &pair);
            }
        }
    }
    Some(tracked.design().clone())
}

/// What a new cell adds to the sum of an attribute's squared counts.
fn growth(tracked: &Tracked, row: usize, attribute: usize, new: Cell) -> i32 {
    let old = tracked.design().row(row)[attribute];
    let of_level = |(level, &count): (usize, &i32)| {
        let change = new.times(level) - old.times(level);
        change * (2 * count + change)
    };
    tracked.level_totals(attribute).iter().enumerate().map(of_level).sum()
}
