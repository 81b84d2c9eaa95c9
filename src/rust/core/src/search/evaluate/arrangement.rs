//! Chooses the sides and blocks of given pairs, which the logit's error does not depend on, so that
//! a respondent's side bias costs least.
//! Where tastes vary the blocks matter, and only sides are chosen.
//!
//! An unknown side bias takes ss'/w from the information of a block, where s and w are sums over
//! its questions. Annealing minimises the total of s'Vs/w, which is that loss to the first order,
//! at the prior's mean. No move adds a repeat, and a small price spreads the levels within blocks.
//! A move costs O(p + attributes), after O(p³ + N·p²) to begin.
//!
//! ```
//! # use pairblock_core::{search::evaluate::arrangement::arranged, *};
//! let class = Class::two_level(1, vec![2, 2]).unwrap();
//! let model = Model::new(&[2], Specification::new(Response::Choice)).unwrap();
//! let one_sided = Design::from_fn(&class, |_, _| Cell::new(0, 1));
//! let problem = Problem::new(class, model, Criterion::D, Default::default()).unwrap();
//! let design = arranged(&problem, one_sided, true, 1.0, &Control::new(1), &mut Rng::new(1));
//! assert_eq!(design.row(0)[0], design.row(1)[0].reversed());
//! ```

use nalgebra::DMatrix;

use super::Evaluator;
use crate::model::question::{information_at, inner, side_bias, times, Survey};
use crate::problem::restrictions::Balance;
use crate::search::tracked::Tracked;
use crate::search::walk::Walk;
use crate::util::linear::dot;
use crate::{Cell, Control, Design, Problem, Rng};

/// The moves tried for each pair at `effort = 1`. Ten times as many gain under 0.1%.
const TRIALS_PER_PAIR: f64 = 400.0;

/// These are in units of what one question on the wrong side costs.
const TEMPERATURES: [f64; 2] = [0.3, 0.003];
const IMBALANCE_PRICE: f64 = 0.02;

/// More than any side bias can cost, so that fewer repeats always win.
const REPEAT_PRICE: f64 = 1e3;

/// With `turns`, pairs may swap their sides where the restrictions allow.
pub fn arranged(
    problem: &Problem,
    design: Design,
    turns: bool,
    effort: f64,
    control: &Control,
    rng: &mut Rng,
) -> Design {
    let Some(mut arrangement) = Arrangement::new(problem, design.clone(), turns, effort) else {
        return design;
    };
    let work = arrangement.trials * arrangement.trial_work;
    control.plan(work);
    Walk { work, goal: f64::INFINITY, control, is_moot: &|| control.is_cancelled() }
        .run(&mut arrangement, rng)
}

/// Each row is filled with the pair of its source, which is itself or the other, times a sign.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    rows: [usize; 2],
    signs: [i8; 2],
}

struct Arrangement<'a> {
    problem: &'a Problem,
    tracked: Tracked,
    balance: Option<Balance>,
    /// For each row, its part of s in coordinates in which V is the identity, and of w.
    parts: Vec<(Vec<f64>, f64)>,
    may_turn: Vec<bool>,
    sums: Vec<(Vec<f64>, f64)>,
    loss: f64,
    unit: f64,
    imbalance_price: f64,
    trials: u64,
    tried: u64,
    trial_work: u64,
}

impl<'a> Arrangement<'a> {
    /// `None` for pairs that cannot estimate the model however they are arranged.
    fn new(problem: &'a Problem, design: Design, turns: bool, effort: f64) -> Option<Self> {
        let Problem { class, model, restrictions, .. } = problem;
        let mean = model.prior().mean();
        let factor = information_at(model, &design, &mean, false).cholesky()?.unpack();
        let (mut shared, own) = match model.rank() {
            1 => side_bias_parts(&Survey::<1>::new(model, &design, false), &mean),
            _ => side_bias_parts(&Survey::<2>::new(model, &design, false), &mean),
        };
        factor.solve_lower_triangular_mut(&mut shared);
        let unit = shared.norm_squared() / own.iter().sum::<f64>() * class.blocks() as f64
            / class.pairs() as f64;
        Some(Self {
            problem,
            balance: Balance::of(class, restrictions)
                .filter(|balance| restrictions.complete_blocks && balance.is_met_by(&design)),
            parts: shared
                .column_iter()
                .map(|column| column.iter().copied().collect())
                .zip(own)
                .collect(),
            may_turn: design.rows().map(|pair| turns && restrictions.may_turn(pair)).collect(),
            tracked: Tracked::new(design),
            sums: vec![],
            loss: 0.0,
            unit,
            // For ratings the loss is the criterion itself, and nothing is traded against it.
            imbalance_price: if model.has_block_effects() { 0.0 } else { IMBALANCE_PRICE * unit },
            trials: (TRIALS_PER_PAIR * effort * class.pairs() as f64).clamp(100.0, 1e15) as u64,
            tried: 0,
            trial_work: (60 + 3 * model.parameters() + 10 * class.attributes()) as u64,
        })
    }

