//! Tabu search over the designs with one [`Symmetry`], for the largest determinant. A move changes the
//! sign of one diagonal of one circulant block, which is one entry in each [`Wave`].
//!
//! With n columns and a symmetry of q shifts, a step scores all moves in O(n²) and makes one in O(n²/q).
//!
//! ```
//! # use pairblock_core::{example::*, search::symmetric::{circulants::*, shifts::*, symmetry::*}, *};
//! let (shifts, pairs) = (Shifts::cyclic(7), (0..7).collect());
//! let (rows, columns) = (vec![Rows { orbit: shifts.cycle(7), pairs, blocks: 0 }], vec![shifts.cycle(7)]);
//! let one_circulant = Symmetry { shifts, rows, columns, block_cycles: 0, is_half: false };
//! let class = problem(&[2; 6], &[7]).class;
//! let found = Circulants::new(&one_circulant).search(&class, 100_000, &|| false, &mut Rng::new(1));
//! assert!((d_value(&found.unwrap()).powi(6) * 7.0 - 512.0 * 512.0).abs() < 1e-3);
//! ```

use super::symmetry::Symmetry;
use super::wave::{Entry, Wave};
use crate::search::sign_tabu::{SignTabu, Ties, ROUNDING};
use crate::{Class, Design, Rng};

/// Steps between two inversions from scratch.
const SEGMENT: usize = 200;

/// A move that keeps less of the determinant than this would spoil the inverse.
const LEAST_GAIN: f64 = 1e-4;

/// The share of the moves that may be tabu, and for how many steps a move a walk may fail to gain.
/// With these, the maximal determinants up to order 26 are each found in some tens of milliseconds.
const TENURE: f64 = 0.1;
const PATIENCE: usize = 20;

/// What one sign adds to one wave.
#[derive(Clone, Copy)]
struct Part {
    wave: usize,
    row: usize,
    column: usize,
    amount: Entry,
    /// Whether the wave stands for its conjugate too.
    is_double: bool,
}

struct Diagonal {
    /// The orbit of rows, the orbit of columns, and a shift from a row to its column.
    place: [usize; 3],
    /// What it adds to a wave, but for the phase.
    size: f64,
    parts: Vec<Part>,
}

impl Diagonal {
    /// Those of X, and those of Z that hold ones. They have no parts yet.
    fn all(symmetry: &Symmetry) -> Vec<Self> {
        let Symmetry { rows, columns, block_cycles, .. } = symmetry;
        let blocks =
            (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |column| (row, column)));
        let diagonals = blocks.flat_map(|(row, column)| {
            let leads = symmetry.diagonals(row, column).leads;
            let size = ((rows[row].pairs.len() * columns[column].length()) as f64).sqrt()
                / leads.len() as f64;
            leads.into_iter().map(move |at| Self { place: [row, column, at], size, parts: vec![] })
        });
        let is_wanted = |&Self { place: [row, column, at], .. }: &Self| {
            column >= *block_cycles || (column, at) == (rows[row].blocks, 0)
        };
        diagonals.filter(is_wanted).collect()
    }
}

pub struct Circulants<'a> {
    symmetry: &'a Symmetry,
    /// With the columns of Z alone.
    blank: Vec<Wave>,
    /// How many frequencies each wave stands for.
    weights: Vec<f64>,
    diagonals: Vec<Diagonal>,
    waves: Vec<Wave>,
    signs: Vec<i8>,
    step_work: u64,
    inversion_work: u64,
}

impl<'a> Circulants<'a> {
    pub fn new(symmetry: &'a Symmetry) -> Self {
        let Symmetry { shifts, block_cycles, .. } = symmetry;
        let mut diagonals = Diagonal::all(symmetry);
        let (mut blank, mut step_work, mut inversion_work) = (Vec::new(), 60, 0);
        let mut weights = Vec::new();
        let conjugate = |wave| shifts.between(wave, 0);
        for wave in (0..shifts.count()).filter(|&wave| wave <= conjugate(wave)) {
            let is_double = wave != conjugate(wave);
            let [in_rows, in_columns] = symmetry.orbits_with(wave);
            for Diagonal { place: [row, column, at], size, parts } in &mut diagonals {
                let (Ok(i), Ok(j)) = (in_rows.binary_search(row), in_columns.binary_search(column))
                else {
                    continue;
                };
                let amount = Entry::from_polar(*size, shifts.angle(wave, *at));
                parts.push(Part { wave: blank.len(), row: i, column: j, amount, is_double });
                step_work += 4;
            }
            let (height, width) = (in_rows.len(), in_columns.len());
            blank.extend((width > 0).then(|| Wave::zeros(height, width)));
            weights.resize(blank.len(), 1.0 + f64::from(is_double));
            step_work += 40 + 2 * width * (2 * width + 5 * height);
            inversion_work += 100 + 3 * width * width * (width + 2 * height);
        }
        for Diagonal { parts, .. } in
            diagonals.iter().filter(|diagonal| diagonal.place[1] < *block_cycles)
        {
            parts.iter().for_each(|part| blank[part.wave].add(part.row, part.column, part.amount));
        }
        diagonals.retain(|diagonal| diagonal.place[1] >= *block_cycles);
        let (step_work, inversion_work) = (step_work as u64, (inversion_work + step_work) as u64);
        Self {
            symmetry,
            waves: blank.clone(),
            blank,
            weights,
            signs: vec![1; diagonals.len()],
            diagonals,
            step_work,
            inversion_work,
        }
    }

