//! The error at a pack of draws, with one question taken out so that others can be tried in its place.
//!
//! Let V be the inverse information without the question, and G = X'VX. Putting a question in
//! multiplies the determinant by ρ = det(I + WG), and takes UKU' from V, where U = VX and
//! K = (W + det W · adj G) / ρ. A criterion that adds up variances, tr(VL), falls by tr(KH), where
//! H = X'VLVX. Taking a question out is the same with -W.
//!
//! Taking out and putting in cost O(p²). A trial costs O(|δ|²), and adopting it O(|δ|·p).
//!
//! ```
//! # use pairblock_core::{model::question::Survey, search::evaluate::general::leave_one_out::*, *};
//! let model = Model::new(&[2], Specification::new(Response::Choice)).unwrap();
//! let design = Design::from_fn(&Class::two_level(1, vec![5]).unwrap(), |_, _| Cell::new(0, 1));
//! let (survey, mut at) = (Survey::<1>::new(&model, &design, false), LeaveOneOut::<f64, 1>::new(&model, vec![0.0]));
//! assert!(at.invert(&survey, &[], &[]));
//! at.take_out(&survey.questions[0], None);
//! at.put_in();
//! assert!((at.error - 1.0 / 5.0).abs() < 1e-12);
//! ```

use super::difference::{Difference, Sum};
use crate::model::logit::Choice;
use crate::model::question::{odds, Question, Square, Survey};
use crate::model::terms::{Entry, Term};
use crate::util::lanes::Lanes;
use crate::util::symmetric::Symmetric;
use crate::Model;

/// The share of a question that is taken out and put in. The rest stays until the next inversion,
/// so that V exists even where the design needs every question, and keeps eight digits.
const SHARE: f64 = 1.0 - 1e-4;

/// A symmetric matrix, its product with X, and X' times that.
#[derive(Clone, Debug)]
struct Layer<T, const R: usize> {
    matrix: Symmetric<T>,
    images: Vec<[T; R]>,
    gram: Square<T, R>,
}

impl<T: Lanes, const R: usize> Layer<T, R> {
    fn new(size: usize) -> Self {
        let zero = T::splat(0.0);
        Self { matrix: Symmetric::zeros(size), images: vec![[zero; R]; size], gram: [[zero; R]; R] }
    }

    #[inline(always)]
    fn aim(&mut self, question: &Question<R>) {
        self.images.fill([T::splat(0.0); R]);
        for &(column, row) in question {
            for s in (0..R).filter(|&s| row[s] != 0.0) {
                self.matrix.add_column_to(column, row[s], &mut self.images, s);
            }
        }
        self.gram = against(&self.images, question);
    }

    /// The matrix gains AB'. Given the question, the images follow.
    #[inline(always)]
    fn add(&mut self, a: &[[T; R]], b: &[[T; R]], question: Option<&Question<R>>) {
        self.matrix.add_products(a, b);
        if let Some(question) = question {
            let factor = against(b, question);
            for (image, &row) in self.images.iter_mut().zip(a) {
                *image = plus(*image, row_times(row, factor));
            }
            self.gram = against(&self.images, question);
        }
    }

    #[inline(always)]
    fn gram_after(&self, sums: &[Sum; 3]) -> Square<T, R> {
        let mut gram = self.gram;
        for s in 0..R {
            for t in 0..=s {
                let (Sum { of_matrix, of_images }, mut entry) = (&sums[s + t], gram[s][t]);
                for &(at, weight) in of_matrix {
                    entry += self.matrix.entries()[at] * weight;
                }
                for &(column, vector, weight) in of_images {
                    entry += self.images[column][vector.min(R - 1)] * weight;
                }
                (gram[s][t], gram[t][s]) = (entry, entry);
            }
        }
        gram
    }

    #[inline(always)]
    fn adopt(&mut self, difference: &Difference<R>) {
        self.gram = self.gram_after(&difference.sums);
        for &(column, vector, value) in &difference.entries {
            self.matrix.add_column_to(column, value, &mut self.images, vector.min(R - 1));
        }
    }
}

