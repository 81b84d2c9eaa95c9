//! Well-spread points from the standard normal distribution: an Owen-scrambled Sobol sequence
//! (Burley 2020) through the normal quantile function. Each aligned run of 2^k points is itself well
//! spread. A coordinate costs O(1).
//!
//! ```
//! # use pairblock_core::util::normal::spread_normal;
//! let variance = (0..1024).map(|point| spread_normal(point, 3).powi(2)).sum::<f64>() / 1024.0;
//! assert!((variance - 1.0).abs() < 0.01);
//! ```

/// One coordinate of a point. There are 2^16 points of up to 256 dimensions.
pub fn spread_normal(point: usize, dimension: usize) -> f64 {
    scrambled_normal(point, dimension, 1)
}

/// The same in one of many independent scramblings.
pub fn scrambled_normal(point: usize, dimension: usize, seed: u32) -> f64 {
    let share = sobol_burley::sample(point as u32, dimension as u32, seed);
    // Half a step of the sequence's 23 bits keeps the share off zero.
    quantile(f64::from(share) + 0.5_f64.powi(24))
}

/// Acklam's rational approximation, whose relative error is below 1.2e-9.
fn quantile(share: f64) -> f64 {
    const CENTRE: [[f64; 6]; 2] = [
        [
            -39.69683028665376,
            220.9460984245205,
            -275.9285104469687,
            138.357751867269,
            -30.66479806614716,
            2.506628277459239,
        ],
        [
            -54.47609879822406,
            161.5858368580409,
            -155.6989798598866,
            66.80131188771972,
            -13.28068155288572,
            1.0,
        ],
    ];
    const TAIL: [[f64; 6]; 2] = [
        [
            -0.007784894002430293,
            -0.3223964580411365,
            -2.400758277161838,
            -2.549732539343734,
            4.374664141464968,
            2.938163982698783,
        ],
        [0.0, 0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1.0],
    ];
    let ratio = |polynomials: [[f64; 6]; 2], x: f64| {
        let [above, below] =
            polynomials.map(|terms| terms.iter().fold(0.0, |sum, term| sum * x + term));
        above / below
    };
    let (offset, tail) = (share - 0.5, share.min(1.0 - share));
    if tail < 0.02425 {
        ratio(TAIL, (-2.0 * tail.ln()).sqrt()).copysign(offset)
    } else {
        offset * ratio(CENTRE, offset * offset)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_density_integrates_back_to_the_share() {
        for share in [1e-6, 0.001, 0.024, 0.025, 0.3, 0.5, 0.8, 0.99] {
            let step = super::quantile(share) / 1e5;
            let density = |at: usize| (-((at as f64 + 0.5) * step).powi(2) / 2.0).exp();
            let area = (0..100_000).map(density).sum::<f64>() * step / std::f64::consts::TAU.sqrt();
            assert!((0.5 + area - share).abs() < 1e-9, "{share}");
        }
    }
}
