//! What a few new cells change in a question's vectors: the few regressors δ that the levels touch.
//!
//! It takes a pair and its edits, and costs O(|δ|²) once for all draws. Each new entry of X'VX is
//! then a short sum over entries of V and VX, whose places and weights are listed here.
//!
//! ```
//! # use pairblock_core::{search::evaluate::general::difference::*, *};
//! let model = Model::new(&[3; 9], Specification::new(Response::Choice)).unwrap();
//! let mut differences = Differences::<1>::new(&model, &[3; 9]);
//! let difference = differences.of(&[Cell::new(0, 2); 9], &[(4, Cell::new(1, 2))]);
//! assert_eq!(difference.entries, [(9, 0, 1.0), (8, 0, -1.0)]);
//! ```

use crate::model::question::Encoder;
use crate::util::symmetric::position;
use crate::{Cell, Model};

/// An attribute and its new cell.
pub type Edit = (usize, Cell);

/// With more levels than this, a change would rarely come up twice.
const MOST_REMEMBERED_LEVELS: usize = 12;

/// A weighted sum of entries of V and of VX, by their places.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub of_matrix: Vec<(usize, f64)>,
    pub of_images: Vec<(usize, usize, f64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Difference<const R: usize> {
    /// A column, the vector in which it changes, and by how much.
    pub entries: Vec<(usize, usize, f64)>,
    /// A vector, and the rows of a term that enter and leave it.
    pub swaps: Vec<(usize, usize, usize)>,
    /// What X'VX gains at (s, t), under s + t.
    pub sums: [Sum; 3],
}

pub struct Differences<'a, const R: usize> {
    model: &'a Model,
    /// The terms that involve each attribute.
    terms_of: Vec<Vec<usize>>,
    /// Where each term's rows start in a list of all rows.
    first_row: Vec<usize>,
    /// For an attribute in no interaction, a simple change is the same in every pair. Those are
    /// remembered, under their kind and two levels.
    remembered: Vec<Vec<Difference<R>>>,
    latest: Difference<R>,
    /// Where the last one asked for is remembered, unless it is `latest`.
    last: Option<(usize, usize)>,
    /// For each column and vector, its place among the latest entries if it has one.
    places: Vec<[usize; R]>,
}

impl<'a, const R: usize> Differences<'a, R> {
    pub fn new(model: &'a Model, levels: &[usize]) -> Self {
        let (mut terms_of, mut first_row) = (vec![vec![]; levels.len()], vec![0]);
        for (at, term) in model.terms().iter().enumerate() {
            first_row.push(first_row[at] + term.rows().len());
            term.attributes().for_each(|attribute| terms_of[attribute].push(at));
        }
        let room = |(terms, &levels): (&Vec<usize>, &usize)| {
            let is_simple = terms.len() == 1 && levels <= MOST_REMEMBERED_LEVELS;
            vec![Difference::default(); if is_simple { levels * levels * 4 } else { 0 }]
        };
        let remembered = terms_of.iter().zip(levels).map(room).collect();
        let places = vec![[0; R]; model.parameters()];
        Self {
            model,
            terms_of,
            first_row,
            remembered,
            latest: Difference::default(),
            last: None,
            places,
        }
    }

    /// The edits must be of different attributes.
    #[inline(always)]
    pub fn of(&mut self, pair: &[Cell], edits: &[Edit]) -> &Difference<R> {
        let attribute = edits[0].0;
        let place = simple_change(pair[attribute], edits[0].1);
        let Some(place) =
            place.filter(|&at| edits.len() == 1 && at < self.remembered[attribute].len())
        else {
            self.compute(pair, edits);
            self.last = None;
            return &self.latest;
        };
        if self.remembered[attribute][place].swaps.is_empty() {
            self.compute(pair, edits);
            self.remembered[attribute][place] = self.latest.clone();
        }
        self.last = Some((attribute, place));
        &self.remembered[attribute][place]
    }

    /// What [`Self::of`] last returned.
    #[inline(always)]
    pub fn last(&self) -> &Difference<R> {
        self.last.map_or(&self.latest, |(attribute, place)| &self.remembered[attribute][place])
    }

    #[inline(never)]
    fn compute(&mut self, pair: &[Cell], edits: &[Edit]) {
        let Self { model, terms_of, first_row, latest, places, .. } = self;
        latest.entries.clear();
        latest.swaps.clear();
        let edited =
            |k: usize| edits.iter().find(|edit| edit.0 == k).map_or(pair[k], |edit| edit.1);
        for (done, &(attribute, _)) in edits.iter().enumerate() {
            for &number in &terms_of[attribute] {
                let term = &model.terms()[number];
                if edits[..done].iter().any(|edit| term.attributes().any(|k| k == edit.0)) {
                    continue;
                }
                for side in 0..2 {
                    let old = term.row_number(|k| pair[k].levels()[side]);
                    let new = term.row_number(|k| edited(k).levels()[side]);
                    let entered = if old == new { &[] } else { Encoder::<R>::places(model, side) };
                    for &(vector, sign) in entered {
                        let (enters, leaves) = if sign > 0.0 { (new, old) } else { (old, new) };
                        latest.swaps.push((
                            vector,
                            first_row[number] + enters,
                            first_row[number] + leaves,
                        ));
                        latest.add(&term.rows()[enters], vector, model.side_share(), places);
                        latest.add(&term.rows()[leaves], vector, -model.side_share(), places);
                    }
                }
            }
        }
        latest.list_sums();
    }
}

/// A number below 4v² for a change of one side, a swap of the two, or another shared level.
#[inline(always)]
fn simple_change(old: Cell, new: Cell) -> Option<usize> {
    let (kind, from, to) = if old.second == new.second {
        (0, old.first, new.first)
    } else if old.first == new.first {
        (1, old.second, new.second)
    } else if old == new.reversed() {
        (2, old.first, new.first)
    } else {
        (3, old.first, new.first)
    };
    let (from, to) = (usize::from(from), usize::from(to));
    // Shell by shell, so that the number does not depend on v.
    let both = from.max(to).pow(2) + if from > to { to } else { from + to };
    (kind < 3 || (old.is_tie() && new.is_tie())).then_some(4 * both + kind)
}

impl<const R: usize> Difference<R> {
    #[inline(always)]
    fn add(&mut self, row: &[(usize, f64)], vector: usize, sign: f64, places: &mut [[usize; R]]) {
        for &(column, value) in row {
            match self.entries.get_mut(places[column][vector]) {
                Some(entry) if (entry.0, entry.1) == (column, vector) => entry.2 += sign * value,
                _ => {
                    places[column][vector] = self.entries.len();
                    self.entries.push((column, vector, sign * value));
                }
            }
        }
    }

    /// (X + δ)'V(X + δ) = X'VX + δ'VX + X'Vδ + δ'Vδ.
    #[inline(always)]
    fn list_sums(&mut self) {
        for sum in &mut self.sums[..2 * R - 1] {
            sum.of_matrix.clear();
            sum.of_images.clear();
        }
        let twice_if_same = |s: usize, t: usize| if s == t { 2.0 } else { 1.0 };
        for (at, &(i, s, x)) in self.entries.iter().enumerate() {
            for t in 0..R {
                self.sums[s + t].of_images.push((i, t, twice_if_same(s, t) * x));
            }
            self.sums[2 * s].of_matrix.push((position(i, i), x * x));
            for &(j, t, y) in &self.entries[..at] {
                self.sums[s + t].of_matrix.push((position(i, j), twice_if_same(s, t) * x * y));
            }
        }
    }
}
