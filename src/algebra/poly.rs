//! Integer polynomials in atoms: a thin, non-generic face on Symbolica's.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use malachite_base::num::arithmetic::traits::Abs;
use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::integer::Integer;
use symbolica::domains::integer::{Integer as Coefficient, IntegerRing, MultiPrecisionInteger, Z};
use symbolica::poly::PolyVariable;
use symbolica::poly::polynomial::MultivariatePolynomial;

use super::Atom;
use crate::domain::{Modular, power};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::limits;

pub(super) type Raw = MultivariatePolynomial<IntegerRing, u32>;

/// The atoms that a polynomial is written over, in increasing order.
#[derive(Clone)]
pub struct Ring {
    atoms: Arc<[Atom]>,
    variables: Arc<Vec<PolyVariable>>,
}

impl Ring {
    pub fn new(atoms: impl IntoIterator<Item = Atom>) -> Self {
        let mut atoms: Vec<Atom> = atoms.into_iter().collect();
        atoms.sort_unstable();
        atoms.dedup();
        Self::of_sorted(&atoms)
    }

    /// The atoms must increase. A loop mostly asks for the same few rings, so the latest are kept.
    pub fn of_sorted(atoms: &[Atom]) -> Self {
        thread_local!(static KEPT: RefCell<[Option<Ring>; 64]> = const { RefCell::new([const { None }; _]) });
        let hash =
            atoms.iter().fold(0, |hash: usize, atom| hash.wrapping_mul(37).wrapping_add(atom.index() + 1));
        KEPT.with_borrow_mut(|kept| {
            let slot = &mut kept[hash % kept.len()];
            slot.take_if(|ring| *ring.atoms != *atoms);
            let new = || Self {
                atoms: atoms.into(),
                variables: Arc::new(atoms.iter().map(|atom| atom.variable()).collect()),
            };
            slot.get_or_insert_with(new).clone()
        })
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// The sum of terms, each a coefficient and one exponent for every atom.
    pub fn polynomial<E: AsRef<[u32]>>(&self, terms: impl IntoIterator<Item = (Integer, E)>) -> Poly {
        let mut terms: Vec<_> = terms.into_iter().filter(|(coefficient, _)| *coefficient != 0).collect();
        terms.sort_by(|a, b| a.1.as_ref().cmp(b.1.as_ref()));
        let mut raw = self.empty(terms.len());
        for (coefficient, exponents) in terms {
            raw.append_monomial(to_coefficient(coefficient), exponents.as_ref());
        }
        self.wrap(raw)
    }

    /// From so many nonzero terms in increasing order. `term` fills in the exponents of one, and gives its coefficient.
    pub fn polynomial_in_order(
        &self,
        count: usize,
        mut term: impl FnMut(usize, &mut [u32]) -> Integer,
    ) -> Poly {
        let (mut raw, width) = (self.empty(count), self.atoms.len());
        raw.exponents.resize(count * width, 0);
        for k in 0..count {
            raw.coefficients.push(to_coefficient(term(k, &mut raw.exponents[k * width..][..width])));
        }
        self.wrap(raw)
    }

    pub fn constant(&self, value: Integer) -> Poly {
        self.polynomial([(value, vec![0; self.atoms.len()])])
    }

    fn empty(&self, terms: usize) -> Raw {
        limits::reserve(terms as f64 * self.term_bytes());
        Raw::new(&Z, Some(terms), self.variables.clone())
    }

    fn term_bytes(&self) -> f64 {
        (size_of::<Coefficient>() + 4 * self.atoms.len()) as f64
    }

    pub fn wrap(&self, raw: Raw) -> Poly {
        if Arc::ptr_eq(&raw.variables, &self.variables) || raw.variables == self.variables {
            return Poly { raw: Arc::new(raw), ring: self.clone() };
        }
        self.adopt(&raw)
    }

    /// Takes in a polynomial whose variables are among ours, in any order.
    pub(super) fn adopt(&self, raw: &Raw) -> Poly {
        let place = |variable| self.atoms.binary_search(&Atom::of_variable(variable)?).ok();
        let places: Vec<_> = raw.variables.iter().map(place).collect();
        self.polynomial((0..raw.nterms()).map(|term| {
            let mut exponents = vec![0; self.atoms.len()];
            scatter(raw.exponents(term), &places, &mut exponents);
            (to_integer(&raw.coefficients[term]), exponents)
        }))
    }
}

fn scatter(exponents: &[u32], places: &[Option<usize>], target: &mut [u32]) {
    for (exponent, place) in exponents.iter().zip(places) {
        if let Some(place) = place {
            target[*place] = *exponent;
        }
    }
}

pub(super) fn to_coefficient(n: Integer) -> Coefficient {
    i64::try_from(&n).map_or_else(|_| MultiPrecisionInteger::from(n).into(), Coefficient::from)
}

pub(super) fn to_integer(coefficient: &Coefficient) -> Integer {
    match coefficient {
        Coefficient::Single(n) => Integer::from(*n),
        Coefficient::Double(n) => Integer::from(*n),
        Coefficient::Large(n) => n.clone().into(),
    }
}

/// Equality is of representations: it needs both sides [`Poly::condensed`] or in one ring.
#[derive(Clone)]
pub struct Poly {
    pub(super) raw: Arc<Raw>,
    pub(super) ring: Ring,
}

impl Poly {
    pub fn atom(atom: Atom) -> Self {
        thread_local!(static MADE: RefCell<Vec<Option<Poly>>> = RefCell::default());
        MADE.with_borrow_mut(|made| {
            made.resize(made.len().max(atom.index() + 1), None);
            made[atom.index()]
                .get_or_insert_with(|| Ring::new([atom]).polynomial([(Integer::from(1), [1])]))
                .clone()
        })
    }

