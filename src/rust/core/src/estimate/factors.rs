//! Factors on the coefficients: a group's scale, or the shift of a lognormal coefficient by a covariate.
//!
//! Respondents with the same values form a stratum. Its likelihood is that of any people without
//! factors, at parameters of its own, and the chain rule leads back to the parameters that all share.
//! That costs O(parameters³) for each stratum.

use std::ops::Range;

use nalgebra::DVector;

use super::study::{row_numbers, Study};
use crate::panel::patterns::Group;
use crate::panel::sums::Sums;
use crate::util::arithmetic::ceil_div;
use crate::{Control, Matrix, Result};

/// With more strata than this, threads share the strata and not the work within one.
const FEW_STRATA: usize = 8;
const MOST_TASKS: usize = 64;

/// Factor f multiplies its columns by e to its parameter times the respondent's value.
#[derive(Clone, Debug, Default)]
pub struct Factors {
    /// A row for each factor, with 1 for the table's columns that it multiplies.
    pub columns: Matrix,
    /// A row for each respondent, and a column for each factor.
    pub values: Matrix,
}

/// What each column is multiplied by to have a standard deviation of 1, or 1 if it is constant.
pub fn column_units(matrix: &Matrix) -> Vec<f64> {
    let unit = |variance: f64| if variance > 0.0 { variance.sqrt().recip() } else { 1.0 };
    matrix.column_iter().map(|column| unit(column.variance())).collect()
}

/// A study's respondents in groups, and those in strata.
pub struct Strata<'a> {
    factors: &'a Factors,
    pub groups: Vec<Group>,
    /// Each respondent's place among all patterns.
    pub places: Vec<usize>,
    ranges: Vec<Range<usize>>,
    /// Those of the factors' parameters.
    pub units: Vec<f64>,
}

impl<'a> Strata<'a> {
    /// Only respondents with the same row of `others` share a group.
    pub fn new<const R: usize>(study: &Study<R>, factors: &'a Factors, others: &Matrix) -> Self {
        let [strata, kinds] = [&factors.values, others].map(|matrix| match matrix.is_empty() {
            true => vec![0; study.respondents.len()],
            false => row_numbers(matrix),
        });
        let (groups, places) = study.groups(&strata, &kinds);
        let end = |stratum: usize| groups.partition_point(|group| strata[group.member] < stratum);
        let ranges = (0..=strata[groups[groups.len() - 1].member]).map(|at| end(at)..end(at + 1));
        Self {
            factors,
            ranges: ranges.collect(),
            groups,
            places,
            units: column_units(&factors.values),
        }
    }

    /// `power` says to which power a factor, given its columns, multiplies a parameter. One that
    /// `is_logarithm` gains the factor's logarithm instead.
    pub fn map(
        &'a self,
        parameters: usize,
        power: impl Fn(usize, &[f64]) -> f64,
        is_logarithm: impl Fn(usize) -> bool,
    ) -> Map<'a> {
        let rows = self.factors.columns.row_iter();
        let columns: Vec<Vec<f64>> = rows.map(|row| row.iter().copied().collect()).collect();
        let powers = Matrix::from_fn(parameters, columns.len(), |k, f| power(k, &columns[f]));
        Map { strata: self, powers, is_logarithm: (0..parameters).map(is_logarithm).collect() }
    }
}

/// From the shared parameters, of which the factors' are last, to those of each stratum.
pub struct Map<'a> {
    pub strata: &'a Strata<'a>,
    powers: Matrix,
    is_logarithm: Vec<bool>,
}

impl Map<'_> {
    /// A stratum's parameters, and the derivatives of their logarithms by those of the factors.
    fn local(&self, groups: &[Group], at: &[f64]) -> (Vec<f64>, Matrix) {
        let (size, Strata { factors, units, .. }) = (self.powers.nrows(), self.strata);
        let value = |f: usize| factors.values[(groups[0].member, f)] * units[f];
        let powers = self.powers.map_with_location(|_, f, power| power * value(f));
        let logs = &powers * DVector::from_column_slice(&at[size..]);
        let own =
            |k: usize| if self.is_logarithm[k] { at[k] + logs[k] } else { at[k] * logs[k].exp() };
        ((0..size).map(own).collect(), powers)
    }

    /// Joins in turn what `part` makes of each stratum's groups and parameters.
    pub fn fold<T: Send>(
        &self,
        at: &[f64],
        control: &Control,
        part: impl Fn(&[Group], &[f64], &Control) -> Result<T> + Sync,
        join: impl Fn(T, T) -> T + Sync,
    ) -> Result<T> {
        let (ranges, alone) = (&self.strata.ranges, control.for_subtask());
        let is_shared = ranges.len() > FEW_STRATA;
        let joined = |parts: &mut dyn Iterator<Item = Result<T>>| {
            parts.reduce(|a, b| Ok(join(a?, b?))).expect("there is a stratum")
        };
        let tasks: Vec<_> = ranges.chunks(ceil_div(ranges.len(), MOST_TASKS)).collect();
        let of_stratum = |range: &Range<usize>| {
            let groups = &self.strata.groups[range.clone()];
            part(groups, &self.local(groups, at).0, if is_shared { &alone } else { control })
        };
        let task = |at: usize, _: &dyn Fn() -> bool| joined(&mut tasks[at].iter().map(of_stratum));
        let found = control.batch(tasks.len(), is_shared, task, |_| false);
        control.check().and_then(|()| joined(&mut found.into_iter()))
    }

    /// The sums over all strata, with derivatives by the shared parameters.
    pub fn sums(
        &self,
        at: &[f64],
        control: &Control,
        part: impl Fn(&[Group], &[f64], &Control) -> Result<Sums> + Sync,
    ) -> Result<Sums> {
        let lifted = |groups: &[Group], local: &[f64], control: &Control| {
            let sums = part(groups, local, control)?;
            Ok(if self.powers.is_empty() { sums } else { self.chained(sums, groups, at) })
        };
        self.fold(at, control, lifted, Sums::plus)
    }

    fn chained(&self, sums: Sums, groups: &[Group], at: &[f64]) -> Sums {
        let ((local, powers), size) = (self.local(groups, at), self.powers.nrows());
        let logs = &powers * DVector::from_column_slice(&at[size..]);
        let (mut jacobian, mut bend) =
            (Matrix::zeros(size, at.len()), Matrix::zeros(at.len(), at.len()));
        for (k, own) in powers.row_iter().enumerate() {
            let (by_itself, by_log) =
                if self.is_logarithm[k] { (1.0, 1.0) } else { (logs[k].exp(), local[k]) };
            jacobian[(k, k)] = by_itself;
            jacobian.view_mut((k, size), own.shape()).copy_from(&(own * by_log));
            let slope = if self.is_logarithm[k] { 0.0 } else { sums.gradient[k] };
            for (f, power) in (size..).zip(&own) {
                (bend[(k, f)], bend[(f, k)]) =
                    (slope * by_itself * power, slope * by_itself * power);
                (size..)
                    .zip(&own)
                    .for_each(|(g, other)| bend[(f, g)] += slope * by_log * power * other);
            }
        }
        let turned = jacobian.transpose();
        let scores = Matrix::from_column_slice(size, sums.scores.len() / size, &sums.scores);
        Sums {
            gradient: &turned * &sums.gradient,
            outer: &turned * &sums.outer * &jacobian,
            information: &turned * &sums.information * &jacobian - bend,
            scores: (turned * scores).data.into(),
            ..sums
        }
    }
}
