//! From a request to a design.

use crate::model::information::first_inestimable;
use crate::problem::restrictions::Rule;
use crate::search::default_budget;
use crate::solve::contest::{Candidate, Contest};
use crate::solve::pipeline::Solver;
use crate::{
    Class, Construction, Control, Criterion, Design, Error, ErrorKind, Restrictions, Result, Rng,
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
    pub class: Class,
    pub criterion: Criterion,
    pub method: Method,
    pub restrictions: Restrictions,
    pub seed: u64,
    /// The work to spend, as a multiple of the default.
    pub effort: f64,
    /// A value that is good enough to stop at.
    pub target: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub design: Design,
    pub method: &'static str,
    /// Under restrictions: the criterion's value for the best design found without them.
    pub unrestricted_value: Option<f64>,
}

impl Request {
    /// The default request for a class.
    pub fn new(class: Class, criterion: Criterion) -> Self {
        Self {
            class,
            criterion,
            method: Method::Auto,
            restrictions: Restrictions::default(),
            seed: 1,
            effort: 1.0,
            target: None,
        }
    }

    /// The best design that can be found. It is nonsingular and obeys the restrictions.
    ///
    /// ```
    /// use pairblock_core::{certificates, Class, Control, Criterion, Request};
    /// let class = Class::new(vec![3, 3, 3], vec![3, 3, 3]).unwrap();
    /// let outcome = Request::new(class, Criterion::D).run(&Control::new(1)).unwrap();
    /// assert!(certificates(&outcome.design, None)[0].proven);
    /// ```
    pub fn run(&self, control: &Control) -> Result<Outcome> {
        self.class.require_estimable()?;
        self.restrictions.validate(&self.class)?;
        if let Method::Construction(construction) = self.method {
            return self.construct(construction);
        }
        let rules = self.restrictions.rules();
        let contests = [self.contest(&[]), self.contest(&rules)];
        let planned = if rules.is_empty() { &contests[..1] } else { &contests[..] };
        planned.iter().for_each(|contest| control.plan(self.budget(contest)));
        let [mut free, mut restricted] = contests;
        self.solve(&mut free, control)?;
        let free = free.winner().ok_or_else(|| {
            ErrorKind::TooFewPairs.because("No design was found that can estimate every effect. Use more pairs or more `effort`.")
        })?;
        let unrestricted_value = (!rules.is_empty()).then_some(free.value);
        restricted.enter(restricted.judge(free.design, free.spectrum, free.method));
        if restricted.leader.is_none() || restricted.ties {
            self.solve(&mut restricted, control)?;
        }
        let Candidate { design, method, value, .. } = match restricted.winner() {
            Some(winner) => winner,
            None => return Err(self.obstacle(&rules, control)?),
        };
        let method = if matches!(self.method, Method::Search) { "search" } else { method };
        Ok(Outcome {
            design,
            method,
            unrestricted_value: unrestricted_value.map(|free| free.max(value)),
        })
    }

    fn contest(&self, rules: &[Rule]) -> Contest {
        let contest =
            Contest::new(self.class.clone(), self.criterion, self.restrictions.only(rules));
        Contest { target: self.target.unwrap_or(f64::INFINITY), ..contest }
    }

    pub(crate) fn budget(&self, contest: &Contest) -> u64 {
        (default_budget(contest) as f64 * self.effort).min(1e18) as u64
    }

    pub(crate) fn solve(&self, contest: &mut Contest, control: &Control) -> Result<()> {
        let solver = Solver { control, composes: true };
        let budget = self.budget(contest);
        solver.solve(contest, budget, &mut Rng::new(self.seed))
    }

    fn construct(&self, construction: &Construction) -> Result<Outcome> {
        let name = construction.name;
        let design = construction.build(&self.class).map_err(|misfit| {
            let way_out = "Use `method = \"auto\"`, or see `design_methods()` for those that fit.";
            misfit.kind.because(format!(
                "Method {name} does not fit these attributes and blocks. {misfit} {way_out}"
            ))
        })?;
        if let Some(rule) = self.restrictions.broken_by(&design) {
            return Err(ErrorKind::Restriction.because(format!(
                "The design of method {name} breaks {}. Use `method = \"auto\"`.",
                rule.argument()
            )));
        }
        Ok(Outcome { design, method: name, unrestricted_value: None })
    }

    /// Says which restrictions are in the way: the fewest that fail without the others.
    fn obstacle(&self, rules: &[Rule], control: &Control) -> Result<Error> {
        let mut subsets: Vec<Vec<Rule>> = (1..1_usize << rules.len())
            .map(|mask| {
                (0..rules.len()).filter(|at| mask >> at & 1 == 1).map(|at| rules[at]).collect()
            })
            .collect();
        subsets.sort_by_key(Vec::len);
        for subset in subsets {
            // Any nonsingular design answers the question.
            let mut contest = Contest { target: 1e-3, ..self.contest(&subset) };
            Self { effort: self.effort.min(0.1), ..self.clone() }.solve(&mut contest, control)?;
            let leader = contest.leader.as_ref();
            if subset.len() == rules.len()
                || leader.map_or(true, |leader| leader.spectrum.is_singular())
            {
                return Ok(blame(&subset, leader.map(|leader| &leader.design), &self.class));
            }
        }
        Ok(blame(rules, None, &self.class))
    }
}

fn blame(rules: &[Rule], nearest: Option<&Design>, class: &Class) -> Error {
    let names: Vec<&str> = rules.iter().map(|rule| rule.argument()).collect();
    let names = names.join(" together with ");
    let message = match nearest {
        None if rules.contains(&Rule::Repeats) => format!(
            "Under {names}, too few different pairs were found to fill a block of {}. Use smaller blocks or relax the restriction.",
            class.largest_block()
        ),
        None => format!("No pair of different profiles was found that obeys {names}. Relax the restriction."),
        Some(_) => format!("Under {names}, no design was found that can estimate every effect. Relax the restriction."),
    };
    Error {
        attribute: nearest.and_then(first_inestimable),
        ..ErrorKind::Restriction.because(message)
    }
}
