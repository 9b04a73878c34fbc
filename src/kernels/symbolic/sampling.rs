//! The determinant of a polynomial system, and the numerators of its solution, at the points of a grid modulo a prime.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::grid::{Axis, Grid};
use crate::algebra::Poly;
use crate::domain::{Field, Modular, PivotRule, Rational};
use crate::kernels::modular::krylov;
use crate::kernels::modular::lanes::{LANES, LaneField, Lanes, MOST_TERMS, with_simd};
use crate::kernels::rational::{is_fast, residue_minors};
use crate::kernels::sparse::{self, Compressed, Factors, Pivoting};
use crate::kernels::{Dense, Kernels, Pivots};
use crate::runtime::interrupt::checkpoint;

pub const LARGEST_IN_LANES: usize = MOST_TERMS - 1;

/// `[A | B]`, with each entry as a run of terms.
pub struct System {
    entries: Compressed<std::ops::Range<usize>>,
    pub coefficients: Vec<Rational>,
    /// For each term, its place among the monomials.
    terms: Vec<usize>,
    monomials: Vec<Vec<u32>>,
    /// For a sparse determinant.
    pub fronts: Option<sparse::Plan>,
    /// With these, what is sampled is the minors of an elimination that has them.
    pub pivots: Option<Pivots>,
}

impl System {
    pub fn new(joined: &Compressed<Poly>) -> Self {
        let (mut places, mut coefficients, mut terms) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut runs = Vec::new();
        for entry in &joined.values {
            for (coefficient, exponents) in entry.terms() {
                let count = places.len();
                terms.push(*places.entry(exponents).or_insert(count));
                coefficients.push(coefficient.into());
            }
            runs.push(terms.len() - entry.term_count()..terms.len());
        }
        let mut monomials = vec![Vec::new(); places.len()];
        places.into_iter().for_each(|(exponents, place)| monomials[place] = exponents.to_vec());
        let entries = Compressed { pattern: joined.pattern.clone(), values: runs };
        Self { entries, coefficients, terms, monomials, fronts: None, pivots: None }
    }

    fn size(&self) -> (usize, usize) {
        (self.entries.rows(), self.entries.pattern.cols())
    }

    /// How many values there are at a point: the determinant, and then the numerators row after row.
    pub fn outputs(&self) -> usize {
        let (n, width) = self.size();
        if self.pivots.is_some() { n * width } else { 1 + n * (width - n) }
    }
}

/// A system modulo one prime.
pub struct Sampler<'a> {
    pub system: &'a System,
    pub field: Modular,
    pub axes: &'a [Axis],
    pub coefficients: &'a [u64],
}

