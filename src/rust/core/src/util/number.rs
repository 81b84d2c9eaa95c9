//! A formula written for [`Number`] runs in floating point to guide a search, and in fractions to
//! decide a proof.

use std::fmt::Debug;

use num_traits::{Signed, ToPrimitive};

pub type Fraction = num_rational::BigRational;

pub trait Number: Clone + Debug + PartialOrd + Signed + ToPrimitive {
    fn ratio(numerator: i128, denominator: i128) -> Self;

    /// The square root of a ratio; where a fraction cannot hold it, one just below.
    fn root_of_ratio(numerator: usize, denominator: usize) -> Self;

    fn whole(number: usize) -> Self {
        Self::ratio(number as i128, 1)
    }

    fn over(numerator: usize, denominator: usize) -> Self {
        Self::ratio(numerator as i128, denominator as i128)
    }

    fn rounded(&self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }
}

impl Number for f64 {
    fn ratio(numerator: i128, denominator: i128) -> Self {
        numerator as f64 / denominator as f64
    }

    fn root_of_ratio(numerator: usize, denominator: usize) -> Self {
        Self::over(numerator, denominator).sqrt()
    }
}

impl Number for Fraction {
    fn ratio(numerator: i128, denominator: i128) -> Self {
        Self::new(numerator.into(), denominator.into())
    }

    fn root_of_ratio(numerator: usize, denominator: usize) -> Self {
        let (product, _) = (Self::whole(numerator) * Self::whole(denominator)).into_raw();
        let (denominator, _) = Self::whole(denominator).into_raw();
        Self::new((product << 128_u8).sqrt(), denominator << 64_u8)
    }
}

/// The least of some numbers; `None` if there are none.
pub fn least<T: Number>(numbers: impl IntoIterator<Item = T>) -> Option<T> {
    numbers.into_iter().reduce(|least, next| if next < least { next } else { least })
}

pub fn at_least_zero<T: Number>(number: T) -> T {
    if number.is_positive() {
        number
    } else {
        T::zero()
    }
}
