//! Matrices of the sines, cosines and exponentials of rational multiples of `Pi`, such as Fourier and cosine transforms.
//!
//! They are taken to their field where a result would be shorter there than as a polynomial in those atoms.

mod conjugates;

use std::collections::BTreeSet;
use std::rc::Rc;

use self::conjugates::{Integral, Number};
use super::bareiss::Fractions;
use super::symbolic::{Square, determinant_of, factors_of};
use super::{Dense, Kernels, Lu};
use crate::algebra::{Atom, Cyclotomic, Element, Expr, Expressions, Forms, Poly};
use crate::domain::{Field, PivotRule, Rational};
use crate::error::{Error, Result};
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// So many terms cost little, and keep the functions that were typed.
const FEW_TERMS: f64 = 100.0;
/// The same in an entry of a product of larger matrices, which is more likely to be worked with than read.
const FEW_IN_LARGE_PRODUCT: f64 = 6.0;
/// The same in a polynomial whose roots are wanted. Its factors show in the atoms that were typed, but not in the field's basis.
const FEW_TO_FACTOR: f64 = 2e4;

/// Of an entry multiplied out, in the atoms of a field.
#[derive(Clone, Copy, Default)]
struct Size {
    degree: f64,
    terms: f64,
}

impl Size {
    fn of(field: &Cyclotomic, entry: &Expr) -> Self {
        let factors = entry.factors().filter(|own| own.0.atoms().iter().any(|&atom| field.has(atom)));
        let number = Self { degree: 0.0, terms: f64::from(u8::from(!entry.is_zero())) };
        factors.fold(number, |size, (factor, exponent)| {
            let count = exponent.unsigned_abs() as f64;
            let degree = size.degree + count * factor.total_degree() as f64;
            Self { degree, terms: size.terms * (factor.term_count() as f64).powf(count) }
        })
    }

    /// The highest degree, and all the terms.
    fn of_all<'a>(field: &Cyclotomic, entries: impl IntoIterator<Item = &'a Expr>) -> Self {
        entries.into_iter().map(|entry| Self::of(field, entry)).fold(Self::default(), |all, own| Self {
            degree: all.degree.max(own.degree),
            terms: all.terms + own.terms,
        })
    }

    /// There are only so many monomials in so many atoms.
    fn most_terms(self, atoms: usize) -> f64 {
        self.terms.min((1..=atoms).map(|k| (self.degree + k as f64) / k as f64).product())
    }
}

fn atoms_of<'a>(matrices: impl IntoIterator<Item = &'a Dense<Expr>>) -> BTreeSet<Atom> {
    let mut atoms = BTreeSet::new();
    atoms.extend(matrices.into_iter().flat_map(Dense::entries).flat_map(Expr::atoms));
    atoms
}

/// A test that spares most matrices the list of their atoms.
fn may_have_angles(a: &Dense<Expr>) -> bool {
    a.entries().flat_map(Expr::atoms).any(Atom::is_constant)
}

fn is_exact(a: &Dense<Expr>) -> bool {
    !a.entries().any(Expr::is_inexact)
}

pub struct OverCyclotomic {
    field: Cyclotomic,
    forms: Rc<Forms>,
}

impl OverCyclotomic {
    fn new(field: Cyclotomic) -> Result<Self> {
        journal::note(|| format!("in a cyclotomic field of degree {}", field.unity.degree()));
        Ok(Self { forms: Forms::of(field.unity)?, field })
    }

    /// A quotient there has `d` coefficients, each `d` times as long as those of a minor. The field also takes in a
    /// right-hand side, if it stays worth using.
    pub fn for_elimination(a: &Dense<Expr>, right: Option<&Dense<Expr>>) -> Result<Option<Self>> {
        if a.rows().min(a.cols()) < 2 || !may_have_angles(a) || !is_exact(a) {
            return Ok(None);
        }
        let own = atoms_of([a]);
        let Some(least) = Cyclotomic::new(&own) else { return Ok(None) };
        let rows = (0..a.rows()).map(|i| Size::of_all(&least, a.row(i))).take(a.cols());
        let minor = rows.fold(Size { degree: 0.0, terms: 1.0 }, |all, row| Size {
            degree: all.degree + row.degree,
            terms: all.terms * row.terms.max(1.0),
        });
        let terms = minor.most_terms(own.iter().filter(|&&atom| least.has(atom)).count());
        let is_small = a.rows().min(a.cols()) < TUNING.fraction_free;
        let may_be_factored =
            own.contains(&Expr::root_variable()) || is_small && !own.iter().all(|&atom| least.has(atom));
        let few = if may_be_factored { FEW_TO_FACTOR } else { FEW_TERMS };
        let pays = |field: &Cyclotomic| terms > few.max((field.unity.degree() as f64).powi(2));
        let wider = right.and_then(|b| Cyclotomic::new(&atoms_of([a, b])));
        wider.into_iter().chain([least]).find(pays).map(Self::new).transpose()
    }

