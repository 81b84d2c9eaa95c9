//! The temperature of an annealing run, steered so that ever fewer of its trials go uphill.
//!
//! How much a change can gain differs a thousandfold between problems, but the share of uphill
//! moves at which annealing works best hardly differs at all. Each step costs O(1).
//!
//! ```
//! # use pairblock_core::search::evaluate::general::thermostat::Thermostat;
//! let mut thermostat = Thermostat::new(1.0, [0.02, 0.002], 1000);
//! thermostat.note(5, 10);
//! assert!(thermostat.temperature < 1.0);
//! ```

/// With no uphill move at all, the temperature would rise by e to this power over the run. Less
/// cannot correct a poor first guess, and more follows the noise.
const GAIN: f64 = 30.0;

#[derive(Clone, Debug)]
pub struct Thermostat {
    /// On the scale of p times the logarithm of the error.
    pub temperature: f64,
    /// The share of uphill moves wanted now, and what multiplies it at each step.
    wanted: f64,
    cooling: f64,
    gain: f64,
}

impl Thermostat {
    /// `uphill` gives the shares wanted at the first and the last of the `steps`.
    pub fn new(temperature: f64, uphill: [f64; 2], steps: usize) -> Self {
        let cooling = (uphill[1] / uphill[0]).powf(1.0 / steps as f64);
        Self { temperature, wanted: uphill[0], cooling, gain: GAIN / steps as f64 }
    }

    pub fn note(&mut self, uphill: usize, trials: usize) {
        let change =
            (self.gain * (1.0 - uphill as f64 / (self.wanted * trials as f64))).clamp(-0.2, 0.2);
        // Where restrictions bar nearly every trial, no temperature gives the share wanted.
        self.temperature = (self.temperature * (1.0 + change)).min(0.5);
        self.wanted *= self.cooling;
    }
}