    pub fn constant(value: Integer) -> Self {
        Ring::new([]).constant(value)
    }

    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.ring.atoms
    }

    pub fn term_count(&self) -> usize {
        self.raw.nterms()
    }

    pub fn is_zero(&self) -> bool {
        self.raw.is_zero()
    }

    pub fn is_constant(&self) -> bool {
        self.raw.is_constant()
    }

    pub fn exponents(&self, term: usize) -> &[u32] {
        self.raw.exponents(term)
    }

    pub fn negated_if(&self, is_negative: bool) -> Self {
        if is_negative { -self } else { self.clone() }
    }

    pub fn coefficient(&self, term: usize) -> Integer {
        to_integer(&self.raw.coefficients[term])
    }

    pub fn residue(&self, term: usize, field: Modular) -> u64 {
        match &self.raw.coefficients[term] {
            Coefficient::Single(n) => field.of_i64(*n),
            other => field.of_integer(&to_integer(other)),
        }
    }

    /// Whether all are positive too.
    pub fn has_coefficients_below(&self, bound: u64) -> bool {
        self.raw
            .coefficients
            .iter()
            .all(|own| matches!(own, &Coefficient::Single(n @ 1..) if (n as u64) < bound))
    }

    pub fn terms(&self) -> impl Iterator<Item = (Integer, &[u32])> {
        (0..self.term_count()).map(|term| (self.coefficient(term), self.exponents(term)))
    }

