//! Characteristic and minimal polynomials.

use std::collections::BTreeSet;

use super::Concrete;
use super::domains::EntryDomain;
use crate::algebra::{Atom, Expr, FiniteField, Quotient, Ring, Scalar};
use crate::block::{Block, Domain};
use crate::domain::{Euclidean, Finite, Polynomials, Rational, Rationals};
use crate::error::{Error, Result, bail};
use crate::kernels::modular::{krylov, wiedemann};
use crate::kernels::sparse::Compressed;
use crate::kernels::{Dense, Sparse, is_narrow, rational};
use crate::runtime::tuning::TUNING;
use crate::runtime::{journal, limits};

/// Beyond this order, or so many terms, a characteristic polynomial stays a product over the diagonal blocks.
const LARGEST_EXPANDED: usize = 2_000;
const MOST_TERMS_EXPANDED: f64 = 1e6;
/// From this order, expanding a narrow block by minors costs less than a method modulo primes.
const SMALLEST_NARROW: usize = 160;
/// Beyond this order, a block with three entries to a row is not made dense.
const LARGEST_THIN_PACKED: usize = 4096;

/// Beyond this order, machine floats go to Krylov's method as the decimals that they stand for. Long ones always do.
const LARGEST_FLOAT_EXPANDED: usize = 8;

/// With these coefficients, from the constant term up.
fn polynomial_in(x: Atom, coefficients: &[Rational]) -> Expr {
    let denominator = Rational::common_denominator(coefficients);
    let terms = coefficients.iter().zip(0..).map(|(c, k)| (c.numerator_over(&denominator), [k]));
    Expr::from(&Ring::new([x]).polynomial(terms)).scaled(&Rational::new(1.into(), &denominator))
}

fn value_at(x: &Scalar, coefficients: impl Iterator<Item = Scalar>) -> Result<Scalar> {
    Scalar::sum(
        &coefficients.zip(0i64..).map(|(c, k)| x.pow(&k.into())?.mul(&c)).collect::<Result<Vec<_>>>()?,
    )
}

fn of_residues(x: &Scalar, coefficients: &[u64]) -> Result<Scalar> {
    of_rationals(x, coefficients.iter().map(|&c| Rational::from(c as i64)).collect())
}

fn of_elements(x: &Scalar, field: impl EntryDomain + Finite, coefficients: &[u64]) -> Result<Scalar> {
    value_at(x, coefficients.iter().map(|own| field.to_scalar(own)))
}

fn of_rationals(x: &Scalar, coefficients: Vec<Rational>) -> Result<Scalar> {
    match x {
        Scalar::Symbolic(x) if let Some(x) = x.as_atom().filter(|x| x.is_symbol()) => {
            Scalar::from_expr(polynomial_in(x, &coefficients))
        }
        _ => value_at(x, coefficients.into_iter().map(Scalar::Rational)),
    }
}

fn is_thin<F: Domain>(block: &Block<F>) -> bool {
    block.has_at_most_nonzeros(3 * block.rows())
}

/// The entries of a block that is worth packing for Krylov's method.
fn for_krylov<F: Domain>(block: &Block<F>) -> Option<Dense<F::Elem>> {
    let is_too_large = block.rows() > LARGEST_THIN_PACKED && is_thin(block);
    (block.rows() > 1 && block.as_simple_node().is_none() && !is_too_large).then(|| {
        journal::note(|| format!("the powers of {} on a vector", block.outline()));
        block.pack()
    })
}

/// Whether `x - block` has few minors at once, so that its expansion costs about what the answer does.
fn suits_expansion(block: &Block<Rationals>) -> bool {
    let n = block.rows();
    (SMALLEST_NARROW..=LARGEST_THIN_PACKED).contains(&n) && is_thin(block) && {
        let mut places: BTreeSet<_> = block.triplets().iter().map(|own| (own.row, own.col)).collect();
        places.extend((0..n).map(|k| (k, k)));
        let row = |i: usize| places.range((i, 0)..(i + 1, 0)).map(|place| (place.1, ()));
        is_narrow(&Compressed::from_rows(n, (0..n).map(row)))
    }
}

/// `None` unless the block is sparse, and has one invariant factor. A mere cycle is quicker to expand.
fn by_recurrence<F: Domain + Finite>(block: &Block<F>) -> Option<Vec<u64>> {
    let n = block.rows();
    let is_huge_cycle = n > LARGEST_THIN_PACKED && block.has_at_most_nonzeros(n);
    (n > 1 && block.has_at_most_nonzeros(wiedemann::most_entries(n)) && !is_huge_cycle).then_some(())?;
    let entries = Sparse::new(n, n, block.triplets()).compressed();
    wiedemann::characteristic_polynomial(block.field(), &entries).inspect(|_| {
        journal::note(|| format!("the recurrence of the powers of {} between two vectors", block.outline()))
    })
}

