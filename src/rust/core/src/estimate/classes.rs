//! Latent classes: the panel likelihood over a few free draws, whose weights are a logit in what is
//! known about each respondent. One class with factors is people who are alike but for those.
//!
//! Each of several starts takes steps of the EM kind, which cost O(patterns·classes·coefficients). The
//! more promising ones go on with Newton's, which cost O(patterns·(classes·coefficients)²).
//!
//! ```
//! # use pairblock_core::{estimate::{table::Table, *}, family::logit::Logit, *};
//! // Of 40 respondents, 30 take the first side in five questions of six, and 10 in one.
//! let won = |at: usize| f64::from((at % 6 == 0) != (at < 180));
//! let table = Table::of_pairs((0..240).map(|at| (at / 6, vec![1.0], [won(at), 1.0 - won(at)])));
//! let people = People::Classes { count: 2, membership: Matrix::from_element(40, 1, 1.0) };
//! let found = fit(&table, &Logit::<1>, &Plan { people, ..Default::default() }, &Control::new(1)).unwrap();
//! assert!((found.respondents.column(0).mean() - 0.75).abs() < 0.02 && found.parameters[1] < -1.0);
//! ```

use super::alike::Alike;
use super::curvature::dense;
use super::factors::{column_units, Factors, Map, Strata};
use super::fit::{by_respondent, Fit};
use super::newton::{maximise, Aim, Evaluation, Maximum};
use super::study::Study;
use crate::panel::conditional::Conditional;
use crate::panel::draws::CoefficientDraws;
use crate::panel::patterns::Group;
use crate::panel::sums::{Detail, Sums};
use crate::util::lanes::add_multiple;
use crate::util::linear::{dot, OuterProducts};
use crate::util::normal::scrambled_normal;
use crate::{limits, Control, Matrix, Result};

const STARTS_PER_CLASS: usize = 10;
const EM_STEPS: usize = 20;

/// The starts take turns of so many steps. After each the lower half is dropped, down to so many.
const STEPS_PER_TURN: usize = 8;
const TURNS: usize = 8;
const FEWEST_CONTENDERS: usize = 12;

/// The tolerances of every start and of the best, in squared standard errors.
const ROUGHLY: f64 = 1e-4;
const FINALLY: f64 = 1e-11;

/// A class that is less likely than this for a respondent adds nothing to the curvature.
const NEGLIGIBLE: f64 = 1e-12;

