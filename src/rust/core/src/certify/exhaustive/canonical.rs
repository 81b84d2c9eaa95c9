//! Isomorph rejection: a key that is the same for most relabellings of a [`Gram`], and never for two
//! that differ otherwise. Blocks, attributes and levels may be reordered, and the sides of a block or
//! of an attribute swapped.
//!
//! The key is the whole matrix in an order found by colour refinement, so equal keys are a proof. It
//! never backtracks, which costs a duplicate now and then. One key takes O(n³).

use std::collections::HashSet;

use super::gram::Gram;

/// Marks the entries between the levels of one attribute, which must stay together.
const SAME_ATTRIBUTE: i32 = 1 << 12;

/// A set stops growing here. That loses only speed.
const MOST_BYTES: usize = 1 << 27;

#[derive(Default)]
pub struct Keys {
    keys: HashSet<Box<[u8]>>,
    bytes: usize,
}

impl Keys {
    pub fn contains(&self, key: &[u8]) -> bool {
        self.keys.contains(key)
    }

    pub fn insert(&mut self, key: Vec<u8>) {
        if self.bytes < MOST_BYTES {
            self.bytes += key.len() + 48;
            self.keys.insert(key.into());
        }
    }
}

pub fn key_work(gram: &Gram) -> u64 {
    (600 + gram.size * gram.size * (20 + gram.size)) as u64
}

pub fn key(gram: &Gram) -> Vec<u8> {
    let size = gram.size;
    let mut kinds = vec![0; size];
    let mut weights: Vec<i32> = (0..size).flat_map(|i| gram.row(i)).copied().collect();
    for (k, &(levels, _)) in gram.attributes.iter().enumerate() {
        for i in gram.columns_of(k) {
            kinds[i] = levels as i32;
            gram.columns_of(k)
                .filter(|&j| j != i)
                .for_each(|j| weights[i * size + j] -= SAME_ATTRIBUTE);
        }
    }
    let (order, signs) = Colouring::new(&weights, &kinds).settled();
    let mut key = Vec::with_capacity(size * (size + 3) / 2);
    for (at, &i) in order.iter().enumerate() {
        let entries = order[..=at].iter().map(|&j| weights[i * size + j] * signs[i] * signs[j]);
        for entry in std::iter::once(kinds[i]).chain(entries) {
            match i8::try_from(entry) {
                Ok(small) if small != i8::MIN => key.push(small as u8),
                _ => key.extend([i8::MIN as u8].into_iter().chain(entry.to_le_bytes())),
            }
        }
    }
    key
}

#[inline(always)]
fn mix(bits: u64) -> u64 {
    let product = u128::from(bits ^ 0x2545_F491_4F6C_DD1D) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

struct Colouring {
    /// For each two columns, a label that no change of sign alters, and one that follows the signs.
    edges: Vec<(u64, i64)>,
    colours: Vec<u64>,
    /// 0 while it is still open.
    signs: Vec<i32>,
}

impl Colouring {
    fn new(weights: &[i32], kinds: &[i32]) -> Self {
        let size = kinds.len();
        let row = |i: usize| &weights[i * size..][..size];
        let mut edges = vec![(0, 0); size * size];
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            // Paths of two steps tell apart much that single entries do not.
            let paths = row(i)
                .iter()
                .zip(row(j))
                .fold(0_i32, |sum, (&a, &b)| sum.wrapping_add(a.wrapping_mul(b)));
            let signed = (i64::from(row(i)[j]) << 32) + i64::from(paths);
            let label = mix(signed.unsigned_abs());
            edges[i * size + j] = (label, signed.signum() * (label >> 1) as i64);
            edges[j * size + i] = edges[i * size + j];
        }
        let colours = (0..size).map(|i| mix(edges[i * size + i].0 ^ kinds[i] as u64)).collect();
        Self { edges, colours, signs: vec![0; size] }
    }

    /// The order of the columns, and their signs.
    fn settled(mut self) -> (Vec<usize>, Vec<i32>) {
        let size = self.colours.len();
        let (mut order, mut left) = (Vec::from_iter(0..size), usize::MAX);
        loop {
            self.refine();
            order.sort_unstable_by_key(|&i| (self.colours[i], i));
            let is_alike = |two: &&[usize]| self.colours[two[0]] == self.colours[two[1]];
            let unsigned = || order.iter().copied().filter(|&i| self.signs[i] == 0);
            let before = std::mem::replace(
                &mut left,
                order.windows(2).filter(is_alike).count() + unsigned().count(),
            );
            if left == 0 {
                return (order, self.signs);
            }
            if left < before && self.signs.iter().any(|&sign| sign != 0) {
                continue;
            }
            // Choosing the sign of a column that is already told apart is the lesser guess.
            let is_unique = |&i: &usize| {
                self.colours.iter().filter(|&&colour| colour == self.colours[i]).count() == 1
            };
            let alike = order.windows(2).find(is_alike).map(|two| two[0]);
            if let Some(chosen) = unsigned().find(is_unique).or(alike) {
                self.colours[chosen] = mix(self.colours[chosen]);
                self.signs[chosen] |= 1;
                left -= 1;
            }
        }
    }

    fn refine(&mut self) {
        let (colours, signs) = (self.colours.clone(), self.signs.clone());
        for (i, edges) in self.edges.chunks_exact(colours.len()).enumerate() {
            let (mut even, mut odd) = (0_u64, 0_i64);
            for ((&(label, signed), &colour), &sign) in edges.iter().zip(&colours).zip(&signs) {
                let term = mix(label ^ colour);
                even = even.wrapping_add(term);
                odd = odd.wrapping_add((signed * i64::from(sign)).wrapping_mul(term as i64 | 1));
            }
            if signs[i] == 0 {
                self.signs[i] = odd.signum() as i32;
            }
            self.colours[i] =
                mix(colours[i] ^ mix(even ^ odd.wrapping_mul(self.signs[i].into()) as u64));
        }
    }
}
