//! Numbers the distinct values of a long vector, sums by them and finds its range, several times as
//! fast as R does.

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

/// The least and the largest of some `values`, which are not empty. Lanes keep the steps apart.
fn ends<T: Copy>(values: &[T], least: impl Fn(T, T) -> T, most: impl Fn(T, T) -> T) -> (T, T) {
    let (mut lows, mut highs) = ([values[0]; 16], [values[0]; 16]);
    let mut take = |chunk: &[T]| {
        for ((low, high), &own) in lows.iter_mut().zip(&mut highs).zip(chunk) {
            (*low, *high) = (least(*low, own), most(*high, own));
        }
    };
    let chunks = values.chunks_exact(16);
    take(chunks.remainder());
    chunks.for_each(take);
    (lows.into_iter().fold(values[0], least), highs.into_iter().fold(values[0], most))
}

fn of_integers(keys: &[i32]) -> Value {
    if let Some(firsts) = own_firsts(keys) {
        return record!(firsts = Value::Integers(firsts));
    }
    let (least, most) = ends(keys, i32::min, i32::max);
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
        // SAFETY: each is the type of the vector's elements. R keeps each text once.
        Ok(match values.rtype() {
            Rtype::Integers => of_integers(unsafe { elements(&values) }),
            Rtype::Doubles => numbered(unsafe { elements(&values) }, |&bits| known.of(bits)),
            Rtype::Strings => numbered(unsafe { elements(&values) }, |&text: &SEXP| {
                known.of(text as usize as u64)
            }),
            _ => return Err(malformed("values")),
        })
    })
}

// The least and the largest number. The least is missing if any is.
#[extendr]
fn rs_range(values: Robj) -> Robj {
    guard(|| {
        // SAFETY: each is the type of the vector's elements.
        Ok(match values.rtype() {
            Rtype::Integers => {
                let (least, most) = ends(unsafe { elements(&values) }, i32::min, i32::max);
                Value::Integers(vec![least, most])
            }
            Rtype::Doubles => {
                let least = |a: f64, b: f64| if (b < a) | b.is_nan() { b } else { a };
                let most = |a: f64, b: f64| if b > a { b } else { a };
                let (least, most) = ends(unsafe { elements(&values) }, least, most);
                Value::Numbers(vec![least, most])
            }
            _ => return Err(malformed("values")),
        })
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

/// Asked for elements to write to, as extendr does, R would copy a vector that only wraps another.
///
/// # Safety
/// `T` is as wide as the vector's elements.
unsafe fn elements<T>(values: &Robj) -> &[T] {
    match values.len() {
        0 => &[],
        count => std::slice::from_raw_parts(DATAPTR_RO(values.get()).cast(), count),
    }
}

#[allow(improper_ctypes)]
extern "C" {
    fn DATAPTR_RO(vector: SEXP) -> *const std::ffi::c_void;
}

extendr_module! {
    mod numbering;
    fn rs_numbered;
    fn rs_range;
    fn rs_group_sums;
}
