//! LU factors of a matrix of polynomials. Their entries are quotients of minors, which come from Bareiss's elimination,
//! or by interpolation once that is on course to cost more.

use std::cell::Cell;

use super::bounds::Bounds;
use super::interpolation::Plan;
use super::square::{budget_beside, cost_of_bareiss, nonzero_entries};
use crate::algebra::Poly;
use crate::domain::{Field, Modular, PivotRule, Verdict};
use crate::error::{Error, Result};
use crate::kernels::bareiss::{self, Reduction};
use crate::kernels::{Dense, Lu};

/// What a minor is in the field, where relations among its atoms may make it zero.
type Value<'a, F> = &'a dyn Fn(&Poly) -> Result<<F as Field>::Elem>;

/// `None` if a relation that the points did not keep changes the pivots of any row but the last.
fn by_interpolation<F: Field>(field: F, plan: &Plan, value: Value<F>) -> Result<Option<Reduction<Poly>>> {
    let Some(mut found) = plan.minors() else { return Ok(None) };
    for k in 0..found.pivots.rank() {
        let (row, j) = (&found.rows[k], found.pivots.cols[k]);
        if field.test_zero(&value(&row[j])?) == Verdict::Nonzero {
            continue;
        }
        if k + 1 < found.rows.len() {
            return Ok(None);
        }
        match field
            .choose_pivot(&row[j..].iter().map(value).collect::<Result<Vec<_>>>()?, PivotRule::First)?
        {
            Some(later) => found.pivots.cols[k] += later,
            None => _ = (found.pivots.rows.pop(), found.pivots.cols.pop()),
        }
    }
    Ok(Some(found))
}

/// Of the matrix whose rows, times their scales, are `whole`. With a modulus, only the residues of the minors matter.
pub fn factors_of<F: Field>(
    field: F,
    whole: &Dense<Poly>,
    scales: &[F::Elem],
    modulus: Option<Modular>,
    value: Value<F>,
) -> Result<Lu<F::Elem>> {
    let entries = nonzero_entries(whole.rows(), whole.cols(), |i, j| whole[(i, j)].clone());
    let bounds = (!entries.values.is_empty()).then(|| Bounds::new(&entries));
    let plan = bounds.as_ref().and_then(|bounds| Plan::for_minors(&entries, bounds, modulus));
    let is_given_up = Cell::new(false);
    let within = |budget: f64| {
        bareiss::echelon_choosing(whole, &|rows, j| {
            if bounds.as_ref().is_some_and(|bounds| cost_of_bareiss(rows, j, bounds, whole.rows()) > budget) {
                is_given_up.set(true);
                return Err(Error::Singular);
            }
            let column = rows.iter().map(|row| value(&row[j])).collect::<Result<Vec<_>>>()?;
            field.choose_pivot(&column, PivotRule::First)
        })
    };
    let reduction = match (within(budget_beside(plan.as_ref())), &plan) {
        (Err(_), Some(plan)) if is_given_up.get() => {
            by_interpolation(field, plan, value)?.map_or_else(|| within(f64::INFINITY), Ok)?
        }
        (found, _) => found?,
    };
    reduction.factors(field, scales, value)
}
