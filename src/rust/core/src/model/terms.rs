//! The regressors: each term turns the levels of its attributes into a few of the model's columns.

use std::collections::BTreeSet;
use std::ops::Range;

use nalgebra::DMatrix;

use super::specification::{Nesting, Specification};
use crate::util::linear::independent_columns;
use crate::{limits, Coding, Result};

/// A column and its value.
pub type Entry = (usize, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// Each with its number of levels.
    attributes: Vec<(usize, usize)>,
    columns: Range<usize>,
    /// The nonzero regressors for each combination of levels, the first attribute's varying fastest.
    rows: Vec<Vec<Entry>>,
    /// Which of the columns that it would have in full it has.
    kept: Vec<usize>,
}

impl Term {
    /// `codes` has a row for each combination of levels, and its columns start at `first_column`.
    fn new(attributes: Vec<(usize, usize)>, codes: &DMatrix<f64>, first_column: usize) -> Self {
        let row = |at: usize| {
            let entries = (0..codes.ncols()).map(|j| (first_column + j, codes[(at, j)]));
            entries.filter(|&(_, value)| value != 0.0).collect()
        };
        let columns = first_column..first_column + codes.ncols();
        let kept = (0..codes.ncols()).collect();
        Self { attributes, columns, rows: (0..codes.nrows()).map(row).collect(), kept }
    }

    /// The same term at another place, perhaps with further columns after its own.
    pub(super) fn recoded(&self, codes: &DMatrix<f64>, first_column: usize) -> Self {
        Self { kept: self.kept.clone(), ..Self::new(self.attributes.clone(), codes, first_column) }
    }

    pub fn attributes(&self) -> impl Iterator<Item = usize> + '_ {
        self.attributes.iter().map(|&(attribute, _)| attribute)
    }

    pub fn columns(&self) -> Range<usize> {
        self.columns.clone()
    }

    pub fn rows(&self) -> &[Vec<Entry>] {
        &self.rows
    }

    /// Which of the rows a profile takes, given its level of each attribute.
    #[inline(always)]
    pub fn row_number(&self, level: impl Fn(usize) -> usize) -> usize {
        self.attributes.iter().rev().fold(0, |row, &(k, levels)| row * levels + level(k))
    }

    /// The regressors, given each attribute's number of main-effect codes in full, and each `code`.
    pub(super) fn entries_from<'a>(
        &'a self,
        count: impl Fn(usize) -> usize + 'a,
        code: impl Fn(usize, usize) -> f64 + 'a,
    ) -> impl Iterator<Item = Entry> + 'a {
        let product = move |mut column: usize| {
            let factor = |k: usize| {
                let own = column % count(k);
                column /= count(k);
                code(k, own)
            };
            self.attributes().map(factor).product()
        };
        self.columns().zip(self.kept.iter().copied().map(product))
    }

    /// The rows as a matrix with the term's own columns.
    pub fn codes(&self) -> DMatrix<f64> {
        let mut codes = DMatrix::zeros(self.rows.len(), self.columns.len());
        for (at, row) in self.rows.iter().enumerate() {
            row.iter().for_each(|&(j, value)| codes[(at, j - self.columns.start)] = value);
        }
        codes
    }
}

