//! Sparse symbolic systems, at about the cost of their answers.
//!
//! The unknowns times the determinant are polynomials. A few are found by Cramer's rule: as many as a band is
//! wide. Each of the others then follows from an equation in which it is the last, by one exact division.

use super::bounds::Bounds;
use super::frontier::{Frontier, is_narrow};
use super::interpolation::Plan;
use super::square::budget_beside;
use super::{Quotients, cleared};
use crate::algebra::{Expr, Expressions, Poly, Ring};
use crate::domain::Field;
use crate::error::Result;
use crate::kernels::Dense;
use crate::kernels::sparse::{Compressed, Pattern};
use crate::runtime::journal;

/// Each square root in a divisor doubles the degree of its norm.
const MOST_CONJUGATED: usize = 4;

/// `None` if it is too wide for expansion, and has too many variables for interpolation.
fn determinant_of(a: &Compressed<Poly>) -> Option<Poly> {
    let (frontier, bounds) = (Frontier::new(a), (!a.values.is_empty()).then(|| Bounds::new(a))?);
    let plan = Plan::new(a, &bounds, None);
    let by_minors = frontier.determinant(&bounds, budget_beside(plan.as_ref()));
    by_minors
        .inspect(|_| journal::note(|| "a determinant by minors, in an order that keeps them few".into()))
        .or_else(|| Some(plan?.determinant()))
}

/// Interpolation puts in the squares of square roots, and then a multiple need not look like one. It does once the
/// divisor is freed of them by its conjugates.
fn quotient_with_roots(multiple: &Poly, divisor: &Poly) -> Option<Poly> {
    let roots = |own: &Poly| {
        let mut atoms = own.condensed().atoms().to_vec();
        atoms.retain(|atom| atom.independent_square().is_some());
        atoms
    };
    if roots(multiple).is_empty() && roots(divisor).is_empty() || roots(divisor).len() > MOST_CONJUGATED {
        return multiple.divided_exactly(divisor);
    }
    let mut both = [multiple, divisor].map(|own| own.with_squares(None));
    while let Some(root) = roots(&both[1]).pop() {
        let conjugate = both[1].with_squares(Some(root));
        both = both.map(|own| (&own * &conjugate).with_squares(None));
    }
    both[0].divided_exactly(&both[1])
}

/// How an unknown is found.
enum Source {
    Cramer,
    Row(usize),
}

/// Each unknown in turn. Where no row has only one left, Cramer's rule takes one from a row that has fewest.
fn schedule(pattern: &Pattern) -> Vec<(usize, Source)> {
    let (n, turned) = (pattern.rows(), pattern.transpose());
    let mut unknowns_in: Vec<usize> = (0..n).map(|i| pattern.row(i).len()).collect();
    let (mut is_known, mut steps) = (vec![false; n], Vec::new());
    while let Some(i) = (0..n).filter(|&i| unknowns_in[i] > 0).min_by_key(|&i| unknowns_in[i])
        && let Some(&j) = pattern.row(i).iter().find(|&&j| !is_known[j])
    {
        steps.push((j, if unknowns_in[i] == 1 { Source::Row(i) } else { Source::Cramer }));
        is_known[j] = true;
        turned.row(j).iter().for_each(|&row| unknowns_in[row] -= 1);
    }
    steps
}

/// A square matrix of polynomials, and what each row of another was multiplied by to give it.
pub struct SparseSystem {
    matrix: Compressed<Poly>,
    scales: Vec<Expr>,
    is_inexact: bool,
}

impl SparseSystem {
    /// `None` if it has no entry that is not a hidden zero.
    pub fn new(a: &Compressed<Expr>) -> Option<Self> {
        let (rows, scales) = cleared((0..a.rows()).map(|i| a.row(i).map(|entry| entry.1)));
        let row = |(i, own): (usize, Vec<Poly>)| {
            a.pattern.row(i).iter().copied().zip(own).filter(|entry| !entry.1.is_zero())
        };
        let matrix = Compressed::from_rows(a.rows(), rows.into_iter().enumerate().map(row));
        (!matrix.values.is_empty()).then(|| Self {
            matrix,
            scales,
            is_inexact: a.values.iter().any(Expr::is_inexact),
        })
    }

    pub fn determinant(&self) -> Option<Expr> {
        let determinant = Expr::from(&determinant_of(&self.matrix)?);
        Some(
            (&determinant * &Expressions.product_of(self.scales.clone()).pow(-1))
                .with_inexact(self.is_inexact),
        )
    }

    /// `None` if the dense kernels would do better.
    pub fn solve(&self, b: &Dense<Expr>) -> Result<Option<Dense<Expr>>> {
        let (n, steps) = (self.matrix.rows(), schedule(&self.matrix.pattern));
        let determinants = b.cols() * steps.iter().filter(|step| matches!(step.1, Source::Cramer)).count();
        if determinants > n && !is_narrow(&self.matrix) {
            return Ok(None);
        }
        let Some(determinant) = determinant_of(&self.matrix) else { return Ok(None) };
        let quotients = Quotients::new(&determinant, &self.scales, self.is_inexact)?;
        let (columns, column_scales) = quotients.cleared_columns(b);
        let solved = (0..b.cols()).map(|j| self.numerators(&steps, &determinant, columns.row(j)));
        let Some(numerators) = solved.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let numerators = Dense::from_fn(n, b.cols(), |i, j| numerators[j][i].clone());
        Ok(Some(quotients.of(&numerators, &column_scales, Some(b))))
    }

    fn numerators(&self, steps: &[(usize, Source)], determinant: &Poly, b: &[Poly]) -> Option<Vec<Poly>> {
        let mut found = vec![Poly::constant(0.into()); b.len()];
        for (j, source) in steps {
            found[*j] = match *source {
                Source::Cramer => determinant_of(&self.with_column(*j, b))?,
                Source::Row(i) => {
                    let known = self.matrix.row(i).map(|(k, entry)| (entry, &found[k]));
                    let own = self.matrix.row(i).find(|entry| entry.0 == *j)?.1;
                    let multiple = &(determinant * &b[i]) - &Poly::dot(known);
                    quotient_with_roots(&multiple, own)
                        .or_else(|| determinant_of(&self.with_column(*j, b)))?
                }
            };
        }
        Some(found)
    }

    fn with_column(&self, j: usize, column: &[Poly]) -> Compressed<Poly> {
        let ring = Ring::new(
            [&self.matrix.values[0], &column[0]].iter().flat_map(|poly| poly.atoms().iter().copied()),
        );
        let row = |i: usize| {
            let kept = self.matrix.row(i).filter(|entry| entry.0 != j);
            kept.chain((!column[i].is_zero()).then_some((j, &column[i])))
                .map(|(k, entry)| (k, entry.over(&ring)))
        };
        Compressed::from_rows(column.len(), (0..column.len()).map(row))
    }
}
