//! Hadamard matrices, held as recipes so that K columns of order n cost O(nK), not O(n²).

mod goethals_seidel;
mod kronecker;
mod miyamoto;
mod paley;
mod sequences;
mod sylvester;
mod turyn;

use crate::{ErrorKind, Result};

/// A ±1 matrix with orthogonal columns, not necessarily normalised.
trait Family {
    fn entry(&self, row: usize, column: usize) -> i8;
}

type Recipe = Box<dyn Family>;

/// Each gives a matrix of the order asked for, or `None`. The first that does is used.
const FAMILIES: [fn(usize) -> Option<Recipe>; 8] = [
    sylvester::build,
    paley::first,
    paley::second,
    kronecker::build,
    goethals_seidel::from_tabled_williamson,
    goethals_seidel::from_difference_family,
    miyamoto::build,
    goethals_seidel::from_turyn_williamson,
];

fn recipe(order: usize) -> Option<Recipe> {
    can_exist(order).then(|| FAMILIES.iter().find_map(|family| family(order))).flatten()
}

fn can_exist(order: usize) -> bool {
    order == 1 || order == 2 || (order > 0 && order % 4 == 0)
}

/// A normalised Hadamard matrix: its first row and column are all ones.
///
/// ```
/// let h = pairblock_core::Hadamard::new(12).unwrap();
/// assert_eq!((0..12).map(|row| h.entry(row, 3) * h.entry(row, 7)).sum::<i8>(), 0);
/// ```
pub struct Hadamard {
    recipe: Recipe,
    row_signs: Vec<i8>,
    column_signs: Vec<i8>,
}

impl Hadamard {
    pub fn new(order: usize) -> Result<Self> {
        ErrorKind::HadamardImpossible.unless(can_exist(order), || {
            format!("A Hadamard matrix of order {order} cannot exist: the order must be 1, 2 or a multiple of 4.")
        })?;
        recipe(order).map(|recipe| Self::normalised(recipe, order)).ok_or_else(|| {
            ErrorKind::HadamardUnknown.because(format!(
                "pairblock has no construction for a Hadamard matrix of order {order}, though one \
                 may exist. The next order that it builds is {}.",
                Self::next_order(order)
            ))
        })
    }

    /// H(2) ⊗ H(order / 2), whose rows agree on more columns than other families' do.
    pub fn doubled(order: usize) -> Option<Self> {
        kronecker::product(2, order / 2).map(|recipe| Self::normalised(recipe, order))
    }

    pub fn is_built(order: usize) -> bool {
        recipe(order).is_some()
    }

    /// The smallest order from `least` up that can be built.
    pub fn next_order(least: usize) -> usize {
        (least..).find(|&order| Self::is_built(order)).unwrap_or(least)
    }

    fn normalised(recipe: Recipe, order: usize) -> Self {
        let corner = recipe.entry(0, 0);
        let row_signs = (0..order).map(|row| recipe.entry(row, 0)).collect();
        let column_signs = (0..order).map(|column| corner * recipe.entry(0, column)).collect();
        Self { recipe, row_signs, column_signs }
    }

    pub fn order(&self) -> usize {
        self.row_signs.len()
    }

    pub fn entry(&self, row: usize, column: usize) -> i8 {
        self.row_signs[row] * self.column_signs[column] * self.recipe.entry(row, column)
    }
}
