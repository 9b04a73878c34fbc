//! Exact rationals.
//!
//! Malachite's own rational type runs a gcd on every construction and is 56 bytes wide. This one
//! keeps machine integers inline and lets [`reduce_over`] cancel a whole matrix with one large gcd.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use malachite_base::num::arithmetic::traits::{DivExact, DivRound, DivisibleBy, Gcd, Lcm, Pow, Sign};
use malachite_base::num::basic::traits::{One, Zero};
use malachite_base::num::conversion::traits::RoundingFrom;
use malachite_base::num::logic::traits::SignificantBits;
use malachite_base::rounding_modes::RoundingMode;
use malachite_nz::{integer::Integer, natural::Natural};

use super::Field;
use crate::error::{Error, Result};
use crate::runtime::{limits, pool};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rational {
    Small(i64),
    /// In lowest terms, and never a value that fits `Small`.
    Large(Arc<(Integer, Natural)>),
}

use Rational::{Large, Small};

static UNIT_DENOMINATOR: Natural = Natural::ONE;

/// For two words or fewer, by the binary method, since Malachite's would allocate.
fn gcd(a: &Natural, b: &Natural) -> Natural {
    let (Ok(a @ 1..), Ok(b @ 1..)) = (u128::try_from(a), u128::try_from(b)) else { return a.gcd(b) };
    let twos = (a | b).trailing_zeros();
    let (mut a, mut b) = (a >> a.trailing_zeros(), b >> b.trailing_zeros());
    while a.min(b) >> u64::BITS > 0 && a != b {
        let gap = a.abs_diff(b);
        (a, b) = (a.min(b), gap >> gap.trailing_zeros());
    }
    let Ok(mut short) = u64::try_from(a.min(b)) else { return (a << twos).into() };
    let mut rest = (a.max(b) % u128::from(short)) as u64;
    while rest != 0 {
        let odd = rest >> rest.trailing_zeros();
        (short, rest) = (short.min(odd), short.abs_diff(odd));
    }
    (u128::from(short) << twos).into()
}

impl Rational {
    pub const ZERO: Self = Small(0);
    pub const ONE: Self = Small(1);

    /// The denominator must not be zero.
    pub fn new(numerator: Integer, denominator: &Natural) -> Self {
        let common = gcd(numerator.unsigned_abs_ref(), denominator);
        Self::cancelling(numerator, denominator, common)
    }

    pub fn ratio(numerator: i64, denominator: u64) -> Self {
        Self::new(numerator.into(), &denominator.into())
    }

    fn cancelling(numerator: Integer, denominator: &Natural, common: Natural) -> Self {
        if common == 1u32 {
            return Self::in_lowest_terms(numerator, denominator.clone());
        }
        let denominator = denominator.div_exact(&common);
        Self::in_lowest_terms(numerator.div_exact(Integer::from(common)), denominator)
    }

    fn in_lowest_terms(numerator: Integer, denominator: Natural) -> Self {
        match i64::try_from(&numerator) {
            Ok(small) if small == 0 || denominator == 1u32 => Small(small),
            _ => {
                limits::check_bits(numerator.significant_bits().max(denominator.significant_bits()));
                Large(Arc::new((numerator, denominator)))
            }
        }
    }

    pub fn numerator(&self) -> Integer {
        self.numerator_ref().into_owned()
    }

