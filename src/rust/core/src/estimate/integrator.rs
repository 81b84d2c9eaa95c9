//! The integrator of every fit in which tastes vary: the simulated likelihood, and the choice of its draws.
//!
//! Respondents share draws where that is cheaper for the accuracy, as when many answer one block.
//! Otherwise each pattern of answers has its own, placed where its posterior lies.

use nalgebra::DVector;

use super::factors::Map;
use super::newton::{Aim, Evaluation};
use crate::model::tastes::Tastes;
use crate::panel::centre::{bank, Centre};
use crate::panel::normals::{Normals, MOST_PACKS};
use crate::panel::patterns::Group;
use crate::panel::sums::{Detail, Panel, Rule, Sums};
use crate::util::lanes::WIDTH;
use crate::{Control, Matrix, Result};

/// The root mean squared error that the log-likelihood may have: a quarter of the 0.5 promised.
pub const MOST_ERROR: f64 = 0.125;

/// Where a scale varies it may be half.
pub fn most_error(tastes: &Tastes) -> f64 {
    MOST_ERROR * if tastes.price.is_some() { 2.0 } else { 1.0 }
}

/// The error falls about as this power of the number of draws.
const RATE: f64 = 0.8;

/// The work that an index of a question adds for a family without vector code.
const BY_LANE: f64 = 200.0;

/// No rule is taken whose evaluation is more work than this, some ten seconds.
const MOST_WORK: f64 = 2e10;

/// With fewer draws than this for each entry of a posterior's covariance, its mode does better.
const DRAWS_PER_MOMENT: usize = 8;

/// A jagged likelihood has its tolerances multiplied by this, and its work divided.
const JAGGED: f64 = 30.0;

const MOST_COARSE_STEPS: usize = 5;

/// Within so many squared standard errors, the second derivatives are not worked out again.
const SAME_CURVATURE: f64 = 0.3;

/// Shared draws have slightly longer tails than the tastes, for the rare patterns.
const STRETCH: f64 = 0.015;

pub struct Integrator<'a, const R: usize> {
    panel: Panel<'a, R>,
    map: Map<'a>,
    control: &'a Control,
    packs: usize,
    bank: Normals,
    /// Fewer packs, with their bank, for the second derivatives of a fine rule.
    coarse: Option<(usize, Normals)>,
    evaluations: usize,
    /// The last second derivatives, and where they were taken.
    known: Option<(DVector<f64>, Matrix)>,
    /// For each pattern, unless draws are shared.
    centres: Option<Vec<Centre>>,
}

impl<'a, const R: usize> Integrator<'a, R> {
    pub fn new(
        panel: Panel<'a, R>,
        map: Map<'a>,
        at: &[f64],
        control: &'a Control,
    ) -> Result<Self> {
        let bank = Normals::default();
        let mut new = Self {
            panel,
            map,
            control,
            packs: 0,
            bank,
            coarse: None,
            centres: None,
            evaluations: 0,
            known: None,
        };
        // Whitening needs several draws for each source.
        let shared = (6 * panel.tastes.sources).next_power_of_two().max(16);
        let shares = new.work(true, shared as f64) < new.work(false, 4.0);
        new.take(at, shares, if shares { shared } else { 4 })?;
        Ok(new)
    }

    pub fn draws(&self) -> usize {
        self.packs * WIDTH
    }

    /// A scale that varies makes some respondents' choices all but certain, and so turns each draw's
    /// likelihood into a step. More draws help less then, and second derivatives may be noise.
    /// Answers on a continuous scale are never certain.
    fn is_jagged(&self) -> bool {
        self.panel.tastes.price.is_some() && self.panel.questions.family.unit().is_none()
    }

    fn scale_sd(&self, at: &[f64]) -> f64 {
        let tastes = self.panel.tastes;
        let own = (tastes.size()..tastes.parameters())
            .filter(|&k| tastes.price == Some(tastes.column(k)));
        own.map(|k| at[k] * at[k]).sum::<f64>().sqrt()
    }

