//! Polynomials in one variable over Z/p, as coefficients from the constant term up.

use super::{Field, Modular, power};

fn trimmed(mut poly: Vec<u64>) -> Vec<u64> {
    poly.truncate(poly.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
    poly
}

/// Quotient and remainder. The divisor's last coefficient must not be zero.
pub fn divide(field: Modular, dividend: &[u64], divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let mut rest = dividend.to_vec();
    let mut quotient = vec![0; (rest.len() + 1).saturating_sub(divisor.len())];
    let scale = divisor.last().and_then(|lead| field.recip(lead).ok()).unwrap_or(0);
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = field.mul(&rest[shift + divisor.len() - 1], &scale);
        for (target, c) in rest[shift..].iter_mut().zip(divisor).filter(|pair| *pair.1 != 0) {
            *target = field.sub(target, &field.mul(c, &quotient[shift]));
        }
    }
    (quotient, trimmed(rest))
}

pub fn gcd(field: Modular, a: &[u64], b: &[u64]) -> Vec<u64> {
    let (mut a, mut b) = (trimmed(a.to_vec()), trimmed(b.to_vec()));
    while !b.is_empty() {
        let rest = divide(field, &a, &b).1;
        a = std::mem::replace(&mut b, rest);
    }
    a
}

pub fn multiply(field: Modular, a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut product = vec![0; a.len() + b.len()];
    for (shift, x) in a.iter().enumerate() {
        for (target, y) in product[shift..].iter_mut().zip(b) {
            *target = field.add(target, &field.mul(x, y));
        }
    }
    trimmed(product)
}

/// Interpolation at the points `start, start + 1, ...`, by Newton's divided differences.
pub struct Interpolator {
    field: Modular,
    start: u64,
    reciprocals: Vec<u64>,
}

impl Interpolator {
    /// For up to `points` values, which must be fewer than the prime.
    pub fn new(field: Modular, start: u64, points: usize) -> Self {
        // The prime is `q k + r`, so `1/k` is `-q/r`.
        let (prime, mut reciprocals) = (field.prime(), vec![0, 1]);
        for k in 2..points as u64 {
            reciprocals.push(field.mul(&(prime - prime / k), &reciprocals[(prime % k) as usize]));
        }
        Self { field, start, reciprocals }
    }

    /// Replaces values by coefficients.
    pub fn apply(&self, values: &mut [u64]) {
        let (field, count) = (self.field, values.len());
        for order in 1..count {
            for k in (order..count).rev() {
                values[k] = field.mul(&field.sub(&values[k], &values[k - 1]), &self.reciprocals[order]);
            }
        }
        for order in (0..count.saturating_sub(1)).rev() {
            let point = field.add(&self.start, &(order as u64));
            for k in order..count - 1 {
                values[k] = field.sub(&values[k], &field.mul(&values[k + 1], &point));
            }
        }
    }
}

/// The roots in Z/p of a nonzero polynomial, with repeats, in increasing order.
pub fn roots(field: Modular, poly: &[u64]) -> Vec<u64> {
    let mut rest = trimmed(poly.to_vec());
    let candidates = if field.prime() == 2 {
        vec![0, 1]
    } else {
        // x^p - x is the product of all linear factors.
        split(field, gcd(field, &rest, &power_less(field, 0, field.prime(), 1, &rest)), 0)
    };
    let mut found = Vec::new();
    for root in candidates {
        while let (quotient, remainder) = divide(field, &rest, &[field.neg(&root), 1])
            && remainder.is_empty()
        {
            rest = quotient;
            found.push(root);
        }
    }
    found.sort_unstable();
    found
}

/// The lesser root of a nonzero square, modulo an odd prime.
pub fn square_root(field: Modular, square: u64) -> u64 {
    split(field, vec![field.neg(&square), 0, 1], 0).into_iter().min().unwrap_or(0)
}

/// `(x + shift)^exponent - x^degree`, up to a multiple of `modulus`.
fn power_less(field: Modular, shift: u64, exponent: u64, degree: usize, modulus: &[u64]) -> Vec<u64> {
    let product = |a: &Vec<u64>, b: &Vec<u64>| divide(field, &multiply(field, a, b), modulus).1;
    let mut result = power(&vec![shift, 1], exponent, product).unwrap_or(vec![1]);
    result.resize(result.len().max(degree + 1), 0);
    result[degree] = field.sub(&result[degree], &1);
    result
}

/// Cantor-Zassenhaus splitting of a product of distinct linear factors.
fn split(field: Modular, poly: Vec<u64>, shift: u64) -> Vec<u64> {
    match poly[..] {
        [] | [_] => Vec::new(),
        [constant, lead] => vec![field.neg(&field.mul(&constant, &field.recip(&lead).unwrap_or(0)))],
        _ => {
            let squares = gcd(field, &poly, &power_less(field, shift, field.prime() / 2, 0, &poly));
            let others = divide(field, &poly, &squares).0;
            let next = field.add(&shift, &1);
            [split(field, squares, next), split(field, others, next)].concat()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_come_with_their_repeats() {
        let field = Modular::new(&crate::domain::Rational::from(103)).unwrap();
        // x^2 + 1 has no root, since 103 is 3 modulo 4.
        let factors = [vec![100, 1], vec![100, 1], vec![53, 1], vec![1, 0, 1]];
        let mut found =
            roots(field, &factors.iter().fold(vec![1], |product, factor| multiply(field, &product, factor)));
        found.sort_unstable();
        assert_eq!(found, [3, 3, 50]);
    }
}
