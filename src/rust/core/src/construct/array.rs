//! An orthogonal array paired with its shifts, blocked by spare columns (after Singh, Das and Chai
//! 2015). Any two attributes show all combinations of levels equally often, so C = N·I.

use super::conditions::{at_most, require, unmet};
use crate::util::arithmetic::{gcd_of, lcm_of};
use crate::util::field::Field;
use crate::{Cell, Class, Design, Result};

pub fn array(class: &Class) -> Result<Design> {
    let levels = class.levels();
    let field = levels.iter().max().and_then(|&q| Field::new(q));
    let field = field.filter(|field| levels.iter().all(|v| field.order() % v == 0));
    let field =
        field.ok_or_else(|| unmet("numbers of levels that are all powers of one prime".into()))?;
    let q = field.order();
    let shifts = lcm_of(levels.iter().map(|&v| shifts_needed(v)));
    require(class.pairs() % (q * shifts) == 0, || {
        format!("the number of pairs to be a multiple of {}, not {}", q * shifts, class.pairs())
    })?;
    let digits = multiplicity(class.pairs() / shifts, q);
    let inner_digits = multiplicity(gcd_of(class.block_sizes().iter().copied()), q).min(digits);
    require(inner_digits > 0, || format!("block sizes that are multiples of {q}"))?;
    let columns = columns(q, digits, inner_digits);
    at_most("the number of attributes", class.attributes(), columns.len())?;
    let runs = q.pow(digits);
    Ok(Design::from_fn(class, |row, k| {
        let level = inner_product(&field, row % runs, columns[k]) % levels[k];
        // Attributes take their shifts out of step, so that no pair is another's reverse.
        let shift = 1 + (row / runs + k) % shifts_needed(levels[k]);
        Cell::new(level, (level + shift) % levels[k])
    }))
}

/// How many cyclic shifts it takes to show all pairs of levels equally often.
fn shifts_needed(levels: usize) -> usize {
    if levels % 2 == 1 {
        (levels - 1) / 2
    } else {
        levels - 1
    }
}

/// How often `base` divides `number`.
fn multiplicity(number: usize, base: usize) -> u32 {
    (1..).take_while(|&power| number % base.pow(power) == 0).count() as u32
}

fn digits_of(number: usize, base: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(number), move |rest| Some(rest / base))
        .take_while(|&rest| rest > 0)
        .map(move |rest| rest % base)
}

/// The linear forms, one for each direction, that vary among runs of q^`inner_digits` rows. The
/// others are the spare columns. The simplest come first, as they tell the rows apart soonest.
fn columns(q: usize, digits: u32, inner_digits: u32) -> Vec<usize> {
    let mut forms: Vec<usize> = (1..q.pow(digits))
        .filter(|form| form % q.pow(inner_digits) != 0)
        .filter(|&form| digits_of(form, q).find(|&digit| digit != 0) == Some(1))
        .collect();
    forms.sort_by_key(|&form| digits_of(form, q).sum::<usize>());
    forms
}

fn inner_product(field: &Field, a: usize, b: usize) -> usize {
    let terms = digits_of(a, field.order()).zip(digits_of(b, field.order()));
    terms.fold(0, |sum, (a, b)| field.add(sum, field.multiply(a, b)))
}