    /// The logarithm of the Gram determinant, from the signs alone.
    fn invert(&mut self) -> Option<f64> {
        self.waves.clone_from(&self.blank);

        for (Diagonal { parts, .. }, &sign) in self.diagonals.iter().zip(&self.signs) {
            for part in parts {
                self.waves[part.wave].add(part.row, part.column, part.amount * f64::from(sign));
            }
        }
        self.waves
            .iter_mut()
            .zip(&self.weights)
            .map(|(wave, weight)| Some(wave.invert()? * weight))
            .sum()
    }

    #[inline(always)]
    fn gain(&self, diagonal: usize) -> f64 {
        let change = f64::from(-2 * self.signs[diagonal]);
        let gain = |part: &Part| {
            let gain = self.waves[part.wave].gain(part.row, part.column, part.amount * change);
            if part.is_double {
                gain * gain
            } else {
                gain
            }
        };
        self.diagonals[diagonal].parts.iter().map(gain).product()
    }

    fn flip(&mut self, diagonal: usize) {
        self.signs[diagonal] *= -1;
        let change = f64::from(2 * self.signs[diagonal]);
        for part in &self.diagonals[diagonal].parts {
            self.waves[part.wave].change(part.row, part.column, part.amount * change);
        }
    }

    /// The best design of some walks from random signs; `None` if all of those were singular.
    pub fn search(
        mut self,
        class: &Class,
        work: u64,
        is_moot: &dyn Fn() -> bool,
        rng: &mut Rng,
    ) -> Option<Design> {
        let (count, mut spent) = (self.signs.len(), 10 * self.step_work + self.inversion_work);
        let (mut best, mut best_signs) = (f64::MIN, None);
        while spent < work && !is_moot() {
            self.signs.iter_mut().for_each(|sign| *sign = if rng.coin() { 1 } else { -1 });
            let tenure = 2 + (count as f64 * TENURE * (0.5 + rng.share())) as usize;
            let mut walk = SignTabu::new(count, tenure, LEAST_GAIN, Ties::First);
            loop {
                if walk.steps() % SEGMENT == 0 {
                    spent += self.inversion_work;
                    let Some(exact) = self.invert().filter(|_| !is_moot()) else { break };
                    walk.height = exact;
                }
                if walk.reaches_peak() && walk.height > best + ROUNDING {
                    (best, best_signs) = (walk.height, Some(self.signs.clone()));
                }
                if spent >= work || walk.steps_since_peak() > PATIENCE * count {
                    break;
                }
                spent += self.step_work;
                let gains = (0..count).map(|diagonal| self.gain(diagonal));
                let Some(diagonal) = walk.step(gains, rng) else { break };
                self.flip(diagonal);
            }
        }
        self.signs = best_signs?;
        Some(self.design(class))
    }

    fn design(&self, class: &Class) -> Design {
        let mut first_rows =
            vec![vec![vec![]; self.symmetry.columns.len()]; self.symmetry.rows.len()];
        for (Diagonal { place: [row, column, _], .. }, &sign) in
            self.diagonals.iter().zip(&self.signs)
        {
            first_rows[*row][*column].push(sign);
        }
        self.symmetry.design(class, &first_rows)
    }
}

#[cfg(test)]
mod tests {
    use super::super::shifts::Orbit;
    use super::*;
    use crate::example::d_value;

    #[test]
    fn gains_and_updates_agree_with_the_whole_design() {
        let (mut rng, mut checked) = (Rng::new(1), [0; 2]);
        let classes = [(13, vec![14]), (8, vec![13]), (6, vec![5; 4]), (7, vec![6, 4, 6, 7])];
        for (case, (attributes, sizes)) in classes.into_iter().cycle().take(600).enumerate() {
            let (class, is_on_torus) =
                (Class::two_level(attributes, sizes).unwrap(), case % 8 == 0);
            let on_torus = is_on_torus.then(|| Symmetry::draw_on_torus(class.pairs(), &mut rng));
            let Some(symmetry) = on_torus.or_else(|| Symmetry::draw(&class, &mut rng)) else {
                continue;
            };
            let copies = 1 + usize::from(symmetry.is_half);
            let columns = copies * symmetry.columns.iter().map(Orbit::length).sum::<usize>();
            let class =
                Class::two_level(columns - class.blocks(), class.block_sizes().to_vec()).unwrap();
            let mut at = Circulants::new(&symmetry);
            at.signs.iter_mut().for_each(|sign| *sign = if rng.coin() { 1 } else { -1 });
            let Some(mut height) = at.invert() else { continue };
            for _ in 0..30 {
                let diagonal = rng.below(at.signs.len());
                if at.gain(diagonal) > 0.1 {
                    height += at.gain(diagonal).ln();
                    at.flip(diagonal);
                    let of_blocks: f64 = class.block_sizes().iter().map(|&m| (m as f64).ln()).sum();
                    let whole =
                        class.attributes() as f64 * d_value(&at.design(&class)).ln() + of_blocks;
                    assert!(
                        (copies as f64 * height - whole).abs() < 1e-6,
                        "{symmetry:?}: {height} for {whole}"
                    );
                    checked[usize::from(is_on_torus)] += 1;
                }
            }
        }
        assert!(checked[0] > 2000 && checked[1] > 100, "{checked:?}");
    }
}
