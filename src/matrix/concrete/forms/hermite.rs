//! The Hermite form, from the denominators of solutions, so that no entry grows beyond the determinant.
//!
//! A row `x` is a combination of the rows of a regular `A` exactly if `x . A^-1` is whole. Each solution `y` of a system
//! gives the condition that `x . y` is whole, and the rows that meet all so far have a Hermite basis `H`. Once its
//! determinant is that of `A`, it is the form. A few random solutions usually suffice (Pauderis and Storjohann).
//! Each settles one invariant factor, so where small primes divide many, a form modulo their powers comes first.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::rings::{Coefficients, Elem, Reading, Rows, in_ring};
use super::{Concrete, Transformations};
use crate::algebra::Scalar;
use crate::block::Selection;
use crate::domain::{Euclidean, Verdict};
use crate::error::{Error, Result};
use crate::kernels::Dense;
use crate::runtime::interrupt::checkpoint;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// Fewer rows would cost less than setting their work up.
const FEWEST_IN_A_BATCH: usize = 32;

/// For work over the field of fractions, whose pivots need not be nonzero at any value of the variable.
fn in_fractions<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    journal::with_provisos(work).0
}

/// `target += scale * source`.
fn add_multiple<R: Euclidean>(ring: R, target: &mut [R::Elem], scale: &R::Elem, source: &[R::Elem]) {
    for (own, other) in target.iter_mut().zip(source).filter(|pair| !ring.is_zero(pair.1)) {
        ring.add_product(own, scale, other);
    }
}

/// A column in which a Hermite basis has more than a one on its diagonal.
struct Pivot<E> {
    column: usize,
    size: E,
    /// The gcd of the modulus and the weights from this column on.
    divisor: E,
    /// Of its weight over that, modulo its size.
    reciprocal: E,
}

/// Narrows the basis to its combinations `x` with `x . weights = 0` modulo `modulus`.
fn narrow<R: Euclidean>(ring: R, basis: &mut [Vec<R::Elem>], weights: &[R::Elem], modulus: &R::Elem) {
    let (mut pivots, mut divisor) = (Vec::<Pivot<R::Elem>>::new(), modulus.clone());
    let old = basis.to_vec();
    for i in (0..basis.len()).rev() {
        checkpoint();
        let common = if ring.is_unit(&divisor) { divisor.clone() } else { ring.gcd(&weights[i], &divisor) };
        let size = ring.quotient(&divisor, &common);
        let mut sum = ring.mul(&size, &weights[i]);
        if !ring.is_unit(&size) {
            basis[i].iter_mut().for_each(|own| *own = ring.mul(own, &size));
        }
        // Each later pivot brings the sum to zero modulo more of the modulus.
        for pivot in pivots.iter().rev() {
            let share = ring.remainder(
                &ring.neg(&ring.mul(&ring.quotient(&sum, &pivot.divisor), &pivot.reciprocal)),
                &pivot.size,
            );
            sum = ring.remainder(&ring.add(&sum, &ring.mul(&share, &weights[pivot.column])), modulus);
            add_multiple(ring, &mut basis[i], &share, &old[pivot.column]);
        }
        let (row, below) = basis[i..].split_first_mut().expect("the row is there");
        for (later, j) in below.iter().zip(i + 1..) {
            if !ring.is_zero(&row[j])
                && let excess = ring.quotient(&row[j], &later[j])
                && !ring.is_zero(&excess)
            {
                add_multiple(ring, &mut row[j..], &ring.neg(&excess), &later[j..]);
            }
        }
        if !ring.is_unit(&size) {
            let reciprocal =
                ring.bezout(&ring.remainder(&ring.quotient(&weights[i], &common), &size), &size).first;
            pivots.push(Pivot { column: i, size, divisor: common.clone(), reciprocal });
        }
        divisor = common;
    }
}

/// The same condition with a lesser modulus. The first solution meets nearly all of a determinant, so that what is
/// left for the others is short.
fn in_lowest_terms<R: Euclidean>(
    ring: R,
    weights: Vec<R::Elem>,
    modulus: &R::Elem,
) -> (Vec<R::Elem>, R::Elem) {
    let common = weights.iter().fold(modulus.clone(), |common, weight| {
        let is_divided = ring.is_unit(&common) || ring.is_zero(&ring.remainder(weight, &common));
        if is_divided { common } else { ring.gcd(weight, &common) }
    });
    (weights.iter().map(|weight| ring.quotient(weight, &common)).collect(), ring.quotient(modulus, &common))
}

/// The numerators of a column over their least common denominator, and that.
fn over_one_denominator<R: Reading>(reading: R, column: &[Scalar]) -> Result<(Vec<Elem<R>>, Elem<R>)> {
    let ring = reading.ring();
    let fractions: Vec<_> =
        column.iter().map(|own| reading.fraction(own)).collect::<Option<_>>().ok_or(Error::Singular)?;
    let common = fractions.iter().fold(ring.one(), |common, [_, below]| {
        match ring.is_zero(&ring.remainder(&common, below)) {
            true => common,
            false => ring.mul(&common, &ring.quotient(below, &ring.gcd(&common, below))),
        }
    });
    Ok((
        fractions.iter().map(|[above, below]| ring.mul(above, &ring.quotient(&common, below))).collect(),
        common,
    ))
}

