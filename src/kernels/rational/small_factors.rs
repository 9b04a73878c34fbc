//! LU factors whose entries are far shorter than the minors that they are quotients of, as those of
//! Vandermonde, Hilbert and Pascal matrices are. Plain elimination in lowest terms then costs what they do.

use crate::domain::Rational;
use crate::kernels::{Dense, Lu, Pivots};
use crate::runtime::interrupt::checkpoint;

/// The order of the corner that is tried first. By its end, a random matrix's entries have grown past the limit.
const CORNER: usize = 8;
const SPARE_BITS: u64 = 24;

/// Gives up at a zero pivot, or once an entry of U is much longer than those given. It goes row by row, so that little is
/// done before that shows.
fn eliminate(mut packed: Dense<Rational>) -> Option<Dense<Rational>> {
    let most_bits = 2 * packed.entries().map(Rational::bits).max()? + SPARE_BITS;
    let (mut rows, mut reciprocals) = (packed.rows_mut(), Vec::new());
    for i in 0..rows.len() {
        checkpoint();
        let (above, below) = rows.split_at_mut(i);
        let row = &mut below[0];
        for j in 0..row.len() {
            let pairs =
                row[..j].iter().zip(above.iter()).filter(|pair| !pair.0.is_zero() && !pair.1[j].is_zero());
            let own =
                pairs.fold(row[j].clone(), |rest, (multiplier, leader)| &rest - &(multiplier * &leader[j]));
            row[j] = if j < i {
                &own * &reciprocals[j]
            } else {
                Some(own).filter(|own| own.bits() <= most_bits)?
            };
        }
        if let Some(pivot) = row.get(i) {
            reciprocals.push(pivot.recip().ok()?);
        }
    }
    Some(packed)
}

pub(super) fn factor(a: &Dense<Rational>) -> Option<Lu<Rational>> {
    let rank = Some(a.rows().min(a.cols())).filter(|&rank| rank > CORNER)?;
    eliminate(Dense::from_fn(CORNER, CORNER, |i, j| a[(i, j)].clone()))?;
    Some(Lu {
        packed: eliminate(a.clone())?,
        pivots: Pivots { rows: (0..rank).collect(), cols: (0..rank).collect() },
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Rationals;
    use crate::kernels::testing::{are_equal, rationals};

    #[test]
    fn short_factors_are_found_and_long_ones_are_left() {
        for (rows, cols) in [(12, 12), (10, 15), (15, 10)] {
            let a = Dense::from_fn(rows, cols, |i, j| Rational::from(i as i64 + 1).pow(j as u64));
            let (own, plain) =
                (factor(&a).unwrap(), Lu::new(Rationals, &a, crate::domain::PivotRule::First).unwrap());
            assert!(own.pivots == plain.pivots && are_equal(&own.packed, &plain.packed), "{rows}x{cols}");
        }
        assert!(factor(&rationals(30, 30, 20, 0, 1)).is_none());
    }
}
