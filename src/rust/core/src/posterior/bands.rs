//! Products with a matrix whose rows each reach over a range of columns, as the loadings do. Four rows
//! at a time share the loads of the vector, and their sums stay in registers.

use std::ops::Range;

use crate::util::lanes::{keep_lanes, Lanes, Singles, WIDTH};

/// The outer products of so many packs are summed before they go to memory.
const TILE: usize = 8;

/// Has four entries for each column of each band of four rows.
pub struct Bands<T> {
    bands: Vec<(Range<usize>, Range<usize>)>,
    entries: Vec<[T; 4]>,
}

impl<T: Copy + Default> Bands<T> {
    pub fn new(reach: &[Range<usize>]) -> Self {
        let band = |(at, own): (usize, &[Range<usize>])| {
            let whole = own.iter().cloned().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            (4 * at..4 * at + own.len(), whole.unwrap_or_default())
        };
        let bands: Vec<_> = reach.chunks(4).enumerate().map(band).collect();
        let entries = vec![[T::default(); 4]; bands.iter().map(|band| band.1.len()).sum()];
        Self { bands, entries }
    }

    /// Visits each entry with its row and column.
    #[inline(always)]
    pub fn visit(&mut self, mut each: impl FnMut(usize, usize, &mut T)) {
        let mut entries = self.entries.iter_mut();
        for (rows, columns) in &self.bands {
            for (column, four) in columns.clone().zip(&mut entries) {
                rows.clone().zip(four).for_each(|(row, entry)| each(row, column, entry));
            }
        }
    }
}

impl Bands<f32> {
    /// `out` has room for whole bands.
    #[inline(always)]
    pub fn multiply(&self, vector: &[Singles], out: &mut [Singles]) {
        let mut entries = &self.entries[..];
        for ((_, columns), out) in self.bands.iter().zip(out.chunks_exact_mut(4)) {
            let mut sums = [Singles::default(); 4];
            for (four, &entry) in entries.iter().zip(&vector[columns.clone()]) {
                for at in 0..4 {
                    sums[at] += Singles([four[at]; WIDTH]) * entry;
                }
            }
            out.copy_from_slice(&sums);
            entries = &entries[columns.len()..];
        }
    }
}

/// For each of so many columns, the rows that reach it.
pub fn transposed(reach: &[Range<usize>], columns: usize) -> Vec<Range<usize>> {
    let rows = |column: usize| (0..reach.len()).filter(move |&row| reach[row].contains(&column));
    let range = |column| rows(column).min().unwrap_or(0)..rows(column).max().map_or(0, |at| at + 1);
    (0..columns).map(range).collect()
}

/// A sum of outer products, within the bands.
pub struct OuterProducts {
    sums: Bands<Singles>,
    left: Vec<[Singles; TILE]>,
    right: Vec<[Singles; TILE]>,
    waiting: usize,
}

impl OuterProducts {
    pub fn new(reach: &[Range<usize>], columns: usize) -> Self {
        let [left, right] = [reach.len() + 3, columns].map(|own| vec![Default::default(); own]);
        Self { sums: Bands::new(reach), left, right, waiting: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, left: &[Singles], right: &[Singles]) {
        for (tiles, vector) in [(&mut self.left, left), (&mut self.right, right)] {
            for (tile, &entry) in tiles.iter_mut().zip(vector) {
                keep_lanes();
                tile[self.waiting % TILE] = entry;
            }
        }
        self.waiting += 1;
        if self.waiting == TILE {
            self.add_waiting();
        }
    }

    #[inline(always)]
    fn add_waiting(&mut self) {
        let (count, mut entries) = (self.waiting.min(TILE), self.sums.entries.iter_mut());
        for (rows, columns) in &self.sums.bands {
            let left = &self.left[rows.start..][..4];
            for (right, four) in self.right[columns.clone()].iter().zip(&mut entries) {
                let mut sums = *four;
                for pack in 0..count {
                    keep_lanes();
                    for at in 0..4 {
                        sums[at] += left[at][pack] * right[pack];
                    }
                }
                *four = sums;
            }
        }
        self.waiting = 0;
    }

    /// Gives each sum over all lanes with its row and column, and starts anew.
    #[inline(always)]
    pub fn take(&mut self, mut each: impl FnMut(usize, usize, f64)) {
        self.add_waiting();
        self.sums.visit(
            #[inline(always)]
            |row, column, sum| each(row, column, std::mem::take(sum).total()),
        );
    }
}
