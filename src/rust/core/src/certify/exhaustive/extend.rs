//! Lists the ways to add an attribute to a [`Gram`]: its block sums and its products with the earlier
//! columns, as whole numbers of the right parity.
//!
//! Each number takes a rank-one part from the attribute's residual information R, so the numbers lie
//! in an ellipsoid, and are listed one at a time as by Fincke and Pohst (1985). A step costs O(n).

use super::factor::Factor;
use super::gram::{metric, Gram};
use super::work::{CutShort, Work};
use crate::Criterion;

pub const MOST_LEVELS: usize = 6;

/// More than these could never be tried, and would only fill the memory.
const MOST_EXTENSIONS: usize = 100_000;

/// Merits this close may be equal; see [`Extender::ceilings`].
const SAME_WORTH: f64 = 1e-6;

pub struct Extension {
    /// The value of R under A, over its size; else its determinant.
    pub merit: f64,
    /// As [`Gram::with_attribute`] takes them.
    pub products: Vec<i32>,
}

pub struct Extender<'a> {
    pub gram: &'a Gram,
    /// Of the blocks and the free columns, less `shift` times W.
    pub factor: &'a Factor,
    pub criterion: Criterion,
    pub shift: f64,
    pub own_parts: &'a [Vec<i32>],
    pub needed: f64,
    /// For each earlier attribute, its merit when it was added, or infinity if its levels differ. An
    /// extension that had more merit at that point has been tried there.
    pub ceilings: &'a [f64],
}

impl Extender<'_> {
    /// The highest merit first.
    pub fn list(&self, levels: usize, work: &mut Work) -> Result<Vec<Extension>, CutShort> {
        let mut found = match levels {
            2 => self.list_with::<1>(work),
            3 => self.list_with::<2>(work),
            4 => self.list_with::<3>(work),
            5 => self.list_with::<4>(work),
            _ => self.list_with::<{ MOST_LEVELS - 1 }>(work),
        }?;
        found.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        Ok(found)
    }

    fn list_with<const D: usize>(&self, work: &mut Work) -> Result<Vec<Extension>, CutShort> {
        let places = self.places();
        let (products, solved) = (vec![[0; D]; places.len()], vec![[0.0; D]; places.len()]);
        let mut walk =
            Walk { at: self, places, own: &[], ties: 0, products, solved, found: vec![], work };
        for own in self.own_parts {
            let shown: i32 = (0..D).map(|l| own[l * D + l]).chain([own.iter().sum()]).sum();
            (walk.own, walk.ties) = (own, self.gram.pairs() - shown / 2);
            let entry =
                |i: usize, j: usize| f64::from(own[i * D + j]) - self.shift * metric(D + 1, i == j);
            walk.descend(0, std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))))?;
        }
        Ok(walk.found)
    }

    fn places(&self) -> Vec<Place> {
        let gram = self.gram;
        let sums = |block: usize| &gram.row(block)[gram.blocks..];
        let block = |b: usize| Place::Block {
            size: gram.at(b, b),
            is_unsigned: sums(b).iter().all(|&sum| sum == 0),
            is_like_last: b > 0 && gram.at(b, b) == gram.at(b - 1, b - 1) && sums(b) == sums(b - 1),
        };
        let (free, twins) = (gram.free_columns(), gram.twins());
        let place_of = |column: usize| gram.blocks + free.partition_point(|&(i, _)| i < column);
        let column = |&(i, k): &(usize, usize)| Place::Column {
            shown: gram.at(i, i),
            full_sum: (gram.attributes[k].0 == 2 && gram.at(i, i) == gram.pairs())
                .then(|| gram.row(i)[..gram.blocks].iter().sum()),
            twin: twins[k].map(|(twin, sign)| (place_of(twin), sign)),
            ceiling: if i == gram.attributes[k].1 {
                self.ceilings[k] * (1.0 + SAME_WORTH) + SAME_WORTH
            } else {
                f64::INFINITY
            },
        };
        (0..gram.blocks).map(block).chain(free.iter().map(column)).collect()
    }
}

/// What is known of the block or column with which a product is taken.
#[derive(Clone, Copy)]
enum Place {
    Block {
        size: i32,
        is_unsigned: bool,
        is_like_last: bool,
    },
    /// `full_sum` is the column's sum if it has no zeros.
    Column {
        shown: i32,
        full_sum: Option<i32>,
        twin: Option<(usize, i32)>,
        ceiling: f64,
    },
}

type Square<const D: usize> = [[f64; D]; D];

struct Walk<'a, 'b, const D: usize> {
    at: &'a Extender<'a>,
    places: Vec<Place>,
    own: &'a [i32],
    ties: i32,
    products: Vec<[i32; D]>,
    solved: Vec<[f64; D]>,
    found: Vec<Extension>,
    work: &'a mut Work<'b>,
}