    #[inline]
    pub fn numerator_ref(&self) -> Cow<'_, Integer> {
        match self {
            Small(n) => Cow::Owned(Integer::from(*n)),
            Large(parts) => Cow::Borrowed(&parts.0),
        }
    }

    #[inline]
    pub fn denominator(&self) -> &Natural {
        match self {
            Small(_) => &UNIT_DENOMINATOR,
            Large(parts) => &parts.1,
        }
    }

    pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Self>) -> Natural {
        let mut common = Natural::ONE;
        for value in values {
            let Large(parts) = value else { continue };
            let own = &parts.1;
            let is_divided = match (u64::try_from(own), u64::try_from(&common)) {
                (Ok(1), _) => true,
                (Ok(word), Ok(all)) => all == word || all % word == 0,
                _ => &common == own || (&common).divisible_by(own),
            };
            if !is_divided {
                common = common.lcm(own);
            }
        }
        common
    }

    /// The numerator when written over `denominator`, a multiple of its own.
    pub fn numerator_over(&self, denominator: &Natural) -> Integer {
        if denominator == self.denominator() {
            return self.numerator();
        }
        match (u64::try_from(denominator), u64::try_from(self.denominator())) {
            (Ok(all), Ok(own)) => &*self.numerator_ref() * Integer::from(all / own),
            _ => &*self.numerator_ref() * Integer::from(denominator.div_exact(self.denominator())),
        }
    }

    pub fn as_i64(&self) -> Option<i64> {
        if let Small(n) = self { Some(*n) } else { None }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        matches!(self, Small(_)) || *self.denominator() == 1u64
    }

    pub fn sign(&self) -> Ordering {
        match self {
            Small(n) => n.cmp(&0),
            Large(parts) => parts.0.sign(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// Bits in the longer of numerator and denominator.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Small(n) => n.unsigned_abs().significant_bits(),
            Large(parts) => parts.0.significant_bits().max(parts.1.significant_bits()),
        }
    }

    pub fn recip(&self) -> Result<Self> {
        if self.is_zero() {
            return Err(Error::DivisionByZero);
        }
        let numerator = Integer::from_sign_and_abs_ref(self.sign().is_gt(), self.denominator());
        Ok(Self::in_lowest_terms(numerator, self.numerator().unsigned_abs_ref().clone()))
    }

    pub fn pow(&self, exponent: u64) -> Self {
        limits::check_bits(self.bits().saturating_sub(1).saturating_mul(exponent));
        Self::in_lowest_terms(self.numerator().pow(exponent), self.denominator().pow(exponent))
    }

    /// `10^exponent`.
    pub fn power_of_ten(exponent: i64) -> Self {
        let size = Small(10).pow(exponent.unsigned_abs());
        if exponent < 0 { size.recip().unwrap_or(size) } else { size }
    }

    pub fn floor(&self) -> Self {
        self.numerator().div_round(Integer::from(self.denominator()), RoundingMode::Floor).0.into()
    }

    /// Halves round away from zero.
    pub fn round(&self) -> Self {
        let size = (&self.abs() + &Self::ratio(1, 2)).floor();
        if self.sign().is_lt() { -&size } else { size }
    }

    /// Halves round to the even neighbour, as decimal arithmetic does.
    pub fn round_to_even(&self) -> Self {
        self.numerator().div_round(Integer::from(self.denominator()), RoundingMode::Nearest).0.into()
    }

    /// The binary value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        let (size, denominator) =
            malachite_q::Rational::try_from(value).ok()?.into_numerator_and_denominator();
        Some(Self::in_lowest_terms(Integer::from_sign_and_abs(value >= 0.0, size), denominator))
    }

    /// Whether some float has exactly this value.
    pub fn is_float(&self) -> bool {
        self.as_i64().is_some_and(|n| n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS)
            || Self::from_f64(self.to_f64()).as_ref() == Some(self)
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Small(n) => *n as f64,
            Large(parts) => {
                let exact = malachite_q::Rational::from_integers(parts.0.clone(), Integer::from(&parts.1));
                match f64::rounding_from(exact, RoundingMode::Nearest) {
                    (f64::MAX, Ordering::Less) => f64::INFINITY,
                    (f64::MIN, Ordering::Greater) => f64::NEG_INFINITY,
                    (nearest, _) => nearest,
                }
            }
        }
    }
}

/// Each numerator over `denominator`, in lowest terms. Whatever an entry can cancel divides the gcd
/// of the denominator with the product of the entries, and that gcd is nearly always tiny.
pub fn reduce_over(numerators: &[Integer], denominator: &Integer) -> Vec<Rational> {
    const BATCH: usize = 128;
    if *denominator == 1 {
        return numerators.iter().map(|n| n.clone().into()).collect();
    }
    let size = denominator.unsigned_abs_ref();
    if size.limb_count() == 1 {
        return numerators
            .iter()
            .map(|n| Rational::new(if *denominator < 0 { -n } else { n.clone() }, size))
            .collect();
    }
    let batches: Vec<_> = numerators.chunks(BATCH).collect();
    let reduce = |index: usize| {
        let nonzero = batches[index].iter().filter(|n| **n != 0);
        let shared = nonzero.fold(Natural::ONE, |product, n| product * n.unsigned_abs_ref() % size).gcd(size);
        let entry = |n: &Integer| {
            let common = if *n == 0 { Natural::ONE } else { (n.unsigned_abs_ref() % &shared).gcd(&shared) };
            Rational::cancelling(if *denominator < 0 { -n } else { n.clone() }, size, common)
        };
        batches[index].iter().map(entry).collect::<Vec<_>>()
    };
    let work = numerators.len().saturating_mul(1000 + 20 * (size.limb_count() as usize).pow(2));
    pool::map_for(work, batches.len(), &reduce).into_iter().flatten().collect()
}

impl From<i64> for Rational {
    fn from(n: i64) -> Self {
        Small(n)
    }
}

impl From<Integer> for Rational {
    fn from(n: Integer) -> Self {
        Self::in_lowest_terms(n, Natural::ONE)
    }
}

