//! Kernels for rationals. They clear the denominators, work on integers or modulo primes, and cancel once.

mod cleared;
mod crt;
pub mod dixon;
mod dots;
mod factors;
pub mod lanewise;
mod polynomials;
mod product;
pub mod reconstruction;
mod remainder;
pub mod sizes;
mod small_factors;

pub use cleared::Cleared;
pub use crt::{Crt, fast_primes, is_fast, shortened};
pub use factors::{Minors, minors as residue_minors};
pub use polynomials::{characteristic_polynomial, minimal_polynomial};
pub use reconstruction::Quotients;
pub use remainder::{Image, WITNESSES, remainder, remainder_with_lanes, remainder_with_unity};

use malachite_base::num::arithmetic::traits::DivExact;
use malachite_nz::integer::Integer;

use super::bareiss::{self, Fractions, Whole};
use super::{Dense, Kernels, Lu};
use crate::domain::{Field, PivotRule, Rational, Rationals, reduce_over};
use crate::error::{Error, Result};

impl Whole for Integer {
    fn is_zero(&self) -> bool {
        *self == 0
    }

    fn cross(a: &Self, b: &Self, c: &Self, d: &Self, divisor: Option<&Self>) -> Self {
        let minor = a * d - b * c;
        if let Some(divisor) = divisor { minor.div_exact(divisor) } else { minor }
    }
}

impl Fractions for Rationals {
    type Whole = Integer;

    fn clear_rows(self, a: &Dense<Rational>) -> (Dense<Integer>, Vec<Rational>) {
        let scales: Vec<_> = (0..a.rows()).map(|i| Rational::common_denominator(a.row(i))).collect();
        let whole = Dense::from_fn(a.rows(), a.cols(), |i, j| a[(i, j)].numerator_over(&scales[i]));
        (whole, scales.iter().map(Rational::from).collect())
    }

    fn value(self, whole: &Integer) -> Rational {
        whole.clone().into()
    }
}

impl Kernels for Rationals {
    fn product(self, a: &Dense<Rational>, b: &Dense<Rational>) -> Dense<Rational> {
        product::product(a, b)
    }

    fn factor(self, a: &Dense<Rational>, _rule: PivotRule) -> Result<Lu<Rational>> {
        if let Some(factors) = small_factors::factor(a) {
            return Ok(factors);
        }
        let (by_rows, by_columns) = (Cleared::new(a), Cleared::by_columns(a));
        if 2.0 * by_columns.minor_bits() >= by_rows.minor_bits() {
            return factors::in_lowest_terms(&by_rows, Minors::new(&by_rows)?);
        }
        // The scales of the columns go into U alone.
        let whole = Cleared::new(&by_columns.whole);
        let Lu { packed, pivots } = factors::in_lowest_terms(&whole, Minors::new(&whole)?)?;
        let shares: Vec<_> = by_columns.scales.iter().map(|scale| Rational::new(1.into(), scale)).collect();
        let entry =
            |i: usize, j: usize| if j < i { packed[(i, j)].clone() } else { &packed[(i, j)] * &shares[j] };
        Ok(Lu { packed: Dense::from_fn(a.rows(), a.cols(), entry), pivots })
    }

    fn solve(self, a: &Dense<Rational>, b: Option<&Dense<Rational>>) -> Result<Dense<Rational>> {
        let (n, width) = (a.rows(), b.map_or(a.rows(), Dense::cols));
        let right = |i: usize, j: usize| b.map_or_else(|| i64::from(i == j).into(), |b| b[(i, j)].clone());
        let joined =
            Dense::from_fn(n, n + width, |i, j| if j < n { a[(i, j)].clone() } else { right(i, j - n) });
        let reduction = bareiss::solve_whole(&self.clear_rows(&joined).0).ok_or(Error::Singular)?;
        let numerators: Vec<_> = reduction.rows.iter().flat_map(|row| &row[n..]).cloned().collect();
        Ok(Dense::from_vec(n, width, reduce_over(&numerators, reduction.last_pivot())))
    }

    fn determinant(self, a: &Dense<Rational>) -> Result<Rational> {
        let (whole, scales) = self.clear_rows(a);
        let Some(reduction) = bareiss::solve_whole(&whole) else { return Ok(Rational::ZERO) };
        let size = &self.value(reduction.last_pivot()) * &self.product_of(scales).recip()?;
        Ok(if reduction.pivots.is_odd() { -&size } else { size })
    }
}
