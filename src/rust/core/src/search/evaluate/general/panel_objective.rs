//! The objective for the panel mixed logit, whose unit is the block: a change to a pair, or a trade
//! of two, is scored by working out its block's information again from a [`Rest`]. A dual response
//! counts as an opt-out here, though not in the score of a finished design.

use super::difference::Edit;
use super::objective::Objective;
use super::rest::Rest;
use crate::model::prior::Draws;
use crate::model::question::{nonzero_rows, Encoder, Question};
use crate::model::tastes::Tastes;
use crate::model::terms::Entry;
use crate::panel::draws::CoefficientDraws;
use crate::panel::normals::Normals;
use crate::panel::patterns::{self, Group};
use crate::search::tracked::Tracked;
use crate::util::lanes::{add_multiple, vectorised, Singles};
use crate::util::linear::{dot, first_weak_pivot, substitute};
use crate::util::symmetric::position;
use crate::{Cell, Matrix, Model, Rng};

/// The patterns of a block's other questions are listed up to this many, and else sampled.
pub const MOST_PATTERNS: usize = 768;

/// All that belongs to one draw from the priors. Matrices are lower triangles.
struct Draw<const R: usize> {
    parameters: Vec<f64>,
    coefficients: CoefficientDraws<Singles>,
    blocks: Vec<Vec<f64>>,
    /// The ridge and the blocks that are not open.
    others: Vec<f64>,
    /// For each open block, its rest and its information in the last trial.
    open: [(Rest<R>, Vec<f64>); 2],
}

pub struct PanelObjective<'a, const R: usize> {
    tastes: &'a Tastes,
    earlier: Matrix,
    weight: f64,
    draws: Vec<Draw<R>>,
    combinations: Vec<Vec<Entry>>,
    encoder: Encoder<'a, R>,
    open_blocks: Vec<usize>,
    /// The error with the open questions as they stand, and in the last trial.
    error: f64,
    tried: f64,
    /// It adds up the changes, as a sample's error is comparable only with the same sample's.
    merit: Option<f64>,
    factor: Vec<f64>,
}

impl<'a, const R: usize> PanelObjective<'a, R> {
    pub fn new(model: &'a Model, draws: &Draws, packs: usize, weight: f64, rng: &mut Rng) -> Self {
        let tastes = model.tastes().expect("tastes vary");
        let draw = |at: usize| {
            let parameters = model.with_sds(&draws.pack::<f64>(at).0);
            let coefficients = CoefficientDraws::new(
                tastes,
                &parameters,
                &Normals::even(tastes.sources, packs, rng.bits() as u32),
            );
            let zeros = vec![0.0; position(parameters.len(), 0)];
            let open = [(); 2].map(|()| (Rest::default(), zeros.clone()));
            Draw { parameters, coefficients, blocks: vec![], others: zeros, open }
        };
        Self {
            tastes,
            earlier: model.earlier_among(model.estimated()),
            weight,
            draws: (0..draws.count()).map(draw).collect(),
            combinations: vec![],
            encoder: Encoder::new(model),
            open_blocks: vec![],
            error: 0.0,
            tried: 0.0,
            merit: None,
            factor: vec![],
        }
    }

    fn question(&mut self, pair: &[Cell]) -> Question<R> {
        nonzero_rows(self.encoder.dense(pair)).collect()
    }

    /// Leaves a row out of its block, and tries its own pair there.
    fn open(&mut self, tracked: &Tracked, row: usize, rng: &mut Rng) {
        let (design, block, slot) =
            (tracked.design(), tracked.showing(row).0, self.open_blocks.len());
        let others = design.class().rows(block).filter(|&other| other != row);
        let questions: Vec<Question<R>> =
            others.map(|other| self.question(design.row(other))).collect();
        let (all, tastes) = (|| (0..questions.len()).collect(), self.tastes);
        let is_listed = patterns::count(R, questions.len()) <= MOST_PATTERNS as f64;
        let listed = is_listed.then(|| Group::listed(&questions, all(), tastes.size()));
        for Draw { parameters, coefficients, blocks, others, open } in &mut self.draws {
            let sampled = (!is_listed).then(|| {
                Group::sampled(
                    &questions,
                    all(),
                    &tastes.sample(parameters, MOST_PATTERNS, rng),
                    rng,
                )
            });
            for group in listed.iter().chain(&sampled) {
                vectorised(
                    #[inline(always)]
                    || open[slot].0.set(&questions, group, tastes, coefficients),
                );
            }
            add_multiple(others, -1.0, &blocks[block]);
        }
        self.open_blocks.push(block);
        self.ask(slot, design.row(row));
    }

