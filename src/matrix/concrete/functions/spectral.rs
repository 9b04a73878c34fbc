//! Closed forms: `f(A)` is the sum of `f^(j)(lambda)/j! * (A - lambda)^j . P`, over the eigenvalues and their projections.
//!
//! Each projection is a polynomial in `A`, so block arithmetic keeps its zero blocks, and no eigenvector is needed.

use super::super::spectra::{are_conjugate, at_conjugate, merged};
use super::{Concrete, Family, ScalarFunction};
use crate::algebra::{Atom, Expr, Expressions, Kind, Scalar, Substitution};
use crate::domain::{Field, Rational, Verdict};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::runtime::{journal, limits};

/// Up to this order, a rational matrix is taken whole for its minimal polynomial.
const LARGEST_TAKEN_WHOLE: usize = 300;

/// Of an entry of a projection in floats.
const LARGEST_HARMLESS: f64 = 1e5;

fn combination(coefficients: &[Expr], matrices: &[Concrete]) -> Result<Concrete> {
    let zero = Concrete::zero(matrices[0].rows(), matrices[0].cols());
    let mut terms = coefficients.iter().zip(matrices).filter(|term| !term.0.is_zero());
    terms.try_fold(zero, |sum, (own, matrix)| sum.plus(&matrix.scaled(&Scalar::from_expr(own.clone())?)?))
}

/// The quotient by `z - root`, and the value there.
fn deflated(poly: &[Expr], root: &Expr) -> (Vec<Expr>, Expr) {
    let mut rest = poly.to_vec();
    for k in (1..rest.len()).rev() {
        rest[k - 1] = &rest[k - 1] + &(&rest[k] * root);
    }
    let value = if rest.is_empty() { Expr::from(0) } else { rest.remove(0) };
    (rest, value)
}

/// The first terms of the series of `1/poly` about a point.
fn reciprocal_series(
    poly: &[Expr],
    point: &Expr,
    count: usize,
    is_new: impl Fn(Atom) -> bool,
) -> Result<Vec<Expr>> {
    let (mut rest, mut taylor) = (poly.to_vec(), Vec::new());
    for _ in 0..count {
        let value;
        (rest, value) = deflated(&rest, point);
        taylor.push(value);
    }
    let is_plain = taylor[0].atoms().all(|atom| atom.algebraic_degree().is_none());
    let mut series =
        vec![if is_plain { taylor[0].factored().recip()? } else { taylor[0].rationalised_recip(is_new)? }];
    for k in 1..count {
        series.push(-&(&Expr::dot(taylor[1..=k].iter().zip(series.iter().rev())) * &series[0]));
    }
    Ok(series)
}

/// With `sqrt(-a)` as `I*sqrt(a)`. That may exchange two eigenvalues, but leaves the pair.
fn with_i_shown(value: &Expr, is_new: impl Fn(Atom) -> bool) -> Result<Expr> {
    let is_negative = |own: &Expr| own.summands().iter().all(Expr::looks_negative);
    let rule = |atom: Atom| match &*atom.kind() {
        Kind::Root(base, 2) if is_new(atom) && !base.is_constant() && is_negative(base) => {
            Ok(Some(&Expr::i() * &(-base).sqrt()))
        }
        _ => Ok(None),
    };
    Substitution::shallow(rule).apply(value)
}

impl Concrete {
    /// A polynomial that is zero at it, left as a product over its diagonal blocks.
    fn annihilator(&self, variable: Atom) -> Result<Expr> {
        let z = Scalar::Symbolic(variable.into());
        let is_whole = matches!(self, Self::Rational(_)) && self.rows() <= LARGEST_TAKEN_WHOLE;
        let of_block = |block: &Self| match block {
            _ if block.is_multiple_of_identity() => z.sub(&block.entry(0, 0)),
            Self::Rational(_) => block.minimal_polynomial(&z),
            _ => block.polynomial_by_blocks(variable),
        };
        let blocks = if is_whole { vec![self.clone()] } else { self.diagonal_blocks() };
        blocks.iter().try_fold(Expr::from(1), |product, block| Ok(&product * &of_block(block)?.to_expr()?))
    }

