//! Every incremental error against the logit's information computed from scratch.

use nalgebra::{DMatrix, DVector};

use super::difference::Differences;
use super::proposal::Proposer;
use super::*;
use crate::model::question::Question;
use crate::search::start::random_balanced;
use crate::search::tracked::Tracked;
use crate::{Class, Coding, Model, Prior, Response, Restrictions, Specification, Third};

/// Σ P_j P_k (x_j - x_k)(x_j - x_k)', or for ratings the centred cross-products.
fn plain_information(model: &Model, design: &Design, coefficients: &[f64]) -> DMatrix<f64> {
    let (size, class) = (model.parameters(), design.class());
    let mut information = model.earlier_among(size);
    for block in 0..class.blocks() {
        let mut sum = DVector::zeros(size);
        for pair in class.rows(block).map(|row| design.row(row)) {
            let sides = (0..2).map(|side| model.regressors(|k| pair[k].levels()[side]));
            let mut x: Vec<DVector<f64>> =
                sides.chain(model.third_regressors()).map(DVector::from).collect();
            x[0][size - 1] += f64::from(model.specification().position);
            if model.has_ties() {
                x[2] = &x[2] + (&x[0] + &x[1]) / 2.0;
            }
            let odds: Vec<f64> =
                x.iter().map(|x| x.dot(&DVector::from(coefficients.to_vec())).exp()).collect();
            let scale =
                if model.has_block_effects() { 1.0 } else { odds.iter().sum::<f64>().powi(2) };
            for (j, k) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&(_, k)| k < x.len()) {
                information +=
                    (&x[j] - &x[k]) * (&x[j] - &x[k]).transpose() * (odds[j] * odds[k] / scale);
            }
            if model.is_dual() {
                let (apart, either) = (&x[0] - &x[1], odds[0] + odds[1]);
                let forced = odds[0] * odds[1] / (either * either) * odds[2] / (either + odds[2]);
                information += &apart * apart.transpose() * forced;
            }
            sum += &x[0] - &x[1];
        }
        if model.has_block_effects() {
            information -= &sum * sum.transpose() / class.block_sizes()[block] as f64;
        }
    }
    information
}

fn plain_error(setting: &Setting, design: &Design, coefficients: &[f64]) -> f64 {
    let information = plain_information(&setting.problem.model, design, coefficients);
    if setting.combinations.is_empty() {
        return information.determinant().powf(-1.0 / coefficients.len() as f64);
    }
    let covariance = information.try_inverse().unwrap();
    let variance = |weights: &Vec<Entry>| {
        let mut vector = DVector::zeros(coefficients.len());
        weights.iter().for_each(|&(k, weight)| vector[k] += weight);
        vector.dot(&(&covariance * &vector))
    };
    setting.combinations.iter().map(variance).sum()
}

fn mean_error(setting: &Setting, design: &Design) -> f64 {
    let draws = &setting.scorer.draws;
    (0..draws.count()).map(|at| plain_error(setting, design, &draws.pack::<f64>(at).0)).sum::<f64>()
        / draws.count() as f64
}

fn problems(third: Option<Third>, draws: usize) -> Vec<Problem> {
    let (class, mut rng) = (Class::new(vec![3, 4, 2, 3], vec![14, 1, 15]).unwrap(), Rng::new(5));
    let stated = Specification {
        numeric: vec![(1, vec![0.0, 0.5, 1.0, 2.5])],
        interactions: vec![vec![0, 2], vec![1, 0]],
        price: Some(1),
        ..Specification::new(Response::Rating)
    };
    let choice =
        Specification { response: Response::Choice, third: third.clone(), ..stated.clone() };
    let with_position = Specification { position: true, coding: Coding::Dummy, ..choice.clone() };
    let mut cases = vec![
        (choice.clone(), Criterion::D),
        (with_position, Criterion::A),
        (choice, Criterion::Wtp),
    ];
    if third.is_none() && draws == 1 {
        cases.extend([(stated.clone(), Criterion::D), (stated, Criterion::A)]);
    }
    let problem = |(stated, criterion): (Specification, Criterion)| {
        let mut model = Model::new(class.levels(), stated).unwrap();
        if !model.has_block_effects() {
            let sample = DMatrix::from_fn(draws, model.parameters(), |_, _| rng.share() - 0.7);
            model = model.with_prior(Prior::sample(&sample).unwrap()).unwrap();
        }
        if criterion == Criterion::A {
            let root = DMatrix::from_fn(model.parameters(), 40, |_, _| 0.4 * rng.share() - 0.2);
            model = model.with_earlier(&root * root.transpose()).unwrap();
        }
        let restrictions = Restrictions {
            allow_overlap: true,
            balanced: vec![1],
            complete_blocks: true,
            ..Default::default()
        };
        Problem::new(class.clone(), model, criterion, restrictions).unwrap()
    };
    cases.into_iter().map(problem).collect()
}

