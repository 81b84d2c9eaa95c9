//! The optimiser: rounds of tabu walks on the blocked information matrix, with no candidate list.
//!
//! Every walk's start, settings and random stream are fixed before its round begins, so the result
//! does not depend on the number of threads.

mod best_seen;
mod budget;
mod evaluate;
mod moves;
mod overlap;
mod sampler;
mod start;
mod tabu;
mod tracked;
mod tuning;
mod walk;

pub(crate) use budget::{default_budget, scoring_work};

use crate::solve::contest::{Candidate, Contest};
use crate::{Control, Design, Result, Rng, Spectrum};
use budget::{update_work, window_rows};
use evaluate::main_effects::coordinates::Coordinates;
use tuning::Tuning;
use walk::Walk;

/// Below this much work, starting a thread costs more than it saves.
const WORTH_A_THREAD: u64 = 100_000;

/// What the walks may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    Levels,
    /// Only which block each pair is in, and with `turns` which side comes first.
    Blocks {
        turns: bool,
    },
}

pub struct Search<'a> {
    pub freedom: Freedom,
    /// Designs to start walks from before any random ones. They need not obey the restrictions.
    /// When only blocks are free, the one design whose pairs are to be dealt.
    pub starts: Vec<Design>,
    pub budget: u64,
    pub rng: Rng,
    pub control: &'a Control,
}

struct Task {
    start: Option<Design>,
    tuning: Tuning,
    rng: Rng,
}

impl Search<'_> {
    /// Enters the result of each walk in the contest, until that is settled or the budget is spent.
    pub fn run(mut self, contest: &mut Contest) -> Result<()> {
        let (coordinates, class) = (Coordinates::new(&contest.class), contest.class.clone());
        let overhead = scoring_work(&class);
        let walks = if class.pairs() > 2 * window_rows(&class) { 2 } else { 4 };
        // The first walks are about long enough to reach a local optimum. Later ones grow.
        let descent = 3
            * update_work(&class, contest.criterion)
            * (20 + class.pairs() * class.parameters() / 8) as u64;
        let (mut spent, mut limit) = (0, self.budget);
        while !contest.is_settled() && (spent < limit || (spent == 0 && contest.leader.is_none())) {
            if contest.is_proven() {
                // Only repeats and balance are left to improve.
                limit = limit.min(spent + self.budget / 2 + 1);
            }
            let work = descent.max(spent / 16).min((limit - spent) / walks as u64).max(overhead);
            let tasks: Vec<Task> =
                (0..walks).map(|index| self.task(contest, index, work)).collect();
            let results = self.control.batch(
                walks,
                work > WORTH_A_THREAD,
                |index, is_moot| self.walk(contest, &coordinates, &tasks[index], is_moot),
                |result| result.as_ref().is_some_and(|candidate| contest.is_settled_by(candidate)),
            );
            self.control.check()?;
            results.into_iter().for_each(|result| contest.enter(result));
            if contest.leader.is_none() && self.freedom == Freedom::Levels {
                // Not even a start could be drawn.
                break;
            }
            spent += (work + overhead) * walks as u64;
        }
        Ok(())
    }

    fn task(&mut self, contest: &Contest, index: usize, work: u64) -> Task {
        let (class, mut rng) = (&contest.class, self.rng.fork());
        // One walk a round starts afresh, unless the class is too large for it to catch up.
        let is_large = class.pairs() > window_rows(class);
        let leader = contest.leader.as_ref().filter(|_| is_large || index > 0);
        let from_leader = leader.map(|leader| leader.design.clone());
        let start = match self.freedom {
            Freedom::Blocks { .. } => {
                from_leader.or_else(|| Some(start::reshuffled(self.starts.first()?, &mut rng)))
            }
            Freedom::Levels => {
                let kick = if is_large {
                    0
                } else {
                    rng.below(3 + class.pairs() * class.attributes() / 30)
                };
                self.starts.pop().or_else(|| Some(start::kicked(from_leader?, kick, &mut rng)))
            }
        };
        Task { start, tuning: Tuning::draw(contest, self.freedom, work, &mut rng), rng }
    }

    fn walk(
        &self,
        contest: &Contest,
        coordinates: &Coordinates,
        task: &Task,
        is_moot: &dyn Fn() -> bool,
    ) -> Option<Candidate> {
        let mut rng = task.rng.clone();
        let mut start =
            task.start.clone().unwrap_or_else(|| start::random_balanced(&contest.class, &mut rng));
        if self.freedom == Freedom::Levels {
            start = start::repaired(start, contest, task.tuning.avoids_repeats, &mut rng)?;
        }
        let mut design =
            Walk::new(contest, coordinates, start, task.tuning, rng).run(self.control, is_moot);
        if is_moot() {
            return None;
        }
        if contest.ties && self.freedom == Freedom::Levels {
            design = overlap::balance_ties(design, &contest.restrictions);
        }
        let spectrum = Spectrum::of(&design);
        contest.judge(design, spectrum, "search")
    }
}