impl Sampler<'_> {
    /// The entries, given the value of each monomial.
    fn entries_with(&self, monomials: &[u64]) -> Vec<u64> {
        let term = |k: usize| (&self.coefficients[k], &monomials[self.system.terms[k]]);
        self.system.entries.values.iter().map(|run| self.field.dot(run.clone().map(term))).collect()
    }

    fn atoms_at(&self, point: &[u32]) -> Vec<u64> {
        self.axes.iter().zip(point).map(|(axis, &steps)| axis.at(self.field, steps)).collect()
    }

    fn monomials_in(&self, atoms: &[u64]) -> Vec<u64> {
        let field = self.field;
        let value = |exponents: &Vec<u32>| {
            atoms
                .iter()
                .zip(exponents)
                .fold(1, |product, (x, &e)| field.mul(&product, &field.pow(x, e.into())))
        };
        self.system.monomials.iter().map(value).collect()
    }

    fn entries_at(&self, point: &[u32]) -> Vec<u64> {
        self.entries_with(&self.monomials_in(&self.atoms_at(point)))
    }

    fn joined(&self, entries: &[u64]) -> Dense<u64> {
        let ((n, width), pattern) = (self.system.size(), &self.system.entries.pattern);
        let mut dense = Dense::filled(n, width, 0);
        for (i, row) in dense.rows_mut().into_iter().enumerate() {
            pattern.span(i).for_each(|k| row[pattern.columns()[k]] = entries[k]);
        }
        dense
    }

    /// `A` and `B`.
    fn as_dense(&self, entries: &[u64]) -> [Dense<u64>; 2] {
        let ((n, width), joined) = (self.system.size(), self.joined(entries));
        [0..n, n..width].map(|cols| joined.window(0..n, cols))
    }

    pub fn pivots_at(&self, point: &[u32]) -> Option<Pivots> {
        self.field.pivots(&self.joined(&self.entries_at(point))).ok()
    }

    /// `None` where there are right-hand sides and the matrix is singular, or where it has other pivots than it should.
    pub fn at(&self, point: &[u32]) -> Option<Vec<u64>> {
        let (field, entries) = (self.field, self.entries_at(point));
        if let Some(pivots) = &self.system.pivots {
            let lu = field.factor(&self.joined(&entries), PivotRule::First).ok()?;
            return (lu.pivots == *pivots).then(|| residue_minors(field, lu));
        }
        if let Some(fronts) = &self.system.fronts {
            let factors = Factors::new(field, fronts, &entries, Pivoting::EXACT).ok()??;
            return Some(vec![factors.determinant(field, self.system.size().0)]);
        }
        let [a, b] = self.as_dense(&entries);
        let lu = field.factor(&a, PivotRule::First).ok()?;
        let determinant = field.multiplier(lu.determinant(field));
        let solution = if b.cols() == 0 { b } else { lu.solve(field, Some(&b)).ok()? };
        Some([1].iter().chain(solution.entries()).map(|&entry| field.times(determinant, entry)).collect())
    }

    /// The values at each point in turn.
    pub fn on(&self, grid: &Grid) -> Option<Vec<u64>> {
        let mut table = Vec::with_capacity(grid.size() * self.system.outputs());
        let is_plain = self.system.fronts.is_none() && self.system.pivots.is_none();
        let suits_lanes = is_plain && is_fast(self.field) && self.system.size().0 <= LARGEST_IN_LANES;
        if suits_lanes && grid.size() > LANES / 8 {
            self.in_lanes(grid, &mut table)?;
        }
        for point in table.len() / self.system.outputs()..grid.size() {
            checkpoint();
            table.extend(self.at(grid.exponents.row(point))?);
        }
        Some(table)
    }

    /// The rows are put in an order that suits the first point, and so nearly every other.
    fn in_lanes(&self, grid: &Grid, table: &mut Vec<u64>) -> Option<()> {
        let (field, (n, width)) = (self.field, self.system.size());
        let pivots = field.pivots(&self.as_dense(&self.entries_at(grid.exponents.row(0)))[0]).ok()?;
        let (order, sign) = (pivots.order(n), if pivots.is_odd() { -1 } else { 1 });
        let coefficients: Vec<f64> = self.coefficients.iter().map(|&c| field.balanced(c) as f64).collect();
        let mut joined = vec![Lanes::ZERO; n * width];
        for first in (0..grid.size()).step_by(LANES) {
            checkpoint();
            let point = |lane: usize| grid.exponents.row((first + lane).min(grid.size() - 1));
            let of_axis = |(v, axis): (usize, &Axis)| {
                Lanes(from_fn(|lane| field.balanced(axis.at(field, point(lane)[v])) as f64))
            };
            let atoms: Vec<Lanes> = self.axes.iter().enumerate().map(of_axis).collect();
            let determinants = with_simd!(|simd| {
                let lanes = LaneField::new(simd, &[field]);
                self.fill(&lanes, &mut joined, &order, &atoms, &coefficients);
                lanes.solve(&mut joined, width)
            });
            for lane in 0..LANES.min(grid.size() - first) {
                let numerators = joined.chunks(width).flat_map(|row| &row[n..]);
                let values =
                    [&determinants].into_iter().chain(numerators).map(|lanes| sign * lanes.0[lane] as i64);
                match determinants.0[lane] {
                    0.0 => table.extend(self.at(point(lane))?),
                    _ => table.extend(values.map(|value| field.fold((value + field.prime() as i64) as u64))),
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn fill(
        &self,
        field: &LaneField<impl pulp::Simd>,
        joined: &mut [Lanes],
        order: &[usize],
        atoms: &[Lanes],
        coefficients: &[f64],
    ) {
        let system = self.system;
        let mut monomials = vec![Lanes::ONE; system.monomials.len()];
        for (value, exponents) in monomials.iter_mut().zip(&system.monomials) {
            for (atom, &exponent) in atoms.iter().zip(exponents).filter(|pair| *pair.1 > 0) {
                *value = field.mul(value, &field.pow(atom, exponent));
            }
        }
        for (row, &i) in joined.chunks_mut(system.size().1).zip(order) {
            row.fill(Lanes::ZERO);
            for (j, run) in system.entries.row(i) {
                let parts = coefficients[run.clone()]
                    .chunks(MOST_TERMS)
                    .zip(system.terms[run.clone()].chunks(MOST_TERMS));
                for (coefficients, terms) in parts {
                    let mut sum = row[j];
                    for (&coefficient, &term) in coefficients.iter().zip(terms) {
                        sum = field.plus_scaled(sum, coefficient, &monomials[term]);
                    }
                    row[j] = field.reduced(sum);
                }
            }
        }
    }

    /// For a determinant whose entries are linear in the atom `linear`: at each point, the coefficient of that point's
    /// power of the atom. Only the other axes are left to interpolate along.
    pub fn by_pencils(&self, grid: &Grid, linear: usize) -> Option<Vec<u64>> {
        let mut table = vec![0; grid.size()];
        for line in grid.lines(linear) {
            let mut atoms = self.atoms_at(grid.exponents.row(line.clone().next()?));
            atoms[linear] = 1;
            line.zip(self.of_pencil(&atoms, linear)?)
                .for_each(|(point, coefficient)| table[point] = coefficient);
        }
        Some(table)
    }

    /// The coefficients of `det(A0 + x A1)`. Unless it is zero that comes from a characteristic polynomial, which
    /// costs a few eliminations and not one for each coefficient.
    fn of_pencil(&self, atoms: &[u64], linear: usize) -> Option<Vec<u64>> {
        let (field, values) = (self.field, self.monomials_in(atoms));
        let parts = [0, 1].map(|degree| {
            let monomials = self.system.monomials.iter().zip(&values);
            let picked: Vec<u64> =
                monomials.map(|(own, &value)| if own[linear] == degree { value } else { 0 }).collect();
            let [part, _] = self.as_dense(&self.entries_with(&picked));
            part
        });
        let led_by = |leading: &Dense<u64>, other: &Dense<u64>| {
            let lu = field.factor(leading, PivotRule::First).ok()?;
            let quotient = lu.solve(field, Some(other)).ok()?.map(|entry| field.neg(entry));
            let (scale, monic) =
                (lu.determinant(field), krylov::characteristic_polynomial(field, &quotient).ok()?);
            Some(monic.iter().map(|c| field.mul(c, &scale)).collect::<Vec<_>>())
        };
        led_by(&parts[1], &parts[0]).or_else(|| {
            // In powers of `x - centre`, from the highest down. Horner's rule then takes it to powers of `x`.
            let centre = self.axes[linear].at(field, 0);
            let regular = parts[0].zip(&parts[1], |a, b| field.add(a, &field.mul(&centre, b)));
            let mut coefficients = led_by(&regular, &parts[1])?;
            for end in (1..coefficients.len()).rev() {
                for k in 1..=end {
                    coefficients[k] = field.sub(&coefficients[k], &field.mul(&centre, &coefficients[k - 1]));
                }
            }
            coefficients.reverse();
            Some(coefficients)
        })
    }
}
