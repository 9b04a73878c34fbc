//! Matrices over finite fields, with or without symbols.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::domains::EntryDomain;
use super::polynomials::residue_polynomial;
use super::{Concrete, DomainName, on_block};
use crate::algebra::{Assumption, Expr, FiniteField, Scalar};
use crate::block::{Block, Domain, Placed};
use crate::domain::{Finite, Galois};
use crate::error::{Error, Result, bail};
use crate::runtime::tuning::TUNING;
use crate::runtime::{journal, limits};

/// A value fails with a chance of about the number of leading blocks over the order of the field.
const WEIGHTS_TRIED: usize = 16;

fn with_weight<F: Domain>(block: &Block<F>, t: &F::Elem) -> Result<Block<F>> {
    let (field, n, rows) = (block.field(), block.rows(), block.partitions().0);
    let powers = (0..n).map(|k| Placed::new(k, k, field.pow(t, k as u64))).collect();
    let weights = Block::from_triplets(field, n, n, powers).shaped(&rows, &rows);
    block.inverse_by(|own| own.invert_by_weights(&weights))
}

/// `None` if each value that was tried left some leading block singular.
fn with_drawn_weight<F: Domain>(
    block: &Block<F>,
    draw: impl Fn(&mut ChaCha8Rng) -> F::Elem,
) -> Result<Option<Block<F>>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let values = std::iter::repeat_with(|| draw(&mut random)).filter(|t| !block.field().is_zero(t));
    let mut attempts = values.take(WEIGHTS_TRIED).map(|t| with_weight(block, &t));
    attempts.find(|outcome| !matches!(outcome, Err(Error::Invalid(_)))).transpose()
}

fn with_some_weight<F: Domain + Finite>(block: &Block<F>) -> Result<Option<Block<F>>> {
    with_drawn_weight(block, |random| block.field().random(random))
}

impl Concrete {
    pub fn finite_field(&self) -> Option<FiniteField> {
        match self {
            Self::Modular(block) => Some(block.field().into()),
            Self::Galois(block) => Some(FiniteField::of_packed(block.field())),
            Self::Functions(block) => Some(block.field()),
            _ => None,
        }
    }

    pub fn over(&self, field: FiniteField) -> Result<Self> {
        Ok(self.in_domain(DomainName::over(field, self)?)?.settled())
    }

    /// Back in the finite field, if `source` was over one.
    pub fn in_field_of(self, source: &Self) -> Result<Self> {
        match source.finite_field() {
            Some(field) => self.over(field),
            None => Ok(self),
        }
    }

    /// With the integers that stand for its residues.
    pub fn lifted(&self) -> Result<Self> {
        match self {
            Self::Modular(_) => self.in_domain(DomainName::Rational),
            Self::Galois(_) | Self::Functions(_) => Ok(self.in_domain(DomainName::Symbolic)?.settled()),
            _ => Ok(self.clone()),
        }
    }

    /// The inverse by the Schur recursion alone, over the rational functions of one more symbol. Nearly any value of
    /// that symbol serves as well, and costs far less.
    pub(super) fn inverse_by_weights(&self, field: FiniteField) -> Result<Self> {
        if on_block!(self, block => block.as_simple_node().is_some()) {
            return self.inverse();
        }
        limits::check_length(self.rows());
        let at_a_value = match self {
            _ if self.rows() < TUNING.fraction_free => None,
            Self::Modular(block) => match Galois::with_room_for(field.base, 8 * self.rows() as u64) {
                Some(wider) => with_some_weight(&block.convert(wider, u64::clone))?
                    .map(|inverse| inverse.convert(field.base, u64::clone).into()),
                None => with_some_weight(block)?.map(Self::from),
            },
            Self::Galois(block) => with_some_weight(block)?.map(Self::from),
            Self::Functions(block) => {
                journal::with_provisos(|| with_drawn_weight(block, |random| field.random(random)))
                    .0?
                    .map(Self::from)
            }
            _ => None,
        };
        at_a_value.map_or_else(
            || {
                let t = field.of(&Expr::symbol("inv/t", &[], Assumption::Complex))?;
                let block = field.adopt(self)?;
                // The pivots have the extra symbol in them, which the result has not.
                Ok(journal::with_provisos(|| with_weight(&block, &t)).0?.into())
            },
            Ok,
        )
    }

    /// Of a block that does not split, over an extension or with symbols.
    pub(super) fn roots_in_field(&self) -> Result<Vec<Scalar>> {
        let Self::Galois(block) = self else {
            bail!(
                "eigenvalues over this finite field need a triangular matrix; see CharacteristicPolynomial"
            );
        };
        let field = block.field();
        let roots = field.roots(&residue_polynomial(block)?);
        if roots.len() < self.rows() {
            bail!("some eigenvalues lie outside the field; see CharacteristicPolynomial");
        }
        Ok(roots.iter().map(|root| field.to_scalar(root)).collect())
    }
}
