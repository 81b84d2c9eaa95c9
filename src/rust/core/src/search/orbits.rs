//! Starts for four to eight two-level attributes with interactions of three, from a linear code.
//!
//! A profile, a term and a word of the code are each a set of attributes, held as bits. An orbit is
//! a pair with all its copies in which a word's attributes are switched on both sides. Over an orbit,
//! terms with different syndromes are orthogonal, so the information falls into small blocks, and
//! annealing chooses among at most 240 orbits in milliseconds. The words of Hamming's code hold about
//! half of the attributes or all, and the pairs of the approximate optimum differ in just so many.
//!
//! ```
//! # use pairblock_core::{search::orbits::orbit_designs, *};
//! let class = Class::two_level(4, vec![56]).unwrap();
//! let designs = orbit_designs(&class, &[vec![0, 1, 2]], &mut Rng::new(1));
//! let differ_in_all = |pair: &&[Cell]| pair.iter().all(|cell| !cell.is_tie());
//! assert_eq!(designs[0].rows().filter(differ_in_all).count(), 8);
//! ```

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DVector;

use crate::util::arithmetic::ceil_div;
use crate::util::linear::first_weak_pivot;
use crate::{Cell, Class, Design, Matrix, Rng};

const TRIALS: usize = 30_000;

/// In units of the logarithm of the determinant, at the first trial and at the last.
const TEMPERATURES: [f64; 2] = [0.1, 0.015];

/// It lets a singular choice of orbits be compared with another.
const RIDGE: f64 = 1e-3;

struct Orbit {
    pairs: Vec<[usize; 2]>,
    /// The first pair's, for the terms of each syndrome. The others' differ only in sign.
    regressors: Vec<DVector<f64>>,
}

/// The best whole orbits that fill the class or nearly do, with pairs left out or added to fit.
pub fn orbit_designs(class: &Class, interactions: &[Vec<usize>], rng: &mut Rng) -> Vec<Design> {
    let (attributes, pairs) = (class.attributes(), class.pairs());
    if !class.is_two_level() || !(4..=8).contains(&attributes) {
        return vec![];
    }
    // Hamming's code leaves five attributes too few orbits to choose from.
    let (code, size) = match attributes {
        5 => (vec![0, 0b01111, 0b10010, 0b11101], 4),
        _ => (hamming_code(attributes), attributes.next_power_of_two()),
    };
    let mut orbits = all_orbits(&code, size, attributes, interactions);
    if pairs > size * orbits.len() {
        return vec![];
    }
    let design = |count: usize| {
        rng.shuffle(&mut orbits);
        bring_best_first(&mut orbits, count, rng);
        Design::from_fn(class, |row, k| {
            let [first, second] = orbits[row / size].pairs[row % size];
            Cell::new(first >> k & 1, second >> k & 1)
        })
    };
    [pairs / size, ceil_div(pairs, size)].map(design).into()
}

fn parity(bits: usize) -> usize {
    bits.count_ones() as usize % 2
}

/// The rows of Sylvester's Hadamard matrix and their complements.
fn hamming_code(attributes: usize) -> Vec<usize> {
    let row = |i: usize| (0..attributes).map(|k| parity(i & k) << k).sum::<usize>();
    let both = |i: usize| [row(i), row(i) ^ ((1 << attributes) - 1)];
    (0..attributes.next_power_of_two()).flat_map(both).collect()
}

/// Those of `size` pairs. A pair that differs by a word has half as many as the code has words.
fn all_orbits(
    code: &[usize],
    size: usize,
    attributes: usize,
    interactions: &[Vec<usize>],
) -> Vec<Orbit> {
    let mut terms: Vec<usize> = (0..attributes).map(|k| 1 << k).collect();
    terms.extend(interactions.iter().map(|own| own.iter().map(|k| 1 << k).sum::<usize>()));
    let mut by_syndrome = BTreeMap::<Vec<usize>, Vec<usize>>::new();
    for term in terms {
        let syndrome = code.iter().map(|word| parity(word & term)).collect();
        by_syndrome.entry(syndrome).or_default().push(term);
    }
    let orbit = |[first, second]: [usize; 2]| {
        let moved = |word: &usize| [first ^ word, second ^ word];
        let sorted = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        let pairs: BTreeSet<[usize; 2]> = code.iter().map(moved).map(sorted).collect();
        let regressor = |term: usize| parity(term & first) as f64 - parity(term & second) as f64;
        let of_terms =
            |terms: &Vec<usize>| DVector::from_fn(terms.len(), |k, _| regressor(terms[k]));
        (pairs.len() == size && pairs.first() == Some(&[first, second])).then(|| Orbit {
            pairs: pairs.into_iter().collect(),
            regressors: by_syndrome.values().map(of_terms).collect(),
        })
    };
    let pairs =
        (0..1 << attributes).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.filter_map(orbit).collect()
}

/// Anneals by exchanging one of the first `count` orbits for a later one.
fn bring_best_first(orbits: &mut [Orbit], count: usize, rng: &mut Rng) {
    if count == 0 || count == orbits.len() {
        return;
    }
    let ridge = |own: &DVector<f64>| Matrix::identity(own.len(), own.len()) * RIDGE;
    let mut blocks: Vec<Matrix> = orbits[0].regressors.iter().map(ridge).collect();
    let add = |blocks: &mut [Matrix], sign: f64, orbit: &Orbit| {
        blocks.iter_mut().zip(&orbit.regressors).for_each(|(block, x)| block.ger(sign, x, x, 1.0));
    };
    orbits[..count].iter().for_each(|orbit| add(&mut blocks, 1.0, orbit));
    let ([hot, cold], mut value, mut factor) = (TEMPERATURES, f64::NEG_INFINITY, vec![]);
    for trial in 0..TRIALS {
        let (old, new) = (trial % count, count + rng.below(orbits.len() - count));
        let mut determinant = 1.0;
        for ((block, x), y) in
            blocks.iter().zip(&orbits[old].regressors).zip(&orbits[new].regressors)
        {
            let entry = |i: usize, j: usize| block[(i, j)] - x[i] * x[j] + y[i] * y[j];
            first_weak_pivot(x.len(), 0.0, &mut factor, entry);
            determinant /= factor.iter().step_by(x.len() + 1).product::<f64>().powi(2);
        }
        let temperature = hot + (cold - hot) * trial as f64 / TRIALS as f64;
        if libm::log(determinant) > value - temperature * rng.exponential() {
            add(&mut blocks, -1.0, &orbits[old]);
            add(&mut blocks, 1.0, &orbits[new]);
            orbits.swap(old, new);
            value = libm::log(determinant);
        }
    }
}
