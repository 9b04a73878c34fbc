//! The Smith form: Hermite forms of the rows and of the columns in turn, until the matrix is diagonal.

use super::hermite::hermite;
use super::linearised::MOST_DEGREE;
use super::rings::{Coefficients, Elem, Reading, Rows, in_ring};
use super::{Concrete, Transformations};
use crate::algebra::Scalar;
use crate::block::{Placed, Selection};
use crate::domain::{Bezout, Euclidean};
use crate::error::Result;
use crate::runtime::interrupt::checkpoint;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// `left . A . right = form`.
pub struct Smith {
    pub form: Concrete,
    /// `left` and `right`, if they were wanted.
    pub sides: Option<[Concrete; 2]>,
}

/// Its nonzero entries, if they start its diagonal.
fn as_diagonal<R: Reading>(reading: R, a: &Concrete) -> Result<Option<Vec<Elem<R>>>> {
    let entries = a.triplets();
    let is_diagonal = entries.iter().all(|own| own.row == own.col && own.row < entries.len());
    is_diagonal.then(|| (0..entries.len()).map(|k| reading.element(&a.entry(k, k))).collect()).transpose()
}

/// Puts `matrix` times rows `i` and `j` in their place.
fn mix<R: Euclidean>(ring: R, rows: &mut [Vec<R::Elem>], [i, j]: [usize; 2], matrix: [[R::Elem; 2]; 2]) {
    let combined = |[a, b]: [R::Elem; 2]| {
        rows[i].iter().zip(&rows[j]).map(|(x, y)| ring.add(&ring.mul(&a, x), &ring.mul(&b, y))).collect()
    };
    [rows[i], rows[j]] = matrix.map(combined);
}

/// Replaces pairs by their gcd and lcm until each divides the next. `sides` are `left` and the transpose of `right`.
fn make_divisible<R: Euclidean>(
    ring: R,
    diagonal: &mut [R::Elem],
    mut sides: Option<&mut [Vec<Vec<R::Elem>>; 2]>,
) {
    for (i, j) in (0..diagonal.len()).flat_map(|i| (0..i).map(move |j| (j, i))) {
        checkpoint();
        if ring.is_unit(&diagonal[i]) || ring.is_zero(&ring.remainder(&diagonal[j], &diagonal[i])) {
            continue;
        }
        let Bezout { gcd, first, second } = ring.bezout(&diagonal[i], &diagonal[j]);
        let [a, b] = [i, j].map(|k| ring.quotient(&diagonal[k], &gcd));
        if let Some([left, right]) = &mut sides {
            mix(
                ring,
                right,
                [i, j],
                [[ring.one(), ring.one()], [ring.neg(&ring.mul(&second, &b)), ring.mul(&first, &a)]],
            );
            mix(ring, left, [i, j], [[first, second], [ring.neg(&b), a.clone()]]);
        }
        (diagonal[j], diagonal[i]) = (ring.mul(&a, &diagonal[j]), gcd);
    }
}

/// The invariant factors. A pivot of one is alone in its column, and so is a factor that the rest does not touch.
fn factors<R: Reading>(reading: R, a: &Concrete) -> Result<Vec<Elem<R>>> {
    let (ring, mut rest, mut ones) = (reading.ring(), a.clone(), 0);
    let mut diagonal = loop {
        let form = hermite(reading, &rest, Transformations::Unwanted)?.0;
        if let Some(diagonal) = as_diagonal(reading, &form)? {
            break diagonal;
        }
        let rows = reading.rows(&form)?;
        let pivots = rows
            .iter()
            .enumerate()
            .filter_map(|(i, row)| Some((i, row.iter().position(|own| !ring.is_zero(own))?)));
        let (units, others): (Vec<_>, Vec<_>) = pivots.partition(|&(i, j)| ring.is_unit(&rows[i][j]));
        ones += units.len();
        if others.is_empty() {
            break Vec::new();
        }
        let cols = Selection::from_indices(units.iter().map(|own| own.1)).complement(form.cols());
        rest = form
            .select(&Selection::from_indices(others.iter().map(|own| own.0)), &cols)
            .transpose()
            .flattened();
    };
    make_divisible(ring, &mut diagonal, None);
    Ok([vec![ring.one(); ones], diagonal].concat())
}

