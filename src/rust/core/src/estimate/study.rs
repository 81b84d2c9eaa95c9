//! What a table's answers share: its distinct questions, and the respondents who were asked the same.
//!
//! The columns are the table's, in units in which none is large or small, and then the family's own
//! parameters. It costs a look-up for each answer.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use foldhash::fast::RandomState;

use super::table::{SparseRow, Table};
use crate::family::{Family, Layout, Questions};
use crate::model::question::Question;
use crate::panel::patterns::Group;
use crate::util::linear::dot;
use crate::Matrix;

/// From this many columns on, questions with so few entries each are not solved densely.
const SPARSE_COLUMNS: usize = 64;
const SPARSE_ENTRIES: usize = 8;

/// Answers to one question, added up.
#[derive(Clone, Copy, Debug)]
pub struct Total<const R: usize> {
    pub question: usize,
    pub weight: f64,
    /// Times the weight.
    pub statistics: [f64; R],
}

pub struct Study<'a, const R: usize> {
    pub family: &'a dyn Family,
    questions: Vec<Question<R>>,
    cases: Vec<u8>,
    /// For each respondent, by ascending question.
    pub respondents: Vec<Vec<Total<R>>>,
    /// What each respondent counts for.
    pub weights: &'a [f64],
    /// For each question, over the weighted respondents.
    pub totals: Vec<Total<R>>,
    /// Those of the table, in the first index.
    pub restraints: Vec<(Question<R>, f64)>,
    /// What each column was multiplied by, and so what turns its coefficient back.
    pub units: Vec<f64>,
    /// How many of the columns are the table's.
    pub utilities: usize,
}

/// Numbers keys in the order in which they first come.
pub struct Numbering<Key>(HashMap<Key, u32, RandomState>);

impl<Key> Default for Numbering<Key> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<Key: Hash + Eq> Numbering<Key> {
    fn with_room(keys: usize) -> Self {
        Self(HashMap::with_capacity_and_hasher(keys, RandomState::default()))
    }

    pub fn of(&mut self, key: Key) -> usize {
        let next = self.0.len() as u32;
        *self.0.entry(key).or_insert(next) as usize
    }
}

/// A row as a key.
#[derive(PartialEq)]
struct Entries<'a>(&'a SparseRow);

impl Eq for Entries<'_> {}

impl Hash for Entries<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&(column, value)| (column, (value + 0.0).to_bits()).hash(state));
    }
}

/// Equal rows get equal numbers.
pub fn row_numbers(matrix: &Matrix) -> Vec<usize> {
    let (mut known, bits) = (Numbering::default(), |x: &f64| x.to_bits());
    matrix.row_iter().map(|row| known.of(row.iter().map(bits).collect::<Vec<u64>>())).collect()
}

impl<'a, const R: usize> Study<'a, R> {
    /// In the table's own units.
    pub fn new(table: &'a Table, family: &'a dyn Family) -> Self {
        let room = table.regressors.len();
        let (mut profiles, mut asked) = (Numbering::with_room(room), Numbering::with_room(room));
        let distinct: Vec<usize> =
            table.regressors.iter().map(|row| profiles.of(Entries(row))).collect();
        let (mut questions, mut cases, mut totals) = (vec![], vec![], Vec::<Total<R>>::new());
        let mut respondents = vec![Vec::<Total<R>>::new(); table.weights.len()];
        let is_lone = table.weights == [1.0];
        for answer in &table.answers {
            let (rows, count) =
                (answer.in_order(|row| distinct[table.profile(row)]), answer.rows().len());
            let shown = rows.map(|row| table.profile(row));
            family.terms(&rows.map(|row| table.outcomes[row])[..count], &mut |term| {
                let question = asked.of((shown.map(|at| distinct[at] as u32), term.case));
                if question == questions.len() {
                    let shown = shown.map(|at| &table.regressors[at]);
                    questions.push(encoded(shown, family.layout(term.case), table.columns));
                    cases.push(term.case);
                    totals.push(Total { question, weight: 0.0, statistics: [0.0; R] });
                }
                let weight = answer.weight * term.weight;
                let statistics = std::array::from_fn(|s| weight * term.statistics[s]);
                let (total, times) = (&mut totals[question], table.weights[answer.respondent()]);
                total.weight += times * weight;
                (0..R).for_each(|s| total.statistics[s] += times * statistics[s]);
                if !is_lone {
                    respondents[answer.respondent()].push(Total { question, weight, statistics });
                }
            });
        }
        if is_lone {
            respondents[0].clone_from(&totals);
        }
        let restraint = |(row, precision): &(SparseRow, f64)| {
            let layout = Layout { utilities: [[1.0, 0.0], [0.0; 2], [0.0; 2]], own: [None; 2] };
            (encoded([row, &vec![], &vec![]], layout, table.columns), *precision)
        };
        respondents.iter_mut().for_each(|own| own.sort_by_key(|total| total.question));
        let (units, weights) =
            (vec![1.0; table.columns + family.start().len()], &table.weights[..]);
        Self {
            family,
            questions,
            cases,
            respondents,
            weights,
            totals,
            restraints: table.restraints.iter().map(restraint).collect(),
            units,
            utilities: table.columns,
        }
    }

