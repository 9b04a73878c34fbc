//! Fraction-free elimination. Every intermediate entry is a minor, so nothing needs cancelling.
//!
//! Each step replaces an entry by a 2x2 determinant with the pivot, and divides it exactly by the pivot
//! before (Bareiss). That is `n^3` such steps, on entries up to `n` times as long as those given.

use super::lu::{Clearing, Pivots};
use super::{Dense, Lu};
use crate::domain::Field;
use crate::error::{Error, Result};
use crate::runtime::interrupt::checkpoint;

/// Integers or polynomials.
pub trait Whole: Clone {
    fn is_zero(&self) -> bool;
    /// `(a d - b c) / divisor`, which divides exactly.
    fn cross(a: &Self, b: &Self, c: &Self, d: &Self, divisor: Option<&Self>) -> Self;
}

/// A field of fractions.
pub trait Fractions: Field {
    type Whole: Whole;

    /// Each row times a common denominator, and those denominators.
    fn clear_rows(self, a: &Dense<Self::Elem>) -> (Dense<Self::Whole>, Vec<Self::Elem>);
    fn value(self, whole: &Self::Whole) -> Self::Elem;
}

/// The rows after elimination, in the order that the pivots' exchanges left them.
pub struct Reduction<W> {
    pub rows: Vec<Vec<W>>,
    pub pivots: Pivots,
}

type Chooser<'a, W> = &'a dyn Fn(&[Vec<W>], usize) -> Result<Option<usize>>;

/// Eliminates in the first `width` columns.
/// Entries in a pivot's own column are left as they were when it was chosen.
fn reduce<W: Whole>(
    a: &Dense<W>,
    width: usize,
    clearing: Clearing,
    choose: Chooser<W>,
) -> Result<Reduction<W>> {
    let mut rows: Vec<Vec<W>> = (0..a.rows()).map(|i| a.row(i).to_vec()).collect();
    let (mut pivots, mut previous) = (Pivots::default(), None);
    for j in 0..width {
        let rank = pivots.rank();
        let Some(place) = choose(&rows[rank..], j)? else { continue };
        rows.swap(rank, rank + place);
        let source = rows[rank].clone();
        for (_, target) in rows
            .iter_mut()
            .enumerate()
            .filter(|(i, _)| *i > rank || clearing == Clearing::AboveToo && *i < rank)
        {
            checkpoint();
            for k in j + 1..a.cols() {
                target[k] = W::cross(&source[j], &source[k], &target[j], &target[k], previous.as_ref());
            }
        }
        previous = Some(source[j].clone());
        pivots.rows.push(rank + place);
        pivots.cols.push(j);
    }
    Ok(Reduction { rows, pivots })
}

/// With the first nonzero entry of each column as its pivot.
pub fn echelon<W: Whole>(a: &Dense<W>) -> Result<Reduction<W>> {
    echelon_choosing(a, &|rows, j| Ok(rows.iter().position(|row| !row[j].is_zero())))
}

/// `choose` is given the rows that are left and the column that is next.
pub fn echelon_choosing<W: Whole>(a: &Dense<W>, choose: Chooser<W>) -> Result<Reduction<W>> {
    reduce(a, a.cols(), Clearing::Below, choose)
}

/// For `[A | B]` with `A` square: `d`, the determinant up to the sign of the pivots' exchanges, in
/// the last row's last pivot column, and `d A^-1 B` in the place of `B`. `None` if `A` is singular.
pub fn solve_whole<W: Whole>(joined: &Dense<W>) -> Option<Reduction<W>> {
    solve_while(joined, &|_, _| true).ok()?
}

/// The same, but an error once `goes_on` refuses the rows that are left and the column that is next.
pub fn solve_while<W: Whole>(
    joined: &Dense<W>,
    goes_on: &dyn Fn(&[Vec<W>], usize) -> bool,
) -> Result<Option<Reduction<W>>> {
    let first_nonzero = |rows: &[Vec<W>], j: usize| match goes_on(rows, j) {
        true => Ok(rows.iter().position(|row| !row[j].is_zero())),
        false => Err(Error::Limit("the elimination was given up".into())),
    };
    let clearing = if joined.cols() > joined.rows() { Clearing::AboveToo } else { Clearing::Below };
    let reduction = reduce(joined, joined.rows(), clearing, &first_nonzero)?;
    Ok(Some(reduction).filter(|reduction| reduction.pivots.rank() == joined.rows()))
}

impl<W> Reduction<W> {
    pub fn last_pivot(&self) -> &W {
        &self.rows[self.rows.len() - 1][self.rows.len() - 1]
    }

    /// The ordinary LU factors, given the denominator that each row was cleared of, and what a minor is in the field.
    pub fn factors<F: Field>(
        self,
        field: F,
        scales: &[F::Elem],
        value: &dyn Fn(&W) -> Result<F::Elem>,
    ) -> Result<Lu<F::Elem>> {
        let Self { rows, pivots } = self;
        let scales: Vec<_> =
            pivots.order(rows.len()).iter().map(|&i| field.recip(&scales[i])).collect::<Result<_>>()?;
        let unscaled = |i: usize, j: usize| Ok(field.mul(&value(&rows[i][j])?, &scales[i]));
        let reciprocals = |of: &dyn Fn(usize, usize) -> Result<F::Elem>| {
            pivots.cols.iter().enumerate().map(|(k, &j)| field.recip(&of(k, j)?)).collect::<Result<Vec<_>>>()
        };
        let (for_lower, for_upper) = (reciprocals(&unscaled)?, reciprocals(&|k, j| value(&rows[k][j]))?);
        let packed = Dense::try_from_fn(rows.len(), rows.first().map_or(0, Vec::len), |i, j| {
            Ok::<_, Error>(match pivots.cols.get(i) {
                _ if j < i.min(pivots.rank()) => field.mul(&unscaled(i, pivots.cols[j])?, &for_lower[j]),
                Some(&start) if j >= start && i == 0 => unscaled(i, j)?,
                Some(&start) if j >= start => field.mul(&unscaled(i, j)?, &for_upper[i - 1]),
                _ => field.zero(),
            })
        })?;
        Ok(Lu { packed, pivots })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::integers;

    impl Whole for i128 {
        fn is_zero(&self) -> bool {
            *self == 0
        }

        fn cross(a: &Self, b: &Self, c: &Self, d: &Self, divisor: Option<&Self>) -> Self {
            let (minor, divisor) = (a * d - b * c, divisor.unwrap_or(&1));
            assert_eq!(minor % divisor, 0);
            minor / divisor
        }
    }

    #[test]
    fn every_division_is_exact_and_leaves_the_scaled_solution() {
        let joined = integers(6, 7, 9, 0).map(|&n| i128::from(n));
        let reduction = solve_whole(&joined).unwrap();
        for i in 0..6 {
            let image: i128 = (0..6).map(|j| joined[(i, j)] * reduction.rows[j][6]).sum();
            assert_eq!(image, reduction.last_pivot() * joined[(i, 6)]);
        }
    }

    #[test]
    fn a_singular_matrix_has_no_solution() {
        assert!(solve_whole(&Dense::from_vec(2, 2, vec![1i128, 2, 2, 4])).is_none());
    }
}
