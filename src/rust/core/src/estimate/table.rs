//! The long table that every fit starts from: a row for each alternative of each answer.

use std::borrow::Cow;
use std::ops::Range;

/// The entries that are not zero, by ascending column.
pub type SparseRow = Vec<(usize, f64)>;

/// A long column, which the caller may lend.
pub type Numbers = Cow<'static, [f64]>;

/// It is packed, as there may be millions.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    respondent: u32,
    /// Twice its first row, and one more if it has a third.
    rows: u32,
    pub weight: f64,
}

impl Answer {
    /// It has two or three `rows`.
    pub fn new(respondent: usize, rows: Range<usize>, weight: f64) -> Self {
        let rows = 2 * rows.start + usize::from(rows.len() > 2);
        Self { respondent: respondent as u32, rows: rows as u32, weight }
    }

    pub fn respondent(&self) -> usize {
        self.respondent as usize
    }

    pub fn rows(&self) -> Range<usize> {
        let first = self.rows as usize / 2;
        first..first + 2 + self.rows as usize % 2
    }

    /// Its three rows, with the first two in the order of a `key`, as a pair is one question whichever
    /// side came first. Without a third, the second stands twice.
    #[inline]
    pub fn in_order(&self, key: impl Fn(usize) -> usize) -> [usize; 3] {
        let Range { start: first, end } = self.rows();
        let swap = usize::from(key(first) > key(first + 1));
        let second = first + 1 - swap;
        [first + swap, second, if end > first + 2 { first + 2 } else { second }]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub answers: Vec<Answer>,
    /// For each row, its place in `regressors`.
    pub profiles: Vec<u32>,
    /// For each row, its share of the win or the rating in its favour.
    pub outcomes: Numbers,
    pub regressors: Vec<SparseRow>,
    pub columns: usize,
    /// What each respondent counts for, with a mean of 1.
    pub weights: Vec<f64>,
    /// Combinations of the coefficients that are held near zero, each with its precision.
    pub restraints: Vec<(SparseRow, f64)>,
    /// For each of the last columns, what each answer's first alternative has more than its second. A
    /// third lies halfway. A study needs them to be [spelled out](Self::spell_out).
    pub adjustments: Vec<Numbers>,
}

impl Table {
    /// Answers between two, each with its respondent, the difference of its regressors and outcomes.
    pub fn of_pairs(answers: impl IntoIterator<Item = (usize, Vec<f64>, [f64; 2])>) -> Self {
        let mut table = Self::default();
        for (respondent, difference, outcomes) in answers {
            table.columns = difference.len();
            table.weights.resize(table.weights.len().max(respondent + 1), 1.0);
            table.push(respondent, difference.into_iter().enumerate().collect(), outcomes, 1.0);
        }
        table
    }

    fn push(&mut self, respondent: usize, difference: SparseRow, outcomes: [f64; 2], weight: f64) {
        let (row, profile) = (self.profiles.len(), self.regressors.len() as u32);
        self.answers.push(Answer::new(respondent, row..row + 2, weight));
        self.profiles.extend([profile, profile + 1]);
        self.outcomes.to_mut().extend(outcomes);
        self.regressors.extend([difference, vec![]]);
    }

    pub fn profile(&self, row: usize) -> usize {
        self.profiles[row] as usize
    }

    pub fn first_adjusted(&self) -> usize {
        self.columns - self.adjustments.len()
    }

    /// Moves the adjustments into the regressors.
    pub fn spell_out(&mut self) {
        let (first, columns) = (self.first_adjusted(), std::mem::take(&mut self.adjustments));
        for (at, answer) in self.answers.iter().enumerate().filter(|_| !columns.is_empty()) {
            for (row, share) in answer.rows().step_by(2).zip([1.0, 0.5]) {
                let added = (first..).zip(columns.iter().map(|column| share * column[at]));
                let own = self.regressors[self.profile(row)].iter().copied().chain(added).collect();
                self.profiles[row] = self.regressors.len() as u32;
                self.regressors.push(own);
            }
        }
    }

    /// The numbers of each respondent's answers.
    pub fn by_respondent(&self) -> Vec<Vec<usize>> {
        let mut own = vec![vec![]; self.weights.len()];
        self.answers.iter().enumerate().for_each(|(at, answer)| own[answer.respondent()].push(at));
        own
    }

    /// Removes each rater's own side bias from a linear model. `shown` is -1 for an answer whose rows
    /// were shown the other way round.
    ///
    /// Centring the regressors would fill them in. But the centred squares are the plain ones less
    /// (Σe)²/n, so each rater gets one more answer, their sum over √n, with a weight of -1.
    pub fn remove_own_bias(&mut self, shown: &[f64]) {
        self.spell_out();
        let mut sum = RowSum::new(self.columns);
        for (respondent, own) in self.by_respondent().into_iter().enumerate() {
            let (mut count, mut total) = (0.0, 0.0);
            for &at in &own {
                let (rows, weight, sign) =
                    (self.answers[at].rows(), self.answers[at].weight, shown[at]);
                count += weight;
                total += weight * sign * self.outcomes[rows.start];
                for (row, side) in rows.zip([weight * sign, -weight * sign]) {
                    self.regressors[self.profile(row)]
                        .iter()
                        .for_each(|&(k, x)| sum.add(k, side * x));
                }
            }
            if count > 0.0 {
                for &at in &own {
                    let first = self.answers[at].rows().start;
                    let centred = self.outcomes[first] - shown[at] * total / count;
                    self.outcomes.to_mut()[first..first + 2].copy_from_slice(&[centred, -centred]);
                }
                let row = sum.take().into_iter().map(|(k, x)| (k, x / count.sqrt())).collect();
                self.push(respondent, row, [0.0; 2], -1.0);
            }
        }
    }
}

/// Adds up entries at a cost that does not depend on the number of columns.
pub struct RowSum {
    sums: Vec<f64>,
    touched: Vec<usize>,
}

impl RowSum {
    pub fn new(columns: usize) -> Self {
        Self { sums: vec![0.0; columns], touched: vec![] }
    }

    pub fn add(&mut self, column: usize, value: f64) {
        if self.sums[column] == 0.0 {
            self.touched.push(column);
        }
        self.sums[column] += value;
    }

    /// The sum so far, which then starts anew.
    pub fn take(&mut self) -> SparseRow {
        self.touched.sort_unstable();
        let entries = self.touched.drain(..).map(|k| (k, std::mem::take(&mut self.sums[k])));
        entries.filter(|entry| entry.1 != 0.0).collect()
    }
}
