//! The log-likelihood and its derivatives, summed over groups of patterns.
//!
//! It takes the questions, their groups, the tastes and a rule for the draws. Sums are taken task
//! by task, so the number of threads does not change them.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use nalgebra::DVector;

use super::centre::{Centre, Posterior};
use super::conditional::Conditional;
use super::draws::CoefficientDraws;
use super::hessian::Hessian;
use super::normals::{Normals, REPLICATES};
use super::patterns::Group;
use crate::family::Questions;
use crate::model::tastes::Tastes;
use crate::util::arithmetic::ceil_div;
use crate::util::lanes::{add_multiple, inner_product, vectorised, Lanes, Singles};
use crate::util::symmetric::Symmetric;
use crate::{Control, Matrix, Result, Rng};

/// The most patterns that share their questions' work, so that a large group serves several threads.
const PATTERNS_PER_PIECE: usize = 96;
const MOST_TASKS: usize = 512;

#[derive(Clone, Copy)]
pub struct Panel<'a, const R: usize> {
    pub questions: Questions<'a, R>,
    pub groups: &'a [Group],
    pub tastes: &'a Tastes,
}

/// The draws over which likelihoods are averaged.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub bank: &'a Normals,
    /// Those of each pattern. Patterns with draws of their own take turns in a larger bank.
    pub packs: usize,
    /// For each pattern, unless all share their draws.
    pub centres: Option<&'a [Centre]>,
}

impl<'a> Rule<'a> {
    pub fn shared(bank: &'a Normals) -> Self {
        Self { bank, packs: bank.packs(), centres: None }
    }
}

/// What to work out beside the value and the scores' sums.
#[derive(Clone, Copy, Debug, Default)]
pub struct Detail {
    pub information: bool,
    pub patterns: bool,
}

#[derive(Clone, Debug)]
pub struct Sums {
    pub value: f64,
    /// What the value would gain without each of the replicates.
    pub omissions: [f64; REPLICATES],
    pub gradient: DVector<f64>,
    /// The outer products of the scores.
    pub outer: Matrix,
    pub information: Matrix,
    /// For each pattern in turn, its score and its posterior means.
    pub scores: Vec<f64>,
    pub means: Vec<f64>,
}

impl Sums {
    pub fn new(size: usize) -> Self {
        let (outer, information) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
        let (omissions, gradient) = ([0.0; REPLICATES], DVector::zeros(size));
        Self { value: 0.0, omissions, gradient, outer, information, scores: vec![], means: vec![] }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.value += other.value;
        self.omissions.iter_mut().zip(other.omissions).for_each(|(sum, more)| *sum += more);
        self.gradient += other.gradient;
        self.outer += other.outer;
        self.information += other.information;
        self.scores.extend(other.scores);
        self.means.extend(other.means);
        self
    }

    /// The root mean squared error of the value due to the draws, by the jackknife.
    pub fn error(&self) -> f64 {
        let (count, mean) =
            (REPLICATES as f64, self.omissions.iter().sum::<f64>() / REPLICATES as f64);
        let squares: f64 = self.omissions.iter().map(|gain| (gain - mean).powi(2)).sum();
        (squares * (count - 1.0) / count + (mean * (count - 1.0)).powi(2)).sqrt()
    }
}

/// Some patterns of a group.
struct Piece<'a> {
    group: &'a Group,
    patterns: Range<usize>,
}

