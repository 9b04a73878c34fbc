//! Rational functions of symbols over a finite field.

use std::borrow::Cow;
use std::collections::BTreeMap;

use malachite_nz::integer::Integer;
use rand::Rng;

use super::finite::Extension;
use super::{Atom, Expr, FiniteField, Poly};
use crate::domain::{Field, Modular, WideElement, residue_gcd};
use crate::error::{Error, Result, bail, brief, invalid};
use crate::runtime::journal;

#[derive(Clone, PartialEq)]
pub enum Quotient {
    /// Over an extension, whatever has no symbol is kept so.
    Constant(&'static Extension, WideElement),
    /// In lowest terms, with coefficients from 0 to p - 1. The denominator is monic, and free of the generator.
    Fraction([Poly; 2]),
}

use Quotient::{Constant, Fraction};

fn one() -> Poly {
    thread_local!(static ONE: Poly = Poly::constant(1.into()));
    ONE.with(Poly::clone)
}

/// Of a polynomial in at most one atom, from the constant term up.
fn residues_of(poly: &Poly, base: Modular) -> Vec<u64> {
    let mut all = vec![0; poly.total_degree() as usize + 1];
    for term in 0..poly.term_count() {
        all[poly.exponents(term).iter().sum::<u32>() as usize] = poly.residue(term, base);
    }
    all
}

impl FiniteField {
    fn reduced(self, poly: &Poly) -> Poly {
        let residues = |poly: &Poly| {
            if poly.has_coefficients_below(self.base.prime()) {
                return poly.condensed();
            }
            let terms = (0..poly.term_count()).map(|k| (k, poly.residue(k, self.base)));
            let kept: Vec<_> = terms.filter(|term| term.1 != 0).collect();
            let term = |place: usize, exponents: &mut [u32]| {
                exponents.copy_from_slice(poly.exponents(kept[place].0));
                Integer::from(kept[place].1)
            };
            poly.ring().polynomial_in_order(kept.len(), term).condensed()
        };
        let Some(own) =
            self.extension.filter(|own| poly.degree_in(own.generator) as usize >= own.wide.degree())
        else {
            return residues(poly);
        };
        let Some(place) = poly.atoms().iter().position(|&atom| atom == own.generator) else {
            return residues(poly);
        };
        // For each monomial in the other symbols, its coefficient as a polynomial in the generator.
        let mut coefficients: BTreeMap<Vec<u32>, Vec<u64>> = BTreeMap::new();
        let length = poly.degree_in(own.generator) as usize + 1;
        for term in 0..poly.term_count() {
            let mut exponents = poly.exponents(term).to_vec();
            let power = std::mem::take(&mut exponents[place]) as usize;
            coefficients.entry(exponents).or_insert_with(|| vec![0; length])[power] =
                poly.residue(term, self.base);
        }
        let mut terms = Vec::new();
        for (mut exponents, mut dense) in coefficients {
            for (coefficient, power) in own.wide.of_terms(&mut dense).into_iter().zip(0..) {
                exponents[place] = power;
                terms.push((Integer::from(coefficient), exponents.clone()));
            }
        }
        poly.ring().polynomial(terms).condensed()
    }

    /// A multiplier that frees it of the generator: its reciprocal, or with symbols the product of its other conjugates.
    /// `None` if it is free already.
    fn cofactor(self, poly: &Poly) -> Option<Poly> {
        let own = self.extension.filter(|own| poly.degree_in(own.generator) > 0)?;
        let (wide, parts) = (own.wide, poly.by_powers_of(own.generator));
        if poly.atoms() == [own.generator] {
            let reciprocal = wide.recip(&wide.element(&residues_of(poly, self.base))).ok()?;
            return Some(own.polynomial(&wide.coefficients(&reciprocal)));
        }
        let at = |root: WideElement| {
            let term = |(k, rest): &(u32, Poly)| {
                &own.polynomial(&wide.coefficients(&wide.pow(&root, (*k).into()))) * rest
            };
            Poly::sum(&parts.iter().map(term).collect::<Vec<_>>())
        };
        let next = |root: &WideElement| Some(wide.pow(root, self.base.prime()));
        let roots = std::iter::successors(Some(wide.element(&[0, 1])), next).skip(1).take(wide.degree() - 1);
        Some(roots.map(at).fold(one(), |product, conjugate| self.reduced(&(&product * &conjugate))))
    }