impl From<&Natural> for Rational {
    fn from(n: &Natural) -> Self {
        Integer::from(n).into()
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        if let (Small(a), Small(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Small(sum);
        }
        add_large(self, other)
    }
}

/// Its numerator and denominator, if each fits in half a word.
#[inline]
fn as_short(value: &Rational) -> Option<[i64; 2]> {
    let [above, below] = match value {
        Small(n) => [i32::try_from(*n).ok()?, 1],
        Large(parts) => [i32::try_from(&parts.0).ok()?, i32::try_from(&parts.1).ok()?],
    };
    Some([above.into(), below.into()])
}

/// The denominator is positive.
fn of_words(above: i64, below: i64) -> Rational {
    let common = above.unsigned_abs().gcd(below as u64) as i64;
    match below / common {
        1 => Small(above / common),
        below => Large(Arc::new(((above / common).into(), (below as u64).into()))),
    }
}

/// Only what the denominators share can cancel from a sum.
fn add_large(a: &Rational, b: &Rational) -> Rational {
    if a.is_integer() && b.is_integer() {
        return (&*a.numerator_ref() + &*b.numerator_ref()).into();
    }
    if let (Some([p, q]), Some([r, s])) = (as_short(a), as_short(b)) {
        return if q == s { of_words(p + r, q) } else { of_words(p * s + r * q, q * s) };
    }
    let shared = gcd(a.denominator(), b.denominator());
    let denominator = a.denominator().div_exact(&shared) * b.denominator();
    let numerator = a.numerator_over(&denominator) + b.numerator_over(&denominator);
    if numerator == Integer::ZERO {
        return Small(0);
    }
    let common = gcd(numerator.unsigned_abs_ref(), &shared);
    Rational::cancelling(numerator, &denominator, common)
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        if let (Small(a), Small(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Small(product);
        }
        mul_large(self, other)
    }
}

fn mul_large(a: &Rational, b: &Rational) -> Rational {
    if a.is_integer() && b.is_integer() {
        return (&*a.numerator_ref() * &*b.numerator_ref()).into();
    }
    if let (Some([p, q]), Some([r, s])) = (as_short(a), as_short(b)) {
        return of_words(p * r, q * s);
    }
    let cancelled = |above: &Rational, below: &Natural| {
        let (above, common) = (above.numerator(), gcd(above.numerator_ref().unsigned_abs_ref(), below));
        match common == 1u64 {
            true => (above, below.clone()),
            false => (above.div_exact(Integer::from(&common)), below.div_exact(common)),
        }
    };
    let (first, second) = (cancelled(a, b.denominator()), cancelled(b, a.denominator()));
    Rational::in_lowest_terms(first.0 * second.0, first.1 * second.1)
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self.as_i64().and_then(i64::checked_neg) {
            Some(negated) => Small(negated),
            None => Rational::in_lowest_terms(-self.numerator(), self.denominator().clone()),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Small(a), Small(b)) = (self, other) {
            return a.cmp(b);
        }
        let scaled = |a: &Self, b: &Self| a.numerator() * Integer::from(b.denominator());
        scaled(self, other).cmp(&scaled(other, self))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Small(n) => write!(out, "{n}"),
            Large(parts) if self.is_integer() => write!(out, "{}", parts.0),
            Large(parts) => write!(out, "{}/{}", parts.0, parts.1),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Rationals;

impl Field for Rationals {
    type Elem = Rational;

    fn zero(self) -> Rational {
        Rational::ZERO
    }
    fn one(self) -> Rational {
        Rational::ONE
    }
    fn add(self, a: &Rational, b: &Rational) -> Rational {
        a + b
    }
    fn mul(self, a: &Rational, b: &Rational) -> Rational {
        a * b
    }
    fn neg(self, a: &Rational) -> Rational {
        -a
    }
    fn recip(self, a: &Rational) -> Result<Rational> {
        a.recip()
    }
    fn is_zero(self, a: &Rational) -> bool {
        a.is_zero()
    }
    fn length(self, a: &Rational) -> u64 {
        a.bits()
    }
    fn pow(self, a: &Rational, exponent: u64) -> Rational {
        a.pow(exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_gcds_are_the_library_s() {
        let shared = |k: u64| Natural::from(k * k * 7919 + 1) << (k % 50);
        let other = |k: u64| Natural::from(k.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (k % 64));
        for (k, j) in (0..200).flat_map(|k| (0..200).map(move |j| (k, j))) {
            let (a, b) = (shared(k) * other(j), shared(k) * other(k));
            assert_eq!(gcd(&a, &b), (&a).gcd(&b));
        }
    }
}