    /// `None` for entries with other atoms too.
    pub fn for_product(a: &Dense<Expr>, b: &Dense<Expr>) -> Result<Option<Self>> {
        let few = if a.cols() < TUNING.fraction_free { FEW_TERMS } else { FEW_IN_LARGE_PRODUCT };
        let is_tried = a.cols() > 1 && may_have_angles(a) && may_have_angles(b);
        let atoms = if is_tried && is_exact(a) && is_exact(b) { atoms_of([a, b]) } else { return Ok(None) };
        let pays = |field: &Cyclotomic| {
            let [left, right] = [a, b].map(|own| Size::of_all(field, own.entries()));
            let terms = left.terms * right.terms / (a.rows() * a.cols() * b.cols()) as f64;
            let entry = Size { degree: left.degree + right.degree, terms };
            entry.most_terms(atoms.len()) >= few.max(field.unity.degree() as f64)
        };
        let field = Cyclotomic::new(&atoms).filter(|field| atoms.iter().all(|&atom| field.has(atom)));
        field.filter(pays).map(Self::new).transpose()
    }

    fn element(&self, entry: &Expr) -> Option<Element> {
        let (above, below) = self.field.fraction(entry)?;
        let Some(below) = below else { return Some(above) };
        let [above, below] = [above, below].map(|own| Integral::new(&Dense::filled(1, 1, own)));
        let quotient = journal::quietly(|| conjugates::solve(self.field.unity, &below, &above)).ok()??;
        let Number { element, scale } = &quotient[(0, 0)];
        Some(element.iter().map(|(k, own)| (*k, own * scale)).collect())
    }

    /// `None` if it has other atoms.
    fn integral(&self, a: &Dense<Expr>) -> Option<Integral> {
        let is_within = is_exact(a) && a.entries().flat_map(Expr::atoms).all(|atom| self.field.has(atom));
        let elements = is_within.then(|| a.try_map(Vec::new, |entry| self.element(entry).ok_or(())))?;
        elements.ok().map(|own| Integral::new(&own))
    }

    fn written(&self, number: &Number) -> Expr {
        self.forms.of_element(&number.element).scaled(&number.scale)
    }

    fn all_written(&self, numbers: &Dense<Number>) -> Dense<Expr> {
        numbers.map(|own| self.written(own))
    }

    /// `None` unless every entry is in the field.
    pub fn product(&self, a: &Dense<Expr>, b: &Dense<Expr>) -> Result<Option<Dense<Expr>>> {
        let Some((a, b)) = self.integral(a).zip(self.integral(b)) else { return Ok(None) };
        Ok(conjugates::product(self.field.unity, &a, &b)?.map(|own| self.all_written(&own)))
    }

    /// The entry without those of its denominators that are in the field, and their reciprocal as a polynomial in the
    /// root of unity. Clearing a row of them would raise its degree instead.
    fn split_denominator(&self, entry: &Expr) -> Result<[Expr; 2]> {
        let is_own = |(factor, exponent): &(&Poly, i64)| {
            *exponent < 0 && factor.atoms().iter().all(|&atom| self.field.has(atom))
        };
        let reciprocal = Expr::from_coprime(Rational::ONE, entry.factors().filter(is_own));
        Ok(match reciprocal.as_rational().is_none().then(|| self.element(&reciprocal)).flatten() {
            Some(element) => [entry * &reciprocal.pow(-1), self.forms.in_variable(&element)?],
            None => [entry.clone(), 1.into()],
        })
    }

