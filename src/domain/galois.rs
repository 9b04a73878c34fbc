//! GF(p^k), for fields whose elements fit in a word. Each coefficient has a few bits of it.

use std::sync::Mutex;

use super::{Euclidean, Field, Finite, Modular, Multiplier, Polynomials};
use crate::error::{Error, Result};

/// Fields whose words are this short multiply by a table of logarithms.
const MOST_BITS_TABULATED: u32 = 16;
/// For an odd prime, whose coefficients take three bits or more.
const MOST_ODD_DEGREE: usize = 21;
/// Its multiples are spread evenly over the words.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

struct Layout {
    base: Modular,
    /// Monic and irreducible.
    modulus: Vec<u64>,
    /// Of a coefficient. For an odd prime there is room for a sum of two.
    width: u32,
    /// The lowest bit of each coefficient.
    ones: u64,
    /// Multiplying by it reduces any word modulo the prime.
    unit: Multiplier,
    /// In characteristic two, as bits: the modulus, and `x^(2 degree)` over it, for Barrett's reduction.
    binary: [u64; 2],
    /// That of zero is past every sum of two others.
    logarithms: Vec<u32>,
    /// Twice over, so that a sum of two logarithms needs no reducing, and then zeros.
    powers: Vec<u16>,
}

#[derive(Clone, Copy)]
pub struct Galois(&'static Layout);

impl PartialEq for Galois {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

/// Ben-Or's test: a factor of degree `d` would divide `x^(p^d) - x`.
pub fn is_irreducible(base: Modular, modulus: &Vec<u64>) -> bool {
    let (ring, mut power) = (Polynomials(base), Polynomials(base).variable());
    (0..(modulus.len() - 1) / 2).all(|_| {
        power = ring.power_modulo(&power, base.prime(), modulus);
        ring.is_unit(&ring.gcd(&ring.sub(&power, &ring.variable()), modulus))
    })
}

fn width_for(base: Modular) -> u32 {
    if base.prime() == 2 { 1 } else { base.prime().ilog2() + 2 }
}

/// The product of polynomials modulo two. In products of every fifth bit, no carry reaches the next.
#[inline]
pub(super) fn carryless(a: u64, b: u64) -> u128 {
    const FIFTHS: u128 = ((u128::MAX >> 3) / 31) << 5 | 1;
    let part = |own: u64, k: usize| u128::from(own & (FIFTHS as u64) << (k % 5));
    let sum = |k: usize| (0..5).fold(0, |sum, i| sum ^ (part(a, i) * part(b, 5 + k - i)));
    (0..5).fold(0, |all, k| all | sum(k) & FIFTHS << k)
}

fn binary_constants(modulus: &[u64]) -> [u64; 2] {
    let (degree, bits) = (modulus.len() - 1, modulus.iter().rfold(0, |all, own| all << 1 | own & 1));
    let (mut rest, mut quotient) = (1u128 << (2 * degree), 0);
    for shift in (0..=degree).rev() {
        if rest >> (shift + degree) & 1 == 1 {
            (rest, quotient) = (rest ^ u128::from(bits) << shift, quotient | 1 << shift);
        }
    }
    [bits, quotient]
}

impl Galois {
    /// The extension of least degree with so many elements, or else the largest that fits. `None` if that is the
    /// prime field itself. Each is made once.
    pub fn with_room_for(base: Modular, elements: u64) -> Option<Self> {
        static MADE: Mutex<Vec<Galois>> = Mutex::new(Vec::new());
        let prime = base.prime();
        let degree = ((elements - 1).ilog(prime) + 1).min((u64::BITS - 1) / width_for(base));
        if degree < 2 {
            return None;
        }
        let mut made = MADE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let known = made.iter().copied().find(|own| own.base() == base && own.degree() == degree as usize);
        known.or_else(|| {
            let monic = |attempt: u64| {
                let digit = |k| attempt.wrapping_mul(GOLDEN) / prime.pow(k) % prime;
                (0..degree).map(digit).chain([1]).collect::<Vec<_>>()
            };
            made.push(Self::new(base, &(1..).map(monic).find(|own| is_irreducible(base, own))?)?);
            made.last().copied()
        })
    }

    /// `None` if its elements do not fit. Each call makes a field of its own, which is kept for good.
    pub fn new(base: Modular, modulus: &[u64]) -> Option<Self> {
        let (degree, width) = (modulus.len() as u32 - 1, width_for(base));
        degree.checked_mul(width).filter(|&bits| bits < u64::BITS)?;

        let ones = (0..degree).map(|k| 1 << (k * width)).sum();
        let with = |logarithms, powers| {
            Self(Box::leak(Box::new(Layout {
                base,
                modulus: modulus.to_vec(),
                width,
                ones,
                unit: base.multiplier(1),
                binary: binary_constants(modulus),
                logarithms,
                powers,
            })))
        };
        let mut field = with(Vec::new(), Vec::new());
        if degree * width <= MOST_BITS_TABULATED {
            let powers = field.powers_of_a_generator();
            let mut logarithms = vec![2 * powers.len() as u32; 1 << (degree * width)];
            powers.iter().zip(0..).for_each(|(&power, k)| logarithms[usize::from(power)] = k);
            field = with(logarithms, [powers.repeat(2), vec![0; 2 * powers.len() + 1]].concat());
        }

        Some(field)
    }

    fn powers_of_a_generator(self) -> Vec<u16> {
        let powers = |base: u64| {
            let next = |power: &u64| Some(self.mul(power, &base)).filter(|&own| own != 1);
            std::iter::successors(Some(1), next).map(|own| own as u16).collect::<Vec<_>>()
        };
        let mut cycles = (1..self.order()).map(|k| powers(self.element(k)));
        cycles
            .find(|all| all.len() as u64 + 1 == self.order())
            .expect("the units of a finite field are cyclic")
    }

    pub fn base(self) -> Modular {
        self.0.base
    }

    pub fn degree(self) -> usize {
        self.0.modulus.len() - 1
    }

    /// The logarithm of each element, and the element for each sum of two logarithms, if it keeps those.
    #[inline]
    pub fn tables(self) -> Option<(&'static [u32], &'static [u16])> {
        (!self.0.powers.is_empty()).then_some((&self.0.logarithms, &self.0.powers))
    }

    /// From the constant term up.
    pub fn packed(self, coefficients: impl IntoIterator<Item = u64>) -> u64 {
        coefficients.into_iter().zip(0..self.degree() as u32).map(|(own, k)| own << (k * self.0.width)).sum()
    }

    #[inline]
    pub fn coefficient(self, a: u64, k: usize) -> u64 {
        a >> (k as u32 * self.0.width) & ((1 << self.0.width) - 1)
    }

    /// Takes the prime from each coefficient that has reached it.
    #[inline]
    fn folded(self, sum: u64) -> u64 {
        let (Layout { width, ones, .. }, prime) = (self.0, self.base().prime());
        let reached = (sum + ((1 << (width - 1)) - prime) * ones) >> (width - 1) & ones;
        sum - reached * prime
    }

    /// In characteristic two: times the root of the modulus.
    #[inline]
    pub fn raised(self, a: u64) -> u64 {
        a << 1 ^ (a >> (self.degree() - 1)).wrapping_neg() & self.0.binary[0]
    }

    /// In characteristic two, the element that a sum of carryless products leaves.
    fn of_bits(self, product: u128) -> u64 {
        let ([modulus, reciprocal], degree) = (self.0.binary, self.degree());
        let quotient = carryless((product >> degree) as u64, reciprocal) >> degree;
        (product ^ carryless(quotient as u64, modulus)) as u64
    }

    /// For an odd prime, the element that a polynomial leaves. It has as many terms as a product does, each below
    /// `2^63`.
    #[inline(always)]
    pub fn of_terms(self, terms: &mut [u64]) -> u64 {
        let (base, degree) = (self.base(), terms.len().div_ceil(2));
        for i in (0..degree - 1).rev() {
            let top = base.neg(&base.times(self.0.unit, terms[i + degree]));
            for (own, lower) in terms[i..i + degree].iter_mut().zip(&self.0.modulus) {
                *own += top * lower;
            }
        }
        terms[..degree].iter().rfold(0, |all, &own| all << self.0.width | base.times(self.0.unit, own))
    }

    /// The degree is given so that the loops of the low ones unroll.
    #[inline(always)]
    fn odd_products(self, a: &[u64], b: &[u64], degree: usize) -> u64 {
        let (mut terms, mut right) = ([0; 2 * MOST_ODD_DEGREE - 1], [0; MOST_ODD_DEGREE]);
        for (&a, &b) in a.iter().zip(b) {
            for (j, own) in right[..degree].iter_mut().enumerate() {
                *own = self.coefficient(b, j) as u32;
            }
            for i in 0..degree {
                let left = u64::from(self.coefficient(a, i) as u32);
                for (term, &own) in terms[i..i + degree].iter_mut().zip(&right) {
                    *term += left * u64::from(own);
                }
            }
        }
        self.of_terms(&mut terms[..2 * degree - 1])
    }

    /// Of as many products as add up in a word, for an odd prime.
    fn sum_by_coefficients(self, a: &[u64], b: &[u64]) -> u64 {
        match self.degree() {
            _ if self.0.width == 1 => {
                self.of_bits(a.iter().zip(b).fold(0, |sum, (&a, &b)| sum ^ carryless(a, b)))
            }
            1 => a.iter().zip(b).fold(0, |sum, (a, b)| self.add(&sum, &self.base().mul(a, b))),
            2 => self.odd_products(a, b, 2),
            3 => self.odd_products(a, b, 3),
            4 => self.odd_products(a, b, 4),
            degree => self.odd_products(a, b, degree),
        }
    }

    /// As far as `a` reaches.
    pub fn sum_of_products(self, a: &[u64], b: &[u64]) -> u64 {
        if self.tables().is_some() {
            return a.iter().zip(b).fold(0, |sum, (a, b)| self.add(&sum, &self.mul(a, b)));
        }
        let bits = 2 * (self.0.width - 1) + self.degree().next_power_of_two().ilog2();
        let count = 1 << (u64::BITS - 1).saturating_sub(bits).min(20);
        a.chunks(count)
            .zip(b.chunks(count))
            .fold(0, |sum, (a, b)| self.add(&sum, &self.sum_by_coefficients(a, b)))
    }

    /// Those in the field of a nonzero polynomial, with repeats, by Cantor and Zassenhaus's method.
    pub fn roots(self, poly: &Vec<u64>) -> Vec<u64> {
        let ring = Polynomials(self);
        let linear = ring
            .gcd(poly, &ring.sub(&ring.power_modulo(&ring.variable(), self.order(), poly), &ring.variable()));
        let (mut waiting, mut rest, mut roots) = (vec![linear], poly.clone(), Vec::new());
        let mut shifts = (1u64..).map(|k| self.element(k.wrapping_mul(GOLDEN) >> 1));
        while let Some(own) = waiting.pop() {
            if own.len() > 2 {
                let half = ring.gcd(&own, &self.halving(shifts.next().unwrap_or(1), &own));
                waiting.extend([ring.quotient(&own, &half), half]);
            }
            while own.len() == 2
                && let (quotient, remainder) = ring.divide(&rest, &own)
                && remainder.is_empty()
            {
                rest = quotient;
                roots.push(self.neg(&own[0]));
            }
        }
        roots.sort_unstable();
        roots
    }

    /// A polynomial that is zero at about half the field, modulo another.
    fn halving(self, shift: u64, modulus: &Vec<u64>) -> Vec<u64> {
        let ring = Polynomials(self);
        if self.base().prime() > 2 {
            return ring.sub(&ring.power_modulo(&vec![shift, 1], self.order() / 2, modulus), &ring.one());
        }
        let squares = std::iter::successors(Some(ring.trimmed(vec![0, shift])), |own| {
            Some(ring.power_modulo(own, 2, modulus))
        });
        squares.take(self.degree()).fold(ring.zero(), |trace, own| ring.add(&trace, &own))
    }
}

impl Field for Galois {
    type Elem = u64;

    fn zero(self) -> u64 {
        0
    }

    fn one(self) -> u64 {
        1
    }

    #[inline]
    fn add(self, a: &u64, b: &u64) -> u64 {
        if self.0.width == 1 { a ^ b } else { self.folded(a + b) }
    }

    #[inline]
    fn neg(self, a: &u64) -> u64 {
        if self.0.width == 1 { *a } else { self.folded(self.base().prime() * self.0.ones - a) }
    }

    #[inline]
    fn mul(self, a: &u64, b: &u64) -> u64 {
        match self.tables() {
            Some((logarithms, powers)) => {
                powers[(logarithms[*a as usize] + logarithms[*b as usize]) as usize].into()
            }
            None => self.sum_by_coefficients(&[*a], &[*b]),
        }
    }

    fn recip(self, a: &u64) -> Result<u64> {
        if *a == 0 { Err(Error::DivisionByZero) } else { Ok(self.pow(a, self.order() - 2)) }
    }

    #[inline]
    fn is_zero(self, a: &u64) -> bool {
        *a == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields() -> Vec<Galois> {
        let moduli: [(i64, &[u64]); 5] = [
            (2, &[1, 1, 1]),
            (2, &[1, 1, 0, 1, 1, 0, 0, 0, 1]),
            (3, &[1, 2, 0, 1]),
            (2, &[1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]),
            (65_519, &[1, 0, 1]),
        ];
        let field = |(prime, modulus): (i64, &[u64])| {
            let base = Modular::new(&prime.into()).unwrap();
            assert!(is_irreducible(base, &modulus.to_vec()));
            Galois::new(base, modulus).unwrap()
        };
        let widest = [2, 3, 101, 65_521, 1_073_741_789]
            .map(|prime| Galois::with_room_for(Modular::new(&prime.into()).unwrap(), u64::MAX).unwrap());
        moduli.map(field).into_iter().chain(widest).collect()
    }

    #[test]
    fn the_laws_of_a_field_hold() {
        for (field, k) in fields().into_iter().flat_map(|field| (1..60u64).map(move |k| (field, k))) {
            let [a, b, c] = [k * 7_919_993, k * k * 104_729, k + 1].map(|own| field.element(own));
            assert_eq!(field.mul(&a, &field.sub(&b, &c)), field.sub(&field.mul(&a, &b), &field.mul(&a, &c)));
            assert!(a == 0 || field.mul(&a, &field.recip(&a).unwrap()) == 1);
            assert!(field.base().prime() > 2 || field.raised(a) == field.mul(&a, &2));
            let (ring, last) = (Polynomials(field.base()), field.element(field.order() - k % field.order()));
            let spelled =
                |own| ring.trimmed((0..field.degree()).map(|k| field.coefficient(own, k)).collect());
            let expected = ring.remainder(&ring.mul(&spelled(last), &spelled(last)), &field.0.modulus);
            assert_eq!(spelled(field.mul(&last, &last)), expected);
        }
    }

    #[test]
    fn roots_come_with_their_repeats() {
        for field in fields() {
            let roots = [0, 2, 2, 3].map(|own| field.element(own));
            let ring = Polynomials(field);
            assert_eq!(
                field.roots(
                    &roots.iter().fold(ring.one(), |all, own| ring.mul(&all, &vec![field.neg(own), 1]))
                ),
                roots
            );
        }
    }

    #[test]
    fn a_square_with_no_root_is_reducible() {
        assert!(!is_irreducible(Modular::new(&2.into()).unwrap(), &vec![1, 0, 1, 0, 1]));
    }
}
