mod common;

use std::collections::HashSet;

use common::enumeration::best_values;
use common::{bound_of, certified, main_effects, partitions, request, values_of};
use pairblock_core::regroup::split_into_blocks;
use pairblock_core::{
    repeats, Class, Control, Criterion, Design, ErrorKind, Method, Request, Restrictions, Rng,
};

fn run(request: &Request) -> Design {
    request.run(&Control::new(2)).unwrap().design
}

#[test]
fn small_classes_reach_the_optimum_found_by_enumeration() {
    for (levels, most_pairs) in [(vec![2; 3], 11), (vec![2; 4], 8), (vec![3, 2], 7), (vec![4], 7)] {
        for sizes in
            (4..=most_pairs).flat_map(|pairs| partitions(pairs, 3, 2)).step_by(common::stride())
        {
            let class = Class::new(levels.clone(), sizes).unwrap();
            if !main_effects(&class).is_estimable() {
                continue;
            }
            for (at, best) in best_values(&class, &[levels.len()]).into_iter().enumerate() {
                let found = values_of(&run(&Request {
                    effort: 0.3,
                    ..request(&class, Criterion::ALL[at])
                }))[at];
                assert!(
                    (found - best).abs() < 1e-8,
                    "criterion {at} in {class:?}: {found}, not {best}"
                );
            }
        }
    }
}

#[test]
fn the_thread_count_does_not_change_the_design() {
    let classes = [
        (vec![2; 11], vec![5; 5]),
        (vec![2; 9], vec![4; 5]),
        (vec![3, 3, 2, 6], vec![9; 4]),
        (vec![2; 14], vec![7; 61]),
    ];
    for (levels, sizes) in classes {
        for criterion in Criterion::ALL {
            let request = Request {
                effort: 0.1,
                ..request(&Class::new(levels.clone(), sizes.clone()).unwrap(), criterion)
            };
            let [one, two, many] =
                [1, 2, 7].map(|threads| request.run(&Control::new(threads)).unwrap().design);
            assert!(one == two && one == many);
        }
    }
}

#[test]
fn large_classes_are_stacked_to_the_bound_without_repeats() {
    for (levels, size, blocks) in
        [(vec![2; 30], 10, 1000), (vec![2; 12], 7, 668), (vec![3, 3, 2, 4], 12, 500)]
    {
        let design = run(&request(&Class::new(levels, vec![size; blocks]).unwrap(), Criterion::D));
        assert!(
            certified(&design, &Default::default())[0].is_proven()
                && repeats::repeats(&design) == 0
        );
    }
}

#[test]
fn a_cancelled_search_returns_no_design() {
    let control = Control::new(2);
    control.cancel();
    let request = request(&Class::two_level(12, vec![5; 5]).unwrap(), Criterion::D);
    assert_eq!(request.run(&control).unwrap_err().kind, ErrorKind::Cancelled);
}

fn random_restrictions(levels: &[usize], rng: &mut Rng) -> Restrictions {
    let count = levels.len();
    let combination = |rng: &mut Rng| {
        rng.permutation(count)
            .into_iter()
            .take(2 + rng.below(2))
            .map(|k| (k, rng.below(levels[k])))
            .collect()
    };
    Restrictions {
        allow_repeats: !rng.coin(),
        n_varying: match rng.below(6) {
            0 | 1 => vec![count.min(1 + rng.below(count + 2))],
            2 => (1..=count).filter(|_| rng.coin()).collect(),
            _ => vec![],
        },
        exclude: (0..rng.below(2) * rng.below(4)).map(|_| combination(rng)).collect(),
        ordered: rng.permutation(count).into_iter().take(rng.below(2) * rng.below(5)).collect(),
        ..Default::default()
    }
}

fn obeys(design: &Design, rules: &Restrictions) -> bool {
    let mut seen = HashSet::new();
    (0..design.class().blocks()).all(|block| {
        design.class().rows(block).all(|row| {
            let (a, b): (Vec<u16>, Vec<u16>) =
                design.row(row).iter().map(|cell| (cell.first, cell.second)).unzip();
            let differing = a.iter().zip(&b).filter(|(a, b)| a != b).count();
            let wins = |x: &[u16], y: &[u16]| rules.ordered.iter().any(|&k| x[k] > y[k]);
            let is_banned = |x: &[u16]| {
                rules.exclude.iter().any(|c| c.iter().all(|&(k, level)| usize::from(x[k]) == level))
            };
            differing > 0
                && (rules.n_varying.is_empty() || rules.n_varying.contains(&differing))
                && wins(&a, &b) == wins(&b, &a)
                && !is_banned(&a)
                && !is_banned(&b)
                && (seen.insert((block, a.clone().min(b.clone()), a.max(b))) || rules.allow_repeats)
        })
    })
}

#[test]
fn restricted_requests_give_an_obedient_design_or_name_the_restriction() {
    let (mut rng, mut built, mut refused) = (Rng::new(4), 0, 0);
    for seed in (0..500).step_by(common::stride()) {
        let most_levels = 1 + rng.below(4);
        let levels: Vec<usize> =
            (0..1 + rng.below(6)).map(|_| 2 + rng.below(most_levels)).collect();
        let class =
            Class::new(levels.clone(), (0..1 + rng.below(5)).map(|_| 1 + rng.below(12)).collect())
                .unwrap();
        let (restrictions, method) =
            (random_restrictions(&levels, &mut rng), [Method::Auto, Method::Search][rng.below(2)]);
        let mut request =
            Request { method, seed, effort: 0.01, ..request(&class, Criterion::ALL[rng.below(3)]) };
        request.problem.restrictions = restrictions;
        match request.run(&Control::new(1)) {
            Ok(outcome) => {
                let values = values_of(&outcome.design);
                assert!(
                    values[2] > 1e-6 && obeys(&outcome.design, &request.problem.restrictions),
                    "seed {seed}"
                );
                let bounds = certified(&outcome.design, &request.problem.restrictions);
                assert!(
                    values
                        .iter()
                        .zip(bounds)
                        .all(|(value, bound)| *value <= bound_of(&bound) + 1e-9),
                    "seed {seed}"
                );
                built += 1;
            }
            Err(error) if main_effects(&class).is_estimable() => {
                assert!(
                    error.kind == ErrorKind::Restriction && error.message.contains('`'),
                    "seed {seed}: {error}"
                );
                refused += 1;
            }
            Err(error) => assert_eq!(error.kind, ErrorKind::TooFewPairs),
        }
    }
    assert!(
        built > 250 / common::stride() && refused >= 21 / common::stride(),
        "{built} built, {refused} refused"
    );
}

