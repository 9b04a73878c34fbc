//! Determinants, solutions and minors from their values on a grid of points, modulo enough primes.
//!
//! The cost is a modular elimination for each prime and each monomial that the degrees allow. That suits results
//! which have a fair share of those monomials, however many they are.

use malachite_nz::integer::Integer;

use super::bounds::Bounds;
use super::grid::{Grid, Shape};
use super::sampling::{LARGEST_IN_LANES, Sampler, System};
use crate::algebra::{Poly, Ring};
use crate::domain::{Modular, random_primes};
use crate::kernels::bareiss::Reduction;
use crate::kernels::rational::{Cleared, is_fast, shortened};
use crate::kernels::sparse::{self, Compressed};
use crate::kernels::{Crt, Dense, Pivots, fast_primes};
use crate::runtime::tuning::TUNING;
use crate::runtime::{journal, limits, pool};

/// A determinant that is not zero vanishes at a random point, modulo a random prime, with a chance below `2^-20`.
const POINTS_FOR_ZERO: usize = 3;
/// A characteristic polynomial costs about as much as so many eliminations.
const COST_OF_PENCIL: f64 = 12.0;
/// So many primes share one reading of the coefficients.
const GROUP: usize = 8;
/// Up to this order, lanes full of zeros cost less than a sparse elimination.
const LARGEST_WITHOUT_FRONTS: usize = 56;
/// The chance of a zero pivot at some point is about the number of all pivots over the prime. It must be below a half.
const MOST_PIVOTS: f64 = 4e6;
/// So many grids are tried modulo a given prime before it is given up.
const GRIDS_TRIED: usize = 12;

/// For `[A | B]` with `A` square, over one ring.
pub struct Plan<'a> {
    joined: &'a Compressed<Poly>,
    shape: Shape,
    bits: f64,
    /// An atom in which the entries are linear, if the determinant is best found as characteristic polynomials in that.
    pencil: Option<usize>,
    /// A prime modulo which the results are wanted, if it has points enough to be the only one.
    modulus: Option<Modular>,
    /// Roughly, in nanoseconds.
    pub cost: f64,
}

fn has_fronts(joined: &Compressed<Poly>) -> bool {
    let (n, pattern) = (joined.rows(), &joined.pattern);
    n > LARGEST_WITHOUT_FRONTS && pattern.cols() == n && 16 * pattern.count() <= n * n
}

/// Of the atoms in which every entry is linear, that with the highest degree in a minor.
fn linear_atom(joined: &Compressed<Poly>, bounds: &Bounds) -> Option<usize> {
    let mut linear: Vec<usize> = (0..bounds.squares.len()).filter(|&v| bounds.squares[v].is_none()).collect();
    for degrees in joined.values.iter().map(Poly::degrees) {
        linear.retain(|&v| degrees[v] <= 1);
    }
    linear.into_iter().max_by_key(|&v| bounds.degrees[v])
}

impl<'a> Plan<'a> {
    /// With no cost yet. Each point must have so many pivots that are not zero.
    fn outline(
        joined: &'a Compressed<Poly>,
        bounds: &Bounds,
        modulus: Option<Modular>,
        pivots: usize,
    ) -> Option<Self> {
        let shape = Shape::new(bounds)?;
        let (points, reach) = (shape.size(), Crt::MAX_BITS / f64::from(2 << shape.square_roots()));
        let needed = (2.0 * points * pivots as f64).max(bounds.total_degree.max(2) as f64);
        let modulus = modulus.filter(|own| own.prime() as f64 > needed);
        let is_in_reach = (1.0..=TUNING.interpolation_points as f64).contains(&points)
            && points * pivots as f64 <= MOST_PIVOTS
            && bounds.bits <= reach;
        is_in_reach.then_some(Self { joined, shape, bits: bounds.bits, pencil: None, modulus, cost: 0.0 })
    }

    fn terms(&self) -> f64 {
        self.joined.values.iter().map(Poly::term_count).sum::<usize>() as f64
    }

    /// Of an elimination that has a point to itself.
    fn cost_alone(&self, products: f64) -> f64 {
        2e3 + 0.06 * products
            + 12.0 * (self.joined.rows() * self.joined.pattern.cols()) as f64
            + 3.0 * self.terms()
    }

