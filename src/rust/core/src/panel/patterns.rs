//! Patterns of answers to one set of questions: those given, all that could be, or a sample.
//!
//! ```
//! # use pairblock_core::panel::patterns::Group;
//! let questions = [vec![(0, [1.0])], vec![(0, [2.0])]];
//! assert_eq!(Group::listed(&questions, vec![0, 1], 1).chosen, [0.0, 1.0, 2.0, 3.0]);
//! ```

use crate::family::logit::WITHOUT_THIRD;
use crate::model::logit::Choice;
use crate::model::question::Question;
use crate::Rng;

/// Respondents who were asked the same.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// Their places in a list of questions.
    pub questions: Vec<usize>,
    /// What the answer to each counts for; empty if all count once.
    pub weights: Vec<f64>,
    /// For each pattern in turn, the sum of the regressors times the statistics: in a logit, of the
    /// regressors that were chosen.
    pub chosen: Vec<f64>,
    /// How many respondents gave each pattern; empty if each counts by its probability.
    pub counts: Vec<f64>,
    /// One of its respondents, and the number of its first pattern among those of all groups.
    pub member: usize,
    pub first: usize,
}

impl Group {
    /// All patterns. `size` is the number of coefficients.
    pub fn listed<const R: usize>(all: &[Question<R>], questions: Vec<usize>, size: usize) -> Self {
        let mut chosen = vec![0.0; size];
        for &question in &questions {
            let earlier = chosen.len();
            for alternative in 0..R {
                chosen.extend_from_within(..earlier);
                for sum in chosen[(alternative + 1) * earlier..].chunks_exact_mut(size) {
                    add_choice(sum, &all[question], alternative);
                }
            }
        }
        Self { questions, chosen, ..Default::default() }
    }

    /// The answers of one respondent for each set of coefficients, who count for one in all.
    pub fn sampled<const R: usize>(
        all: &[Question<R>],
        questions: Vec<usize>,
        respondents: &[Vec<f64>],
        rng: &mut Rng,
    ) -> Self {
        let mut chosen = vec![];
        for coefficients in respondents {
            let mut sum = vec![0.0; coefficients.len()];
            for &question in &questions {
                add_choice(&mut sum, &all[question], drawn(&all[question], coefficients, rng));
            }
            chosen.extend(sum);
        }
        Self {
            questions,
            chosen,
            counts: vec![(respondents.len() as f64).recip(); respondents.len()],
            ..Default::default()
        }
    }

    /// Each question with its weight.
    #[inline(always)]
    pub fn asked(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.questions
            .iter()
            .copied()
            .zip(self.weights.iter().copied().chain(std::iter::repeat(1.0)))
    }

    pub fn patterns(&self, size: usize) -> usize {
        self.chosen.len() / size
    }

    pub fn pattern(&self, at: usize, size: usize) -> &[f64] {
        &self.chosen[at * size..][..size]
    }

    /// What a pattern with this log-likelihood counts for.
    pub fn weight(&self, at: usize, log_likelihood: f64) -> f64 {
        self.counts.get(at).copied().unwrap_or_else(|| log_likelihood.exp())
    }
}

fn drawn<const R: usize>(question: &Question<R>, coefficients: &[f64], rng: &mut Rng) -> usize {
    let (probabilities, share) = (Choice::at(question, coefficients).0.probabilities, rng.share());
    (1..=R).filter(|&s| probabilities[..s].iter().sum::<f64>() <= share).count()
}

/// The questions of a block and then the same without the third alternative, their cases, and a group
/// for each of the respondents. They answer the second kind only where they took the third.
pub fn of_dual_responses<const R: usize>(
    block: &[Question<R>],
    respondents: &[Vec<f64>],
    rng: &mut Rng,
) -> (Vec<Question<R>>, Vec<u8>, Vec<Group>) {
    let of_two = |&(k, row): &(usize, [f64; R])| {
        (k, std::array::from_fn(|s| f64::from(s == 0) * (row[0] - row[R - 1])))
    };
    let forced = block.iter().map(|question| question.iter().map(of_two).collect());
    let (all, count): (Vec<Question<R>>, _) =
        (block.iter().cloned().chain(forced).collect(), block.len());
    let group = |(first, coefficients): (usize, &Vec<f64>)| {
        let (mut questions, mut chosen) = (Vec::from_iter(0..count), vec![0.0; coefficients.len()]);
        for at in 0..count {
            let answer = drawn(&all[at], coefficients, rng);
            add_choice(&mut chosen, &all[at], answer);
            if answer == R {
                let odds = libm::exp(Choice::at(&all[count + at], coefficients).1[0]);
                add_choice(
                    &mut chosen,
                    &all[count + at],
                    if rng.share() * (1.0 + odds) < 1.0 { R } else { 0 },
                );
                questions.push(count + at);
            }
        }
        Group {
            questions,
            chosen,
            counts: vec![(respondents.len() as f64).recip()],
            first,
            ..Default::default()
        }
    };
    let groups = respondents.iter().enumerate().map(group).collect();
    (all, [vec![0; count], vec![WITHOUT_THIRD; count]].concat(), groups)
}

/// The last alternative's regressors are zero.
pub fn add_choice<const R: usize>(sum: &mut [f64], question: &Question<R>, alternative: usize) {
    if alternative < R {
        question.iter().for_each(|(column, row)| sum[*column] += row[alternative]);
    }
}

/// How many patterns so many questions have.
pub fn count(rank: usize, questions: usize) -> f64 {
    (rank as f64 + 1.0).powi(questions as i32)
}
