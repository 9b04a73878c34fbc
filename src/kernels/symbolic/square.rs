//! The determinant and adjugate of a square matrix of polynomials, by whichever method turns out cheapest.
//!
//! The cost of interpolation is known beforehand. That of expansion by minors, and of Bareiss's elimination, follows
//! the sizes of minors that are not. So each of those is tried in turn, and given up as soon as it is on course to
//! cost a fair share of the interpolation.

use super::bounds::Bounds;
use super::frontier::Frontier;
use super::interpolation::Plan;
use super::minors;
use crate::algebra::{Poly, Ring};
use crate::domain::Modular;
use crate::error::Error;
use crate::kernels::sparse::Compressed;
use crate::kernels::{Dense, bareiss};
use crate::runtime::interrupt::abandon;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// Of a step of Bareiss's on one entry, in nanoseconds: for the step, and for each pair of terms.
const COST_OF_CROSS: f64 = 1500.0;
const COST_OF_TERMS: f64 = 60.0;
/// And for each pair of words in their coefficients.
const COST_OF_WORDS: f64 = 4.0;

enum Method {
    Minors(Bounds),
    Bareiss,
    Interpolation,
}

/// A matrix over one ring, with its determinant and the method that found that.
pub struct Square<'a> {
    matrix: &'a Dense<Poly>,
    pub determinant: Poly,
    method: Method,
    modulus: Option<Modular>,
}

/// What another method may spend, in nanoseconds.
pub fn budget_beside(plan: Option<&Plan>) -> f64 {
    plan.map_or(f64::INFINITY, |plan| plan.cost * TUNING.trial_percent as f64 / 100.0)
}

pub fn nonzero_entries(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> Poly) -> Compressed<Poly> {
    let entry = &entry;
    Compressed::from_rows(
        cols,
        (0..rows).map(|i| (0..cols).map(move |j| (j, entry(i, j))).filter(|own| !own.1.is_zero())),
    )
}

/// From column `j` of the rows that are left of `n`. The steps to come are taken to cost no less than the next.
pub fn cost_of_bareiss(rows: &[Vec<Poly>], j: usize, bounds: &Bounds, n: usize) -> f64 {
    let terms = rows.iter().flat_map(|row| &row[j..]).map(Poly::term_count).sum::<usize>() as f64;
    let cols = rows.first().map_or(0, |row| row.len() - j);
    let entries = ((rows.len() * cols) as f64).max(1.0);
    let of_pair = COST_OF_TERMS + COST_OF_WORDS * bounds.words_of_minor(n - rows.len() + 1, n).powi(2);
    rows.len().min(cols) as f64 / 3.0 * (COST_OF_CROSS * entries + of_pair * terms * terms / entries)
}

impl<'a> Square<'a> {
    /// With a modulus, the results may be right only modulo that.
    pub fn new(matrix: &'a Dense<Poly>, modulus: Option<Modular>) -> Self {
        let (n, ring) = (matrix.rows(), matrix[(0, 0)].ring());
        let (entries, zero) = (nonzero_entries(n, n, |i, j| matrix[(i, j)].clone()), ring.constant(0.into()));
        if entries.values.is_empty() {
            return Self { matrix, determinant: zero, method: Method::Bareiss, modulus };
        }
        let bounds = Bounds::new(&entries);
        let plan = Plan::new(&entries, &bounds, modulus);
        let budget = budget_beside(plan.as_ref());
        if n <= minors::LARGEST_ORDER
            && let Some(determinant) = Frontier::new(&entries).determinant(&bounds, budget)
        {
            journal::note(|| "clear denominators, then expansion by minors".into());
            return Self { matrix, determinant, method: Method::Minors(bounds), modulus };
        }
        let is_affordable = |rows: &[Vec<Poly>], j: usize| cost_of_bareiss(rows, j, &bounds, n) <= budget;
        match (bareiss::solve_while(matrix, &is_affordable), plan) {
            (Err(_), Some(plan)) => {
                Self { matrix, determinant: plan.determinant(), method: Method::Interpolation, modulus }
            }
            (found, _) => {
                journal::note(|| "clear denominators, then fraction-free elimination".into());
                let signed =
                    |found: bareiss::Reduction<Poly>| found.last_pivot().negated_if(found.pivots.is_odd());
                Self {
                    matrix,
                    determinant: found.ok().flatten().map_or(zero, signed),
                    method: Method::Bareiss,
                    modulus,
                }
            }
        }
    }

    /// The adjugate times the transpose of `columns`, or without them the adjugate. The determinant must not be zero.
    pub fn numerators(&self, columns: Option<&Dense<Poly>>) -> Dense<Poly> {
        let Some(columns) = columns else { return self.adjugate() };
        let (n, ring) = (
            self.matrix.rows(),
            Ring::new([self.matrix, columns].iter().flat_map(|own| own[(0, 0)].atoms().to_vec())),
        );
        let is_few = columns.rows() < n && ring.atoms().len() == self.matrix[(0, 0)].atoms().len();
        if is_few && let Some(numerators) = self.directly(columns.rows(), |i, j| columns[(j, i)].over(&ring))
        {
            return numerators;
        }
        let adjugate = self.adjugate();
        Dense::from_fn(n, columns.rows(), |i, j| Poly::dot(adjugate.row(i).iter().zip(columns.row(j))))
    }

    fn adjugate(&self) -> Dense<Poly> {
        let (n, ring) = (self.matrix.rows(), self.matrix[(0, 0)].ring());
        let identity = |i, j| ring.constant(i64::from(i == j).into());
        match &self.method {
            Method::Minors(bounds) => minors::adjugate(self.matrix, bounds),
            _ => self.directly(n, identity).unwrap_or_else(|| self.by_bareiss(n, identity)),
        }
    }

    /// For so many right-hand sides. `None` if the method needs the adjugate, or they put it out of reach.
    fn directly(&self, width: usize, right: impl Fn(usize, usize) -> Poly) -> Option<Dense<Poly>> {
        let n = self.matrix.rows();
        match self.method {
            Method::Minors(_) => None,
            Method::Bareiss => Some(self.by_bareiss(width, right)),
            Method::Interpolation => {
                let joined = nonzero_entries(n, n + width, |i, j| {
                    if j < n { self.matrix[(i, j)].clone() } else { right(i, j - n) }
                });
                Some(Plan::new(&joined, &Bounds::new(&joined), self.modulus)?.numerators())
            }
        }
    }

    fn by_bareiss(&self, width: usize, right: impl Fn(usize, usize) -> Poly) -> Dense<Poly> {
        let n = self.matrix.rows();
        let joined =
            Dense::from_fn(
                n,
                n + width,
                |i, j| if j < n { self.matrix[(i, j)].clone() } else { right(i, j - n) },
            );
        let reduction = bareiss::solve_whole(&joined).unwrap_or_else(|| abandon(Error::Singular));
        let is_odd = reduction.pivots.is_odd();
        Dense::from_fn(n, width, |i, j| reduction.rows[i][n + j].negated_if(is_odd))
    }
}