    fn ask(&mut self, slot: usize, pair: &[Cell]) {
        let question = self.question(pair);
        for Draw { coefficients, open, .. } in &mut self.draws {
            let (rest, information) = &mut open[slot];
            vectorised(
                #[inline(always)]
                || rest.information(&question, self.tastes, coefficients, information),
            );
        }
    }

    /// The mean error with the open blocks as last asked; infinite if it is singular at a draw.
    fn mean_error(&mut self) -> f64 {
        let (size, mut sum) = (self.tastes.parameters(), 0.0);
        for draw in &self.draws {
            let open = &draw.open[..self.open_blocks.len()];
            let entry =
                |at: usize| open.iter().fold(draw.others[at], |sum, (_, own)| sum + own[at]);
            if first_weak_pivot(size, 0.0, &mut self.factor, |i, j| entry(position(i, j))).is_some()
            {
                return f64::INFINITY;
            }
            let variance = |combination: &Vec<Entry>| {
                let mut weights = vec![0.0; size];
                combination.iter().for_each(|&(k, weight)| weights[k] += weight);
                substitute(&self.factor, &mut weights);
                dot(&weights, &weights)
            };
            sum += match &self.combinations[..] {
                [] => (2.0 * self.factor.iter().step_by(size + 1).map(|x| x.ln()).sum::<f64>()
                    / size as f64)
                    .exp(),
                combinations => combinations.iter().map(variance).sum(),
            };
        }
        sum / self.draws.len() as f64
    }

    /// Makes the open blocks' information that of the last trial.
    fn keep(&mut self) {
        for draw in &mut self.draws {
            for (&block, (_, information)) in self.open_blocks.iter().zip(&draw.open) {
                draw.blocks[block].clone_from(information);
            }
        }
    }

    fn cost(&mut self) -> f64 {
        self.tried = self.mean_error();
        self.weight * (self.tried / self.error).ln()
    }
}

impl<const R: usize> Objective for PanelObjective<'_, R> {
    /// Blocks are always worked out whole, so there is no rounding to shed after the first time.
    fn refresh(
        &mut self,
        tracked: &Tracked,
        ridge: &[f64],
        combinations: &[Vec<Entry>],
    ) -> Option<()> {
        if self.merit.is_none() {
            let (class, mut rng) = (tracked.design().class(), Rng::new(1));
            self.combinations = combinations.to_vec();
            for draw in &mut self.draws {
                draw.blocks = vec![vec![0.0; draw.others.len()]; class.blocks()];
                for (i, j) in (0..self.earlier.nrows()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    draw.others[position(i, j)] = self.earlier[(i, j)];
                }
                ridge
                    .iter()
                    .enumerate()
                    .for_each(|(k, &extra)| draw.others[position(k, k)] += extra);
            }
            for block in 0..class.blocks() {
                self.take_out(tracked, class.rows(block).start, &mut rng);
                self.put_in();
            }
            self.merit = Some(-self.weight * self.error.ln()).filter(|merit| merit.is_finite());
        }
        self.merit.map(drop)
    }

    fn take_out(&mut self, tracked: &Tracked, row: usize, rng: &mut Rng) {
        self.open(tracked, row, rng);
        self.keep();
        self.error = self.mean_error();
    }

    fn trial(&mut self, pair: &[Cell], edits: &[Edit], price: f64, tolerance: f64) -> Option<f64> {
        let mut pair = pair.to_vec();
        edits.iter().for_each(|&(attribute, cell)| pair[attribute] = cell);
        self.ask(0, &pair);
        Some(price + self.cost()).filter(|&cost| cost <= tolerance)
    }

    fn adopt(&mut self) {
        self.keep();
        self.merit = self.merit.map(|merit| merit - self.weight * (self.tried / self.error).ln());
        self.error = self.tried;
    }

    fn put_in(&mut self) {
        for block in self.open_blocks.drain(..) {
            for Draw { others, blocks, .. } in &mut self.draws {
                add_multiple(others, 1.0, &blocks[block]);
            }
        }
    }

    fn trade(
        &mut self,
        tracked: &Tracked,
        [a, b]: [usize; 2],
        tolerance: f64,
        rng: &mut Rng,
    ) -> bool {
        self.open(tracked, a, rng);
        self.take_out(tracked, b, rng);
        self.ask(0, tracked.design().row(b));
        self.ask(1, tracked.design().row(a));
        let is_made = self.cost() <= tolerance;
        if is_made {
            self.adopt();
        }
        self.put_in();
        is_made
    }

    fn merit(&self) -> Option<f64> {
        self.merit
    }
}
