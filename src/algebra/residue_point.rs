//! Values of expressions at a random point, modulo a random prime.

use std::collections::{BTreeMap, BTreeSet};

use rand::Rng;

use super::angles::as_wave;
use super::{Atom, Cyclotomic, Expr, Poly};
use crate::domain::{Field, Finite, Function, Modular, random_primes_with_unity, residue_poly};

/// Only one prime in `2^k` has `k` given square roots.
const MOST_SQUARE_ROOTS: usize = 6;
/// A polynomial of far higher degree might vanish at many points.
const MOST_DEGREE: u64 = 1 << 12;

/// The sine or cosine of a symbol, and that symbol.
fn as_wave_of_symbol(atom: Atom) -> Option<(Function, Atom)> {
    let (function, angle) = as_wave(atom)?;
    Some((function, angle.as_atom().filter(|angle| angle.is_symbol())?))
}

/// The sine and cosine of a random angle, from the tangent of its half.
fn on_the_circle(field: Modular) -> [u64; 2] {
    loop {
        let tangent = rand::rng().random_range(0..field.prime());
        let square = field.mul(&tangent, &tangent);
        if let Ok(scale) = field.recip(&field.add(&1, &square)) {
            return [field.add(&tangent, &tangent), field.sub(&1, &square)]
                .map(|own| field.mul(&own, &scale));
        }
    }
}

/// Square roots of primes, `I`, and sines and cosines of symbols or of fractions of `Pi` take values that keep their
/// relations. Any other atom takes any value.
pub struct ResiduePoint {
    field: Modular,
    values: BTreeMap<Atom, u64>,
    keeps_every_relation: bool,
}

impl ResiduePoint {
    pub fn random(atoms: &BTreeSet<Atom>) -> Self {
        let cyclotomic = Cyclotomic::new(atoms);
        let order = cyclotomic.as_ref().map_or(2, |own| own.unity.order as u64);
        let squares: BTreeMap<Atom, i64> = atoms
            .iter()
            .filter(|_| cyclotomic.is_none())
            .filter_map(|&atom| Some((atom, atom.independent_square()?)))
            .take(MOST_SQUARE_ROOTS)
            .collect();
        let has_roots =
            |field: &Modular| squares.values().all(|&square| field.is_square(field.of_i64(square)));
        let field = random_primes_with_unity(order).find(has_roots).expect("the primes never end");
        let (mut angles, root) =
            (BTreeMap::new(), cyclotomic.as_ref().map(|own| (own, field.root_of_unity(order))));
        let mut value = |atom: &Atom| match (squares.get(atom), as_wave_of_symbol(*atom)) {
            _ if let Some(value) = root.and_then(|(own, root)| own.residue(*atom, field, root)) => value,
            (Some(&square), _) => residue_poly::square_root(field, field.of_i64(square)),
            (_, Some((function, angle))) => {
                let [sine, cosine] = *angles.entry(angle).or_insert_with(|| on_the_circle(field));
                if function == Function::Sin { sine } else { cosine }
            }
            _ => rand::rng().random_range(0..field.prime()),
        };
        let is_kept = |atom: &Atom| {
            squares.contains_key(atom)
                || cyclotomic.as_ref().is_some_and(|own| own.has(*atom))
                || as_wave_of_symbol(*atom).is_some()
                || atom.is_independent() && atom.algebraic_degree().is_none()
        };
        Self {
            field,
            values: atoms.iter().map(|atom| (*atom, value(atom))).collect(),
            keeps_every_relation: atoms.iter().all(is_kept),
        }
    }

    pub fn field(&self) -> Modular {
        self.field
    }

    /// Whether a value that is not zero here shows that its expression is not.
    pub fn keeps_every_relation(&self) -> bool {
        self.keeps_every_relation
    }

    /// `None` at a pole, and for a degree so high that zero would mean little.
    pub fn value(&self, expr: &Expr) -> Option<u64> {
        let (field, mut degree) = (self.field, 0u64);
        expr.factors().try_fold(field.of_rational(expr.unit()).ok()?, |product, (factor, exponent)| {
            degree = degree.saturating_add(factor.total_degree().saturating_mul(exponent.unsigned_abs()));
            let power = field.pow(&self.of_poly(factor), exponent.unsigned_abs());
            let power = if exponent < 0 { field.recip(&power).ok()? } else { power };
            (degree <= MOST_DEGREE).then(|| field.mul(&product, &power))
        })
    }

    fn of_poly(&self, poly: &Poly) -> u64 {
        poly.at_point(self.field, self.field, &self.values)
    }
}

impl Poly {
    /// `field` is `base` or an extension of it, and has a value for each atom.
    pub fn at_point(&self, base: Modular, field: impl Finite, values: &BTreeMap<Atom, u64>) -> u64 {
        let values: Vec<_> = self.atoms().iter().map(|atom| values[atom]).collect();
        let term = |k: usize| {
            let used = values.iter().zip(self.exponents(k)).filter(|(_, e)| **e > 0);
            let powers = used.map(|(value, &e)| field.pow(value, e.into()));
            powers.fold(self.residue(k, base), |product, power| field.mul(&product, &power))
        };
        (0..self.term_count()).fold(0, |sum, k| field.add(&sum, &term(k)))
    }
}
