//! The Kronecker product of two Hadamard matrices is one.

use super::{can_exist, recipe, Family, Recipe};

struct Product {
    outer: Recipe,
    inner: Recipe,
    inner_order: usize,
}

pub(super) fn build(order: usize) -> Option<Recipe> {
    (2..)
        .take_while(|outer| outer * outer <= order)
        .filter(|&outer| order % outer == 0 && can_exist(outer))
        .find_map(|outer| product(outer, order / outer))
}

pub(super) fn product(outer_order: usize, inner_order: usize) -> Option<Recipe> {
    Some(Box::new(Product {
        inner: recipe(inner_order)?,
        outer: recipe(outer_order)?,
        inner_order,
    }))
}

impl Family for Product {
    fn entry(&self, row: usize, column: usize) -> i8 {
        let n = self.inner_order;
        self.outer.entry(row / n, column / n) * self.inner.entry(row % n, column % n)
    }
}