    /// The `aim`, relaxed where the likelihood near `at` is too jagged for it.
    pub fn attainable(&self, aim: Aim, at: &[f64]) -> Aim {
        if self.is_jagged() && (!aim.is_final || self.scale_sd(at) > 0.8) {
            Aim { tolerance: JAGGED * aim.tolerance, least_gain: 0.05, ..aim }
        } else {
            aim
        }
    }

    /// About the nanoseconds that an evaluation takes.
    fn work(&self, shares: bool, packs: f64) -> f64 {
        let Panel { groups, tastes, .. } = self.panel;
        let (size, sources) = (tastes.size() as f64, tastes.sources as f64);
        let by_lane = if self.panel.questions.family.is_logit() { 0.0 } else { BY_LANE };
        let of_pattern = 5.0 + tastes.parameters() as f64;
        let of_group = |group: &Group| {
            let (patterns, conditional) = (
                group.counts.len() as f64,
                (group.questions.len() * R) as f64 * (8.0 + by_lane + size),
            );
            let own = packs * (conditional + 2.0 * of_pattern + sources * sources)
                + conditional * sources
                + 500.0;
            if shares {
                packs * (conditional + patterns * of_pattern)
            } else {
                patterns * own
            }
        };
        groups.iter().map(of_group).sum()
    }

    fn take(&mut self, at: &[f64], shares: bool, packs: usize) -> Result<()> {
        let tastes = self.panel.tastes;
        (self.packs, self.evaluations, self.known) = (packs, 0, None);
        if shares {
            let few = (packs / 16).max(8 * tastes.sources).next_power_of_two();
            self.bank = Normals::replicated(&vec![STRETCH; tastes.sources], packs, 1);
            self.coarse = (few < packs).then(|| (few, Normals::even(tastes.sources, few, 1)));
            self.centres = None;
        } else {
            let (patterns, few) = (
                self.panel.groups.iter().map(|group| group.counts.len()).sum(),
                (packs / 8).max(16),
            );
            self.bank = bank(tastes, packs, patterns);
            self.coarse = (2 * few < packs).then(|| (few, bank(tastes, few, patterns)));
            self.centres.get_or_insert_with(Vec::new);
        }
        self.follow(at)
    }

    /// Moves the patterns' own draws to where their posteriors now lie.
    pub fn follow(&mut self, at: &[f64]) -> Result<()> {
        let Some(earlier) = &self.centres else { return Ok(()) };
        // Under a scale that varies the mode lies far out, in the neck of a funnel.
        let goes_on = self.is_jagged() && !earlier.is_empty() && self.packs >= 16;
        let mut centres = if goes_on {
            earlier.clone()
        } else {
            self.of_patterns(at, |panel, at, control| panel.centres(at, earlier, control))?
        };
        let (packs, bank) =
            self.coarse.as_ref().map_or((self.packs, &self.bank), |(few, bank)| (*few, bank));
        let enough = DRAWS_PER_MOMENT * self.panel.tastes.sources.pow(2);
        if packs * WIDTH >= enough {
            let few = (2 * enough / WIDTH).next_power_of_two().max(16);
            let packs = if self.is_jagged() { packs } else { packs.min(few) };
            let rule = Rule { bank, packs, centres: Some(&centres) };
            centres = self
                .of_patterns(at, |panel, at, control| panel.matched_centres(at, rule, control))?;
        }
        self.centres = Some(centres);
        Ok(())
    }

    fn of_patterns(
        &self,
        at: &[f64],
        centres: impl Fn(Panel<R>, &[f64], &Control) -> Result<Vec<Centre>> + Sync,
    ) -> Result<Vec<Centre>> {
        let part = |groups: &[Group], at: &[f64], control: &Control| {
            centres(Panel { groups, ..self.panel }, at, control)
        };
        self.map.fold(at, self.control, part, |a, b| a.into_iter().chain(b).collect())
    }

    fn error(&self, at: &[f64]) -> Result<f64> {
        Ok(self.sums(at, (self.packs, &self.bank), Detail::default())?.error())
    }

