//! From a request to a design.

use super::goal::Goal;
use super::incumbent::{Candidate, Incumbent};
use super::pipeline::Pipeline;
use crate::model::information::first_inestimable;
use crate::problem::restrictions::Kind;
use crate::problem::MainEffectsProblem;
use crate::search::default_budget;
use crate::{
    Class, Construction, Control, Criterion, Design, Error, ErrorKind, MainEffects, Model, Problem,
    Result, Rng,
};

#[derive(Clone, Copy)]
pub enum Method {
    /// The best of the constructions, compositions and search.
    Auto,
    /// The same, as the search starts from all the others; but the result is credited to it.
    Search,
    Construction(&'static Construction),
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "search" => Ok(Self::Search),
            _ => Construction::named(name).map(Self::Construction).ok_or_else(|| {
                ErrorKind::Argument.because(format!(
                    "`method` cannot be \"{name}\". Use \"auto\", \"search\", a number from 1 to 27, or another \
                     method that `design_methods()` lists."
                ))
            }),
        }
    }
}

#[derive(Clone)]
pub struct Request {
    pub problem: Problem,
    pub method: Method,
    pub seed: u64,
    /// The work to spend, as a multiple of the default.
    pub effort: f64,
    /// A value that is good enough to stop at.
    pub target: Option<f64>,
    /// Whether to stop on meeting a bound. Tests of the bounds switch it off.
    pub uses_bounds: bool,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub design: Design,
    pub method: &'static str,
    /// Under restrictions: the criterion's value for the best design found without them.
    pub unrestricted_value: Option<f64>,
}

impl Request {
    /// The default request for a problem.
    pub fn new(problem: Problem) -> Self {
        Self {
            problem,
            method: Method::Auto,
            seed: 1,
            effort: 1.0,
            target: None,
            uses_bounds: true,
        }
    }

    /// The default request under the report's model, with no restrictions.
    pub fn report(class: Class, criterion: Criterion) -> Result<Self> {
        let model = Model::report(class.levels())?;
        Problem::new(class, model, criterion, Default::default()).map(Self::new)
    }

    /// The best design that can be found. It is nonsingular and obeys the restrictions.
    ///
    /// ```
    /// use pairblock_core::{Class, Control, Criterion, Request};
    /// let class = Class::new(vec![3, 3, 3], vec![3, 3, 3]).unwrap();
    /// let outcome = Request::report(class, Criterion::D).unwrap().run(&Control::new(1)).unwrap();
    /// assert!(outcome.method == "array" && !outcome.design.has_ties());
    /// ```
    pub fn run(&self, control: &Control) -> Result<Outcome> {
        let restricted = self.main_effects()?;
        restricted.class.require_estimable()?;
        if let Method::Construction(construction) = self.method {
            return construct(construction, &restricted);
        }
        let is_restricted = !restricted.restrictions.kinds().is_empty();
        let free = restricted.with_restrictions(Default::default());
        control.plan(self.budget(&free) + if is_restricted { self.budget(&restricted) } else { 0 });
        let mut best = Incumbent::default();
        self.solve(&free, &mut best, control)?;
        let unrestricted = best.clone().into_estimable().ok_or_else(|| {
            ErrorKind::TooFewPairs.because("No design was found that can estimate every effect. Use more pairs or more `effort`.")
        })?;
        if is_restricted {
            let Candidate { design, method, .. } = unrestricted;
            best = Incumbent::default();
            best.offer(Candidate::new(design, method, &restricted, &self.goal(&restricted)));
            if best.get().is_none() || restricted.ties {
                self.solve(&restricted, &mut best, control)?;
            }
        }
        let Some(Candidate { design, method, value, .. }) = best.into_estimable() else {
            return Err(self.obstacle(&restricted, control)?);
        };
        Ok(Outcome {
            design,
            method: if matches!(self.method, Method::Search) { "search" } else { method },
            unrestricted_value: is_restricted.then(|| unrestricted.value.max(value)),
        })
    }