#[derive(Clone, Debug)]
pub struct LeaveOneOut<T, const R: usize> {
    /// The error with every question in; while one is out, as it was before.
    pub error: T,
    coefficients: Vec<T>,
    /// For each row of each term, what it multiplies the odds by, and the inverse of that.
    factors: Vec<[T; 2]>,
    inverse: Layer<T, R>,
    /// VLV, if the criterion adds up variances.
    squared: Option<Layer<T, R>>,
    odds: [T; R],
    /// W for a rating, which has no odds.
    weight: Option<f64>,
    is_dual: bool,
    /// For D, ρ of the question taken out; else the error without it.
    base: T,
    /// Whether a trial has been adopted since the question was taken out.
    has_changed: bool,
    exponent: f64,
    scratch: [Vec<[T; R]>; 2],
}

impl<T: Lanes, const R: usize> LeaveOneOut<T, R> {
    pub fn new(model: &Model, coefficients: Vec<T>) -> Self {
        let (size, zero) = (model.parameters(), T::splat(0.0));
        Self {
            error: zero,
            factors: odds_factors(model, &coefficients),
            coefficients,
            inverse: Layer::new(size),
            squared: None,
            odds: [zero; R],
            weight: None,
            is_dual: model.is_dual(),
            base: zero,
            has_changed: false,
            exponent: -1.0 / size as f64,
            scratch: [vec![[zero; R]; size], vec![[zero; R]; size]],
        }
    }

    /// Computes all from scratch, with `ridge` added to the diagonal. The error is D's unless there
    /// are `combinations`. Returns `false` if the information is singular at some draw.
    #[inline(always)]
    pub fn invert(
        &mut self,
        survey: &Survey<R>,
        ridge: &[f64],
        combinations: &[Vec<Entry>],
    ) -> bool {
        let (size, zero, matrix) =
            (self.coefficients.len(), T::splat(0.0), &mut self.inverse.matrix);
        survey.write_information(&self.coefficients, matrix);
        for (k, &extra) in ridge.iter().enumerate() {
            matrix.row_mut(k)[k] += T::splat(extra);
        }
        let log_determinant = matrix.invert(0..size);
        self.error = (log_determinant * self.exponent).clamped_exp();
        self.squared = (!combinations.is_empty()).then(|| Layer::new(size));
        if let Some(squared) = &mut self.squared {
            self.error = zero;
            for combination in combinations {
                let mut image = vec![[zero]; size];
                combination.iter().for_each(|&(k, x)| matrix.add_column_to(k, x, &mut image, 0));
                combination.iter().for_each(|&(k, x)| self.error += image[k][0] * x);
                squared.matrix.add_products(&image, &image);
            }
        }
        log_determinant.total().is_finite()
    }

    #[inline(always)]
    pub fn take_out(&mut self, question: &Question<R>, weight: Option<f64>) {
        (self.odds, self.weight) = (odds(question, &self.coefficients), weight);
        self.has_changed = false;
        self.inverse.aim(question);
        if let Some(squared) = &mut self.squared {
            squared.aim(question);
        }
        let (ratio, fall) = self.update(-SHARE, Some(question));
        self.base = if self.squared.is_some() { self.error - fall } else { T::splat(1.0) / ratio };
    }

    /// Puts in the question as the adopted trials have left it.
    #[inline(always)]
    pub fn put_in(&mut self) {
        let (ratio, fall) = self.update(SHARE, None);
        self.error = match self.squared {
            Some(_) => self.base - fall,
            None if !self.has_changed => self.error,
            None => self.error * ((ratio / self.base).ln() * self.exponent).clamped_exp(),
        };
    }