    /// The degree in each atom of the ring.
    pub fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.atoms().len()];
        for term in 0..self.term_count() {
            degrees.iter_mut().zip(self.exponents(term)).for_each(|(most, e)| *most = (*most).max(*e));
        }
        degrees
    }

    pub fn total_degree(&self) -> u64 {
        let degree = |term| self.exponents(term).iter().map(|&e| u64::from(e)).sum();
        (0..self.term_count()).map(degree).max().unwrap_or(0)
    }

    pub fn coefficient_bits(&self) -> u64 {
        self.terms().map(|(coefficient, _)| coefficient.significant_bits()).max().unwrap_or(0)
    }

    /// The atom, if this condensed polynomial is nothing more.
    pub fn as_atom(&self) -> Option<Atom> {
        (self.raw.exponents == [1] && self.raw.coefficients[0].is_one()).then(|| self.atoms()[0])
    }

    /// The same polynomial over a ring that has every atom it uses.
    pub fn over(&self, ring: &Ring) -> Self {
        if self.ring.atoms == ring.atoms {
            return self.clone();
        }
        let places: Vec<_> = self.atoms().iter().map(|atom| ring.atoms.binary_search(atom).ok()).collect();
        let (width, mut raw) = (ring.atoms.len(), ring.empty(self.term_count()));
        raw.coefficients.clone_from(&self.raw.coefficients);
        raw.exponents.resize(width * self.term_count(), 0);
        for term in 0..self.term_count() {
            scatter(self.exponents(term), &places, &mut raw.exponents[term * width..]);
        }
        ring.wrap(raw)
    }

    /// Over just the atoms that it uses.
    pub fn condensed(&self) -> Self {
        let width = self.atoms().len();
        let is_used = |place: &usize| self.raw.exponents.iter().skip(*place).step_by(width).any(|&e| e > 0);
        if (0..width).all(|place| is_used(&place)) {
            return self.clone();
        }
        self.over(&Ring::new((0..width).filter(is_used).map(|place| self.atoms()[place])))
    }

    pub(super) fn aligned<'a>(&'a self, other: &'a Self) -> (Cow<'a, Self>, Cow<'a, Self>) {
        checkpoint();
        if self.ring.atoms == other.ring.atoms {
            return (Cow::Borrowed(self), Cow::Borrowed(other));
        }
        let ring = Ring::new(self.atoms().iter().chain(other.atoms()).copied());
        (Cow::Owned(self.over(&ring)), Cow::Owned(other.over(&ring)))
    }

    fn combine(&self, other: &Self, operation: impl FnOnce(&Raw, &Raw) -> Raw) -> Self {
        let (a, b) = self.aligned(other);
        a.ring.wrap(operation(&a.raw, &b.raw))
    }

    pub fn scaled(&self, factor: &Integer) -> Self {
        if *factor == 0 {
            return self.ring.constant(0.into());
        }
        if *factor == 1 {
            self.clone()
        } else {
            self.ring.wrap(Raw::clone(&self.raw).mul_coeff(to_coefficient(factor.clone())))
        }
    }

    /// Adds in pairs, so that a long sum costs little more than its length.
    pub fn sum(terms: &[Self]) -> Self {
        match terms {
            [] => Self::constant(Integer::from(0)),
            [only] => only.clone(),
            _ => &Self::sum(&terms[..terms.len() / 2]) + &Self::sum(&terms[terms.len() / 2..]),
        }
    }

    /// The sum, without the terms that cancel to less than `2^-bits` of what went into them.
    pub fn sum_without_noise(terms: &[Self], bits: u64) -> Self {
        let sizes =
            |poly: &Self| poly.ring.polynomial(poly.terms().map(|(c, exponents)| (c.abs(), exponents)));
        let total = Self::sum(&terms.iter().map(sizes).collect::<Vec<_>>());
        Self::sum(terms).terms_above(&total, |size, total| size << bits > *total)
    }

    /// The terms for which `keeps` holds of the size of their coefficient, and of its like in `other`.
    pub fn terms_above(&self, other: &Self, keeps: impl Fn(&Integer, &Integer) -> bool) -> Self {
        let (own, other) = self.aligned(other);
        let likes: BTreeMap<&[u32], Integer> =
            other.terms().map(|(c, exponents)| (exponents, c.abs())).collect();
        let is_kept = |(c, exponents): &(Integer, &[u32])| {
            likes.get(exponents).is_none_or(|like| keeps(&c.abs(), like))
        };
        own.ring.polynomial(own.terms().filter(is_kept))
    }

    /// A sum of products.
    pub fn dot<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        Self::sum(&pairs.map(|(a, b)| a * b).collect::<Vec<_>>())
    }

    pub fn pow(&self, exponent: u64) -> Self {
        match exponent {
            0 => {}
            1 => return self.clone(),
            _ => self.check_power(exponent),
        }
        power(self, exponent, |a, b| a * b).unwrap_or_else(|| self.ring.constant(Integer::from(1)))
    }

    fn check_power(&self, exponent: u64) {
        check_degree(self.total_degree().saturating_mul(exponent));
        let (count, e) = (self.term_count() as f64, exponent as f64);
        let choices: f64 = (1..self.term_count()).map(|k| (e + k as f64) / k as f64).product();
        let grid: f64 = self.degrees().iter().map(|&degree| f64::from(degree) * e + 1.0).product();
        let bits = e * (count.log2() + self.coefficient_bits() as f64 - 1.0);
        limits::reserve(choices.min(grid) * (self.ring.term_bytes() + bits / 8.0));
    }

    /// The signed content, and the rest, whose leading coefficient is positive.
    pub fn split_content(&self) -> (Integer, Self) {
        let mut content = self.raw.content().abs();
        if self.raw.lcoeff().is_negative() {
            content = -content;
        }
        if content.is_one() || content.is_zero() {
            return (to_integer(&content), self.clone());
        }
        (to_integer(&content), self.ring.wrap(Raw::clone(&self.raw).div_coeff(&content)))
    }

    /// Of two primitive polynomials.
    pub fn gcd(&self, other: &Self) -> Self {
        self.combine(other, Raw::gcd).split_content().1
    }

    pub fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        let (a, b) = self.aligned(divisor);
        Some(a.ring.wrap(a.raw.try_div(&b.raw)?))
    }

    /// A polynomial without `atom` that is zero wherever both of these are. Both must have `atom`.
    pub fn resultant(&self, other: &Self, atom: Atom) -> Self {
        let (a, b) = self.aligned(other);
        let place = a.atoms().partition_point(|&own| own < atom);
        a.ring.wrap(a.raw.to_univariate(place).resultant_prs(&b.raw.to_univariate(place)))
    }

    pub fn degree_in(&self, atom: Atom) -> u32 {
        self.atoms().binary_search(&atom).map_or(0, |place| self.degrees()[place])
    }

    pub fn derivative(&self, place: usize) -> Self {
        self.ring.wrap(self.raw.derivative(place))
    }

    /// The powers of `atom` that occur, lowest first, each with its coefficient.
    pub fn by_powers_of(&self, atom: Atom) -> Vec<(u32, Self)> {
        let Ok(place) = self.atoms().binary_search(&atom) else { return vec![(0, self.clone())] };
        let mut terms: Vec<_> = self.terms().collect();
        terms.sort_by_key(|(_, exponents)| exponents[place]);
        let without_atom = |(coefficient, exponents): &(Integer, &[u32])| {
            let mut exponents = exponents.to_vec();
            exponents[place] = 0;
            (coefficient.clone(), exponents)
        };
        let groups = terms.chunk_by(|a, b| a.1[place] == b.1[place]);
        groups
            .map(|group| (group[0].1[place], self.ring.polynomial(group.iter().map(without_atom))))
            .collect()
    }
}

