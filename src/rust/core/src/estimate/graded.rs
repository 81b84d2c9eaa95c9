//! Answers that each rest on one difference of utilities: ratings, grades, and choices between two.

use crate::util::linear::independent_columns;
use crate::{Error, ErrorKind, Matrix, Result};

#[derive(Clone, Copy, Debug)]
pub struct Grade {
    pub question: usize,
    /// -1 if the sides were swapped, and `value` is then for the sides as they were shown.
    pub sign: i8,
    pub value: f64,
}

pub struct Graded {
    /// A column for each question, in units in which no regressor is large or small.
    pub differences: Matrix,
    /// What each regressor was multiplied by, and so what turns its coefficient back.
    pub units: Vec<f64>,
    pub respondents: Vec<Vec<Grade>>,
    /// What each of them counts for, with a mean of 1.
    pub weights: Vec<f64>,
}

impl Graded {
    /// `differences` has a row for each question, and `answers` each one's respondent.
    pub fn new(differences: &Matrix, answers: impl Iterator<Item = (usize, Grade)>) -> Self {
        let (mut respondents, mut asked) =
            (Vec::<Vec<Grade>>::new(), vec![0.0; differences.nrows()]);
        for (respondent, grade) in answers {
            respondents.resize(respondents.len().max(respondent + 1), vec![]);
            respondents[respondent].push(grade);
            asked[grade.question] += 1.0;
        }
        let unit = |k: usize| {
            let squares: f64 =
                asked.iter().zip(differences.column(k)).map(|(n, x)| n * x * x).sum();
            if squares > 0.0 {
                (asked.iter().sum::<f64>() / squares).sqrt()
            } else {
                1.0
            }
        };
        let units: Vec<f64> = (0..differences.ncols()).map(unit).collect();
        let differences = differences.transpose().map_with_location(|k, _, x| x * units[k]);
        Self { differences, units, weights: vec![1.0; respondents.len()], respondents }
    }

    pub fn size(&self) -> usize {
        self.units.len()
    }

    /// A column for each of a respondent's answers, as it was shown.
    pub fn shown(&self, answers: &[Grade]) -> Matrix {
        let entry = |k: usize, at: usize| {
            self.differences[(k, answers[at].question)] * f64::from(answers[at].sign)
        };
        Matrix::from_fn(self.size(), answers.len(), entry)
    }
}

/// Refuses cross-products that leave a coefficient open.
pub fn require_estimable(gram: &Matrix) -> Result<()> {
    let basis = independent_columns(gram);
    let columns: Vec<usize> = (0..gram.ncols()).filter(|column| !basis.contains(column)).collect();
    let cause = ErrorKind::Inestimable.because("These answers cannot estimate the model.");
    if columns.is_empty() {
        Ok(())
    } else {
        Err(Error { columns, ..cause })
    }
}
