//! Whether any design has a given [`Gram`]: take rows out of it, one at a time, until nothing is left.
//!
//! What remains must be semidefinite, so a row's leverage is at most 1, and the leverages must add up
//! to the rank. Rows are tried in lexicographic order, and a remainder that is known to fail is not
//! tried again in any relabelling. The cost grows exponentially with the pairs beyond the parameters.

use super::canonical::{key, key_work, Keys};
use super::factor::Factor;
use super::gram::{width, Gram};
use super::work::{CutShort, Work};
use crate::util::linear::dot;

/// Added to the diagonal, so that rounding cannot reject a row of a singular matrix.
const RIDGE: f64 = 1e-4;
const ROUNDING: f64 = 1e-6;

/// More rows than this could never be tried, and would only fill the memory.
const MOST_ROWS: usize = 50_000;

/// A row of [Z X].
type Row = Vec<i32>;

#[derive(Default)]
pub struct RowSearch {
    refuted: Keys,
}

impl RowSearch {
    pub fn has_design(&mut self, gram: &Gram, work: &mut Work) -> Result<bool, CutShort> {
        self.completes(gram, None, work)
    }

    /// `last` is the block and the row taken before. All greater rows of that block have failed.
    fn completes(
        &mut self,
        rest: &Gram,
        last: Option<(usize, &Row)>,
        work: &mut Work,
    ) -> Result<bool, CutShort> {
        if rest.pairs() == 0 {
            return Ok(rest.is_zero());
        }
        work.spend(key_work(rest))?;
        let key = key(rest);
        if self.refuted.contains(&key) {
            return Ok(false);
        }
        let (block, rows) =
            next_rows(rest, last.filter(|&(block, _)| rest.at(block, block) > 0), work)?;
        let is_complete = work.holding(rows.len(), rest.size, |work| {
            let mut outcomes =
                rows.iter().map(|row| self.completes(&rest.without(row), Some((block, row)), work));
            outcomes.find(|outcome| *outcome != Ok(false)).unwrap_or(Ok(false))
        })?;
        if is_complete {
            return Ok(true);
        }
        self.refuted.insert(key);
        Ok(false)
    }
}

/// A block, and rows of which it must have one: the block begun, or else that with the fewest.
fn next_rows(
    rest: &Gram,
    begun: Option<(usize, &Row)>,
    work: &mut Work,
) -> Result<(usize, Vec<Row>), CutShort> {
    let free = rest.free_columns().into_iter().map(|(column, _)| column);
    let blocks: Vec<usize> = (0..rest.blocks).filter(|&block| rest.at(block, block) > 0).collect();
    let columns: Vec<usize> = blocks.iter().copied().chain(free).collect();
    let size = columns.len();
    work.spend((800 + size * size * (8 + size / 2)) as u64)?;
    let entry = |i: usize, j: usize| {
        f64::from(rest.at(columns[i], columns[j])) + if i == j { RIDGE } else { 0.0 }
    };
    let Some(factor) = Factor::new(size, entry) else { return Ok((0, vec![])) };
    let inverse_trace: f64 =
        (0..size).map(|k| factor.inverse_form(k, |at| f64::from(at == k))).sum();
    // What the leverages of the true rows fall short of 1, in all.
    let mut shortfall = f64::from(rest.pairs()) - (size as f64 - RIDGE * inverse_trace) + ROUNDING;
    let (twins, mut fewest) = (rest.twins(), None::<(usize, Vec<Row>)>);
    for (at, &block) in
        blocks.iter().enumerate().filter(|&(_, &block)| begun.map_or(true, |(own, _)| own == block))
    {
        let mut rows = Rows {
            rest,
            factor: &factor,
            twins: &twins,
            block,
            least: 1.0 - shortfall,
            highest: 0.0,
            row: (0..rest.size).map(|column| i32::from(column == block)).collect(),
            solved: (0..size).map(|place| f64::from(place == at)).collect(),
            found: vec![],
            work,
        };
        let start = Prefix {
            attribute: 0,
            place: blocks.len(),
            leverage: factor.pivots[at].recip(),
            ceiling: begun.map(|(_, row)| &row[..]),
            is_common: true,
            may_be_first: true,
        };
        rows.extend(start)?;
        shortfall -= f64::from(rest.at(block, block)) * (1.0 - rows.highest);
        if shortfall < 0.0 || rows.found.is_empty() {
            return Ok((block, vec![]));
        }
        fewest = fewest
            .filter(|(_, known)| known.len() <= rows.found.len())
            .or(Some((block, rows.found)));
    }
    Ok(fewest.unwrap_or_default())
}