/// The last factor is a multiple of every denominator in a solution. So if one of those is the determinant, as is usual,
/// all the others are one. That spares the long coefficients of a Hermite form of polynomials.
fn lone_factor<R: Reading>(reading: R, a: &Concrete) -> Result<Option<Vec<Elem<R>>>> {
    let (ring, n) = (reading.ring(), a.rows());
    let determinant = ring.normal(&reading.element(&a.determinant()?)?);
    if ring.is_zero(&determinant) {
        return Ok(None);
    }
    let right = Concrete::column((1..=n as i64).map(|k| Scalar::from(k * k % 11 - 4)).collect())?;
    let solution = journal::with_provisos(|| a.solve(&right, None)).0?.0.entries();
    let mut denominators = solution.entries().filter_map(|entry| reading.fraction(entry));
    let is_lone = denominators.any(|[_, below]| ring.is_unit(&ring.quotient(&determinant, &below)));
    Ok(is_lone.then(|| [vec![ring.one(); n - 1], vec![determinant]].concat()))
}

/// A pencil is no larger once linearised. At a higher degree, one solution costs less than that.
fn by_shortcut<R: Reading>(reading: R, a: &Concrete) -> Result<Option<Vec<Elem<R>>>> {
    if let Some(factors) = reading.linearised_factors(a, 1)? {
        return Ok(Some(factors));
    }
    let lone = if reading.is_in_one_symbol(a) { lone_factor(reading, &a.flattened())? } else { None };
    lone.map_or_else(|| reading.linearised_factors(a, MOST_DEGREE), |factors| Ok(Some(factors)))
}

fn with_sides<R: Reading>(reading: R, a: &Concrete) -> Result<(Vec<Elem<R>>, [Concrete; 2])> {
    let (mut rest, mut sides) = (a.clone(), [a.rows(), a.cols()].map(Concrete::identity));
    let mut turn = 0;
    let mut diagonal = loop {
        let (form, undoing) = hermite(reading, &rest, Transformations::Wanted)?;
        sides[turn] = undoing.map_or(Ok(sides[turn].clone()), |own| own.times(&sides[turn]))?;
        if let Some(diagonal) = as_diagonal(reading, &form)? {
            break diagonal;
        }
        (rest, turn) = (form.transpose().flattened(), 1 - turn);
    };
    let mut rows: [Rows<R>; 2] = [reading.rows(&sides[0])?, reading.rows(&sides[1])?];
    make_divisible(reading.ring(), &mut diagonal, Some(&mut rows));
    Ok((diagonal, [reading.matrix(&rows[0], a)?, reading.matrix(&rows[1], a)?.transpose()]))
}

fn smith<R: Reading>(reading: R, a: &Concrete, transformations: Transformations) -> Result<Smith> {
    reading.rows(a)?;
    let has_shortcuts = a.rows() == a.cols() && a.rows() >= TUNING.fraction_free;
    let (diagonal, sides) = match transformations {
        Transformations::Wanted => {
            with_sides(reading, &a.flattened()).map(|(diagonal, sides)| (diagonal, Some(sides)))?
        }
        Transformations::Unwanted if has_shortcuts && let Some(diagonal) = by_shortcut(reading, a)? => {
            (diagonal, None)
        }
        Transformations::Unwanted => (factors(reading, &a.flattened())?, None),
    };
    let entries = diagonal.iter().enumerate().map(|(k, own)| Ok(Placed::new(k, k, reading.to_scalar(own)?)));
    let form =
        Concrete::from_triplets(a.rows(), a.cols(), entries.collect::<Result<_>>()?)?.in_field_of(a)?;
    let (rows, cols) = a.partitions();
    Ok(Smith {
        form: a.in_own_partition(&form),
        sides: sides.map(|[left, right]| [left.shaped(&rows, &rows), right.shaped(&cols, &cols)]),
    })
}

impl Concrete {
    pub fn smith_form(&self, coefficients: Coefficients, transformations: Transformations) -> Result<Smith> {
        self.require_exact("a Smith form")?;
        in_ring!(self, coefficients, reading => smith(reading, self, transformations))
    }
}
