//! The Frobenius form, by splitting off the cyclic space of one vector after another. It needs no eigenvalue.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::super::on_block;
use super::Concrete;
use crate::algebra::Scalar;
use crate::block::{Placed, Selection};
use crate::domain::Verdict;
use crate::error::{Result, bail};

/// Unit vectors give the shortest results, so a few are tried before random ones.
const UNIT_VECTORS_TRIED: usize = 3;
/// Over GF(2), a random vector serves with a chance that falls only as the logarithm of the order.
const VECTORS_TRIED: usize = 1_000;

/// A vector's images under the powers of a matrix, and the lower coefficients of the polynomial that ends them.
pub(in crate::matrix::concrete) struct Cycle {
    pub images: Concrete,
    pub monic: Vec<Scalar>,
}

impl Concrete {
    /// Of the monic polynomial with these lower coefficients: ones below the diagonal, and those negated in the last column.
    pub fn companion(monic: &[Scalar]) -> Result<Self> {
        let n = monic.len();
        let last = monic.iter().enumerate().map(|(k, own)| Placed::new(k, n - 1, own.neg()));
        Self::from_triplets(n, n, (1..n).map(|k| Placed::new(k, k - 1, Scalar::ONE)).chain(last).collect())
    }

    /// `F`, and `Q` with `Q^-1 . A . Q = F`. The polynomial of each block divides that of the one before.
    pub fn frobenius_form(&self) -> Result<[Self; 2]> {
        self.require_square("a Frobenius form")?;
        self.require_exact("a Frobenius form")?;
        let whole = if on_block!(self, block => block.is_full()) { self.flattened() } else { self.clone() };
        let (mut rest, mut basis) = (whole, Self::identity(self.rows()).in_field_of(self)?);
        if self.is_multiple_of_identity() {
            return Ok([rest, basis]);
        }
        let (mut blocks, mut columns) = (Vec::new(), Vec::new());
        loop {
            let Cycle { images, monic } = rest.longest_cycle()?;
            if monic.len() == 1 {
                blocks.extend(vec![Self::companion(&monic)?; rest.rows()]);
                columns.push(basis);
                break;
            }
            blocks.push(Self::companion(&monic)?);
            columns.push(basis.times(&images)?);
            if monic.len() == rest.rows() {
                break;
            }
            let complement = rest.invariant_complement(&images)?;
            rest = complement.solve(&rest.times(&complement)?, None)?.0;
            basis = basis.times(&complement)?;
        }
        let form = Self::block_diagonal(blocks)?.in_field_of(self)?;
        let basis = self.basis_for(&form, &columns)?;
        Ok([form, basis])
    }

    pub(super) fn images_of(&self, vector: Self, count: usize) -> Result<Self> {
        let mut images = vec![vector];
        for k in 1..count {
            images.push(self.times(&images[k - 1])?);
        }
        Self::side_by_side(&images)
    }

    /// One whose polynomial is the minimal one.
    pub(in crate::matrix::concrete) fn longest_cycle(&self) -> Result<Cycle> {
        let (n, mut random) = (self.rows(), ChaCha8Rng::seed_from_u64(0));
        let mut failed = 0;
        for attempt in 0..VECTORS_TRIED {
            let reach = 1 + attempt as i64 / 2;
            let entry = |k: usize| match attempt < UNIT_VECTORS_TRIED.min(n) {
                true => Scalar::from(i64::from(k == attempt)),
                false => Scalar::from(random.random_range(-reach..=reach)),
            };
            let images =
                self.images_of(Self::column((0..n).map(entry).collect())?.in_field_of(self)?, n + 1)?;
            let degree = images.rank(None)?;
            if degree <= failed {
                continue;
            }
            let (images, next) = (images.columns_at(&Selection::all(degree)), images.column_at(degree));
            let monic: Vec<Scalar> =
                images.solve(&next.negated(), None)?.0.entries().entries().cloned().collect();
            if degree == n || self.is_root_of(&monic)? {
                return Ok(Cycle { images, monic });
            }
            failed = degree;
        }
        bail!("found no vector whose polynomial is the minimal one")
    }

    pub(in crate::matrix::concrete) fn is_root_of(&self, monic: &[Scalar]) -> Result<bool> {
        let n = self.rows();
        Ok(self.monic_polynomial(monic)?.test_equal(&Self::zero(n, n))? == Verdict::Zero)
    }

    /// Where a form is zero on all the images but the last, its own images under the transpose vanish on a complement.
    fn invariant_complement(&self, images: &Self) -> Result<Self> {
        let degree = images.cols();
        let last = Self::column((1..=degree).map(|k| Scalar::from(i64::from(k == degree))).collect())?;
        let form = images.transpose().solve(&last, None)?.0;
        Self::side_by_side(&self.transpose().images_of(form, degree)?.transpose().null_space(None)?)
    }

    /// If the two are similar, for each a basis in which it has the same form.
    pub fn bases_of_one_form(&self, other: &Self) -> Result<Option<[Self; 2]>> {
        let (own, theirs) = (self.clone().in_field_of(other)?, other.clone().in_field_of(self)?);
        let ([form, basis], [other_form, other_basis]) = (own.frobenius_form()?, theirs.frobenius_form()?);
        Ok(form.is_same_form(&other_form)?.then_some([basis, other_basis]))
    }

    pub(super) fn is_same_form(&self, other: &Self) -> Result<bool> {
        match self.test_equal(other)? {
            Verdict::Zero => Ok(true),
            Verdict::Nonzero => Ok(false),
            Verdict::Undecided => {
                Err(crate::error::Error::Undecided("the two Frobenius forms are equal".into()))
            }
        }
    }
}
