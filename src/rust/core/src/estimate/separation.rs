//! Separation: directions in which the likelihood rises for ever, as some alternatives are never
//! chosen over others (Albert and Anderson 1984). It is a fact about the answers, whatever the fit.
//!
//! It takes a study and the top of its plain logit, where such alternatives have lost all probability.
//! What the other alternatives cannot estimate is separated. It costs one step of that logit.
//!
//! ```
//! # use pairblock_core::{estimate::{logit, study::*}, *};
//! // The first question goes both ways, and the second only one.
//! let sides = [Matrix::identity(2, 2), Matrix::zeros(2, 2)];
//! let answers = [(0, 0), (0, 1), (1, 0)].map(|(question, alternative)| Answer { respondent: 0, question, alternative });
//! let study = Study::<1>::new(&sides, answers.into()).unwrap();
//! assert_eq!(logit::fit(&study, &Control::new(1)).unwrap().separated.as_slice(), [0.0, 3_f64.sqrt()]);
//! ```

use super::study::Study;
use crate::model::logit::Choice;
use crate::util::linear::independent_columns;
use crate::Matrix;

/// Newton's method takes a separated alternative's probability far below this.
const NO_CHANCE: f64 = 1e-8;

/// Smaller entries of a direction are rounding.
const NO_PART: f64 = 1e-6;

pub struct Separation {
    /// The coefficients that a fit must hold where the plain logit left them, or they would run on.
    pub held: Vec<usize>,
    /// For each of those, a column with the direction in which the answers set no limit.
    pub directions: Matrix,
}

impl Separation {
    pub fn at<const R: usize>(study: &Study<R>, top: &[f64]) -> Self {
        let size = study.size();
        let is_open = |question: usize| -> [bool; 3] {
            let (choice, wins) =
                (Choice::at(&study.questions[question], top).0, study.wins[question]);
            let is_asked = wins.iter().sum::<f64>() > 0.0;
            [0, 1, 2]
                .map(|s| s <= R && is_asked && (wins[s] > 0.0 || choice.probability(s) > NO_CHANCE))
        };
        let open: Vec<[bool; 3]> = (0..study.questions.len()).map(is_open).collect();
        if open.iter().all(|own| own[..=R].iter().all(|&is_open| is_open == own[R])) {
            return Self { held: vec![], directions: Matrix::zeros(size, 0) };
        }
        let gram = open_gram(study, &open);
        let kept = independent_columns(&gram);
        let held: Vec<usize> = (0..size).filter(|column| !kept.contains(column)).collect();
        let of_kept = gram.select_rows(&kept);
        let multiples = of_kept
            .select_columns(&kept)
            .cholesky()
            .map(|factor| factor.solve(&of_kept.select_columns(&held)));
        let entry = |column: usize, at: usize| match (kept.binary_search(&column), &multiples) {
            (Ok(row), Some(found)) if found[(row, at)].abs() > NO_PART => -found[(row, at)],
            _ => f64::from(column == held[at]),
        };
        Self { directions: Matrix::from_fn(size, held.len(), entry), held }
    }

    /// The directions for the regressors as they were given.
    pub fn in_units(&self, units: &[f64]) -> Matrix {
        self.directions.map_with_location(|column, _, entry| entry * units[column])
    }
}

/// The cross-products of the differences between each question's open alternatives.
fn open_gram<const R: usize>(study: &Study<R>, open: &[[bool; 3]]) -> Matrix {
    let mut gram = Matrix::zeros(study.size(), study.size());
    for (question, open) in study.questions.iter().zip(open) {
        let both_open = |&(s, t): &(usize, usize)| open[s] && open[t];
        for (s, t) in [(0, 1), (0, 2), (1, 2)].into_iter().filter(both_open) {
            let difference = |row: &[f64; R]| row[s] - row.get(t).unwrap_or(&0.0);
            for (i, a) in question {
                question.iter().for_each(|(j, b)| gram[(*i, *j)] += difference(a) * difference(b));
            }
        }
    }
    gram
}
