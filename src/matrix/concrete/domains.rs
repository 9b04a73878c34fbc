//! Moving matrices between domains: rational to long, real or complex floats, to symbolic, or into a finite field.

use super::{Concrete, on_block};
use crate::algebra::{Expr, Expressions, FiniteField, Quotient, Scalar, Scalars};
use crate::block::{Block, Domain};
use crate::domain::{Complex, Floats, Galois, Long, Longs, Modular, Rational, Rationals};
use crate::error::{Error, Result, bail, brief, invalid};
use crate::runtime::interrupt::abandon;

#[derive(Clone, Copy, PartialEq)]
pub enum DomainName {
    Rational,
    Modular(Modular),
    Real,
    Complex,
    Symbolic,
    Galois(Galois),
    Functions(FiniteField),
    Long(Longs),
}

/// A domain whose entries can be given to, and taken from, the language.
pub(super) trait EntryDomain: Domain {
    fn to_scalar(self, entry: &Self::Elem) -> Scalar;
    fn entry_from(self, scalar: &Scalar) -> Result<Self::Elem>;
    fn wrap(block: Block<Self>) -> Concrete;
    fn unwrap(self, matrix: &Concrete) -> Option<&Block<Self>>;

    fn adopt(self, matrix: &Concrete) -> Result<Block<Self>> {
        match self.unwrap(matrix) {
            Some(block) => Ok(block.clone()),
            None => on_block!(matrix, block => converted(block, self)),
        }
    }
}

fn converted<F: EntryDomain, G: EntryDomain>(block: &Block<F>, field: G) -> Result<Block<G>> {
    block.try_translate(field, |entry| field.entry_from(&block.field().to_scalar(entry)))
}

macro_rules! stored_as {
    ($variant:ident) => {
        fn wrap(block: Block<Self>) -> Concrete {
            Concrete::$variant(block)
        }
        fn unwrap(self, matrix: &Concrete) -> Option<&Block<Self>> {
            let Concrete::$variant(block) = matrix else { return None };
            (Self::wrap(Block::zero(self, 1, 1)).domain() == matrix.domain()).then_some(block)
        }
    };
}

fn rational(scalar: &Scalar) -> Result<&Rational> {
    scalar
        .as_rational()
        .ok_or_else(|| invalid!("a modular matrix takes only integers and fractions, not {}", brief(scalar)))
}

fn complex(scalar: &Scalar) -> Result<Complex> {
    let value = scalar.as_complex().map_or_else(
        || Ok::<_, Error>(scalar.to_float(None)?.as_complex()),
        |value| Ok(Some(scalar.rounded_to(value))),
    )?;
    value.ok_or_else(|| invalid!("{} is not a number", brief(scalar)))
}

impl EntryDomain for Rationals {
    stored_as!(Rational);
    fn to_scalar(self, entry: &Rational) -> Scalar {
        Scalar::Rational(entry.clone())
    }
    fn entry_from(self, scalar: &Scalar) -> Result<Rational> {
        rational(scalar).cloned()
    }
}

impl EntryDomain for Modular {
    stored_as!(Modular);
    fn to_scalar(self, entry: &u64) -> Scalar {
        Scalar::from(*entry as i64)
    }
    fn entry_from(self, scalar: &Scalar) -> Result<u64> {
        self.of_rational(rational(scalar)?)
    }
}

impl EntryDomain for Floats<f64> {
    stored_as!(Real);
    fn to_scalar(self, entry: &f64) -> Scalar {
        Scalar::Real(*entry)
    }
    fn entry_from(self, scalar: &Scalar) -> Result<f64> {
        Ok(complex(scalar)?.re)
    }
}

impl EntryDomain for Floats<Complex> {
    stored_as!(Complex);
    fn to_scalar(self, entry: &Complex) -> Scalar {
        Scalar::from(*entry)
    }
    fn entry_from(self, scalar: &Scalar) -> Result<Complex> {
        complex(scalar)
    }
}

impl EntryDomain for Expressions {
    stored_as!(Symbolic);
    fn to_scalar(self, entry: &Expr) -> Scalar {
        Scalar::from_expr(entry.clone()).unwrap_or_else(|error| abandon(error))
    }
    fn entry_from(self, scalar: &Scalar) -> Result<Expr> {
        scalar.to_coefficient()
    }
}

impl EntryDomain for Galois {
    stored_as!(Galois);

    fn to_scalar(self, entry: &u64) -> Scalar {
        let coefficients: Vec<u64> = (0..self.degree()).map(|k| self.coefficient(*entry, k)).collect();
        Expressions.to_scalar(&FiniteField::of_packed(self).constant(&coefficients))
    }

    fn entry_from(self, scalar: &Scalar) -> Result<u64> {
        match scalar.as_rational() {
            Some(number) => self.base().of_rational(number),
            None => {
                Ok(self.packed(FiniteField::of_packed(self).entry_from(scalar)?.coefficients(self.base())))
            }
        }
    }
}