    /// Of two that are reduced, and in lowest terms.
    fn settled(self, [above, below]: [Poly; 2]) -> Quotient {
        match self.extension {
            Some(own) if below.is_constant() && above.atoms().iter().all(|&atom| atom == own.generator) => {
                Constant(own, own.wide.element(&residues_of(&above, self.base)))
            }
            _ => Fraction([above, below]),
        }
    }

    pub fn of_polynomial(self, poly: &Poly) -> Quotient {
        self.settled([self.reduced(poly), one()])
    }

    /// A polynomial over the denominator of `other`, with which it must have no factor in common.
    pub fn over_denominator_of(self, polynomial: &Quotient, other: &Quotient) -> Quotient {
        let ([above, _], [_, below]) = (polynomial.parts(), other.parts());
        self.settled([above.into_owned(), below.into_owned()])
    }

    /// The denominator must not be zero in the field.
    fn quotient(self, above: &Poly, below: &Poly) -> Quotient {
        if *below == one() {
            return self.of_polynomial(above);
        }
        let (above, below) = (self.reduced(above), self.reduced(below));
        if above.is_zero() {
            return self.zero();
        }
        let [mut above, mut below] = match self.cofactor(&below) {
            Some(cofactor) => [above, below].map(|own| self.reduced(&(&own * &cofactor))),
            None => [above, below],
        };
        if !above.is_constant() && !below.is_constant() {
            [above, below] = without_common_factor(&above, &below, self.base);
        }
        let scale =
            Integer::from(self.base.recip(&below.residue(below.term_count() - 1, self.base)).unwrap_or(1));
        self.settled([above, below].map(|own| self.reduced(&own.scaled(&scale))))
    }

    pub fn of(self, expr: &Expr) -> Result<Quotient> {
        if let Some(whole) = expr.as_rational().filter(|own| own.is_integer() && !expr.is_inexact()) {
            return Ok(self.of_polynomial(&Poly::constant(whole.numerator())));
        }
        if expr.is_inexact() || !expr.atoms().all(Atom::is_symbol) {
            bail!("a modular matrix takes only integers, fractions and symbols, not {}", brief(expr));
        }
        if expr.unit().is_integer() && expr.factors().all(|(_, exponent)| exponent > 0) {
            return Ok(self.of_polynomial(&expr.numerator_poly()));
        }
        let below = Some(self.reduced(&expr.denominator().numerator_poly())).filter(|own| !own.is_zero());
        let below = below.ok_or_else(|| {
            invalid!("division by zero: {} has no value modulo {}", brief(expr), self.base.prime())
        })?;
        Ok(self.quotient(&expr.numerator_poly(), &below))
    }

    /// A random element of the field, with no symbol.
    pub fn random(self, source: &mut impl Rng) -> Quotient {
        let degree = self.extension.map_or(1, |own| own.wide.degree());
        self.element(&(0..degree).map(|_| source.random_range(0..self.base.prime())).collect::<Vec<_>>())
    }

    /// `values` has every symbol. It is an error at a pole.
    pub fn at_point(self, own: &Quotient, values: &BTreeMap<Atom, Quotient>) -> Result<Quotient> {
        let of_poly = |poly: Cow<Poly>| {
            let value = |atom: &Atom| values.get(atom).cloned().unwrap_or_else(|| self.element(&[0, 1]));
            let values: Vec<_> = poly.atoms().iter().map(value).collect();
            let term = |k: usize| {
                let powers =
                    values.iter().zip(poly.exponents(k)).map(|(value, &e)| self.pow(value, e.into()));
                powers.fold(self.element(&[poly.residue(k, self.base)]), |product, power| {
                    self.mul(&product, &power)
                })
            };
            (0..poly.term_count()).fold(self.zero(), |sum, k| self.add(&sum, &term(k)))
        };
        if own.is_constant() {
            return Ok(own.clone());
        }
        let [above, below] = own.parts().map(of_poly);
        Ok(self.mul(&above, &self.recip(&below)?))
    }

