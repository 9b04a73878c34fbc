//! Kernels for extensions of the prime fields.

use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef};

use super::array::{column_strips, row, row_mut};
use super::extension::{Extended, accumulate_by_coefficients};
use super::generic::{Kernels, Update, accumulate_by_dots, accumulate_plainly, suits_dots, vectorised};
use crate::domain::{Field, Galois, Modular};
use crate::runtime::interrupt::checkpoint;

/// In nanoseconds, of one product and sum.
fn cost_of_term(field: Galois) -> f64 {
    match (field.tables(), field.base().prime()) {
        (Some(_), 2) => 0.8,
        (Some(_), _) => 1.6,
        (None, 2) => 35.0,
        (None, _) => 6.0 + 1.5 * field.degree().pow(2) as f64,
    }
}

/// In characteristic two, a few bits of an entry of `a` choose a row from a table of multiples of one of `b`.
struct Multiples {
    field: Galois,
    bits: usize,
}

impl Multiples {
    /// Columns taken together, so that a table stays in the cache.
    const WIDTH: usize = 128;

    /// The cheapest for so many rows of `a`.
    fn new(field: Galois, rows: usize) -> Self {
        let choices = (2..=8).map(|bits| Self { field, bits });
        choices.fold(Self { field, bits: 1 }, |a, b| if b.cost(rows) < a.cost(rows) { b } else { a })
    }

    /// As [`cost_of_term`].
    fn cost(&self, rows: usize) -> f64 {
        let building = ((1 << self.bits) + 3 * self.bits) as f64 / rows as f64;
        0.2 * self.field.degree().div_ceil(self.bits) as f64 * (1.0 + building)
    }

    fn accumulate(&self, c: MatMut<u64>, a: MatRef<u64>, b: MatRef<u64>) {
        let (strips, mut table) = (c.ncols().div_ceil(Self::WIDTH), Vec::new());
        for (start, mut strip) in column_strips(c, strips) {
            for k in 0..a.ncols() {
                checkpoint();
                let mut multiple = row(b, k)[start..][..strip.ncols()].to_vec();
                vectorised(
                    #[inline(always)]
                    || {
                        for shift in (0..self.field.degree()).step_by(self.bits) {
                            self.tabulate(&mut table, &mut multiple, self.field.degree() - shift);
                            for i in 0..a.nrows() {
                                let choice = (a[(i, k)] >> shift) as usize % (1 << self.bits);
                                let source = &table[choice * multiple.len()..];
                                for (own, other) in row_mut(strip.rb_mut(), i).iter_mut().zip(source) {
                                    *own ^= other;
                                }
                            }
                        }
                    },
                );
            }
        }
    }

    /// Leaves `multiple` ready for the next table.
    #[inline(always)]
    fn tabulate(&self, table: &mut Vec<u64>, multiple: &mut [u64], bits_left: usize) {
        table.resize(multiple.len() << self.bits, 0);
        table[..multiple.len()].fill(0);
        for bit in 0..self.bits.min(bits_left) {
            let (known, rest) = table.split_at_mut(multiple.len() << bit);
            for (target, source) in rest.chunks_mut(multiple.len()).zip(known.chunks(multiple.len())) {
                for ((own, first), second) in target.iter_mut().zip(source).zip(&*multiple) {
                    *own = first ^ second;
                }
            }
            for own in multiple.iter_mut() {
                *own = self.field.raised(*own);
            }
        }
    }
}

impl Extended for Galois {
    fn over_base(self) -> (Modular, usize) {
        (self.base(), self.degree())
    }

    #[inline]
    fn coefficient_of(self, own: &u64, k: usize) -> u64 {
        self.coefficient(*own, k)
    }

    #[inline]
    fn of_product(self, terms: &mut [u64]) -> u64 {
        self.of_terms(terms)
    }
}

/// As [`cost_of_term`].
fn cost_by_coefficients(field: Galois, rows: usize, inner: usize, cols: usize) -> f64 {
    let [degree, rows, inner, cols] = [field.degree(), rows, inner, cols].map(|n| n as f64);
    let limbs = if field.base().prime() < 1 << 23 { 1.0 } else { 3.0 };
    degree * degree * limbs * (0.08 + 3.0 / inner + 1.0 / rows) + 3.0 * degree / cols + 8.0 / inner
}

impl Kernels for Galois {
    fn sub_scaled(self, target: &mut [u64], scale: &u64, source: &[u64]) {
        let (negated, pairs) = (self.neg(scale), target.iter_mut().zip(source));
        let Some((logarithms, powers)) = self.tables() else {
            return pairs.for_each(|(own, other)| *own = self.add(own, &self.mul(&negated, other)));
        };
        let multiples = &powers[logarithms[negated as usize] as usize..];
        let product = |other: u64| u64::from(multiples[logarithms[other as usize] as usize]);
        match self.base().prime() {
            2 => pairs.for_each(|(own, &other)| *own ^= product(other)),
            _ => pairs.for_each(|(own, &other)| *own = self.add(own, &product(other))),
        }
    }

    fn dot_of_slices(self, a: &[u64], b: &[u64]) -> u64 {
        self.sum_of_products(a, b)
    }

    fn accumulate(self, c: MatMut<u64>, update: Update, a: MatRef<u64>, b: MatRef<u64>) {
        let ((rows, cols), inner) = (c.shape(), a.ncols());
        if rows.min(cols).min(inner) == 0 {
            return;
        }
        match self.base().prime() {
            _ if cols < 4 && suits_dots(inner, cols) => accumulate_by_dots(self, c, update, a, b),
            2 if let multiples = Multiples::new(self, rows)
                && multiples.cost(rows) * (1.0 + 24.0 / cols as f64) < cost_of_term(self) =>
            {
                multiples.accumulate(c, a, b)
            }
            3.. if self.degree() > 1
                && cost_by_coefficients(self, rows, inner, cols) < cost_of_term(self) =>
            {
                accumulate_by_coefficients(self, c, update, a, b)
            }
            _ => accumulate_plainly(self, c, update, a, b),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Finite;
    use crate::kernels::Dense;
    use crate::kernels::testing::{are_equal, integers};

    #[test]
    fn every_method_gives_the_sums_of_products() {
        let sizes = [(2, 8), (2, 16), (2, 17), (2, 63), (3, 5), (3, 63), (65_521, 30), (1_073_741_789, 63)];
        for (prime, bits) in sizes {
            let field = Galois::with_room_for(Modular::new(&prime.into()).unwrap(), 1 << bits).unwrap();
            for (rows, inner, cols) in [(3, 5, 1), (70, 40, 131)] {
                let [a, b] = [(rows, inner), (inner, cols)]
                    .map(|(rows, cols)| integers(rows, cols, i64::MAX, 1).map(|&n| field.element(n as u64)));
                let columns = b.transpose();
                let expected =
                    Dense::from_fn(rows, cols, |i, j| field.dot(a.row(i).iter().zip(columns.row(j))));
                let mut product = field.product(&a, &b);
                assert!(are_equal(&product, &expected), "for {prime}, with {bits} bits");
                assert_eq!(field.dot_of_slices(a.row(0), columns.row(0)), expected[(0, 0)]);
                field.accumulate(product.view_mut(), Update::Subtract, a.view(), b.view());
                assert!(product.entries().all(|&entry| entry == 0));
            }
        }
    }
}