impl EntryDomain for FiniteField {
    stored_as!(Functions);

    fn to_scalar(self, entry: &Quotient) -> Scalar {
        Expressions.to_scalar(&entry.lifted())
    }

    fn entry_from(self, scalar: &Scalar) -> Result<Quotient> {
        self.of(&scalar.to_expr()?)
    }
}

impl EntryDomain for Longs {
    stored_as!(Long);

    fn to_scalar(self, entry: &Long) -> Scalar {
        Scalar::from_parts(entry.exact_value(), Some(self.digits))
    }

    fn entry_from(self, scalar: &Scalar) -> Result<Long> {
        Ok(self
            .of(&scalar.exact_value().map_or_else(|| scalar.to_expr()?.approximate(self.digits + 4), Ok)?))
    }

    /// Between precisions, the bits go over as they are.
    fn adopt(self, matrix: &Concrete) -> Result<Block<Self>> {
        match matrix {
            Concrete::Long(block) if block.field() == self => Ok(block.clone()),
            Concrete::Long(block) => Ok(block.at_digits(self.digits)),
            _ => on_block!(matrix, block => converted(block, self)),
        }
    }
}

/// What some entries need of a domain.
#[derive(Default)]
struct Needs {
    field: Option<FiniteField>,
    /// Machine floats.
    floats: bool,
    /// The fewest that any long float has.
    digits: Option<usize>,
    /// Numbers that are not rational, nor real floats.
    other_numbers: bool,
    symbols: bool,
}

impl Needs {
    fn scalar(&mut self, scalar: &Scalar) -> Result<()> {
        match scalar {
            Scalar::Rational(_) => {}
            Scalar::Real(_) => self.floats = true,
            Scalar::Complex(_) => (self.floats, self.other_numbers) = (true, true),
            Scalar::Gaussian(_) => self.other_numbers = true,
            Scalar::Symbolic(expr) if expr.is_constant() => self.other_numbers = true,
            Scalar::Symbolic(_) => self.symbols = true,
            Scalar::Long(long) => self.long(long.1, !long.0.im.is_zero()),
        }
        Ok(())
    }

    fn long(&mut self, digits: usize, is_complex: bool) {
        self.digits = Some(self.digits.map_or(digits, |own| own.min(digits)));
        self.other_numbers |= is_complex;
    }

    fn finite(&mut self, field: FiniteField) -> Result<()> {
        self.field = Some(self.field.map_or(Ok(field), |own| own.with(field))?);
        Ok(())
    }

    fn matrix(&mut self, matrix: &Concrete) -> Result<()> {
        match matrix {
            Concrete::Rational(_) => {}
            Concrete::Real(_) => self.floats = true,
            Concrete::Complex(_) => (self.floats, self.other_numbers) = (true, true),
            Concrete::Symbolic(_) => self.other_numbers = true,
            Concrete::Long(block) => {
                self.long(block.field().digits, !block.all_values(|own| own.im.is_zero()))
            }
            Concrete::Modular(_) | Concrete::Galois(_) | Concrete::Functions(_) => {
                self.symbols |= matches!(matrix, Concrete::Functions(_));
                matrix.finite_field().into_iter().try_for_each(|field| self.finite(field))?;
            }
        }
        Ok(())
    }

    fn domain(&self) -> Result<DomainName> {
        Ok(match self.field {
            Some(field) if self.floats || self.digits.is_some() => {
                bail!("cannot mix a matrix modulo {} with floats", field.base.prime())
            }
            Some(field) if self.other_numbers || self.symbols => DomainName::Functions(field),
            Some(field) if field.extension.is_none() => DomainName::Modular(field.base),
            Some(field) => field.packed().map_or(DomainName::Functions(field), DomainName::Galois),
            None if self.symbols => DomainName::Symbolic,
            None if !self.floats
                && let Some(digits) = self.digits =>
            {
                DomainName::Long(Longs { digits })
            }
            None if self.other_numbers && !self.floats => DomainName::Symbolic,
            None if self.other_numbers => DomainName::Complex,
            None if self.floats => DomainName::Real,
            None => DomainName::Rational,
        })
    }
}

