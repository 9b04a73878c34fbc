//! Scalar expressions. This is the only module that names the `symbolica` crate.
//!
//! An [`Expr`] is a rational function of [`Atom`]s: symbols, radicals and function values.
//! Symbolica does the polynomial arithmetic, gcds and factoring. Relations among atoms, branches
//! and the zero test are ours.

mod algebraic;
mod angles;
mod atom;
mod calculus;
mod combine;
mod conjugate;
mod cyclotomic;
mod cyclotomic_forms;
mod engine;
mod expansions;
mod expr;
mod factors;
mod field;
mod finite;
mod floats;
mod functions;
mod half_angles;
mod held;
mod kind;
mod number_field;
mod numeric;
mod parts;
mod poly;
mod polynomials;
mod product;
mod quotient;
mod radical;
mod real_form;
mod residue_point;
mod rewrite;
mod roots;
mod scalar;
mod series;
mod simplify;
mod substitute;
mod univariate;
mod write;
mod zero_test;

pub use algebraic::take_out_squares;
pub use atom::Atom;
pub use cyclotomic::{Cyclotomic, Element, Unity};
pub use cyclotomic_forms::Forms;
pub use engine::set_patience;
pub use expansions::Nesting;
pub use expr::Expr;
pub use field::{Deferred, Expressions};
pub use finite::{Extension, FiniteField};
pub use floats::power_as_float;
pub use kind::{Assumption, Foreign, Kind};
pub use numeric::machine_roots::{PLAINLY_APART, RoughRoots};
pub use poly::{Poly, Ring};
pub use quotient::Quotient;
pub use residue_point::ResiduePoint;
pub use scalar::{Fraction, Scalar, Scalars};
pub use substitute::{Substitution, Supposition};
