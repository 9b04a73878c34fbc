//! Brings many numerators over one denominator to lowest terms, without a multivariate gcd.
//!
//! Both are restricted to a line, modulo a prime. If the denominator keeps its degree there, every
//! factor of it does, so coprime images prove that nothing cancels.

use crate::algebra::{Atom, Expr, Poly};
use crate::domain::residue_poly::{self, Interpolator};
use crate::domain::{Field, Modular, Rational, primes_below};
use crate::kernels::Kernels;

/// Images take time quadratic in the degree.
const MAX_DEGREE: u64 = 2_000;

/// Beyond these, factoring a polynomial can cost far more than a gcd with each numerator.
const MOST_FACTORED_DEGREE: u64 = 24;
const MOST_FACTORED_DEGREE_IN_ONE: u64 = 64;
const MOST_FACTORED_ATOMS: usize = 6;
const FEW_TERMS: usize = 100;

fn is_hard_to_factor(poly: &Poly) -> bool {
    poly.total_degree()
        > if poly.atoms().len() > 1 { MOST_FACTORED_DEGREE } else { MOST_FACTORED_DEGREE_IN_ONE }
        || poly.atoms().len() > MOST_FACTORED_ATOMS && poly.term_count() > FEW_TERMS
}

/// With the atoms that divide it as factors of their own. Clearing denominators often puts some there.
fn without_monomial(poly: &Poly) -> Expr {
    let least = |v: usize| (0..poly.term_count()).map(|term| poly.exponents(term)[v]).min().unwrap_or(0);
    let monomial =
        poly.ring().polynomial([(1.into(), (0..poly.atoms().len()).map(least).collect::<Vec<_>>())]);
    if monomial.is_constant() {
        return poly.into();
    }
    Expr::from_coprime(Rational::ONE, [(&monomial, 1), (&super::exact_quotient(poly, &monomial), 1)])
}

pub struct Denominator {
    field: Modular,
    reciprocal: Expr,
    /// `None` when images cannot be trusted, and the general arithmetic must cancel.
    factors: Option<Vec<Factor>>,
    is_irreducible: bool,
}

struct Factor {
    poly: Poly,
    count: i64,
    image: Vec<u64>,
}

impl Denominator {
    pub fn new(poly: &Poly) -> Self {
        let field = primes_below(1 << 61).next().expect("there are primes");
        let is_plain = poly.atoms().iter().all(|atom| atom.algebraic_degree().is_none());
        let whole = if is_plain && is_hard_to_factor(poly) { without_monomial(poly) } else { poly.into() };
        let mut denominator = Self { field, reciprocal: whole.pow(-1), factors: None, is_irreducible: false };
        if is_plain {
            denominator.take_images();
        }
        denominator
    }

    fn take_images(&mut self) {
        let factor = |(poly, exponent): (&Poly, i64)| {
            let image = on_line(self.field, poly, 0).filter(|image| image.last() != Some(&0))?;
            Some(Factor { poly: poly.clone(), count: -exponent, image })
        };
        self.factors = self.reciprocal.factors().map(factor).collect();
    }

    pub fn under(&mut self, numerator: &Poly) -> Expr {
        let image = self
            .factors
            .as_ref()
            .filter(|_| !numerator.is_zero())
            .and_then(|_| on_line(self.field, numerator, 0));
        let is_plain = numerator.atoms().iter().all(|atom| atom.algebraic_degree().is_none());
        let (Some(factors), Some(mut image), true) = (&self.factors, image, is_plain) else {
            return &Expr::from(numerator) * &self.reciprocal;
        };
        let may_share_a_part = |factor: &Factor| {
            factor.poly.total_degree() > 1 && residue_poly::gcd(self.field, &image, &factor.image).len() > 1
        };
        if !self.is_irreducible && factors.iter().any(may_share_a_part) {
            if factors.iter().any(|factor| is_hard_to_factor(&factor.poly)) {
                return &Expr::from(numerator) * &self.reciprocal;
            }
            (self.reciprocal, self.is_irreducible) = (self.reciprocal.factored(), true);
            self.take_images();
            return self.under(numerator);
        }
        let (mut rest, mut powers) = (numerator.clone(), Vec::new());
        for factor in factors {
            let mut count = factor.count;
            while count > 0
                && let (quotient, remainder) = residue_poly::divide(self.field, &image, &factor.image)
                && remainder.is_empty()
                && let Some(smaller) = rest.divided_exactly(&factor.poly)
            {
                (rest, image, count) = (smaller, quotient, count - 1);
            }
            powers.push((&factor.poly, -count));
        }
        Expr::from_coprime(Rational::clone(self.reciprocal.unit()), powers.into_iter().chain([(&rest, 1)]))
    }
}

