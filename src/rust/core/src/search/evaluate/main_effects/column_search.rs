//! Searches one two-level column in depth while the others stand still.
//!
//! Near an optimum, a walk over all columns spoils good ones faster than it mends bad ones. A column search
//! leaves the others alone, and its tabu steps on the column's quadratic form cost only O(rows).
//! It takes 10 + rows of them, so a run costs O(rows²), as does setting up the form.
//!
//! ```
//! # use pairblock_core::{example::*, search::{evaluate::{main_effects::*, *}, *}, *};
//! with_objective(&[2; 6], &[8, 8], |mut at, rng| {
//!     let mut search = column_search::ColumnSearch::new(&at.state, &at.inverse);
//!     let (flips, _) = search.run(&at.state, &at.inverse, &at.tuning, rng);
//!     let before = at.inverse.height();
//!     assert!(at.state.flip_column(flips.attribute, &flips.points, &mut at.inverse));
//!     assert!(at.inverse.height() > before);
//! });
//! ```

use super::column_form::{Column, ColumnForm};
use super::inverse::Inverse;
use super::state::State;
use super::window::Run;
use crate::search::tuning::Tuning;
use crate::util::arithmetic::ceil_div;
use crate::util::simd::{Kernel, Octet, SIMD_WIDTH};
use crate::Rng;

/// Added to the gain of a move that may not be made.
const BARRED: f32 = -1e18;

/// The points in which to reverse an attribute, and its column before that.
pub struct Flips {
    pub attribute: usize,
    pub points: Vec<usize>,
    pub old: Column,
}

#[derive(Default)]
pub struct ColumnSearch {
    pub form: ColumnForm,
    /// The step from which each row may flip again.
    free_at: Vec<f32>,
    /// The gains of the rows that are free to flip, by their sign.
    offers: [Vec<f32>; 2],
    /// What the best partner adds to each row's gain.
    best_with: Vec<f32>,
    /// Rows that repeat each other if their signs have the given product.
    twins: Vec<(usize, usize, f32)>,
}

impl ColumnSearch {
    pub fn new(state: &State, inverse: &Inverse) -> Self {
        let form = ColumnForm::new(state, inverse);
        let zeros = vec![0.0; form.signs.len()];
        Self {
            form,
            free_at: zeros.clone(),
            best_with: zeros.clone(),
            offers: [zeros.clone(), zeros],
            twins: vec![],
        }
    }

    /// The best other column that it finds for one attribute, and the work done.
    pub fn run(
        &mut self,
        state: &State,
        inverse: &Inverse,
        tuning: &Tuning,
        rng: &mut Rng,
    ) -> (Flips, u64) {
        let (rows, layers, size) =
            (state.window.rows.len(), inverse.layers.len(), state.coordinates.size);
        // Of a few attributes drawn, the one with the largest variance.
        let variance = |k: usize| inverse.layers[layers - 1].matrix.at(k, k);
        let drawn = (0..=rng.below(3)).map(|_| rng.below(size));
        let attribute = drawn.max_by(|&a, &b| variance(a).total_cmp(&variance(b))).unwrap_or(0);
        // A unit off the diagonal of C costs the inverse square of the typical eigenvalue.
        let unit = (-2.0 * inverse.height() / size as f64).exp();
        let tolerance = (-(1.0 - rng.share()).ln() * tuning.temperature * unit) as f32;

        let old = Column::of(state, inverse, attribute);
        self.form.aim(state, inverse, attribute, &old);
        self.twins = if tuning.avoids_repeats { state.twins(attribute) } else { vec![] };
        self.free_at.fill(0.0);
        let (chunks, steps) = (ceil_div(rows, SIMD_WIDTH), 10 + rows);
        let search =
            ColumnTabu { column: self, state, steps, tenure: tuning.tenure, tolerance, rng };
        let points = search.dispatch(chunks);

        let scan = |run: &Run| 6 + run.points.len() * ceil_div(run.points.len(), SIMD_WIDTH);
        let step = 50 + 6 * chunks + state.window.runs.iter().map(scan).sum::<usize>() / 2;
        let work = (600 + rows * (10 + chunks) * layers + steps * step) as u64;
        (Flips { attribute, points, old }, work)
    }

    fn repeats(&self) -> usize {
        self.twins
            .iter()
            .filter(|&&(i, j, product)| self.form.signs[i] * self.form.signs[j] == product)
            .count()
    }
}

struct ColumnTabu<'a> {
    column: &'a mut ColumnSearch,
    state: &'a State<'a>,
    steps: usize,
    tenure: usize,
    /// A new column is taken if it loses less than this.
    tolerance: f32,
    rng: &'a mut Rng,
}

impl Kernel for ColumnTabu<'_> {
    type Output = Vec<usize>;

    #[inline(always)]
    fn run(self, chunks: usize) -> Vec<usize> {
        let Self { column, state, steps, tenure, tolerance, rng } = self;
        let (start, repeats) = (column.form.signs.clone(), column.repeats());
        let (mut best, mut best_gain) = (start.clone(), -tolerance);
        let (mut gain, mut distance, rows) = (0.0, 0, state.window.rows.len());
        for step in 1..=steps {
            let Some((step_gain, points)) = column.best_move(state, step as f32, chunks) else {
                continue;
            };
            gain += step_gain;
            for point in points.into_iter().flatten() {
                distance = if column.form.signs[point] == start[point] {
                    distance + 1
                } else {
                    distance - 1
                };
                column.flip(point, chunks);
                column.free_at[point] = (step + 2 + rng.below(tenure)) as f32;
            }
            // The column itself and its negative are no news.
            if gain > best_gain && distance % rows != 0 && column.repeats() <= repeats {
                best_gain = gain;
                best.copy_from_slice(&column.form.signs);
            }
        }
        (0..rows).filter(|&point| best[point] != start[point]).collect()
    }
}

