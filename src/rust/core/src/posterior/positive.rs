//! A positive parameter as a function of an unbounded coordinate.

/// Below about this, a positive parameter moves as its logarithm would.
const SOFTNESS: f64 = 0.3;

/// A positive value, and its derivative by its coordinate.
pub struct Positive {
    pub value: f64,
    slope: f64,
}

impl Positive {
    pub fn at(coordinate: f64) -> Self {
        let tail = (-coordinate.abs() / SOFTNESS).exp();
        let slope = if coordinate > 0.0 { 1.0 } else { tail } / (1.0 + tail);
        Self { value: coordinate.max(0.0) + SOFTNESS * tail.ln_1p(), slope }
    }

    /// The log-density of the coordinate if the value over `scale` has a chi distribution, and the
    /// whole gradient, given the likelihood's derivative by the value.
    pub fn chi(&self, freedom: f64, scale: f64, by_value: f64) -> (f64, f64) {
        let (x, power) = (self.value / scale, freedom - 1.0);
        let by_value = by_value + power / self.value - x / scale;
        let density = power * x.ln() - 0.5 * x * x + self.slope.ln();
        (density, by_value * self.slope + (1.0 - self.slope) / SOFTNESS)
    }
}
