//! Products over an extension of a prime field by way of its coefficients, and the kernels of a field too large for a word.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use super::Dense;
use super::array::{row, row_mut};
use super::generic::{Kernels, Update};
use crate::domain::{Field, Modular, Wide, WideElement};
use crate::runtime::interrupt::checkpoint;

pub(super) trait Extended: Field {
    /// The prime field, and the degree over that.
    fn over_base(self) -> (Modular, usize);
    fn coefficient_of(self, own: &Self::Elem, k: usize) -> u64;
    /// From the coefficients of a product that is not reduced yet.
    fn of_product(self, terms: &mut [u64]) -> Self::Elem;
}

/// As a product of polynomials whose coefficients are matrices of residues.
pub(super) fn accumulate_by_coefficients<F: Extended>(
    field: F,
    mut c: MatMut<F::Elem>,
    update: Update,
    a: MatRef<F::Elem>,
    b: MatRef<F::Elem>,
) {
    let ((rows, cols), inner, (base, degree)) = (c.shape(), a.ncols(), field.over_base());
    let (mut right, mut total) =
        (Dense::filled(inner, degree * cols, 0), Dense::filled(rows, (2 * degree - 1) * cols, 0));
    for (i, target) in right.rows_mut().into_iter().enumerate() {
        for (k, part) in target.chunks_mut(cols).enumerate() {
            part.iter_mut().zip(row(b, i)).for_each(|(own, entry)| *own = field.coefficient_of(entry, k));
        }
    }
    for k in 0..degree {
        checkpoint();
        let left = Dense::from_fn(rows, inner, |i, j| field.coefficient_of(&a[(i, j)], k));
        let target = total.view_mut().subcols_mut(k * cols, degree * cols);
        base.accumulate(target, update, left.view(), right.view());
    }
    let mut terms = vec![0; 2 * degree - 1];
    for i in 0..rows {
        let sums = total.row(i);
        for (j, own) in row_mut(c.rb_mut(), i).iter_mut().enumerate() {
            terms.iter_mut().enumerate().for_each(|(k, term)| *term = sums[k * cols + j]);
            *own = field.add(own, &field.of_product(&mut terms));
        }
    }
}

/// For an odd prime.
impl Extended for Wide {
    fn over_base(self) -> (Modular, usize) {
        (self.base(), self.degree())
    }

    fn coefficient_of(self, own: &WideElement, k: usize) -> u64 {
        own[k]
    }

    fn of_product(self, terms: &mut [u64]) -> WideElement {
        self.of_terms(terms)
    }
}

impl Kernels for Wide {
    fn dot<'a>(self, pairs: impl Iterator<Item = (&'a WideElement, &'a WideElement)>) -> WideElement {
        self.sum_of_products(pairs)
    }

    fn sub_combination(
        self,
        target: &mut [WideElement],
        scales: &[WideElement],
        sources: MatRef<WideElement>,
    ) {
        let (cols, inner) = (target.len(), scales.len());
        let (c, a) = (
            MatMut::from_row_major_slice_mut(target, 1, cols),
            MatRef::from_row_major_slice(scales, 1, inner),
        );
        self.accumulate(c, Update::Subtract, a, sources.submatrix(0, 0, inner, cols));
    }

    fn accumulate(
        self,
        mut c: MatMut<WideElement>,
        update: Update,
        a: MatRef<WideElement>,
        b: MatRef<WideElement>,
    ) {
        /// Up to so many products of coefficients, cutting the matrices up costs more than it saves.
        const FEW_PRODUCTS: usize = 512;
        let products = self.degree().pow(2) * c.ncols() * a.ncols();
        if !self.is_binary() && c.nrows() * products > FEW_PRODUCTS {
            return accumulate_by_coefficients(self, c, update, a, b);
        }
        for i in (0..c.nrows()).filter(|_| products > 0) {
            checkpoint();
            for (j, own) in row_mut(c.rb_mut(), i).iter_mut().enumerate() {
                let sum = self.dot(row(a, i).iter().zip(b.col(j).iter()));
                *own = if update == Update::Add { self.add(own, &sum) } else { self.sub(own, &sum) };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{are_equal, integers};

    #[test]
    fn an_inverse_multiplies_back_entry_by_entry() {
        let base = Modular::new(&((1i64 << 61) - 1).into()).unwrap();
        let (field, n) = (Wide::new(base, &[1, 0, 1]), 37);
        let [real, imaginary] = [1, 2].map(|seed| integers(n, n, 1 << 60, seed).map(|&own| base.of_i64(own)));
        let a = Dense::from_fn(n, n, |i, j| field.element(&[real[(i, j)], imaginary[(i, j)]]));
        let columns = field.solve(&a, None).unwrap().transpose();
        let product = Dense::from_fn(n, n, |i, j| field.dot_of_slices(a.row(i), columns.row(j)));
        assert!(are_equal(&product, &Dense::from_fn(n, n, |i, j| field.element(&[u64::from(i == j)]))));
    }
}
