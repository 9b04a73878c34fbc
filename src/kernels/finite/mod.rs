//! Kernels for rational functions over a finite field, by way of those for polynomials over the integers. Without
//! symbols, they work in the field itself.

mod product;

use super::bareiss::Fractions;
use super::symbolic::{OnLine, Square, determinant_of, factors_of, is_kept_factored};
use super::{Dense, Kernels, Lu};
use crate::algebra::{Expr, Expressions, Extension, FiniteField, Poly, Quotient};
use crate::domain::{Field, PivotRule, WideElement};
use crate::error::{Error, Result};
use crate::runtime::interrupt::abandon;
use crate::runtime::journal;

fn lifted(a: &Dense<Quotient>) -> Dense<Expr> {
    a.map(Quotient::lifted)
}

/// A matrix over an extension, if it has no symbols.
fn constants(a: &Dense<Quotient>) -> Option<Dense<WideElement>> {
    let element =
        |entry: &Quotient| if let Quotient::Constant(_, own) = entry { Ok(own.clone()) } else { Err(()) };
    matches!(a.entries().next()?, Quotient::Constant(..))
        .then(|| a.try_map(WideElement::new, element).ok())?
}

fn of_constants(extension: &'static Extension, a: &Dense<WideElement>) -> Dense<Quotient> {
    a.map(|entry| Quotient::Constant(extension, entry.clone()))
}

/// A minor over the integers reduces to the minor in the field, so only the pivots need choosing there.
impl Fractions for FiniteField {
    type Whole = Poly;

    fn clear_rows(self, a: &Dense<Quotient>) -> (Dense<Poly>, Vec<Quotient>) {
        let (whole, scales) = Expressions.clear_rows(&lifted(a));
        (whole, scales.iter().map(|own| self.of(own).unwrap_or_else(|error| abandon(error))).collect())
    }

    fn value(self, whole: &Poly) -> Quotient {
        self.of_polynomial(whole)
    }
}

/// Each numerator over one denominator. Most have no factor in common with it, which a line shows.
fn quotients(
    field: FiniteField,
    numerators: &Dense<Poly>,
    denominator: &Quotient,
) -> Result<Dense<Quotient>> {
    let reciprocal = field.recip(denominator)?;
    let [multiplier, below] = reciprocal.parts();
    let line = OnLine::new(field.base, &below);
    Ok(numerators.map(|numerator| {
        let above = field.of_polynomial(&(numerator * &multiplier));
        match line.as_ref().is_some_and(|line| line.is_coprime_to(&above.parts()[0])) {
            true => field.over_denominator_of(&above, &reciprocal),
            false => field.mul(&above, &field.over_denominator_of(&field.one(), &reciprocal)),
        }
    }))
}

fn solve_by_minors(
    field: FiniteField,
    a: &Dense<Quotient>,
    b: Option<&Dense<Quotient>>,
) -> Result<Dense<Quotient>> {
    let (whole, scales) = field.clear_rows(a);
    let square = Square::new(&whole, Some(field.base));
    let determinant = Some(field.value(&square.determinant)).filter(|own| !field.is_zero(own));
    let determinant = determinant.ok_or(Error::Singular)?;
    field.assume_nonzero(&field.mul(&determinant, &field.recip(&field.product_of(scales.clone()))?));
    let (numerators, column_scales) = match b {
        None => (square.numerators(None), scales),
        Some(b) => {
            let columns = Dense::from_fn(b.cols(), b.rows(), |j, i| field.mul(&b[(i, j)], &scales[i]));
            let (columns, divisors) = field.clear_rows(&columns);
            (
                square.numerators(Some(&columns)),
                divisors.iter().map(|own| field.recip(own)).collect::<Result<_>>()?,
            )
        }
    };
    let unscaled = quotients(field, &numerators, &determinant)?;
    Ok(Dense::from_fn(unscaled.rows(), unscaled.cols(), |i, j| {
        field.mul(&unscaled[(i, j)], &column_scales[j])
    }))
}

/// Reduction modulo a prime respects sums and products, and quotients by what it does not make zero.
impl Kernels for FiniteField {
    fn product(self, a: &Dense<Quotient>, b: &Dense<Quotient>) -> Dense<Quotient> {
        if let (Some(own), Some(a), Some(b)) = (self.extension, constants(a), constants(b)) {
            return of_constants(own, &own.wide.product(&a, &b));
        }
        product::by_layers(self, a, b).unwrap_or_else(|| {
            let product = Expressions.product(&lifted(a), &lifted(b));
            product.map(|own| self.of(own).unwrap_or_else(|error| abandon(error)))
        })
    }

    fn factor(self, a: &Dense<Quotient>, rule: PivotRule) -> Result<Lu<Quotient>> {
        if let Some((own, a)) = self.extension.zip(constants(a)) {
            let Lu { packed, pivots } = own.wide.factor(&a, rule)?;
            return Ok(Lu { packed: of_constants(own, &packed), pivots });
        }
        if a.entries().all(Quotient::is_constant) {
            return Lu::new(self, a, rule);
        }
        let (whole, scales) = self.clear_rows(a);
        factors_of(self, &whole, &scales, Some(self.base), &|minor| Ok(self.value(minor)))
    }

    fn determinant(self, a: &Dense<Quotient>) -> Result<Quotient> {
        if let Some((own, a)) = self.extension.zip(constants(a)) {
            return Ok(Quotient::Constant(own, own.wide.determinant(&a)?));
        }
        let integral = lifted(a);
        if is_kept_factored(&integral) {
            return self.of(&Expressions.determinant(&integral)?);
        }
        let (whole, scales) = Expressions.clear_rows(&integral);
        let determinant = self.value(&determinant_of(&whole, Some(self.base)));
        Ok(self.mul(&determinant, &self.recip(&self.of(&Expressions.product_of(scales))?)?))
    }

    fn solve(self, a: &Dense<Quotient>, b: Option<&Dense<Quotient>>) -> Result<Dense<Quotient>> {
        if let Some((own, a)) = self.extension.zip(constants(a)) {
            let right = b.and_then(constants);
            let found = of_constants(own, &own.wide.solve(&a, right.as_ref())?);
            return Ok(b
                .filter(|_| right.is_none())
                .map_or_else(|| found.clone(), |b| self.product(&found, b)));
        }
        let integral = lifted(a);
        if !is_kept_factored(&integral) {
            return solve_by_minors(self, a, b);
        }
        let determinant =
            Some(self.determinant(a)?).filter(|own| !self.is_zero(own)).ok_or(Error::Singular)?;
        self.assume_nonzero(&determinant);
        let solution = journal::with_provisos(|| Expressions.solve(&integral, b.map(lifted).as_ref())).0?;
        Dense::try_from_fn(solution.rows(), solution.cols(), |i, j| self.of(&solution[(i, j)]))
    }
}
