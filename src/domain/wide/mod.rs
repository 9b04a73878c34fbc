//! GF(p^k), for elements of any length.

mod bits;

use smallvec::{SmallVec, smallvec};

use super::{Euclidean, Field, Modular, Polynomials, residue_poly};
use crate::error::{Error, Result};

/// A word for each coefficient, from the constant term up. In characteristic two, a bit for each.
pub type WideElement = SmallVec<[u64; 3]>;

struct Layout {
    base: Modular,
    modulus: Vec<u64>,
    /// The lower terms of the modulus that are not zero.
    tail: Vec<(usize, u64)>,
    /// In characteristic two, as bits: the modulus, and `x^(2 degree)` over it, for Barrett's reduction.
    binary: Option<[bits::Words; 2]>,
}

#[derive(Clone, Copy)]
pub struct Wide(&'static Layout);

impl Wide {
    /// The modulus is monic and irreducible. Each call makes a field of its own, which is kept for good.
    pub fn new(base: Modular, modulus: &[u64]) -> Self {
        let degree = modulus.len() - 1;
        let binary = base.has_two_elements().then(|| {
            let (quotient, _) = residue_poly::divide(base, &[vec![0; 2 * degree], vec![1]].concat(), modulus);
            [bits::packed(modulus), bits::packed(&quotient)]
        });
        let tail = modulus[..degree].iter().copied().enumerate().filter(|term| term.1 != 0).collect();
        Self(Box::leak(Box::new(Layout { base, modulus: modulus.to_vec(), tail, binary })))
    }

    pub fn base(self) -> Modular {
        self.0.base
    }

    pub fn modulus(self) -> &'static [u64] {
        &self.0.modulus
    }

    pub fn degree(self) -> usize {
        self.0.modulus.len() - 1
    }

    pub fn is_binary(self) -> bool {
        self.0.binary.is_some()
    }

    fn words(self) -> usize {
        if self.is_binary() { self.degree().div_ceil(64) } else { self.degree() }
    }

    /// What a polynomial of any degree leaves.
    pub fn element(self, coefficients: &[u64]) -> WideElement {
        let reduced = self.of_terms(&mut coefficients.to_vec());
        let mut all = if self.is_binary() { bits::packed(&reduced).into_iter().collect() } else { reduced };
        all.resize(self.words(), 0);
        all
    }

    pub fn coefficients(self, own: &WideElement) -> Vec<u64> {
        match self.is_binary() {
            true => (0..self.degree()).map(|k| own[k / 64] >> (k % 64) & 1).collect(),
            false => own.to_vec(),
        }
    }

    /// The remainder of a polynomial, with a word for each coefficient.
    pub fn of_terms(self, terms: &mut [u64]) -> WideElement {
        let (base, degree) = (self.base(), self.degree());
        for top in (degree..terms.len()).rev() {
            let (excess, lower) = (terms[top], &mut terms[top - degree..]);
            for (k, own) in self.0.tail.iter().filter(|_| excess != 0) {
                lower[*k] = base.sub(&lower[*k], &base.mul(&excess, own));
            }
        }
        WideElement::from_slice(&terms[..degree.min(terms.len())])
    }

    /// It is reduced once, at the end.
    pub fn sum_of_products<'a>(
        self,
        pairs: impl Iterator<Item = (&'a WideElement, &'a WideElement)>,
    ) -> WideElement {
        let (base, degree, words) = (self.base(), self.degree(), self.words());
        let mut sum: bits::Words = smallvec![0; 2 * words + usize::from(self.is_binary())];
        let Some([modulus, reciprocal]) = &self.0.binary else {
            for (a, b) in pairs {
                for (k, x) in a.iter().enumerate().filter(|term| *term.1 != 0) {
                    sum[k..].iter_mut().zip(b).for_each(|(own, y)| *own = base.add(own, &base.mul(x, y)));
                }
            }
            return self.of_terms(&mut sum);
        };
        pairs.for_each(|(a, b)| bits::add_product(&mut sum, a, b));
        let mut estimate: bits::Words = smallvec![0; sum.len()];
        bits::add_product(&mut estimate, &bits::lowered(&sum, degree, words), reciprocal);
        bits::add_product(&mut sum, &bits::lowered(&estimate, degree, words), modulus);
        WideElement::from_slice(&sum[..words])
    }
}

impl Field for Wide {
    type Elem = WideElement;
    const COST: usize = 32;

    fn zero(self) -> WideElement {
        smallvec![0; self.words()]
    }

    fn one(self) -> WideElement {
        let mut one = self.zero();
        one[0] = 1;
        one
    }

    fn add(self, a: &WideElement, b: &WideElement) -> WideElement {
        let mut sum = a.clone();
        match self.is_binary() {
            true => sum.iter_mut().zip(b).for_each(|(own, other)| *own ^= other),
            false => sum.iter_mut().zip(b).for_each(|(own, other)| *own = self.base().add(own, other)),
        }
        sum
    }

    fn neg(self, a: &WideElement) -> WideElement {
        if self.is_binary() { a.clone() } else { a.iter().map(|own| self.base().neg(own)).collect() }
    }

    fn mul(self, a: &WideElement, b: &WideElement) -> WideElement {
        self.sum_of_products(std::iter::once((a, b)))
    }

    fn recip(self, a: &WideElement) -> Result<WideElement> {
        let ring = Polynomials(self.base());
        match &self.0.binary {
            _ if self.is_zero(a) => Err(Error::DivisionByZero),
            Some([modulus, _]) => Ok(WideElement::from_slice(&bits::reciprocal(a, modulus)[..self.words()])),
            None => Ok(self.element(&ring.bezout(&ring.trimmed(a.to_vec()), &self.0.modulus).first)),
        }
    }

    fn is_zero(self, a: &WideElement) -> bool {
        a.iter().all(|&own| own == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_that_of_polynomials() {
        let of_powers =
            |powers: &[usize]| (0..=powers[0]).map(|k| u64::from(powers.contains(&k))).collect::<Vec<_>>();
        let binary = [&[2, 1, 0][..], &[64, 4, 3, 1, 0], &[127, 126, 0], &[128, 7, 2, 1, 0], &[233, 74, 0]];
        let odd = [(3, vec![1, 2, 0, 0, 0, 1]), ((1 << 61) - 1, vec![1, 0, 1])];
        for (prime, modulus) in binary.map(|powers| (2i64, of_powers(powers))).into_iter().chain(odd) {
            let base = Modular::new(&prime.into()).unwrap();
            let field = Wide::new(base, &modulus);
            let drawn = |seed: u64| {
                let term = |k: u64| (k * k + seed).wrapping_mul(0x9E37_79B9_7F4A_7C15) / 128 % base.prime();
                (1..field.degree() as u64).map(term).chain([1]).collect::<Vec<_>>()
            };
            let (a, b) = (field.element(&drawn(1)), field.element(&drawn(2)));
            assert_eq!(field.coefficients(&a), drawn(1));
            assert_eq!(field.mul(&a, &b), field.element(&residue_poly::multiply(base, &drawn(1), &drawn(2))));
            assert_eq!(field.mul(&a, &field.recip(&a).unwrap()), field.one());
            assert_eq!(field.recip(&field.one()).unwrap(), field.one());
        }
    }
}