impl<const D: usize> Walk<'_, '_, D> {
    fn descend(&mut self, place: usize, residual: Square<D>) -> Result<(), CutShort> {
        self.work.spend((12 * D * D + place * D) as u64 + 12)?;
        let Some((merit, reach)) = self.assess(&residual) else { return Ok(()) };
        if place == self.at.gram.blocks && !self.sums_fit() {
            return Ok(());
        }
        match self.places.get(place) {
            Some(&Place::Column { ceiling, .. }) if merit > ceiling => return Ok(()),
            Some(_) => {}
            None => {
                self.work.spend(150)?;
                let products = self.products.iter().flatten().chain(self.own).copied().collect();
                self.found.push(Extension { merit, products });
                return (self.found.len() < MOST_EXTENSIONS).then_some(()).ok_or(CutShort);
            }
        }
        let (pivot, mut centre) = (self.at.factor.pivots[place], [0.0; D]);
        for (weight, solved) in self.at.factor.row(place).iter().zip(&self.solved) {
            (0..D).for_each(|l| centre[l] += weight * solved[l]);
        }
        let (mut lowest, mut highest, mut step) = ([0; D], [0; D], 1);
        for l in 0..D {
            let (radius, residue);
            (radius, (residue, step)) =
                ((pivot * reach * residual[l][l]).sqrt() + 1e-6, self.congruence(place, l));
            // Every step is a power of two, and a cast rounds towards zero.
            let low = (centre[l] - radius) as i32;
            let low = low + i32::from(f64::from(low) < centre[l] - radius);
            (lowest[l], highest[l]) =
                (low + ((residue - low) & (step - 1)), (centre[l] + radius + 4096.0) as i32 - 4096);
            if lowest[l] > highest[l] {
                return Ok(());
            }
        }
        let mut product = lowest;
        loop {
            if self.is_allowed(place, product) {
                let solved: [f64; D] = std::array::from_fn(|l| f64::from(product[l]) - centre[l]);
                (self.products[place], self.solved[place]) = (product, solved);
                let entry = |i: usize, j: usize| residual[i][j] - solved[i] * solved[j] / pivot;
                self.descend(
                    place + 1,
                    std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
                )?;
            } else {
                self.work.spend(5)?;
            }
            let Some(l) = (0..D).find(|&l| product[l] + step <= highest[l]) else { return Ok(()) };
            product[l] += step;
            product[..l].copy_from_slice(&lowest[..l]);
        }
    }

    /// If R has the merit that is needed: its merit, and the most that u'R⁻¹u may be for a part uu' to go.
    #[inline(always)]
    fn assess(&self, residual: &Square<D>) -> Option<(f64, f64)> {
        let is_a = self.at.criterion == Criterion::A;
        let (mut swept, mut determinant) = (*residual, 1.0);
        for k in 0..D {
            let (column, pivot) = (swept[k], Some(swept[k][k]).filter(|&pivot| pivot > 0.0)?);
            determinant *= pivot;
            for i in (0..D).filter(|&i| i != k) {
                (0..D).for_each(|j| swept[i][j] -= column[i] * column[j] / pivot);
                (swept[i][k], swept[k][i]) = (column[i] / pivot, column[i] / pivot);
            }
            swept[k][k] = -pivot.recip();
        }
        let entries = || (0..D).flat_map(|i| (0..D).map(move |j| (i, j)));
        let (merit, reach) = if is_a {
            let variance: f64 = entries().map(|(i, j)| -metric(D + 1, i == j) * swept[i][j]).sum();
            // The trace of W⁻¹R is at least its largest eigenvalue.
            let trace: f64 =
                entries().map(|(i, j)| residual[i][j] * if i == j { 1.0 } else { 0.5 }).sum();
            let odds = (self.at.needed.recip() - variance) * trace * D as f64;
            (variance.recip(), 1.0 - (1.0 + odds).recip())
        } else {
            (determinant, 1.0 - self.at.needed / determinant)
        };
        (merit >= self.at.needed).then_some((merit, reach.max(0.0)))
    }

    fn is_full(&self) -> bool {
        D == 1 && self.ties == 0
    }

    fn sum(&self, level: usize) -> i32 {
        self.products[..self.at.gram.blocks].iter().map(|sums| sums[level]).sum()
    }

    /// The residue and the modulus of a product. A sum has the parity of its number of terms, and two
    /// columns of ±1 with sums s and t have a product of s + t - N modulo 4.
    #[inline(always)]
    fn congruence(&self, place: usize, level: usize) -> (i32, i32) {
        match (self.places[place], self.is_full()) {
            (Place::Block { size, .. }, true) => (size, 2),
            (Place::Column { full_sum: Some(sum), shown, .. }, true) => {
                (sum + self.sum(0) - shown, 4)
            }
            (Place::Column { shown, .. }, true) => (shown, 2),
            (Place::Column { full_sum: Some(_), .. }, false) => (self.own[level * D + level], 2),
            _ => (0, 1),
        }
    }

    /// Of products that are the same but for relabelling, only the descending ones are allowed.
    #[inline(always)]
    fn is_allowed(&self, place: usize, product: [i32; D]) -> bool {
        match self.places[place] {
            Place::Block { size, is_unsigned, is_like_last } => {
                let moved = (product.iter().map(|sum| sum.abs()).sum::<i32>()
                    + product.iter().sum::<i32>().abs())
                    / 2;
                // A column that is constant in a block adds as little there as ties, which D never needs.
                let most = size - i32::from(D == 1 && self.at.criterion == Criterion::D);
                moved <= most
                    && (!is_unsigned || product >= [0; D])
                    && (!is_like_last || product <= self.products[place - 1])
            }
            Place::Column { twin, .. } => twin.map_or(true, |(twin, sign)| {
                product.map(|entry| sign * entry) <= self.products[twin]
            }),
        }
    }

    /// A level's sums add up to the parity of its degree. With two levels, a block whose sum has not
    /// the parity of its size holds a tie.
    fn sums_fit(&self) -> bool {
        let gram = self.at.gram;
        let tied =
            (0..gram.blocks).filter(|&b| D == 1 && (self.products[b][0] - gram.at(b, b)) % 2 != 0);
        tied.count() as i32 <= self.ties
            && (0..D).all(|l| (self.sum(l) - self.own[l * D + l]) % 2 == 0)
    }
}