    /// Each row as polynomials in the root of unity and any other atoms, and what it was multiplied by.
    fn lifted(&self, a: &Dense<Expr>) -> Result<(Dense<Poly>, Vec<Expr>)> {
        let parts = Dense::try_from_fn(a.rows(), a.cols(), |i, j| self.split_denominator(&a[(i, j)]))?;
        let (whole, denominators) = Expressions.clear_rows(&parts.map(|own| own[0].clone()));
        let lifted = self.forms.lifted(&self.field, whole.entries())?;
        let lifted = Dense::from_fn(a.rows(), a.cols(), |i, j| &lifted[i * a.cols() + j] * &parts[(i, j)][1]);
        let (whole, scales) = Expressions.clear_rows(&lifted);
        Ok((whole, denominators.iter().zip(&scales).map(|(a, b)| a * b).collect()))
    }

    pub fn determinant(&self, a: &Dense<Expr>) -> Result<Expr> {
        if let Some(a) = self.integral(a)
            && let Some(determinant) = conjugates::determinant(self.field.unity, &a)?
        {
            return Ok(self.written(&determinant));
        }
        let (whole, scales) = self.lifted(a)?;
        Ok(&self.forms.of_lifted(&determinant_of(&whole, None))? * &Expressions.product_of(scales).pow(-1))
    }

    pub fn factors(&self, a: &Dense<Expr>) -> Result<Lu<Expr>> {
        if let Some(a) = self.integral(a)
            && let Some(Lu { packed, pivots }) = conjugates::factor(self.field.unity, &a)?
        {
            return Ok(Lu { packed: self.all_written(&packed), pivots });
        }
        let (whole, scales) = self.lifted(a)?;
        factors_of(Expressions, &whole, &scales, None, &|minor| self.forms.of_lifted(minor))
    }

    /// The solution, or without `b` the inverse.
    pub fn solve(&self, a: &Dense<Expr>, b: Option<&Dense<Expr>>) -> Result<Dense<Expr>> {
        let identity = || Dense::from_fn(a.rows(), a.rows(), |i, j| i64::from(i == j).into());
        if let Some(a) = self.integral(a)
            && let Some(right) = self.integral(&b.map_or_else(identity, Dense::clone))
            && let Some(solution) = conjugates::solve(self.field.unity, &a, &right)?
        {
            return Ok(self.all_written(&solution));
        }
        match b {
            Some(b) => Ok(Expressions.product(&self.solve(a, None)?, b)),
            None => self.inverse_by_adjugate(a),
        }
    }

    fn inverse_by_adjugate(&self, a: &Dense<Expr>) -> Result<Dense<Expr>> {
        let (field, (whole, scales)) = (Expressions, self.lifted(a)?);
        let square = Square::new(&whole, None);
        let determinant = self.forms.of_lifted(&square.determinant)?;
        field.choose_pivot(std::slice::from_ref(&determinant), PivotRule::First)?.ok_or(Error::Singular)?;
        field.assume_nonzero(&(&determinant * &field.product_of(scales.clone()).pow(-1)));
        self.scaled_adjugate(&square, &scales, &determinant.pow(-1))
    }

    /// That of the rows before they were cleared, times the product of their scales, and times `factor`.
    fn scaled_adjugate(&self, square: &Square, scales: &[Expr], factor: &Expr) -> Result<Dense<Expr>> {
        let (adjugate, scales): (_, Vec<Expr>) =
            (square.numerators(None), scales.iter().map(|own| own * factor).collect());
        let entry = |i: usize, j: usize| Ok(&self.forms.of_lifted(&adjugate[(i, j)])? * &scales[j]);
        Dense::try_from_fn(scales.len(), scales.len(), entry)
    }

    /// `None` if the determinant is zero whatever the root of unity is.
    pub fn adjugate(&self, a: &Dense<Expr>) -> Result<Option<Dense<Expr>>> {
        let (whole, scales) = self.lifted(a)?;
        let square = Some(Square::new(&whole, None)).filter(|own| !own.determinant.is_zero());
        let all = Expressions.product_of(scales.clone()).pow(-1);
        square.map(|own| self.scaled_adjugate(&own, &scales, &all)).transpose()
    }
}
