//! Runs annealing chains side by side, and ranks their results by the exact error.

use super::evaluate::general::Setting;
use super::overlap;
use crate::model::score::{d_error, Score, Scorer};
use crate::problem::restrictions::Kind;
use crate::repeats::repeats;
use crate::{Control, Design, Result, Rng};

#[derive(Clone, Debug)]
pub struct Finalist {
    pub design: Design,
    pub score: Score,
    /// Infinite if the design is singular, for the twin too, or out of balance.
    pub error: f64,
    /// What the search lowers: that error, or with curvature its mean with the twin's.
    pub(super) objective: f64,
    pub(super) temperature: f64,
    repeats: usize,
}

#[derive(Clone, Copy)]
pub struct Multistart<'a> {
    pub(super) setting: &'a Setting<'a>,
    pub(super) control: &'a Control,
    /// The setting's own, unless a part of its draws will do.
    pub(super) scorer: &'a Scorer<'a>,
}

impl<'a> Multistart<'a> {
    pub fn new(setting: &'a Setting<'a>, control: &'a Control) -> Self {
        Self { setting, control, scorer: &setting.scorer }
    }

    pub(super) fn is_enough(&self, finalist: Option<&Finalist>) -> bool {
        finalist.is_some_and(|finalist| finalist.error <= self.setting.target)
    }

    pub(super) fn wave(
        &self,
        count: usize,
        rng: &mut Rng,
        task: impl Fn(usize, &mut Rng, &dyn Fn() -> bool) -> Option<Finalist> + Sync,
    ) -> Result<Vec<Finalist>> {
        if count == 0 {
            return Ok(vec![]);
        }
        let streams: Vec<Rng> = (0..count).map(|_| rng.fork()).collect();
        let run =
            |at: usize, is_moot: &dyn Fn() -> bool| task(at, &mut streams[at].clone(), is_moot);
        let found = self.control.batch(count, true, run, |found| self.is_enough(found.as_ref()));
        self.control.check()?;
        let mut found: Vec<Finalist> = found.into_iter().flatten().collect();
        rank(&mut found);
        Ok(found)
    }

    /// Balance aside, which annealing can still reach.
    pub(super) fn obeys(&self, design: &Design) -> bool {
        matches!(self.setting.problem.restrictions.broken_by(design), None | Some(Kind::Balance))
    }

    pub(super) fn scored(
        &self,
        (mut design, temperature): (Design, f64),
        is_moot: &dyn Fn() -> bool,
    ) -> Option<Finalist> {
        let problem = self.setting.problem;
        if is_moot() || !self.obeys(&design) {
            return None;
        }
        if problem.model.symmetries().changing_an_overlap && !self.setting.keeps_pairs {
            design = overlap::balance_ties(design, &problem.restrictions);
        }
        let score = self.scorer.score_alone(&design, self.control).ok()?;
        let twin = self.setting.twin.as_ref();
        let of_twin = twin.map_or(1.0, |twin| d_error(&twin.model, &design).powf(twin.share));
        let error = match problem.restrictions.broken_by(&design) {
            None if of_twin.is_finite() => score.error(&problem.model, problem.criterion).ok()?,
            _ => f64::INFINITY,
        };
        let is_dear = twin.is_some_and(|twin| error > twin.most_error);
        let objective =
            error.powf(self.setting.own_share()) * of_twin * if is_dear { 1e9 } else { 1.0 };
        Some(Finalist { repeats: repeats(&design), design, score, error, objective, temperature })
    }
}

/// The best first. Repeats cost 0.1% of their share, as under the rating model; and of singular
/// designs, the one that estimates most comes first.
pub(super) fn rank(finalists: &mut [Finalist]) {
    let error = |finalist: &Finalist| {
        finalist.objective
            * (1.0 + 1e-3 * finalist.repeats as f64 / finalist.design.class().pairs() as f64)
    };
    let rank = |finalist: &Finalist| finalist.score.estimability.basis.len();
    finalists.sort_by(|a, b| error(a).total_cmp(&error(b)).then(rank(b).cmp(&rank(a))));
}
