//! The product of matrices of polynomials modulo a prime, as one product of their matrices of coefficients.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Atom, FiniteField, Poly, Quotient, Ring};
use crate::domain::{Field, Modular};
use crate::kernels::{Dense, Kernels};
use crate::runtime::limits;

/// In nanoseconds: of a product of two terms as expressions, and of an entry of a product of residues and each of its terms.
const COST_OF_TERMS: f64 = 100.0;
const COST_OF_ENTRY: f64 = 3.0;
const COST_OF_RESIDUES: f64 = 0.2;
/// Sums of two such degrees are far from any limit.
const MOST_DEGREE: u32 = 1 << 16;

/// The monomials of a matrix, and where each term belongs.
struct Layers {
    monomials: Vec<Vec<u32>>,
    /// The monomial, the row, the column and the coefficient.
    terms: Vec<(usize, usize, usize, u64)>,
}

impl Layers {
    fn new(base: Modular, a: &Dense<Quotient>, ring: &Ring) -> Self {
        let (mut places, mut layers) = (BTreeMap::new(), Self { monomials: Vec::new(), terms: Vec::new() });
        for (k, entry) in a.entries().enumerate() {
            let poly = entry.parts()[0].over(ring);
            for term in 0..poly.term_count() {
                let exponents = poly.exponents(term);
                let place = places.get(exponents).copied().unwrap_or_else(|| {
                    layers.monomials.push(exponents.to_vec());
                    *places.entry(exponents.to_vec()).or_insert(layers.monomials.len() - 1)
                });
                layers.terms.push((place, k / a.cols(), k % a.cols(), poly.residue(term, base)));
            }
        }
        layers
    }

    /// The matrices of coefficients in one, each so many rows and columns on from the one before.
    fn joined(&self, a: &Dense<Quotient>, [down, across]: [usize; 2]) -> Dense<u64> {
        let last = self.monomials.len() - 1;
        let mut all = Dense::filled(a.rows() + last * down, a.cols() + last * across, 0);
        let mut view = all.view_mut();
        self.terms.iter().for_each(|&(k, i, j, own)| view[(i + k * down, j + k * across)] = own);
        all
    }
}

/// `None` unless both are polynomials, with so few monomials that it pays.
pub fn by_layers(field: FiniteField, a: &Dense<Quotient>, b: &Dense<Quotient>) -> Option<Dense<Quotient>> {
    let (rows, inner, cols, entries) = (a.rows(), a.cols(), b.cols(), a.entries().chain(b.entries()));
    entries.clone().all(|entry| entry.parts()[1].is_constant()).then_some(())?;
    let mut atoms = BTreeSet::<Atom>::new();
    entries.for_each(|entry| atoms.extend(entry.parts()[0].atoms()));
    // Each atom is in some monomial, so many of them leave each layer nearly empty.
    let ring = (atoms.len() <= 4 * inner).then(|| Ring::new(atoms))?;
    let [left, right] = [a, b].map(|own| Layers::new(field.base, own, &ring));
    let area = (left.monomials.len() * rows) as f64 * (right.monomials.len() * cols) as f64;
    let plainly = COST_OF_TERMS * left.terms.len() as f64 * right.terms.len() as f64 / inner as f64;
    let is_low = left.monomials.iter().chain(&right.monomials).flatten().all(|&own| own < MOST_DEGREE);
    (is_low && area * (COST_OF_ENTRY + COST_OF_RESIDUES * inner as f64) < plainly).then_some(())?;

    // For each monomial of the result, the pairs of layers that give it.
    let mut sources: BTreeMap<Vec<u32>, Vec<[usize; 2]>> = BTreeMap::new();
    for (s, first) in left.monomials.iter().enumerate() {
        for (t, second) in right.monomials.iter().enumerate() {
            sources.entry(first.iter().zip(second).map(|(a, b)| a + b).collect()).or_default().push([s, t]);
        }
    }
    limits::reserve(area * size_of::<u64>() as f64);
    let all = field.base.product(&left.joined(a, [rows, 0]), &right.joined(b, [0, cols]));
    let (all, mut terms) = (all.view(), Vec::new());
    Some(Dense::from_fn(rows, cols, |i, j| {
        let sum = |pairs: &[[usize; 2]]| {
            pairs.iter().fold(0, |sum, [s, t]| field.base.add(&sum, &all[(s * rows + i, t * cols + j)]))
        };
        terms.clear();
        terms.extend(
            sources.iter().map(|(monomial, pairs)| (monomial, sum(pairs))).filter(|term| term.1 != 0),
        );
        let poly: Poly = ring.polynomial_in_order(terms.len(), |k, exponents| {
            exponents.copy_from_slice(terms[k].0);
            terms[k].1.into()
        });
        field.of_polynomial(&poly)
    }))
}
