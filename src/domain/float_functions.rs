//! Elementary functions of machine floats, to a few units in the last place over their whole range.
//!
//! Textbook formulas overflow and cancel, so the complex ones follow W. Kahan's "Branch cuts for
//! complex elementary functions". On a cut, each takes the side that its exact version does.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use super::doubled::whole_power;
use super::{Complex, Float, Function, binary_exponent};

/// Beyond this, 1 is nothing beside the square.
const HUGE: f64 = 1e150;
/// Up to this, the exponential is finite.
const LARGEST_EXPONENT: f64 = 709.0;

#[inline]
pub fn apply(function: Function, z: Complex) -> Complex {
    let real = Some(z.re).filter(|_| z.im == 0.0).and_then(|x| of_real(function, x));
    real.map_or_else(|| of_complex(function, z), Complex::from)
}

/// The value, if it is real.
#[inline]
fn of_real(function: Function, x: f64) -> Option<f64> {
    let value = match function {
        Function::Exp => x.exp(),
        Function::Ln => x.ln(),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Tan => x.tan(),
        Function::Sinh => x.sinh(),
        Function::Cosh => x.cosh(),
        Function::Tanh => x.tanh(),
        Function::Arcsin => x.asin(),
        Function::Arccos => x.acos(),
        Function::Arctan => x.atan(),
        _ => return None,
    };
    let leaves_the_line =
        matches!(function, Function::Ln | Function::Arcsin | Function::Arccos) && !x.is_nan();
    Some(value).filter(|value| !(value.is_nan() && leaves_the_line))
}

fn of_complex(function: Function, z: Complex) -> Complex {
    match function {
        Function::Exp if z.re < LARGEST_EXPONENT => Complex::from_polar(z.re.exp(), z.im),
        Function::Exp => Complex::new(times_exp(z.im.cos(), z.re), times_exp(z.im.sin(), z.re)),
        Function::Ln => ln(z),
        Function::Sin => over_i(sinh(times_i(z))),
        Function::Cos => cosh(times_i(z)),
        Function::Tan => over_i(tanh(times_i(z))),
        Function::Sinh => sinh(z),
        Function::Cosh => cosh(z),
        Function::Tanh => tanh(z),
        Function::Arcsin => arcsin_and_arccos(z).0,
        Function::Arccos => arcsin_and_arccos(z).1,
        Function::Arctan => arctan(z),
        Function::Abs => z.norm().into(),
        Function::Conjugate => z.conj(),
        Function::Re => z.re.into(),
        Function::Im => z.im.into(),
    }
}

fn times_i(z: Complex) -> Complex {
    Complex::new(-z.im, z.re)
}

fn over_i(z: Complex) -> Complex {
    Complex::new(z.im, -z.re)
}

/// `factor * exp(x)`, which may be finite where `exp(x)` is not.
fn times_exp(factor: f64, x: f64) -> f64 {
    match x {
        _ if factor == 0.0 => factor,
        ..LARGEST_EXPONENT => factor * x.exp(),
        _ => (0..4).fold(factor, |product, _| product * (x / 4.0).exp()),
    }
}

/// `a * sinh(x)` and `b * cosh(x)`.
fn times_sinh_and_cosh(a: f64, b: f64, x: f64) -> (f64, f64) {
    if x.abs() < LARGEST_EXPONENT {
        return (a * x.sinh(), b * x.cosh());
    }
    (times_exp(a * x.signum() / 2.0, x.abs()), times_exp(b / 2.0, x.abs()))
}

fn sinh(z: Complex) -> Complex {
    let (re, im) = times_sinh_and_cosh(z.im.cos(), z.im.sin(), z.re);
    Complex::new(re, im)
}

fn cosh(z: Complex) -> Complex {
    let (im, re) = times_sinh_and_cosh(z.im.sin(), z.im.cos(), z.re);
    Complex::new(re, im)
}

fn tanh(z: Complex) -> Complex {
    if z.re.abs() > 22.0 {
        return Complex::new(z.re.signum(), 4.0 * z.im.sin() * z.im.cos() * (-2.0 * z.re.abs()).exp());
    }
    let (tangent, sinh) = (z.im.tan(), z.re.sinh());
    let secant_squared = 1.0 + tangent * tangent;
    Complex::new(secant_squared * z.re.cosh() * sinh, tangent) / (1.0 + secant_squared * sinh * sinh)
}

/// A number near 1, and the even power of two that makes it `z`.
fn normalised(z: Complex) -> (Complex, i32) {
    let exponent = binary_exponent(z.larger_part()).filter(|_| z.is_finite()).unwrap_or(0) & !1;
    (z.shifted(-exponent), exponent)
}

