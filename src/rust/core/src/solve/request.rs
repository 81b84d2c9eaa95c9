//! From a request to a design.

use crate::{
    Class, Construction, Control, Criterion, Design, Error, ErrorKind, Model, Problem, Result,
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

/// The weight on being able to fit each numeric attribute level by level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curvature {
    Weight(f64),
    /// Some weight where the pairs and the restrictions allow, and else none.
    IfPossible,
}

/// The weight that was used, and the values of the design that has none.
#[derive(Clone, Copy, Debug)]
pub struct Tradeoff {
    pub weight: f64,
    pub slopes_value: f64,
    /// For D with a part-worth for each level; 0 if those cannot be estimated.
    pub levels_value: f64,
}

#[derive(Clone)]
pub struct Request {
    pub problem: Problem,
    pub method: Method,
    pub seed: u64,
    /// The work to spend, as a multiple of the default.
    pub effort: f64,
    /// A value that is good enough to stop at. Under a choice model it is the inverse of an error.
    pub target: Option<f64>,
    /// Whether to stop on meeting a bound. Tests of the bounds switch it off.
    pub uses_bounds: bool,
    /// Whether a balance that cannot be had gives way to the nearest that can.
    pub balance_gives_way: bool,
    pub curvature: Curvature,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub design: Design,
    pub method: &'static str,
    /// Under restrictions: the criterion's value for the best design found without them.
    pub unrestricted_value: Option<f64>,
    pub curvature: Option<Tradeoff>,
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
            balance_gives_way: false,
            curvature: Curvature::Weight(0.0),
        }
    }

    /// The default request under the rating model, with no restrictions.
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
        match self.problem.main_effects() {
            Some(problem) => self.run_report(&problem, control),
            None => self.run_general(control),
        }
    }

    /// The same request for another problem.
    pub(super) fn about(&self, problem: Problem) -> Self {
        Self { problem, ..self.clone() }
    }
}
