//! Rows of polynomials modulo those of a square matrix are a vector space, on which the symbol acts as a matrix of
//! numbers. The Smith and Hermite forms follow from that one, with no growth of degrees.
//!
//! It is at hand if the leading coefficients of the columns are independent, as in `x - A`.

use super::super::domains::EntryDomain;
use super::Concrete;
use super::rings::{Elem, InSymbol, Reading, Rows};
use crate::algebra::Scalar;
use crate::block::Selection;
use crate::domain::Euclidean;
use crate::error::{Result, unless_singular};
use crate::kernels::Dense;

/// The space is taken as dense, which costs more than Euclid's algorithm does beyond this mean degree.
pub const MOST_DEGREE: usize = 256;

pub struct Linearised<F> {
    reading: InSymbol<F>,
    /// Multiplies by the symbol. The basis has, for each column in turn, the powers below its degree.
    action: Concrete,
    /// Column `j` is the row that has a one in place `j`.
    units: Concrete,
}

impl<F: EntryDomain> Linearised<F> {
    /// `None` also if the mean degree of the columns is higher than given.
    pub fn new(reading: InSymbol<F>, a: &Concrete, most_degree: usize) -> Result<Option<Self>> {
        let (rows, n) = (reading.rows(a)?, a.rows());
        let degree = |j: usize| rows.iter().map(|row| row[j].len()).max().unwrap_or(0).saturating_sub(1);
        let degrees: Vec<usize> = (0..n).map(degree).collect();
        let basis: Vec<[usize; 2]> = (0..n).flat_map(|j| (0..degrees[j]).map(move |k| [j, k])).collect();
        if !(1..=most_degree * n).contains(&basis.len()) {
            return Ok(None);
        }
        let matrix = |rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> Scalar| {
            Concrete::leaf(Dense::from_fn(rows, cols, entry))?.in_field_of(a).map(Concrete::settled)
        };
        let coefficient = |i: usize, [j, k]: [usize; 2]| {
            rows[i][j].get(k).map_or(Scalar::ZERO, |own| reading.field.to_scalar(own))
        };
        let leading = matrix(n, n, &|i, j| coefficient(i, [j, degrees[j]]))?;
        let Some(inverse) = unless_singular(leading.inverse())? else { return Ok(None) };
        // Row `j` says what the power that is next after those of column `j` equals.
        let next =
            inverse.times(&matrix(n, basis.len(), &|i, k| coefficient(i, basis[k]))?)?.negated().entries();
        let in_basis = |place: usize, [j, k]: [usize; 2]| match k == degrees[j] {
            true => next[(j, place)].clone(),
            false => i64::from(basis[place] == [j, k]).into(),
        };
        Ok(Some(Self {
            reading,
            action: matrix(basis.len(), basis.len(), &|place, k| {
                in_basis(place, [basis[k][0], basis[k][1] + 1])
            })?,
            units: matrix(basis.len(), n, &|place, j| in_basis(place, [j, 0]))?,
        }))
    }

    /// Each divides the next.
    pub fn invariant_factors(&self) -> Result<Vec<Elem<InSymbol<F>>>> {
        let factors = self.action.invariant_factors(self.reading.field)?;
        let ones = vec![self.reading.ring().one(); self.units.cols() - factors.len()];
        Ok(ones.into_iter().chain(factors.into_iter().rev()).collect())
    }

    /// Row `j` is the first relation among the multiples of unit `j` by powers of the symbol, and those of later units.
    pub fn hermite_basis(&self) -> Result<Rows<InSymbol<F>>> {
        let (n, dimension, field) = (self.units.cols(), self.action.rows(), self.reading.field);
        let (mut spans, mut ends, mut independent) = (vec![0..0; n], Vec::new(), Vec::new());
        let mut known = 0;
        for j in (0..n).rev() {
            let images = self.action.images_of(self.units.column_at(j), dimension - known + 1)?;
            let rank = match known < dimension {
                true => Concrete::side_by_side(&[&independent[..], std::slice::from_ref(&images)].concat())?
                    .rank(None)?,
                false => known,
            };
            independent.extend((rank > known).then(|| images.columns_at(&Selection::all(rank - known))));
            ends.push(images.column_at(rank - known));
            (spans[j], known) = (known..rank, rank);
        }
        ends.reverse();
        let ends = Concrete::side_by_side(&ends)?.negated();
        let relations = Concrete::side_by_side(&independent)?.solve(&ends, None)?.0.entries();
        let entry = |i: usize, j: usize| {
            let lower = spans[j].clone().map(|k| field.entry_from(&relations[(k, i)]));
            let all = lower.chain((i == j).then(|| Ok(field.one()))).collect::<Result<_>>()?;
            Ok(self.reading.ring().trimmed(all))
        };
        (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
    }
}
