//! Inverses by each method, the determinant and the adjugate.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::domains::{EntryDomain, scalar_of};
use super::{Concrete, on_block};
use crate::algebra::{Expr, Expressions, Quotient, Scalar};
use crate::block::{Block, Selection, Tolerance};
use crate::domain::Verdict;
use crate::error::{Error, Result, bail, unless_singular};
use crate::kernels::{Dense, polynomial_adjugate};
use crate::matrix::Norm;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// Beyond this order, the exact adjugate of a singular float matrix costs less than a determinant for each entry.
const LARGEST_BY_FLOAT_COFACTORS: usize = 24;
const LARGEST_BY_LONG_COFACTORS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum InverseMethod {
    Pivot,
    Schur,
    Mtm,
    Precondition,
}

pub struct PseudoInverse {
    pub matrix: Concrete,
    pub rank: usize,
}

fn invert<F: EntryDomain>(block: &Block<F>, method: InverseMethod) -> Result<Block<F>> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut entry = || {
        block
            .field()
            .entry_from(&Scalar::from(random.random_range(-8..8)))
            .unwrap_or_else(|_| block.field().one())
    };
    block.inverse_by(|block| match method {
        InverseMethod::Pivot => block.invert(),
        InverseMethod::Schur => block.invert_by_schur(),
        InverseMethod::Mtm => block.invert_by_mtm(),
        InverseMethod::Precondition => block.invert_by_preconditioning(&mut entry),
    })
}

impl Concrete {
    pub fn inverse(&self) -> Result<Self> {
        self.inverse_by(InverseMethod::Pivot)
    }

    pub fn inverse_by(&self, method: InverseMethod) -> Result<Self> {
        if let (Some(field), InverseMethod::Mtm) = (self.finite_field(), method) {
            return self.inverse_by_weights(field);
        }
        if let Self::Long(block) = self {
            let inverse = invert(block, method)?;
            return block.check_inverse(&inverse).map(|()| inverse.into());
        }
        Ok(
            on_block!(self, block => invert(block, method).inspect(|_| _ = self.checked_for_rounding(self.rows()))?.into(), float => {
                if method == InverseMethod::Pivot {
                    return Ok(block.inverse_by(Block::invert_with_checks)?.into());
                }
                let Some(inverse) = unless_singular(invert(block, method))? else {
                    if unless_singular(block.invert())?.is_some() {
                        bail!("rounding made a block singular under this method, although the matrix is not; use method=pivot");
                    }
                    return Err(Error::Singular);
                };
                block.check_unpivoted_inverse(&inverse);
                inverse.into()
            }),
        )
    }

    /// The paper's `tryInv`, which also fails where only the (1,1) block is singular.
    pub fn try_inverse(&self) -> Result<Self> {
        fn attempt<F: EntryDomain>(block: &Block<F>) -> Result<Block<F>> {
            block.inverse_by(|block| block.try_invert(&mut Block::invert)?.ok_or(Error::Singular))
        }
        Ok(on_block!(self, block => attempt(block)?.into(), float => {
            let inverse = attempt(block)?;
            block.check_unpivoted_inverse(&inverse);
            inverse.into()
        }))
    }

    pub fn determinant(&self) -> Result<Scalar> {
        if let Self::Symbolic(block) = self {
            return super::rounded::symbolic_determinant(block);
        }
        Ok(on_block!(self, block => scalar_of(block, &block.determinant()?),
    float => scalar_of(block, &block.wide_determinant()?.reported())))
    }

    pub fn pseudo_inverse(&self, tolerance: Tolerance) -> Result<PseudoInverse> {
        fn shaped<F: EntryDomain>(own: &Block<F>, (inverse, rank): (Block<F>, usize)) -> PseudoInverse {
            let (rows, cols) = own.partitions();
            PseudoInverse { matrix: inverse.shaped(&cols, &rows).into(), rank }
        }
        if let Self::Long(block) = self {
            return Ok(shaped(block, block.rounded_pseudo_inverse(tolerance)?));
        }
        Ok(on_block!(self, block => shaped(block, block.pseudo_inverse()?),
        float => shaped(block, block.numerical_pseudo_inverse(tolerance)?)))
    }

