//! Any function of floats, from the Schur form and Parlett's recurrence.
//!
//! The recurrence divides by the gaps between eigenvalues. Where that would lose digits it is run with as many more as it
//! loses, and equal eigenvalues are first moved apart by far less than their rounding. So no derivative is needed.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::super::{DomainName, Norm, on_block};
use super::{Concrete, Family, ScalarFunction};
use crate::algebra::Scalar;
use crate::domain::{Function, Longs, Rational};
use crate::error::{Result, bail};
use crate::runtime::{journal, limits};

/// For each row: machine floats serve if the condition number of every eigenvalue is within this.
const HARMLESS_GROWTH: f64 = 100.0;

fn is_at_most(size: &Scalar, bound: &Scalar) -> Result<bool> {
    Ok(size.apply(Function::Abs)?.compare(bound)?.is_some_and(|order| order.is_le()))
}

fn decimal_logarithm(size: &Scalar) -> f64 {
    size.exact_value().map_or(f64::MAX_10_EXP.into(), |own| match own.re.to_f64() {
        float if float.is_finite() => float.log10(),
        _ => own.re.decimal_exponent() as f64,
    })
}

impl ScalarFunction {
    /// As a float of the point's kind.
    fn at_float(&self, point: &Scalar) -> Result<Scalar> {
        let is_off_the_cut =
            point.is_machine_float() && point.as_complex().is_some_and(|z| z.re > 0.0 || z.im != 0.0);
        match &self.family {
            Family::Root(exponent) if is_off_the_cut => {
                return point.pow(&Scalar::Rational(exponent.clone()));
            }
            Family::Logarithm if is_off_the_cut => return point.apply(Function::Ln),
            _ => {}
        }
        let exact = Scalar::from(point.exact_value().ok_or(crate::error::Error::DivisionByZero)?);
        let value = match point.is_machine_float() {
            true => self.at(&self.value, &point.to_expr()?)?,
            false => self.at(&self.value.made_exact()?, &exact.to_expr()?)?,
        };
        Scalar::from_expr(value)?.to_float(point.long_digits())
    }

    fn on_diagonal(&self, values: &[Scalar]) -> Result<Concrete> {
        Concrete::diagonal(values.iter().map(|own| self.at_float(own)).collect::<Result<_>>()?)
    }
}

impl Concrete {
    /// Rounding may hide that the function is undefined, but a second result from entries that differ by rounding shows it.
    pub(super) fn function_by_schur(&self, function: &ScalarFunction) -> Result<Self> {
        if self.rows() == 1 {
            return function.on_diagonal(&[self.entry(0, 0)]);
        }
        if let Some(hermitian) = self.as_hermitian()? {
            return hermitian.function_of_hermitian(function);
        }
        let result = self.unchecked_function(function)?;
        let moved = journal::quietly(|| self.disturbed()?.unchecked_function(function))?;
        let change = moved.minus(&result)?.norm(Norm::One)?;
        let is_within = |digits: i64| {
            is_at_most(
                &change,
                &result.norm(Norm::One)?.mul(&Scalar::Rational(Rational::power_of_ten(-digits)))?,
            )
        };
        if !is_within(2)? {
            bail!(
                "the function, or a derivative that it needs, is undefined within rounding of an eigenvalue"
            );
        }
        if !is_within(self.entry(0, 0).long_digits().unwrap_or(16) as i64 / 2)? {
            journal::warn("the function is so sensitive at this matrix that under half the digits of its value are right".into());
        }
        Ok(result)
    }