    fn block(&self, row: usize) -> usize {
        self.tracked.showing(row).0
    }

    /// What a block would lose more if the pair of `source`, times `sign`, took the place of `row`.
    fn added_loss(&self, row: usize, source: usize, sign: i8) -> f64 {
        let ((sum, weight), old, new) =
            (&self.sums[self.block(row)], &self.parts[row], &self.parts[source]);
        let entries = sum.iter().zip(&old.0).zip(&new.0);
        let length: f64 =
            entries.map(|((sum, old), new)| (sum - old + f64::from(sign) * new).powi(2)).sum();
        loss(length, weight - old.1 + new.1) - loss(dot(sum, sum), *weight)
    }

    /// The same for the sum of the block's squared level counts.
    fn added_imbalance(&self, row: usize, source: usize) -> i32 {
        let design = self.tracked.design();
        let cells = design.row(row).iter().zip(design.row(source)).enumerate();
        let added = |(k, (old, new)): (usize, (&Cell, &Cell))| {
            let counts = self.tracked.level_counts(row, k);
            let sum = |cell: &Cell| {
                cell.levels().map(|level| 2 * counts[level] + new.times(level) - old.times(level))
            };
            sum(new).iter().sum::<i32>() - sum(old).iter().sum::<i32>()
        };
        cells.map(added).sum()
    }

    /// What a move costs, or `None` if that is sure to be above `tolerance`.
    fn cost(&self, Move { rows: [a, b], signs }: Move, tolerance: f64) -> Option<f64> {
        if a == b {
            return Some(self.added_loss(a, a, signs[0]));
        }
        let imbalance = self.added_imbalance(a, b) + self.added_imbalance(b, a);
        let cost = self.added_loss(a, b, signs[0])
            + self.added_loss(b, a, signs[1])
            + self.imbalance_price * f64::from(imbalance);
        let (repeats, [own, other]) =
            (self.tracked.repeats(), [a, b].map(|row| self.tracked.showing(row)));
        if cost > tolerance && repeats.count() == 0 {
            return None;
        }
        let after = repeats.count_after([own, other], [(own.0, other.1), (other.0, own.1)]);
        let design = self.tracked.design();
        let keeps =
            |balance| self.tracked.keeps(balance, &[(a, design.row(b)), (b, design.row(a))]);
        self.balance
            .as_ref()
            .map_or(true, keeps)
            .then(|| cost + REPEAT_PRICE * (after as f64 - repeats.count() as f64))
    }

    fn add_to_sum(&mut self, row: usize, sign: f64) {
        let block = self.block(row);
        let ((sum, weight), (part, own)) = (&mut self.sums[block], &self.parts[row]);
        self.loss -= loss(dot(sum, sum), *weight);
        sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += sign * part);
        *weight += sign * own;
        self.loss += loss(dot(sum, sum), *weight);
    }
}

/// A block of one pair has no weight while that pair is being replaced.
fn loss(squared_length: f64, weight: f64) -> f64 {
    squared_length / weight.max(1e-9)
}

/// A column of s for each question, and its w.
fn side_bias_parts<const R: usize>(
    survey: &Survey<R>,
    coefficients: &[f64],
) -> (DMatrix<f64>, Vec<f64>) {
    let (mut shared, mut own) =
        (DMatrix::zeros(coefficients.len(), survey.questions.len()), vec![]);
    for (at, question) in survey.questions.iter().enumerate() {
        let weighted = times(survey.covariance(question, coefficients), side_bias());
        question.iter().for_each(|&(column, row)| shared[(column, at)] = inner(weighted, row));
        own.push(inner(weighted, side_bias()));
    }
    (shared, own)
}