    /// `sampling` is the cost of all the values modulo one prime.
    fn priced(self, sampling: f64, outputs: f64) -> Self {
        let (shape, points) = (&self.shape, self.shape.size());
        let of_prime = 5e3 * f64::from(2 << shape.square_roots()).sqrt()
            + sampling
            + points * (outputs + 4.0) * shape.work_per_point();
        let primes = if self.modulus.is_some() { 1.0 } else { Crt::count_for(self.bits) };
        Self { cost: primes * of_prime + 200.0 * (points * outputs + self.terms()), ..self }
    }

    /// For [`Self::minors`], of a matrix of any shape.
    pub fn for_minors(a: &'a Compressed<Poly>, bounds: &Bounds, modulus: Option<Modular>) -> Option<Self> {
        let (area, order) = ((a.rows() * a.pattern.cols()) as f64, a.rows().min(a.pattern.cols()));
        let plan = Self::outline(a, bounds, modulus, order)?;
        let sampling = plan.shape.size() * plan.cost_alone(area * order as f64 / 2.0);
        Some(plan.priced(sampling, area))
    }

    /// `None` if it needs too many points, or primes.
    pub fn new(joined: &'a Compressed<Poly>, bounds: &Bounds, modulus: Option<Modular>) -> Option<Self> {
        let (n, extra) = (joined.rows() as f64, (joined.pattern.cols() - joined.rows()) as f64);
        let plan = Self::outline(joined, bounds, modulus, usize::from(extra > 0.0))?;
        let (shape, points, terms) = (&plan.shape, plan.shape.size(), plan.terms());
        let (products, area) = (n * n * (n / 3.0 + extra), n * (n + extra));
        let alone = plan.cost_alone(products);
        let of_point = match joined.rows() {
            _ if has_fronts(joined) => 600.0 * n + 3.0 * terms,
            ..=LARGEST_IN_LANES if plan.modulus.is_none_or(is_fast) => {
                0.1 * products + 0.5 * area + 15.0 * n + 0.1 * terms + (32.0 * n + 2.0 * alone) / points
            }
            _ => alone,
        };
        let by_pencils = |atom: usize| shape.lines_along(atom) * COST_OF_PENCIL * alone;
        let may_pay = extra == 0.0 && COST_OF_PENCIL * alone < (n + 1.0) * of_point;
        let pencil = may_pay.then(|| linear_atom(joined, bounds)).flatten();
        let pencil = pencil.filter(|&atom| by_pencils(atom) < points * of_point);
        let sampling = pencil.map_or(points * of_point, by_pencils);
        Some(Self { pencil, ..plan }.priced(sampling, 1.0 + n * extra))
    }

    fn ring(&self) -> &Ring {
        self.joined.values[0].ring()
    }

    fn system(&self) -> (System, Cleared) {
        journal::note(|| format!("evaluation at {} points, and interpolation", self.shape.size()));
        let mut system = System::new(self.joined);
        let coefficients = std::mem::take(&mut system.coefficients);
        (system, Cleared::new(&Dense::from_vec(1, coefficients.len(), coefficients)))
    }

    /// What `sample` finds at a random point modulo each of some primes.
    fn at_random<T>(
        &self,
        (system, coefficients): (&System, &Cleared),
        primes: impl Iterator<Item = Modular>,
        sample: impl Fn(&Sampler, &[u32]) -> Option<T>,
    ) -> impl Iterator<Item = T> {
        let modulo = move |field: Modular| {
            let (axes, residues) = (self.shape.axes(field)?, coefficients.whole_modulo(&[field]).next()?);
            let sampler = Sampler { system, field, axes: &axes, coefficients: residues.row(0) };
            pool::alone(|| sample(&sampler, &vec![0; axes.len()]))
        };
        primes.filter_map(modulo).take(POINTS_FOR_ZERO)
    }

    /// The rows as Bareiss's elimination leaves them, with the pivots that unrelated atoms would have. Every point of a
    /// grid must give those, which proves them. `None` if no grid modulo the given prime did.
    pub fn minors(&self) -> Option<Reduction<Poly>> {
        let ((mut system, coefficients), cols) = (self.system(), self.joined.pattern.cols());
        let primes = random_primes().map(|own| self.modulus.unwrap_or(own));
        let pivots = self.at_random((&system, &coefficients), primes, |own, point| own.pivots_at(point));
        let pivots = Pivots::earliest(pivots.collect());
        system.pivots = Some(pivots.clone());
        let found = self.reconstruct(&system, &coefficients, self.modulus)?;
        let mut rows: Vec<_> = found.chunks(cols).map(<[_]>::to_vec).collect();
        for (k, &j) in pivots.cols.iter().enumerate().rev() {
            rows[k + 1..].iter_mut().for_each(|row| row.swap(k, j));
        }
        Some(Reduction { rows, pivots })
    }

