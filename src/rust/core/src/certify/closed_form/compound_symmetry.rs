//! The spread lemma: a matrix with a given trace and off-diagonal entries of at least c in size is
//! no better, for D, A or E, than (t - c)I + cJ.

use super::Eigenvalues;
use crate::util::number::{at_least_zero, Number};
use crate::Criterion;

/// The matrix of this size with `diagonal` on its diagonal and `product` elsewhere.
#[derive(Clone, Debug)]
pub struct CompoundSymmetry<T> {
    pub size: usize,
    pub diagonal: T,
    pub product: T,
}

impl<T: Number> CompoundSymmetry<T> {
    pub fn with_size(&self, size: usize) -> Self {
        Self { size, ..self.clone() }
    }

    /// The single large eigenvalue and the repeated one.
    fn high_and_low(&self) -> (T, T) {
        let low = self.diagonal.clone() - self.product.clone();
        let high = low.clone() + T::whole(self.size) * self.product.clone();
        (at_least_zero(high), at_least_zero(low))
    }

    pub fn eigenvalues(&self) -> Eigenvalues<T> {
        let (high, low) = self.high_and_low();
        let counted = [(high, self.size.min(1)), (low, self.size.saturating_sub(1))];
        counted.into_iter().filter(|&(_, count)| count > 0).collect()
    }

    /// Two such matrices that share the columns evenly, which is the split that loses least.
    pub fn halved(&self) -> [Self; 2] {
        [self.with_size(self.size / 2), self.with_size(self.size - self.size / 2)]
    }
}

impl CompoundSymmetry<f64> {
    /// What its eigenvalues lose against `ideal`, in a form that adds up over diagonal parts.
    pub fn loss(&self, criterion: Criterion, ideal: f64) -> f64 {
        let of = |eigenvalue: f64| match criterion {
            Criterion::D => -((eigenvalue - ideal) / ideal).ln_1p(),
            _ => (ideal - eigenvalue) / eigenvalue,
        };
        let (high, low) = self.high_and_low();
        match self.size {
            0 => 0.0,
            1 => of(high),
            size => of(high) + (size - 1) as f64 * of(low),
        }
    }
}
