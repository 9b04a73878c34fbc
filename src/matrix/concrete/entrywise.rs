//! Arithmetic entry by entry, without making a value of the language for each.
//!
//! Each way here gives `None` wherever an entry needs more than plain arithmetic: a warning, an error, or a complex
//! value from real ones. The interpreter then takes the entries one at a time.

use super::domains::EntryDomain;
use super::{Concrete, on_block};
use crate::algebra::Scalar;
use crate::block::Block;
use crate::domain::rounding::watched_sum;
use crate::domain::{Complex, Field, Floats, Function, float_functions};
use crate::kernels::entrywise::Effort;

#[derive(Clone, Copy, PartialEq)]
pub enum Entrywise {
    Sum,
    Difference,
    Product,
    Quotient,
    Power,
}

#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Matrix(&'a Concrete),
    Scalar(&'a Scalar),
}

type Reals = Block<Floats<f64>>;

/// Undefined, unless it is real and has not underflowed. It has no branch to keep a loop from SIMD.
#[inline]
fn plain(value: Complex, may_be_zero: bool) -> f64 {
    if (value.im == 0.0) & ((value.re != 0.0) | may_be_zero) { value.re } else { f64::NAN }
}

/// Without a stored float, the entries are exact zeros.
fn as_reals(matrix: &Concrete) -> Option<&Reals> {
    let Concrete::Real(block) = matrix else { return None };
    (block.census().stored > 0.0).then_some(block)
}

/// If a float equals it.
fn as_real(scalar: &Scalar) -> Option<f64> {
    match scalar {
        Scalar::Real(value) => Some(*value),
        Scalar::Rational(value) => value.is_float().then(|| value.to_f64()),
        _ => None,
    }
}

fn on_reals(
    left: Operand,
    right: Operand,
    effort: Effort,
    combine: impl Fn(f64, f64) -> f64 + Sync,
) -> Option<Concrete> {
    let found = match (left, right) {
        (Operand::Matrix(a), Operand::Matrix(b)) => as_reals(a)?.finite_zip(as_reals(b)?, effort, combine),
        (Operand::Matrix(a), Operand::Scalar(y)) => {
            let (a, y) = (as_reals(a)?, as_real(y)?);
            a.finite_zip(a, effort, move |x, _| combine(x, y))
        }
        (Operand::Scalar(x), Operand::Matrix(b)) => {
            let (x, b) = (as_real(x)?, as_reals(b)?);
            b.finite_zip(b, effort, move |_, y| combine(x, y))
        }
        (Operand::Scalar(_), Operand::Scalar(_)) => None,
    };
    found.map(Concrete::from)
}

type Complexes = Block<Floats<Complex>>;

/// Undefined if it has underflowed.
#[inline]
fn in_range(value: Complex, may_be_zero: bool) -> Complex {
    if (value != Complex::ZERO) | may_be_zero { value } else { f64::NAN.into() }
}

/// `None` unless every entry is finite. It is real if they all are.
fn of_complexes(found: Complexes) -> Option<Concrete> {
    found.all_values(|own| own.re.is_finite() & own.im.is_finite()).then(|| {
        match found.all_values(|own| own.im == 0.0) {
            true => found.convert(Floats::<f64>::default(), |own| own.re).into(),
            false => found.into(),
        }
    })
}

/// Of floats, of which some are complex.
fn on_complexes(
    left: Operand,
    right: Operand,
    combine: impl Fn(Complex, Complex) -> Complex,
) -> Option<Concrete> {
    let field = Floats::<Complex>::default();
    let matrix = |own: &Concrete| {
        let is_stored = own.is_float() && on_block!(own, block => block.is_full());
        is_stored.then(|| field.adopt(own).ok())?
    };
    let scalar = |own: &Scalar| {
        if let Scalar::Complex(value) = own { Some(*value) } else { as_real(own).map(Complex::from) }
    };
    of_complexes(match (left, right) {
        (Operand::Matrix(a), Operand::Matrix(b)) => matrix(a)?.zip(&matrix(b)?, |&x, &y| combine(x, y)),
        (Operand::Matrix(a), Operand::Scalar(y)) => {
            let (a, y) = (matrix(a)?, scalar(y)?);
            a.zip(&a, |&x, _| combine(x, y))
        }
        (Operand::Scalar(x), Operand::Matrix(b)) => {
            let (x, b) = (scalar(x)?, matrix(b)?);
            b.zip(&b, |_, &y| combine(x, y))
        }
        (Operand::Scalar(_), Operand::Scalar(_)) => return None,
    })
}