    pub(super) fn main_effects(&self) -> Result<MainEffectsProblem> {
        let refusal =
            || ErrorKind::Argument.because("Designs are built for the report's model only.");
        self.problem.main_effects().ok_or_else(refusal)
    }

    pub(super) fn goal(&self, problem: &MainEffectsProblem) -> Goal {
        let mut goal = Goal::new(problem, self.uses_bounds);
        goal.target = self.target.unwrap_or(f64::INFINITY);
        goal
    }

    pub(super) fn budget(&self, problem: &MainEffectsProblem) -> u64 {
        (default_budget(problem) as f64 * self.effort).min(1e18) as u64
    }

    pub(super) fn solve(
        &self,
        problem: &MainEffectsProblem,
        best: &mut Incumbent,
        control: &Control,
    ) -> Result<()> {
        let pipeline = Pipeline { problem, goal: &self.goal(problem), control, composes: true };
        pipeline.run(best, self.budget(problem), &mut Rng::new(self.seed))
    }

    /// Says which restrictions are in the way: the fewest that fail without the others.
    fn obstacle(&self, problem: &MainEffectsProblem, control: &Control) -> Result<Error> {
        let kinds = problem.restrictions.kinds();
        // Any nonsingular design answers the question.
        let quick = Self { effort: self.effort.min(0.1), target: Some(1e-3), ..self.clone() };
        for subset in subsets(&kinds) {
            let mut best = Incumbent::default();
            let relaxed = problem.with_restrictions(problem.restrictions.only(&subset));
            quick.solve(&relaxed, &mut best, control)?;
            let nearest = best.get();
            if subset.len() == kinds.len()
                || nearest.map_or(true, |best| best.spectrum.is_singular())
            {
                return Ok(blame(&subset, nearest.map(|best| &best.design), &problem.class));
            }
        }
        Ok(blame(&kinds, None, &problem.class))
    }
}

fn construct(construction: &Construction, problem: &MainEffectsProblem) -> Result<Outcome> {
    let name = construction.name;
    let design = construction.build(&problem.class).map_err(|misfit| {
        let way_out = "Use `method = \"auto\"`, or see `design_methods()` for those that fit.";
        misfit.kind.because(format!(
            "Method {name} does not fit these attributes and blocks. {misfit} {way_out}"
        ))
    })?;
    if let Some(kind) = problem.restrictions.broken_by(&design) {
        return Err(ErrorKind::Restriction.because(format!(
            "The design of method {name} breaks {}. Use `method = \"auto\"`.",
            kind.argument()
        )));
    }
    Ok(Outcome { design, method: name, unrestricted_value: None })
}

/// Every subset but the empty one, the smallest first.
fn subsets(kinds: &[Kind]) -> Vec<Vec<Kind>> {
    let chosen = |mask: usize| {
        (0..kinds.len()).filter(|at| mask >> at & 1 == 1).map(|at| kinds[at]).collect()
    };
    let mut subsets: Vec<Vec<Kind>> = (1..1 << kinds.len()).map(chosen).collect();
    subsets.sort_by_key(Vec::len);
    subsets
}

fn blame(kinds: &[Kind], nearest: Option<&Design>, class: &MainEffects) -> Error {
    let names: Vec<&str> = kinds.iter().map(|kind| kind.argument()).collect();
    let names = names.join(" together with ");
    let message = match nearest {
        None if kinds.contains(&Kind::Repeats) => format!(
            "Under {names}, too few different pairs were found to fill a block of {}. Use smaller blocks or relax the restriction.",
            class.largest_block()
        ),
        None => format!("No pair of different profiles was found that obeys {names}. Relax the restriction."),
        Some(_) => format!("Under {names}, no design was found that can estimate every effect. Relax the restriction."),
    };
    Error {
        attribute: nearest.and_then(|design| first_inestimable(class, design)),
        ..ErrorKind::Restriction.because(message)
    }
}