    fn sums(&self, at: &[f64], (packs, bank): (usize, &Normals), detail: Detail) -> Result<Sums> {
        let rule = Rule { bank, packs, centres: self.centres.as_deref() };
        self.map.sums(at, self.control, |groups, at, control| {
            Panel { groups, ..self.panel }.sums(at, rule, detail, control)
        })
    }

    pub fn evaluate(&mut self, at: &[f64], is_exact: bool) -> Result<Evaluation<Sums>> {
        // Where some direction is nearly flat, only the rule's own curvature closes in.
        self.evaluations += 1;
        if self.evaluations > MOST_COARSE_STEPS {
            self.coarse = None;
        }
        let here = DVector::from_column_slice(at);
        let is_near = |(there, curvature): &(DVector<f64>, Matrix)| {
            let gap = &here - there;
            self.evaluations <= MOST_COARSE_STEPS
                && gap.amax() < 0.05
                && (curvature * &gap).dot(&gap) < SAME_CURVATURE
        };
        let known = self.known.clone().filter(is_near);
        let information = is_exact && self.coarse.is_none() && known.is_none();
        let detail = Detail { information, patterns: is_exact };
        let sums = self.sums(at, (self.packs, &self.bank), detail)?;
        let curvature = match (&known, &self.coarse) {
            _ if !is_exact => sums.outer.clone(),
            (Some((_, curvature)), _) => curvature.clone(),
            (_, Some((packs, bank))) => {
                self.sums(at, (*packs, bank), Detail { information: true, patterns: false })?
                    .information
            }
            _ => sums.information.clone(),
        };
        let is_within = |a: &Matrix, b: &Matrix| (3.0 * a - b).cholesky().is_some();
        let is_noise = self.is_jagged()
            && self.scale_sd(at) > 0.5
            && !(is_within(&curvature, &sums.outer) && is_within(&sums.outer, &curvature));
        let curvature = if is_noise { sums.outer.clone() } else { curvature };
        if is_exact && known.is_none() {
            self.known = Some((here, curvature.clone()));
        }
        Ok(Evaluation {
            value: sums.value,
            // Single precision rounds.
            noise: 1e-4 + 2e-7 * sums.value.abs(),
            gradient: sums.gradient.clone(),
            curvature,
            is_exact,
            rest: sums,
        })
    }

    /// Takes a better rule, if `error` is above `most` and the work allows it.
    pub fn refine(&mut self, at: &[f64], mut error: f64, most: f64) -> Result<bool> {
        if error <= most || error.is_nan() {
            return Ok(false);
        }
        let (shared, before) = (self.centres.is_none(), self.packs);
        // Own draws may only have been left behind by the steps.
        if !shared && error > 2.0 * most && self.evaluations > 3 {
            self.follow(at)?;
            (error, self.evaluations) = (self.error(at)?, 0);
        }
        let needed = |packs: usize, error: f64| packs as f64 * (error / most).powf(RATE.recip());
        let (mut shares, mut packs) = (shared, needed(before, error));
        if shares && self.work(true, packs) > 8.0 * self.work(false, 16.0) {
            self.take(at, false, 16)?;
            let for_own = needed(16, self.error(at)?).max(8.0);
            if self.work(false, for_own) < self.work(true, packs) {
                (shares, packs) = (false, for_own);
            }
        }
        // The rate is only a guess, so one step goes no further than so many times.
        let reach = if shares { 32 } else { 8 } * before;
        let mut packs = (packs as usize + 1).next_power_of_two().min(reach).min(MOST_PACKS / 2);
        let most_work = MOST_WORK / if self.is_jagged() { JAGGED } else { 1.0 };
        while self.work(shares, packs as f64) > most_work && packs > 8 {
            packs /= 2;
        }
        let packs = if shares == shared { packs.max(before) } else { packs };
        self.take(at, shares, packs)?;
        Ok(shares != shared || packs > before || error <= most)
    }
}