/// Lists the rows that a block may have, the greatest first.
struct Rows<'a, 'b> {
    rest: &'a Gram,
    factor: &'a Factor,
    twins: &'a [Option<(usize, i32)>],
    block: usize,
    /// The least leverage that a true row can have, and the highest of any that is possible.
    least: f64,
    highest: f64,
    row: Row,
    solved: Vec<f64>,
    found: Vec<Row>,
    work: &'a mut Work<'b>,
}

#[derive(Clone, Copy)]
struct Prefix<'a> {
    attribute: usize,
    /// In the factor.
    place: usize,
    leverage: f64,
    /// The last row taken, while this one agrees with it.
    ceiling: Option<&'a [i32]>,
    /// Whether all the block's remaining rows begin like this.
    is_common: bool,
    /// Whether the greatest of them may.
    may_be_first: bool,
}

impl Rows<'_, '_> {
    fn extend(&mut self, prefix: Prefix) -> Result<(), CutShort> {
        let Some(&(levels, first)) = self.rest.attributes.get(prefix.attribute) else {
            self.highest = self.highest.max(prefix.leverage);
            if prefix.may_be_first && prefix.leverage >= self.least {
                self.work.spend(60)?;
                self.found.push(self.row.clone());
            }
            return (self.found.len() < MOST_ROWS).then_some(()).ok_or(CutShort);
        };
        let (own, pairs) = (first..first + width(levels), self.rest.pairs());
        let shown: i32 = own.clone().map(|column| self.rest.at(column, column)).sum();
        let ties = pairs - if levels == 2 { shown } else { shown / 2 };
        let (size, sum) = (self.rest.at(self.block, self.block), self.rest.at(self.block, first));
        for (plus, minus) in cells(levels).filter(|(plus, minus)| plus != minus || ties > 0) {
            self.work.spend(10 * levels as u64)?;
            for (level, entry) in self.row[own.clone()].iter_mut().enumerate() {
                *entry = i32::from(level == plus) - i32::from(level == minus);
            }
            let (cell, mut next) = (&self.row[own.clone()], prefix);
            match prefix.ceiling.map(|ceiling| cell.cmp(&ceiling[own.clone()])) {
                Some(std::cmp::Ordering::Greater) => continue,
                Some(std::cmp::Ordering::Less) => next.ceiling = None,
                _ => {}
            }
            if self.twins[prefix.attribute]
                .is_some_and(|(twin, sign)| sign * cell[0] > self.row[twin])
            {
                continue;
            }
            for &entry in &cell[..levels - 1] {
                let solved =
                    f64::from(entry) - dot(self.factor.row(next.place), &self.solved[..next.place]);
                self.solved[next.place] = solved;
                next.leverage += solved * solved / self.factor.pivots[next.place];
                next.place += 1;
            }
            // A block's sum tells whether some row has a 1 here, and whether all rows are alike.
            let has_one = sum > 0 || (levels == 2 && ties == 0 && sum > -size);
            next.may_be_first &= !(prefix.is_common && has_one && cell[0] < 1);
            next.is_common &= levels == 2 && sum.abs() == size;
            next.attribute += 1;
            if next.leverage <= 1.0 {
                self.extend(next)?;
            }
        }
        Ok(())
    }
}

/// The levels that get 1 and -1, in descending order of the rows that they give. One is a tie.
fn cells(levels: usize) -> impl Iterator<Item = (usize, usize)> {
    let half =
        (0..levels).flat_map(move |plus| (plus + 1..levels).rev().map(move |minus| (plus, minus)));
    half.clone().chain([(0, 0)]).chain(half.rev().map(|(plus, minus)| (minus, plus)))
}
