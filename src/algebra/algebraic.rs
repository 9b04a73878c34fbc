//! Applies the relations of algebraic atoms: `I^2 = -1`, `sqrt(x)^2 = x`, and a `RootOf`'s polynomial.

use malachite_base::num::arithmetic::traits::Pow;
use malachite_nz::integer::Integer;

use super::number_field::{Cancelled, NumberField};
use super::product::Product;
use super::{Atom, Expr, Expressions, Kind, Poly};
use crate::domain::{Euclidean, Polynomials, Rational, power, primes_below, residue_poly};
use crate::error::Result;
use crate::runtime::{journal, limits};

/// Clearing each square root from a denominator doubles its terms.
const MAX_ROOTS_CLEARED: usize = 6;

impl Atom {
    /// The least power that can be written with lower ones.
    pub fn algebraic_degree(self) -> Option<u32> {
        match &*self.kind() {
            Kind::I => Some(2),
            Kind::Root(_, order) => Some(*order),
            Kind::RootOf(coefficients, _) => Some(coefficients.len() as u32),
            Kind::Call(crate::domain::Function::Abs, inner) if inner.is_known_real() => Some(2),
            _ => None,
        }
    }

    /// The atom to the power of its [`Atom::algebraic_degree`].
    fn relation(self) -> Expr {
        match &*self.kind() {
            Kind::Root(base, _) => base.clone(),
            Kind::Call(_, inner) => inner.pow(2),
            Kind::RootOf(coefficients, _) => {
                let term = |(k, c): (usize, &Expr)| c * &Expr::from(self).pow(k as i64);
                -&Expr::sum(&coefficients.iter().enumerate().map(term).collect::<Vec<_>>())
            }
            _ => Expr::from(-1),
        }
    }

    /// The polynomial that is zero by that relation.
    fn defining_polynomial(self, degree: u32) -> Poly {
        let relation = self.relation();
        &(&Poly::atom(self).pow(degree.into()) * &relation.denominator().numerator_poly())
            - &relation.numerator_poly()
    }

    /// `I`, or the square root of a prime. No relation ties these to each other or to symbols.
    pub fn is_independent_square_root(self) -> bool {
        self.independent_square().is_some()
    }

    /// The square of such a root.
    pub fn independent_square(self) -> Option<i64> {
        use malachite_base::num::factorization::traits::IsPrime;
        match &*self.kind() {
            Kind::Root(base, 2) => base.as_rational()?.as_i64().filter(|&n| n > 1 && (n as u64).is_prime()),
            kind => (*kind == Kind::I).then_some(-1),
        }
    }

    fn is_radical(self) -> bool {
        !matches!(*self.kind(), Kind::RootOf(..))
    }
}

/// Lowers the exponents of the atoms that have these squares to at most one, and gives the number that this takes out.
pub fn take_out_squares(exponents: &mut [u32], squares: &[Option<i64>]) -> Integer {
    let mut taken = Integer::from(1);
    for (exponent, square) in exponents.iter_mut().zip(squares) {
        if let (Some(square), 2..) = (*square, *exponent) {
            taken *= Integer::from(square).pow((*exponent / 2).into());
            *exponent %= 2;
        }
    }
    taken
}

impl Poly {
    /// With the squares of the square roots of primes and of `I` put in, and with one of those negated.
    pub fn with_squares(&self, negated: Option<Atom>) -> Self {
        let squares: Vec<_> = self.atoms().iter().map(|atom| atom.independent_square()).collect();
        let negated = self.atoms().iter().position(|&atom| Some(atom) == negated);
        self.ring().polynomial(self.terms().map(|(coefficient, exponents)| {
            let mut exponents = exponents.to_vec();
            let coefficient = coefficient * take_out_squares(&mut exponents, &squares);
            (
                if negated.is_some_and(|place| exponents[place] == 1) { -coefficient } else { coefficient },
                exponents,
            )
        }))
    }

    /// Whether it is in one `RootOf` alone, and shares no root with that one's polynomial modulo a prime.
    pub(super) fn is_coprime_to_its_root(&self) -> bool {
        let [atom] = self.atoms() else { return false };
        let Kind::RootOf(monic, _) = &*atom.kind() else { return false };
        let field = primes_below(1 << 31).next().expect("there are primes");
        let residue = |c: &Expr| field.of_rational(c.as_rational()?).ok();
        let Some(defining) = monic.iter().map(residue).chain([Some(1)]).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let mut own = vec![0; self.total_degree() as usize + 1];
        (0..self.term_count())
            .for_each(|term| own[self.exponents(term)[0] as usize] = self.residue(term, field));
        residue_poly::gcd(field, &defining, &own).len() == 1
    }

