use super::vectors::{normals, packed, unpacked};
use super::*;
use crate::family::cumulative::{Cumulative, Link};
use crate::family::logit::Logit;
use crate::family::normal::Normal;

const RESPONDENTS: usize = 21;
const COLUMNS: usize = 7;

/// Respondents give different numbers of answers, between `sides` alternatives or at times two.
fn table(sides: usize, outcome: impl Fn(&mut Rng, usize) -> Vec<f64>) -> Table {
    let mut rng = Rng::new(1);
    let mut table =
        Table { columns: COLUMNS, weights: vec![1.0; RESPONDENTS], ..Default::default() };
    for at in 0..6 * RESPONDENTS + 9 {
        let (first, count) = (table.profiles.len(), if at % 4 == 0 { 2 } else { sides });
        let (respondent, rows) = (at % RESPONDENTS, first..first + count);
        table.profiles.extend(rows.clone().map(|row| row as u32));
        table
            .regressors
            .extend(rows.clone().map(|_| (0..COLUMNS).map(|k| (k, rng.share())).collect()));
        table.outcomes.to_mut().extend(outcome(&mut rng, count));
        table.answers.push(crate::estimate::table::Answer::new(respondent, rows, 1.0));
    }
    table
}

fn choice(rng: &mut Rng, count: usize) -> Vec<f64> {
    let chosen = rng.below(count);
    (0..count).map(|side| f64::from(side == chosen)).collect()
}

/// A lognormal price, groups of two and three tastes that are correlated with it, and a fixed coefficient.
fn prior() -> Prior {
    let first = |value: f64| [vec![value], vec![0.0; COLUMNS - 1]].concat();
    let groups = vec![0, 1, 1, 2, 2, 2];
    let mixed =
        |j: usize, k: usize| if groups[j] == groups[k] { 0.1 * j as f64 - 0.3 } else { 0.0 };
    Prior {
        signs: first(-1.0),
        price: Some(0),
        centres: first(-0.5),
        mean_root: Matrix::from_fn(
            COLUMNS,
            COLUMNS,
            |j, k| if j == k { 0.8 } else { 0.03 * j as f64 },
        ),
        start: vec![0.1; COLUMNS],
        varying: vec![0, 1, 3, 4, 5, 6],
        blocks: vec![0; 6],
        taste_root: Matrix::from_fn(6, 6, |j, k| if j == k { 0.5 } else { mixed(j, k) }),
        groups,
    }
}

fn assert_gradient<const R: usize>(table: &Table, family: &dyn Family) {
    let factors = Factors {
        columns: Matrix::from_fn(2, COLUMNS, |f, k| f64::from(f == 1 || k == 0)),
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

/// A taste with a group of its own has a standard deviation of |t₃|. The other moments are those of
/// 100,000 draws from the prior by R's `rWishart()`.
#[test]
fn answers_that_tell_nothing_give_the_prior_back() {
    let mut table = table(2, choice);
    table.regressors.iter_mut().for_each(Vec::clear);
    let prior = Prior {
        signs: vec![0.0; COLUMNS],
        price: None,
        taste_root: Matrix::identity(6, 6),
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
    let quantiles = [0.764_89, 2.353_36];
    let cases = [(0, -0.5, quantiles.map(|own| 0.8 * own)), (COLUMNS, 0.0, quantiles)];
    for (row, centre, quantiles) in cases {
        for (quantile, share) in quantiles.into_iter().zip([0.5, 0.9]) {
            let within = found.row(row).map(|x| f64::from((x - centre).abs() < quantile));
            assert!((within.mean() - share).abs() < 0.025, "{row}: {}", within.mean());
        }
    }
    let correlations = [(1, 2, 0.322), (1, 3, 0.123), (3, 4, 0.254), (4, 5, 0.254), (0, 1, 0.123)];
    for (j, k, wanted) in correlations {
        let own = square(COLUMNS + 6 + k * (k - 1) / 2 + j);
        assert!((own - wanted).abs() < 0.015, "{j}, {k}: {own}");
    }
    let variances = found.rows(COLUMNS + 1, 2).map(|sd| sd * sd);
    let share = variances.row(0).component_div(&variances.row_sum()).map(|own| own * own).mean();
    assert!((share - 0.310).abs() < 0.015, "{share}");
    assert_eq!(found, draws(3));
}