    /// The error with the question changed and put in. For D it is a series that is exact to four
    /// digits for any change that is worth making, and has the right order for the rest.
    #[inline(always)]
    pub fn error_after(&self, difference: &Difference<R>) -> T {
        let (odds, gram) = (self.odds_after(difference), self.inverse.gram_after(&difference.sums));
        // W and det W are taken over one denominator, which saves a division.
        let (scale, total) = match self.weight {
            Some(weight) => (T::splat(SHARE * weight), T::splat(1.0)),
            None if R == 1 => (odds[0] * SHARE, (odds[0] + 1.0) * (odds[0] + 1.0)),
            None => (T::splat(SHARE), odds[0] + odds[R - 1] + 1.0),
        };
        let denominator = if R == 1 { total } else { total * total * total };
        let weights = Weights { odds, scale, total, is_dual: self.is_dual };
        let numerator = denominator + weights.of(gram, adjugate_trace(gram, gram) * 0.5);
        if let Some(squared) = &self.squared {
            let second = squared.gram_after(&difference.sums);
            return self.base - weights.of(second, adjugate_trace(gram, second)) / numerator;
        }
        let before = denominator * self.base;
        let y = (numerator - before) / (numerator + before);
        let z = y * (y * y * (y * y * 0.2 + 1.0 / 3.0) + 1.0) * (2.0 * self.exponent);
        self.error * (z * (z * (z * (1.0 / 6.0) + 0.5) + 1.0) + 1.0)
    }

    #[inline(always)]
    pub fn adopt(&mut self, difference: &Difference<R>) {
        (self.odds, self.has_changed) = (self.odds_after(difference), true);
        self.inverse.adopt(difference);
        if let Some(squared) = &mut self.squared {
            squared.adopt(difference);
        }
    }

    #[inline(always)]
    fn odds_after(&self, difference: &Difference<R>) -> [T; R] {
        let mut odds = self.odds;
        for &(vector, enters, leaves) in &difference.swaps {
            let factor = self.factors[enters][0] * self.factors[leaves][1];
            if R == 1 || vector == 0 {
                odds[0] = odds[0] * factor;
            } else {
                odds[R - 1] = odds[R - 1] * factor;
            }
        }
        odds
    }

    /// Adds `share` times the question's information. Returns ρ, and the fall in tr(VL).
    #[inline(always)]
    fn update(&mut self, share: f64, question: Option<&Question<R>>) -> (T, T) {
        let (covariance, determinant) = match self.weight {
            Some(weight) => ([[T::splat(weight); R]; R], T::splat(weight)),
            None if R == 2 && self.is_dual => Choice::of_odds(self.odds).dual(),
            None => {
                let choice = Choice::of_odds(self.odds);
                (choice.covariances(), choice.determinant())
            }
        };
        let (gram, mut k) = (self.inverse.gram, covariance);
        let mut ratio = trace(product(covariance, gram)) * share + 1.0;
        if R == 2 {
            ratio += determinant * adjugate_trace(gram, gram) * (0.5 * share * share);
        }
        // -K, so that the layers only add.
        let factor = T::splat(-share) / ratio;
        for s in 0..R {
            for t in 0..R {
                let cofactor = if s == t { gram[R - 1 - s][R - 1 - s] } else { -gram[s][t] };
                k[s][t] = if R == 1 { k[s][t] } else { k[s][t] + determinant * cofactor * share }
                    * factor;
            }
        }
        let ([left, right], mut fall) = (&mut self.scratch, T::splat(0.0));
        right.copy_from_slice(&self.inverse.images);
        if let Some(squared) = &mut self.squared {
            // VLV gains UY' + YU', where Y = -ZK + UKHK/2 and Z = VLVX.
            let (kh, half) = (product(k, squared.gram), T::splat(0.5));
            let khk = product(kh, k);
            for ((y, &u), &z) in left.iter_mut().zip(right.iter()).zip(&squared.images) {
                *y = plus(row_times(z, k), row_times(u.map(|entry| entry * half), khk));
            }
            squared.add(right, left, question);
            squared.add(left, right, question);
            fall = -trace(kh);
        }
        for (scaled, &u) in left.iter_mut().zip(right.iter()) {
            *scaled = row_times(u, k);
        }
        self.inverse.add(left, right, question);
        (ratio, fall)
    }
}

