//! Ranks, inverses and solutions in floats of any precision, where a pivot may be mere rounding.

use super::Tolerance;
use crate::block::{Block, Echelon, Selection, inconsistent};
use crate::domain::{Field, Long, Longs};
use crate::error::{Error, Result, unless_singular};
use crate::kernels::long::levelling_shift;
use crate::kernels::reflection::Inexact;
use crate::kernels::{Dense, Kernels};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// Within so many bits of the last, a value may be all rounding.
const NOISE_BITS: f64 = 10.0;
/// A result with fewer right digits than this gets a warning.
const FEWEST_DIGITS: f64 = 4.0;
const GUARD_DIGITS: usize = 10;

/// The columns met so far that are independent, each as an orthogonal vector and what it takes of the originals.
#[derive(Default)]
struct Span {
    vectors: Vec<Vec<Long>>,
    squares: Vec<Long>,
    combinations: Vec<Vec<Long>>,
    log_sizes: Vec<f64>,
}

impl Span {
    /// Takes the column in, or gives its coefficients in the earlier ones if it is within rounding of their span.
    fn offer(&mut self, field: Longs, mut column: Vec<Long>, tolerance: Tolerance) -> Option<Vec<Long>> {
        let log_length = |own: &[Long]| field.inner(own, own).log_size() / 2.0;
        let (log_size, mut combination) = (log_length(&column), vec![field.zero(); self.vectors.len()]);
        // A second pass takes out what rounding left in the first.
        for k in (0..2).flat_map(|_| 0..self.vectors.len()) {
            let share = field.over(&field.inner(&self.vectors[k], &column), &self.squares[k]);
            field.sub_scaled(&mut column, &share, &self.vectors[k]);
            field.sub_scaled(&mut combination, &share, &self.combinations[k]);
        }
        let terms = || combination.iter().zip(&self.log_sizes).map(|(own, size)| own.log_size() + size);
        let noise = terms().fold(log_size, f64::max) + NOISE_BITS - field.precision();
        if log_length(&column) <= tolerance.map_or(noise, f64::log2) {
            let coefficient =
                |(own, term): (&Long, f64)| if term > noise { field.neg(own) } else { field.zero() };
            return Some(combination.iter().zip(terms()).map(coefficient).collect());
        }
        combination.push(field.one());
        self.squares.push(field.inner(&column, &column));
        self.vectors.push(column);
        self.combinations.push(combination);
        self.log_sizes.push(log_size);
        None
    }
}

impl Block<Longs> {
    pub fn at_digits(&self, digits: usize) -> Self {
        let field = Longs { digits };
        self.convert(field, |own| field.rounded(own))
    }