impl Concrete {
    /// `det(x - A)`.
    pub fn characteristic_polynomial(&self, x: &Scalar) -> Result<Scalar> {
        self.require_square("a characteristic polynomial")?;
        let value = match (self, x) {
            (Self::Modular(block), Scalar::Symbolic(_)) => {
                return of_residues(x, &residue_polynomial(block)?);
            }
            (Self::Galois(block), _) if self.is_foreign_symbol(x) => {
                return of_elements(x, block.field(), &residue_polynomial(block)?);
            }
            (Self::Functions(block), _)
                if self.is_foreign_symbol(x)
                    && self.rows() >= TUNING.fraction_free
                    && block.is_full()
                    && !self.has_symbols() =>
            {
                return self.product_of_invariant_factors(block.field(), x);
            }
            (_, Scalar::Symbolic(x)) if let Some(x) = x.as_atom().filter(|x| x.is_symbol()) => {
                self.polynomial_in_floats(x)?.map_or_else(|| self.polynomial_by_blocks(x), Ok)?
            }
            _ => self.shifted_determinant(x)?,
        };
        match value {
            Scalar::Symbolic(expr)
                if self.rows() <= LARGEST_EXPANDED && expr.bound_on_terms() <= MOST_TERMS_EXPANDED =>
            {
                Scalar::from_expr(expr.expanded())
            }
            value => Ok(value),
        }
    }

    /// Whether it is a symbol, and not the one that generates the field of the entries.
    fn is_foreign_symbol(&self, x: &Scalar) -> bool {
        let generator = self.finite_field().and_then(|own| Some(own.extension?.generator));
        x.is_symbol() && matches!(x, Scalar::Symbolic(own) if own.as_atom() != generator)
    }

    /// These need only products, ranks and solutions, which are quick in a field too large for a word.
    fn product_of_invariant_factors(&self, field: FiniteField, x: &Scalar) -> Result<Scalar> {
        let (ring, factors) = (Polynomials(field), self.invariant_factors(field)?);
        let product = factors.iter().fold(ring.one(), |product, own| ring.mul(&product, own));
        value_at(x, product.iter().map(|own| field.to_scalar(own)))
    }

    fn shifted_determinant(&self, x: &Scalar) -> Result<Scalar> {
        Self::scalar(self.rows(), x.clone())?.minus(self)?.determinant()
    }

    /// With each float as the exact decimal that it stands for.
    pub(super) fn as_decimals(&self) -> Result<Self> {
        self.map(&mut |entry| Scalar::from_expr(entry.to_expr()?.with_inexact(false)))
    }

    /// The characteristic polynomial, which may be left as a product.
    pub(super) fn polynomial_by_blocks(&self, x: Atom) -> Result<Scalar> {
        let variable = Scalar::Symbolic(x.into());
        if matches!(self, Self::Long(_))
            || matches!(self, Self::Real(_)) && self.rows() > LARGEST_FLOAT_EXPANDED
        {
            return Scalar::from_expr(
                self.as_decimals()?.polynomial_by_blocks(x)?.to_expr()?.with_inexact(true),
            );
        }
        let Self::Rational(block) = self else { return self.shifted_determinant(&variable) };
        block.spectral_blocks().into_iter().try_fold(Scalar::ONE, |product, block| {
            product.mul(&match (!suits_expansion(&block)).then(|| for_krylov(&block)).flatten() {
                Some(entries) => {
                    Scalar::Symbolic(polynomial_in(x, &rational::characteristic_polynomial(&entries)?))
                }
                None => Self::Rational(block).shifted_determinant(&variable)?,
            })
        })
    }

    pub fn minimal_polynomial(&self, x: &Scalar) -> Result<Scalar> {
        self.require_square("a minimal polynomial")?;
        let is_in_symbols = |entry: &Expr| !entry.is_inexact() && entry.atoms().all(Atom::is_symbol);
        match self {
            Self::Real(_) | Self::Complex(_) | Self::Long(_) => {
                bail!("rounding changes a minimal polynomial; convert(A, rational) makes the entries exact")
            }
            Self::Rational(block) if block.as_simple_node().is_some() => {
                value_at(x, [self.entry(0, 0).neg(), Scalar::ONE].into_iter())
            }
            Self::Rational(block) => of_rationals(x, rational::minimal_polynomial(&block.pack())?),
            Self::Modular(block) => {
                of_residues(x, &krylov::minimal_polynomial(block.field(), &block.pack())?)
            }
            Self::Galois(block) => {
                of_elements(x, block.field(), &krylov::minimal_polynomial(block.field(), &block.pack())?)
            }
            Self::Symbolic(block) if block.is_shown_cyclic()? => self.characteristic_polynomial(x),
            Self::Functions(block) if block.is_shown_cyclic()? => self.characteristic_polynomial(x),
            _ if self.rows() >= TUNING.fraction_free && !self.has_symbols() => {
                value_at(x, self.longest_cycle()?.monic.into_iter().chain([Scalar::ONE]))
            }
            Self::Symbolic(block)
                if self.rows() >= TUNING.fraction_free && block.all_values(is_in_symbols) =>
            {
                let lower = self.least_annihilating_divisor()?;
                block.assume_independent_powers(lower.len());
                value_at(x, lower.into_iter().chain([Scalar::ONE]))
            }
            Self::Symbolic(_) | Self::Functions(_) => self.first_relation_among_powers(x),
        }
    }

