//! Every incremental gain and update against the same thing computed from scratch.

use nalgebra::DMatrix;

use super::column_form::{Column, ColumnForm};
use super::*;
use crate::search::moves::{Action, Freedom};
use crate::search::start::{random_balanced, repaired};
use crate::search::tracked::Tracked;
use crate::search::walk::Evaluator;
use crate::{diagnostics, repeats, Class, Model, Restrictions};

/// p·log of the D or A value of C - σI, from a simplex coding that the library does not use.
fn plain_height(design: &Design, shift: f64, by_trace: bool) -> f64 {
    let class = design.class();
    let columns: Vec<(usize, usize)> =
        class.levels().iter().enumerate().flat_map(|(k, &v)| (1..v).map(move |j| (k, j))).collect();
    let mut x = DMatrix::from_fn(class.pairs(), columns.len(), |row, column| {
        let (k, j) = columns[column];
        let v = class.levels()[k] as f64;
        let angle = |level: usize| std::f64::consts::PI * j as f64 * (level as f64 + 0.5) / v;
        let [first, second] = design.row(row)[k].levels().map(|level| angle(level).cos());
        (first - second) * ((v - 1.0) / v).sqrt()
    });
    for block in 0..class.blocks() {
        for mut column in x.rows_range_mut(class.rows(block)).column_iter_mut() {
            column.add_scalar_mut(-column.mean());
        }
    }
    let size = columns.len();
    let shifted = x.transpose() * x - DMatrix::identity(size, size) * shift;
    if by_trace {
        size as f64 * (size as f64 / shifted.try_inverse().unwrap().trace()).ln()
    } else {
        shifted.determinant().ln()
    }
}

fn height_of(objective: &Objective) -> f64 {
    plain_height(objective.state.tracked.design(), objective.shift, objective.inverse.by_trace())
}

/// A change of height on the scale of the scans: the relative gain in det, or p times that in trace.
fn as_gain(rise: f64, objective: &Objective) -> f64 {
    let size = objective.state.coordinates.size as f64;
    if objective.inverse.by_trace() {
        -size * (-rise / size).exp_m1()
    } else {
        rise.exp_m1()
    }
}

fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() < tolerance * (1.0 + wanted.abs()), "{found}, not {wanted}");
}

fn assert_up_to_date(objective: &Objective) {
    let (state, inverse) = (&objective.state, &objective.inverse);
    let design = state.tracked.design();
    assert_near(inverse.height(), height_of(objective), 1e-8);
    assert_eq!(state.tracked.repeats().count(), repeats::repeats(design));
    assert_eq!(state.tracked.imbalance(), diagnostics::imbalance(design) as i64);
    let mut fresh = State::new(&objective.problem.class, design.clone(), state.coordinates);
    fresh.window = state.window.clone();
    let fresh = fresh.invert(objective.shift, inverse.by_trace()).unwrap();
    for (kept, fresh) in inverse.layers.iter().zip(&fresh.layers) {
        assert!((kept.matrix.as_columns() - fresh.matrix.as_columns()).amax() < 1e-8);
        assert!((kept.images.as_columns() - fresh.images.as_columns()).amax() < 1e-3);
    }
}

fn with_objective(
    (levels, sizes): (&[usize], &[usize]),
    criterion: Criterion,
    restrictions: Restrictions,
    freedom: Freedom,
    test: impl FnOnce(Objective, &mut Rng),
) {
    let class = Class::new(levels.to_vec(), sizes.to_vec()).unwrap();
    let class = Model::report(levels).unwrap().main_effects(&class).unwrap();
    let problem = MainEffectsProblem::new(class, criterion, restrictions);
    let (coordinates, mut rng) = (Coordinates::new(&problem.class), Rng::new(7));
    let start = random_balanced(&problem.class, &mut rng);
    let start = repaired(start, problem.space(), false, &mut rng).unwrap();
    let tuning = Tuning {
        freedom,
        by_columns: false,
        tenure: 12,
        temperature: 4.0,
        avoids_repeats: false,
        imbalance_price: if problem.ties || freedom != Freedom::Levels { 0.0 } else { 1e-3 },
    };
    test(Objective::new(&problem, &coordinates, start, tuning, f64::INFINITY), &mut rng);
}

