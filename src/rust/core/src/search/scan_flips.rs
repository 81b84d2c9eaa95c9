//! Scores every flip and swap of a two-level design without ties, eight attributes at a time.

use super::board::Board;
use super::choice::Choice;
use super::forms::{Forms, LEAST_RATIO};
use super::inverse::Inverse;
use super::lanes::{Kernel, Lanes, LANES};
use super::moves::Move;
use super::window::Run;
use crate::arithmetic::ceil_div;

/// Beyond any gain, yet finite so that it can be multiplied.
const HUGE: f32 = 1e18;

/// Eight attributes of one row.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Chunk {
    signs: [f32; LANES],
    /// What a move of each cell must gain: the aspiration if it is tabu.
    barriers: [f32; LANES],
    /// δ'Mx for a flip of each cell, by layer. A swap's δ'Mw is the sum of its two cells'.
    pulls: [[f32; LANES]; 2],
}

/// Room that one step leaves to the next.
#[derive(Default)]
pub struct FlipScan {
    rows: Vec<Chunk>,
    /// δ'Mδ for each attribute, by layer.
    diagonals: Vec<[[f32; LANES]; 2]>,
}

impl FlipScan {
    /// Offers the moves to `choice` and returns the work done.
    pub fn run<const LAYERS: usize>(
        &mut self,
        board: &Board,
        inverse: &Inverse,
        choice: &mut Choice,
    ) -> u64 {
        let (size, chunks) = (board.frame.size, ceil_div(board.frame.size, LANES));
        self.rows.resize(board.window.rows.len() * chunks, Chunk::default());
        self.rows.iter_mut().for_each(|chunk| chunk.barriers = [-HUGE; LANES]);
        let aspiration = (choice.aspiration as f32).min(HUGE);
        for (point, attribute) in choice.tabu_cells() {
            self.rows[point * chunks + attribute / LANES].barriers[attribute % LANES] = aspiration;
        }
        self.diagonals.resize(chunks, Default::default());
        for (layer, source) in inverse.layers.iter().enumerate() {
            (0..size).for_each(|k| {
                self.diagonals[k / LANES][layer][k % LANES] = 4.0 * source.matrix.at(k, k) as f32
            });
        }
        Scan::<LAYERS> { room: self, board, inverse, choice }.dispatch(chunks);
        let couples: usize =
            board.window.runs.iter().map(|run| run.points.len() * (run.points.len() + 3) / 2).sum();
        (couples * (1 + chunks * LAYERS)) as u64
    }
}

struct Scan<'a, 'b, const LAYERS: usize> {
    room: &'a mut FlipScan,
    board: &'a Board<'a>,
    inverse: &'a Inverse,
    choice: &'a mut Choice<'b>,
}

impl<const LAYERS: usize> Kernel for Scan<'_, '_, LAYERS> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, chunks: usize) {
        let Self { room, board, inverse, choice } = self;
        let mut scorer = Scorer::<L, LAYERS> {
            diagonals: &room.diagonals[..chunks],
            scale: L::from(inverse.trace_scale() as f32),
            best: L::from(if LAYERS == 1 { LEAST_RATIO - 1.0 } else { -HUGE }),
            board,
            choice,
        };
        // Flips go first: they fill in the rows, and raise the bar for the swaps.
        for run in &board.window.runs {
            for point in run.points.clone() {
                scorer.flips(inverse, run, point, &mut room.rows[point * chunks..][..chunks]);
            }
        }
        for run in &board.window.runs {
            let mut rest = &room.rows[run.points.start * chunks..run.points.end * chunks];
            for point in run.points.clone() {
                let own;
                (own, rest) = rest.split_at(chunks);
                for (offset, other) in rest.chunks_exact(chunks).enumerate() {
                    scorer.swaps(own, other, point, point + 1 + offset);
                }
            }
        }
    }
}

struct Scorer<'a, 'b, L, const LAYERS: usize> {
    diagonals: &'a [[[f32; LANES]; 2]],
    scale: L,
    best: L,
    board: &'a Board<'a>,
    choice: &'a mut Choice<'b>,
}

/// Eight moves that share a w.
#[derive(Clone, Copy)]
struct Moves<L, const LAYERS: usize> {
    chunk: usize,
    /// A bit for each that exists.
    valid: u32,
    barriers: L,
    dw: [L; LAYERS],
    ww: [L; LAYERS],
    alpha: f32,
}