impl<'a, const R: usize> Panel<'a, R> {
    /// Runs `task` on runs of pieces that take at least `least` patterns, where there are so many.
    fn in_tasks<T: Send>(
        self,
        least: usize,
        control: &Control,
        task: impl Fn(&[Piece<'a>]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (mut pieces, mut all) = (vec![], 0);
        for group in self.groups {
            let count = group.patterns(self.tastes.size());
            let step = ceil_div(count, ceil_div(count, PATTERNS_PER_PIECE));
            let ranges = (0..count).step_by(step).map(|first| first..count.min(first + step));
            pieces.extend(ranges.map(|patterns| Piece { group, patterns }));
            all += count;
        }
        let tasks = (all / least).clamp(1, MOST_TASKS);
        let tasks: Vec<&[Piece]> = pieces.chunks(ceil_div(pieces.len(), tasks)).collect();
        let found = control.batch(tasks.len(), true, |at, _| task(tasks[at]), |_| false);
        control.check().map(|()| found)
    }

    /// Where each pattern's posterior lies. `earlier` ones speed the search.
    pub fn centres(
        self,
        parameters: &[f64],
        earlier: &[Centre],
        control: &Control,
    ) -> Result<Vec<Centre>> {
        let found = self.in_tasks(32, control, |pieces| {
            let mut centres = vec![];
            for &Piece { group, ref patterns } in pieces {
                for at in patterns.clone() {
                    let (Self { questions, tastes, .. }, chosen) =
                        (self, group.pattern(at, self.tastes.size()));
                    let posterior = Posterior { tastes, parameters, questions, group, chosen };
                    centres.push(posterior.centre(earlier.get(group.first + at)));
                }
            }
            centres
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    /// The centres of a rule, each matched twice to the moments that its own draws give.
    pub fn matched_centres(
        self,
        parameters: &[f64],
        rule: Rule,
        control: &Control,
    ) -> Result<Vec<Centre>> {
        let found = self.in_tasks((256 / (rule.packs + 4)).max(1), control, |pieces| {
            let (mut own, mut conditional, mut weights, mut centres) =
                (Own::new(rule), Conditional::default(), vec![], vec![]);
            for &Piece { group, ref patterns } in pieces {
                for at in patterns.clone().take_while(|_| !control.is_cancelled()) {
                    let mut centre = rule.centres.unwrap_or_default()[group.first + at].clone();
                    for turn in 1..=2 {
                        own.place(&centre, group.first + at + turn, self.tastes, parameters);
                        vectorised(
                            #[inline(always)]
                            || {
                                conditional.set(self.questions, group.asked(), &own.draws);
                                conditional.posterior(
                                    group.pattern(at, self.tastes.size()),
                                    &own.draws,
                                    &mut weights,
                                );
                                centre = centre.matched(&own.normals, &weights);
                            },
                        );
                    }
                    centres.push(centre);
                }
            }
            centres
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    pub fn sums(
        self,
        parameters: &[f64],
        rule: Rule,
        detail: Detail,
        control: &Control,
    ) -> Result<Sums> {
        let shared = rule
            .centres
            .is_none()
            .then(|| CoefficientDraws::new(self.tastes, parameters, rule.bank));
        // The room for many draws is megabytes, which the system would clear anew for each task.
        let spare = Mutex::new(vec![]);
        let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        let found = self.in_tasks((256 / (rule.packs + 4)).max(1), control, |pieces| {
            let conditional = spare().pop().unwrap_or_default();
            let mut tally = Tally::new(self, detail, conditional);
            let mut own = Own::new(rule);
            for piece in pieces.iter().take_while(|_| !control.is_cancelled()) {
                let Some(centres) = rule.centres else {
                    shared
                        .iter()
                        .for_each(|draws| tally.add(piece.group, piece.patterns.clone(), draws));
                    continue;
                };
                for at in piece.patterns.clone().take_while(|_| !control.is_cancelled()) {
                    own.place(
                        &centres[piece.group.first + at],
                        piece.group.first + at,
                        self.tastes,
                        parameters,
                    );
                    tally.add(piece.group, at..at + 1, &own.draws);
                }
            }
            spare().push(std::mem::take(&mut tally.conditional));
            tally.finish()
        })?;
        Ok(found.into_iter().fold(Sums::new(parameters.len()), Sums::plus))
    }
}

/// Room for one pattern's own draws.
struct Own<'a> {
    bank: &'a Normals,
    normals: Normals,
    draws: CoefficientDraws<Singles>,
}

impl<'a> Own<'a> {
    fn new(Rule { bank, packs, centres }: Rule<'a>) -> Self {
        let log_weights = vec![Singles::default(); if centres.is_some() { packs } else { 0 }];
        Self {
            bank,
            normals: Normals { log_weights, ..Default::default() },
            draws: CoefficientDraws::default(),
        }
    }

    fn place(&mut self, centre: &Centre, turn: usize, tastes: &Tastes, parameters: &[f64]) {
        let (first, mirrors) =
            (turn * self.normals.packs() % self.bank.packs(), Rng::new(turn as u64).bits());
        vectorised(
            #[inline(always)]
            || {
                centre.place(self.bank, first, mirrors, &mut self.normals);
                self.draws.set(tastes, parameters, &self.normals);
            },
        );
    }
}

/// One task's sums, and the room to work them out.
struct Tally<'a, const R: usize> {
    panel: Panel<'a, R>,
    sums: Sums,
    outer: Symmetric<f64>,
    hessian: Option<Hessian>,
    keeps_patterns: bool,
    conditional: Conditional<Singles, R>,
    weights: Vec<Singles>,
    score: Vec<f64>,
}

impl<'a, const R: usize> Tally<'a, R> {
    fn new(panel: Panel<'a, R>, detail: Detail, conditional: Conditional<Singles, R>) -> Self {
        let size = panel.tastes.parameters();
        Self {
            panel,
            sums: Sums::new(size),
            outer: Symmetric::zeros(size),
            hessian: detail.information.then(|| Hessian::new(size)),
            keeps_patterns: detail.patterns,
            conditional,
            weights: vec![],
            score: vec![0.0; size],
        }
    }

    fn add(&mut self, group: &'a Group, patterns: Range<usize>, draws: &CoefficientDraws<Singles>) {
        vectorised(
            #[inline(always)]
            || {
                self.conditional.set(self.panel.questions, group.asked(), draws);
                for at in patterns {
                    self.add_pattern(group, at, draws);
                }
                if let Some(hessian) = &mut self.hessian {
                    hessian.add_questions(
                        (self.panel.tastes, draws, &self.conditional),
                        group.questions.iter().map(|&at| &self.panel.questions.all[at]),
                    );
                }
            },
        );
    }

    #[inline(always)]
    fn add_pattern(&mut self, group: &Group, at: usize, draws: &CoefficientDraws<Singles>) {
        let Self { panel: Panel { tastes, .. }, sums, conditional, weights, score, .. } = self;
        let chosen = group.pattern(at, tastes.size());
        let (lanes, value) = conditional.posterior(chosen, draws, weights);
        let (count, total) = (group.weight(at, value), lanes.total());
        sums.value += count * value;
        add_omissions(&mut sums.omissions, lanes, count);
        conditional.score(tastes, chosen, draws, weights, score);
        score.iter_mut().for_each(|entry| *entry /= total);
        add_multiple(sums.gradient.as_mut_slice(), count, score);
        self.outer.add_square(count, score);
        if let Some(hessian) = &mut self.hessian {
            hessian.add_pattern((tastes, draws, conditional), chosen, weights, count / total);
        }
        if self.keeps_patterns {
            sums.scores.extend(score.iter());
            for (column, centre) in draws.centres.iter().enumerate() {
                let deviations = draws.deviations.row(column);
                let shift =
                    if draws.is_varying[column] { inner_product(deviations, weights) } else { 0.0 };
                sums.means.push(centre + shift / total);
            }
        }
    }

    fn finish(mut self) -> Sums {
        let size = self.score.len();
        self.sums.outer = Matrix::from_fn(size, size, |i, j| self.outer.at(i, j));
        if let Some(hessian) = &self.hessian {
            self.sums.information =
                Matrix::from_fn(size, size, |i, j| self.outer.at(i, j) + hessian.sum.at(i, j));
        }
        self.sums
    }
}

#[inline(always)]
fn add_omissions(omissions: &mut [f64; REPLICATES], lanes: Singles, count: f64) {
    let own =
        Singles::from_fn(|at| lanes.0[at % REPLICATES] + lanes.0[at % REPLICATES + REPLICATES]);
    let (total, others) =
        (Singles::splat(lanes.total()), Singles::splat(1.0 - 1.0 / REPLICATES as f64));
    let gains = ((total - own) / (total * others)).larger(Singles::splat(1e-6)).ln();
    for (sum, gain) in omissions.iter_mut().zip(gains.0) {
        *sum += count * f64::from(gain);
    }
}
