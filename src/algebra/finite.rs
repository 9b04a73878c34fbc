//! Finite fields as the language names them.

use std::sync::Mutex;

use super::{Atom, Expr, Poly, Ring};
use crate::domain::{Euclidean, Galois, Modular, Polynomials, Wide, is_irreducible};
use crate::error::{Result, bail, brief};

/// A symbol that is a root of a monic irreducible polynomial.
pub struct Extension {
    pub generator: Atom,
    pub wide: Wide,
    /// If its elements fit in a word.
    packed: Option<Galois>,
}

/// As a domain, it is the rational functions of any symbols over the field.
#[derive(Clone, Copy, PartialEq)]
pub struct FiniteField {
    pub base: Modular,
    pub extension: Option<&'static Extension>,
}

impl PartialEq for Extension {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Extension {
    /// In the generator, from the constant term up.
    pub(super) fn polynomial(&self, coefficients: &[u64]) -> Poly {
        let mut terms = coefficients.iter().zip(0..).filter(|term| *term.0 != 0);
        let poly =
            Ring::of_sorted(&[self.generator]).polynomial_in_order(terms.clone().count(), |_, exponents| {
                let (&coefficient, power) = terms.next().expect("the terms were counted");
                exponents[0] = power;
                coefficient.into()
            });
        poly.condensed()
    }
}

impl From<Modular> for FiniteField {
    fn from(base: Modular) -> Self {
        Self { base, extension: None }
    }
}

static MADE: Mutex<Vec<&'static Extension>> = Mutex::new(Vec::new());

impl FiniteField {
    /// An extension is made once, and kept for good.
    pub fn extended(base: Modular, polynomial: &Expr) -> Result<Self> {
        let reduced = Self::from(base).of(polynomial)?;
        let [above, below] = reduced.parts();
        let (&[generator], true) = (above.atoms(), below.is_constant()) else {
            bail!(
                "the modulus of an extension must be a polynomial in one symbol, not {}",
                brief(polynomial)
            );
        };
        let modulus = Polynomials(base).normal(&reduced.coefficients(base));
        let mut made = MADE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let is_same = |own: &&Extension| {
            (own.wide.base(), own.generator, own.wide.modulus()) == (base, generator, &modulus)
        };
        if let Some(known) = made.iter().copied().find(is_same) {
            return Ok(Self { base, extension: Some(known) });
        }
        if !is_irreducible(base, &modulus) {
            bail!("{} is reducible modulo {}, so it gives no field", brief(polynomial), base.prime());
        }
        let (wide, packed) = (Wide::new(base, &modulus), Galois::new(base, &modulus));
        made.push(Box::leak(Box::new(Extension { generator, wide, packed })));
        Ok(Self { base, extension: made.last().copied() })
    }

    /// The field that this arithmetic was made for.
    pub fn of_packed(packed: Galois) -> Self {
        let made = MADE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        Self { base: packed.base(), extension: made.iter().copied().find(|own| own.packed == Some(packed)) }
    }

    pub fn packed(self) -> Option<Galois> {
        self.extension?.packed
    }

    /// The polynomial that defines the extension.
    pub fn modulus(self) -> Option<Expr> {
        self.extension.map(|own| Expr::from(&own.polynomial(own.wide.modulus())))
    }

    /// The larger of two, if it has the other in it.
    pub fn with(self, other: Self) -> Result<Self> {
        match (self.modulus(), other.modulus()) {
            _ if self.base != other.base => {
                bail!("cannot mix the moduli {} and {}", self.base.prime(), other.base.prime())
            }
            (Some(own), Some(theirs)) if self != other => {
                bail!(
                    "cannot mix two different fields, those of {own} and {theirs} modulo {}",
                    self.base.prime()
                )
            }
            (own, _) => Ok(if own.is_some() { self } else { other }),
        }
    }

    /// The one with these coefficients of the generator, as an expression.
    pub fn constant(self, coefficients: &[u64]) -> Expr {
        let number = || Poly::constant(coefficients[0].into());
        Expr::from(&self.extension.map_or_else(number, |own| own.polynomial(coefficients)))
    }
}
