//! Matrices that are made from a vector or from two polynomials, and the permanent.

use std::collections::BTreeMap;

use super::domains::scalar_of;
use super::{Concrete, on_block};
use crate::algebra::{Scalar, Scalars};
use crate::block::Selection;
use crate::domain::{Field, Rational};
use crate::error::{Result, bail};
use crate::kernels::Dense;
use crate::kernels::rational::{Cleared, lanewise};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::limits;

const SMALLEST_IN_LANES: usize = 7;

/// Coefficient `k` of a polynomial, from the constant term up.
fn coefficient(polynomial: &[Scalar], k: isize) -> Scalar {
    usize::try_from(k).ok().and_then(|k| polynomial.get(k)).cloned().unwrap_or(Scalar::ZERO)
}

impl Concrete {
    /// The reflection in the plane at right angles to this column.
    pub fn reflection(&self) -> Result<Self> {
        let scale = Scalar::from(2).div(&self.adjoint().times(self)?.entry(0, 0))?;
        Ok(Self::identity(self.rows()).minus(&self.times(&self.adjoint())?.scaled(&scale)?)?.flattened())
    }

    /// The rotation of this order that turns entry `j` of this column into entry `i`.
    pub fn plane_rotation(&self, [i, j]: [usize; 2], order: usize) -> Result<Self> {
        if i == j || i.max(j) >= order {
            bail!("a rotation needs two different places, from 1 to {order}");
        }
        let (a, b) = (self.entry(i, 0), self.entry(j, 0));
        let length = a.mul(&a)?.add(&b.mul(&b)?)?.sqrt()?;
        let (cosine, sine) = (a.div(&length)?, b.div(&length)?);
        let turn = Self::leaf(Dense::from_fn(2, 2, |row, col| match (row, col) {
            (0, 1) => sine.clone(),
            (1, 0) => sine.neg(),
            _ => cosine.clone(),
        }))?;
        let (mut whole, places) = (Self::identity(order), Selection::from_indices([i, j]));
        whole.overwrite(&places, &places, &turn)?;
        Ok(whole.fused())
    }

    /// Of two polynomials, each from its constant term up.
    pub fn sylvester_matrix(p: &[Scalar], q: &[Scalar]) -> Result<Self> {
        let (m, n) = (p.len().saturating_sub(1), q.len().saturating_sub(1));
        if m + n == 0 || p.is_empty() || q.is_empty() {
            bail!("a Sylvester matrix needs nonzero polynomials that are not both constant");
        }
        Self::leaf(Dense::from_fn(m + n, m + n, |i, j| {
            let (own, top) = if i < n { (p, m + i) } else { (q, i) };
            coefficient(own, top as isize - j as isize)
        }))
    }

    /// The coefficients of `(p(x) q(y) - p(y) q(x))/(x - y)`, from the highest powers down.
    pub fn symmetric_bezout_matrix(p: &[Scalar], q: &[Scalar]) -> Result<Self> {
        let order = p.len().max(q.len()).saturating_sub(1);
        if order == 0 {
            bail!("a Bezout matrix needs polynomials that are not both constant");
        }
        Self::leaf(Dense::try_from_fn(order, order, |row, col| {
            let [i, j] = [row, col].map(|k| (order - 1 - k) as isize);
            let cross = |k: isize| {
                let product = |a: isize, b: isize| coefficient(p, a).mul(&coefficient(q, b));
                product(j + k + 1, i - k)?.sub(&product(i - k, j + k + 1)?)
            };
            Scalar::sum(&(0..=i).map(cross).collect::<Result<Vec<_>>>()?)
        })?)
    }

    /// The one whose determinant is the resultant, up to sign: rows of the symmetric matrix of polynomials
    /// brought to one degree, over shifts of the polynomial of lower degree.
    pub fn bezout_matrix(p: &[Scalar], q: &[Scalar]) -> Result<Self> {
        if q.len() > p.len() {
            return Self::bezout_matrix(q, p);
        }
        let (n, m) = (p.len().saturating_sub(1), q.len().saturating_sub(1));
        let symmetric = Self::symmetric_bezout_matrix(p, &[&vec![Scalar::ZERO; n - m][..], q].concat())?;
        Self::leaf(Dense::from_fn(n, n, |i, j| match i < m {
            true => symmetric.entry(m - 1 - i, j),
            false => coefficient(q, i as isize - j as isize),
        }))
    }

    /// For fractions or residues, if so few are zero that nearly every set of columns would have its sum.
    fn dense_permanent(&self) -> Option<Rational> {
        let n = Some(self.rows()).filter(|&n| n >= SMALLEST_IN_LANES)?;
        let Self::Rational(block) = self.lifted().ok()? else { return None };
        let cleared = (!block.has_at_most_nonzeros(n * n / 2)).then(|| Cleared::new(&block.pack()))?;
        Some(Rational::new(lanewise::permanent(&cleared)?, &cleared.scales.iter().product()))
    }

    pub fn permanent(&self) -> Result<Scalar> {
        self.require_square("a permanent")?;
        if self.rows() > 128 {
            limits::exceeded("the order of this permanent", 128);
        }
        if let Some(found) = self.dense_permanent() {
            return Ok(Self::column(vec![Scalar::Rational(found)])?.in_field_of(self)?.entry(0, 0));
        }
        if self.finite_field().is_none() {
            let total = permanent_by_rows(Scalars, &self.entries());
            return Ok(Self::column(vec![total])?.entry(0, 0));
        }
        Ok(on_block!(self, block => scalar_of(block, &permanent_by_rows(block.field(), &block.pack()))))
    }
}

/// With a sum for each set of columns that the rows so far can take. Zeros cost nothing.
fn permanent_by_rows<F: Field>(field: F, entries: &Dense<F::Elem>) -> F::Elem {
    let (n, mut sums) = (entries.rows(), BTreeMap::from([(0u128, field.one())]));
    for i in 0..n {
        let mut next = BTreeMap::new();
        // A column whose last nonzero entry is in this row can be taken no later.
        let is_closed = |j: &usize| (i + 1..n).all(|later| field.is_zero(&entries[(later, *j)]));
        let closed = (0..n).filter(is_closed).fold(0, |set, j| set | 1u128 << j);
        for (taken, sum) in sums {
            checkpoint();
            let is_open = |j: &usize| taken >> j & 1 == 0 && (taken | 1 << j) & closed == closed;
            for j in (0..n).filter(is_open).filter(|&j| !field.is_zero(&entries[(i, j)])) {
                let own = next.entry(taken | 1 << j).or_insert_with(|| field.zero());
                *own = field.add(own, &field.mul(&sum, &entries[(i, j)]));
            }
        }
        sums = next;
    }
    sums.into_values().next().unwrap_or_else(|| field.zero())
}
