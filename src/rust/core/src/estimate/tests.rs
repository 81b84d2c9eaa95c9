//! Every family with every kind of people and a factor, against a likelihood that is written out here.

use super::alike::Alike;
use super::factors::Factors;
use super::loadings::Random;
use super::study::Study;
use super::table::{Answer, Table};
use super::{adjusted, centring, fit, mixed, People, Plan};
use crate::family::cumulative::{Cumulative, Link};
use crate::family::logit::Logit;
use crate::family::normal::Normal;
use crate::family::Family;
use crate::util::normal::scrambled_normal;
use crate::{Control, Matrix, Rng};

const RESPONDENTS: usize = 120;

/// Each answer's respondent, difference of regressors and latent value. The first coefficient varies,
/// and odd respondents have a smaller scale. If it `is_price`, it multiplies the second.
fn latent_answers(is_price: bool) -> Vec<(usize, Vec<f64>, f64)> {
    let mut rng = Rng::new(3);
    let answer = |at: usize| {
        let (respondent, share) = (at / 10, rng.share());
        let x = vec![[-2.0, -1.0, 1.0, 2.0][rng.below(4)], [-1.0, 1.0][rng.below(2)]];
        let taste =
            0.9 + [-0.7, 0.7][respondent / 2 % 2] + 0.3 * scrambled_normal(respondent, 0, 1);
        let other = -0.8 * if is_price { taste } else { 1.0 };
        let utility = (taste * x[0] + other * x[1]) * [1.0, 0.6][respondent % 2];
        (respondent, x, utility + (share / (1.0 - share)).ln())
    };
    (0..10 * RESPONDENTS).map(answer).collect()
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Choice,
    Grade,
    Rating,
}

impl Kind {
    fn outcomes(self, latent: f64) -> [f64; 2] {
        match self {
            Self::Choice => [f64::from(latent > 0.0), f64::from(latent <= 0.0)],
            Self::Grade => [1.0, -1.0].map(|sign| sign * (latent / 2.0).round().clamp(-1.0, 1.0)),
            Self::Rating => [latent, -latent],
        }
    }

    fn table(self, answers: &[(usize, Vec<f64>, f64)]) -> Table {
        Table::of_pairs(answers.iter().map(|(who, x, y)| (*who, x.clone(), self.outcomes(*y))))
    }

    fn family(self, table: &Table) -> Box<dyn Family> {
        match self {
            Self::Choice => Box::new(Logit::<1>),
            Self::Grade => Box::new(Cumulative::new(vec![-1.0, 0.0, 1.0], Link::Probit)),
            Self::Rating => Box::new(Normal::new(&table.outcomes)),
        }
    }

    /// `own` is the threshold or the precision.
    fn density(self, outcome: f64, utility: f64, own: f64) -> f64 {
        let below = |x: f64| 0.5 * libm::erfc((utility - x) / 2_f64.sqrt());
        match self {
            Self::Choice => 1.0 / (1.0 + ((1.0 - 2.0 * outcome) * utility).exp()),
            Self::Grade if outcome == 0.0 => below(own) - below(-own),
            Self::Grade => (outcome + 1.0) / 2.0 - outcome * below(outcome * own),
            Self::Rating => {
                let error = outcome - utility / own;
                (own / std::f64::consts::TAU).sqrt() * (-0.5 * own * error * error).exp()
            }
        }
    }
}

fn scales() -> Factors {
    let values = Matrix::from_fn(RESPONDENTS, 1, |respondent, _| (respondent % 2) as f64);
    Factors { columns: Matrix::from_element(1, 2, 1.0), values }
}

