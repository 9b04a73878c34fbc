//! Rank-revealing LU factorisation of one leaf, in place, by recursion on column halves.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::array::{column_strips, row, row_mut};
use super::generic::{Update, accumulate_shared, parts_for};
use super::triangular::{Triangle, halfway, invert_unit_lower, solve_in_place};
use super::{Dense, Kernels};
use crate::domain::{Field, PivotRule};
use crate::error::{Error, Result};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::pool;
use crate::runtime::tuning::TUNING;

/// Which entries of a pivot's column an elimination clears.
#[derive(Clone, Copy, PartialEq)]
pub enum Clearing {
    Below,
    AboveToo,
}

pub struct Lu<E> {
    /// L below the diagonal of its first columns; U, in echelon form, in its first rows.
    pub packed: Dense<E>,
    pub pivots: Pivots,
}

/// Step `k` exchanged row `k` with `rows[k]`, and found its pivot in column `cols[k]`.
#[derive(Clone, Default, PartialEq)]
pub struct Pivots {
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

impl Pivots {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    pub fn is_odd(&self) -> bool {
        self.rows.iter().enumerate().filter(|(k, row)| k != *row).count() % 2 == 1
    }

    /// Of some images of one matrix, those of one which has lost no pivot, if there is such.
    pub fn earliest(images: Vec<Self>) -> Self {
        let lateness = |own: &Self| {
            let steps: Vec<_> = own.cols.iter().copied().zip(own.rows.clone()).collect();
            (std::cmp::Reverse(own.rank()), steps)
        };
        images.into_iter().min_by_key(lateness).unwrap_or_default()
    }

    /// The original row that ends up in each place.
    pub fn order(&self, rows: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..rows).collect();
        self.rows.iter().enumerate().for_each(|(k, &row)| order.swap(k, row));
        order
    }
}

pub(super) fn on_pool<F: Field, T: Send>(work: usize, kernel: impl FnOnce() -> T + Send) -> T {
    /// The largest step of an elimination is about this share of its work.
    const STEPS: usize = 8;
    match parts_for::<F>(work / STEPS) {
        1 => pool::alone(kernel),
        _ => pool::install(kernel),
    }
}

impl<E: Clone + Send + Sync> Lu<E> {
    pub fn new<F: Kernels<Elem = E>>(field: F, a: &Dense<E>, rule: PivotRule) -> Result<Self> {
        let mut packed = a.clone();
        let work = a.rows() * a.cols() * a.rows().min(a.cols());
        let pivots = on_pool::<F, _>(work, || factor(field, packed.view_mut(), rule))?;
        Ok(Self { packed, pivots })
    }

    pub fn determinant<F: Field<Elem = E>>(&self, field: F) -> E {
        if self.pivots.rank() < self.packed.rows() {
            return field.zero();
        }
        let product =
            field.product_of((0..self.packed.rows()).map(|k| self.packed[(k, k)].clone()).collect());
        if self.pivots.is_odd() { field.neg(&product) } else { product }
    }

    /// The solution for `b`, or without it the inverse.
    pub fn solve<F: Kernels<Elem = E>>(&self, field: F, b: Option<&Dense<E>>) -> Result<Dense<E>> {
        let (n, factors) = (self.packed.rows(), self.packed.view());
        if self.pivots.rank() < n {
            return Err(Error::Singular);
        }
        let order = self.pivots.order(n);
        Ok(on_pool::<F, _>(n * n * b.map_or(n, Dense::cols), || {
            let Some(b) = b else { return invert(field, factors, &order) };
            let mut x = b.gather(order.iter().copied());
            solve_in_place(field, Triangle::UnitLower, factors, x.view_mut());
            solve_in_place(field, Triangle::Upper, factors, x.view_mut());
            x
        }))
    }
}

/// `U^-1 L^-1`, with its columns put back in order.
fn invert<F: Kernels>(field: F, factors: MatRef<F::Elem>, order: &[usize]) -> Dense<F::Elem> {
    let n = order.len();
    let mut x = Dense::filled(n, n, field.zero());
    let mut view = x.view_mut();
    (0..n).for_each(|k| view[(k, k)] = field.one());
    invert_unit_lower(field, factors, view.rb_mut());
    solve_in_place(field, Triangle::Upper, factors, view.rb_mut());
    move_columns::<F>(view, order);
    x
}

/// Column `k` goes to `order[k]`.
pub(super) fn move_columns<F: Field>(view: MatMut<F::Elem>, order: &[usize]) {
    pool::share(column_strips(view.transpose_mut(), parts_for::<F>(order.len().pow(3))), |(_, strip)| {
        let (mut rows, mut copy) = (strip.transpose_mut(), Vec::new());
        for i in 0..rows.nrows() {
            let target = row_mut(rows.rb_mut(), i);
            copy.extend_from_slice(target);
            copy.drain(..).zip(order).for_each(|(entry, &place)| target[place] = entry);
        }
    });
}

