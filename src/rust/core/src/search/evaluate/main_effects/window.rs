//! The rows that the search may move for a while. A window of bounded size keeps the cost of a step
//! the same however many blocks there are.

use std::ops::Range;

use crate::{Class, Rng};

/// The most rows of one block that may partner each other: three vectors, and few enough that
/// their quadratic number of swaps does not swamp a step.
const LONGEST_RUN: usize = 24;

/// Points that belong to one block.
#[derive(Clone, Debug)]
pub struct Run {
    pub points: Range<usize>,
    /// The point that holds the block's mean.
    pub mean: usize,
    /// α for a move of one row alone: 1 - 1/m.
    pub alpha: f64,
}

/// The points are the rows, followed by the means of their blocks.
#[derive(Clone, Debug, Default)]
pub struct Window {
    pub rows: Vec<usize>,
    pub blocks: Vec<usize>,
    /// For each row, its place in `blocks`.
    owners: Vec<usize>,
    pub runs: Vec<Run>,
    /// For each row, its place in `runs`.
    run_numbers: Vec<usize>,
}

impl Window {
    /// Whether every window of the class is the same but for order.
    pub fn is_whole(class: &Class, most_rows: usize) -> bool {
        class.pairs() <= most_rows && class.largest_block() <= LONGEST_RUN
    }

    pub fn draw(class: &Class, most_rows: usize, rng: &mut Rng) -> Self {
        let mut window = Self::default();
        let mut spans = Vec::new();
        for block in rng.permutation(class.blocks()) {
            let room = most_rows - window.rows.len();
            if room == 0 {
                break;
            }
            // In a large class, long blocks leave room for others.
            let size = class.block_sizes()[block];
            let share = if class.pairs() > most_rows {
                LONGEST_RUN.max(most_rows / class.blocks())
            } else {
                size
            };
            let (start, taken) = (window.rows.len(), size.min(room).min(share));
            window.rows.extend(
                rng.permutation(size)[..taken].iter().map(|at| class.rows(block).start + at),
            );
            window.owners.resize(start + taken, window.blocks.len());
            let parts = crate::util::arithmetic::ceil_div(taken, LONGEST_RUN);
            spans.extend(
                (0..parts)
                    .map(|part| start + taken * part / parts..start + taken * (part + 1) / parts),
            );
            window.blocks.push(block);
        }
        let run = |points: Range<usize>| Run {
            mean: window.mean(points.start),
            alpha: 1.0 - 1.0 / class.block_sizes()[window.block(points.start)] as f64,
            points,
        };
        window.runs = spans.into_iter().map(run).collect();
        window.run_numbers = window
            .runs
            .iter()
            .enumerate()
            .flat_map(|(at, run)| vec![at; run.points.len()])
            .collect();
        window
    }

    pub fn block(&self, point: usize) -> usize {
        self.blocks[self.owners[point]]
    }

    /// The points in the same block as this one.
    pub fn block_points(&self, point: usize) -> Range<usize> {
        let owner = self.owners[point];
        self.owners.partition_point(|&other| other < owner)
            ..self.owners.partition_point(|&other| other <= owner)
    }

    #[inline(always)]
    pub fn run_of(&self, point: usize) -> &Run {
        &self.runs[self.run_numbers[point]]
    }

    pub fn mean(&self, point: usize) -> usize {
        self.rows.len() + self.owners[point]
    }
}
