//! Finite fields. An element is the number whose base-p digits are its polynomial's coefficients.

use crate::util::arithmetic::prime_base;

#[derive(Clone, Debug)]
pub struct Field {
    prime: usize,
    /// Successive powers of a generator of the nonzero elements.
    powers: Vec<usize>,
    logarithms: Vec<usize>,
}

impl Field {
    /// The field with `order` elements, if `order` is a prime power.
    pub fn new(order: usize) -> Option<Self> {
        let mut field =
            Self { prime: prime_base(order)?, powers: vec![], logarithms: vec![0; order] };
        field.powers = (1..order).find_map(|reduction| field.powers_of_x(reduction))?;
        for (exponent, &element) in field.powers.iter().enumerate() {
            field.logarithms[element] = exponent;
        }
        Some(field)
    }

    /// The powers of x when x^degree = `reduction`, provided they run through all nonzero elements.
    fn powers_of_x(&self, reduction: usize) -> Option<Vec<usize>> {
        let order = self.order();
        let mut powers = Vec::with_capacity(order - 1);
        let mut power = 1;
        for _ in 1..order {
            powers.push(power);
            let raised = power * self.prime;
            power = self.add_multiple(raised % order, reduction, raised / order);
            if power <= 1 {
                break;
            }
        }
        (power == 1 && powers.len() == order - 1).then_some(powers)
    }

    fn add_multiple(&self, mut a: usize, mut b: usize, times: usize) -> usize {
        let (mut sum, mut place) = (0, 1);
        while a > 0 || b > 0 {
            sum += (a + times * (b % self.prime)) % self.prime * place;
            (a, b, place) = (a / self.prime, b / self.prime, place * self.prime);
        }
        sum
    }

    pub fn order(&self) -> usize {
        self.logarithms.len()
    }

    pub fn add(&self, a: usize, b: usize) -> usize {
        self.add_multiple(a, b, 1)
    }

    pub fn subtract(&self, a: usize, b: usize) -> usize {
        // Paley matrices ask this for every entry, and a prime field needs no division.
        match self.order() == self.prime {
            true if a >= b => a - b,
            true => a + self.prime - b,
            false => self.add_multiple(a, b, self.prime - 1),
        }
    }

    pub fn multiply(&self, a: usize, b: usize) -> usize {
        if a == 0 || b == 0 {
            return 0;
        }
        self.powers[(self.logarithms[a] + self.logarithms[b]) % self.powers.len()]
    }

    /// A power of the generator of the nonzero elements.
    pub fn power(&self, exponent: usize) -> usize {
        self.powers[exponent % self.powers.len()]
    }

    pub fn logarithm(&self, nonzero: usize) -> usize {
        self.logarithms[nonzero]
    }

    /// The quadratic character of a field of odd order: 1 for squares, 0 for zero, else -1.
    pub fn character(&self, element: usize) -> i8 {
        match element {
            0 => 0,
            _ if self.logarithms[element] % 2 == 0 => 1,
            _ => -1,
        }
    }
}
