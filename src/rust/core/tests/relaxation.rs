//! The equivalence bound against a plain optimisation over every allowed pair, and against searches.

mod common;

use pairblock_core::certify::relaxation::Relaxation;
use pairblock_core::model::score::Scorer;
use pairblock_core::problem::restrictions::Rule;
use pairblock_core::{
    certificates, Cell, Class, Coding, Control, Criterion, Design, Matrix, Model, Prior, Problem,
    Request, Response, Restrictions, Rng, Scope, Specification, Third,
};

fn searched(problem: &Problem, effort: f64) -> Option<Design> {
    let request = Request { effort, uses_bounds: false, ..Request::new(problem.clone()) };
    request.run(&Control::new(1)).ok().map(|outcome| outcome.design)
}

fn bound(problem: &Problem, design: &Design, work: f64) -> Option<f64> {
    let Problem { model, criterion, restrictions, class } = problem;
    let relaxation = Relaxation {
        design,
        model,
        criterion: *criterion,
        draws: &model.prior().draws(),
        control: &Control::new(1),
    };
    relaxation.solve(restrictions, work).map(|relaxed| relaxed.bound(class))
}

fn allowed_pairs(Problem { class, restrictions, .. }: &Problem) -> Vec<Vec<Cell>> {
    let mut pairs = vec![vec![]];
    for &v in class.levels() {
        let extend = |pair: &Vec<Cell>| {
            Vec::from_iter((0..v * v).map(|at| [pair, &[Cell::new(at / v, at % v)][..]].concat()))
        };
        pairs = pairs.iter().flat_map(extend).collect();
    }
    pairs.retain(|pair| restrictions.broken_by_pair(pair).is_none());
    pairs
}

