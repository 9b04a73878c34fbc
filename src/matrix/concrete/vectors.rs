//! Matrices as lists of columns: bases, orthogonalisation and the cross product.

use super::{Concrete, on_block};
use crate::algebra::Scalar;
use crate::block::{Block, Cuts, Placed, Selection, Tolerance};
use crate::error::{Result, bail};
use crate::kernels::{Dense, full_rank};
use crate::runtime::limits;
use crate::runtime::tuning::TUNING;

/// What one column costs as a value of its own, in bytes.
const COST_OF_COLUMN: f64 = 1e3;
/// Fewer columns cost little however they are taken.
const FEWEST_BY_ONE_QR: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Lengths {
    One,
    /// Those of what is left of each column once the earlier ones are taken out.
    AsLeft,
}

impl Concrete {
    /// One leaf, from at least one matrix.
    pub fn side_by_side(parts: &[Self]) -> Result<Self> {
        let blocks: Vec<_> =
            parts.iter().cloned().enumerate().map(|(j, part)| Placed::new(0, j, part)).collect();
        Ok(Self::grid(Cuts::whole(parts[0].rows()), Cuts::from_sizes(parts.iter().map(Self::cols)), &blocks)?
            .flattened())
    }

    /// Its columns, one under another.
    pub fn stacked(&self) -> Result<Self> {
        let length = limits::check_order(self.rows().checked_mul(self.cols()));
        let moved = |own: Placed<_>| Placed::new(own.col * self.rows() + own.row, 0, own.value);
        Self::from_triplets(length, 1, self.triplets().into_iter().map(moved).collect())?.in_field_of(self)
    }

    pub fn columns_at(&self, cols: &Selection) -> Self {
        self.select(&Selection::all(self.rows()), cols)
    }

    /// As a column.
    pub fn main_diagonal(&self) -> Result<Self> {
        Self::leaf(Dense::from_fn(self.rows().min(self.cols()), 1, |k, _| self.entry(k, k)))?
            .in_field_of(self)
    }

    /// The nonzero rows of the reduced echelon form, as columns.
    pub fn row_basis(&self, tolerance: Tolerance) -> Result<Vec<Self>> {
        let (form, rank) = self.reduced_echelon_form(tolerance)?;
        let columns = form.transpose();
        limits::reserve(rank as f64 * COST_OF_COLUMN);
        Ok((0..rank).map(|k| columns.column_at(k)).collect())
    }

    pub fn column_basis(&self, tolerance: Tolerance) -> Result<Vec<Self>> {
        self.transpose().row_basis(tolerance)
    }

    /// Of floats whose columns are plainly independent, so that no rank need be found: orthonormal columns that span
    /// them in turn, and what was left of each.
    fn orthonormal_columns(&self) -> Result<Option<(Self, Vec<f64>)>> {
        Ok(on_block!(self, _block => None, float => {
            let is_tried = _block.cols() >= FEWEST_BY_ONE_QR && _block.is_full();
            let found = is_tried.then(|| full_rank::orthonormal_columns(&_block.pack())).transpose()?.flatten();
            found.map(|(q, lengths)| (Block::leaf(_block.field(), q).into(), lengths))
        }))
    }

    /// Orthogonal columns that span those of this matrix in turn. Dependent ones are left out.
    pub fn gram_schmidt(&self, lengths: Lengths, tolerance: Tolerance) -> Result<Vec<Self>> {
        if tolerance.is_none()
            && let Some((q, left)) = self.orthonormal_columns()?
        {
            let column = |k: usize| match lengths {
                Lengths::One => Ok(q.column_at(k)),
                Lengths::AsLeft => q.column_at(k).scaled(&Scalar::Real(left[k])),
            };
            return (0..q.cols()).map(column).collect();
        }
        let pivots = self.pivot_columns(tolerance)?;
        if pivots.len() == 0 {
            return Ok(Vec::new());
        }
        let without_roots: Option<Self> = match (self, lengths) {
            (Self::Rational(block), Lengths::AsLeft) => Some(block.orthogonalised()?.0.into()),
            (Self::Symbolic(block), Lengths::AsLeft) if pivots.len() >= TUNING.fraction_free => {
                Some(block.select_cols(&pivots).orthogonalised()?.0.into())
            }
            _ => None,
        };
        if let Some(orthogonal) = without_roots {
            return Ok((0..orthogonal.cols()).map(|k| orthogonal.column_at(k)).collect());
        }
        let [q, r] = self.columns_at(&pivots).qr()?;
        let column = |k: usize| match lengths {
            Lengths::One => Ok(q.column_at(k)),
            Lengths::AsLeft => q.column_at(k).scaled(&r.entry(k, k)),
        };
        (0..q.cols()).map(column).collect()
    }

    /// Columns that span what the columns of both matrices do. They may depend on each other.
    pub fn common_span(&self, other: &Self) -> Result<Vec<Self>> {
        let relations = Self::side_by_side(&[self.clone(), other.clone()])?.null_space(None)?;
        let later = Selection::from_runs(std::iter::once(self.cols()..self.cols() + other.cols()));
        if relations.is_empty() {
            return Ok(relations);
        }
        let all = other.times(&Self::side_by_side(&relations)?.rows_at(&later))?;
        Ok((0..all.cols()).map(|k| all.column_at(k)).collect())
    }

    /// With a square Q: the columns of the identity complete its own to a basis.
    pub fn full_qr(&self) -> Result<[Self; 2]> {
        let [q, r] = Self::side_by_side(&[self.clone(), Self::identity(self.rows())])?.qr()?;
        Ok([q, r.columns_at(&Selection::all(self.cols()))])
    }

    /// Of an echelon form: the invertible triangle that takes the reduced form to it.
    pub fn pivot_triangle(&self) -> Result<Self> {
        limits::reserve(self.rows() as f64 * COST_OF_COLUMN);
        let (pivots, identity) = (self.pivot_columns(None)?, Self::identity(self.rows()));
        let own = pivots.indices().map(|k| self.column_at(k));
        Self::side_by_side(
            &own.chain((pivots.len()..self.rows()).map(|k| identity.column_at(k))).collect::<Vec<_>>(),
        )
    }

    /// The orthogonal projection onto the span of its columns.
    pub fn projection(&self) -> Result<Self> {
        let Some((q, _)) = self.orthonormal_columns()? else {
            return self.times(&self.pseudo_inverse(None)?.matrix);
        };
        let rows = self.partitions().0;
        Ok(q.times(&q.adjoint())?.shaped(&rows, &rows))
    }

    /// Of two columns.
    pub fn cross(&self, other: &Self) -> Result<Self> {
        if self.rows() != 3 || other.rows() != 3 {
            bail!("CrossProduct needs two Vectors of 3 entries, not {} and {}", self.rows(), other.rows());
        }
        let term = |i: usize, j: usize| self.entry(i, 0).mul(&other.entry(j, 0));
        let minor = |i: usize, j: usize| term(i, j)?.sub(&term(j, i)?);
        Self::column(vec![minor(1, 2)?, minor(2, 0)?, minor(0, 1)?])?.in_field_of(self)?.in_field_of(other)
    }
}