impl Operand<'_> {
    fn is_complex(self) -> bool {
        matches!(self, Self::Matrix(Concrete::Complex(_)) | Self::Scalar(Scalar::Complex(_)))
    }
}

impl Entrywise {
    fn with_complex(self, left: Operand, right: Operand) -> Option<Concrete> {
        match self {
            Self::Sum => on_complexes(left, right, |x, y| x + y),
            Self::Difference => on_complexes(left, right, |x, y| x - y),
            Self::Product => {
                on_complexes(left, right, |x, y| in_range(x * y, (x == Complex::ZERO) | (y == Complex::ZERO)))
            }
            Self::Quotient => on_complexes(left, right, |x, y| match y == Complex::ZERO {
                true => f64::NAN.into(),
                false => in_range(float_functions::quotient(x, y), x == Complex::ZERO),
            }),
            Self::Power => None,
        }
    }

    pub fn at_once(self, left: Operand, right: Operand) -> Option<Concrete> {
        if let (Operand::Matrix(a), Operand::Matrix(b)) = (left, right) {
            if (a.rows(), a.cols()) != (b.rows(), b.cols()) {
                return None;
            }
            if let (Concrete::Symbolic(a), Concrete::Symbolic(b)) = (a, b) {
                let are_exact = [a, b].iter().all(|own| own.all_values(|entry| !entry.is_inexact()));
                return are_exact.then(|| self.in_one_domain(a, b))?.map(|own| Concrete::from(own).settled());
            }
            if a.domain() == b.domain() && !a.is_float() {
                return on_block!(a, a => self.in_one_domain(a, a.field().unwrap(b)?).map(Concrete::from));
            }
        }
        match self {
            _ if left.is_complex() || right.is_complex() => self.with_complex(left, right),
            Self::Sum => on_reals(left, right, Effort::Arithmetic, watched_sum),
            Self::Difference => on_reals(left, right, Effort::Arithmetic, |x, y| watched_sum(x, -y)),
            Self::Product => on_reals(left, right, Effort::Arithmetic, |x, y| {
                plain((x * y).into(), (x == 0.0) | (y == 0.0))
            }),
            Self::Quotient => {
                on_reals(left, right, Effort::Arithmetic, |x, y| plain((x / y).into(), x == 0.0))
            }
            Self::Power => on_reals(left, right, Effort::Function, |x, y| {
                let value = float_functions::power(x.into(), y.into()).filter(|_| x != 0.0 || y > 0.0);
                value.map_or(f64::NAN, |value| plain(value, x == 0.0))
            }),
        }
    }

    fn in_one_domain<F: Field>(self, a: &Block<F>, b: &Block<F>) -> Option<Block<F>> {
        let field = a.field();
        match self {
            Self::Sum => Some(a.zip(b, |x, y| field.add(x, y))),
            Self::Difference => Some(a.zip(b, |x, y| field.sub(x, y))),
            Self::Product => Some(a.zip(b, |x, y| field.mul(x, y))),
            Self::Quotient | Self::Power => None,
        }
    }
}

impl Concrete {
    /// The built-in function of that name, on each entry.
    pub fn elementary_at_once(&self, name: &str) -> Option<Self> {
        if let Self::Complex(_) = self {
            let (function, own) = (Function::named(name)?, Operand::Matrix(self));
            return on_complexes(own, own, |z, _| {
                in_range(float_functions::apply(function, z), function != Function::Exp)
            });
        }
        let block = as_reals(self)?;
        if name == "sqrt" {
            return Entrywise::Power.at_once(Operand::Matrix(self), Operand::Scalar(&Scalar::Real(0.5)));
        }
        let function = Function::named(name)?;
        let found = match function {
            Function::Abs => block.finite_zip(block, Effort::Arithmetic, |x, _| x.abs()),
            _ => block.finite_zip(block, Effort::Function, move |x, _| {
                plain(float_functions::apply(function, x.into()), function != Function::Exp)
            }),
        };
        found.map(Self::from)
    }
}
