//! Latent classes: the panel likelihood over a few free draws, whose weights are a logit in what
//! is known about each respondent.
//!
//! It takes a study and the number of classes. From each of several starts it takes steps of the EM
//! kind and then Newton's. A step costs O(patterns·(classes·coefficients)²).
//!
//! ```
//! # use pairblock_core::{estimate::{classes, study::*}, *};
//! // Of 40 respondents, 30 take the first side in five questions of six, and 10 in one.
//! let answer = |at: usize| Answer { respondent: at / 6, question: 0, alternative: usize::from((at % 6 == 0) == (at < 180)) };
//! let study = Study::<1>::new(&[Matrix::identity(1, 1), Matrix::zeros(1, 1)], (0..240).map(answer).collect()).unwrap();
//! let found = classes::fit(&study, 2, &Matrix::from_element(40, 1, 1.0), &Control::new(1)).unwrap();
//! assert!((found.posteriors.column(0).mean() - 0.75).abs() < 0.02 && found.fit.parameters[1] < -1.0);
//! ```

use std::collections::HashMap;

use nalgebra::DVector;

use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::separation::Separation;
use super::study::Study;
use super::{logit, Fit};
use crate::model::logit::Choice;
use crate::panel::conditional::Conditional;
use crate::panel::draws::CoefficientDraws;
use crate::panel::patterns::Group;
use crate::util::lanes::add_multiple;
use crate::util::linear::dot;
use crate::util::normal::scrambled_normal;
use crate::util::symmetric::Symmetric;
use crate::{limits, Control, Matrix, Result};

const STARTS_PER_CLASS: usize = 10;
const EM_STEPS: usize = 12;

/// Starts whose log-likelihoods are this close have found the same top.
const SAME_TOP: f64 = 0.01;

pub struct ClassFit {
    /// The coefficients of each class, and then those of membership for each class but the first.
    /// Classes run from the largest to the smallest.
    pub fit: Fit,
    /// A row for each respondent, with the probability of each class given their answers.
    pub posteriors: Matrix,
    pub starts: usize,
    pub starts_at_top: usize,
}

/// `people` has a row for each respondent, with a constant and whatever explains membership.
pub fn fit<const R: usize>(
    study: &Study<R>,
    count: usize,
    people: &Matrix,
    control: &Control,
) -> Result<ClassFit> {
    limits::MIXED_PARAMETERS.check(count * (study.size() + people.ncols()) - people.ncols())?;
    limits::MIXED_ANSWERS.check(study.answers.len())?;
    let ((plain, separation), starts) = (logit::start(study, control)?, STARTS_PER_CLASS * count);
    let mixture = Mixture::new(study, count, people, &separation);
    control.plan(starts as u64);
    let climb = |number: usize, _: &dyn Fn() -> bool| {
        let top = mixture.climb(mixture.start(&plain, number), EM_STEPS, control);
        control.advance(1);
        top.map(|top| (top.evaluation.value, mixture.in_order(&top)))
    };
    let tops = control.batch(starts, true, climb, |_| false);
    control.check()?;
    let tops: Vec<(f64, Vec<f64>)> = tops.into_iter().collect::<Result<_>>()?;
    let best = tops.iter().map(|top| top.0).fold(f64::NEG_INFINITY, f64::max);
    let highest = tops.iter().find(|top| top.0 == best).unwrap_or(&tops[0]);
    let top = mixture.climb(highest.1.clone(), 0, control)?;
    let (size, rows) = (top.at.len(), &top.evaluation.rest);
    let entry = |respondent: usize, k: usize| rows[mixture.places[respondent] * (size + count) + k];
    let posteriors =
        Matrix::from_fn(study.respondents, count, |row, class| entry(row, size + class));
    let shares: Vec<f64> = (0..count).map(|class| mixture.share(rows, class)).collect();
    let probability = |question: usize, alternative: usize| {
        let own = |class: usize| {
            Choice::at(&study.questions[question], mixture.of_class(&top.at, class)).0
        };
        (0..count).map(|class| shares[class] * own(class).probability(alternative)).sum()
    };
    let fit = Fit {
        probabilities: Matrix::from_fn(study.questions.len(), R + 1, probability),
        scores: Matrix::from_fn(study.respondents, size, entry),
        log_likelihood: top.evaluation.value,
        has_converged: top.has_converged,
        covariance: top.covariance,
        parameters: top.at,
        separated: separation.in_units(&study.units),
    };
    let units = [study.units.repeat(count), mixture.units.repeat(count - 1)].concat();
    let starts_at_top = tops.iter().filter(|top| top.0 > best - SAME_TOP).count();
    Ok(ClassFit { fit: fit.rescaled(&units), posteriors, starts, starts_at_top })
}

