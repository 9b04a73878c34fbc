//! Rational functions of atoms, kept as products of powers of polynomials.
//!
//! Products stay factored, so `(x + 1)^1000000` is cheap and a denominator that many entries share
//! is stored once. Sums are multiplied out over a common denominator and cancelled.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use malachite_nz::integer::Integer;

use super::product::{Product, checked_exponent, signed_power};
use super::{Atom, Poly};
use crate::domain::{Rational, Verdict};
use crate::error::{Error, Result, brief};
use crate::runtime::precision;

/// What a sum does with the factors that its terms share above the line.
#[derive(Clone, Copy, PartialEq)]
enum Shared {
    MultipliedOut,
    KeptOutside,
}

/// When a sum drops what rounded floats leave of its terms.
#[derive(Clone, Copy, PartialEq)]
enum Noise {
    /// A difference of constants is kept, since it may be a residual that was asked for.
    DroppedBesideSymbols,
    Dropped,
}

/// What is left of a sum is rounding noise when it is this many bits below its terms: 8 in the last place.
fn noise_bits() -> u64 {
    49 + precision::extra_bits()
}

/// Equality is of representations. Equal rational functions have equal [`Expr::expanded`] forms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Expr(Arc<Product>);

impl Product {
    /// Wraps a product that needs no cancelling and no use of algebraic relations.
    pub fn seal(self) -> Expr {
        Expr(Arc::new(if self.unit.is_zero() { Self::new(Rational::ZERO) } else { self }))
    }
}

impl Expr {
    pub(super) fn product(&self) -> &Product {
        &self.0
    }