fn factor<F: Kernels>(field: F, mut a: MatMut<F::Elem>, rule: PivotRule) -> Result<Pivots> {
    if a.nrows() == 0 {
        return Ok(Pivots::default());
    }
    if a.ncols() <= TUNING.panel {
        return factor_panel(field, a, rule);
    }
    let half = halfway(a.ncols());
    let (mut left, mut right) = a.rb_mut().split_at_col_mut(half);
    let mut pivots = factor(field, left.rb_mut(), rule)?;
    let rank = pivots.rank();

    exchange_rows::<F>(right.rb_mut(), &pivots.rows);
    let (l1, mut x) = left.subcols_mut(0, rank).split_at_row_mut(rank);
    let (mut y, mut d) = right.split_at_row_mut(rank);
    solve_in_place(field, Triangle::UnitLower, l1.rb(), y.rb_mut());
    accumulate_shared(field, d.rb_mut(), Update::Subtract, x.rb(), y.rb());
    let later = factor(field, d, rule)?;
    exchange_rows::<F>(x.rb_mut(), &later.rows);

    // Where the left half lacked rank, the later columns of L move up to close the gap.
    for i in (rank..a.nrows()).filter(|_| rank < half) {
        let entries = row_mut(a.rb_mut(), i);
        (0..later.rank().min(i - rank)).for_each(|k| entries.swap(rank + k, half + k));
    }
    pivots.rows.extend(later.rows.iter().map(|row| rank + row));
    pivots.cols.extend(later.cols.iter().map(|col| half + col));
    Ok(pivots)
}

pub(super) fn exchange_rows<F: Field>(a: MatMut<F::Elem>, partners: &[usize]) {
    let parts = parts_for::<F>(pool::COST_OF_COPYING * partners.len() * a.ncols());
    pool::share(column_strips(a, parts), |(_, mut strip)| {
        for (k, &partner) in partners.iter().enumerate().filter(|(k, partner)| k != *partner) {
            let (above, below) = strip.rb_mut().split_at_row_mut(partner);
            row_mut(above, k).swap_with_slice(row_mut(below, 0));
        }
    });
}

/// Works on a transposed copy, so that each column is contiguous, and brings a column up to date
/// only when its turn comes.
fn factor_panel<F: Kernels>(field: F, mut a: MatMut<F::Elem>, rule: PivotRule) -> Result<Pivots> {
    checkpoint();
    let (rows, cols) = a.shape();
    let mut copy = Dense::filled(cols, rows, field.zero());
    let mut columns = copy.view_mut();
    for i in 0..rows {
        row(a.rb(), i).iter().enumerate().for_each(|(j, entry)| columns[(j, i)] = entry.clone());
    }
    let mut pivots = Pivots::default();
    for j in 0..cols {
        let rank = pivots.rank();
        let (done, rest) = columns.rb_mut().split_at_row_mut(j);
        let (top, below) = row_mut(rest, 0).split_at_mut(rank);
        for k in 0..rank {
            let (known, unknown) = top.split_at_mut(k + 1);
            let multipliers = &row(done.rb(), k)[k + 1..];
            unknown
                .iter_mut()
                .zip(multipliers)
                .for_each(|(t, l)| *t = field.sub(t, &field.mul(l, &known[k])));
        }
        field.sub_combination(below, top, done.rb().submatrix(0, rank, rank, rows - rank));
        let Some(place) = field.choose_pivot(below, rule)? else {
            below.fill(field.zero());
            continue;
        };
        (0..cols).for_each(|column| row_mut(columns.rb_mut(), column).swap(rank, rank + place));
        let (done, rest) = columns.rb_mut().split_at_row_mut(j);
        let (top, multipliers) = row_mut(rest, 0).split_at_mut(rank + 1);
        field.divide_all(multipliers, &top[rank])?;
        if rank < j {
            row_mut(done, rank)[rank + 1..].swap_with_slice(multipliers);
        }
        pivots.rows.push(rank + place);
        pivots.cols.push(j);
    }
    for i in 0..rows {
        row_mut(a.rb_mut(), i).iter_mut().enumerate().for_each(|(j, entry)| *entry = columns[(j, i)].clone());
    }
    Ok(pivots)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{are_equal, integers, plain_product, prime_fields};

    #[test]
    fn the_rank_is_that_of_the_factors() {
        let field = prime_fields()[3];
        let residues = |rows, cols, seed| integers(rows, cols, 1 << 40, seed).map(|&n| field.of_i64(n));
        for (rows, cols, rank) in [(1, 1, 1), (40, 70, 0), (40, 70, 23), (70, 40, 40), (65, 65, 64)] {
            let a = plain_product(field, &residues(rows, rank, 1), &residues(rank, cols, 2));
            assert_eq!(field.factor(&a, PivotRule::First).unwrap().pivots.rank(), rank);
        }
    }

    #[test]
    fn a_solution_multiplies_back() {
        let field = prime_fields()[2];
        let [a, b] = [50, 3].map(|cols| integers(50, cols, 9, cols as u64).map(|&n| field.of_i64(n)));
        assert!(are_equal(&plain_product(field, &a, &field.solve(&a, Some(&b)).unwrap()), &b));
    }
}
