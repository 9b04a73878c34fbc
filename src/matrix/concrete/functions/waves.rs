//! Sines and cosines of floats as parts of an exponential, which close eigenvalues do not trouble.

use super::super::Norm;
use super::{Concrete, Family, ScalarFunction};
use crate::algebra::Scalar;
use crate::block::{Cuts, Placed, Selection};
use crate::domain::{Floats, Function};
use crate::error::Result;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

pub(super) const WAVES: [Function; 4] = [Function::Cos, Function::Sin, Function::Cosh, Function::Sinh];

/// Up to this norm the squarings lose few digits.
const HARMLESS_NORM: f64 = 256.0;
/// Beyond it, the result may move by so many roundings of the matrix when that is disturbed, but never by more than this share.
const ROUNDINGS_ALLOWED: f64 = 64.0;
const MOST_CHANGE: f64 = 1e-8;

impl Concrete {
    pub(super) fn wave_by_exponential(&self, function: &ScalarFunction) -> Result<Option<Self>> {
        let Family::Wave(wave) = function.family else { return Ok(None) };
        if !(self.is_float() || matches!(self, Self::Long(_))) || self.rows() < TUNING.fraction_free {
            return Ok(None);
        }
        match self.one_norm()? {
            ..=HARMLESS_NORM => self.wave(wave),
            _ if self.as_hermitian()?.is_some() => Ok(None),
            norm => Ok(journal::quietly(|| self.steady_wave(wave, norm))),
        }
    }

    /// `None` unless a second result, from entries that differ by rounding, shows that the squarings lost no more than they must.
    fn steady_wave(&self, wave: Function, norm: f64) -> Option<Self> {
        let (first, second) = (self.wave(wave).ok()??, self.disturbed().ok()?.wave(wave).ok()??);
        let share = Scalar::Real(ROUNDINGS_ALLOWED * norm).exact_value().map(Scalar::from)?;
        let (share, size) = (share.mul(&self.rounding_unit()).ok()?, first.norm(Norm::One).ok()?);
        let change = second.minus(&first).ok()?.norm(Norm::One).ok()?;
        let is_steady = size.is_finite()
            && share.as_complex()?.re <= MOST_CHANGE
            && change.compare(&size.mul(&share).ok()?).ok()??.is_le();
        is_steady.then_some(first)
    }

    fn wave(&self, wave: Function) -> Result<Option<Self>> {
        let is_even = matches!(wave, Function::Cos | Function::Cosh);
        match wave {
            Function::Cos | Function::Sin if self.has_real_floats() => self.part_of_rotation(is_even),
            Function::Cos | Function::Sin => self.quadrant_of_exponential(self.negated(), is_even).map(Some),
            _ => self.quadrant_of_exponential(self.clone(), is_even).map(Some),
        }
    }

    /// The real or the imaginary part of `exp(I*A)`.
    fn part_of_rotation(&self, is_real: bool) -> Result<Option<Self>> {
        Ok(match self.scaled(&Scalar::i())?.exponential_by_squaring()? {
            Self::Complex(turned) => {
                Some(turned.convert(Floats::default(), |own| if is_real { own.re } else { own.im }).into())
            }
            Self::Long(turned) => Some(
                turned
                    .convert(turned.field(), |own| if is_real { &own.re } else { &own.im }.clone().into())
                    .into(),
            ),
            _ => None,
        })
    }

    /// The exponential of `[0 A; below 0]` has the even terms of its series on the diagonal, and the odd ones beside.
    /// So nothing cancels for a small matrix, as it would in `exp(A) - exp(-A)`.
    fn quadrant_of_exponential(&self, below: Self, is_even: bool) -> Result<Self> {
        let (n, blocks) = (self.rows(), [Placed::new(0, 1, self.clone()), Placed::new(1, 0, below)]);
        let whole = Self::grid(Cuts::from_sizes([n, n]), Cuts::from_sizes([n, n]), &blocks)?.flattened();
        let cols = Selection::from_runs(std::iter::once(if is_even { 0..n } else { n..2 * n }));
        Ok(whole.exponential_by_squaring()?.select(&Selection::all(n), &cols).flattened())
    }
}
