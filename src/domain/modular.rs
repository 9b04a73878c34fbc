//! The integers modulo a prime below 2^63.

use malachite_base::num::arithmetic::traits::{Lcm, ModInverse};
use malachite_base::num::factorization::traits::{Factor, IsPrime};
use malachite_nz::integer::Integer;
use malachite_nz::natural::Natural;
use rand::Rng;

use super::{Field, Rational};
use crate::error::{Error, Result, bail, brief, invalid};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Modular {
    prime: u64,
    /// `floor(2^(63 + bits) / prime)`, less one at most, for Barrett's reduction.
    reciprocal: u64,
}

/// A residue prepared for many products (Shoup's method).
#[derive(Clone, Copy)]
pub struct Multiplier {
    pub value: u64,
    /// `floor(value * 2^64 / prime)`.
    pub scaled: u64,
}

impl Modular {
    pub fn new(modulus: &Rational) -> Result<Self> {
        match modulus.as_i64() {
            Some(prime @ 2..) if (prime as u64).is_prime() => Ok(Self::of_prime(prime as u64)),
            Some(composite @ 2..) => bail!("the modulus {composite} is composite, and must be a prime"),
            _ => bail!("the modulus must be a prime below 2^63, not {}", brief(modulus)),
        }
    }

    fn of_prime(prime: u64) -> Self {
        let reciprocal = (((1u128 << (64 + prime.ilog2())) - 1) / u128::from(prime)) as u64;
        Self { prime, reciprocal }
    }

    #[inline(always)]
    pub fn prime(self) -> u64 {
        self.prime
    }

    /// Reduces a value below twice the prime.
    #[inline(always)]
    pub fn fold(self, value: u64) -> u64 {
        value.min(value.wrapping_sub(self.prime))
    }

    #[inline]
    pub fn of_i64(self, n: i64) -> u64 {
        let size = n.unsigned_abs();
        let size = if size < self.prime { size } else { size % self.prime };
        if n < 0 { self.neg(&size) } else { size }
    }

    fn of_natural(self, n: &Natural) -> u64 {
        u64::try_from(n)
            .map_or_else(|_| u64::try_from(&(n % Natural::from(self.prime))).unwrap_or(0), |n| n % self.prime)
    }

    pub fn of_integer(self, n: &Integer) -> u64 {
        let size = self.of_natural(n.unsigned_abs_ref());
        if *n < 0 { self.neg(&size) } else { size }
    }

    pub fn of_rational(self, value: &Rational) -> Result<u64> {
        if let Some(small) = value.as_i64() {
            return Ok(self.of_i64(small));
        }
        if value.is_integer() {
            return Ok(self.of_integer(&value.numerator_ref()));
        }
        let inverse = self
            .recip(&self.of_natural(value.denominator()))
            .map_err(|_| invalid!("division by zero: {} has no value modulo {}", brief(value), self.prime))?;
        Ok(self.mul(&self.of_integer(&value.numerator_ref()), &inverse))
    }

    /// Gives each value's residue, or `None` if it has none. It remembers the reciprocals of denominators, since
    /// those of one matrix mostly repeat.
    pub fn reducer(self) -> impl FnMut(&Rational) -> Option<u64> {
        let mut known = [(1, 1); 128];
        move |value| {
            if value.is_integer() {
                return self.of_rational(value).ok();
            }
            let denominator = self.of_natural(value.denominator());
            let slot = &mut known[denominator as usize % known.len()];
            if slot.0 != denominator {
                *slot = (denominator, self.recip(&denominator).ok()?);
            }
            Some(self.mul(&self.of_integer(&value.numerator_ref()), &slot.1))
        }
    }

    /// The representative nearest to zero.
    #[inline(always)]
    pub fn balanced(self, residue: u64) -> i64 {
        residue as i64 - if residue > self.prime / 2 { self.prime as i64 } else { 0 }
    }

    /// Of a residue that is not zero, modulo an odd prime.
    pub fn is_square(self, residue: u64) -> bool {
        self.pow(&residue, self.prime / 2) == 1
    }

    /// A primitive one. The order must divide the prime less one.
    pub fn root_of_unity(self, order: u64) -> u64 {
        let is_primitive =
            |root: &u64| order.factor().into_iter().all(|(q, _)| self.pow(root, order / q) != 1);
        let mut roots = (1..self.prime).map(|base| self.pow(&base, (self.prime - 1) / order));
        roots.find(is_primitive).expect("the nonzero residues are a cyclic group")
    }

    pub fn multiplier(self, value: u64) -> Multiplier {
        Multiplier { value, scaled: ((u128::from(value) << 64) / u128::from(self.prime)) as u64 }
    }

    /// The product with any 64-bit number, reduced.
    #[inline(always)]
    pub fn times(self, multiplier: Multiplier, n: u64) -> u64 {
        let quotient = ((u128::from(n) * u128::from(multiplier.scaled)) >> 64) as u64;
        self.fold(n.wrapping_mul(multiplier.value).wrapping_sub(quotient.wrapping_mul(self.prime)))
    }
}