fn check_degree(degree: u64) {
    if degree > limits::DEGREE {
        limits::exceeded("the degree of this expanded polynomial", limits::DEGREE);
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: Self) -> Poly {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: Self) -> Poly {
        self.combine(other, |a, b| a - b)
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: Self) -> Poly {
        /// Larger products are done in parts, so that they can be interrupted and their memory watched.
        const PRODUCTS_PER_CALL: usize = 1 << 24;
        let (a, b) = self.aligned(other);
        let (long, short) = if a.term_count() < b.term_count() { (b, a) } else { (a, b) };
        if short.term_count() > 1 && long.term_count() * short.term_count() > PRODUCTS_PER_CALL {
            let half = short.term_count() / 2;
            let low = short.ring.polynomial(short.terms().take(half));
            return &(&*long * &low) + &(&*long * &short.ring.polynomial(short.terms().skip(half)));
        }
        let top = |poly: &Poly| poly.raw.exponents.iter().copied().max().map_or(0, u64::from);
        check_degree(top(&long) + top(&short));
        long.ring.wrap(&*long.raw * &*short.raw)
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        self.ring.wrap(-Raw::clone(&self.raw))
    }
}

impl Ord for Poly {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.raw, &other.raw) {
            return Ordering::Equal;
        }
        (self.term_count(), self.atoms(), &self.raw.exponents, &self.raw.coefficients).cmp(&(
            other.term_count(),
            other.atoms(),
            &other.raw.exponents,
            &other.raw.coefficients,
        ))
    }
}

impl PartialOrd for Poly {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Poly {}

impl Hash for Poly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.atoms(), &self.raw.exponents, &self.raw.coefficients).hash(state);
    }
}