    /// `unit` times the powers, whose factors above the line must be coprime to those below.
    pub fn from_coprime<'a>(unit: Rational, powers: impl IntoIterator<Item = (&'a Poly, i64)>) -> Self {
        let mut product = Product::new(unit);
        powers
            .into_iter()
            .filter(|power| power.1 != 0)
            .for_each(|(poly, exponent)| product.push(poly, exponent));
        product.reduce()
    }

    pub fn unit(&self) -> &Rational {
        &self.0.unit
    }

    pub fn factors(&self) -> impl Iterator<Item = (&Poly, i64)> {
        self.0.factors.iter().map(|(factor, exponent)| (factor, *exponent))
    }

    pub fn is_zero(&self) -> bool {
        self.0.unit.is_zero()
    }

    pub fn is_inexact(&self) -> bool {
        self.0.inexact
    }

    pub fn with_inexact(&self, inexact: bool) -> Self {
        if inexact == self.0.inexact {
            self.clone()
        } else {
            Product { inexact, ..Product::clone(&self.0) }.seal()
        }
    }

    pub fn as_rational(&self) -> Option<&Rational> {
        self.0.factors.is_empty().then_some(&self.0.unit)
    }

    pub fn as_atom(&self) -> Option<Atom> {
        match self.0.factors.first_key_value() {
            Some((factor, 1)) if self.0.factors.len() == 1 && self.0.unit == Rational::ONE => {
                factor.as_atom()
            }
            _ => None,
        }
    }

    /// Of an exact number such as `2*(1 + I*sqrt(3))`: that sum, in `I` and the square roots of primes.
    fn as_sum_of_square_roots(&self) -> Option<&Poly> {
        let (sum, 1) = self.0.factors.first_key_value()? else { return None };
        let is_alone = self.0.factors.len() == 1 && !self.0.inexact && sum.term_count() > 1;
        (is_alone && sum.atoms().iter().all(|atom| atom.is_independent_square_root())).then_some(sum)
    }

    /// The atoms at the top level, perhaps with repeats.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.factors.keys().flat_map(|factor| factor.atoms().iter().copied())
    }

    /// Every atom at any depth, once, in increasing order.
    pub fn all_atoms(&self) -> Vec<Atom> {
        let mut found = std::collections::BTreeSet::new();
        let mut waiting: Vec<Atom> = self.atoms().collect();
        while let Some(atom) = waiting.pop() {
            if found.insert(atom) {
                waiting.extend(atom.kind().arguments().iter().flat_map(Self::atoms));
            }
        }
        found.into_iter().collect()
    }

    pub fn is_constant(&self) -> bool {
        self.atoms().all(Atom::is_constant)
    }

    /// Whether it has a denominator, or a sum as one of several factors.
    pub fn has_bracket(&self) -> bool {
        let is_alone = self.factors().count() == 1;
        self.factors().any(|(factor, power)| power < 0 || factor.term_count() > 1 && (power > 1 || !is_alone))
    }

    pub fn numerator(&self) -> Self {
        self.side(self.0.unit.numerator().into(), 1)
    }

    pub fn denominator(&self) -> Self {
        self.side(self.0.unit.denominator().into(), -1)
    }

    fn side(&self, unit: Rational, side: i64) -> Self {
        let chosen = self.factors().filter(|(_, exponent)| exponent.signum() == side);
        let factors = chosen.map(|(factor, exponent)| (factor.clone(), exponent.abs())).collect();
        Product { factors, inexact: self.0.inexact && side > 0, ..Product::new(unit) }.seal()
    }

    /// The numerator, multiplied out.
    pub fn numerator_poly(&self) -> Poly {
        self.0.expand(1).scaled(&self.0.unit.numerator())
    }

    /// One polynomial over another.
    pub fn expanded(&self) -> Self {
        let mut product = Product { inexact: self.0.inexact, ..Product::new(self.0.unit.clone()) };
        for side in [1, -1] {
            if self.factors().any(|(factor, e)| e.signum() == side && factor.term_count() > 1) {
                product.push(&self.0.expand(side), side);
            } else {
                self.factors()
                    .filter(|(_, e)| e.signum() == side)
                    .for_each(|(f, e)| product.merge(f.clone(), e));
            }
        }
        product.reduce()
    }

    /// At least as many as the numerator has terms, once multiplied out.
    pub fn bound_on_terms(&self) -> f64 {
        let (mut by_factors, mut degrees) = (1.0, std::collections::BTreeMap::new());
        for (factor, exponent) in self.factors().filter(|(factor, e)| *e > 0 && factor.term_count() > 1) {
            by_factors *= (factor.term_count() as f64).powf(exponent as f64);
            for (&atom, degree) in factor.atoms().iter().zip(factor.degrees()) {
                *degrees.entry(atom).or_insert(1.0) += f64::from(degree) * exponent as f64;
            }
        }
        f64::min(by_factors, degrees.values().product())
    }

    /// Unchanged if that might give more than so many terms.
    pub fn with_numerator_expanded(&self, most_terms: f64) -> Self {
        if self.bound_on_terms() > most_terms {
            return self.clone();
        }
        &self.numerator().expanded() * &self.denominator().pow(-1)
    }

    /// With every factor irreducible over the rationals.
    pub fn factored(&self) -> Self {
        let mut product = Product { inexact: self.0.inexact, ..Product::new(self.0.unit.clone()) };
        for (factor, exponent) in self.factors() {
            factor.factors().iter().for_each(|(part, count)| product.push(part, exponent * *count as i64));
        }
        product.reduce()
    }

    /// The terms of the expanded numerator, each over the denominator.
    pub fn summands(&self) -> Vec<Self> {
        let (above, below) = (self.numerator_poly(), self.denominator().pow(-1).with_inexact(self.0.inexact));
        above.terms().map(|term| &Self::from(&above.ring().polynomial([term])) * &below).collect()
    }

    /// The base of a negative power must be known to be nonzero; [`Expr::recip`] checks.
    pub fn pow(&self, exponent: i64) -> Self {
        let mut product =
            Product { inexact: self.0.inexact, ..Product::new(signed_power(self.unit(), exponent)) };
        for (factor, own) in self.factors() {
            product.merge(factor.clone(), checked_exponent(own.checked_mul(exponent)));
        }
        product.reduce()
    }

    pub fn recip(&self) -> Result<Self> {
        match self.test_zero() {
            Verdict::Nonzero => Ok(self.pow(-1)),
            Verdict::Zero => Err(Error::DivisionByZero),
            Verdict::Undecided => Err(self.undecided()),
        }
    }

    /// The error for work that depends on whether this is zero.
    pub fn undecided(&self) -> Error {
        Error::Undecided(format!("{} is zero", brief(self)))
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Product { unit: self.unit() * factor, ..Product::clone(&self.0) }.seal()
    }

    pub fn sum(terms: &[Self]) -> Self {
        Self::sum_with(terms, Noise::DroppedBesideSymbols)
    }

    /// A sum that symbols are about to multiply.
    pub(super) fn sum_as_coefficient(terms: &[Self]) -> Self {
        Self::sum_with(terms, Noise::Dropped)
    }

    fn sum_with(terms: &[Self], noise: Noise) -> Self {
        let mut nonzero = terms.iter().filter(|term| !term.is_zero());
        match (nonzero.next(), nonzero.next()) {
            (Some(only), None) => only.released(),
            _ => sum_products(terms.iter().map(Self::product), Shared::MultipliedOut, noise),
        }
    }

    /// A sum that leaves the factors its terms share outside, unexpanded.
    pub fn sum_keeping_factors(terms: &[Self]) -> Self {
        sum_products(terms.iter().map(Self::product), Shared::KeptOutside, Noise::DroppedBesideSymbols)
    }

    /// The numerators of some values over one denominator, and that denominator.
    pub fn over_common_denominator(values: &[Self]) -> (Vec<Poly>, Self) {
        let (numerators, outside) =
            take_out_common(&values.iter().map(Self::product).collect::<Vec<_>>(), Shared::MultipliedOut);
        (numerators, outside.seal().pow(-1))
    }

    /// A sum of products, cancelled once at the end.
    pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        let pairs: Vec<_> = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()).collect();
        if let [(a, b)] = pairs[..] {
            return a * b;
        }
        let uncancelled = |(a, b): &(&Self, &Self)| {
            let mut product = Product::clone(&a.0);
            product.merge_all(&b.0);
            product
        };
        let terms: Vec<Product> = pairs.iter().map(uncancelled).collect();
        sum_products(terms.iter(), Shared::MultipliedOut, Noise::DroppedBesideSymbols)
    }
}

