//! Whole powers of a complex float, with twice the digits on the way, since each squaring doubles the error.

use super::{Complex, power};

/// With a higher power, a part that is far smaller than the other would lose digits.
const MOST_EXPONENT: f64 = (1 << 24) as f64;
/// Within these sizes, neither a square nor the error of a product leaves the range of floats.
const SIZES: std::ops::Range<f64> = 1e-130..1e130;

/// A float, and what rounding to it left over.
type Doubled = [f64; 2];

fn exact_sum(a: f64, b: f64) -> Doubled {
    let sum = a + b;
    let of_b = sum - a;
    [sum, (a - (sum - of_b)) + (b - of_b)]
}

fn product([a, a_rest]: Doubled, [b, b_rest]: Doubled) -> Doubled {
    [a * b, a.mul_add(b, -(a * b)) + (a * b_rest + a_rest * b)]
}

fn sum([a, a_rest]: Doubled, [b, b_rest]: Doubled) -> Doubled {
    let [leading, rest] = exact_sum(a, b);
    exact_sum(leading, rest + (a_rest + b_rest))
}

/// `None` unless the exponent is whole, and it and the result are of moderate size.
pub fn whole_power(base: Complex, exponent: f64) -> Option<Complex> {
    (exponent.fract() == 0.0 && exponent.abs() <= MOST_EXPONENT).then_some(())?;
    let [re, im] = power(&[[base.re, 0.0], [base.im, 0.0]], exponent.abs() as u64, |&[a, b], &[c, d]| {
        [sum(product(a, c), product(b.map(|own| -own), d)), sum(product(a, d), product(b, c))]
    })?;
    let value = Some(Complex::new(re[0], im[0])).filter(|own| SIZES.contains(&own.norm()))?;
    Some(if exponent < 0.0 { value.inv() } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Rational;

    #[test]
    fn each_part_is_the_nearest_float() {
        let base = Complex::cis(0.3);
        let parts = [base.re, base.im].map(|own| Rational::from_f64(own).unwrap());
        let product =
            |[a, b]: &[Rational; 2], [c, d]: &[Rational; 2]| [&(a * c) - &(b * d), &(a * d) + &(b * c)];
        for exponent in [17, 256, 1001] {
            let [re, im] = power(&parts, exponent, product).unwrap().map(|own| own.to_f64());
            assert_eq!(whole_power(base, exponent as f64), Some(Complex::new(re, im)));
        }
    }
}
