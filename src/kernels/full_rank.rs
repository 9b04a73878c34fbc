//! Float leaves whose rank is plain from a QR factorisation, at a fraction of the cost of their singular values. That is
//! so if the first columns are far from dependent, and any others depend on those.

use faer::linalg::solvers::SolveLstsq;
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{Col, Mat, MatRef, get_global_parallelism};

use super::gemm_buffer::threads_for_products;
use super::spectral::{positive_factors, to_dense, with_faer};
use super::{Dense, Machine};
use crate::error::Result;

/// Up to this condition number, rounding cannot spoil a least-squares solution, whatever its residual.
const WELL_CONDITIONED: f64 = 1e6;
/// An entry of the triangle that is this small beside the others may stand for zero.
const MAY_BE_NOISE: f64 = 1e-9;
const POWER_STEPS: usize = 6;

/// What is known of the singular values.
pub struct Spread {
    /// So many are at least `least`, and the others at most `rest`.
    pub count: usize,
    pub least: f64,
    pub rest: f64,
    /// None is above this.
    pub most: f64,
    /// Near the largest.
    pub estimate: f64,
}

/// The first columns of a matrix as `Q R`, and each later one as the nearest combination of them.
pub struct Fits<T> {
    /// The transposes of `Q` and of `R`.
    pub factors: [Dense<T>; 2],
    /// A row for each later column, after a step of refinement.
    pub coefficients: Dense<T>,
    pub distances: Vec<f64>,
}

/// It is zero or undefined if the triangle is singular.
fn least_of<T: Machine>(triangle: MatRef<T>) -> f64 {
    let (n, noise) = (triangle.nrows(), f64::EPSILON * triangle.norm_max());
    if (0..n).any(|k| triangle[(k, k)].size() <= noise) {
        return 0.0;
    }
    let mut inverse = Mat::zeros(n, n);
    invert_upper_triangular(inverse.as_mut(), triangle, get_global_parallelism());
    inverse.norm_l2().recip()
}

/// A bound on the singular values after so many: the size of `a` on the null space that its triangle suggests.
fn size_on_null_space<T: Machine>(a: MatRef<T>, triangle: MatRef<T>, count: usize) -> f64 {
    let (leading, coupling, _, corner) = triangle.split_at(count, count);
    if corner.norm_max() > MAY_BE_NOISE * leading.norm_max() {
        return f64::INFINITY;
    }
    let mut basis = Mat::<T>::zeros(a.ncols(), a.ncols() - count);
    let (mut above, below) = basis.split_at_row_mut(count);
    above.copy_from(coupling);
    leading.solve_upper_triangular_in_place(above);
    below.diagonal_mut().fill(T::from(-1.0));
    (a * basis.qr().compute_thin_Q()).norm_l2()
}

pub fn spread<T: Machine>(a: &Dense<T>) -> Result<Spread> {
    with_faer(a, |a, scale| {
        let tall = if a.nrows() < a.ncols() { a.transpose() } else { a.as_ref() };
        let qr = tall.qr();
        let (triangle, mut estimate) = (qr.thin_R(), 0.0);
        let mut vector = Col::<T>::from_fn(triangle.nrows(), |k| (1.0 + (k * k % 7) as f64).into());
        for _ in 0..POWER_STEPS {
            let image = triangle * &vector;
            estimate = image.norm_l2() / vector.norm_l2();
            vector = triangle.adjoint() * image;
        }
        let most = triangle.norm_l2();
        // The root of the mean square is a floor, should the vector have missed the largest.
        let estimate = (most / (triangle.nrows() as f64).sqrt()).max(estimate);
        let is_sound = |own: &&T| own.size() > MAY_BE_NOISE * estimate;
        let count = triangle.diagonal().column_vector().iter().take_while(is_sound).count();
        let rest = if count == tall.ncols() { 0.0 } else { size_on_null_space(tall, triangle, count) };
        let least = least_of(triangle.submatrix(0, 0, count, count));
        let [least, rest, most, estimate] = [least, rest, most, estimate].map(|own| own * scale);
        Some(Spread { count, least, rest, most, estimate })
    })
}

/// To so many columns. `None` unless their singular values are all above `floor`.
pub fn fits_to_leading<T: Machine>(a: &Dense<T>, count: usize, floor: f64) -> Result<Option<Fits<T>>> {
    with_faer(a, move |a, scale| {
        let (leading, later) = a.split_at_col(count);
        let qr = leading.qr();
        Some((least_of(qr.thin_R()) * scale > floor).then(|| {
            let [q, r] = positive_factors(&qr);
            let solved = |mut components: Mat<T>| {
                r.solve_upper_triangular_in_place(components.as_mut());
                components
            };
            let components = q.adjoint() * later;
            let distances = (later - &q * &components).col_iter().map(|own| own.norm_l2() * scale).collect();
            let first = solved(components);
            let coefficients = solved(q.adjoint() * (later - leading * &first)) + first;
            Fits {
                factors: [to_dense(q.transpose()), to_dense(r.transpose()).map(|&own| own * scale)],
                coefficients: to_dense(coefficients.transpose()),
                distances,
            }
        }))
    })
}

fn is_well_conditioned<T: Machine>(triangle: MatRef<T>) -> bool {
    triangle.norm_l2() < WELL_CONDITIONED * least_of(triangle)
}

/// The thin `Q`, and the diagonal of `R`, which is positive. `None` unless `a` is tall and well-conditioned.
pub fn orthonormal_columns<T: Machine>(a: &Dense<T>) -> Result<Option<(Dense<T>, Vec<f64>)>> {
    with_faer(a, |a, scale| {
        faer::set_global_parallelism(threads_for_products(a.nrows().min(a.ncols())));
        let qr = (a.nrows() >= a.ncols()).then(|| a.qr()).filter(|qr| is_well_conditioned(qr.thin_R()));
        Some(qr.map(|qr| {
            let [q, r] = positive_factors(&qr);
            (to_dense(q.as_ref()), (0..r.ncols()).map(|k| r[(k, k)].size() * scale).collect())
        }))
    })
}

/// The `x` for which `a x` is nearest to `b`. `None` unless `a` is tall and well-conditioned.
pub fn nearest_solution<T: Machine>(a: &Dense<T>, b: &Dense<T>) -> Result<Option<Dense<T>>> {
    let (b, is_tall) = (b.clone(), a.rows() >= a.cols());
    with_faer(a, move |a, scale| {
        let qr = is_tall.then(|| a.qr());
        let qr = qr.filter(|qr| is_well_conditioned(qr.thin_R()));
        let solution = qr.map(|qr| to_dense(qr.solve_lstsq(b.view()).as_ref()).map(|&entry| entry / scale));
        Some(solution.filter(|own| own.entries().all(|entry| entry.larger_part().is_finite())))
    })
}
