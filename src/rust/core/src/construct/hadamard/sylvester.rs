//! Sylvester (1867): every power of two.

use super::{Family, Recipe};

struct Sylvester;

pub(super) fn build(order: usize) -> Option<Recipe> {
    order.is_power_of_two().then(|| Box::new(Sylvester) as Recipe)
}

impl Family for Sylvester {
    fn entry(&self, row: usize, column: usize) -> i8 {
        1 - 2 * ((row & column).count_ones() % 2) as i8
    }
}