    /// Whether `self . other` is the identity: for floats, to within rounding.
    pub fn is_inverted_by(&self, other: &Self) -> Result<bool> {
        let (product, identity) = (self.times(other)?, Self::identity(self.cols()));
        if self.is_inexact() && self.rows() == self.cols() {
            let allowed = self.rounding_unit().mul(&(32 * self.rows() as i64).into())?;
            let error = product.minus(&identity)?.norm(Norm::Infinity)?;
            return Ok(error.compare(&allowed)?.is_some_and(|order| order.is_le()));
        }
        match product.test_equal(&identity)? {
            Verdict::Undecided => Err(Error::Undecided("the product is the identity".into())),
            verdict => Ok(verdict == Verdict::Zero),
        }
    }

    /// The determinant without row `i` and column `j`.
    pub fn minor(&self, i: usize, j: usize) -> Result<Scalar> {
        self.require_square("a minor")?;
        let without = |k: usize| Selection::from_indices([k]).complement(self.rows());
        if self.rows() == 1 { Ok(Scalar::ONE) } else { self.select(&without(i), &without(j)).determinant() }
    }

    /// The transposed matrix of cofactors.
    pub fn adjugate(&self) -> Result<Self> {
        self.require_square("an adjugate")?;
        // Radicals in a denominator may not cancel again, which would leave a false pole.
        let is_rational = |entry: &Expr| entry.atoms().all(|atom| atom.algebraic_degree().is_none());
        let by_minors = |entries: &Dense<Expr>, modulus| {
            let (rows, cols) = self.partitions();
            let shaped = |own| Self::from(Block::leaf(Expressions, own).shaped(&cols, &rows));
            Ok::<_, Error>(polynomial_adjugate(entries, modulus)?.map(shaped))
        };
        let by_inverse = || {
            Ok::<_, Error>(match self {
                Self::Symbolic(block) if !block.all_values(is_rational) => by_minors(&block.pack(), None)?,
                Self::Functions(block) if self.has_symbols() && block.is_full() => {
                    let lifted = by_minors(&block.pack().map(Quotient::lifted), Some(block.field().base))?;
                    lifted.map(|own| own.in_field_of(self)).transpose()?
                }
                Self::Long(block) => block.adjugate_by_inverse()?.map(Self::Long),
                _ => on_block!(self, block => match unless_singular(block.inverse())? {
                    Some(inverse) => Some(inverse.scaled(&block.determinant()?).into()),
                    None => None,
                }, float => block.adjugate_by_inverse()?.map(Self::from)),
            })
        };
        // The cofactors are polynomials in the entries, so they hold even where the inverse does not.
        journal::with_provisos(by_inverse).0?.map_or_else(|| self.adjugate_by_cofactors(), Ok)
    }

    /// Of a matrix whose rank is one short. Its two null vectors give the adjugate up to a scale, which one cofactor fixes.
    fn adjugate_of_rank_one(&self) -> Result<Self> {
        let [right, left] = [self.null_space(None)?.remove(0), self.transpose().null_space(None)?.remove(0)];
        let [j, i] =
            [&right, &left].map(|own| (0..own.rows()).rfind(|&k| !own.entry(k, 0).is_zero()).unwrap_or(0));
        // In echelon form, the last nonzero entry of each is one.
        let minor = self.minor(i, j)?;
        right.scaled(&if (i + j) % 2 == 1 { minor.neg() } else { minor })?.times(&left.transpose())
    }

    fn adjugate_by_cofactors(&self) -> Result<Self> {
        let n = self.rows();
        if n == 1 {
            return Self::identity(1).in_field_of(self);
        }
        if !self.is_inexact() && self.rank(None)? + 2 <= n {
            return Self::zero(n, n).in_field_of(self);
        }
        let largest = if self.is_float() { LARGEST_BY_FLOAT_COFACTORS } else { LARGEST_BY_LONG_COFACTORS };
        if self.is_inexact() && n > largest {
            return Ok(self.as_decimals()?.adjugate()?.in_domain(self.domain())?.settled());
        }
        let is_exact_number = !self.is_inexact() && !self.has_symbols() && n >= TUNING.fraction_free;
        if is_exact_number || matches!(self, Self::Rational(_) | Self::Modular(_) | Self::Galois(_)) {
            let (rows, cols) = self.partitions();
            return Ok(self.adjugate_of_rank_one()?.flattened().shaped(&cols, &rows));
        }
        let cofactors = Dense::try_from_fn(n, n, |j, i| {
            let minor = self.minor(i, j)?;
            Ok::<_, Error>(if (i + j) % 2 == 1 { minor.neg() } else { minor })
        })?;
        let (rows, cols) = self.partitions();
        Ok(Self::leaf(cofactors)?.in_field_of(self)?.shaped(&cols, &rows))
    }
}
