//! A request under any other model than the report's: anneal, and then choose sides and blocks.

use super::obstacle::{obstacle, Attempt};
use super::starts::exact_starts;
use crate::model::question::information_at;
use crate::model::score::Score;
use crate::problem::restrictions::Kind;
use crate::search::chains::Chains;
use crate::search::evaluate::arrangement::arranged;
use crate::search::evaluate::general::{Setting, Twin};
use crate::search::multistart::{Finalist, Multistart};
use crate::search::start::reshuffled;
use crate::{
    Control, Criterion, Design, Error, ErrorKind, Method, Model, Outcome, Problem, Request, Result,
    Rng,
};

/// Priors that raise a variance this many times leave no choice in doubt that bears on it: the
/// favourite's chance is then above 0.99999.
const CERTAIN: f64 = 1e5;

impl Request {
    pub(super) fn run_general(&self, control: &Control) -> Result<Outcome> {
        let problem = &self.problem;
        problem.model.require_estimable(&problem.class)?;
        ErrorKind::Argument.unless(!matches!(self.method, Method::Construction(_)), || {
            "The constructions are for the rating model only. Leave out `method` or `model`.".into()
        })?;
        // The search without the restrictions only puts a figure on their cost.
        let free = Problem { restrictions: problem.restrictions.only(&[]), ..problem.clone() };
        let free = Self { effort: self.effort / 4.0, target: None, ..self.about(free) };
        let is_restricted = !problem.restrictions.kinds().is_empty();
        let (mut unrestricted, end) = (None, if self.twin()?.is_some() { 0.5 } else { 1.0 });
        if is_restricted {
            control.begin_phase(0.0, 0.2 * end);
            unrestricted = Some(free.regular(free.anneal(control)?)?);
        }
        control.begin_phase(control.progress(), end);
        let (request, best) = match self.anneal(control)? {
            Some(best) if best.error.is_finite() => (self.clone(), best),
            _ if is_restricted => self.conceded(control)?,
            other => (self.clone(), self.regular(other)?),
        };
        if !problem.model.has_block_effects() {
            refuse_certain_choices(&problem.model, &best)?;
        }
        control.begin_phase(control.progress(), 1.0);
        let least_error = best.error;
        let (best, curvature) = request.compound_design(best, control)?;
        Ok(Outcome {
            curvature,
            unrestricted_value: unrestricted
                .map(|free| free.error.min(least_error).min(best.error).recip()),
            design: request.arrange(best.design, control),
            method: "search",
        })
    }

    /// After a search has failed: a request with less balance and its design, or what is in the way.
    fn conceded(&self, control: &Control) -> Result<(Self, Finalist)> {
        if !self.balance_gives_way {
            return Err(self.general_obstacle(control)?);
        }
        let mut unbalanced = self.clone();
        unbalanced.problem.restrictions.balanced.clear();
        match unbalanced.anneal(control)? {
            Some(found) if found.error.is_finite() => {
                Ok(self.with_nearest_balance(control)?.unwrap_or((unbalanced, found)))
            }
            _ => Err(unbalanced.general_obstacle(control)?),
        }
    }

    /// The best result of the chains, which may be singular or out of balance.
    pub(super) fn anneal(&self, control: &Control) -> Result<Option<Finalist>> {
        self.anneal_from(exact_starts(&self.problem), control)
    }

    pub(super) fn anneal_from(
        &self,
        starts: Vec<Design>,
        control: &Control,
    ) -> Result<Option<Finalist>> {
        ErrorKind::Argument.unless(self.problem.criterion != Criterion::E, || {
            "`criterion = \"E\"` is for the rating model only. Use \"D\" or \"A\".".into()
        })?;
        self.search(&starts, None, control)
    }