struct Mixture<'a, const R: usize> {
    study: &'a Study<R>,
    separation: &'a Separation,
    count: usize,
    groups: Vec<Group>,
    /// Each respondent's place among all patterns.
    places: Vec<usize>,
    /// For each group, the regressors of membership that its respondents share, and their units.
    people: Vec<Vec<f64>>,
    units: Vec<f64>,
}

impl<'a, const R: usize> Mixture<'a, R> {
    fn new(study: &'a Study<R>, count: usize, people: &Matrix, separation: &'a Separation) -> Self {
        let units: Vec<f64> =
            people.column_iter().map(|own| (own.len() as f64).sqrt() / own.norm()).collect();
        let mut kinds = HashMap::new();
        let kind = |row: usize| {
            *kinds
                .entry(people.row(row).iter().map(|x| x.to_bits()).collect::<Vec<u64>>())
                .or_insert(row)
        };
        let kinds: Vec<usize> = (0..people.nrows()).map(kind).collect();
        let (groups, places) = study.groups(|respondent| kinds[respondent]);
        let scaled = |group: &Group| {
            people.row(group.kind).iter().zip(&units).map(|(x, unit)| x * unit).collect()
        };
        let people = groups.iter().map(scaled).collect();
        Self { study, separation, count, people, groups, places, units }
    }