impl ColumnSearch {
    /// The best flip, or swap within a run, among the rows that are not tabu.
    #[inline(always)]
    fn best_move(
        &mut self,
        state: &State,
        now: f32,
        chunks: usize,
    ) -> Option<(f32, [Option<usize>; 2])> {
        self.collect_offers(now, chunks);
        self.add_best_partners(state);
        let point = self.best_point(chunks)?;
        let (mut partner, mut most) = (None, 0.0);
        if self.form.signs[point] < 0.0 {
            let others = state.window.run_of(point).points.clone();
            let (offers, row) =
                (&self.offers[0][others.clone()], &self.form.coupling.row(point)[others.clone()]);
            for (other, (offer, coupling)) in others.zip(offers.iter().zip(row)) {
                let added = offer - coupling;
                (partner, most) = if added > most { (Some(other), added) } else { (partner, most) };
            }
        }
        Some((self.form.gains[point] + most, [Some(point), partner]))
    }

    #[inline(always)]
    fn collect_offers(&mut self, now: f32, chunks: usize) {
        let Self { form, free_at, offers: [plus, minus], .. } = self;
        // Slices of a known length stay in registers, and need no more checks of their bounds.
        let width = chunks * SIMD_WIDTH;
        let (free_at, gains, signs) =
            (&free_at[..width], &form.gains[..width], &form.signs[..width]);
        let (plus, minus) = (&mut plus[..width], &mut minus[..width]);
        let (zero, one, barred) = (Octet::from(0.0), Octet::from(1.0), Octet::from(BARRED));
        for chunk in 0..chunks {
            let waiting = (Octet::load(free_at, chunk) - Octet::from(now)).larger(zero);
            let (gains, signs) =
                (Octet::load(gains, chunk) + waiting * barred, Octet::load(signs, chunk));
            (gains + (one - signs) * barred).store(plus, chunk);
            (gains + (one + signs) * barred).store(minus, chunk);
        }
    }

    /// Lanes past the end of a run hold nonsense, until the next run overwrites them.
    #[inline(always)]
    fn add_best_partners(&mut self, state: &State) {
        let Self { form, offers: [plus, _], best_with, .. } = self;
        let (plus, best_with) = (&plus[..], &mut best_with[..]);
        for run in &state.window.runs {
            let mut start = run.points.start;
            while start < run.points.end {
                // Two maxima take turns, so that neither waits for the last.
                let (mut best, mut other) = (Octet::from(0.0), Octet::from(0.0));
                for (&offer, row) in
                    plus[run.points.clone()].iter().zip(form.coupling.rows(run.points.clone()))
                {
                    (best, other) =
                        (other, best.larger(Octet::from(offer) - Octet::load(&row[start..], 0)));
                }
                best.larger(other).store(&mut best_with[start..], 0);
                start += SIMD_WIDTH;
            }
        }
    }

    /// It finds the best gain before it asks whose that is, as a branch on each gain would be hard
    /// to predict.
    #[inline(always)]
    fn best_point(&mut self, chunks: usize) -> Option<usize> {
        let Self { offers: [plus, minus], best_with, .. } = self;
        let width = chunks * SIMD_WIDTH;
        let (plus, minus, best_with) = (&plus[..width], &minus[..width], &mut best_with[..width]);
        let mut best = Octet::from(BARRED);
        for chunk in 0..chunks {
            let gains = (Octet::load(best_with, chunk) + Octet::load(minus, chunk))
                .larger(Octet::load(plus, chunk));
            gains.store(best_with, chunk);
            best = best.larger(gains);
        }
        let (best, mut point) = (best.largest(), 0);
        for chunk in 0..chunks {
            let is_best = !best.exceeds(Octet::load(best_with, chunk)) & ((1 << SIMD_WIDTH) - 1);
            point = if is_best == 0 {
                point
            } else {
                chunk * SIMD_WIDTH + is_best.trailing_zeros() as usize
            };
        }
        if best.0[0] < BARRED / 2.0 {
            None
        } else {
            Some(point)
        }
    }

    #[inline(always)]
    fn flip(&mut self, point: usize, chunks: usize) {
        let (sign, own, width) =
            (self.form.signs[point], self.form.gains[point], chunks * SIMD_WIDTH);
        let (gains, signs) = (&mut self.form.gains[..width], &self.form.signs[..width]);
        let row = &self.form.coupling.row(point)[..width];
        for chunk in 0..chunks {
            let moved = Octet::from(sign) * Octet::load(signs, chunk) * Octet::load(row, chunk);
            (Octet::load(gains, chunk) + moved).store(gains, chunk);
        }
        (self.form.signs[point], self.form.gains[point]) = (-sign, -own);
    }
}