/// The annealer leaves a ten-thousandth of each question in.
fn assert_near(found: f64, wanted: f64) {
    assert!((found / wanted - 1.0).abs() < 2e-4, "{found}, not {wanted}");
}

fn check_runs<T: Lanes, const R: usize>(third: Option<Third>, draws: usize) {
    for problem in problems(third, draws) {
        let twin = Problem {
            model: problem.by_levels().unwrap(),
            criterion: Criterion::D,
            ..problem.clone()
        };
        let of_twin = Setting::new(&twin);
        let (setting, mut rng) = (
            Setting {
                twin: Some(Twin {
                    model: twin.model.clone(),
                    share: 0.25,
                    most_error: f64::INFINITY,
                }),
                ..Setting::new(&problem)
            },
            Rng::new(1),
        );
        let start = random_balanced(&problem.class, &mut rng);
        let exact = setting
            .scorer
            .score(&start, &Control::new(2))
            .unwrap()
            .error(&problem.model, problem.criterion);
        let combinations = problem.model.combinations(problem.criterion).unwrap();
        let stated = Setting { combinations, ..Setting::new(&problem) };
        assert!((exact.unwrap() / mean_error(&stated, &start) - 1.0).abs() < 1e-9);
        let schedule = Schedule { temperature: 0.01, uphill: [0.05, 0.005], sweeps: 30, packs: 0 };
        let mut annealer = {
            let objective = LogitObjective::<T, R>::new(
                &problem.model,
                problem.class.levels(),
                &setting.scorer.draws,
                10.0,
            );
            Annealer::<_, R>::new(&setting, start, schedule, objective, 1)
        };
        let (mut made, mut balanced) = (0, 0);
        for _ in 0..schedule.sweeps {
            for _ in 0..annealer.refresh(&mut rng).unwrap() {
                made += usize::from(
                    annealer.scan(&mut rng).is_some_and(|row| annealer.apply(row, &mut rng)),
                );
                let design = annealer.tracked().design().clone();
                assert_near(annealer.own.total_error(), mean_error(&setting, &design));
                assert_near(
                    annealer.twin.as_ref().unwrap().total_error(),
                    mean_error(&of_twin, &design),
                );
                let is_balanced = problem.restrictions.broken_by(&design).is_none();
                assert_eq!(annealer.value(f64::MIN).is_some(), is_balanced);
                balanced += usize::from(is_balanced);
            }
        }
        assert!(made > 100 && balanced > 0, "{made} made, {balanced} balanced");
    }
}

#[test]
fn a_run_keeps_its_error_and_its_balance_up_to_date() {
    check_runs::<f64, 1>(None, 1);
    check_runs::<Pack, 1>(None, 11);
    check_runs::<f64, 2>(Some(Third::Neither), 1);
    check_runs::<f64, 2>(Some(Third::Tie), 1);
    check_runs::<Pack, 2>(Some(Third::Dual), 11);
    check_runs::<Pack, 2>(Some(Third::at_levels(&[1, 0, 1, 2])), 11);
}

fn check_trials<const R: usize>(third: Option<Third>) {
    for problem in
        problems(third, 1).into_iter().filter(|problem| !problem.model.has_block_effects())
    {
        let (setting, mut rng, model) = (Setting::new(&problem), Rng::new(1), &problem.model);
        let mut tracked = Tracked::new(random_balanced(&problem.class, &mut rng));
        let mut proposer = Proposer::new(problem.space(), true);
        let mut differences = Differences::<R>::new(model, problem.class.levels());
        for row in 0..problem.class.pairs() {
            let (survey, before) = (
                Survey::<R>::new(model, tracked.design(), false),
                mean_error(&setting, tracked.design()),
            );
            let mut pack = LeaveOneOut::<f64, R>::new(model, model.prior().mean());
            assert!(pack.invert(&survey, &[], &setting.combinations));
            let (question, mut pair): (&Question<R>, _) =
                (&survey.questions[row], tracked.design().row(row).to_vec());
            pack.take_out(question, None);
            for trial in 0..40 {
                if proposer.propose(&mut pair, (trial, 40), &mut rng) {
                    let difference = differences.of(&pair, &proposer.edits);
                    let promised = pack.error_after(difference);
                    pack.adopt(difference);
                    proposer.swap(&mut pair);
                    tracked.set_pair(row, &pair);
                    let error = mean_error(&setting, tracked.design());
                    // The series for D is only meant for changes that are worth making.
                    if (error / before - 1.0).abs() < 0.08 {
                        assert_near(promised, error);
                    }
                }
            }
        }
    }
}