/// `written` gives the share and the coefficients of each kind of respondent, and the family's parameter.
fn assert_maximum(
    kind: Kind,
    people: People,
    tolerance: f64,
    written: impl Fn(&[f64]) -> (Vec<[f64; 3]>, f64),
) {
    let answers = latent_answers(matches!(&people, People::Tastes(own) if own.price.is_some()));
    let (table, plan) = (kind.table(&answers), Plan { people, factors: scales(), centred: 0 });
    let found = fit(&table, &*kind.family(&table), &plan, &Control::new(2)).unwrap();
    let value = |at: &[f64]| -> f64 {
        let (kinds, own) = written(at);
        let of_respondent = |answers: &[(usize, Vec<f64>, f64)]| {
            let scale = (at[at.len() - 1] * (answers[0].0 % 2) as f64).exp();
            let given = |&[share, a, b]: &[f64; 3]| {
                let one = |(_, x, y): &(usize, Vec<f64>, f64)| {
                    kind.density(kind.outcomes(*y)[0], scale * (a * x[0] + b * x[1]), own)
                };
                share * answers.iter().map(one).product::<f64>()
            };
            kinds.iter().map(given).sum::<f64>().ln()
        };
        answers.chunks(10).map(of_respondent).sum()
    };
    let highest = value(&found.parameters);
    assert!(
        found.has_converged && (highest - found.log_likelihood).abs() < 10.0 * tolerance,
        "{kind:?}"
    );
    // A tenth of a standard error along a parameter's ridge costs 0.005 on either side.
    for (k, ridge) in found.covariance.column_iter().enumerate() {
        let moved = |by: f64| {
            found
                .parameters
                .iter()
                .zip(&ridge)
                .map(|(at, x)| at + by * x / ridge[k].sqrt())
                .collect::<Vec<f64>>()
        };
        let [up, down] = [0.1, -0.1].map(|by| highest - value(&moved(by)));
        assert!((up - down).abs() < tolerance, "{kind:?} {k}: slope {}", up - down);
        assert!(
            ((up + down) / 0.01 - 1.0).abs() < 3.0 * tolerance + 0.01,
            "{kind:?} {k}: {}",
            up + down
        );
    }
}

const KINDS: [Kind; 3] = [Kind::Choice, Kind::Grade, Kind::Rating];

#[test]
fn people_who_are_alike_or_in_classes_reach_the_maximum_in_every_family() {
    for kind in KINDS {
        assert_maximum(kind, People::default(), 1e-3, |at| (vec![[1.0, at[0], at[1]]], at[2]));
        let membership = Matrix::from_element(RESPONDENTS, 1, 1.0);
        assert_maximum(kind, People::Classes { count: 2, membership }, 1e-3, |at| {
            let second = 1.0 / (1.0 + (-at[at.len() - 2]).exp());
            (vec![[1.0 - second, at[0], at[1]], [second, at[2], at[3]]], at[4])
        });
    }
}

