//! The information in questions, under any model and for a pack of draws at once.
//!
//! A question of R + 1 alternatives is R vectors: each designed alternative's regressors less those
//! of the last alternative. With X their matrix and W the covariance of the choice, it adds XWX'.
//! For ratings W is 1. All N questions cost O(N·n²), where n counts a question's nonzero regressors.
//!
//! ```
//! # use pairblock_core::model::question::odds;
//! assert_eq!(odds(&vec![(1, [2.0])], &[5.0, 0.5]), [1_f64.exp()]);
//! ```

use super::logit::Choice;
pub use super::logit::{Question, Square};
use crate::util::lanes::Lanes;
use crate::util::symmetric::Symmetric;
use crate::{Cell, Design, Matrix, Model};

/// Turns pairs into questions.
#[derive(Clone, Debug)]
pub struct Encoder<'a, const R: usize> {
    model: &'a Model,
    /// X for a pair whose regressors are all zero.
    constant: Vec<[f64; R]>,
    rows: Vec<[f64; R]>,
}

impl<'a, const R: usize> Encoder<'a, R> {
    pub fn new(model: &'a Model) -> Self {
        assert_eq!(model.rank(), R);
        let third = model.third_regressors().unwrap_or_else(|| vec![0.0; model.parameters()]);
        let mut constant: Vec<[f64; R]> = third.into_iter().map(|entry| [-entry; R]).collect();
        if model.specification().position {
            for &(vector, sign) in Self::places(model, 0) {
                constant[model.parameters() - 1][vector] = sign * model.side_share();
            }
        }
        Self { model, rows: constant.clone(), constant }
    }

    /// The vectors that a side's regressors enter, and their sign there. Their weight is
    /// [`Model::side_share`].
    #[inline(always)]
    pub fn places(model: &Model, side: usize) -> &'static [(usize, f64)] {
        match (side, R, R == 2 && model.has_ties()) {
            (0, _, true) => &[(0, 1.0), (1, -1.0)],
            (_, _, true) => &[(0, -1.0), (1, 1.0)],
            (0, _, false) => &[(0, 1.0)],
            (_, 1, false) => &[(0, -1.0)],
            (_, _, false) => &[(1, 1.0)],
        }
    }

    /// X, with all its rows.
    pub fn dense(&mut self, pair: &[Cell]) -> &mut [[f64; R]] {
        self.rows.copy_from_slice(&self.constant);
        let share = self.model.side_share();
        for term in self.model.terms() {
            for side in 0..2 {
                let row = &term.rows()[term.row_number(|k| pair[k].levels()[side])];
                for &(vector, sign) in Self::places(self.model, side) {
                    for &(column, value) in row {
                        self.rows[column][vector] += sign * share * value;
                    }
                }
            }
        }
        &mut self.rows
    }
}

pub fn nonzero_rows<const R: usize>(
    rows: &[[f64; R]],
) -> impl Iterator<Item = (usize, [f64; R])> + '_ {
    rows.iter().copied().enumerate().filter(|(_, row)| *row != [0.0; R])
}

/// The odds of each designed alternative against the last one.
#[inline(always)]
pub fn odds<T: Lanes, const R: usize>(question: &Question<R>, coefficients: &[T]) -> [T; R] {
    let mut utilities = [T::splat(0.0); R];
    for &(column, row) in question {
        for s in 0..R {
            utilities[s] += coefficients[column] * row[s];
        }
    }
    for utility in &mut utilities {
        *utility = utility.clamped_exp();
    }
    utilities
}

/// What a bias towards the first alternative adds to each vector's utility.
pub fn side_bias<const R: usize>() -> [f64; R] {
    std::array::from_fn(|s| if R == 1 { 1.0 } else { 0.5 - s as f64 })
}

/// The questions of a design, and how they add up.
pub struct Survey<const R: usize> {
    pub questions: Vec<Question<R>>,
    block_sizes: Vec<usize>,
    is_rating: bool,
    is_dual: bool,
    earlier: Option<Matrix>,
    /// Whether each block has an unknown bias towards one side, which takes information away.
    has_side_bias: bool,
}

impl<const R: usize> Survey<R> {
    pub fn new(model: &Model, design: &Design, has_side_bias: bool) -> Self {
        let mut encoder = Encoder::new(model);
        Self {
            questions: design
                .rows()
                .map(|pair| nonzero_rows(encoder.dense(pair)).collect())
                .collect(),
            block_sizes: design.class().block_sizes().to_vec(),
            is_rating: model.has_block_effects(),
            is_dual: model.is_dual(),
            earlier: model.earlier().cloned(),
            has_side_bias,
        }
    }

    #[inline(always)]
    pub fn covariance<T: Lanes>(&self, question: &Question<R>, coefficients: &[T]) -> Square<T, R> {
        if self.is_rating {
            [[T::splat(1.0); R]; R]
        } else if R == 2 && self.is_dual {
            Choice::of_odds(odds(question, coefficients)).dual().0
        } else {
            Choice::of_odds(odds(question, coefficients)).covariances()
        }
    }

    #[inline(always)]
    pub fn write_information<T: Lanes>(&self, coefficients: &[T], information: &mut Symmetric<T>) {
        let (zero, side_bias) = (T::splat(0.0), side_bias::<R>());
        information.clear();
        for (i, column) in self.earlier.iter().flat_map(|earlier| earlier.column_iter().enumerate())
        {
            (0..=i).for_each(|j| information.row_mut(i)[j] = T::splat(column[j]));
        }
        // The information that a block's side bias shares with the coefficients, and that it has
        // itself.
        let (mut shared, mut own) = (vec![[zero]; coefficients.len()], zero);
        let mut questions = self.questions.iter();
        for &size in &self.block_sizes {
            for question in questions.by_ref().take(size) {
                let covariance = self.covariance(question, coefficients);
                for (at, &(i, row)) in question.iter().enumerate() {
                    let (weighted, entries) = (times(covariance, row), information.row_mut(i));
                    for &(j, other) in &question[..=at] {
                        entries[j] += inner(weighted, other);
                    }
                    if self.has_side_bias {
                        shared[i][0] += inner(weighted, side_bias);
                    }
                }
                own += inner(times(covariance, side_bias), side_bias);
            }
            if self.has_side_bias {
                let scaled: Vec<[T; 1]> = shared.iter().map(|&[entry]| [-entry / own]).collect();
                information.add_products(&scaled, &shared);
                shared.fill([zero]);
                own = zero;
            }
        }
    }
}

#[inline(always)]
pub fn inner<T: Lanes, const R: usize>(a: [T; R], b: [f64; R]) -> T {
    if R == 1 {
        a[0] * b[0]
    } else {
        a[0] * b[0] + a[R - 1] * b[R - 1]
    }
}

#[inline(always)]
pub fn times<T: Lanes, const R: usize>(matrix: Square<T, R>, vector: [f64; R]) -> [T; R] {
    let mut product = [inner(matrix[0], vector); R];
    product[R - 1] = inner(matrix[R - 1], vector);
    product
}

/// The information matrix at one vector of coefficients.
pub fn information_at(
    model: &Model,
    design: &Design,
    coefficients: &[f64],
    has_side_bias: bool,
) -> Matrix {
    let mut matrix = Symmetric::zeros(model.parameters());
    if model.rank() == 1 {
        Survey::<1>::new(model, design, has_side_bias).write_information(coefficients, &mut matrix);
    } else {
        Survey::<2>::new(model, design, has_side_bias).write_information(coefficients, &mut matrix);
    }
    Matrix::from_fn(model.parameters(), model.parameters(), |i, j| matrix.at(i, j))
}