    /// The one with these coefficients of the generator.
    pub fn element(self, coefficients: &[u64]) -> Quotient {
        match self.extension {
            Some(own) => Constant(own, own.wide.element(coefficients)),
            None => self.of_polynomial(&Poly::constant(coefficients[0].into())),
        }
    }
}

/// Symbolica 2.2.0's gcd fails on some small polynomials modulo two, so this one is ours.
fn without_common_factor(a: &Poly, b: &Poly, base: Modular) -> [Poly; 2] {
    let (a, b) = a.aligned(b);
    let terms = |own: &Poly| {
        (0..own.term_count()).map(|k| (own.exponents(k).to_vec(), own.residue(k, base))).collect()
    };
    let cancelled = residue_gcd::without_common_factor(base, [terms(&a), terms(&b)]);
    cancelled
        .map(|own| a.ring().polynomial(own.into_iter().map(|(exponents, c)| (Integer::from(c), exponents))))
}

impl Quotient {
    /// What is above the line, and what is below.
    pub fn parts(&self) -> [Cow<'_, Poly>; 2] {
        match self {
            Constant(extension, own) => {
                [extension.polynomial(&extension.wide.coefficients(own)), one()].map(Cow::Owned)
            }
            Fraction(parts) => parts.each_ref().map(Cow::Borrowed),
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Constant(..) => true,
            Fraction(parts) => parts.iter().all(Poly::is_constant),
        }
    }

    /// With integer coefficients.
    pub fn lifted(&self) -> Expr {
        let [above, below] = self.parts();
        Expr::from_coprime(1.into(), [(&*above, 1), (&*below, -1)])
    }

    /// Of a polynomial in at most one symbol, from the constant term up.
    pub fn coefficients(&self, base: Modular) -> Vec<u64> {
        match self {
            Constant(extension, own) => extension.wide.coefficients(own),
            Fraction([above, _]) => residues_of(above, base),
        }
    }
}

impl Field for FiniteField {
    type Elem = Quotient;
    const THREADED: bool = false;
    const HAS_PARAMETERS: bool = true;

    fn zero(self) -> Quotient {
        self.extension
            .map_or_else(|| Fraction([Poly::constant(0.into()), one()]), |own| Constant(own, own.wide.zero()))
    }

    fn one(self) -> Quotient {
        self.extension.map_or_else(|| Fraction([one(), one()]), |own| Constant(own, own.wide.one()))
    }

    fn add(self, a: &Quotient, b: &Quotient) -> Quotient {
        if let (Constant(own, a), Constant(_, b)) = (a, b) {
            return Constant(own, own.wide.add(a, b));
        }
        let ([a, a_below], [b, b_below]) = (a.parts(), b.parts());
        match a_below == b_below {
            true => self.quotient(&(&*a + &b), &a_below),
            false => self.quotient(&(&(&*a * &b_below) + &(&*b * &a_below)), &(&*a_below * &b_below)),
        }
    }

    fn mul(self, a: &Quotient, b: &Quotient) -> Quotient {
        if let (Constant(own, a), Constant(_, b)) = (a, b) {
            return Constant(own, own.wide.mul(a, b));
        }
        let ([a_above, a_below], [b_above, b_below]) = (a.parts(), b.parts());
        match () {
            () if b_above == b_below => a.clone(),
            () if a_below.is_constant() && b_below.is_constant() => {
                self.of_polynomial(&(&*a_above * &b_above))
            }
            () => self.quotient(&(&*a_above * &b_above), &(&*a_below * &b_below)),
        }
    }

    fn neg(self, a: &Quotient) -> Quotient {
        match a {
            Constant(own, a) => Constant(own, own.wide.neg(a)),
            Fraction([above, below]) => Fraction([self.reduced(&-above), below.clone()]),
        }
    }

    fn recip(self, a: &Quotient) -> Result<Quotient> {
        match a {
            Constant(own, a) => Ok(Constant(own, own.wide.recip(a)?)),
            Fraction([above, _]) if above.is_zero() => Err(Error::DivisionByZero),
            Fraction([above, below]) => Ok(self.quotient(below, above)),
        }
    }

    fn is_zero(self, a: &Quotient) -> bool {
        match a {
            Constant(own, a) => own.wide.is_zero(a),
            Fraction([above, _]) => above.is_zero(),
        }
    }

    fn length(self, a: &Quotient) -> u64 {
        match a {
            Constant(..) => 0,
            Fraction(parts) => parts.iter().map(Poly::term_count).sum::<usize>() as u64,
        }
    }

    fn assume_nonzero(self, a: &Quotient) {
        if !a.is_constant() {
            journal::assume(std::rc::Rc::new(a.lifted()));
        }
    }
}
