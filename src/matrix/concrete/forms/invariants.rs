//! The polynomials of the Frobenius form, without its basis, whose entries are far longer.
//!
//! The first is the minimal polynomial, and the others multiply to the rest of the characteristic one. So they are
//! those of the matrix on the space of its repeated factors, which is usually small.

use super::super::domains::EntryDomain;
use super::super::on_block;
use super::super::polynomials::residue_polynomial;
use super::Concrete;
use crate::algebra::{Assumption, Expr, Scalar};
use crate::block::Block;
use crate::domain::{Euclidean, Finite, Polynomials};
use crate::error::Result;
use crate::kernels::modular::krylov;
use crate::kernels::rational;
use crate::matrix::Matrix;
use crate::runtime::tuning::TUNING;

/// The coefficients of a monic polynomial but for the last, from the constant term up.
type Lower = Vec<Scalar>;

/// `None` where the polynomials spare no work.
fn from_polynomials<F: EntryDomain>(
    block: &Block<F>,
    minimal: Vec<F::Elem>,
    characteristic: impl FnOnce() -> Result<Vec<F::Elem>>,
) -> Result<Option<Vec<Lower>>> {
    let (field, ring) = (block.field(), Polynomials(block.field()));
    let lower = |monic: &[F::Elem]| monic[..monic.len() - 1].iter().map(|own| field.to_scalar(own)).collect();
    if minimal.len() > block.rows() {
        return Ok(Some(vec![lower(&minimal)]));
    }
    let (others, mut unrepeated) = (ring.quotient(&characteristic()?, &minimal), minimal.clone());
    while let Some(shared) = Some(ring.gcd(&unrepeated, &others)).filter(|own| !ring.is_unit(own)) {
        unrepeated = ring.quotient(&unrepeated, &shared);
    }
    if ring.is_unit(&unrepeated) {
        return Ok(None);
    }
    let (whole, repeated): (_, Lower) =
        (F::wrap(block.flattened()), lower(&ring.normal(&ring.quotient(&minimal, &unrepeated))));
    let space = Concrete::side_by_side(&whole.monic_polynomial(&repeated)?.null_space(None)?)?;
    let restricted = space.solve(&whole.times(&space)?, None)?.0;
    let mut factors = restricted.frobenius_form()?[0].polynomials_of_blocks();
    factors[0] = lower(&minimal);
    Ok(Some(factors))
}

fn in_finite_field<F: EntryDomain + Finite>(block: &Block<F>) -> Result<Option<Vec<Lower>>> {
    let minimal = krylov::minimal_polynomial(block.field(), &block.pack())?;
    from_polynomials(block, minimal, || residue_polynomial(block))
}

impl Concrete {
    /// Of a Frobenius form.
    fn polynomials_of_blocks(&self) -> Vec<Lower> {
        let n = self.rows();
        let ends = (1..=n).filter(|&end| end == n || self.entry(end, end - 1).is_zero());
        let of_block = |start: &mut usize, end: usize| {
            Some((std::mem::replace(start, end)..end).map(|i| self.entry(i, end - 1).neg()).collect())
        };
        ends.scan(0, of_block).collect()
    }

    fn invariant_factors_at_once(&self) -> Result<Option<Vec<Lower>>> {
        match self {
            _ if self.rows() != self.cols()
                || self.rows() < 2
                || !on_block!(self, block => block.is_full()) =>
            {
                Ok(None)
            }
            Self::Rational(block) => {
                let entries = block.pack();
                let characteristic = || rational::characteristic_polynomial(&entries);
                from_polynomials(block, rational::minimal_polynomial(&entries)?, characteristic)
            }
            Self::Modular(block) => in_finite_field(block),
            Self::Galois(block) => in_finite_field(block),
            Self::Symbolic(block) if self.is_large_and_exact() && block.is_shown_cyclic()? => {
                self.lone_invariant()
            }
            Self::Functions(block) if self.has_symbols() && block.is_shown_cyclic()? => self.lone_invariant(),
            _ => Ok(None),
        }
    }

    fn is_large_and_exact(&self) -> bool {
        self.rows() >= TUNING.fraction_free
            && !Matrix::from(self.clone()).exprs().iter().any(Expr::is_inexact)
    }

    /// Of a matrix whose minimal polynomial is its characteristic one.
    fn lone_invariant(&self) -> Result<Option<Vec<Lower>>> {
        let variable = Expr::symbol("frobenius/x", &[], Assumption::Complex);
        let polynomial = self.characteristic_polynomial(&Scalar::Symbolic(variable.clone()))?.to_expr()?;
        let lower = variable.as_atom().and_then(|atom| polynomial.monic_coefficients(atom));
        lower.map(|own| Ok(vec![own.into_iter().map(Scalar::from_expr).collect::<Result<_>>()?])).transpose()
    }

    /// As monic polynomials over `field`. Each divides the one before.
    pub(in crate::matrix::concrete) fn invariant_factors<F: EntryDomain>(
        &self,
        field: F,
    ) -> Result<Vec<Vec<F::Elem>>> {
        let factors = match self.invariant_factors_at_once()? {
            Some(factors) => factors,
            None => self.frobenius_form()?[0].polynomials_of_blocks(),
        };
        let monic =
            |lower: &Lower| lower.iter().chain([&Scalar::ONE]).map(|own| field.entry_from(own)).collect();
        factors.iter().map(monic).collect()
    }

    pub fn is_similar_to(&self, other: &Self) -> Result<bool> {
        let (own, theirs) = (self.clone().in_field_of(other)?, other.clone().in_field_of(self)?);
        own.frobenius_form_without_basis()?.is_same_form(&theirs.frobenius_form_without_basis()?)
    }

    pub fn frobenius_form_without_basis(&self) -> Result<Self> {
        let Some(factors) = self.invariant_factors_at_once()? else {
            return self.frobenius_form().map(|[form, _]| form);
        };
        Self::block_diagonal(factors.iter().map(|own| Self::companion(own)).collect::<Result<_>>()?)?
            .in_field_of(self)
    }
}
