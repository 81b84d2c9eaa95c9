//! Numbers the distinct values of a long vector, and sums by them, several times as fast as R does.

use extendr_api::prelude::*;
use extendr_ffi::SEXP;
use pairblock_core::estimate::study::Numbering;

use crate::convert::{malformed, Fields};
use crate::guard::guard;
use crate::value::{record, Value};

/// `number` gives each new key the next number from 0.
fn numbered<Key>(keys: &[Key], mut number: impl FnMut(&Key) -> usize) -> Value {
    let mut firsts = vec![];
    let place = |(at, key): (usize, &Key)| {
        let own = number(key);
        if own == firsts.len() {
            firsts.push(at as i32 + 1);
        }
        own as i32 + 1
    };
    let places = keys.iter().enumerate().map(place).collect();
    record!(at = Value::Integers(places), firsts = Value::Integers(firsts))
}

/// Where each key comes first, if the keys are their own numbers.
fn own_firsts(keys: &[i32]) -> Option<Vec<i32>> {
    let mut firsts = vec![];
    for (at, &key) in keys.iter().enumerate() {
        if key.wrapping_sub(1) as u32 as usize >= firsts.len() {
            firsts.push((key as usize == firsts.len() + 1).then_some(at as i32 + 1)?);
        }
    }
    Some(firsts)
}

fn of_integers(keys: &[i32]) -> Value {
    if let Some(firsts) = own_firsts(keys) {
        return record!(firsts = Value::Integers(firsts));
    }
    let (least, most) = keys
        .iter()
        .fold((i32::MAX, i32::MIN), |(least, most), &key| (least.min(key), most.max(key)));
    if most.abs_diff(least) as usize > 4 * keys.len() {
        let mut known = Numbering::default();
        return numbered(keys, |&key| known.of(key));
    }
    let (mut known, mut count) = (vec![0_u32; most.abs_diff(least) as usize + 1], 0);
    numbered(keys, |key| {
        let own = &mut known[key.abs_diff(least) as usize];
        if *own == 0 {
            count += 1;
            *own = count;
        }
        *own as usize - 1
    })
}

// Each value's number in the order of appearance, and where each number comes first. Texts in different
// encodings count as different. Values that are their own numbers get no `at`.
#[extendr]
fn rs_numbered(values: Robj) -> Robj {
    guard(|| {
        let mut known = Numbering::<u64>::default();
        if let Some(numbers) = values.as_real_slice() {
            return Ok(numbered(numbers, |number| known.of(number.to_bits())));
        }
        if values.rtype() != Rtype::Strings {
            return values.as_integer_slice().map(of_integers).ok_or_else(|| malformed("values"));
        }
        // SAFETY: the vector holds so many strings, and outlives the call. R keeps each text once.
        let texts =
            unsafe { std::slice::from_raw_parts(STRING_PTR_RO(values.get()), values.len()) };
        Ok(numbered(texts, |&text| known.of(text as usize as u64)))
    })
}

// The sum of the `values` in each of so many groups.
#[extendr]
fn rs_group_sums(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let mut sums = vec![0.0; arguments.count("count")?];
        for (&group, value) in
            arguments.integer_slice("group")?.iter().zip(arguments.number_slice("values")?)
        {
            sums[group as usize - 1] += value;
        }
        Ok(Value::Numbers(sums))
    })
}

#[allow(improper_ctypes)]
extern "C" {
    fn STRING_PTR_RO(strings: SEXP) -> *const SEXP;
}

extendr_module! {
    mod numbering;
    fn rs_numbered;
    fn rs_group_sums;
}
