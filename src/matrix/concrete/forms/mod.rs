//! Normal forms: under similarity, and under unimodular operations over a Euclidean ring.

mod frobenius;
mod hermite;
mod invariants;
mod jordan;
mod linearised;
mod rings;
mod smith;

pub use rings::Coefficients;
pub use smith::Smith;

use super::Concrete;
use crate::algebra::Expr;
use crate::error::{Result, bail};

/// Whether the matrices that lead to a form are to be found too.
#[derive(Clone, Copy, PartialEq)]
pub enum Transformations {
    Wanted,
    Unwanted,
}

impl Concrete {
    fn require_exact(&self, form: &str) -> Result<()> {
        if self.is_inexact()
            || matches!(self, Self::Symbolic(block) if !block.all_values(|own| !Expr::is_inexact(own)))
        {
            bail!(
                "{form} needs exact entries, since the least rounding changes it; use convert(A, rational), or SchurForm"
            );
        }
        Ok(())
    }
}
