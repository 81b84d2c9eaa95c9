//! A cyclic symmetry to impose on [Z X]: shifting its rows along some cycles is undone by shifting its
//! columns along others. The matrix then consists of circulant blocks, and short cycles border them.

use crate::util::arithmetic::{divisors, gcd};
use crate::{Cell, Class, Design, Rng};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symmetry {
    /// Every cycle's length divides it.
    pub order: usize,
    /// The pairs of each cycle of rows, and which cycle of blocks they are in.
    pub rows: Vec<(Vec<usize>, usize)>,
    /// The length of each cycle of columns. Those of Z come first.
    pub columns: Vec<usize>,
    /// How many of them belong to Z. With one block none does: any column of signs can be made its
    /// column of ones by turning pairs.
    pub block_cycles: usize,
    /// Whether the matrix is only the left half [A; B] of the pair of circulants [A -B'; B A'].
    pub is_half: bool,
}

impl Symmetry {
    /// A random symmetry that a nonsingular design may have.
    pub fn draw(class: &Class, rng: &mut Rng) -> Option<Self> {
        let pairs = class.pairs();
        if class.blocks() == 1 && pairs % 2 == 0 && rng.below(6) == 0 {
            let rows = [0..pairs / 2, pairs / 2..pairs].map(|half| (half.collect(), 0)).into();
            return Some(Self {
                order: pairs / 2,
                rows,
                columns: vec![pairs / 2],
                block_cycles: 0,
                is_half: true,
            });
        }
        // Small orders leave more designs, and so are drawn more often.
        let longest = class.largest_block().max(class.blocks());
        let order = (2.0 * (longest as f64 / 2.0 + 0.5).powf(rng.share())) as usize;
        let (mut rows, mut columns) = (Vec::new(), Vec::new());
        for (size, blocks) in class.blocks_by_size() {
            let mut blocks = blocks.into_iter();
            for length in cycle_lengths(blocks.len(), order, usize::MAX, rng) {
                let (starts, mut place): (Vec<usize>, _) = (
                    blocks.by_ref().take(length).map(|block| class.rows(block).start).collect(),
                    0,
                );
                for laps in cycle_lengths(size, order / length, usize::MAX, rng) {
                    let row = |step: usize| starts[step % length] + place + step / length;
                    rows.push(((0..length * laps).map(row).collect::<Vec<usize>>(), columns.len()));
                    place += laps;
                }
                columns.push(length);
            }
        }
        columns.retain(|_| class.blocks() > 1);
        let (block_cycles, full) = (columns.len(), |length: usize| usize::from(length == order));
        let room = rows.iter().map(|(cycle, _)| full(cycle.len())).sum::<usize>()
            - columns.iter().map(|&length| full(length)).sum::<usize>();
        // A few attributes too many may complete a cycle. They are dropped afterwards.
        let wanted = class.attributes() + usize::from(class.blocks() == 1);
        let spare = (order - wanted % order) % order;
        let is_padded = spare <= 2 && wanted + spare <= room * order && rng.coin();
        columns.extend(cycle_lengths(wanted + if is_padded { spare } else { 0 }, order, room, rng));
        let symmetry = Self { order, rows, columns, block_cycles, is_half: false };
        let can_be_regular = (0..order).all(|wave| {
            symmetry.cycles_with(wave, symmetry.row_lengths()).len()
                >= symmetry.cycles_with(wave, symmetry.columns.iter().copied()).len()
        });
        // A long border of columns that hardly move leaves them too little freedom to differ.
        let moving: usize =
            symmetry.columns[block_cycles..].iter().filter(|&&length| length > 1).sum();
        (can_be_regular && room > 0 && 3 * moving >= 2 * wanted).then_some(symmetry)
    }

    /// The same for symmetries that differ only in the order of their cycles.
    pub fn shape(&self) -> (Vec<(usize, usize)>, Vec<usize>) {
        let mut rows: Vec<_> =
            self.rows.iter().map(|(cycle, blocks)| (*blocks, cycle.len())).collect();
        let mut columns = self.columns.clone();
        rows.sort_unstable();
        columns[self.block_cycles..].sort_unstable();
        (rows, columns)
    }

    pub fn row_lengths(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.iter().map(|(cycle, _)| cycle.len())
    }

    /// The cycles around which a wave of so many periods in `order` steps closes.
    pub fn cycles_with(&self, wave: usize, lengths: impl Iterator<Item = usize>) -> Vec<usize> {
        lengths
            .enumerate()
            .filter(|(_, length)| wave * length % self.order == 0)
            .map(|(at, _)| at)
            .collect()
    }

    /// The number of different entries in the circulant block of a row cycle and a column cycle.
    pub fn period(&self, row: usize, column: usize) -> usize {
        gcd(self.rows[row].0.len(), self.columns[column])
    }

    /// The design whose circulant blocks have these first rows, listed by row cycle and column cycle.
    pub fn design(&self, class: &Class, first_rows: &[Vec<Vec<i8>>]) -> Design {
        let mut matrix = vec![vec![]; class.pairs()];
        let entry = |signs: &[i8], i: usize, j: usize| signs[(j + self.order - i) % signs.len()];
        for (cycle, (pairs, _)) in self.rows.iter().enumerate() {
            for (i, &pair) in pairs.iter().enumerate() {
                for (signs, &length) in
                    first_rows[cycle].iter().zip(&self.columns).skip(self.block_cycles)
                {
                    for j in 0..length {
                        matrix[pair].push(entry(signs, i, j));
                        if self.is_half {
                            matrix[pair].push(
                                (2 * cycle as i8 - 1) * entry(&first_rows[1 - cycle][0], j, i),
                            );
                        }
                    }
                }
            }
        }
        Design::from_fn(class, |pair, k| {
            let row = &matrix[pair];
            Cell::new(0, 1).signed(if self.block_cycles == 0 {
                row[0] * row[k + 1]
            } else {
                row[k]
            })
        })
    }
}

/// Cycles that add up to `total`: nearly as many of length `order` as fit, but at most `most`, and
/// then shorter ones.
fn cycle_lengths(total: usize, order: usize, most: usize, rng: &mut Rng) -> Vec<usize> {
    let full = (total / order).min(most).saturating_sub(usize::from(rng.below(4) == 0));
    let (mut lengths, mut left) = (vec![order; full], total - full * order);
    while left > 0 {
        let fitting: Vec<usize> = divisors(order)
            .filter(|&length| length <= left && (length < order || order == 1))
            .collect();
        lengths.push(fitting[rng.below(fitting.len()).max(rng.below(fitting.len()))]);
        left -= lengths[lengths.len() - 1];
    }
    lengths
}
