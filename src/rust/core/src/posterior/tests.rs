use super::vectors::{normals, packed, unpacked};
use super::*;
use crate::family::cumulative::{Cumulative, Link};
use crate::family::logit::Logit;
use crate::family::normal::Normal;

const RESPONDENTS: usize = 21;

/// Respondents give different numbers of answers, between `sides` alternatives or at times two.
fn table(sides: usize, outcome: impl Fn(&mut Rng, usize) -> Vec<f64>) -> Table {
    let mut rng = Rng::new(1);
    let mut table = Table { columns: 4, weights: vec![1.0; RESPONDENTS], ..Default::default() };
    for at in 0..6 * RESPONDENTS + 9 {
        let (first, count) = (table.profiles.len(), if at % 4 == 0 { 2 } else { sides });
        let (respondent, rows) = (at % RESPONDENTS, first..first + count);
        table.profiles.extend(rows.clone());
        table.regressors.extend(rows.clone().map(|_| (0..4).map(|k| (k, rng.share())).collect()));
        table.outcomes.extend(outcome(&mut rng, count));
        table.answers.push(crate::estimate::table::Answer { respondent, rows, weight: 1.0 });
    }
    table
}

fn choice(rng: &mut Rng, count: usize) -> Vec<f64> {
    let chosen = rng.below(count);
    (0..count).map(|side| f64::from(side == chosen)).collect()
}

/// A lognormal price, two tastes of one group that are correlated with it, and a fixed coefficient.
fn prior() -> Prior {
    Prior {
        signs: vec![-1.0, 0.0, 0.0, 0.0],
        price: Some(0),
        centres: vec![-0.5, 0.0, 0.0, 0.0],
        mean_root: Matrix::from_fn(4, 4, |j, k| if j == k { 0.8 } else { 0.1 * j as f64 }),
        start: vec![0.1; 4],
        varying: vec![0, 1, 3],
        blocks: vec![0; 3],
        groups: vec![0, 1, 1],
        taste_root: Matrix::from_row_slice(3, 3, &[0.7, 0.0, 0.0, 0.0, 1.0, 0.3, 0.0, -0.5, 0.9]),
    }
}

fn assert_gradient<const R: usize>(table: &Table, family: &dyn Family) {
    let factors = Factors {
        columns: Matrix::from_row_slice(2, 4, &[1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]),
        values: Matrix::from_fn(RESPONDENTS, 2, |row, f| (row % (3 - f)) as f64),
    };
    let prior = prior();
    let density = Density::new(&Study::<R>::new(table, family), &prior, &factors);
    let at: Vec<f64> = density.start(&mut Rng::new(2)).iter().map(|x| x + 0.1).collect();
    let (mut gradient, mut work) = (packed(&at), density.workspace());
    let mut moved = |k: usize, step: f64| {
        let mut own = at.clone();
        own[k] += step;
        density.evaluate(&packed(&own), &mut gradient, true, &mut work)
    };
    let wanted: Vec<f64> =
        (0..at.len()).map(|k| (moved(k, 0.004) - moved(k, -0.004)) / 0.008).collect();
    density.evaluate(&packed(&at), &mut gradient, false, &mut work);
    for (k, (found, wanted)) in unpacked(&gradient).zip(wanted).enumerate() {
        assert!((found - wanted).abs() < 0.01 + 0.002 * wanted.abs(), "{k}: {found}, {wanted}");
    }
}

#[test]
fn gradients_are_those_of_the_density() {
    assert_gradient::<1>(&table(2, choice), &Logit::<1>);
    assert_gradient::<2>(&table(3, choice), &Logit::<2>);
    let graded = table(2, |rng, _| {
        [1.0, -1.0]
            .map({
                let grade = rng.below(5) as f64 - 2.0;
                move |sign| sign * grade
            })
            .into()
    });
    assert_gradient::<2>(&graded, &Cumulative::new(vec![-2.0, -1.0, 0.0, 1.0, 2.0], Link::Logit));
    assert_gradient::<2>(&graded, &Normal::new(&graded.outcomes));
}

#[test]
fn momenta_are_standard_normal() {
    let mut rng = Rng::new(5);
    let all: Vec<f32> = (0..100_000).flat_map(|_| normals(&mut rng).0).collect();
    for (limit, share) in [(-3.0, 0.001_35), (-1.0, 0.158_66), (0.3, 0.617_91), (2.0, 0.977_25)] {
        let found = all.iter().filter(|&&x| x < limit).count() as f64 / all.len() as f64;
        let error = (share * (1.0 - share) / all.len() as f64).sqrt();
        assert!((found - share).abs() < 4.0 * error, "{limit}: {found}");
    }
}

/// Three tastes of their own have LKJ(1) correlations, and standard deviations of |t₃|·√(χ²₄/4). The
/// quantiles of those are from four million draws in R.
#[test]
fn answers_that_tell_nothing_give_the_prior_back() {
    let mut table = table(2, choice);
    table.regressors.iter_mut().for_each(Vec::clear);
    let prior = Prior {
        signs: vec![0.0; 4],
        price: None,
        groups: vec![0, 1, 2],
        taste_root: Matrix::identity(3, 3),
        ..prior()
    };
    let draws = |threads: usize| {
        let windows = vec![20, 50, 100];
        let round = Round { start: None, seed: 1, windows, draws: 5000, thinning: 1, own_draws: 0 };
        let control = Control::new(threads);
        sample((&table, &Logit::<1>), (&prior, &Factors::default()), round, &control).unwrap().draws
    };
    let found = draws(1);
    let square = |row: usize| found.row(row).norm_squared() / found.ncols() as f64;
    let (of_mean, of_sd) = ([0.8 * 0.764_89, 0.8 * 2.353_36], [0.658, 2.296]);
    let cases = [(0, -0.5, of_mean), (4, 0.0, of_sd), (5, 0.0, of_sd), (6, 0.0, of_sd)];
    for (row, centre, quantiles) in cases {
        for (quantile, share) in quantiles.into_iter().zip([0.5, 0.9]) {
            let within = found.row(row).map(|x| f64::from((x - centre).abs() < quantile));
            assert!((within.mean() - share).abs() < 0.025, "{row}: {}", within.mean());
        }
    }
    (7..10).for_each(|at| assert!((square(at) - 0.25).abs() < 0.015, "{}", square(at)));
    assert_eq!(found, draws(3));
}