impl Evaluator for Arrangement<'_> {
    type Move = Move;

    fn refresh(&mut self, _: &mut Rng) -> Option<usize> {
        let Problem { class, model, .. } = self.problem;
        (self.sums, self.loss) = (vec![(vec![0.0; model.parameters()], 0.0); class.blocks()], 0.0);
        (0..class.pairs()).for_each(|row| self.add_to_sum(row, 1.0));
        Some(10 * class.pairs())
    }

    fn scan(&mut self, rng: &mut Rng) -> Option<Move> {
        let [first, last] = TEMPERATURES;
        let temperature =
            self.unit * first * (last / first).powf(self.tried as f64 / self.trials as f64);
        // Several trials share one temperature, which is dearer to compute than a move.
        (0..8).find_map(|_| {
            self.tried += 1;
            let [a, b] = [(); 2].map(|()| rng.below(self.parts.len()));
            let mut sign = |source: usize| if self.may_turn[source] && rng.coin() { -1 } else { 1 };
            let step = match self.block(a) == self.block(b) || self.problem.model.tastes().is_some()
            {
                true => Move { rows: [a, a], signs: [self.may_turn[a].then_some(-1)?; 2] },
                false => Move { rows: [a, b], signs: [sign(b), sign(a)] },
            };
            let tolerance = temperature * rng.exponential();
            (self.cost(step, tolerance)? <= tolerance).then_some(step)
        })
    }

    fn apply(&mut self, Move { rows: [a, b], signs }: Move, _: &mut Rng) -> bool {
        let rows = if a == b { &[a][..] } else { &[a, b] };
        let pairs = [b, a].map(|source| self.tracked.design().row(source).to_vec());
        rows.iter().for_each(|&row| self.add_to_sum(row, -1.0));
        self.parts.swap(a, b);
        self.may_turn.swap(a, b);
        for ((&row, pair), sign) in rows.iter().zip(pairs).zip(signs) {
            self.parts[row].0.iter_mut().for_each(|entry| *entry *= f64::from(sign));
            self.tracked.set_cells(row, pair.iter().map(|cell| cell.signed(sign)).enumerate());
            self.add_to_sum(row, 1.0);
        }
        true
    }

    fn value(&mut self, _: f64) -> Option<f64> {
        let repeats = REPEAT_PRICE * self.tracked.repeats().count() as f64;
        Some(-self.loss - self.imbalance_price * self.tracked.imbalance() as f64 - repeats)
    }

    fn tracked(&mut self) -> &mut Tracked {
        &mut self.tracked
    }

    fn work(&self) -> u64 {
        self.tried * self.trial_work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::start::random_balanced;
    use crate::{Class, Criterion, Model, Prior, Response, Specification, Third};

    #[test]
    fn moves_cost_what_the_information_loses() {
        for third in [None, Some(Third::at_levels(&[1, 0, 2]))] {
            let (class, mut rng) = (Class::new(vec![3, 2, 3], vec![6, 1, 9]).unwrap(), Rng::new(2));
            let stated = Specification { third, ..Specification::new(Response::Choice) };
            let model = Model::new(class.levels(), stated).unwrap();
            let mean: Vec<f64> = (0..model.parameters()).map(|_| rng.share() - 0.5).collect();
            let model = model.with_prior(Prior::Fixed(mean.clone())).unwrap();
            let problem = Problem::new(class, model, Criterion::D, Default::default()).unwrap();
            let start = random_balanced(&problem.class, &mut rng);
            let mut arrangement = Arrangement::new(&problem, start, true, 1.0).unwrap();
            arrangement.refresh(&mut rng);
            let mut made = 0;
            for _ in 0..1500 {
                let Some(step) = arrangement.scan(&mut rng) else { continue };
                let wanted = arrangement.value(0.0).unwrap()
                    - arrangement.cost(step, f64::INFINITY).unwrap();
                made += usize::from(arrangement.apply(step, &mut rng));
                assert!((arrangement.value(0.0).unwrap() - wanted).abs() < 1e-9);
                let [whole, left] = [false, true].map(|side_bias| {
                    information_at(&problem.model, arrangement.tracked.design(), &mean, side_bias)
                });
                let lost = (whole.clone().try_inverse().unwrap() * (whole - left)).trace();
                assert!((arrangement.loss - lost).abs() < 1e-9);
            }
            assert!(made > 50);
        }
    }
}
