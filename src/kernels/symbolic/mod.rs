//! Kernels for symbolic entries: a polynomial matrix and one denominator, cancelled once at the end.
//!
//! Atoms count as independent variables until then. A determinant or adjugate found so is an
//! identity of polynomials, which stays true whatever relations hold, and has no false poles.

mod bounds;
mod cancel;
mod echelon;
mod factored;
mod frontier;
mod grid;
mod interpolation;
mod minors;
mod packed;
mod product;
mod sampling;
mod sparse;
mod square;
mod symmetry;
mod terms;

pub use cancel::OnLine;
pub use echelon::factors_of;
pub use factored::suits as is_kept_factored;
pub use frontier::is_narrow;
pub use sparse::SparseSystem;
pub use square::Square;

use super::bareiss::{Fractions, Whole};
use super::cyclotomic::OverCyclotomic;
use super::{Dense, Kernels, Lu};
use crate::algebra::{Expr, Expressions, Poly, Ring};
use crate::domain::{Field, Modular, PivotRule, Verdict};
use crate::error::{Error, Result};
use crate::runtime::interrupt::abandon;

impl Whole for Poly {
    fn is_zero(&self) -> bool {
        self.is_zero()
    }

    fn cross(a: &Self, b: &Self, c: &Self, d: &Self, divisor: Option<&Self>) -> Self {
        let minor = &(a * d) - &(b * c);
        if let Some(divisor) = divisor { exact_quotient(&minor, divisor) } else { minor }
    }
}

fn exact_quotient(multiple: &Poly, divisor: &Poly) -> Poly {
    multiple
        .divided_exactly(divisor)
        .unwrap_or_else(|| abandon(Error::Invalid("internal error: inexact division".into())))
}

/// Each row as polynomials, all in one ring, and what it was multiplied by.
fn cleared<'a, R: Iterator<Item = &'a Expr>>(rows: impl Iterator<Item = R>) -> (Vec<Vec<Poly>>, Vec<Expr>) {
    let exact = |entry: &Expr| {
        if entry.test_zero() == Verdict::Zero { Expr::from(0) } else { entry.with_inexact(false) }
    };
    let (mut rows, scales): (Vec<Vec<Poly>>, _) =
        rows.map(|row| Expr::over_common_denominator(&row.map(exact).collect::<Vec<_>>())).unzip();
    let ring = Ring::new(rows.iter().flatten().flat_map(|poly| poly.atoms().iter().copied()));
    rows.iter_mut().flatten().for_each(|poly| *poly = poly.over(&ring));
    (rows, scales)
}

/// Makes solutions of numerators over the determinant of a matrix whose rows were cleared by these scales.
struct Quotients<'a> {
    determinant: &'a Poly,
    scales: &'a [Expr],
    is_inexact: bool,
}

impl<'a> Quotients<'a> {
    /// It is an error if the determinant is zero, and otherwise a proviso that it is not.
    fn new(determinant: &'a Poly, scales: &'a [Expr], is_inexact: bool) -> Result<Self> {
        let (field, value) = (Expressions, Expr::from(determinant).with_inexact(is_inexact));
        field.choose_pivot(std::slice::from_ref(&value), PivotRule::First)?.ok_or(Error::Singular)?;
        field.assume_nonzero(&(&value * &field.product_of(scales.to_vec()).pow(-1)));
        Ok(Self { determinant, scales, is_inexact })
    }

    /// The right-hand sides of the cleared system, as rows of polynomials, and what each stands multiplied by.
    fn cleared_columns(&self, b: &Dense<Expr>) -> (Dense<Poly>, Vec<Expr>) {
        let (columns, divisors) =
            Expressions.clear_rows(&Dense::from_fn(b.cols(), b.rows(), |j, i| &b[(i, j)] * &self.scales[i]));
        (columns, divisors.iter().map(|divisor| divisor.pow(-1)).collect())
    }

    fn of(&self, numerators: &Dense<Poly>, column_scales: &[Expr], b: Option<&Dense<Expr>>) -> Dense<Expr> {
        let (mut denominator, inexact) =
            (cancel::Denominator::new(self.determinant), self.is_inexact || b.is_some_and(is_inexact));
        let entry =
            |i, j| (&denominator.under(&numerators[(i, j)]) * &column_scales[j]).with_inexact(inexact);
        Dense::from_fn(numerators.rows(), numerators.cols(), entry)
    }
}

impl Fractions for Expressions {
    type Whole = Poly;

