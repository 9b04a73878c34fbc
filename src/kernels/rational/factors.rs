//! Pivots and LU factors of a rational matrix, by way of primes.
//!
//! Each entry of L and U is one minor over another. Those minors are found modulo primes that give the same pivots.

use malachite_nz::integer::Integer;

use super::cleared::Cleared;
use super::crt::{Crt, fast_primes};
use super::lanewise::Ordered;
use super::remainder::{Image, WITNESSES, remainder_with_lanes};
use crate::domain::{Field, Modular, PivotRule, Rational, Rationals, random_primes, reduce_over};
use crate::error::{Error, Result};
use crate::kernels::bareiss::{self, Reduction};
use crate::kernels::{Dense, Kernels, Lu, Pivots};
use crate::runtime::pool;
use crate::runtime::tuning::TUNING;

/// A prime can only hide a nonzero entry. So pivots on the diagonal are certain, and otherwise the earliest that
/// random primes show are right unless each divides one of the true ones.
fn pivots(a: &Cleared) -> Result<Pivots> {
    let modulo = |field: Modular| field.pivots(&a.whole_modulo(&[field]).next().ok_or(Error::Singular)?);
    let first = modulo(fast_primes().next().expect("there are primes"))?;
    let diagonal = 0..a.whole.rows().min(a.whole.cols());
    if [&first.rows, &first.cols].iter().all(|places| places.iter().copied().eq(diagonal.clone())) {
        return Ok(first);
    }
    let fields: Vec<_> = random_primes().take(WITNESSES).collect();
    let found = pool::map(fields.len(), &|k| modulo(fields[k])).into_iter().collect::<Result<Vec<_>>>()?;
    Ok(Pivots::earliest(found))
}

/// The factors' entries, each times the leading minor that it stands over.
pub fn minors(field: Modular, Lu { mut packed, pivots }: Lu<u64>) -> Vec<u64> {
    let mut leading = vec![field.multiplier(1)];
    for (k, &j) in pivots.cols.iter().enumerate() {
        leading.push(field.multiplier(field.times(leading[k], packed[(k, j)])));
    }
    for (i, row) in packed.rows_mut().into_iter().enumerate() {
        let known = i.min(pivots.rank());
        let (lower, upper) = row.split_at_mut(known);
        lower.iter_mut().zip(&leading[1..]).for_each(|(entry, &minor)| *entry = field.times(minor, *entry));
        upper.iter_mut().for_each(|entry| *entry = field.times(leading[known], *entry));
    }
    packed.entries().copied().collect()
}

/// The entries of L and U for a matrix of integers, each times the leading minor that it stands over.
pub struct Minors {
    pub packed: Dense<Integer>,
    pub pivots: Pivots,
}

impl Minors {
    pub fn new(a: &Cleared) -> Result<Self> {
        let order = a.whole.rows().min(a.whole.cols());
        let is_large = order >= 2 * TUNING.multimodular && a.minor_bits() <= Crt::MAX_BITS;
        if is_large { modulo_primes(a) } else { by_elimination(a) }
    }
}

fn modulo_primes(a: &Cleared) -> Result<Minors> {
    let (rows, cols, pivots) = (a.whole.rows(), a.whole.cols(), pivots(a)?);
    let image =
        |(residues, &field): (Dense<u64>, &Modular)| match field.factor(&residues, PivotRule::First)? {
            lu if lu.pivots == pivots => Ok(Image::whole(minors(field, lu))),
            _ => Err(Error::Singular),
        };
    let in_lanes = Ordered::with_pivots(a, &pivots, 0, |_, _| Rational::ZERO).map(|ordered| {
        move |fields: &[Modular]| {
            Some(ordered.minors(fields)?.into_iter().map(|own| own.map(Image::whole)).collect())
        }
    });
    let one_by_one = |fields: &[Modular]| a.whole_modulo(fields).zip(fields).map(image).collect();
    let found = remainder_with_lanes(a.minor_bits(), in_lanes, &one_by_one)?;
    Ok(Minors { packed: Dense::from_vec(rows, cols, found.numerators), pivots })
}

fn by_elimination(a: &Cleared) -> Result<Minors> {
    let Reduction { rows, pivots } = bareiss::echelon(&a.whole.map(Rational::numerator))?;
    let minor = |i: usize, j: usize| match pivots.cols.get(i) {
        _ if j < i.min(pivots.rank()) => rows[i][pivots.cols[j]].clone(),
        Some(&start) if j >= start => rows[i][j].clone(),
        _ => 0.into(),
    };
    Ok(Minors { packed: Dense::from_fn(a.whole.rows(), a.whole.cols(), minor), pivots })
}

pub(super) fn in_lowest_terms(
    a: &Cleared,
    Minors { packed: minors, pivots }: Minors,
) -> Result<Lu<Rational>> {
    let (rows, cols) = (minors.rows(), minors.cols());
    let work = rows * cols * 1000 * (1 + a.minor_bits() as usize / 64);
    let leading =
        |k: usize| k.checked_sub(1).map_or(Integer::from(1), |k| minors[(k, pivots.cols[k])].clone());
    let scales: Vec<Rational> = pivots.order(rows).iter().map(|&i| (&a.scales[i]).into()).collect();
    let upper = pool::map_for(work, pivots.rank(), &|k| {
        reduce_over(&minors.row(k)[k..], &(leading(k) * scales[k].numerator()))
    });
    let lower = pool::map_for(work, pivots.rank(), &|k| {
        let column: Vec<Integer> = (k + 1..rows).map(|i| minors[(i, k)].clone()).collect();
        let unscaled = |(entry, scale): (Rational, &Rational)| match *scale == scales[k] {
            true => Ok(entry),
            false => Ok(&entry * &(&scales[k] * &scale.recip()?)),
        };
        reduce_over(&column, &leading(k + 1))
            .into_iter()
            .zip(&scales[k + 1..])
            .map(unscaled)
            .collect::<Result<Vec<_>>>()
    });
    let lower = lower.into_iter().collect::<Result<Vec<_>>>()?;
    let packed = Dense::from_fn(rows, cols, |i, j| match i.min(j) < pivots.rank() {
        true if j < i => lower[j][i - j - 1].clone(),
        true => upper[i][j - i].clone(),
        false => Rationals.zero(),
    });
    Ok(Lu { packed, pivots })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{are_equal, plain_product, rationals};

    #[test]
    fn the_factors_are_those_of_plain_elimination() {
        let hidden = Rational::from(fast_primes().next().unwrap().prime() as i64);
        for (rows, cols, rank, bits, below) in
            [(9, 9, 9, 90, 0), (20, 33, 12, 1, 0), (33, 20, 19, 1, 3), (5, 5, 0, 1, 0)]
        {
            let a = plain_product(
                Rationals,
                &rationals(rows, rank, bits, below, 1),
                &rationals(rank, cols, 1, 0, 2),
            );
            for a in [a.map(|entry| entry * &hidden), a] {
                let plain = Lu::new(Rationals, &a, PivotRule::First).unwrap();
                let a = Cleared::new(&a);
                for own in [modulo_primes, by_elimination]
                    .map(|method| in_lowest_terms(&a, method(&a).unwrap()).unwrap())
                {
                    assert!(
                        own.pivots == plain.pivots && are_equal(&own.packed, &plain.packed),
                        "{rows}x{cols}"
                    );
                }
            }
        }
    }
}
