//! What a move gains.
//!
//! Every move adds δ to one row of X and may take it from another: X gains qδ'. With Q the
//! projection that removes block means, w = X'Qq and α = q'Qq, C gains δw' + wδ' + αδδ'.
//! So three quadratic forms in M = (C - σW)^-1 give the new determinant, and three more in MWM
//! give the new trace of MW. D maximises the former and A minimises the latter, both with σ = 0.
//! E minimises the trace with σ just below the smallest eigenvalue, which then dominates it.
//!
//! Given the forms, a gain costs O(1).
//!
//! ```
//! # use pairblock_core::search::evaluate::main_effects::gain::Forms;
//! // C = 4 gains 2δw + αδ² = 3, with δ = w = α = 1.
//! assert_eq!(Forms { dd: 0.25, dw: 0.25, ww: 0.25 }.determinant_gain(1.0), 3.0 / 4.0);
//! ```

/// A move that shrinks the determinant more than this is too near singular to trust.
pub const LEAST_RATIO: f64 = 1e-2;

/// δ'Mδ, δ'Mw and w'Mw for one matrix M.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forms {
    pub dd: f64,
    pub dw: f64,
    pub ww: f64,
}

impl Forms {
    /// The ratio of the determinants after and before, less 1.
    #[inline(always)]
    pub fn determinant_gain(self, alpha: f64) -> f64 {
        self.dw * (2.0 + self.dw) + self.dd * (alpha - self.ww)
    }

    /// The fall in the trace times the ratio of determinants, given the forms in MWM.
    #[inline(always)]
    pub fn trace_gain(self, squared: Self, alpha: f64) -> f64 {
        (alpha - self.ww) * squared.dd + 2.0 * (1.0 + self.dw) * squared.dw - self.dd * squared.ww
    }
}