/// `membership` has a row for each respondent, with a constant and whatever explains their class.
pub fn fit<const R: usize>(
    alike: &Alike<R>,
    (count, membership): (usize, &Matrix),
    factors: &Factors,
) -> Result<Fit> {
    let (study, control, units) = (alike.study, alike.control, column_units(membership));
    let (plain, separation) = alike.start()?;
    let strata = Strata::new(study, factors, membership);
    let membership = membership.map_with_location(|_, k, x| x * units[k]).transpose();
    let mixture = Mixture { study, count, membership };
    let (of_classes, size) = (count * study.utilities, mixture.size());
    if count > 1 { limits::MIXED_PARAMETERS } else { limits::PARAMETERS }.check(size)?;
    let power =
        |k: usize, columns: &[f64]| if k < of_classes { columns[k % study.utilities] } else { 0.0 };
    let map = strata.map(size, power, |_| false);
    let held: Vec<usize> = separation
        .held
        .iter()
        .flat_map(|&k| (0..count).map(move |class| (class, k)))
        .map(|(class, k)| mixture.place(class, k))
        .collect();
    let all = size + strata.units.len();
    let aim = |tolerance: f64| Aim::exactly(all, tolerance).holding(&held);
    let alone = control.for_subtask();
    let run = |start: Vec<f64>, is_exact: bool, aim: &Aim| {
        maximise(|at, _| mixture.evaluate(&map, at, is_exact, &alone), start, aim)
    };
    // The classes start around the plain fit, more and less widely in turn.
    let start = |number: usize| {
        let mut start = vec![0.0; all];
        for (class, k) in (0..count).flat_map(|class| (0..study.size()).map(move |k| (class, k))) {
            let (at, is_kept) = (
                mixture.place(class, k),
                count == 1 || k >= study.utilities || separation.involves(k),
            );
            let reach = [0.5, 1.0, 2.0][number % 3] * (0.3 + 0.4 * plain[k].abs());
            start[at] =
                plain[k] + if is_kept { 0.0 } else { reach * scrambled_normal(number, at, 1) };
        }
        start
    };
    let starts = if count > 1 { STARTS_PER_CLASS * count } else { 1 };
    let mut found: Vec<(f64, Vec<f64>, bool)> =
        (0..starts).map(|at| (0.0, start(at), false)).collect();
    let contenders =
        |turn: usize| (starts >> turn.saturating_sub(1)).max(FEWEST_CONTENDERS).min(starts);
    control.plan((0..=TURNS).map(contenders).sum::<usize>() as u64);
    for turn in 0..=TURNS {
        let aim = match turn {
            0 => Aim { is_final: false, most_steps: EM_STEPS, ..aim(0.01) },
            _ => Aim { most_steps: STEPS_PER_TURN, ..aim(ROUGHLY) },
        };
        let go_on = |number: usize, _: &dyn Fn() -> bool| {
            control.advance(1);
            match found[number].clone() {
                (_, at, false) => run(at, turn > 0, &aim)
                    .map(|own| (own.evaluation.value, own.at, turn > 0 && own.has_converged)),
                ended => Ok(ended),
            }
        };
        let is_over = found[..contenders(turn)].iter().all(|own| own.2);
        let moved = control.batch(contenders(turn), !is_over, go_on, |_| false);
        control.check()?;
        found.splice(..moved.len(), moved.into_iter().collect::<Result<Vec<_>>>()?);
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    let best = &found[0].1;
    let rows = |at: &[f64]| {
        map.sums(at, control, |groups, at, _| {
            Ok(mixture.sums(groups, at, Detail { information: false, patterns: true }))
        })
    };
    let posteriors = |sums: &Sums| by_respondent(&sums.means, count, &strata.places);
    let shares = posteriors(&rows(best)?)
        .column_iter()
        .map(|own| dot(own.as_slice(), study.weights))
        .collect();
    let maximum: Maximum<()> = run(mixture.largest_first(best, shares), true, &aim(FINALLY))?;
    let sums = rows(&maximum.at)?;
    let fit = Fit {
        scores: by_respondent(&sums.scores, all, &strata.places),
        respondents: posteriors(&sums),
        maxima: found.iter().map(|own| own.0).collect(),
        ..Fit::new(&maximum, &aim(FINALLY).free)
    };
    let (of_utilities, of_family) = study.units.split_at(study.utilities);
    let units = [&of_utilities.repeat(count), of_family, &units.repeat(count - 1), &strata.units];
    Ok(fit.separated_by(&separation, study).rescaled(&units.concat()))
}

/// The parameters are each class's utilities, the family's own, and those of membership for each class
/// but the first.
struct Mixture<'a, const R: usize> {
    study: &'a Study<'a, R>,
    count: usize,
    /// A column for each respondent.
    membership: Matrix,
}

