//! The spread lemma: a matrix with a given trace and off-diagonal entries of at least c in size is
//! no better, for D, A or E, than (t - c)I + cJ.

use crate::Criterion;

/// The matrix of this size with `diagonal` on its diagonal and `product` elsewhere.
#[derive(Clone, Copy, Debug)]
pub struct CompoundSymmetry {
    pub size: usize,
    pub diagonal: f64,
    pub product: f64,
}

impl CompoundSymmetry {
    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// The repeated eigenvalue and the single large one.
    fn low_and_high(self) -> (f64, f64) {
        let low = (self.diagonal - self.product).max(0.0);
        (low, (self.diagonal + (self.size as f64 - 1.0) * self.product).max(0.0))
    }

    pub fn eigenvalues(self) -> impl Iterator<Item = f64> {
        let (low, high) = self.low_and_high();
        (0..self.size).map(move |index| if index == 0 { high } else { low })
    }

    /// What its eigenvalues lose against `ideal`, in a form that adds up over diagonal parts.
    pub fn loss(self, criterion: Criterion, ideal: f64) -> f64 {
        let of = |eigenvalue: f64| match criterion {
            Criterion::D => -((eigenvalue - ideal) / ideal).ln_1p(),
            _ => (ideal - eigenvalue) / eigenvalue,
        };
        let (low, high) = self.low_and_high();
        match self.size {
            0 => 0.0,
            1 => of(high),
            size => of(high) + (size - 1) as f64 * of(low),
        }
    }

    /// Two such matrices that share the columns evenly, which is the split that loses least.
    pub fn halved(self) -> [Self; 2] {
        [self.with_size(self.size / 2), self.with_size(self.size - self.size / 2)]
    }
}