    fn of_class<'b>(&self, at: &'b [f64], class: usize) -> &'b [f64] {
        &at[class * self.study.size()..][..self.study.size()]
    }

    /// Where a class's coefficients of membership begin; the first class has none.
    fn membership(&self, class: usize) -> usize {
        self.count * self.study.size() + (class - 1) * self.units.len()
    }

    /// Classes scattered around the plain logit, more and less widely in turn.
    fn start(&self, plain: &[f64], number: usize) -> Vec<f64> {
        let reach = [0.5, 1.0, 2.0][number % 3];
        let own = |k: usize| {
            let column = k % plain.len();
            if self.separation.directions.row(column).iter().any(|&part| part != 0.0) {
                return plain[column];
            }
            let mean = plain[column].clamp(-3.0, 3.0);
            mean + reach * (0.3 + 0.4 * mean.abs()) * scrambled_normal(number, k, 1)
        };
        let mut start: Vec<f64> = (0..self.count * plain.len()).map(own).collect();
        start.resize(self.membership(self.count), 0.0);
        start
    }

    fn climb(
        &self,
        start: Vec<f64>,
        em_steps: usize,
        control: &Control,
    ) -> Result<Maximum<Vec<f64>>> {
        let objective = |is_exact: bool| {
            move |at: &[f64], _| control.check().map(|()| self.evaluate(at, is_exact))
        };
        let is_held = |k: &usize| self.separation.held.contains(&(k % self.study.size()));
        let held: Vec<usize> = (0..self.count * self.study.size()).filter(is_held).collect();
        let size = start.len();
        let aim = |tolerance: f64| Aim::exactly(size, tolerance).holding(&held);
        let rough = Aim { is_final: false, most_steps: em_steps, ..aim(0.01) };
        let near = maximise(&mut objective(false), start, &rough)?.at;
        maximise(&mut objective(true), near, &aim(1e-10))
    }

    /// A class's share of all respondents, from the rows of an evaluation.
    fn share(&self, rows: &[f64], class: usize) -> f64 {
        let width = self.membership(self.count) + self.count;
        let own = |(&place, weight): (&usize, &f64)| {
            weight * rows[(place + 1) * width - self.count + class]
        };
        self.places.iter().zip(&self.study.weights).map(own).sum::<f64>() / self.places.len() as f64
    }

    /// The same mixture with its largest class first.
    fn in_order(&self, top: &Maximum<Vec<f64>>) -> Vec<f64> {
        let shares: Vec<f64> =
            (0..self.count).map(|class| self.share(&top.evaluation.rest, class)).collect();
        let mut order: Vec<usize> = (0..self.count).collect();
        order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let weight = |class: usize, k: usize| {
            if class == 0 {
                0.0
            } else {
                top.at[self.membership(class) + k]
            }
        };
        let mut at: Vec<f64> =
            order.iter().flat_map(|&class| self.of_class(&top.at, class)).copied().collect();
        for &class in &order[1..] {
            at.extend((0..self.units.len()).map(|k| weight(class, k) - weight(order[0], k)));
        }
        at
    }

    /// The curvature is what the answers would tell if classes were known, and if `is_exact` less
    /// the posterior covariance of the score. The rest has each pattern's score and posterior.
    fn evaluate(&self, at: &[f64], is_exact: bool) -> Evaluation<Vec<f64>> {
        let (size, count, all) = (self.study.size(), self.count, at.len());
        let mut draws =
            CoefficientDraws::of_classes((0..count).map(|class| self.of_class(at, class)), size);
        let (mut value, mut gradient, mut curvature) =
            (0.0, vec![0.0; all], Symmetric::<f64>::zeros(all));
        let (mut conditional, mut weights, mut rows) =
            (Conditional::<f64, R>::default(), vec![], vec![]);
        let (mut asked, mut own) =
            (vec![vec![[0.0; 3]; self.study.questions.len()]; count], vec![0.0; all]);
        for (group, person) in self.groups.iter().zip(&self.people) {
            let priors = self.priors(at, person, &mut draws.log_weights);
            conditional.set(
                group.questions.iter().map(|&question| &self.study.questions[question]),
                &draws,
            );
            let mut members = vec![0.0; count];
            for (chosen, &times) in group.chosen.chunks_exact(size).zip(&group.counts) {
                let (total, log_likelihood) = conditional.posterior(chosen, &draws, &mut weights);
                weights.iter_mut().for_each(|weight| *weight /= total);
                let first = rows.len();
                rows.resize(first + all, 0.0);
                for (class, &weight) in weights.iter().enumerate() {
                    own.fill(0.0);
                    (0..size).for_each(|k| {
                        own[class * size + k] = chosen[k] - conditional.expected.row(k)[class]
                    });
                    self.write_membership_score(&mut own, class, &priors, person);
                    add_multiple(&mut rows[first..], weight, &own);
                    if is_exact {
                        curvature.add_square(-times * weight, &own);
                    }
                }
                if is_exact {
                    curvature.add_square(times, &rows[first..]);
                }
                value += times * log_likelihood;
                add_multiple(&mut gradient, times, &rows[first..]);
                add_multiple(&mut members, times, &weights);
                rows.extend(&weights);
            }
            own.fill(0.0);
            for class in 0..count {
                group
                    .questions
                    .iter()
                    .for_each(|&question| asked[class][question][0] += members[class]);
                self.write_membership_score(&mut own, class, &priors, person);
                curvature.add_square(members.iter().sum::<f64>() * priors[class], &own);
            }
        }
        let curvature = self.with_questions(&curvature, &asked, at);
        Evaluation {
            value,
            noise: 1e-12 * value.abs(),
            gradient: DVector::from(gradient),
            curvature,
            is_exact,
            rest: rows,
        }
    }

    /// Adds to each class's part of the curvature what the questions tell that its members were asked.
    fn with_questions(
        &self,
        curvature: &Symmetric<f64>,
        asked: &[Vec<[f64; 3]>],
        at: &[f64],
    ) -> Matrix {
        let size = self.study.size();
        let mut curvature = Matrix::from_fn(at.len(), at.len(), |i, j| curvature.at(i, j));
        for (class, asked) in asked.iter().enumerate() {
            let mut part = curvature.view_mut((class * size, class * size), (size, size));
            part +=
                logit::evaluate(&self.study.questions, asked, self.of_class(at, class)).curvature;
        }
        curvature
    }

    /// The probabilities of the classes before any answer. Their logarithms go to `logarithms`.
    fn priors(&self, at: &[f64], person: &[f64], logarithms: &mut [f64]) -> Vec<f64> {
        logarithms[0] = 0.0;
        (1..self.count).for_each(|class| {
            logarithms[class] = dot(&at[self.membership(class)..][..person.len()], person)
        });
        let top = logarithms.iter().copied().fold(0.0, f64::max);
        let total = top + logarithms.iter().map(|own| (own - top).exp()).sum::<f64>().ln();
        logarithms.iter_mut().for_each(|own| *own -= total);
        logarithms.iter().map(|own| own.exp()).collect()
    }

    fn write_membership_score(
        &self,
        score: &mut [f64],
        class: usize,
        priors: &[f64],
        person: &[f64],
    ) {
        for (other, prior) in priors.iter().enumerate().skip(1) {
            for (entry, regressor) in score[self.membership(other)..].iter_mut().zip(person) {
                *entry = (f64::from(other == class) - prior) * regressor;
            }
        }
    }
}