impl<const R: usize> Mixture<'_, R> {
    /// Where a class has a column of the study, or past those a parameter of membership.
    fn place(&self, class: usize, column: usize) -> usize {
        column
            + self.study.utilities
                * if column < self.study.utilities { class } else { self.count - 1 }
    }

    /// The number of parameters that concern one class.
    fn width(&self) -> usize {
        self.study.size() + (self.count - 1) * self.membership.nrows()
    }

    fn size(&self) -> usize {
        self.width() + (self.count - 1) * self.study.utilities
    }

    /// A class's coefficient of membership. Those of the first are 0.
    fn odds(&self, at: &[f64], class: usize, k: usize) -> f64 {
        let place =
            |class: usize| self.place(0, self.study.size() + class * self.membership.nrows() + k);
        class.checked_sub(1).map_or(0.0, |class| at[place(class)])
    }

    fn largest_first(&self, at: &[f64], shares: Vec<f64>) -> Vec<f64> {
        let (utilities, mut order) =
            (self.study.utilities, (0..self.count).collect::<Vec<usize>>());
        order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let mut sorted: Vec<f64> =
            order.iter().flat_map(|class| &at[class * utilities..][..utilities]).copied().collect();
        sorted.extend((utilities..self.study.size()).map(|k| at[self.place(0, k)]));
        for &class in &order[1..] {
            sorted.extend(
                (0..self.membership.nrows())
                    .map(|k| self.odds(at, class, k) - self.odds(at, order[0], k)),
            );
        }
        [&sorted, &at[self.size()..]].concat()
    }

    fn evaluate(
        &self,
        map: &Map,
        at: &[f64],
        is_exact: bool,
        control: &Control,
    ) -> Result<Evaluation<()>> {
        let detail = Detail { information: is_exact, patterns: false };
        let sums = map.sums(at, control, |groups, at, _| Ok(self.sums(groups, at, detail)))?;
        Ok(Evaluation {
            is_exact,
            ..Evaluation::exact(sums.value, sums.gradient, sums.information, ())
        })
    }

    /// Sets `logarithms` to those of the classes' probabilities before any answer, and each class's
    /// part after the study's columns to their derivatives.
    fn priors(&self, at: &[f64], person: &[f64], logarithms: &mut [f64], parts: &mut [Vec<f64>]) {
        for (class, own) in logarithms.iter_mut().enumerate() {
            *own = person.iter().enumerate().map(|(k, x)| x * self.odds(at, class, k)).sum();
        }
        let largest = logarithms.iter().copied().fold(0.0, f64::max);
        let total = largest + logarithms.iter().map(|own| (own - largest).exp()).sum::<f64>().ln();
        logarithms.iter_mut().for_each(|own| *own -= total);
        for (other, prior) in logarithms.iter().map(|own| own.exp()).enumerate().skip(1) {
            for (class, part) in parts.iter_mut().enumerate() {
                let own = &mut part[self.study.size() + (other - 1) * person.len()..];
                own.iter_mut()
                    .zip(person)
                    .for_each(|(entry, x)| *entry = (f64::from(other == class) - prior) * x);
            }
        }
    }

    /// The information is what the answers would tell if classes were known. With `detail.information`
    /// it is exact: that less the posterior covariance of the score (Louis 1982).
    fn sums(&self, groups: &[Group], at: &[f64], detail: Detail) -> Sums {
        let (count, columns, questions) = (self.count, self.study.size(), self.study.questions());
        let of_class = |class: usize| (0..columns).map(|k| at[self.place(class, k)]).collect();
        let classes: Vec<Vec<f64>> = (0..count).map(of_class).collect();
        let (mut draws, mut sums) = (CoefficientDraws::of_classes(&classes), Sums::new(at.len()));
        let (mut conditional, mut weights) = (Conditional::<f64, R>::default(), vec![]);
        let (mut score, mut parts) = (vec![0.0; at.len()], vec![vec![0.0; self.width()]; count]);
        let (mut outer, mut within) =
            (OuterProducts::new(at.len()), vec![OuterProducts::new(self.width()); count]);
        let mut asked = vec![vec![0.0; count]; questions.all.len()];
        for group in groups {
            let person = self.membership.column(group.member);
            self.priors(at, person.as_slice(), &mut draws.log_weights, &mut parts);
            conditional.set(questions, group.asked(), &draws);
            let mut members = vec![0.0; count];
            for (chosen, &times) in group.chosen.chunks_exact(columns).zip(&group.counts) {
                let (total, log_likelihood) = conditional.posterior(chosen, &draws, &mut weights);
                score.fill(0.0);
                for (class, (weight, part)) in weights.iter_mut().zip(&mut parts).enumerate() {
                    *weight /= total;
                    (0..columns)
                        .for_each(|k| part[k] = chosen[k] - conditional.expected.row(k)[class]);
                    let (own, shared) = part.split_at(self.study.utilities);
                    add_multiple(&mut score[self.place(class, 0)..], *weight, own);
                    add_multiple(&mut score[self.place(class, own.len())..], *weight, shared);
                    if detail.information && count > 1 && *weight > NEGLIGIBLE {
                        within[class].add(-times * *weight, part);
                    }
                }
                if detail.information && count > 1 {
                    outer.add(times, &score);
                }
                sums.value += times * log_likelihood;
                add_multiple(sums.gradient.as_mut_slice(), times, &score);
                add_multiple(&mut members, times, &weights);
                if detail.patterns {
                    sums.scores.extend(&score);
                    sums.means.extend(&weights);
                }
            }
            group.asked().for_each(|(question, weight)| {
                add_multiple(&mut asked[question], weight, &members)
            });
            for ((part, within), prior) in parts.iter_mut().zip(&mut within).zip(&draws.log_weights)
            {
                part[..columns].fill(0.0);
                within.add(members.iter().sum::<f64>() * prior.exp(), part);
            }
        }
        sums.information = outer.sum();
        for (class, within) in within.into_iter().enumerate() {
            let term = |(question, asked): (usize, &Vec<f64>)| {
                let curvature = questions.at(question, &classes[class]).0.curvature;
                (
                    &questions.all[question],
                    curvature.map(|row| row.map(|entry| asked[class] * entry)),
                )
            };
            let own = within.sum() + dense(asked.iter().enumerate().map(term), self.width());
            for (i, j) in (0..own.len()).map(|entry| (entry % own.nrows(), entry / own.nrows())) {
                sums.information[(self.place(class, i), self.place(class, j))] += own[(i, j)];
            }
        }
        sums
    }
}