fn sum_products<'a>(terms: impl Iterator<Item = &'a Product>, shared: Shared, noise: Noise) -> Expr {
    let terms: Vec<&Product> = terms.filter(|term| !term.unit.is_zero()).collect();
    let inexact = terms.iter().any(|term| term.inexact);
    // What floats that were rounded leave of a symbol's coefficient is noise, not a value.
    let has_symbols =
        |term: &&Product| term.factors.keys().flat_map(Poly::atoms).any(|atom| !atom.is_constant());
    let is_noisy = terms.iter().any(|term| term.inexact && term.has_long_coefficient())
        && (noise == Noise::Dropped || terms.iter().any(has_symbols));
    if terms.iter().all(|term| term.factors == terms[0].factors) {
        let unit = terms.iter().fold(Rational::ZERO, |sum, term| &sum + &term.unit);
        if is_noisy
            && terms
                .iter()
                .any(|term| term.unit.abs() > &unit.abs() * &Rational::from(2).pow(noise_bits() - 1))
        {
            return Expr::from(0);
        }
        let mut sum = Product { inexact, ..Product::new(unit) };
        // The terms of a dot product may not have been cancelled yet.
        for (factor, &exponent) in terms.iter().take(1).flat_map(|term| &term.factors) {
            sum.multiply(&Product {
                factors: [(factor.clone(), exponent)].into(),
                ..Product::new(Rational::ONE)
            });
        }
        return sum.reduce();
    }
    let (inside, outside) = take_out_common(&terms, shared);
    let sum = if is_noisy { Poly::sum_without_noise(&inside, noise_bits()) } else { Poly::sum(&inside) };

    &Expr::from(&sum) * &Product { inexact, ..outside }.seal()
}

/// Polynomials, and what they must all be multiplied by to give the terms.
fn take_out_common(terms: &[&Product], shared: Shared) -> (Vec<Poly>, Product) {
    let denominator = Rational::common_denominator(terms.iter().map(|term| &term.unit));
    let mut outside = Product::new(Rational::new(Integer::from(1), &denominator));
    for (factor, &exponent) in terms.iter().flat_map(|term| &term.factors) {
        let is_shared = || terms.iter().all(|term| term.factors.get(factor).is_some_and(|e| *e > 0));
        if exponent < 0 || shared == Shared::KeptOutside && is_shared() {
            let least = outside.factors.entry(factor.clone()).or_insert(exponent);
            *least = exponent.min(*least);
        }
    }
    let inside = |term: &&Product| {
        let mut rest = Product::clone(term);
        outside
            .factors
            .iter()
            .filter(|_| !term.unit.is_zero())
            .for_each(|(factor, e)| rest.merge(factor.clone(), -e));
        rest.expand(1).scaled(&term.unit.numerator_over(&denominator))
    };
    (terms.iter().map(inside).collect(), outside)
}

impl From<Rational> for Expr {
    fn from(value: Rational) -> Self {
        Product::new(value).seal()
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<Atom> for Expr {
    fn from(atom: Atom) -> Self {
        Product { factors: [(Poly::atom(atom), 1)].into(), ..Product::new(Rational::ONE) }.seal()
    }
}

impl From<&Poly> for Expr {
    fn from(poly: &Poly) -> Self {
        Self::from_coprime(Rational::ONE, [(poly, 1)])
    }
}

impl Add for &Expr {
    type Output = Expr;
    fn add(self, other: Self) -> Expr {
        Expr::sum(&[self.clone(), other.clone()])
    }
}

impl Sub for &Expr {
    type Output = Expr;
    fn sub(self, other: Self) -> Expr {
        Expr::sum(&[self.clone(), -other])
    }
}

impl Mul for &Expr {
    type Output = Expr;
    fn mul(self, other: Self) -> Expr {
        if self.is_zero() || other.is_zero() {
            return Expr::from(0);
        }
        if let Some((a, b)) = self.as_sum_of_square_roots().zip(other.as_sum_of_square_roots()) {
            let mut product = Product::new(self.unit() * other.unit());
            product.push(&(a * b).with_squares(None), 1);
            return product.seal();
        }
        let mut product = Product::clone(&self.0);
        product.multiply(&other.0);
        product.reduce()
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self.scaled(&Rational::from(-1))
    }
}