/// By Euclid's algorithm, whose short divisions are quicker than the shifts of the binary one.
fn short_reciprocal(residue: u32, prime: u32) -> i64 {
    let (mut remainders, mut cofactors) = ([prime, residue], [0, 1]);
    while remainders[1] > 1 {
        cofactors = [cofactors[1], cofactors[0] - i64::from(remainders[0] / remainders[1]) * cofactors[1]];
        remainders = [remainders[1], remainders[0] % remainders[1]];
    }
    cofactors[1]
}

/// The fields of the primes below `bound`, largest first.
pub fn primes_below(bound: u64) -> impl Iterator<Item = Modular> + Clone {
    (2..bound).rev().filter(IsPrime::is_prime).map(Modular::of_prime)
}

/// Primes of 62 bits that no input can foresee. There are over `2^55` of them, so one divides a given nonzero number
/// of `b` bits with a chance below `b / 2^61`.
pub fn random_primes() -> impl Iterator<Item = Modular> {
    random_primes_with_unity(2)
}

/// Those of the random primes that have a primitive root of unity of this order: about one in as many as the degree of its field.
pub fn random_primes_with_unity(order: u64) -> impl Iterator<Item = Modular> {
    let step = order.lcm(2);
    let candidate = move || (rand::rng().random_range((1 << 61) / step + 1..(1 << 62) / step)) * step + 1;
    std::iter::repeat_with(candidate).filter(IsPrime::is_prime).map(Modular::of_prime)
}

/// The same of those below `bound`, largest first.
pub fn primes_with_unity(order: u64, bound: u64) -> impl Iterator<Item = Modular> {
    let step = order.lcm(2);
    (1..bound / step).rev().map(move |k| k * step + 1).filter(IsPrime::is_prime).map(Modular::of_prime)
}

impl Field for Modular {
    type Elem = u64;

    fn zero(self) -> u64 {
        0
    }
    fn one(self) -> u64 {
        1
    }
    fn has_two_elements(self) -> bool {
        self.prime == 2
    }
    #[inline(always)]
    fn add(self, a: &u64, b: &u64) -> u64 {
        self.fold(a + b)
    }
    #[inline(always)]
    fn sub(self, a: &u64, b: &u64) -> u64 {
        self.fold(a + self.prime - b)
    }
    #[inline(always)]
    fn neg(self, a: &u64) -> u64 {
        self.fold(self.prime - a)
    }
    #[inline]
    fn mul(self, a: &u64, b: &u64) -> u64 {
        let (product, prime) = (u128::from(*a) * u128::from(*b), u128::from(self.prime));
        let leading = (product >> self.prime.ilog2()) as u64;
        let quotient = ((u128::from(leading) * u128::from(self.reciprocal)) >> 64) as u64;
        // The quotient is at most three too small.
        let rest = product - u128::from(quotient) * prime;
        self.fold(if rest >= 2 * prime { rest - 2 * prime } else { rest } as u64)
    }
    fn scaling_by(self, scale: &u64) -> impl Fn(&u64) -> u64 {
        let multiplier = self.multiplier(*scale);
        move |&value| self.times(multiplier, value)
    }
    fn recip(self, a: &u64) -> Result<u64> {
        match (*a, u32::try_from(self.prime)) {
            (0, _) => None,
            (a, Ok(prime)) => Some(self.of_i64(short_reciprocal(a as u32, prime))),
            (a, Err(_)) => a.mod_inverse(self.prime),
        }
        .ok_or(Error::DivisionByZero)
    }
    #[inline(always)]
    fn is_zero(self, a: &u64) -> bool {
        *a == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembered_reciprocals_give_the_same_residues() {
        let field = Modular::new(&Rational::from(257)).unwrap();
        let mut reduce = field.reducer();
        for value in (1..600).chain(1..600).map(|k| Rational::ratio(300 - k, k as u64)) {
            assert_eq!(reduce(&value), field.of_rational(&value).ok());
        }
    }

    #[test]
    fn arithmetic_is_right_beside_the_largest_prime() {
        let field = Modular::new(&Rational::from(i64::MAX - 24)).unwrap();
        let last = field.prime() - 1;
        assert_eq!(
            (field.add(&last, &last), field.mul(&last, &last), field.balanced(last)),
            (last - 1, 1, -1)
        );
        assert_eq!(field.times(field.multiplier(last), 5), field.of_i64(-5));
        assert_eq!(field.mul(&12_345, &field.recip(&12_345).unwrap()), 1);
    }

    #[test]
    fn only_a_prime_is_a_modulus() {
        assert!([1, 561, 1 << 40].iter().all(|&n| Modular::new(&Rational::from(n)).is_err()));
    }
}
