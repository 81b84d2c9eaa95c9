//! Branch and bound over Gram matrices, an attribute at a time, for one that beats a given value.
//!
//! A cost adds up over the attributes: minus the log-determinant for D, the trace of the inverse for
//! A. The attributes to come cost at least what each would if it came next. Children are tried from
//! the cheapest, so a child's cost stands for all later attributes of as many levels. Under E, a
//! matrix must only stay positive definite when the value is taken from its eigenvalues.

use std::collections::BTreeMap;

use super::canonical::{key, key_work, Keys};
use super::extend::{Extender, Extension};
use super::factor::Factor;
use super::gram::{metric, Gram};
use super::own_parts::OwnParts;
use super::rows::RowSearch;
use super::work::{CutShort, Work};
use super::Space;
use crate::certify::exact::ExactInformation;
use crate::util::number::{Fraction, Number};
use crate::Criterion;

/// A value this close below the one to beat is still followed up, which is far beyond any rounding.
const MARGIN: f64 = 1e-9;
/// Under E the factored matrix is nearly singular, and needs more.
const MARGIN_FOR_E: f64 = 1e-6;

/// The work below a node at which it is first asked whether any design has the node itself.
const FIRST_DOUBT: u64 = 200_000;

/// The value to beat.
#[derive(Clone, Debug)]
pub struct Champion {
    pub value: f64,
    /// The matrix that has it, with which near ties are compared.
    pub exact: Option<ExactInformation>,
    /// Whether it is still the one that the search began with.
    pub is_first: bool,
}

enum Stop {
    CutShort,
    /// There is a new champion, under which the bounds on the way here are stale.
    Raised,
}

impl From<CutShort> for Stop {
    fn from(_: CutShort) -> Self {
        Self::CutShort
    }
}

pub struct Tree<'a> {
    space: &'a Space,
    champion: Champion,
    /// Under E, the champion's value if it is a simple ratio.
    ratio: Option<(i64, i64)>,
    own_parts: BTreeMap<usize, Vec<Vec<i32>>>,
    /// The matrices that no better design contains.
    finished: Keys,
    rows: &'a mut RowSearch,
    /// The work spent on asking about inner nodes.
    doubting: u64,
}

impl<'a> Tree<'a> {
    pub fn new(space: &'a Space, champion: Champion, rows: &'a mut RowSearch) -> Self {
        let (own_parts, finished) = Default::default();
        Self { space, champion, ratio: None, own_parts, finished, rows, doubting: 0 }
    }

    /// The champion that nothing beats. A matrix becomes it unless it is shown to have no design.
    pub fn run(mut self, work: &mut Work) -> Result<Champion, CutShort> {
        let root = Gram::of_blocks(&self.space.block_sizes);
        loop {
            self.prepare(&root, work)?;
            match self.branch(&root, &mut vec![], work) {
                Ok(()) => return Ok(self.champion),
                Err(Stop::CutShort) => return Err(CutShort),
                Err(Stop::Raised) => {}
            }
        }
    }

    fn to_beat(&self) -> f64 {
        self.champion.value
            * (1.0 - if self.space.criterion == Criterion::E { MARGIN_FOR_E } else { MARGIN })
    }

    fn prepare(&mut self, root: &Gram, work: &mut Work) -> Result<(), CutShort> {
        let Space { criterion, ties, ref levels, .. } = *self.space;
        let pairs = root.pairs() as usize;
        for (k, &v) in levels.iter().enumerate().filter(|&(k, &v)| k == 0 || levels[k - 1] != v) {
            let parts = OwnParts {
                levels: v,
                criterion,
                needed: self.space.needed_alone(k, self.to_beat()),
            };
            self.own_parts.insert(v, parts.list(if ties { 1 } else { pairs }..=pairs, work)?);
        }
        let unit = 2 * root.denominator();
        let ratio = [1, unit]
            .into_iter()
            .map(|unit| ((self.champion.value * unit as f64).round() as i64, unit));
        self.ratio = ratio.filter(|_| criterion == Criterion::E).find(|&(numerator, unit)| {
            (numerator as f64 / unit as f64 - self.champion.value).abs() < MARGIN
                && self.champion.exact.as_ref().is_some_and(|exact| {
                    exact.reaches(criterion, &[(Fraction::ratio(numerator.into(), unit.into()), 1)])
                })
        });
        Ok(())
    }

    /// Shows that no better design contains `gram`. `merits` are those of its attributes as they came.
    fn visit(&mut self, gram: &Gram, merits: &mut Vec<f64>, work: &mut Work) -> Result<(), Stop> {
        work.spend(key_work(gram))?;
        let key = key(gram);
        if self.finished.contains(&key) {
            return Ok(());
        }
        let is_whole = gram.attributes.len() == self.space.levels.len();
        if is_whole || self.space.criterion == Criterion::E {
            work.spend(2 * key_work(gram))?;
            let value = gram.spectrum().value(self.space.criterion);
            if self.is_no_better(gram, value, work)? {
                self.finished.insert(key);
                return Ok(());
            }
            if is_whole {
                // The first matrix that cannot be ruled out ends all hope of a proof.
                let share = work.left() / if self.champion.is_first { 2 } else { 50 };
                let has_design = work.within(share, |work| self.rows.has_design(gram, work));
                self.finished.insert(key);
                if has_design == Ok(false) {
                    return Ok(());
                }
                work.spend(exact_work(gram))?;
                let value = self.champion.value.max(value);
                self.champion = Champion { value, exact: Some(gram.exact()), is_first: false };
                return Err(Stop::Raised);
            }
        }
        self.branch(gram, merits, work)?;
        self.finished.insert(key);
        Ok(())
    }