    /// With each entry moved by a few roundings.
    pub(super) fn disturbed(&self) -> Result<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let errors = self.map(&mut |own| own.mul(&random.random_range(-4..=4).into()))?;
        self.plus(&errors.scaled(&self.rounding_unit())?)
    }

    fn noise(&self) -> Result<Scalar> {
        self.norm(Norm::One)?.mul(&self.rounding_unit())?.mul(&(self.rows() as i64).into())
    }

    fn function_of_hermitian(&self, function: &ScalarFunction) -> Result<Self> {
        journal::note(|| format!("bring {} to Schur form", self.size()));
        // A zero eigenvalue that rounding made negative would have a complex root.
        let ((values, vectors), floor) = (self.eigenvectors()?, self.noise()?);
        let cleaned = |own: &Scalar| if is_at_most(own, &floor)? { own.sub(own) } else { Ok(own.clone()) };
        let values = values.entries().entries().map(cleaned).collect::<Result<Vec<_>>>()?;
        self.real_if_due(function, vectors.times(&function.on_diagonal(&values)?)?.times(&vectors.adjoint())?)
    }

    fn unchecked_function(&self, function: &ScalarFunction) -> Result<Self> {
        journal::note(|| format!("bring {} to Schur form", self.size()));
        let [triangle, basis] = self.complex_schur_form()?;
        let has_cut = matches!(function.family, Family::Root(_) | Family::Logarithm);
        let triangle = if has_cut { triangle.settled_on_the_cut()? } else { triangle };
        self.real_if_due(
            function,
            basis.times(&triangle.function_of_triangle(function)?)?.times(&basis.adjoint())?,
        )
    }

    /// Rounding puts a negative eigenvalue on either side of the axis, and so would choose the branch.
    fn settled_on_the_cut(&self) -> Result<Self> {
        let floor = self.noise()?.mul(&(HARMLESS_GROWTH as i64).into())?;
        let stray = |value: &Scalar| {
            let real = value.apply(Function::Re)?;
            let (imaginary, is_negative) =
                (value.sub(&real)?, real.compare(&floor.neg())?.is_some_and(|order| order.is_lt()));
            if is_negative && is_at_most(&imaginary, &floor)? { Ok(imaginary) } else { real.sub(&real) }
        };
        let strays = self.diagonal_entries().iter().map(stray).collect::<Result<Vec<_>>>()?;
        if strays.iter().all(Scalar::is_zero) {
            return Ok(self.clone());
        }
        journal::warn(
            "an eigenvalue is within rounding of the negative axis, and is taken to lie on it".into(),
        );
        self.minus(&Self::diagonal(strays)?)
    }

    /// The function of a real matrix, without an imaginary part that is only rounding.
    fn real_if_due(&self, function: &ScalarFunction, result: Self) -> Result<Self> {
        let (real, allowed) = (result.real_part()?, result.noise()?.mul(&(HARMLESS_GROWTH as i64).into())?);
        let is_due = self.has_real_floats()
            && (matches!(function.family, Family::Wave(_))
                || is_at_most(&result.minus(&real)?.norm(Norm::One)?, &allowed)?);
        Ok(if is_due { real } else { result })
    }

    /// The function by way of the eigenvectors, or the digits that this would lose if they are too many.
    fn diagonalised(&self, function: &ScalarFunction, most_lost: f64) -> Result<Result<Self, f64>> {
        let vectors = self.triangular_eigenvectors(&Scalar::ZERO)?;
        let inverse: Self = on_block!(&vectors, block => block.invert()?.into());
        let (duals, mut lost) = (inverse.transpose(), 0.0);
        // The result is a sum over the projections on the eigenvectors, so their norms bound what cancels.
        for k in 0..self.rows() {
            let growth =
                vectors.column_at(k).norm(Norm::One)?.mul(&duals.column_at(k).norm(Norm::Infinity)?)?;
            lost = decimal_logarithm(&growth).max(lost);
        }
        if lost > most_lost {
            return Ok(Err(lost));
        }
        Ok(Ok(vectors.times(&function.on_diagonal(&self.diagonal_entries())?)?.times(&inverse)?))
    }

    fn function_of_triangle(&self, function: &ScalarFunction) -> Result<Self> {
        if let Some(root) = self.root_of_triangle(function) {
            return Ok(root);
        }
        let (values, digits) =
            (self.diagonal_entries(), self.entry(0, 0).long_digits().unwrap_or(f64::DIGITS as usize + 2));
        let repeats: Vec<usize> =
            (0..values.len()).map(|k| values[..k].iter().filter(|own| **own == values[k]).count()).collect();
        if repeats.iter().all(|&count| count == 0) {
            if self.is_float()
                && let Ok(found) = journal::quietly(|| {
                    self.diagonalised(function, (HARMLESS_GROWTH * self.rows() as f64).log10())
                })?
            {
                return Ok(found);
            }
            return self.with_more_digits(function, &Self::zero(self.rows(), self.cols()), digits);
        }
        let size = self.norm(Norm::One)?.exact_value().map_or(Rational::ONE, |own| own.re);
        let moved_by = |places: usize| {
            let step = &size * &Rational::power_of_ten(-(places as i64));
            let steps = Self::diagonal(
                repeats.iter().map(|&count| Scalar::Rational(&step * &(count as i64).into())).collect(),
            )?;
            self.with_more_digits(function, &steps, places + digits)
        };
        let (near, nearer) = (moved_by(3 * digits)?, moved_by(4 * digits)?);
        let allowed =
            nearer.norm(Norm::One)?.mul(&self.rounding_unit())?.mul(&(HARMLESS_GROWTH as i64).into())?;
        if !is_at_most(&near.minus(&nearer)?.norm(Norm::One)?, &allowed)? {
            bail!(
                "a derivative of the function is undefined at a repeated eigenvalue, whose Jordan block needs it"
            );
        }
        Ok(nearer)
    }

    /// The function of its sum with `steps`, with so many digits right, and then rounded to its own domain.
    fn with_more_digits(&self, function: &ScalarFunction, steps: &Self, digits: usize) -> Result<Self> {
        let mut spare = digits;
        loop {
            if digits + spare > limits::DIGITS {
                limits::exceeded(
                    "the precision that these close eigenvalues need",
                    format_args!("{} digits", limits::DIGITS),
                );
            }
            let finer = self.in_domain(DomainName::Long(Longs { digits: digits + spare }))?.plus(steps)?;
            match finer.diagonalised(function, spare as f64)? {
                Ok(found) => return found.in_domain(self.domain()),
                Err(lost) => spare = lost as usize + digits / 2,
            }
        }
    }
}
