//! `L D L^H`, and Gram-Schmidt by way of it. The caller takes the square roots, which may leave the domain.

use crate::block::{Block, Domain, Selection};
use crate::domain::PivotRule;
use crate::error::{Error, Result};
use crate::runtime::tuning::TUNING;

/// A unit lower triangle, and the diagonal as runs.
pub type Ldl<F> = (Block<F>, Vec<(<F as crate::domain::Field>::Elem, usize)>);

pub fn not_positive_definite() -> Error {
    Error::Invalid("Cholesky needs a positive definite matrix, and this one is not".into())
}

impl<F: Domain> Block<F> {
    /// Of a Hermitian matrix. A definite one needs no row exchange, and then `U = D L^H`.
    pub fn ldl(&self) -> Result<Ldl<F>> {
        let found = self.eliminate(PivotRule::First)?;
        if found.rank() < self.rows || found.order != Selection::all(self.rows) {
            return Err(not_positive_definite());
        }
        let diagonal = found.upper.diagonal_runs();
        diagonal.iter().for_each(|(pivot, _)| self.field.assume_nonzero(pivot));
        Ok((found.lower, diagonal))
    }

    /// Orthogonal columns `W` that span the columns of `self` in turn, and their squared lengths.
    pub fn orthogonalised(&self) -> Result<Ldl<F>> {
        let basis = self.select_cols(&self.echelon()?.pivots);
        if basis.cols == 0 {
            return Ok((basis, Vec::new()));
        }
        let adjoint = basis.adjoint();
        let gram = adjoint.times(&basis);
        if F::EXACT && F::packs(&gram) && (!F::HAS_PARAMETERS || gram.rows >= TUNING.fraction_free) {
            // Beside the Gram matrix, elimination leaves `L^-1` times the adjoint, with no solve in long fractions.
            let found = gram.beside(&adjoint).as_one_leaf().eliminate(PivotRule::First)?;
            if found.order == Selection::all(gram.rows) && found.pivots == Selection::all(gram.rows) {
                let (triangle, rows) = found.upper.split_cols(gram.cols);
                let (row_cuts, col_cuts) = basis.partitions();
                let squared_lengths = triangle.diagonal_runs();
                squared_lengths.iter().for_each(|(pivot, _)| self.field.assume_nonzero(pivot));
                return Ok((rows.adjoint().shaped(&row_cuts, &col_cuts), squared_lengths));
            }
        }
        let (lower, squared_lengths) = gram.ldl()?;
        Ok((lower.divide_into(&adjoint)?.adjoint(), squared_lengths))
    }
}