impl<L: Lanes, const LAYERS: usize> Scorer<'_, '_, L, LAYERS> {
    /// Here w is the row less its block's mean.
    #[inline(always)]
    fn flips(&mut self, inverse: &Inverse, run: &Run, point: usize, row: &mut [Chunk]) {
        let (zero, points) = (L::from(0.0), &inverse.points);
        let mut ww = [zero; LAYERS];
        for (layer, ww) in ww.iter_mut().enumerate() {
            let images = &inverse.layers[layer].images;
            for (at, chunk) in row.iter_mut().enumerate() {
                let (signs, image) =
                    (L::load(points.row(point), at), L::load(images.row(point), at));
                (chunk.signs, chunk.pulls[layer]) =
                    (signs.to_array(), (L::from(-2.0) * signs * image).to_array());
                *ww = *ww
                    + (signs - L::load(points.row(run.mean), at))
                        * (image - L::load(images.row(run.mean), at));
            }
            *ww = ww.total();
        }
        for (at, chunk) in row.iter().enumerate() {
            let (signs, mut dw) = (L::from_array(chunk.signs), [zero; LAYERS]);
            for (layer, dw) in dw.iter_mut().enumerate() {
                let mean = L::load(inverse.layers[layer].images.row(run.mean), at);
                *dw = L::from_array(chunk.pulls[layer]) + L::from(2.0) * signs * mean;
            }
            // Lanes past the last attribute hold 0, and so drop out.
            let (valid, barriers) = ((signs * signs).exceeds(zero), L::from_array(chunk.barriers));
            self.score(
                Moves { chunk: at, valid, barriers, dw, ww, alpha: run.alpha as f32 },
                point,
                None,
            );
        }
    }

    /// Here w is one row less the other, and only cells of opposite sign can swap.
    #[inline(always)]
    fn swaps(&mut self, own: &[Chunk], other: &[Chunk], point: usize, partner: usize) {
        let zero = L::from(0.0);
        let mut ww = [zero; LAYERS];
        for (own, other) in own.iter().zip(other) {
            let agreement = L::from_array(own.signs) * L::from_array(other.signs);
            for (layer, ww) in ww.iter_mut().enumerate() {
                let pull = L::from_array(own.pulls[layer]) + L::from_array(other.pulls[layer]);
                *ww = *ww + agreement.smaller(zero) * pull;
            }
        }
        for ww in &mut ww {
            *ww = ww.total();
        }
        for (chunk, (own, other)) in own.iter().zip(other).enumerate() {
            let mut dw = [zero; LAYERS];
            for (layer, dw) in dw.iter_mut().enumerate() {
                *dw = L::from_array(own.pulls[layer]) + L::from_array(other.pulls[layer]);
            }
            let valid = zero.exceeds(L::from_array(own.signs) * L::from_array(other.signs));
            let barriers = L::from_array(own.barriers).larger(L::from_array(other.barriers));
            self.score(Moves { chunk, valid, barriers, dw, ww, alpha: 2.0 }, point, Some(partner));
        }
    }

    #[inline(always)]
    fn score(&mut self, moves: Moves<L, LAYERS>, point: usize, partner: Option<usize>) {
        let (Moves { chunk, mut valid, dw, ww, .. }, alpha) = (moves, L::from(moves.alpha));
        let first = Forms { dd: L::from_array(self.diagonals[chunk][0]), dw: dw[0], ww: ww[0] };
        let (mut gains, mut ratios) = (first.determinant_gain(alpha), L::from(1.0));
        let mut needed = moves.barriers.larger(self.best);
        if LAYERS == 2 {
            let second = Forms {
                dd: L::from_array(self.diagonals[chunk][1]),
                dw: dw[LAYERS - 1],
                ww: ww[LAYERS - 1],
            };
            ratios = ratios + gains;
            gains = self.scale * first.trace_gain(second, alpha);
            needed = needed * ratios;
            valid &= ratios.exceeds(L::from(LEAST_RATIO));
        }
        let lanes = valid & gains.exceeds(needed);
        if lanes != 0 {
            let winners = Winners {
                lanes,
                first_attribute: chunk * LANES,
                gains: gains.to_array(),
                ratios: ratios.to_array(),
            };
            winners.offer(self.board, self.choice, point, partner);
            self.best = self.best.larger(L::from(self.choice.gain.max(-f64::from(HUGE)) as f32));
        }
    }
}

/// The lanes that beat the best move so far, with their gains as fractions.
struct Winners {
    lanes: u32,
    first_attribute: usize,
    gains: [f32; LANES],
    ratios: [f32; LANES],
}

impl Winners {
    #[cold]
    #[inline(never)]
    fn offer(mut self, board: &Board, choice: &mut Choice, point: usize, partner: Option<usize>) {
        while self.lanes != 0 {
            let lane = self.lanes.trailing_zeros() as usize;
            self.lanes &= self.lanes - 1;
            let (attribute, gain) =
                (self.first_attribute + lane, self.gains[lane] / self.ratios[lane]);
            let cell = board.pair(point)[attribute];
            choice.offer(board, gain.into(), || {
                Move::edit(point, partner, attribute, [cell.reversed(), cell])
            });
        }
    }
}
