//! Warm-up. The chains pool what they saw in a window, so each window can be short.

use super::chain::Chain;
use super::vectors::unpacked;
use crate::{Control, Result};

const ACCEPTANCE: f64 = 0.8;

/// A trajectory lasts so many standard deviations of the slowest coordinate. Several together
/// are slower still.
const TIME: f64 = 1.9;

#[derive(Clone, Debug)]
pub struct Tuning {
    /// How far each coordinate moves in a unit of time.
    pub scales: Vec<f64>,
    pub step: f64,
    pub time: f64,
}

/// The variances of each coordinate and of its gradient along one chain, and the step that it found.
pub struct Window {
    variances: [Vec<f64>; 2],
    log_step: f64,
    length: usize,
}

impl Window {
    pub fn run<const R: usize>(
        chain: &mut Chain<R>,
        tuning: &Tuning,
        length: usize,
        control: &Control,
    ) -> Result<Self> {
        let zeros = || [(); 2].map(|()| vec![0.0; tuning.scales.len()]);
        let (mut means, mut variances) = (zeros(), zeros());
        let (mut log_step, mut settled) = (tuning.step.ln(), 0.0);
        chain.rescale(&tuning.scales);
        for done in 1..=length {
            // A step that is still far too short must not make a trajectory dear.
            let time = tuning.time.min(4.0 * tuning.time / tuning.step * log_step.exp());
            let miss = chain.advance(log_step.exp(), time) - ACCEPTANCE;
            log_step += miss * 1.2 / (done as f64).powf(0.6);
            settled += (log_step - settled) * 2.0 / (done + 1) as f64;
            let seen = [&chain.now.position, &chain.now.gradient];
            for ((seen, means), variances) in seen.into_iter().zip(&mut means).zip(&mut variances) {
                for ((value, mean), variance) in unpacked(seen).zip(means).zip(variances) {
                    let gap = value - *mean;
                    *mean += gap * (done as f64).recip();
                    *variance += gap * (value - *mean) * (length as f64).recip();
                }
            }
            control.advance(1);
            control.check()?;
        }
        Ok(Self { variances, log_step: settled, length })
    }
}

impl Tuning {
    pub fn first(scales: Vec<f64>) -> Self {
        Self { scales, step: 0.6, time: 1.5 }
    }

    /// A coordinate's scale lies between its standard deviation and the one that it has given all others,
    /// which its gradient tells. The first `shared` coordinates decide how long a trajectory lasts.
    pub fn after(windows: &[Window], before: &Self, shared: usize) -> Self {
        let mean = |of: &dyn Fn(&Window) -> f64| {
            windows.iter().map(of).sum::<f64>() / windows.len() as f64
        };
        let sd = |part: usize, k: usize| mean(&|own| own.variances[part][k]).sqrt();
        let trust = 1.0 - 1.0 / (1.0 + windows[0].length as f64 / 2.0);
        let scale = |(k, &old): (usize, &f64)| {
            let change = (sd(0, k) / sd(1, k)).sqrt() / old;
            old * if change.is_normal() { change.powf(trust) } else { 0.5 }
        };
        let scales: Vec<f64> = before.scales.iter().enumerate().map(scale).collect();
        let slowest = (0..shared).map(|k| sd(0, k) / scales[k]).fold(1.0, f64::max);
        Self { step: mean(&|own| own.log_step).exp(), time: TIME * slowest, scales }
    }
}