/// W and det W, over their common denominator.
#[derive(Clone, Copy)]
struct Weights<T, const R: usize> {
    odds: [T; R],
    scale: T,
    total: T,
    is_dual: bool,
}

impl<T: Lanes, const R: usize> Weights<T, R> {
    /// tr(WM) + det W · `mixed`. As a closure it would not be inlined, and so not be vectorised.
    #[inline(always)]
    fn of(self, m: Square<T, R>, mixed: T) -> T {
        let Self { odds, scale, total, is_dual } = self;
        if R == 1 {
            return scale * m[0][0];
        }
        let (both, apart) = (odds[0] * odds[R - 1], m[0][0] + m[R - 1][R - 1] - m[0][R - 1] * 2.0);
        let (apart, mixed) = if is_dual {
            let share = T::splat(1.0) / (odds[0] + odds[R - 1]);
            (apart * (total * share * share + 1.0), mixed * total * share)
        } else {
            (apart, mixed)
        };
        let trace = odds[0] * m[0][0] + odds[R - 1] * m[R - 1][R - 1] + both * apart;
        (total * trace + both * mixed * SHARE) * SHARE
    }
}

fn odds_factors<T: Lanes>(model: &Model, coefficients: &[T]) -> Vec<[T; 2]> {
    let utility =
        |row: &Vec<Entry>| row.iter().fold(T::splat(0.0), |sum, &(k, x)| sum + coefficients[k] * x);
    let mut factors = Vec::new();
    for rows in model.terms().iter().map(Term::rows) {
        // Only differences matter, and measuring from the last row keeps them in range.
        let last = utility(&rows[rows.len() - 1]);
        let odds =
            rows.iter().map(|row| ((utility(row) - last) * model.side_share()).clamped_exp());
        factors.extend(odds.map(|odds| [odds, T::splat(1.0) / odds]));
    }
    factors
}

/// B'X.
#[inline(always)]
fn against<T: Lanes, const R: usize>(b: &[[T; R]], question: &Question<R>) -> Square<T, R> {
    let mut sums = [[T::splat(0.0); R]; R];
    for &(column, row) in question {
        for (sums, &entry) in sums.iter_mut().zip(&b[column]) {
            sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += entry * x);
        }
    }
    sums
}

#[inline(always)]
fn plus<T: Lanes, const R: usize>(mut a: [T; R], b: [T; R]) -> [T; R] {
    a.iter_mut().zip(b).for_each(|(a, b)| *a += b);
    a
}

#[inline(always)]
fn row_times<T: Lanes, const R: usize>(row: [T; R], matrix: Square<T, R>) -> [T; R] {
    let mut sums = matrix[0];
    for t in 0..R {
        sums[t] = row[0] * matrix[0][t];
        if R == 2 {
            sums[t] += row[R - 1] * matrix[R - 1][t];
        }
    }
    sums
}

#[inline(always)]
fn product<T: Lanes, const R: usize>(mut a: Square<T, R>, b: Square<T, R>) -> Square<T, R> {
    a.iter_mut().for_each(|row| *row = row_times(*row, b));
    a
}

#[inline(always)]
fn trace<T: Lanes, const R: usize>(a: Square<T, R>) -> T {
    if R == 1 {
        a[0][0]
    } else {
        a[0][0] + a[R - 1][R - 1]
    }
}

/// tr(adj(A)·B) for symmetric matrices of size two; with B = A, twice the determinant.
#[inline(always)]
fn adjugate_trace<T: Lanes, const R: usize>(a: Square<T, R>, b: Square<T, R>) -> T {
    a[R - 1][R - 1] * b[0][0] + a[0][0] * b[R - 1][R - 1] - a[0][R - 1] * b[0][R - 1] * 2.0
}