fn ln(z: Complex) -> Complex {
    let (larger, smaller) = (z.larger_part(), z.re.abs().min(z.im.abs()));
    let size = if (0.5..2.0).contains(&larger) {
        // The squares are split exactly, since their sum may be nearly 1.
        let (big, small) = (larger * larger, smaller * smaller);
        let tails = larger.mul_add(larger, -big) + smaller.mul_add(smaller, -small);
        let lost = (big - 1.0 + 1.0) - big;
        ((big - 1.0 + small) + (tails - lost)).ln_1p() / 2.0
    } else {
        let (near_one, exponent) = normalised(z);
        let is_extreme = exponent.abs() > 900;
        if is_extreme { near_one.norm().ln() + f64::from(exponent) * LN_2 } else { z.norm().ln() }
    };
    Complex::new(size, (z.im + 0.0).atan2(z.re))
}

/// The principal root. The sign of a zero imaginary part chooses the side of the cut.
pub fn sqrt(z: Complex) -> Complex {
    if z == Complex::ZERO {
        return Complex::new(0.0, z.im);
    }
    let (near_one, exponent) = normalised(z);
    let larger = ((near_one.norm() + near_one.re.abs()) / 2.0).sqrt().shifted(exponent / 2);
    let smaller = z.im.abs() / (2.0 * larger);
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex::new(re, im.copysign(z.im))
}

fn arcsin_and_arccos(z: Complex) -> (Complex, Complex) {
    let (x, y) = (z.re, if z.im == 0.0 { 0f64.copysign(-z.re) } else { z.im });
    let (sine_angle, cosine_angle, height) = if z.larger_part() > HUGE {
        (x.atan2(y.abs()), y.abs().atan2(x), (ln(z).re + LN_2).copysign(y))
    } else {
        let (below, above) = (sqrt(Complex::new(1.0 - x, -y)), sqrt(Complex::new(1.0 + x, y)));
        (
            x.atan2(below.re * above.re - below.im * above.im),
            2.0 * below.re.atan2(above.re),
            libm::asinh(below.re * above.im - below.im * above.re),
        )
    };
    (Complex::new(sine_angle, height), Complex::new(cosine_angle, -height))
}

fn arctan(z: Complex) -> Complex {
    let (x, y) = (if z.re == 0.0 { 0f64.copysign(z.im) } else { z.re }, z.im.abs());
    if z.larger_part() > HUGE {
        return Complex::new(FRAC_PI_2.copysign(x), -quotient(Complex::ONE, z).im);
    }
    let angle = (2.0 * x).atan2((1.0 - y) * (1.0 + y) - x * x) / 2.0;
    let distance = x.hypot(1.0 - y);
    let height = match distance < 1.0 / HUGE {
        true => (LN_2 - distance.ln()) / 2.0,
        false => (4.0 * y / (distance * distance)).ln_1p() / 4.0,
    };
    Complex::new(angle, height.copysign(z.im))
}

/// `a / b`, with no overflow or underflow on the way.
pub fn quotient(a: Complex, b: Complex) -> Complex {
    if b.im == 0.0 {
        return if a.im == 0.0 { (a.re / b.re).into() } else { a / b.re };
    }
    if a.is_finite() && b.is_infinite() {
        return Complex::ZERO;
    }
    let ((a, above), (b, below)) = (normalised(a), normalised(b));
    (a / b).shifted(above - below)
}

/// The principal power, or `None` where machine arithmetic would lose digits of it.
pub fn power(base: Complex, exponent: Complex) -> Option<Complex> {
    /// An error in the logarithm of the result grows with that logarithm.
    const LARGEST_LOGARITHM: f64 = 4.0;
    let (x, y) = (base.re, exponent.re);
    Some(match (base.im == 0.0, exponent.im == 0.0) {
        (_, true) if y == 0.5 => sqrt(Complex::new(x, base.im + 0.0)),
        (true, true) if x >= 0.0 || y.fract() == 0.0 || y.is_infinite() => x.powf(y).into(),
        (true, true) => half_turns(y) * (-x).powf(y),
        _ if base == Complex::ZERO && y > 0.0 => Complex::ZERO,
        _ => {
            let logarithm = exponent * ln(base);
            if logarithm.norm() > LARGEST_LOGARITHM && base.is_finite() && exponent.is_finite() {
                return (exponent.im == 0.0).then(|| whole_power(base, y)).flatten();
            }
            of_complex(Function::Exp, logarithm)
        }
    })
}

/// `exp(I Pi count)`, with the count reduced exactly.
fn half_turns(count: f64) -> Complex {
    let quarters = (2.0 * (count % 2.0)).round();
    let rest = Complex::cis(PI * (count % 2.0 - quarters / 2.0));
    (0..quarters.rem_euclid(4.0) as usize).fold(rest, |z, _| times_i(z))
}