    /// Floats are taken as the decimals that they stand for, and the coefficients of the result are rounded.
    pub(super) fn function_by_projections(&self, function: &ScalarFunction) -> Result<Self> {
        journal::note(|| format!("project {} on the space of each eigenvalue", self.size()));
        let is_rounded = self.is_inexact() || Matrix::from(self.clone()).exprs().iter().any(Expr::is_inexact);
        let exact = if is_rounded {
            self.map(&mut |entry| Scalar::from_expr(entry.to_expr()?.made_exact()?))?
        } else {
            self.clone()
        };
        let own_atoms: Vec<Atom> =
            Matrix::from(exact.clone()).exprs().iter().flat_map(Expr::all_atoms).collect();
        let is_new = |atom: Atom| !own_atoms.contains(&atom);
        let is_real = own_atoms.iter().all(|atom| *atom.kind() != Kind::I);
        let rounded = |own: &Expr| {
            if is_rounded && own.is_constant() { own.with_float_coefficients(None) } else { Ok(own.clone()) }
        };

        let variable = Expr::root_variable();
        let annihilator = journal::with_provisos(|| exact.annihilator(variable)).0?;
        let mut coefficients = annihilator.monic_coefficients(variable).ok_or(Error::Singular)?;
        coefficients.push(Expr::from(1));
        limits::reserve(coefficients.len() as f64 * exact.census().stored * 1e2);
        let mut powers = vec![Self::identity(self.rows())];
        for k in 1..coefficients.len() - 1 {
            powers.push(powers[k - 1].times(&exact)?);
        }
        let run = |(root, count)| Ok((Scalar::from_expr(root)?, count));
        let roots = merged(annihilator.roots(variable)?.into_iter().map(run).collect::<Result<_>>()?);
        let mut total = Self::zero(self.rows(), self.cols());
        let (mut solved, is_rational) =
            (Vec::<(Scalar, Vec<Self>)>::new(), matches!(exact, Self::Rational(_)));
        for (value, count) in roots {
            let root = if is_real { with_i_shown(&value.to_expr()?, is_new)? } else { value.to_expr()? };
            let parts = match solved.iter().find(|own| is_rational && are_conjugate(&own.0, &value)) {
                Some((known, parts)) => at_conjugate(parts, known, &value)?,
                None => exact.nilpotent_parts(&coefficients, &powers, (&root, count), &is_new)?,
            };
            solved.push((value, parts.clone()));
            if root.is_zero() && matches!(function.family, Family::SymbolicPower) {
                journal::warn(format!(
                    "the matrix is singular, so this power holds for exponents from {}",
                    parts.len()
                ));
            }
            let mut derivative = function.value.clone();
            for (part, j) in parts.iter().zip(0i64..) {
                if j > 0 {
                    derivative =
                        derivative.derivative(function.variable)?.scaled(&Rational::ratio(1, j as u64));
                }
                let value = function.at(&derivative, &rounded(&root)?)?;
                let value = Scalar::from_expr(if is_real { value.in_real_form()? } else { value })?;
                let part = on_exprs(part, &rounded)?;
                if is_rounded && j == 0 {
                    warn_if_cancelling(&part);
                }
                total = total.plus(&part.scaled(&value)?)?;
            }
        }
        if is_rounded { total.to_working_floats() } else { Ok(total) }
    }

    /// `(A - root)^j . P` for as long as that is not zero. `P` is `q(A)/q`, expanded about the root, where `q` is the
    /// annihilator without that root.
    fn nilpotent_parts(
        &self,
        annihilator: &[Expr],
        powers: &[Self],
        (root, count): (&Expr, usize),
        is_new: &dyn Fn(Atom) -> bool,
    ) -> Result<Vec<Self>> {
        let others = (0..count).fold(annihilator.to_vec(), |rest, _| deflated(&rest, root).0);
        let series = reciprocal_series(&others, root, count, is_new)?;
        let shifted = self.minus(&Self::scalar(self.rows(), Scalar::from_expr(root.clone())?)?)?;
        let mut chain = vec![combination(&others, powers)?];
        while chain.len() < count {
            let next = shifted.times(&chain[chain.len() - 1])?;
            if next.test_equal(&Self::zero(self.rows(), self.cols()))? == Verdict::Zero {
                break;
            }
            chain.push(next);
        }
        let parts =
            (0..chain.len()).map(|j| combination(&series, &chain[j..])).collect::<Result<Vec<_>>>()?;
        // Only the differences of eigenvalues that are still divided by need to be nonzero.
        let entries = parts.iter().flat_map(|part| Matrix::from(part.clone()).exprs());
        entries.for_each(|entry| Expressions.assume_nonzero(&entry.denominator()));
        Ok(parts)
    }
}

/// The projections add up to the identity, so large ones must cancel, which rounded coefficients cannot do.
fn warn_if_cancelling(projection: &Concrete) {
    let size = |own: &Scalar| own.to_float(None).ok()?.as_complex().map(|z| z.norm());
    if projection.triplets().iter().filter_map(|own| size(&own.value)).any(|size| size > LARGEST_HARMLESS) {
        journal::warn("some eigenvalues are so close that the terms of this closed form cancel, and it loses many digits; use exact entries".into());
    }
}

/// Keeps a constant that has become a float as an expression, so that conjugate terms still cancel exactly.
fn on_exprs(matrix: &Concrete, image: &dyn Fn(&Expr) -> Result<Expr>) -> Result<Concrete> {
    let Concrete::Symbolic(block) = matrix else { return Ok(matrix.clone()) };
    Ok(Concrete::Symbolic(block.try_convert(Expressions, &mut |own| image(own))?))
}