/// A polynomial over a prime field, on a line that keeps its degree.
pub struct OnLine {
    field: Modular,
    line: u8,
    image: Vec<u64>,
}

impl OnLine {
    pub fn new(field: Modular, poly: &Poly) -> Option<Self> {
        let on = |line: u8| Some(Self { field, line, image: on_line(field, poly, line)? });
        (0..4).filter_map(on).find(|own| own.image.last() != Some(&0))
    }

    /// It is false also where the line does not show it.
    pub fn is_coprime_to(&self, other: &Poly) -> bool {
        let image = (!other.is_zero()).then(|| on_line(self.field, other, self.line)).flatten();
        image.is_some_and(|image| residue_poly::gcd(self.field, &image, &self.image).len() == 1)
    }
}

/// True of every product of linear factors, and of few other polynomials.
pub fn may_split(poly: &Poly) -> bool {
    // Finding roots takes a step for each bit of the prime.
    let field = primes_below(1 << 8).next().expect("there are primes");
    let splits = |image: Vec<u64>| {
        image.last() == Some(&0) || residue_poly::roots(field, &image).len() + 1 == image.len()
    };
    poly.total_degree() <= 1
        || poly.total_degree() > MOST_FACTORED_DEGREE
        || (0..8).filter_map(|line| on_line(field, poly, line)).all(splits)
}

/// The coefficients of `poly` where each atom is a linear function of one variable, which the line's number fixes.
fn on_line(field: Modular, poly: &Poly, line: u8) -> Option<Vec<u64>> {
    let points =
        Some(poly.total_degree()).filter(|&degree| degree <= MAX_DEGREE.min(field.prime() - 1))? as usize + 1;
    let powers_at_points = |(&atom, degree): (&Atom, u32)| {
        let (slope, offset) = (scrambled(field, atom, 2 * line), scrambled(field, atom, 2 * line + 1));
        let first: Vec<u64> =
            (0..points as u64).map(|t| field.add(&field.mul(&slope, &t), &offset)).collect();
        let next = |power: &Vec<u64>| Some(power.iter().zip(&first).map(|(p, x)| field.mul(p, x)).collect());
        std::iter::successors(Some(first.clone()), next).take(degree as usize).collect::<Vec<_>>()
    };
    let powers: Vec<_> = poly.atoms().iter().zip(poly.degrees()).map(powers_at_points).collect();
    // Terms are in order, so most begin as the one before. Row `k` is the product of the first `k` powers of that.
    let (mut values, mut partial) = (vec![0; points], vec![1; points * (powers.len() + 1)]);
    let mut previous: &[u32] = &[];
    for term in 0..poly.term_count() {
        let exponents = poly.exponents(term);
        let shared = exponents.iter().zip(previous).take_while(|(a, b)| a == b).count();
        let mut done = exponents[..shared].iter().filter(|&&e| e > 0).count();
        for (&exponent, powers) in exponents.iter().zip(&powers).skip(shared).filter(|(e, _)| **e > 0) {
            let (known, next) = partial[done * points..].split_at_mut(points);
            let factors = known.iter().zip(&powers[exponent as usize - 1]);
            next.iter_mut().zip(factors).for_each(|(own, (a, b))| *own = field.mul(a, b));
            done += 1;
        }
        let negated = field.neg(&poly.residue(term, field));
        field.sub_scaled(&mut values, &negated, &partial[done * points..][..points]);
        previous = exponents;
    }
    Interpolator::new(field, 0, points).apply(&mut values);
    Some(values)
}

fn scrambled(field: Modular, atom: Atom, salt: u8) -> u64 {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    BuildHasherDefault::<DefaultHasher>::default().hash_one((atom, salt)) % field.prime()
}