fn of_regular<R: Reading>(reading: R, a: &Concrete, determinant: &Scalar) -> Result<Rows<R>> {
    let (ring, n, mut random) = (reading.ring(), a.rows(), ChaCha8Rng::seed_from_u64(0));
    let determinant = ring.normal(&reading.element(determinant)?);
    let mut basis: Rows<R> =
        (0..n).map(|i| (0..n).map(|j| if i == j { ring.one() } else { ring.zero() }).collect()).collect();
    let is_whole = |basis: &Rows<R>| {
        let diagonal = (0..n).map(|k| &basis[k][k]).filter(|own| !ring.is_unit(own));
        ring.is_unit(&diagonal.fold(determinant.clone(), |rest, own| ring.quotient(&rest, own)))
    };
    // The whole inverse is the last resort, and cannot fail.
    for (round, width) in [1, 3, 16].into_iter().filter(|&width| 4 * width < n).chain([n]).enumerate() {
        if is_whole(&basis) {
            break;
        }
        let entry = |i: usize, j: usize| {
            Scalar::from(if width == n { (i == j).into() } else { random.random_range(-99..100) })
        };
        let solutions = in_fractions(|| a.solve(&Concrete::leaf(Dense::from_fn(n, width, entry))?, None))?
            .0
            .entries()
            .transpose();
        for k in 0..width {
            let (numerators, modulus) = over_one_denominator(reading, solutions.row(k))?;
            if (round, k) == (0, 0)
                && let Some(coarse) =
                    reading.coarse_basis(a, &determinant, &ring.quotient(&determinant, &modulus))
            {
                basis = coarse;
            }
            let weight = |row: &Vec<Elem<R>>| {
                let (terms, mut sum) = (row.iter().zip(&numerators), ring.zero());
                terms
                    .filter(|pair| !ring.is_zero(pair.0))
                    .for_each(|(x, y)| ring.add_product(&mut sum, x, y));
                ring.remainder(&sum, &modulus)
            };
            let (weights, modulus) = in_lowest_terms(ring, basis.iter().map(weight).collect(), &modulus);
            if ring.is_unit(&modulus) {
                continue;
            }
            narrow(ring, &mut basis, &weights, &modulus);
            if is_whole(&basis) {
                break;
            }
        }
    }
    Ok(basis)
}

/// Of a tall matrix, from so many rows at a time, each with the form of those before.
fn in_batches<R: Reading>(reading: R, a: &Concrete, batch: usize) -> Result<Concrete> {
    let (m, n) = (a.rows(), a.cols());
    let mut form = Concrete::zero(n, n);
    for start in (0..m).step_by(batch) {
        if form.test_equal(&Concrete::identity(n))? == Verdict::Zero {
            break;
        }
        let next = a.rows_at(&Selection::from_runs(std::iter::once(start..m.min(start + batch))));
        let both = Concrete::side_by_side(&[form.transpose(), next.transpose()])?.transpose();
        form = hermite(reading, &both, Transformations::Unwanted)?.0.rows_at(&Selection::all(n));
    }
    Ok(Concrete::side_by_side(&[form.transpose(), Concrete::zero(n, m - n)])?.transpose())
}

/// `H`, and `U` with `U . A = H`. Independent columns are made up to a regular matrix with unit vectors, and the other
/// columns follow from them.
pub(super) fn hermite<R: Reading>(
    reading: R,
    a: &Concrete,
    transformations: Transformations,
) -> Result<(Concrete, Option<Concrete>)> {
    let (m, batch) = (a.rows(), a.cols() + FEWEST_IN_A_BATCH);
    if transformations == Transformations::Unwanted && m > 3 * batch {
        return Ok((in_batches(reading, a, batch)?, None));
    }
    let undoing = |form: &Concrete, regular: &Concrete| {
        let solve = || Ok::<_, Error>(regular.transpose().solve(&form.transpose(), None)?.0.transpose());
        (transformations == Transformations::Wanted).then(|| in_fractions(solve)).transpose()
    };
    if m == a.cols()
        && m >= TUNING.fraction_free
        && let Some(basis) = reading.linearised_basis(a)?
    {
        let form = reading.matrix(&basis, a)?;
        return Ok((form.clone(), undoing(&form, a)?));
    }
    if m == a.cols()
        && let determinant = in_fractions(|| a.determinant())?
        && determinant.test_zero() == Verdict::Nonzero
    {
        let form = reading.matrix(&of_regular(reading, a, &determinant)?, a)?;
        return Ok((form.clone(), undoing(&form, a)?));
    }
    let ((echelon, rank), identity) =
        (in_fractions(|| a.reduced_echelon_form(None))?, Concrete::identity(m).in_field_of(a)?);
    if rank == 0 {
        return Ok((echelon, Some(identity)));
    }
    let independent = a.columns_at(&in_fractions(|| a.pivot_columns(None))?);
    let others = in_fractions(|| independent.transpose().pivot_columns(None))?.complement(m);
    let regular = if rank == m {
        independent
    } else {
        Concrete::side_by_side(&[independent, identity.columns_at(&others)])?
    };
    let form =
        reading.matrix(&of_regular(reading, &regular, &in_fractions(|| regular.determinant())?)?, a)?;
    let leading = Selection::all(rank);
    Ok((form.columns_at(&leading).times(&echelon.rows_at(&leading))?, undoing(&form, &regular)?))
}

impl Concrete {
    pub fn hermite_form(
        &self,
        coefficients: Coefficients,
        transformations: Transformations,
    ) -> Result<(Self, Option<Self>)> {
        self.require_exact("a Hermite form")?;
        let (form, undoing) = in_ring!(self, coefficients, reading => {
            reading.rows(self)?;
            hermite(reading, &self.flattened(), transformations)?
        });
        let rows = self.partitions().0;
        Ok((self.in_own_partition(&form), undoing.map(|own| own.shaped(&rows, &rows))))
    }
}