#[test]
fn tastes_of_every_shape_reach_the_maximum_in_every_family() {
    for kind in KINDS {
        for (is_lognormal, price) in [(false, None), (true, None), (true, Some(0))] {
            let random = Random { varying: vec![(0, is_lognormal)], price, ..Default::default() };
            assert_maximum(kind, People::Tastes(random), 0.05, |at| {
                let draw = |step: i32| {
                    let z = f64::from(step) / 10.0;
                    let normal = at[0] + at[at.len() - 2] * z;
                    let own = if is_lognormal { normal.exp() } else { normal };
                    let share = 0.1 * (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt();
                    [share, own, if price.is_some() { -own * at[1] } else { at[1] }]
                };
                ((-60..=60).map(draw).collect(), at[2])
            });
        }
    }
}

#[test]
fn the_closed_form_for_raters_agrees_with_the_integrator() {
    let (mut table, control) = (Kind::Rating.table(&latent_answers(false)), Control::new(2));
    table.remove_own_bias(&vec![1.0; table.answers.len()]);
    let (family, random) =
        (Normal::new(&table.outcomes), Random { varying: vec![(0, false)], ..Default::default() });
    let plan = Plan { people: People::Tastes(random.clone()), ..Default::default() };
    let exact = fit(&table, &family, &plan, &control).unwrap();
    let study = Study::<2>::new(&table, &family);
    let units = study.even_units();
    let alike = Alike { study: &study.in_units(units), is_sparse: false, control: &control };
    let general = mixed::fit(&alike, &random, &Factors::default()).unwrap();
    let (sigma, precision) = (exact.sigma.unwrap(), general.parameters[2]);
    assert!(
        exact.simulation.is_none() && (exact.log_likelihood - general.log_likelihood).abs() < 0.3
    );
    assert!((sigma * precision.sqrt() - 1.0).abs() < 0.005);
    assert!((exact.parameters[0] - general.parameters[0] / precision).abs() < 0.01);
    assert!((exact.parameters[2] * sigma - general.parameters[3] / precision).abs() < 0.01);
}

#[test]
fn the_sandwich_in_strips_is_the_product_of_its_matrices() {
    let (size, centred, mut rng) = (150, 140, Rng::new(1));
    let bread = Matrix::from_fn(size, size, |i, j| 0.7_f64.powi(i.abs_diff(j) as i32));
    let mut row = |_| vec![(rng.below(70), rng.share()), (70 + rng.below(80), -rng.share())];
    let scores: Vec<Vec<(usize, f64)>> = (0..40).map(&mut row).collect();
    let dense = Matrix::from_fn(40, size, |at, k| {
        let counts =
            |column: usize| f64::from(column == k) + f64::from(column < centred && k < centred);
        scores[at].iter().map(|&(column, x)| x * counts(column)).sum()
    });
    let found = centring::sandwich(&bread, &scores, centred, &Control::new(2)).unwrap();
    assert!((found - &bread * dense.tr_mul(&dense) * &bread).amax() < 1e-9);
}

#[test]
fn the_fast_path_for_adjustments_gives_the_general_fit() {
    let (control, mut rng) = (Control::new(1), Rng::new(1));
    for (kind, has_third) in [(Kind::Choice, false), (Kind::Choice, true), (Kind::Grade, false)] {
        let mut table = Table { columns: 6, ..Default::default() };
        table.regressors = (0..5).map(|item| vec![(item, 1.0); usize::from(item < 4)]).collect();
        table.weights = (0..RESPONDENTS).map(|_| 0.5 + rng.share()).collect();
        table.adjustments = vec![vec![].into(); 2];
        for at in 0..12_001 {
            let (first, share) = (table.profiles.len(), rng.share());
            let (items, excess) =
                ([(); 3].map(|()| rng.below(5)), [30.0 * rng.share(), rng.share()]);
            let latent = (items[0] as f64 - items[1] as f64) / 3.0 + excess[0] / 20.0 - excess[1];
            let [a, b] = kind.outcomes(latent + (share / (1.0 - share)).ln());
            let count = 2 + usize::from(has_third && at % 4 > 0);
            let outcomes =
                if count == 3 && rng.below(3) == 0 { [0.0, 0.0, 1.0] } else { [a, b, 0.0] };
            table.profiles.extend(items[..count].iter().map(|&item| item as u32));
            table.outcomes.to_mut().extend(&outcomes[..count]);
            table.adjustments.iter_mut().zip(excess).for_each(|(all, own)| all.to_mut().push(own));
            let (respondent, weight) = (at % RESPONDENTS, 0.5 + rng.share());
            table.answers.push(Answer::new(respondent, first..first + count, weight));
        }
        let family = if has_third { Box::new(Logit::<2>) } else { kind.family(&table) };
        let of_rank = if family.rank() == 1 { adjusted::fit::<1> } else { adjusted::fit::<2> };
        let fast = of_rank(&table, &*family, &control).unwrap().unwrap();
        table.spell_out();
        let general = fit(&table, &*family, &Plan::default(), &control).unwrap();
        assert!(fast.parameters.iter().zip(&general.parameters).all(|(a, b)| (a - b).abs() < 1e-6));
        assert!((fast.log_likelihood - general.log_likelihood).abs() < 1e-6);
        assert!((fast.covariance - &general.covariance).amax() < 1e-4 * general.covariance.amax());
        assert_eq!(fast.sparse_scores[7].len(), general.parameters.len());
        assert!(fast.sparse_scores[7]
            .iter()
            .all(|&(k, own)| (own - general.scores[(7, k)]).abs() < 1e-3));
    }
}
