//! The Euclidean rings that entries may be read in.

use super::super::domains::EntryDomain;
use super::Concrete;
use super::linearised::{Linearised, MOST_DEGREE};
use crate::algebra::{Atom, Expr, Scalar};
use crate::domain::{Euclidean, Integers, Polynomials};
use crate::error::{Result, brief, invalid};
use crate::kernels::{Dense, smooth};

#[derive(Clone, Copy)]
pub enum Coefficients {
    Integers,
    /// Polynomials in this symbol, over the field of whatever else the entries have.
    Polynomials(Atom),
}

pub type Rows<R> = Vec<Vec<<<R as Reading>::Ring as Euclidean>::Elem>>;
pub type Elem<R> = <<R as Reading>::Ring as Euclidean>::Elem;

pub trait Reading: Copy {
    type Ring: Euclidean;

    fn ring(self) -> Self::Ring;
    fn to_scalar(self, own: &Elem<Self>) -> Result<Scalar>;

    /// A numerator and a normal denominator, if it is a quotient of two elements.
    fn fraction(self, scalar: &Scalar) -> Option<[Elem<Self>; 2]>;

    /// A Hermite basis that spans the rows of `a` and more, where that is a quick way to settle most of `rest`, which
    /// divides the determinant.
    fn coarse_basis(
        self,
        _a: &Concrete,
        _determinant: &Elem<Self>,
        _rest: &Elem<Self>,
    ) -> Option<Rows<Self>> {
        None
    }

    /// Whether the entries are polynomials with no other symbol, whose values might change the form.
    fn is_in_one_symbol(self, _a: &Concrete) -> bool {
        false
    }

    /// The invariant factors of a square matrix, if it can be [`Linearised`]. Each divides the next.
    fn linearised_factors(self, _a: &Concrete, _most_degree: usize) -> Result<Option<Vec<Elem<Self>>>> {
        Ok(None)
    }

    /// Likewise its Hermite form.
    fn linearised_basis(self, _a: &Concrete) -> Result<Option<Rows<Self>>> {
        Ok(None)
    }

    fn element(self, scalar: &Scalar) -> Result<Elem<Self>> {
        let whole = self.fraction(scalar).filter(|own| self.ring().is_unit(&own[1])).map(|[above, _]| above);
        whole.ok_or_else(|| {
            invalid!(
                "this form needs integers, or polynomials in one named symbol, and {} is neither",
                brief(scalar)
            )
        })
    }

    fn rows(self, matrix: &Concrete) -> Result<Rows<Self>> {
        let entries = matrix.entries();
        (0..entries.rows()).map(|i| entries.row(i).iter().map(|own| self.element(own)).collect()).collect()
    }

    /// Over the finite field of `source`, if it has one.
    fn matrix(self, rows: &[Vec<Elem<Self>>], source: &Concrete) -> Result<Concrete> {
        Concrete::leaf(Dense::try_from_fn(rows.len(), rows[0].len(), |i, j| self.to_scalar(&rows[i][j]))?)?
            .in_field_of(source)
    }
}

impl Reading for Integers {
    type Ring = Self;

    fn ring(self) -> Self {
        self
    }

    fn to_scalar(self, own: &Elem<Self>) -> Result<Scalar> {
        Ok(Scalar::Rational(own.clone().into()))
    }

    fn fraction(self, scalar: &Scalar) -> Option<[Elem<Self>; 2]> {
        scalar.as_rational().map(|own| [own.numerator(), own.denominator().into()])
    }

    fn coarse_basis(self, a: &Concrete, determinant: &Elem<Self>, rest: &Elem<Self>) -> Option<Rows<Self>> {
        let modulus = smooth::modulus_for(rest.unsigned_abs_ref(), determinant.unsigned_abs_ref())?;
        let residue = |own: &Elem<Self>| u32::try_from(&self.remainder(own, &modulus.into())).unwrap_or(0);
        let residues = self.rows(a).ok()?.iter().flatten().map(residue).collect();
        let basis = smooth::hermite_basis(Dense::from_vec(a.rows(), a.cols(), residues), modulus);
        Some(basis.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect())
    }
}

#[derive(Clone, Copy)]
pub struct InSymbol<F> {
    pub field: F,
    pub symbol: Atom,
}

impl<F: EntryDomain> InSymbol<F> {
    fn coefficients(self, poly: &Expr) -> Option<Vec<F::Elem>> {
        let powers = poly.coefficients(self.symbol)?;
        let mut all = vec![self.field.zero(); powers.last().map_or(0, |top| top.0 as usize + 1)];
        for (k, own) in powers {
            all[k as usize] = self.field.entry_from(&Scalar::from_expr(own).ok()?).ok()?;
        }
        Some(Polynomials(self.field).trimmed(all))
    }
}

impl<F: EntryDomain> Reading for InSymbol<F> {
    type Ring = Polynomials<F>;

    fn ring(self) -> Self::Ring {
        Polynomials(self.field)
    }

    fn is_in_one_symbol(self, a: &Concrete) -> bool {
        let generator = a.finite_field().and_then(|own| Some(own.extension?.generator));
        let is_own = |atom: Atom| atom == self.symbol || atom.is_constant() || Some(atom) == generator;
        a.triplets().iter().all(|own| own.value.to_expr().is_ok_and(|expr| expr.atoms().all(is_own)))
    }

    fn linearised_factors(self, a: &Concrete, most_degree: usize) -> Result<Option<Vec<Elem<Self>>>> {
        Linearised::new(self, a, most_degree)?.map(|own| own.invariant_factors()).transpose()
    }

    fn linearised_basis(self, a: &Concrete) -> Result<Option<Rows<Self>>> {
        Linearised::new(self, a, MOST_DEGREE)?.map(|own| own.hermite_basis()).transpose()
    }

    fn to_scalar(self, own: &Elem<Self>) -> Result<Scalar> {
        let term = |(own, k): (&F::Elem, i64)| {
            Ok(&self.field.to_scalar(own).to_expr()? * &Expr::from(self.symbol).pow(k))
        };
        Scalar::from_expr(Expr::sum(&own.iter().zip(0..).map(term).collect::<Result<Vec<_>>>()?))
    }

    fn fraction(self, scalar: &Scalar) -> Option<[Elem<Self>; 2]> {
        let ring = self.ring();
        if let Scalar::Rational(_) = scalar {
            return Some([ring.trimmed(vec![self.field.entry_from(scalar).ok()?]), ring.one()]);
        }
        let expr = scalar.to_expr().ok()?;
        let (above, below) = (self.coefficients(&expr.numerator())?, self.coefficients(&expr.denominator())?);
        let unit = ring.normaliser(&below);
        Some([ring.mul(&above, &unit), ring.mul(&below, &unit)])
    }
}

/// Runs `$body` with `$reading` the way to read a matrix's entries.
macro_rules! in_ring {
    ($matrix:expr, $coefficients:expr, $reading:ident => $body:expr) => {
        match ($coefficients, $matrix.finite_field()) {
            (Coefficients::Integers, Some(_)) => {
                $crate::error::bail!("over a finite field, this form needs the symbol of its polynomials")
            }
            (Coefficients::Integers, None) => {
                let $reading = $crate::domain::Integers;
                $body
            }
            (Coefficients::Polynomials(symbol), Some(field)) => {
                let $reading = super::rings::InSymbol { field, symbol };
                $body
            }
            (Coefficients::Polynomials(symbol), None) => {
                let $reading = super::rings::InSymbol { field: $crate::algebra::Expressions, symbol };
                $body
            }
        }
    };
}

pub(super) use in_ring;