/// The main effects and then the interactions; and for each column that they would have in full,
/// whether it is kept.
pub(super) fn terms(
    main: &[DMatrix<f64>],
    stated: &Specification,
) -> Result<(Vec<Term>, Vec<bool>)> {
    let levels: &[usize] = &main.iter().map(DMatrix::nrows).collect::<Vec<usize>>();
    let size = |own: &Vec<usize>, of: fn(&DMatrix<f64>) -> usize| -> usize {
        own.iter().map(|&k| of(&main[k])).product()
    };
    let products = stated.interactions.iter().map(|own| size(own, DMatrix::ncols));
    let columns = main.iter().map(DMatrix::ncols).chain(products).sum::<usize>();
    limits::PARAMETERS.check(columns.saturating_sub(stated.omitted.len()))?;
    let (mut terms, mut is_kept) = (Vec::<Term>::new(), Vec::new());
    let singles = (0..levels.len()).map(|k| (vec![k], main[k].clone()));
    for own in &stated.interactions {
        limits::ENTRIES.check(size(own, DMatrix::len))?;
    }
    let product = |own: &Vec<usize>| {
        let codes = own[1..].iter().fold(main[own[0]].clone(), |all, &k| main[k].kronecker(&all));
        (own.clone(), codes)
    };
    for (attributes, codes) in singles.chain(stated.interactions.iter().map(product)) {
        let attributes: Vec<(usize, usize)> =
            attributes.into_iter().map(|k| (k, levels[k])).collect();
        let first_column = terms.last().map_or(0, |term| term.columns.end);
        let whole = Term::new(attributes.clone(), &codes, first_column);
        let is_omitted = |column: usize| stated.omitted.contains(&(is_kept.len() + column));
        let is_void = |mut column: usize| {
            attributes.iter().any(|&(parent, _)| {
                let (width, whole) = (main[parent].ncols(), column);
                column /= width;
                attributes.iter().any(|&(k, _)| never_applies(k, (parent, whole % width), stated))
            })
        };
        let wanted =
            (0..codes.ncols()).filter(|&column| !is_omitted(column) && !is_void(column)).collect();
        let kept = possible_columns(&whole, wanted, &terms, levels, stated)?;
        is_kept.extend((0..codes.ncols()).map(|column| kept.contains(&column)));
        let term = Term::new(attributes, &codes.select_columns(&kept), first_column);
        terms.push(Term { kept, ..term });
    }
    Ok((terms, is_kept))
}

/// One slope for a numeric attribute. A nested one is zero where it does not apply.
pub(super) fn main_effect(attribute: usize, levels: usize, stated: &Specification) -> DMatrix<f64> {
    let unused = usize::from(stated.nesting(attribute).is_some());
    let codes = match stated.values(attribute) {
        Some(values) => DMatrix::from_column_slice(levels - unused, 1, &values[unused..]),
        None => stated.coding.contrasts(levels - unused),
    };
    codes.insert_rows(0, unused, 0.0)
}

/// Whether a column is that of a parent's level under which a nested attribute does not apply.
fn never_applies(
    attribute: usize,
    (parent, column): (usize, usize),
    stated: &Specification,
) -> bool {
    let level = column + usize::from(stated.coding == Coding::Dummy);
    let nesting = stated.nesting(attribute).filter(|nesting| nesting.parent == parent);
    stated.values(parent).is_none()
        && nesting.is_some_and(|nesting| !nesting.parent_levels.contains(&level))
}

/// The `wanted` columns of a term that nesting does not make sums of earlier ones. Only the term's
/// attributes and their parents matter, so all their profiles can be listed.
fn possible_columns(
    term: &Term,
    wanted: Vec<usize>,
    earlier: &[Term],
    levels: &[usize],
    stated: &Specification,
) -> Result<Vec<usize>> {
    let nestings: Vec<&Nesting> = term.attributes().filter_map(|k| stated.nesting(k)).collect();
    if nestings.is_empty() || term.attributes.len() == 1 {
        return Ok(wanted);
    }
    let involved: BTreeSet<usize> =
        term.attributes().chain(nestings.iter().map(|n| n.parent)).collect();
    let profiles: usize = involved.iter().map(|&k| levels[k]).product();
    limits::RULE_CELLS.check(profiles)?;
    let related = earlier.iter().filter(|other| other.attributes().all(|k| involved.contains(&k)));
    let related: Vec<&Term> = related.chain([term]).collect();
    // The constant comes first, and the term's own columns last.
    let (start, mut profile) = (term.columns.start + 1, vec![0; levels.len()]);
    let mut gram = DMatrix::zeros(term.columns.end + 1, term.columns.end + 1);
    for mut number in 0..profiles {
        for &k in &involved {
            (profile[k], number) = (number % levels[k], number / levels[k]);
        }
        if nestings.iter().all(|nesting| nesting.allows(|k| profile[k])) {
            let entries =
                related.iter().flat_map(|term| &term.rows[term.row_number(|k| profile[k])]);
            let entries = entries.map(|&(column, value)| (column + 1, value)).chain([(0, 1.0)]);
            let row: Vec<Entry> =
                entries.filter(|&(at, _)| at < start || wanted.contains(&(at - start))).collect();
            for (&(i, a), &(j, b)) in row.iter().flat_map(|i| row.iter().map(move |j| (i, j))) {
                gram[(i, j)] += a * b;
            }
        }
    }
    Ok(independent_columns(&gram)
        .into_iter()
        .filter_map(|column| column.checked_sub(start))
        .collect())
}