#[test]
fn trials_promise_the_error_that_they_give() {
    check_trials::<1>(None);
    check_trials::<2>(Some(Third::Tie));
    check_trials::<2>(Some(Third::Dual));
    check_trials::<2>(Some(Third::at_levels(&[1, 0, 1, 2])));
}

/// The objective has other points than the scorer, which leaves a few tenths of a percent between
/// them.
fn check_blocks<const R: usize>(third: Option<Third>, draws: usize) {
    for mut problem in
        problems(third, draws).into_iter().filter(|own| !own.model.has_block_effects())
    {
        let size = problem.model.parameters();
        let variance = |i: usize, j: usize| if i == j && i % 6 == 1 { 0.8 } else { 0.0 };
        problem.model =
            problem.model.with_tastes(&DMatrix::from_fn(size, size, variance), 1.0).unwrap();
        problem.class = problem.class.with_blocks(vec![5, 1, 5, 4, 5, 5, 5]).unwrap();
        let combinations = problem.model.combinations(problem.criterion).unwrap();
        let ridge = vec![0.0; problem.model.estimated()];
        let (setting, mut rng) =
            (Setting { combinations, ridge, ..Setting::new(&problem) }, Rng::new(1));
        let schedule = Schedule { temperature: 0.05, uphill: [0.05, 0.005], sweeps: 2, packs: 64 };
        let objective =
            PanelObjective::<R>::new(&problem.model, &setting.scorer.draws, 64, 1.0, &mut rng);
        let start = random_balanced(&problem.class, &mut rng);
        let mut annealer = Annealer::<_, R>::new(&setting, start.clone(), schedule, objective, 1);
        for _ in 0..annealer.refresh(&mut rng).unwrap() {
            annealer.scan(&mut rng).map(|row| annealer.apply(row, &mut rng));
            let design = annealer.tracked().design().clone();
            let exact = setting
                .scorer
                .score(&design, &Control::new(1))
                .unwrap()
                .error(&problem.model, problem.criterion);
            assert!((exact.unwrap().ln() + annealer.own.merit().unwrap()).abs() < 0.02);
            let is_balanced = problem.restrictions.broken_by(&design).is_none();
            assert_eq!(annealer.value(f64::MIN).is_some(), is_balanced);
        }
        assert_ne!(*annealer.tracked().design(), start);
    }
}

#[test]
fn where_tastes_vary_changes_and_trades_add_up_to_the_error() {
    check_blocks::<1>(None, 2);
    check_blocks::<2>(Some(Third::Tie), 1);
    check_blocks::<2>(Some(Third::at_levels(&[1, 0, 1, 2])), 1);
}

#[test]
fn for_raters_changes_and_trades_add_up_to_the_error() {
    let rated = problems(None, 1).into_iter().filter(|own| own.model.has_block_effects());
    let mut n_checked = 0;
    for (mut problem, criterion) in
        rated.flat_map(|own| [(own.clone(), Criterion::D), (own, Criterion::A)])
    {
        let size = problem.model.parameters();
        let varies = |k: usize| f64::from(k % 4 == 1);
        let covariance =
            |i: usize, j: usize| varies(i) * varies(j) * if i == j { 0.8 } else { 0.3 };
        problem.model =
            problem.model.with_tastes(&DMatrix::from_fn(size, size, covariance), 1.5).unwrap();
        problem.class = problem.class.with_blocks(vec![15, 1, 12, 2, 15, 15]).unwrap();
        problem.criterion = criterion;
        let (setting, mut rng) = (Setting::new(&problem), Rng::new(1));
        let schedule = Schedule { temperature: 0.05, uphill: [0.05, 0.005], sweeps: 2, packs: 0 };
        let objective = RaterObjective::new(&problem.model, &squared_ranges(&problem.model), 1.0);
        let start = random_balanced(&problem.class, &mut rng);
        let mut annealer = Annealer::<_, 1>::new(&setting, start.clone(), schedule, objective, 1);
        let mut gaps = vec![];
        for _ in 0..annealer.refresh(&mut rng).unwrap() {
            annealer.scan(&mut rng).map(|row| annealer.apply(row, &mut rng));
            let score =
                setting.scorer.score(annealer.tracked().design(), &Control::new(1)).unwrap();
            gaps.push(
                score.error(&problem.model, criterion).unwrap().ln()
                    + annealer.own.merit().unwrap(),
            );
        }
        // D is followed in the logarithms of the standard deviations, which only shifts it.
        let shift = if criterion == Criterion::D { gaps[0] } else { 0.0 };
        assert!(gaps.iter().all(|gap| (gap - shift).abs() < 1e-3), "{gaps:?}");
        assert_ne!(*annealer.tracked().design(), start);
        n_checked += 1;
    }
    assert!(n_checked > 0);
}