    /// For the mixed logit, the best design for the plain logit is the start, unless there is none.
    pub(super) fn search(
        &self,
        starts: &[Design],
        twin: Option<&Twin>,
        control: &Control,
    ) -> Result<Option<Finalist>> {
        let plain = Problem { model: self.problem.model.without_tastes(), ..self.problem.clone() };
        let [mut setting, mut of_plain] = [&self.problem, &plain].map(Setting::new);
        (setting.twin, setting.target) = (twin.cloned(), self.target.map_or(0.0, f64::recip));
        let mut rng = Rng::new(self.seed);
        if self.problem.model.tastes().is_none() || self.problem.model.raters().is_some() {
            return Chains::new(&setting, self.effort, control).run(starts, &mut rng);
        }
        of_plain.twin = twin.map(|twin| Twin { most_error: f64::INFINITY, ..twin.clone() });
        match Chains::new(&of_plain, self.effort.min(1.0) / 4.0, control).run(starts, &mut rng)? {
            Some(start) if start.error.is_finite() => {
                Multistart::new(&setting, control).in_stages(&start.design, self.effort, &mut rng)
            }
            failure => Ok(failure),
        }
    }

    /// Under a choice model, the same pairs on the sides and in the blocks where side bias costs
    /// least.
    pub(super) fn arrange(&self, design: Design, control: &Control) -> Design {
        let (problem, mut rng) = (&self.problem, Rng::new(self.seed));
        if problem.model.has_block_effects() {
            return design;
        }
        let start = if problem.restrictions.complete_blocks || problem.model.groups_pairs() {
            design
        } else {
            reshuffled(&design, &mut rng)
        };
        arranged(
            problem,
            start,
            problem.model.symmetries().turning_a_pair,
            self.effort.min(10.0),
            control,
            &mut rng,
        )
    }

    fn regular(&self, found: Option<Finalist>) -> Result<Finalist> {
        match found {
            Some(found) if found.error.is_finite() => Ok(found),
            Some(found) if found.score.estimability.is_complete() => Err(certain_choices(vec![])),
            _ => Err(Error {
                columns: found.map_or(vec![], |found| inestimable(&found.score)),
                ..ErrorKind::TooFewPairs.because(
                    "No design was found that can estimate every effect. Check the model, centre any numeric levels that are far from zero (such as years), or use more pairs.",
                )
            }),
        }
    }

    fn general_obstacle(&self, control: &Control) -> Result<Error> {
        let Problem { class, model, restrictions, .. } = &self.problem;
        obstacle(class, restrictions, |restrictions| {
            let relaxed = self.about(Problem {
                restrictions,
                model: model.without_tastes(),
                ..self.problem.clone()
            });
            // Any regular design answers the question.
            let quick =
                Self { effort: self.effort.min(0.1), target: Some(f64::MIN_POSITIVE), ..relaxed };
            let is_unbalanced =
                |design| quick.problem.restrictions.broken_by(design) == Some(Kind::Balance);
            Ok(match &quick.anneal(control)? {
                Some(found) if found.error.is_finite() => Attempt::Success,
                Some(found) if !is_unbalanced(&found.design) => {
                    Attempt::Singular { attribute: None, columns: inestimable(&found.score) }
                }
                _ => Attempt::NoDesign,
            })
        })
    }
}

fn inestimable(score: &Score) -> Vec<usize> {
    let flags = &score.estimability.is_estimable;
    (0..flags.len()).filter(|&column| !flags[column]).collect()
}

fn certain_choices(columns: Vec<usize>) -> Error {
    let message = "The priors are so large that the choices are all but certain, and answers would tell next to \
                   nothing. Check their scale: a numeric attribute's prior is the utility of one unit.";
    Error { columns, ..ErrorKind::Priors.because(message) }
}

fn refuse_certain_choices(model: &Model, best: &Finalist) -> Result<()> {
    let neutral = information_at(
        model,
        &best.design,
        &vec![0.0; model.parameters()],
        model.has_block_effects(),
    );
    let Some(neutral) = neutral.cholesky().map(|factor| factor.inverse()) else { return Ok(()) };
    let is_lost = |&k: &usize| best.score.covariance[(k, k)] > CERTAIN * neutral[(k, k)];
    let columns: Vec<usize> = (0..model.parameters()).filter(is_lost).collect();
    if columns.is_empty() {
        Ok(())
    } else {
        Err(certain_choices(columns))
    }
}