    fn clear_rows(self, a: &Dense<Expr>) -> (Dense<Poly>, Vec<Expr>) {
        let (rows, scales) = cleared((0..a.rows()).map(|i| a.row(i).iter()));
        (Dense::from_vec(a.rows(), a.cols(), rows.into_iter().flatten().collect()), scales)
    }

    fn value(self, whole: &Poly) -> Expr {
        whole.into()
    }
}

impl Kernels for Expressions {
    fn dot<'a>(self, pairs: impl Iterator<Item = (&'a Expr, &'a Expr)>) -> Expr {
        Expr::dot(pairs)
    }

    fn product(self, a: &Dense<Expr>, b: &Dense<Expr>) -> Dense<Expr> {
        let in_field = || OverCyclotomic::for_product(a, b)?.map_or(Ok(None), |field| field.product(a, b));
        in_field().unwrap_or_else(|error| abandon(error)).unwrap_or_else(|| product::product(a, b))
    }

    fn factor(self, a: &Dense<Expr>, _rule: PivotRule) -> Result<Lu<Expr>> {
        if factored::suits(a) {
            return factored::factor(a);
        }
        if let Some(field) = OverCyclotomic::for_elimination(a, None)? {
            return field.factors(a);
        }
        let (whole, scales) = self.clear_rows(a);
        let Lu { packed, pivots } = factors_of(self, &whole, &scales, None, &|minor| Ok(minor.into()))?;
        let inexact = is_inexact(a);
        Ok(Lu { packed: packed.map(|entry| entry.with_inexact(inexact)), pivots })
    }

    fn solve(self, a: &Dense<Expr>, b: Option<&Dense<Expr>>) -> Result<Dense<Expr>> {
        if factored::suits(a) {
            return factored::solve(a, b);
        }
        if let Some(field) = OverCyclotomic::for_elimination(a, b)? {
            return field.solve(a, b);
        }
        let (whole, scales) = self.clear_rows(a);
        let square = Square::new(&whole, None);
        let quotients = Quotients::new(&square.determinant, &scales, is_inexact(a))?;
        let Some(b) = b else { return Ok(quotients.of(&square.numerators(None), &scales, None)) };
        let (columns, column_scales) = quotients.cleared_columns(b);
        Ok(quotients.of(&square.numerators(Some(&columns)), &column_scales, Some(b)))
    }

    fn determinant(self, a: &Dense<Expr>) -> Result<Expr> {
        if factored::suits(a) {
            return Ok(factored::factor(a)?.determinant(self));
        }
        if let Some(field) = OverCyclotomic::for_elimination(a, None)? {
            return field.determinant(a);
        }
        let (whole, scales) = self.clear_rows(a);
        let determinant = Expr::from(&determinant_of(&whole, None));
        Ok((&determinant * &self.product_of(scales).pow(-1)).with_inexact(is_inexact(a)))
    }
}

/// It divides by no determinant, and so has no false poles. `None` if that is zero as a polynomial in the atoms.
/// With a modulus, it may be right only modulo that.
pub fn polynomial_adjugate(a: &Dense<Expr>, modulus: Option<Modular>) -> Result<Option<Dense<Expr>>> {
    if let Some(field) = OverCyclotomic::for_elimination(a, None)? {
        return field.adjugate(a);
    }
    let (whole, scales) = Expressions.clear_rows(a);
    let square = Square::new(&whole, modulus);
    if square.determinant.is_zero() {
        return Ok(None);
    }
    let numerators = square.numerators(None);
    let (all, inexact) = (Expressions.product_of(scales.clone()).pow(-1), is_inexact(a));
    let others: Vec<_> = scales.iter().map(|own| own * &all).collect();
    let entry = |i: usize, j: usize| (&Expr::from(&numerators[(i, j)]) * &others[j]).with_inexact(inexact);
    Ok(Some(Dense::from_fn(a.rows(), a.cols(), entry)))
}

/// As that of a [`Square`].
pub fn determinant_of(a: &Dense<Poly>, modulus: Option<Modular>) -> Poly {
    let Some(halves) = symmetry::halves(a) else { return Square::new(a, modulus).determinant };
    // As a determinant, their product is done in packed words.
    let factors = halves.each_ref().map(|half| determinant_of(half, modulus));
    let zero = a[(0, 0)].ring().constant(0.into());
    Square::new(&Dense::from_fn(2, 2, |i, j| if i == j { &factors[i] } else { &zero }.clone()), modulus)
        .determinant
}

fn is_inexact(a: &Dense<Expr>) -> bool {
    a.entries().any(Expr::is_inexact)
}