    pub fn determinant(&self) -> Poly {
        let (mut system, coefficients) = self.system();
        if has_fronts(self.joined) {
            system.fronts = sparse::Plan::new(&self.joined.pattern, self.shape.size(), size_of::<u64>()).ok();
        }
        let mut values =
            self.at_random((&system, &coefficients), random_primes(), |own, point| own.at(point));
        if values.all(|value| value == [0]) {
            return self.ring().constant(Integer::from(0));
        }
        self.reconstruct_anyhow(&system, &coefficients).swap_remove(0)
    }

    /// The determinant times `A^-1 B`. That determinant must not be zero.
    pub fn numerators(&self) -> Dense<Poly> {
        let ((system, coefficients), n) = (self.system(), self.joined.rows());
        Dense::from_vec(
            n,
            self.joined.pattern.cols() - n,
            self.reconstruct_anyhow(&system, &coefficients).split_off(1),
        )
    }

    fn reconstruct_anyhow(&self, system: &System, coefficients: &Cleared) -> Vec<Poly> {
        let mut attempts = [self.modulus, None].into_iter();
        attempts
            .find_map(|modulus| self.reconstruct(system, coefficients, modulus))
            .expect("the integers serve")
    }

    /// `None` only with a modulus, if no grid that was tried suits it.
    fn reconstruct(
        &self,
        system: &System,
        coefficients: &Cleared,
        modulus: Option<Modular>,
    ) -> Option<Vec<Poly>> {
        let outputs = system.outputs();
        let bytes = if modulus.is_some() { 64.0 } else { (self.bits / 5.0).max(64.0) };
        limits::reserve(self.shape.size() * outputs as f64 * bytes);
        let grid = Grid::new(&self.shape);
        let found = pool::alone(|| {
            let Some(field) = modulus else { return Some(self.coefficients(system, coefficients, &grid)) };
            let residues = coefficients.whole_modulo(&[field]).next()?;
            let image = (0..GRIDS_TRIED).find_map(|_| self.image(system, field, &residues, &grid))?;
            Some(image.into_iter().map(Integer::from).collect())
        })?;
        let monomials = || (0..grid.size()).map(|point| grid.exponents.row(point));
        let output =
            |k: usize| self.ring().polynomial(found[k..].iter().step_by(outputs).cloned().zip(monomials()));
        Some((0..outputs).map(output).collect())
    }

    /// `None` if some point is singular and there is a system to solve, or has other pivots than the minors need.
    fn image(&self, system: &System, field: Modular, residues: &Dense<u64>, grid: &Grid) -> Option<Vec<u64>> {
        let axes = self.shape.axes(field)?;
        let sampler = Sampler { system, field, axes: &axes, coefficients: residues.row(0) };
        let by_pencils = self.pencil.and_then(|atom| sampler.by_pencils(grid, atom));
        let done = self.pencil.filter(|_| by_pencils.is_some());
        let mut image = by_pencils.or_else(|| sampler.on(grid))?;
        grid.interpolate(field, &axes, done, &mut image);
        Some(image)
    }

    fn coefficients(&self, system: &System, coefficients: &Cleared, grid: &Grid) -> Vec<Integer> {
        let mut primes = fast_primes().filter(|&field| self.shape.has_roots_in(field));
        let (mut fields, mut images, mut missing) = (Vec::new(), Vec::new(), self.bits);
        while let batch = Crt::enough(primes.by_ref(), missing)
            && !batch.is_empty()
        {
            let residues = batch.chunks(GROUP).flat_map(|group| coefficients.whole_modulo(group));
            for (&field, residues) in batch.iter().zip(residues) {
                if let Some(image) = self.image(system, field, &residues, grid) {
                    missing -= (field.prime() as f64).log2();
                    fields.push(field);
                    images.push(shortened(&image));
                }
            }
        }
        if missing + 2.0 > 0.0 {
            limits::exceeded("the bound on these coefficients", "the primes that suit them");
        }
        Crt::new(&fields).combine(&images)
    }
}
