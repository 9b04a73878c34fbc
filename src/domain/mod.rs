//! The `Field` trait, and the types of number: rationals, finite fields, and floats of machine or any precision.

mod binary;
mod decimal;
mod doubled;
mod euclid;
mod field;
mod finite;
mod float;
pub mod float_functions;
mod function;
mod galois;
mod gaussian;
mod long;
mod modular;
pub mod notation;
mod rational;
mod residue_factors;
pub mod residue_gcd;
pub mod residue_poly;
pub mod rounding;
mod wide;
mod word_sum;

pub use binary::Binary;
pub use decimal::{float_text, long_text};
pub use euclid::{Bezout, Euclidean, Integers, Polynomials};
pub use field::{Field, PivotRule, Verdict, power};
pub use finite::Finite;
pub use float::{Complex, Float, Floats, binary_exponent};
pub use function::Function;
pub use galois::{Galois, is_irreducible};
pub use gaussian::{FLOAT_DIGITS, Gaussian};
pub use long::{Long, Longs};
pub use modular::{
    Modular, Multiplier, primes_below, primes_with_unity, random_primes, random_primes_with_unity,
};
pub use rational::{Rational, Rationals, reduce_over};
pub use residue_factors::residue_factors;
pub use wide::{Wide, WideElement};