    fn is_no_better(&self, gram: &Gram, value: f64, work: &mut Work) -> Result<bool, CutShort> {
        let Champion { value: best, exact, .. } = &self.champion;
        let Some(exact) = exact.as_ref().filter(|_| (value - best).abs() <= MARGIN * best) else {
            return Ok(value < best * (1.0 - MARGIN));
        };
        if self.ratio.and_then(|ratio| gram.exceeds(ratio)) == Some(false) {
            return Ok(true);
        }
        let criterion = self.space.criterion;
        work.spend(
            exact_work(gram)
                * if criterion == Criterion::E { 4 * gram.attributes.len() as u64 } else { 1 },
        )?;
        Ok(gram.exact().is_no_better_than(exact, *best, criterion))
    }

    fn branch(&mut self, gram: &Gram, merits: &mut Vec<f64>, work: &mut Work) -> Result<(), Stop> {
        let (space, depth) = (self.space, gram.attributes.len());
        let (criterion, levels) = (space.criterion, space.levels[depth]);
        let shift = if criterion == Criterion::E { self.to_beat() } else { 0.0 };
        work.spend(key_work(gram) / 2)?;
        let Some(factor) = factored(gram, shift) else { return Ok(()) };
        let Some(needed) = space.needed_next(depth, cost(gram, &factor, criterion), self.to_beat())
        else {
            return Ok(());
        };
        let ceiling =
            |(&merit, &v): (&f64, &usize)| if v == levels { merit } else { f64::INFINITY };
        let ceilings: Vec<f64> = merits.iter().zip(&space.levels).map(ceiling).collect();
        let own_parts = &self.own_parts[&levels];
        let extender = Extender {
            gram,
            factor: &factor,
            criterion,
            shift,
            own_parts,
            needed,
            ceilings: &ceilings,
        };
        let extensions = extender.list(levels, work)?;
        let length = (gram.size + levels) * (levels - 1);
        work.holding(extensions.len(), length, |work| {
            self.visit_each(gram, extensions, merits, work)
        })
    }

    fn visit_each(
        &mut self,
        gram: &Gram,
        extensions: Vec<Extension>,
        merits: &mut Vec<f64>,
        work: &mut Work,
    ) -> Result<(), Stop> {
        let (levels, start) = (self.space.levels[gram.attributes.len()], work.done - self.doubting);
        let mut doubt = if gram.attributes.is_empty() { u64::MAX } else { FIRST_DOUBT };
        for extension in extensions {
            let spent = work.done - self.doubting - start;
            if spent > doubt {
                // A matrix without a design needs no extending, but finding that out must stay cheap.
                let before = work.done;
                let has_design = work.within(spent / 8, |work| self.rows.has_design(gram, work));
                self.doubting += work.done - before;
                doubt = match has_design {
                    Ok(false) => return Ok(()),
                    Ok(true) => u64::MAX,
                    Err(CutShort) => spent.saturating_mul(4),
                };
            }
            merits.push(extension.merit);
            self.visit(&gram.with_attribute(levels, &extension.products), merits, work)?;
            merits.pop();
        }
        Ok(())
    }
}

fn exact_work(gram: &Gram) -> u64 {
    20_000 + 600 * ((gram.size - gram.blocks) as u64).pow(3)
}

/// The blocks and the free columns, less `shift` times W.
fn factored(gram: &Gram, shift: f64) -> Option<Factor> {
    let blocks = (0..gram.blocks).map(|block| (block, usize::MAX));
    let columns: Vec<(usize, usize)> = blocks.chain(gram.free_columns()).collect();
    Factor::new(columns.len(), |i, j| {
        let ((row, attribute), (column, other)) = (columns[i], columns[j]);
        let levels = gram.attributes.get(attribute).filter(|_| attribute == other);
        f64::from(gram.at(row, column)) - levels.map_or(0.0, |&(v, _)| shift * metric(v, i == j))
    })
}

fn cost(gram: &Gram, factor: &Factor, criterion: Criterion) -> f64 {
    let (mut first, mut cost) = (gram.blocks, 0.0);
    for &(levels, _) in &gram.attributes {
        let own = first..first + levels - 1;
        cost += if criterion == Criterion::A {
            // W is a multiple of I - J/v.
            let singles: f64 =
                own.clone().map(|k| factor.inverse_form(k, |at| f64::from(at == k))).sum();
            let all = if levels == 2 {
                singles
            } else {
                factor.inverse_form(first, |at| f64::from(own.contains(&at)))
            };
            (singles - all / levels as f64) * 2.0 / (levels - 1) as f64
        } else {
            -(factor.pivots[own.clone()].iter().product::<f64>() * super::determinant_scale(levels))
                .ln()
        };
        first = own.end;
    }
    cost
}