/// The value of a good weighting of all allowed pairs, which every bound must exceed, and the plain
/// equivalence bound there. Ratings get one more parameter for the side bias of their blocks.
fn plain_range(problem: &Problem) -> [f64; 2] {
    let Problem { model, criterion, class, .. } = problem;
    let (draws, size, is_rating) =
        (model.prior().draws(), model.parameters(), model.has_block_effects());
    let information = |pair: &Vec<Cell>, draw: usize| {
        let x = Matrix::from_fn(model.rank() + 1, size, |i, j| model.alternatives(pair)[i][j]);
        if is_rating {
            let row = (x.row(0) - x.row(1)).insert_column(size, 1.0);
            return row.transpose() * row;
        }
        let odds = (&x * draws.matrix().column(draw)).map(f64::exp);
        let chances = &odds / odds.sum();
        let mut covariance = Matrix::from_diagonal(&chances) - &chances * chances.transpose();
        if model.is_dual() {
            let forced = chances[2] * odds[0] * odds[1] / (odds[0] + odds[1]).powi(2);
            let mut sides = covariance.view_mut((0, 0), (2, 2));
            sides += Matrix::from_row_slice(2, 2, &[forced, -forced, -forced, forced]);
        }
        x.transpose() * covariance * x + model.earlier_among(size) / class.pairs() as f64
    };
    let pairs = allowed_pairs(problem);
    let informations: Vec<Vec<Matrix>> = (0..draws.count())
        .map(|draw| pairs.iter().map(|pair| information(pair, draw)).collect())
        .collect();
    let (mut weights, mut range) =
        (vec![1.0 / pairs.len() as f64; pairs.len()], [0.0, f64::INFINITY]);
    for _ in 0..1500 {
        let (mut error, mut gains) = (0.0, vec![0.0; pairs.len()]);
        for own in &informations {
            let inverse = own
                .iter()
                .zip(&weights)
                .map(|(own, &weight)| own * weight)
                .sum::<Matrix>()
                .try_inverse()
                .unwrap();
            let (wide, covariance) =
                (inverse.columns(0, size), inverse.view((0, 0), (size, size)).into_owned());
            let (own_error, inner) = if *criterion == Criterion::D {
                let error = covariance.determinant().powf(1.0 / size as f64);
                (error, covariance.try_inverse().unwrap() * error)
            } else {
                (covariance.trace() / size as f64, Matrix::identity(size, size))
            };
            let slope = wide * inner * wide.transpose() / (size * draws.count()) as f64;
            gains.iter_mut().zip(own).for_each(|(gain, own)| *gain += slope.dot(own));
            error += own_error / draws.count() as f64;
        }
        let (pairs, most) = (class.pairs() as f64, gains.iter().copied().fold(0.0, f64::max));
        range = [range[0].max(pairs / error), range[1].min(pairs * most / (error * error))];
        weights
            .iter_mut()
            .zip(&gains)
            .for_each(|(weight, gain)| *weight *= (gain.max(0.0) / error).sqrt());
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    range
}

/// Any mixture of slopes, interactions, a third alternative, priors and restrictions.
fn random_problem(rng: &mut Rng, criterion: Criterion) -> Option<Problem> {
    let levels = vec![2 + rng.below(2), 2 + rng.below(2), 2];
    let response = if rng.below(3) == 0 { Response::Rating } else { Response::Choice };
    let is_choice = response == Response::Choice;
    let status_quo = Third::at_levels(&[0, 1, 0]);
    let thirds = [None, None, Some(Third::Neither), Some(Third::Dual), Some(status_quo)];
    let stated = Specification {
        coding: [Coding::Effects, Coding::Dummy][rng.below(2)],
        numeric: Vec::from_iter(rng.coin().then(|| (0, [1.0, 2.5, 3.0][..levels[0]].to_vec()))),
        interactions: Vec::from_iter((rng.below(3) == 0).then(|| vec![1, 2])),
        third: thirds[rng.below(5)].clone().filter(|_| is_choice),
        position: is_choice && rng.below(5) == 0,
        ..Specification::new(response)
    };
    let mut model = Model::new(&levels, stated).ok()?;
    if is_choice && rng.below(3) > 0 {
        let draws = Matrix::from_fn(1 + 3 * rng.below(2), model.parameters(), |_, _| {
            1.6 * rng.share() - 0.8
        });
        model = model.with_prior(Prior::sample(&draws).ok()?).ok()?;
    }
    if is_choice && rng.below(4) == 0 {
        let root = Matrix::from_fn(model.parameters(), 20, |_, _| rng.share() - 0.5);
        model = model.with_earlier(&root * root.transpose()).ok()?;
    }
    let first_is_not_lower = Rule {
        text: "".into(),
        attributes: vec![2, 2],
        sides: vec![1, 2],
        levels: vec![2, 2],
        allowed: vec![true, true, false, true],
    };
    let restrictions = Restrictions {
        allow_overlap: true,
        n_varying: [&[2][..], &[1, 3], &[], &[], &[]][rng.below(5)].to_vec(),
        exclude: Vec::from_iter((rng.below(3) == 0).then(|| vec![(0, 0), (1, 1)])),
        ordered: if rng.below(4) == 0 { vec![0, 1] } else { vec![] },
        rules: Vec::from_iter((rng.below(4) == 0).then_some(first_is_not_lower)),
        ..Default::default()
    };
    Problem::new(Class::new(levels, vec![12, 12]).ok()?, model, criterion, restrictions).ok()
}

#[test]
fn the_bound_is_that_of_a_plain_optimisation_and_holds_at_every_iterate() {
    let (mut rng, mut compared) = (Rng::new(1), 0);
    for case in 0..90 / common::stride() {
        let problem = random_problem(&mut rng, Criterion::ALL[case % 2]).unwrap();
        let Some(design) = searched(&problem, 0.01).filter(|_| !problem.model.is_report()) else {
            continue;
        };
        let [reached, plain] = plain_range(&problem);
        for found in [3e5, 1e6, 1e7].into_iter().filter_map(|work| bound(&problem, &design, work)) {
            assert!(found >= reached, "{found} < {reached} in {problem:?}");
        }
        let found = bound(&problem, &design, 2e8).unwrap();
        assert!(
            found >= reached && found < 1.002 * plain,
            "{found} is outside {reached}, {plain} in {problem:?}"
        );
        compared += 1;
    }
    assert!(compared > 60 / common::stride(), "{compared}");
}

#[test]
fn no_search_beats_the_bound_and_the_best_comes_near() {
    let (mut rng, mut efficiencies) = (Rng::new(2), Vec::new());
    for case in 0..150 {
        let Some(mut problem) = random_problem(&mut rng, Criterion::ALL[case % 2]) else {
            continue;
        };
        if case % 5 == 0 {
            (problem.model, problem.criterion) =
                (Model::report(problem.class.levels()).unwrap(), Criterion::ALL[case % 3]);
        }
        problem.restrictions.balanced = [vec![], vec![0], vec![0, 1, 2]][rng.below(3)].clone();
        let (Some(poor), Some(good)) = (searched(&problem, 0.001), searched(&problem, 0.5)) else {
            continue;
        };
        let certified =
            certificates(&good, &problem.model, &problem.restrictions, &Control::new(1)).unwrap();
        let own = certified.iter().find(|row| row.criterion == problem.criterion).unwrap();
        for found in [1e6, 1e8].into_iter().filter_map(|work| bound(&problem, &poor, work)) {
            assert!(own.value <= found, "{} > {found} in {problem:?}", own.value);
        }
        efficiencies.push(own.efficiency().unwrap());
    }
    efficiencies.sort_by(f64::total_cmp);
    assert!(
        efficiencies.len() > 100 && efficiencies[efficiencies.len() / 2] > 0.99,
        "{efficiencies:?}"
    );
}

/// The least error of all designs of one block that obey the restrictions. Sides do not matter.
fn enumerated(problem: &Problem) -> f64 {
    let mut pairs = allowed_pairs(problem);
    pairs
        .retain(|pair| pair.iter().find(|cell| !cell.is_tie()).is_some_and(|c| c.first < c.second));
    let (class, mut chosen) = (&problem.class, vec![vec![]]);
    for _ in 0..class.pairs() {
        let extend = |rows: &Vec<usize>| {
            let next = rows.last().copied().unwrap_or(0)..pairs.len();
            Vec::from_iter(next.map(|at| [rows, &[at][..]].concat()))
        };
        chosen = chosen.iter().flat_map(extend).collect();
    }
    let designs = chosen.iter().map(|rows| Design::from_fn(class, |row, k| pairs[rows[row]][k]));
    let error = |design: Design| {
        let score = Scorer::new(&problem.model).score(&design, &Control::new(1)).unwrap();
        score.error(&problem.model, problem.criterion).unwrap()
    };
    let obeying = designs.filter(|design| problem.restrictions.broken_by(design).is_none());
    obeying.map(error).fold(f64::INFINITY, f64::min)
}

#[test]
fn restrictions_on_blocks_tighten_the_bound_and_no_design_passes_it() {
    let (mut rng, mut gains) = (Rng::new(3), vec![]);
    for case in 0..36 {
        let stated = Specification {
            numeric: vec![(0, vec![1.0, 1.5 + rng.share(), 3.0, 4.0])],
            third: (case % 4 == 0).then_some(Third::Neither),
            ..Specification::new(Response::Choice)
        };
        let model = Model::new(&[4, 2], stated).unwrap();
        let draws = Matrix::from_fn(1 + case % 5, model.parameters(), |_, _| rng.share() - 0.5);
        let model = model.with_prior(Prior::sample(&draws).unwrap()).unwrap();
        let class = Class::new(vec![4, 2], vec![4]).unwrap();
        let free =
            Problem::new(class, model, Criterion::ALL[case % 2], Default::default()).unwrap();
        let mut problem = free.clone();
        (problem.restrictions.allow_repeats, problem.restrictions.complete_blocks) =
            (case % 3 == 0, case % 3 < 2);
        let (best, design) = (enumerated(&problem).recip(), searched(&problem, 0.01).unwrap());
        for found in [3e5, 3e6].into_iter().filter_map(|work| bound(&problem, &design, work)) {
            assert!(found >= best, "{found} < {best} in {problem:?}");
        }
        let [narrow, wide] = [&problem, &free].map(|own| bound(own, &design, 2e8).unwrap());
        assert!(best <= narrow && narrow <= wide, "{best}, {narrow}, {wide} in {problem:?}");
        gains.push((wide - narrow) / (wide - best));
    }
    // In the median, they close over half of the gap between the best design and the wider bound.
    gains.sort_by(f64::total_cmp);
    assert!(gains[gains.len() / 2] > 0.5, "{gains:?}");
}

fn with_interactions(
    levels: Vec<usize>,
    interactions: Vec<[usize; 2]>,
    coding: Coding,
    criterion: Criterion,
) -> Problem {
    let model = Model::new(
        &levels,
        Specification {
            interactions: interactions.into_iter().map(Vec::from).collect(),
            coding,
            ..Specification::new(Response::Choice)
        },
    )
    .unwrap();
    let restrictions = Restrictions { allow_overlap: true, ..Default::default() };
    Problem::new(Class::new(levels, vec![900]).unwrap(), model, criterion, restrictions).unwrap()
}

fn random_design(class: &Class) -> Design {
    let mut rng = Rng::new(1);
    Design::from_fn(class, |_, k| {
        Cell::new(rng.below(class.levels()[k]), rng.below(class.levels()[k]))
    })
}

#[test]
fn symmetry_gives_the_bound_that_listing_does() {
    let cases = [
        (Coding::Effects, Criterion::D, 1.001),
        (Coding::Dummy, Criterion::D, 1.001),
        (Coding::Effects, Criterion::A, 1.05),
    ];
    for (coding, criterion, slack) in cases {
        let problem = with_interactions(
            vec![3, 3, 2, 2, 3],
            vec![[0, 1], [0, 2], [1, 2], [2, 3], [3, 4]],
            coding,
            criterion,
        );
        // The lesser work is too little to list the pairs.
        let [by_symmetry, listed] =
            [5e6, 2e9].map(|work| bound(&problem, &random_design(&problem.class), work).unwrap());
        assert!(
            by_symmetry > listed / 1.001 && by_symmetry < listed * slack,
            "{by_symmetry} for {listed}"
        );
    }
}

#[test]
fn all_interactions_of_many_attributes_get_the_published_optimum() {
    // Graßhoff et al. (2003): 21 two-level attributes are best compared in 11, which gives main effects
    // and interactions alike 11/21 of the information of a full difference.
    let all = (0..21).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    let problem = with_interactions(vec![2; 21], all, Coding::Effects, Criterion::D);
    let found = bound(&problem, &random_design(&problem.class), 2e8).unwrap();
    assert!((1.0..1.0005).contains(&(found / (900.0 * 11.0 / 21.0))), "{found}");
}

#[test]
fn a_design_that_is_the_best_weighting_is_proven_and_no_other() {
    let mut request = common::request(&Class::two_level(3, vec![12]).unwrap(), Criterion::D);
    request.problem.restrictions.exclude = vec![vec![(0, 0), (1, 0)]];
    let design = request.run(&Control::new(1)).unwrap().design;
    let [d, ..] = common::certified(&design, &request.problem.restrictions);
    assert!(d.is_proven() && d.evidence.unwrap().scope == Scope::Restricted);

    let Problem { model, restrictions, class, .. } = &request.problem;
    let spoiled = Design::from_fn(class, |row, k| {
        design.row(row)[k].signed(if (row, k) == (0, 2) { -1 } else { 1 })
    });
    let (draws, control) = (&model.prior().draws(), &Control::new(1));
    let is_attained = |design, criterion| {
        Relaxation { design, model, criterion, draws, control }.is_attained(restrictions)
    };
    assert!(!is_attained(&spoiled, Criterion::D) && !is_attained(&design, Criterion::A));
}

#[test]
fn a_bound_that_ignores_a_barred_level_does_not_ask_for_it_in_the_balance() {
    let (levels, numeric) =
        ([vec![5], vec![2; 16]].concat(), vec![(0, vec![1.0, 2.0, 3.0, 4.0, 5.0])]);
    let model =
        Model::new(&levels, Specification { numeric, ..Specification::new(Response::Choice) })
            .unwrap();
    let (exclude, ordered) = (vec![vec![(0, 2)]], (1..=16).collect());
    let restrictions = Restrictions {
        allow_overlap: true,
        exclude,
        ordered,
        balanced: vec![0],
        ..Default::default()
    };
    let problem =
        Problem::new(Class::new(levels, vec![48]).unwrap(), model, Criterion::D, restrictions)
            .unwrap();
    let design = searched(&problem, 0.5).unwrap();
    let d =
        &certificates(&design, &problem.model, &problem.restrictions, &Control::new(1)).unwrap()[0];
    // Without balance, every pair would set the lowest price against the highest.
    assert!((common::bound_of(d) / (48.0 * 4_f64.powf(1.0 / 17.0)) - 1.0).abs() < 1e-3);
    assert!(d.reason().contains("ignores `exclude` and `ordered` and `balance`"));
}