/// A request that some known design meets must not be refused.
#[test]
fn feasible_restrictions_are_met() {
    let all_differ = Restrictions { n_varying: vec![6], ..Default::default() };
    let each_needs_the_next = (0..29).map(|k| vec![(k, 1), (k + 1, 0)]).collect();
    let requests = [
        (6, vec![6; 4], Restrictions { ordered: vec![0, 1, 2], ..all_differ.clone() }),
        (6, vec![6; 4], Restrictions { exclude: vec![vec![(0, 0), (1, 0), (2, 0)]], ..all_differ }),
        (30, vec![60; 2], Restrictions { exclude: each_needs_the_next, ..Default::default() }),
    ];
    for (attributes, sizes, restrictions) in requests {
        let class = Class::two_level(attributes, sizes).unwrap();
        let mut request = Request { effort: 0.2, ..request(&class, Criterion::D) };
        request.problem.restrictions = restrictions;
        let design = run(&request);
        assert!(obeys(&design, &request.problem.restrictions) && values_of(&design)[2] > 0.0);
    }
}

#[test]
fn blocking_finds_the_best_of_all_splits() {
    let mut rng = Rng::new(5);
    let class = Class::new(vec![3, 2, 2], vec![5, 7]).unwrap();
    for (at, criterion) in Criterion::ALL.into_iter().enumerate() {
        let pairs = Design::from_fn(&class, |_, k| {
            pairblock_core::Cell::new(rng.below(class.levels()[k]), rng.below(class.levels()[k]))
        });
        let split = |mask: u32| {
            let mut rows: Vec<usize> = (0..12).collect();
            rows.sort_by_key(|row| mask >> row & 1);
            values_of(&Design::from_fn(&class, |row, k| pairs.row(rows[row])[k]))[at]
        };
        let best =
            (0..1 << 12).filter(|mask: &u32| mask.count_ones() == 7).map(split).fold(0.0, f64::max);
        let found = split_into_blocks(&pairs, &request(&class, criterion), false, &Control::new(2))
            .unwrap();
        assert!((values_of(&found)[at] - best).abs() < 1e-9);
        let sorted = |design: &Design| {
            let mut rows: Vec<Vec<_>> = design.rows().map(<[_]>::to_vec).collect();
            rows.sort();
            rows
        };
        assert_eq!(sorted(&found), sorted(&pairs));
    }
}

#[test]
fn maximal_determinants_are_met() {
    // OEIS A003433 or the record, over 2^(n - 1), and whether the one-block bound is known to be sharp.
    let maxima = [
        (15, 25_515_u64, false),
        (17, 327_680, false),
        (18, 1_114_112, true),
        (19, 3_411_968, false),
        (21, 56_640_625, false),
        (22, 195_312_500, false),
        (25, 15_237_476_352, true),
        (29, 320 * 7_u64.pow(12), false),
        (33, 441 * 8_u64.pow(14), false),
    ];
    for (pairs, maximum, is_proven) in maxima {
        let class = Class::two_level(pairs - 1, vec![pairs]).unwrap();
        let design = common::request(&class, Criterion::D).run(&Control::new(2)).unwrap().design;
        let bordered = common::differences(&design).insert_column(0, 1.0);
        let found = bordered.determinant().abs() / 2_f64.powi(pairs as i32 - 1);
        // Only at 33 pairs is the determinant too large for a double to find it to the unit.
        let tolerance = (1e-13 * maximum as f64).max(0.5);
        assert!((found - maximum as f64).abs() < tolerance, "{pairs} pairs: {found}");
        assert_eq!(common::certified(&design, &Default::default())[0].is_proven(), is_proven);
    }
}

#[test]
fn large_squares_come_near_a_bordered_regular_matrix() {
    // The entries of a Hadamard matrix of order n sum to n√n at most, so a border
    // multiplies its determinant by 1 + √n or less. Walks from random designs are 3% short of that.
    for order in [64, 96, 128] {
        let class = Class::two_level(order, vec![order + 1]).unwrap();
        let design = common::request(&class, Criterion::D).run(&Control::new(2)).unwrap().design;
        let n = order as f64;
        let bordered = n * ((1.0 + n.sqrt()).powi(2) / (n + 1.0)).powf(1.0 / n);
        assert!(values_of(&design)[0] > 0.997 * bordered, "order {order}");
    }
}

#[test]
fn wide_classes_get_good_starts() {
    // Walks from random designs reach 77% and 85% of the number of pairs in the same work.
    for (levels, blocks, share) in
        [(vec![32; 16], vec![10; 100], 0.915), (vec![8; 30], vec![7; 53], 0.93)]
    {
        let class = Class::new(levels, blocks).unwrap();
        let design = common::request(&class, Criterion::D).run(&Control::new(2)).unwrap().design;
        assert!(values_of(&design)[0] > share * class.pairs() as f64 && !design.has_ties());
    }
}