impl DomainName {
    /// The simplest domain that holds all of these. Beside floats, exact constants become floats.
    pub fn common<'a>(
        matrices: impl IntoIterator<Item = &'a Concrete> + Clone,
        scalars: impl IntoIterator<Item = &'a Scalar> + Clone,
    ) -> Result<Self> {
        let mut needs = Needs::default();
        matrices.clone().into_iter().try_for_each(|matrix| needs.matrix(matrix))?;
        scalars.clone().into_iter().try_for_each(|scalar| needs.scalar(scalar))?;
        if let Ok(Self::Functions(field)) = needs.domain()
            && let Some((packed, extension)) = field.packed().zip(field.extension)
        {
            // The generator is written as a symbol, but is an element of the field.
            let is_element = |expr: &Expr| expr.atoms().all(|atom| atom == extension.generator);
            let has_elements = |matrix: &Concrete| match matrix {
                Concrete::Symbolic(block) => block.all_values(is_element),
                other => !matches!(other, Concrete::Functions(_)),
            };
            if matrices.clone().into_iter().all(has_elements)
                && scalars.into_iter().all(|scalar| scalar.to_expr().is_ok_and(|expr| is_element(&expr)))
            {
                return Ok(Self::Galois(packed));
            }
        }
        let has_symbols = |matrix: &Concrete| matches!(matrix, Concrete::Symbolic(block) if !block.all_values(Expr::is_constant));
        needs.symbols |= (needs.floats || needs.digits.is_some()) && matrices.into_iter().any(has_symbols);
        needs.domain()
    }

    /// The one that holds a matrix once it is taken into a finite field.
    pub(super) fn over(field: FiniteField, matrix: &Concrete) -> Result<Self> {
        let mut needs = Needs::default();
        needs.matrix(matrix)?;
        needs.finite(field)?;
        needs.domain()
    }
}

/// Runs `$body` with `$field` the domain that a name stands for.
macro_rules! in_domain {
    ($name:expr, $field:ident => $body:expr) => {
        match $name {
            DomainName::Rational => {
                let $field = crate::domain::Rationals;
                $body
            }
            DomainName::Modular($field) => $body,
            DomainName::Galois($field) => $body,
            DomainName::Functions($field) => $body,
            DomainName::Long($field) => $body,
            DomainName::Real => {
                let $field = crate::domain::Floats::<f64>::default();
                $body
            }
            DomainName::Complex => {
                let $field = crate::domain::Floats::<crate::domain::Complex>::default();
                $body
            }
            DomainName::Symbolic => {
                let $field = crate::algebra::Expressions;
                $body
            }
        }
    };
}
pub(super) use in_domain;

impl<F: EntryDomain> From<Block<F>> for Concrete {
    fn from(block: Block<F>) -> Self {
        F::wrap(block).settled()
    }
}

/// An entry of the domain that a block is over, as a scalar.
pub(super) fn scalar_of<F: EntryDomain>(block: &Block<F>, entry: &F::Elem) -> Scalar {
    block.field().to_scalar(entry)
}

impl Concrete {
    pub fn domain(&self) -> DomainName {
        match self {
            Self::Rational(_) => DomainName::Rational,
            Self::Modular(block) => DomainName::Modular(block.field()),
            Self::Real(_) => DomainName::Real,
            Self::Complex(_) => DomainName::Complex,
            Self::Symbolic(_) => DomainName::Symbolic,
            Self::Galois(block) => DomainName::Galois(block.field()),
            Self::Functions(block) => DomainName::Functions(block.field()),
            Self::Long(block) => DomainName::Long(block.field()),
        }
    }

    /// Of machine floats or long ones.
    pub fn is_inexact(&self) -> bool {
        self.is_float() || matches!(self, Self::Long(_))
    }

    /// Of machine floats.
    pub fn is_float(&self) -> bool {
        matches!(self, Self::Real(_) | Self::Complex(_))
    }

    pub fn in_domain(&self, name: DomainName) -> Result<Self> {
        Ok(in_domain!(name, field => EntryDomain::wrap(field.adopt(self)?)))
    }

    /// In the simplest domain that holds it, which its printed form also reads back to.
    pub fn settled(self) -> Self {
        let simpler = match &self {
            Self::Complex(block) if block.all_values(|entry| entry.im == 0.0) => DomainName::Real,
            Self::Symbolic(block) if !block.all_values(Expr::is_constant) => return self,
            Self::Symbolic(block) if !block.all_values(|entry| !entry.is_inexact()) => {
                crate::runtime::precision::long_digits()
                    .map_or(DomainName::Complex, |digits| DomainName::Long(Longs { digits }))
            }
            Self::Symbolic(block) if block.all_values(|entry| entry.as_rational().is_some()) => {
                DomainName::Rational
            }
            Self::Functions(block) if block.all_values(Quotient::is_constant) => match block.field() {
                FiniteField { base, extension: None } => DomainName::Modular(base),
                field if let Some(packed) = field.packed() => DomainName::Galois(packed),
                _ => return self,
            },
            _ => return self,
        };
        self.in_domain(simpler).map_or(self, Self::settled)
    }

    pub fn modular(&self, field: Modular) -> Result<Self> {
        self.over(field.into())
    }

    pub fn to_scalars(&self) -> Block<Scalars> {
        on_block!(self, block => block.convert(Scalars, |entry| scalar_of(block, entry)))
    }

    pub fn from_scalars(block: &Block<Scalars>) -> Result<Self> {
        let (mut needs, mut outcome) = (Needs::default(), Ok(()));
        block.all_values(|scalar| {
            outcome = needs.scalar(scalar);
            outcome.is_ok()
        });
        outcome?;
        Ok(
            in_domain!(needs.domain()?, field => block.try_convert(field, &mut |scalar| field.entry_from(scalar))?.into()),
        )
    }
}
