//! The kernel against quadrature in double precision, and its derivatives against differences.

use super::centre::bank;
use super::normals::Normals;
use super::patterns::{add_choice, Group};
use super::sums::{Detail, Panel, Rule};
use crate::family::Questions;
use crate::model::question::Question;
use crate::model::tastes::{Shape, Tastes};
use crate::{Control, Rng};

const PARAMETERS: [f64; 6] = [0.4, -0.3, -0.5, 1.1, -0.3, 0.6];

fn tastes() -> Tastes {
    Tastes::new(3, vec![(0, Shape::Normal), (2, Shape::Lognormal(-1.0))], &[0, 0]).unwrap()
}

fn questions<const R: usize>(count: usize) -> Vec<Question<R>> {
    let mut rng = Rng::new(4);
    let mut row = |column| (column, [(); R].map(|()| 2.0 * rng.share() - 1.0));
    (0..count).map(|_| (0..3).map(&mut row).collect()).collect()
}

fn answered<const R: usize>(questions: &[Question<R>], answers: &[usize]) -> Group {
    let mut chosen = vec![0.0; 3];
    questions
        .iter()
        .zip(answers)
        .for_each(|(question, &answer)| add_choice(&mut chosen, question, answer));
    Group {
        questions: (0..questions.len()).collect(),
        chosen,
        counts: vec![1.0],
        ..Default::default()
    }
}

/// The log-likelihood of one respondent's answers, by the trapezoidal rule.
fn plain_value<const R: usize>(
    questions: &[Question<R>],
    answers: &[usize],
    at: &[f64],
    is_wtp: bool,
) -> f64 {
    let grid = || (-40..=40).map(|step| f64::from(step) * 0.15);
    let weighted = |(u, v): (f64, f64)| {
        let size = (at[2] + at[4] * u + at[5] * v).exp();
        let scale = if is_wtp { size } else { 1.0 };
        let beta = [scale * (at[0] + at[3] * u), scale * at[1], -size];
        let probability = |(question, &answer): (&Question<R>, &usize)| {
            let odds = |s: usize| {
                question.iter().map(|(k, x)| beta[*k] * x.get(s).unwrap_or(&0.0)).sum::<f64>().exp()
            };
            odds(answer) / (0..=R).map(odds).sum::<f64>()
        };
        questions.iter().zip(answers).map(probability).product::<f64>()
            * (-(u * u + v * v) / 2.0).exp()
    };
    let total: f64 = grid().flat_map(|u| grid().map(move |v| (u, v))).map(weighted).sum();
    (total * 0.15 * 0.15 / std::f64::consts::TAU).ln()
}

fn check_derivatives<const R: usize>(price: Option<usize>) {
    let (questions, tastes, control) =
        (questions::<R>(7), Tastes { price, ..tastes() }, Control::new(2));
    let answers: Vec<usize> = (0..7).map(|at| at * at % (R + 1)).collect();
    let groups = [answered(&questions, &answers)];
    let panel = Panel { questions: Questions::logit(&questions), groups: &groups, tastes: &tastes };
    let moved = |steps: &[(usize, f64)]| {
        let mut at = PARAMETERS;
        steps.iter().for_each(|&(k, sign)| at[k] += sign * 1e-3);
        plain_value(&questions, &answers, &at, price.is_some())
    };
    let (shared, own) = (Normals::replicated(&[0.02; 2], 4096, 1), bank(&tastes, 1024, 1));
    let centres = panel.centres(&PARAMETERS, &[], &control).unwrap();
    let centred = Rule { bank: &own, packs: 1024, centres: Some(&centres) };
    let matched = panel.matched_centres(&PARAMETERS, centred, &control).unwrap();
    for rule in [Rule::shared(&shared), centred, Rule { centres: Some(&matched), ..centred }] {
        let sums = panel
            .sums(&PARAMETERS, rule, Detail { information: true, patterns: false }, &control)
            .unwrap();
        assert!((sums.value - moved(&[])).abs() < 1e-3);
        for (i, j) in (0..6).flat_map(|i| (0..6).map(move |j| (i, j))) {
            assert!(
                (sums.gradient[i] - (moved(&[(i, 1.0)]) - moved(&[(i, -1.0)])) / 2e-3).abs() < 3e-3
            );
            let corner = |a: f64, b: f64| a * b * moved(&[(i, a), (j, b)]);
            let second =
                (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0))
                    / 4e-6;
            assert!((sums.information[(i, j)] + second).abs() < 1e-2, "{i} {j}");
        }
    }
}

#[test]
fn every_rule_gives_the_likelihood_and_its_derivatives() {
    for price in [None, Some(2)] {
        check_derivatives::<1>(price);
        check_derivatives::<2>(price);
    }
}

#[test]
fn over_all_patterns_the_score_has_no_mean_and_its_variance_is_the_information() {
    let (questions, tastes) = (questions::<2>(5), tastes());
    let groups = [Group::listed(&questions, (0..5).collect(), 3)];
    let (normals, detail) =
        (Normals::even(2, 16, 1), Detail { information: true, patterns: false });
    let panel = Panel { questions: Questions::logit(&questions), groups: &groups, tastes: &tastes };
    let sums = panel.sums(&PARAMETERS, Rule::shared(&normals), detail, &Control::new(1)).unwrap();
    assert!(sums.gradient.amax() < 1e-5 && sums.outer.amax() > 0.1);
    assert!((sums.outer - sums.information).amax() < 1e-4);
}

#[test]
fn the_error_that_is_measured_is_the_error_that_is_made() {
    let (all, tastes, mut rng) = (questions::<1>(800), tastes(), Rng::new(9));
    let (mut made, mut measured) = (0.0, 0.0);
    for questions in all.chunks(8) {
        let answers: Vec<usize> = (0..8).map(|_| rng.below(2)).collect();
        let groups = [answered(questions, &answers)];
        let (panel, control) = (
            Panel { questions: Questions::logit(questions), groups: &groups, tastes: &tastes },
            Control::new(1),
        );
        let (centres, own) =
            (panel.centres(&PARAMETERS, &[], &control).unwrap(), bank(&tastes, 8, 1));
        let rule = Rule { bank: &own, packs: 8, centres: Some(&centres) };
        let sums = panel.sums(&PARAMETERS, rule, Detail::default(), &control).unwrap();
        made += (sums.value - plain_value(questions, &answers, &PARAMETERS, false)).powi(2);
        measured += sums.error().powi(2);
    }
    assert!((0.4..2.5).contains(&(made / measured).sqrt()), "{made} against {measured}");
}