    /// The product of this over all the values that the relations of the `chosen` atoms allow. It is zero
    /// wherever this is, and has none of them. `None` if it takes more than so many values.
    pub(super) fn norm(&self, chosen: impl Fn(Atom) -> bool, most_values: u32) -> Option<Self> {
        let (mut norm, mut values) = (self.condensed(), 1u32);
        let degree_of = |atom: &Atom| Some((*atom, atom.algebraic_degree().filter(|_| chosen(*atom))?));
        // A relation has only earlier atoms, so the latest goes first.
        while let Some((atom, degree)) = norm.atoms().iter().rev().find_map(degree_of) {
            values = values.checked_mul(degree).filter(|&values| values <= most_values)?;
            norm = norm.resultant(&atom.defining_polynomial(degree), atom).condensed();
        }
        Some(norm)
    }
}

impl Expr {
    /// The reciprocal, with the latest of the `chosen` algebraic atoms brought above the line by Euclid's algorithm.
    pub fn rationalised_recip(&self, chosen: impl Fn(Atom) -> bool) -> Result<Self> {
        let latest =
            self.numerator().atoms().filter(|&atom| atom.algebraic_degree().is_some() && chosen(atom)).max();
        let Some((atom, degree)) = latest.and_then(|atom| Some((atom, atom.algebraic_degree()?))) else {
            return self.recip();
        };
        let ring = Polynomials(Expressions);
        let dense = |poly: Poly| {
            let mut all = vec![Self::from(0); poly.degree_in(atom) as usize + 1];
            poly.by_powers_of(atom).iter().for_each(|(k, own)| all[*k as usize] = own.into());
            ring.trimmed(all)
        };
        let (found, _) = journal::with_provisos(|| {
            ring.bezout(&dense(self.numerator_poly()), &dense(atom.defining_polynomial(degree)))
        });
        if !ring.is_unit(&found.gcd) {
            return self.recip();
        }
        let terms: Vec<Self> =
            found.first.iter().zip(0..).map(|(own, k)| own * &Self::from(atom).pow(k)).collect();
        Ok(&Self::sum(&terms) * &self.denominator())
    }
}

fn has_algebraic_atom(poly: &Poly) -> bool {
    poly.atoms().iter().any(|atom| atom.algebraic_degree().is_some())
}

/// The latest atom that occurs to a power which its relation can lower.
fn reducible_atom(poly: &Poly) -> Option<(Atom, u32)> {
    let mut degrees = poly.atoms().iter().zip(poly.degrees()).rev();
    degrees.find_map(|(&atom, degree)| Some((atom, atom.algebraic_degree().filter(|&n| degree >= n)?)))
}

impl Product {
    pub(super) fn reduce(mut self) -> Expr {
        if self.unit.is_zero() || !self.factors.keys().any(has_algebraic_atom) {
            return self.seal();
        }
        if let Some(rewritten) = self.rewrite_one_factor().or_else(|| self.multiply_out_numerator()) {
            self.multiply(rewritten.product());
            return self.reduce();
        }
        match self.cancel_over_number_field() {
            Some(cancelled) => &self.seal() * &cancelled,
            None => self.seal(),
        }
    }

    /// Takes out a factor that has a better form, and returns that form.
    fn rewrite_one_factor(&mut self) -> Option<Expr> {
        let mut algebraic = self.factors.iter().filter(|(factor, _)| has_algebraic_atom(factor));
        let (factor, better) = algebraic.find_map(|(f, &e)| Some((f.clone(), better_power(f, e)?)))?;
        self.factors.remove(&factor);
        Some(better)
    }

    /// Relations show only once the algebraic factors above the line are multiplied together.
    fn multiply_out_numerator(&mut self) -> Option<Expr> {
        let is_chosen = |factor: &Poly, exponent: i64| exponent > 0 && has_algebraic_atom(factor);
        let chosen = || self.factors.iter().filter(|(factor, exponent)| is_chosen(factor, **exponent));
        if chosen().count() < 2 || chosen().all(|(factor, _)| factor.term_count() == 1) {
            return None;
        }
        let mut taken = Product::new(Rational::ONE);
        taken.factors = chosen().map(|(factor, exponent)| (factor.clone(), *exponent)).collect();
        self.factors.retain(|factor, exponent| !is_chosen(factor, *exponent));
        Some(Expr::from(&taken.expand(1)))
    }

