//! One Hamiltonian Markov chain, with a diagonal metric and trajectories of random length.
//!
//! The speed is held constant (Robnik, Cohn-Gordon and Seljak 2025). Under the usual dynamics a
//! trajectory keeps its energy, which leaves little room for the size of all tastes together to change.

use super::density::{Density, Workspace};
use super::vectors::{normals, packed, unpacked};
use crate::util::lanes::{vectorised, Lanes, Singles, WIDTH};
use crate::Rng;

const MOST_STEPS: f64 = 200.0;

/// A step of fourth order, from Omelyan, Mryglod and Folk (2003), which ends with the first kick again.
/// The errors of all respondents add up, so a leapfrog's steps would have to shrink as they grow in number.
const KICKS: [f64; 5] = {
    let (outer, middle) = (0.083_983_152_628_766_93, 0.682_236_533_571_909);
    [outer, middle, 0.5 - outer - middle, 0.5 - outer - middle, middle]
};
const DRIFTS: [f64; 5] = {
    let (outer, middle) = (0.253_978_510_841_059_5, -0.032_302_867_652_699_67);
    [outer, middle, 1.0 - 2.0 * (outer + middle), middle, outer]
};

/// Longer sums would lose too much in single precision.
const RUN: usize = 64;

#[derive(Clone)]
pub struct Point {
    pub position: Vec<Singles>,
    pub gradient: Vec<Singles>,
    log_density: f64,
}

pub struct Chain<'a, const R: usize> {
    pub density: &'a Density<'a, R>,
    pub now: Point,
    proposal: Point,
    momentum: Vec<Singles>,
    scales: Vec<Singles>,
    workspace: Workspace,
    rng: Rng,
}

impl<'a, const R: usize> Chain<'a, R> {
    pub fn new(density: &'a Density<R>, position: &[f64], rng: Rng) -> Self {
        let (position, mut workspace) = (packed(position), density.workspace());
        let zeros = vec![Singles::default(); position.len()];
        let mut gradient = zeros.clone();
        let log_density = density.evaluate(&position, &mut gradient, true, &mut workspace);
        let now = Point { position, gradient, log_density };
        let (proposal, momentum, scales) = (now.clone(), zeros.clone(), zeros);
        Self { density, now, proposal, momentum, scales, workspace, rng }
    }

    pub fn position(&self) -> Vec<f64> {
        unpacked(&self.now.position).collect()
    }

    pub fn rescale(&mut self, scales: &[f64]) {
        self.scales = packed(scales);
    }

    pub fn report(&mut self, shared: &mut Vec<f64>, own: &mut [f32]) {
        self.density.report(&self.now.position, shared, own, &mut self.workspace);
    }

    /// One trajectory that lasts about `time`. Gives the probability with which it was accepted.
    pub fn advance(&mut self, step: f64, time: f64) -> f64 {
        let step = step * (0.9 + 0.2 * self.rng.share());
        let wanted = time * (0.5 + self.rng.share()) / step;
        let count = DRIFTS.len() * wanted.round().clamp(1.0, MOST_STEPS) as usize;
        self.draw_momentum();
        self.proposal.position.copy_from_slice(&self.now.position);
        self.proposal.gradient.copy_from_slice(&self.now.gradient);
        let mut work = 0.0;
        for (done, at) in (1..=count).zip((0..DRIFTS.len()).cycle()) {
            // A step's last kick and the next one's first are taken together.
            let kick = if at == 0 && done > 1 { 2.0 * KICKS[0] } else { KICKS[at] };
            work += self.leap(kick * step, DRIFTS[at] * step);
            let Point { position, gradient, log_density } = &mut self.proposal;
            *log_density =
                self.density.evaluate(position, gradient, done == count, &mut self.workspace);
        }
        work += self.leap(KICKS[0] * step, 0.0);
        let gain = self.proposal.log_density - self.now.log_density - work;
        let acceptance = if gain.is_finite() { gain.min(0.0).exp() } else { 0.0 };
        if self.rng.share() < acceptance {
            std::mem::swap(&mut self.now, &mut self.proposal);
        }
        acceptance
    }

    /// Turns the momentum for a time of `kick`, and moves along it for `drift`. Gives the work done.
    fn leap(&mut self, kick: f64, drift: f64) -> f64 {
        let Point { position, gradient, .. } = &mut self.proposal;
        let (momentum, scales) = (&mut self.momentum[..], &self.scales[..]);
        vectorised(
            #[inline(always)]
            || {
                let mut totals = [0.0; 3];
                let runs = momentum.chunks(RUN).zip(gradient.chunks(RUN)).zip(scales.chunks(RUN));
                for ((momentum, gradient), scales) in runs {
                    let mut sums = [Singles::default(); 3];
                    for ((&p, &slope), &scale) in momentum.iter().zip(gradient).zip(scales) {
                        let force = scale * slope;
                        sums = [sums[0] + p * p, sums[1] + force * force, sums[2] + p * force];
                    }
                    totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum.total());
                }
                let (count, [p, force, both]) = ((WIDTH * scales.len()) as f64, totals);
                let (p, force, speed) = (p.sqrt(), force.sqrt(), count.sqrt());
                let (cosine, turn) = (both / (p * force), kick * speed * force / (count - 1.0));
                let excess = turn.cosh() - 1.0 + cosine * turn.sinh();
                let kept = speed / (p * (1.0 + excess));
                let added = kept * p * (turn.sinh() + cosine * (turn.cosh() - 1.0)) / force;
                let moving = position.iter_mut().zip(momentum);
                for ((x, p), (&slope, &scale)) in moving.zip(gradient.iter().zip(scales)) {
                    *p = *p * kept + scale * slope * added;
                    *x += scale * *p * drift;
                }
                (count - 1.0) * excess.ln_1p()
            },
        )
    }

    fn draw_momentum(&mut self) {
        vectorised(
            #[inline(always)]
            || {
                for pack in &mut self.momentum {
                    *pack = normals(&mut self.rng);
                }
            },
        );
    }
}
