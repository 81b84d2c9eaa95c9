//! Comparisons in fractions against floating point, wherever that is far enough from a tie to tell.

mod common;

use common::{main_effects, values_of};
use pairblock_core::certify::exact::ExactInformation;
use pairblock_core::util::number::Fraction;
use pairblock_core::{Cell, Class, Criterion, Design, Rng};

/// Few pairs and many ties make twins, and equal eigenvalues, common.
fn random_designs(levels: &[usize], sizes: &[usize]) -> Vec<(Design, [f64; 3])> {
    let (class, mut rng) = (Class::new(levels.to_vec(), sizes.to_vec()).unwrap(), Rng::new(1));
    let designs = std::iter::repeat_with(|| {
        Design::from_fn(&class, |_, k| Cell::new(rng.below(levels[k]), rng.below(levels[k])))
    });
    let valued = designs.map(|design| (design.clone(), values_of(&design)));
    valued.filter(|(_, values)| values[0] > 0.0).take(60).collect()
}

fn exact(design: &Design) -> ExactInformation {
    ExactInformation::of(&main_effects(design.class()), design)
}

#[test]
fn values_agree_with_singular_values() {
    for (levels, sizes) in [(&[2; 4][..], &[6][..]), (&[2; 3], &[2, 3]), (&[4, 3, 2], &[5, 7, 4])] {
        for (design, values) in random_designs(levels, sizes) {
            let parameters = main_effects(design.class()).parameters();
            for (criterion, value) in Criterion::ALL.into_iter().zip(values) {
                let reaches = |factor: f64| {
                    let level = Fraction::from_float(value * factor).unwrap();
                    exact(&design).reaches(criterion, &[(level, parameters)])
                };
                assert!(reaches(1.0 - 1e-9) && !reaches(1.0 + 1e-9), "{criterion:?} {design:?}");
            }
        }
    }
}

#[test]
fn ties_between_different_designs_are_seen() {
    let (designs, mut irrational_ties) = (random_designs(&[2; 3], &[5]), 0);
    for (at, (design, values)) in designs.iter().enumerate() {
        for (other, others) in &designs[..at] {
            for (k, criterion) in Criterion::ALL.into_iter().enumerate() {
                let (value, limit) = (values[k], others[k]);
                let found = exact(design).is_no_better_than(&exact(other), limit, criterion);
                if value > limit - 1e-9 || criterion != Criterion::E {
                    assert_eq!(found, value < limit + 1e-9, "{criterion:?} {design:?} {other:?}");
                }
                let is_irrational = (5.0 * value - (5.0 * value).round()).abs() > 1e-6;
                irrational_ties += usize::from(found && is_irrational && criterion == Criterion::E);
            }
        }
    }
    assert!(irrational_ties > 0);
}