    /// The units in which each regressor has a mean square of 1: over all answers, or in a sparse
    /// study over those that it is part of.
    pub fn even_units(&self) -> Vec<f64> {
        let (mut squares, mut counts, mut all) =
            (vec![0.0; self.size()], vec![0.0; self.size()], 0.0);
        for (question, total) in self.questions.iter().zip(&self.totals) {
            let used = || question.iter().filter(|(k, _)| *k < self.utilities);
            let indices =
                (0..R).filter(|&s| s == 0 || used().any(|(_, row)| row[s] != 0.0)).count();
            all += total.weight.abs() * indices as f64;
            for (k, row) in used().filter(|_| total.weight > 0.0) {
                squares[*k] += total.weight * dot(row, row);
                counts[*k] += total.weight * indices as f64;
            }
        }
        if !self.is_sparse() {
            counts.fill(all);
        }
        // A column that no answer has takes its unit from the restraints.
        let (is_unasked, held) =
            (squares.iter().map(|&own| own == 0.0).collect::<Vec<_>>(), &self.restraints);
        for (k, row) in held.iter().flat_map(|own| &own.0).filter(|entry| is_unasked[entry.0]) {
            (squares[*k], counts[*k]) = (squares[*k].max(row[0] * row[0]), 1.0);
        }
        let unit = |(count, square): (&f64, f64)| if square > 0.0 { count / square } else { 1.0 };
        counts.iter().zip(squares).map(unit).map(f64::sqrt).collect()
    }

    pub fn in_units(mut self, mut units: Vec<f64>) -> Self {
        let restraints = self.restraints.iter_mut().map(|own| &mut own.0);
        for (column, row) in self.questions.iter_mut().chain(restraints).flatten() {
            row.iter_mut().for_each(|entry| *entry *= units[*column]);
        }
        // The family has divided its outcomes too.
        if let Some(unit) = self.family.unit() {
            units.iter_mut().for_each(|own| *own /= unit);
            units[self.utilities] /= unit;
        }
        Self { units, ..self }
    }

    pub fn questions(&self) -> Questions<'_, R> {
        Questions { all: &self.questions, family: self.family, cases: &self.cases }
    }

    pub fn size(&self) -> usize {
        self.units.len()
    }

    pub fn is_sparse(&self) -> bool {
        let entries = || self.questions.iter().map(Vec::len).sum::<usize>();
        self.utilities >= SPARSE_COLUMNS && entries() <= SPARSE_ENTRIES * self.questions.len()
    }

    /// Whether any respondent gave two answers in which a column tells the alternatives apart.
    pub fn is_asked_twice(&self, column: usize) -> bool {
        let has_it =
            |total: &&Total<R>| self.questions[total.question].iter().any(|(k, _)| *k == column);
        let count =
            |own: &Vec<Total<R>>| own.iter().filter(has_it).map(|x| x.weight.max(0.0)).sum::<f64>();
        self.respondents.iter().any(|own| count(own) > 1.0)
    }

    /// Respondents merged by their questions and answers, and each one's place among all patterns.
    /// Only those of one stratum and one kind share a group, and groups are in the order of strata.
    pub fn groups(&self, strata: &[usize], kinds: &[usize]) -> (Vec<Group>, Vec<usize>) {
        let (mut groups, mut places) = (Vec::<Group>::new(), vec![(0, 0); strata.len()]);
        let (mut asked, mut patterns) = (Numbering::default(), Vec::new());
        let mut in_order: Vec<usize> = (0..strata.len()).collect();
        in_order.sort_by_key(|&respondent| strata[respondent]);
        for member in in_order {
            let own = &self.respondents[member];
            let key: Vec<_> = own.iter().map(|own| (own.question, own.weight.to_bits())).collect();
            let at = asked.of((key, strata[member], kinds[member]));
            if at == groups.len() {
                let (questions, weights) = own.iter().map(|own| (own.question, own.weight)).unzip();
                groups.push(Group { questions, weights, member, ..Default::default() });
                patterns.push(Numbering::default());
            }
            let mut chosen = vec![0.0; self.size()];
            for Total { question, statistics, .. } in own {
                self.questions[*question]
                    .iter()
                    .for_each(|(k, row)| chosen[*k] += dot(row, statistics));
            }
            // Answers with the same sum of statistics have the same likelihood.
            let key: Vec<u64> = chosen.iter().map(|sum| sum.to_bits()).collect();
            let (group, pattern) = (&mut groups[at], patterns[at].of(key));
            if pattern == group.counts.len() {
                group.chosen.extend(chosen);
                group.counts.push(0.0);
            }
            group.counts[pattern] += self.weights[member];
            places[member] = (at, pattern);
        }
        for at in 1..groups.len() {
            groups[at].first = groups[at - 1].first + groups[at - 1].counts.len();
        }
        let places = places.into_iter().map(|(at, pattern)| groups[at].first + pattern).collect();
        (groups, places)
    }
}

/// The family's own parameters follow the table's `columns`.
pub fn encoded<const R: usize>(
    shown: [&SparseRow; 3],
    layout: Layout,
    columns: usize,
) -> Question<R> {
    let mut question: Question<R> = Vec::with_capacity(shown[0].len() + shown[1].len() + R - 1);
    for (regressors, multiples) in shown.iter().zip(layout.utilities).filter(|x| x.1 != [0.0; 2]) {
        question.extend(
            regressors.iter().map(|&(k, x)| (k, std::array::from_fn(|s| x * multiples[s]))),
        );
    }
    for (index, own) in layout.own.into_iter().enumerate() {
        let row = |multiple: f64| std::array::from_fn(|s| f64::from(s == index) * multiple);
        question.extend(own.map(|(k, multiple)| (columns + k, row(multiple))));
    }
    question.sort_by_key(|entry| entry.0);
    question.dedup_by(|(k, row), (earlier, sum)| {
        (0..R).filter(|_| k == earlier).for_each(|s| sum[s] += row[s]);
        k == earlier
    });
    question.retain(|(_, row)| *row != [0.0; R]);
    question
}