    /// Takes out a pair such as `(x^2 + 1)/(x + I)`, and returns it in lowest terms.
    fn cancel_over_number_field(&mut self) -> Option<Expr> {
        let sums =
            |side: i64| self.factors.iter().filter(move |(f, e)| e.signum() == side && f.term_count() > 1);
        let mut pairs = sums(1).flat_map(|(above, _)| sums(-1).map(move |(below, _)| (above, below)));
        let (above, below, cancelled) = pairs.find_map(|(above, below)| {
            above.atoms().iter().find(|atom| !atom.is_constant() && below.atoms().contains(atom))?;
            let field = NumberField::generated_by_one_of(&[below.atoms(), above.atoms()].concat())?;
            Some((above.clone(), below.clone(), field.cancel(above, below)?))
        })?;
        self.merge(above, -1);
        self.merge(below, 1);
        let Cancelled { scale, above, below } = cancelled;
        Some(Expr::from_coprime(scale, [(&above, 1), (&below, -1)]))
    }
}

fn better_power(factor: &Poly, exponent: i64) -> Option<Expr> {
    if let Some(atom) = factor.as_atom() {
        return better_power_of_atom(atom, exponent);
    }
    if let Some((atom, degree)) = reducible_atom(factor) {
        let lowered = match factor.atoms().iter().all(|own| own.is_independent_square_root()) {
            true => Expr::from(&factor.with_squares(None)),
            false => lower_powers(factor, atom, degree),
        };
        return Some(lowered.pow(exponent));
    }
    match exponent {
        2.. => Some(multiplied_out_power(&factor.into(), exponent)),
        ..0 => Some(rationalised_reciprocal(factor)?.pow(-exponent)),
        _ => None,
    }
}

fn better_power_of_atom(atom: Atom, exponent: i64) -> Option<Expr> {
    let degree = i64::from(atom.algebraic_degree()?);
    // Numeric radicals leave denominators; `1/sqrt(x)` reads better as it is.
    let whole =
        if atom.is_constant() && atom.is_radical() { exponent.div_euclid(degree) } else { exponent / degree };
    if whole == 0 {
        return None;
    }
    Some(&atom.relation().pow(whole) * &Expr::from(atom).pow(exponent - whole * degree))
}

fn multiplied_out_power(base: &Expr, exponent: i64) -> Expr {
    const TRIAL_EXPONENT: i64 = 1 << 10;
    // A lower power shows how the numbers grow, long before they pass the limit. Those of a root of unity do not.
    if exponent > TRIAL_EXPONENT.pow(2) && base.is_constant() {
        let bits = multiplied_out_power(base, TRIAL_EXPONENT).numerator_poly().coefficient_bits();
        limits::check_bits(bits.saturating_sub(64).saturating_mul((exponent / TRIAL_EXPONENT) as u64));
    }
    let product = |a: &Expr, b: &Expr| {
        let above = Expr::from(&(&a.numerator_poly() * &b.numerator_poly()));
        &above * &(&a.denominator() * &b.denominator()).pow(-1)
    };
    power(base, exponent.unsigned_abs(), product).unwrap_or_else(|| Expr::from(1))
}

fn lower_powers(poly: &Poly, atom: Atom, degree: u32) -> Expr {
    let (relation, variable) = (atom.relation(), Poly::atom(atom));
    let powers = poly.by_powers_of(atom);
    let layer = |powers: &[(u32, Poly)]| {
        let terms: Vec<_> = powers.iter().map(|(k, c)| c * &variable.pow(u64::from(k % degree))).collect();
        &Expr::from(&Poly::sum(&terms)) * &relation.pow(i64::from(powers[0].0 / degree))
    };
    Expr::sum(&powers.chunk_by(|a, b| a.0 / degree == b.0 / degree).map(layer).collect::<Vec<_>>())
}

/// Only numbers are rationalised: with symbols, the conjugate would bring a false pole.
fn rationalised_reciprocal(number: &Poly) -> Option<Expr> {
    let atoms = number.atoms();
    if atoms.len() > MAX_ROOTS_CLEARED || !atoms.iter().all(|atom| atom.is_independent_square_root()) {
        return None;
    }
    let conjugate = number.with_squares(atoms.first().copied());
    Some(&Expr::from(&conjugate) * &Expr::from(&(number * &conjugate)).pow(-1))
}
