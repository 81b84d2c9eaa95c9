//! Whole-number helpers.

pub fn gcd(a: usize, b: usize) -> usize {
    if b == 0 {
        a
    } else {
        gcd(b, a % b)
    }
}

pub fn gcd_of(numbers: impl IntoIterator<Item = usize>) -> usize {
    numbers.into_iter().fold(0, gcd)
}

/// The least common multiple, saturating at `usize::MAX`.
pub fn lcm_of(numbers: impl IntoIterator<Item = usize>) -> usize {
    numbers.into_iter().fold(1, |lcm, n| (lcm / gcd(lcm, n)).saturating_mul(n))
}

/// Ranges of these lengths, one after another from 0.
pub fn consecutive<const N: usize>(lengths: [usize; N]) -> [std::ops::Range<usize>; N] {
    let mut end = 0;
    lengths.map(|length| {
        end += length;
        end - length..end
    })
}

pub fn ceil_div(a: usize, b: usize) -> usize {
    (a + b - 1) / b
}

/// The divisors of `n`, ascending.
pub fn divisors(n: usize) -> impl DoubleEndedIterator<Item = usize> {
    (1..=n).filter(move |d| n % d == 0)
}

/// The prime of which `n` is a positive power, if there is one.
pub fn prime_base(n: usize) -> Option<usize> {
    if n < 2 {
        return None;
    }
    let prime = (2..).take_while(|d| d * d <= n).find(|d| n % d == 0).unwrap_or(n);
    let mut rest = n;
    while rest % prime == 0 {
        rest /= prime;
    }
    (rest == 1).then_some(prime)
}

/// The least sum of squares of `parts` whole numbers that add up to `total`.
pub fn least_sum_of_squares(total: usize, parts: usize) -> usize {
    let (low, higher) = (total / parts, total % parts);
    (parts - higher) * low * low + higher * (low + 1) * (low + 1)
}