/// Returns how often each kind of move was made: edits alone, edits with a partner, turns, exchanges.
fn check_pair_moves<const LAYERS: usize>(objective: Objective, rng: &mut Rng) -> [usize; 4] {
    let (mut moves, mut made) = (PairMoves::<LAYERS>::new(objective), [0; 4]);
    for _ in 0..10 {
        for _ in 0..moves.refresh(rng).unwrap() {
            let Some(step) = moves.scan(rng) else { continue };
            let (height, cost) = (height_of(&moves.objective), moves.objective.imbalance_cost());
            moves.objective.state.preview(&step, &mut moves.tabu.rows);
            let repeats = moves.objective.state.repeats_after(&step, &moves.tabu.rows);
            assert!(moves.apply(step, rng));
            let objective = &moves.objective;
            let gain = as_gain(height_of(objective) - height, objective);
            assert_near(moves.tabu.gain, gain - objective.imbalance_cost() + cost, 1e-3);
            assert_eq!(repeats, objective.state.tracked.repeats().count());
            assert_up_to_date(objective);
            made[match step.action {
                Action::Rewrite(_) => usize::from(step.partner.is_some()),
                Action::Turn => 2,
                Action::Exchange => 3,
            }] += 1;
        }
    }
    made
}

#[test]
fn pair_moves_gain_what_they_promise() {
    let partial = Restrictions { n_varying: vec![2], ..Default::default() };
    let excluding = Restrictions { exclude: vec![vec![(0, 0), (1, 1)]], ..Default::default() };
    let cases = [
        (Default::default(), Freedom::Levels),
        (partial, Freedom::Levels),
        (excluding, Freedom::Levels),
        (Default::default(), Freedom::Blocks { turns: true }),
    ];
    for criterion in Criterion::ALL {
        let mut made = [0; 4];
        for (restrictions, freedom) in cases.clone() {
            for class in [(&[4, 3, 2][..], &[7, 6, 9][..]), (&[2; 3], &[15, 8])] {
                with_objective(
                    class,
                    criterion,
                    restrictions.clone(),
                    freedom,
                    |objective, rng| {
                        let counts = match criterion {
                            Criterion::D => check_pair_moves::<1>(objective, rng),
                            _ => check_pair_moves::<2>(objective, rng),
                        };
                        made.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
                    },
                );
            }
        }
        assert!(made.iter().all(|&count| count > 10), "{made:?}");
    }
}

/// The form gives the relative gain in det, or that in the trace times the ratio of determinants.
fn assert_form_is_true(objective: &Objective, form: &mut ColumnForm, rng: &mut Rng) {
    let (state, inverse, shift) = (&objective.state, &objective.inverse, objective.shift);
    let (attribute, design) = (rng.below(state.coordinates.size), state.tracked.design());
    form.aim(state, inverse, attribute, &Column::of(state, inverse, attribute));
    let points = rng.permutation(state.window.rows.len());
    let (i, j) = (points[0], points[1]);
    let both =
        form.gains[i] + form.gains[j] + form.signs[i] * form.signs[j] * form.coupling.at(i, j);
    for (points, promised) in [(&[i][..], form.gains[i]), (&[i, j], both)] {
        let mut flipped = Tracked::new(design.clone());
        for &point in points {
            let cell = state.pair(point)[attribute].reversed();
            flipped.set_cells(state.window.rows[point], [(attribute, cell)]);
        }
        let rise = |by_trace: bool| {
            plain_height(flipped.design(), shift, by_trace) - plain_height(design, shift, by_trace)
        };
        let ratio = if inverse.by_trace() { rise(false).exp() } else { 1.0 };
        let wanted = as_gain(rise(inverse.by_trace()), objective) * ratio;
        // Past the pole of C - σI the logarithms do not exist.
        if wanted.is_finite() {
            assert_near(promised.into(), wanted, 2e-3);
        }
    }
}

#[test]
fn column_moves_gain_what_they_promise() {
    for criterion in Criterion::ALL {
        for class in [(&[2; 5][..], &[7, 6, 4][..]), (&[2; 9], &[30, 11])] {
            with_objective(
                class,
                criterion,
                Default::default(),
                Freedom::Levels,
                |objective, rng| {
                    let (mut moves, mut made) = (ColumnMoves::new(objective), 0);
                    for _ in 0..5 {
                        for _ in 0..moves.refresh(rng).unwrap() {
                            made += usize::from(
                                moves.scan(rng).is_some_and(|flips| moves.apply(flips, rng)),
                            );
                            assert_up_to_date(&moves.objective);
                            assert_form_is_true(&moves.objective, &mut moves.search.form, rng);
                        }
                    }
                    assert!(made > 20, "{made}");
                },
            );
        }
    }
}

#[test]
fn a_move_to_a_singular_design_is_refused_and_changes_nothing() {
    let test = |objective: Objective, rng: &mut Rng| {
        let mut moves = PairMoves::<1>::new(objective);
        moves.refresh(rng);
        let before = moves.tracked().design().clone();
        let turn = crate::search::moves::Move { point: 0, partner: None, action: Action::Turn };
        assert!(!moves.apply(turn, rng));
        assert_eq!(*moves.tracked().design(), before);
        assert_up_to_date(&moves.objective);
    };
    with_objective((&[2], &[2]), Criterion::D, Default::default(), Freedom::Levels, test);
}