    /// The logarithm to base two of its largest entry.
    pub fn log_size(&self) -> f64 {
        self.tiles()
            .iter()
            .flat_map(|tile| tile.values())
            .map(Long::log_size)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// By Gram-Schmidt, after the rows are brought to one size, so that no scaling of rows or columns changes it.
    pub fn rounded_echelon(&self, tolerance: Tolerance) -> Result<Echelon<Longs>> {
        if self.as_simple_node().is_some() && tolerance.is_none() {
            return self.echelon();
        }
        let (field, a) = (self.field(), self.pack());
        let levels: Vec<i64> = (0..a.cols())
            .map(|j| levelling_shift(a.window(0..a.rows(), j..j + 1).transpose().row(0)))
            .collect();
        let shift = |i: usize| {
            levelling_shift(
                &a.row(i).iter().zip(&levels).map(|(own, &level)| own.shifted(level)).collect::<Vec<_>>(),
            )
        };
        let shifts: Vec<i64> =
            (0..a.rows()).map(|i| if tolerance.is_some() { 0 } else { shift(i) }).collect();
        let (mut span, mut pivots, mut dependent) = (Span::default(), Vec::new(), Vec::new());
        for j in 0..a.cols() {
            checkpoint();
            match span.offer(field, (0..a.rows()).map(|i| a[(i, j)].shifted(shifts[i])).collect(), tolerance)
            {
                Some(coefficients) => dependent.push(coefficients),
                None => pivots.push(j),
            }
        }
        let rest = match (pivots.len(), dependent.len()) {
            (rows @ 0, cols) | (rows, cols @ 0) => Self::zero(field, rows, cols),
            (rows, cols) => Self::leaf(
                field,
                Dense::from_fn(rows, cols, |i, j| dependent[j].get(i).cloned().unwrap_or_default()),
            ),
        };
        let pivots = Selection::from_indices(pivots);
        Ok(Echelon { free: pivots.complement(a.cols()), pivots, rest })
    }

    /// The bits lost are those of the largest product of an entry and its mirror image in the inverse, which no
    /// scaling of rows or columns changes.
    pub fn check_inverse(&self, inverse: &Self) -> Result<()> {
        let field = self.field();
        let products = self.try_zip(&inverse.transpose(), &mut |a, b| Ok::<_, Error>(field.mul(a, b)))?;
        let kept = field.precision() - products.log_size();
        if kept < NOISE_BITS {
            return Err(Error::Singular);
        }
        if (kept - NOISE_BITS) * std::f64::consts::LOG10_2 < FEWEST_DIGITS {
            journal::warn(format!(
                "the matrix is nearly singular, and few of the {} digits of this result are right; raise Digits",
                field.digits
            ));
        }
        Ok(())
    }

    /// Of a square matrix. A change of its entries by rounding is solved for too, and shows whether to look closer.
    fn regular_solution(&self, b: &Self) -> Result<Self> {
        let field = self.field();
        if self.as_simple_node().is_some() || self.rows() > crate::runtime::limits::SEQUENCE_LENGTH {
            return self.divide_into(b);
        }
        let mut state = 0u64;
        let errors = self.convert(field, |own| {
            state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
            field.mul(own, &field.of_real((state >> 56) as f64 / 128.0 - 0.99))
        });
        let probe = errors.times(&Self::leaf(field, Dense::filled(self.cols(), 1, field.one())));
        let (solution, change) = self.divide_into(&b.beside(&probe))?.split_cols(b.cols());
        if change.log_size() > field.precision() / 2.0 {
            self.check_inverse(&self.invert()?)?;
        }
        Ok(solution)
    }

    /// One solution, and the null space.
    pub fn rounded_solve(&self, b: &Self, tolerance: Tolerance) -> Result<(Self, Self)> {
        if self.rows() == self.cols()
            && tolerance.is_none()
            && let Some(solution) = unless_singular(self.regular_solution(b))?
        {
            return Ok((solution, Self::zero(self.field(), self.cols(), 0)));
        }
        let Echelon { pivots, free, rest } = self.beside(b).rounded_echelon(tolerance)?;
        if pivots.runs().last().is_some_and(|run| run.end > self.cols()) {
            return Err(inconsistent());
        }
        let (rest, values) = rest.split_cols(free.len() - b.cols());
        let own = Echelon { free: pivots.complement(self.cols()), pivots, rest };
        Ok((own.with_free_variables_zero(&values), own.null_space()))
    }

    /// The least-squares solution, or without `b` the pseudo-inverse. `None` unless the columns are so far from
    /// dependent that the normal equations lose under half of the digits, which are added first.
    pub fn by_normal_equations(&self, b: Option<&Self>) -> Result<Option<Self>> {
        if self.rows() < self.cols() || self.cols() < TUNING.fraction_free || !self.is_full() {
            return Ok(None);
        }
        let (field, digits) = (self.field(), self.field().digits * 3 / 2 + GUARD_DIGITS);
        let finer = self.at_digits(digits);
        let (adjoint, gram) = (finer.adjoint(), finer.adjoint().times(&finer).flattened());
        let Some(inverse) = unless_singular(gram.invert())? else { return Ok(None) };
        let is_kept =
            |k: usize| gram.entry(k, k).log_size() + inverse.entry(k, k).log_size() < field.precision() / 2.0;
        Ok((0..self.cols()).all(is_kept).then(|| {
            let right = b.map_or_else(|| adjoint.clone(), |b| adjoint.times(&b.at_digits(digits)));
            inverse.times(&right).at_digits(field.digits)
        }))
    }

    /// The normal equations square the condition, so they may take more than twice the digits.
    pub fn rounded_pseudo_inverse(&self, tolerance: Tolerance) -> Result<(Self, usize)> {
        if tolerance.is_none()
            && let Some(inverse) = self.by_normal_equations(None)?
        {
            return Ok((inverse, self.cols()));
        }
        let (digits, Echelon { pivots, free, rest }) =
            (self.field().digits, self.rounded_echelon(tolerance)?);
        let finer = Echelon { pivots, free, rest: rest.at_digits(3 * digits) };
        let (inverse, rank) = self.at_digits(3 * digits).pseudo_inverse_from(&finer)?;
        Ok((inverse.at_digits(digits), rank))
    }

    pub fn is_hermitian_within_rounding(&self) -> bool {
        self.minus(&self.adjoint()).log_size() <= self.log_size() + NOISE_BITS - self.field().precision()
    }
}