    /// Of the characteristic polynomial, by its lower coefficients. The entries must be rational functions of symbols,
    /// so that its factors are irreducible over their field.
    fn least_annihilating_divisor(&self) -> Result<Vec<Scalar>> {
        let variable = Expr::root_variable();
        let lower = |own: &Expr| {
            let coefficients = own.monic_coefficients(variable).ok_or(Error::Singular)?;
            coefficients.into_iter().map(Scalar::from_expr).collect::<Result<Vec<_>>>()
        };
        let whole = journal::with_provisos(|| self.polynomial_by_blocks(variable)).0?.to_expr()?.factored();
        let mut least = whole.clone();
        for (factor, count) in whole.factors().filter(|own| own.0.degree_in(variable) > 0) {
            let lowered_by = |times: &i64| &least * &Expr::from(factor).pow(-times);
            // A bisection, since a multiple of what annihilates does too.
            let mut spare = 0..count;
            while spare.end - spare.start > 1 {
                let middle = spare.start.midpoint(spare.end);
                *if self.is_root_of(&lower(&lowered_by(&middle))?)? {
                    &mut spare.start
                } else {
                    &mut spare.end
                } = middle;
            }
            least = lowered_by(&spare.start);
        }
        lower(&least)
    }

    pub(super) fn has_symbols(&self) -> bool {
        match self {
            Self::Symbolic(block) => !block.all_values(Expr::is_constant),
            Self::Functions(block) => !block.all_values(Quotient::is_constant),
            _ => false,
        }
    }

    /// The monic polynomial with these lower coefficients, of this matrix. Horner's rule in a power near the root of
    /// the degree takes twice that many products (Paterson and Stockmeyer).
    pub(super) fn monic_polynomial(&self, lower: &[Scalar]) -> Result<Self> {
        let (n, coefficients) = (self.rows(), [lower, &[Scalar::ONE]].concat());
        let mut powers = vec![Self::identity(n), self.clone()];
        while powers.len() <= coefficients.len().isqrt() {
            powers.push(powers[powers.len() - 1].times(self)?);
        }
        let (stride, powers) = (&powers[powers.len() - 1], &powers[..powers.len() - 1]);
        coefficients.chunks(powers.len()).try_rfold(Self::zero(n, n), |sum, own| {
            let mut terms = powers.iter().zip(own).filter(|(_, scale)| !scale.is_zero());
            terms.try_fold(sum.times(stride)?, |sum, (power, scale)| sum.plus(&power.scaled(scale)?))
        })
    }

    /// The number of powers is doubled until they are dependent, so all the eliminations cost little more than the last.
    fn first_relation_among_powers(&self, x: &Scalar) -> Result<Scalar> {
        let n = self.rows();
        limits::reserve((n as f64).powi(3) * size_of::<Scalar>() as f64);
        let mut power = Self::identity(n);
        let mut powers = vec![power.entries()];
        loop {
            for _ in powers.len()..(2 * powers.len()).min(n + 1) {
                power = power.times(self)?;
                powers.push(power.entries());
            }
            let entries = Dense::from_fn(n * n, powers.len(), |at, k| powers[k][(at / n, at % n)].clone());
            if let Some(relation) = Self::leaf(entries)?.in_field_of(self)?.null_space(None)?.first() {
                return value_at(x, (0..powers.len()).map(|k| relation.entry(k, 0)));
            }
        }
    }
}

/// The coefficients of the characteristic polynomial, from the constant term up.
pub(super) fn residue_polynomial<F: EntryDomain + Finite>(block: &Block<F>) -> Result<Vec<u64>> {
    limits::check_length(block.rows());
    let field = block.field();
    let of_part = |part: Block<F>| {
        if let Some(found) = by_recurrence(&part) {
            return Ok(found);
        }
        if let Some(entries) = for_krylov(&part) {
            return krylov::characteristic_polynomial(field, &entries);
        }
        if part.rows() == 1 {
            return Ok(vec![field.neg(&part.entry(0, 0)), 1]);
        }
        let (variable, mut residues) = (Expr::root_variable(), vec![0; part.rows() + 1]);
        let lifted = F::wrap(part).lifted()?.polynomial_by_blocks(variable)?;
        for (k, coefficient) in lifted.to_expr()?.coefficients(variable).unwrap_or_default() {
            residues[k as usize] = field.entry_from(&Scalar::from_expr(coefficient)?)?;
        }
        Ok(residues)
    };
    let mut parts = block.spectral_blocks().into_iter();
    parts.try_fold(vec![1], |product, part| Ok(Polynomials(field).mul(&of_part(part)?, &product)))
}
