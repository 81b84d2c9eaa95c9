//! The questions of a study and the answers to them, in units in which no regressor is large or small.

use std::collections::HashMap;

use super::graded::require_estimable;
use crate::model::question::Question;
use crate::panel::patterns::{add_choice, Group};
use crate::{Matrix, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    pub respondent: usize,
    pub question: usize,
    pub alternative: usize,
}

pub struct Study<const R: usize> {
    pub questions: Vec<Question<R>>,
    /// Sorted.
    pub answers: Vec<Answer>,
    pub respondents: usize,
    /// What each respondent counts for.
    pub weights: Vec<f64>,
    /// For each question, how often each alternative was chosen.
    pub wins: Vec<[f64; 3]>,
    /// What each column was multiplied by, and so what turns its coefficient back.
    pub units: Vec<f64>,
}

impl<const R: usize> Study<R> {
    /// `alternatives` holds the regressors of each, with a row for each question. It is an error if
    /// the questions that were answered leave a coefficient open.
    pub fn new(alternatives: &[Matrix], mut answers: Vec<Answer>) -> Result<Self> {
        let (count, size) = alternatives[R].shape();
        let mut wins = vec![[0.0; 3]; count];
        answers.iter().for_each(|answer| wins[answer.question][answer.alternative] += 1.0);
        answers.sort_unstable();
        let question = |at: usize| -> Question<R> {
            let row = |k: usize| {
                std::array::from_fn(|s| alternatives[s][(at, k)] - alternatives[R][(at, k)])
            };
            let mut rows: Question<R> =
                (0..size).map(|k| (k, row(k))).filter(|(_, row)| *row != [0.0; R]).collect();
            rows.shrink_to_fit();
            rows
        };
        let mut questions: Vec<Question<R>> = (0..count).map(question).collect();
        let gram = gram(&questions, &wins, size);
        require_estimable(&gram)?;
        let units: Vec<f64> =
            (0..size).map(|k| ((R * answers.len()) as f64 / gram[(k, k)]).sqrt()).collect();
        for (column, row) in questions.iter_mut().flatten() {
            row.iter_mut().for_each(|entry| *entry *= units[*column]);
        }
        let respondents = answers.last().map_or(0, |last| last.respondent + 1);
        Ok(Self { questions, answers, respondents, weights: vec![1.0; respondents], wins, units })
    }

    /// The weights must be above zero, and should have a mean of 1.
    pub fn weighted(mut self, weights: Vec<f64>) -> Self {
        self.wins.fill([0.0; 3]);
        for answer in &self.answers {
            self.wins[answer.question][answer.alternative] += weights[answer.respondent];
        }
        Self { weights, ..self }
    }

    pub fn size(&self) -> usize {
        self.units.len()
    }

    /// Each respondent's answers in turn.
    pub fn by_respondent(&self) -> impl Iterator<Item = &[Answer]> {
        let mut rest = &self.answers[..];
        (0..self.respondents).map(move |respondent| {
            let own;
            (own, rest) =
                rest.split_at(rest.iter().take_while(|x| x.respondent == respondent).count());
            own
        })
    }

    /// Respondents merged by their questions and answers; and each one's place among all patterns.
    /// Only those of one `kind` share a group.
    pub fn groups(&self, kind: impl Fn(usize) -> usize) -> (Vec<Group>, Vec<usize>) {
        let (mut groups, mut places) = (Vec::<Group>::new(), vec![]);
        let (mut known_groups, mut known_patterns) = (HashMap::new(), HashMap::new());
        for (respondent, answers) in self.by_respondent().enumerate() {
            let questions: Vec<usize> = answers.iter().map(|answer| answer.question).collect();
            let at = *known_groups.entry((questions, kind(respondent))).or_insert_with_key(
                |&(ref questions, kind)| {
                    groups.push(Group { questions: questions.clone(), kind, ..Default::default() });
                    groups.len() - 1
                },
            );
            let (group, made) =
                (&mut groups[at], answers.iter().map(|answer| answer.alternative as u8));
            let pattern =
                *known_patterns.entry((at, made.collect::<Vec<u8>>())).or_insert_with(|| {
                    let mut sum = vec![0.0; self.size()];
                    answers.iter().for_each(|x| {
                        add_choice(&mut sum, &self.questions[x.question], x.alternative)
                    });
                    group.chosen.extend(sum);
                    group.counts.push(0.0);
                    group.counts.len() - 1
                });
            group.counts[pattern] += self.weights[respondent];
            places.push((at, pattern));
        }
        let mut starts = vec![0];
        groups
            .iter()
            .enumerate()
            .for_each(|(at, group)| starts.push(starts[at] + group.counts.len()));
        (groups, places.into_iter().map(|(at, pattern)| starts[at] + pattern).collect())
    }
}

/// The cross-products of the regressors, each question counting as often as it was answered.
fn gram<const R: usize>(questions: &[Question<R>], wins: &[[f64; 3]], size: usize) -> Matrix {
    let mut gram = Matrix::zeros(size, size);
    for (question, wins) in questions.iter().zip(wins) {
        let count: f64 = wins.iter().sum();
        for (at, (i, a)) in question.iter().enumerate() {
            for (j, b) in &question[..=at] {
                gram[(*j, *i)] += count * a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            }
        }
    }
    gram.fill_lower_triangle_with_upper_triangle();
    gram
}
