//! The product of matrices of polynomials in few monomials, as products of their matrices of coefficients.

use std::collections::BTreeMap;

use malachite_nz::integer::Integer;

use super::terms::{Summer, Terms};
use crate::algebra::{Expr, Poly, Ring, take_out_squares};
use crate::domain::{Rational, Rationals};
use crate::kernels::{Dense, Kernels};
use crate::runtime::tuning::TUNING;
use crate::runtime::{limits, pool};

/// An entry with more terms may be better left as it is factored.
const MOST_TERMS: f64 = 256.0;
/// In nanoseconds: of one term of a dot product of expressions, and of adding in one entry of a numeric product.
const COST_OF_EXPRESSIONS: f64 = 1000.0;
const COST_OF_ENTRY: f64 = 60.0;

/// For each monomial, its coefficient in every entry, row after row.
type Layers = BTreeMap<Vec<u32>, Vec<Rational>>;

/// `None` past so many monomials.
fn layers(a: &Dense<Expr>, ring: &Ring, most: usize) -> Option<Layers> {
    let (mut layers, count) = (Layers::new(), a.rows() * a.cols());
    for (place, entry) in a.entries().enumerate() {
        for (coefficient, exponents) in entry.numerator_poly().over(ring).terms() {
            if !layers.contains_key(exponents) {
                limits::reserve((layers.len() * count * size_of::<Rational>()) as f64);
                (layers.len() < most)
                    .then(|| layers.insert(exponents.to_vec(), vec![Rational::ZERO; count]))?;
            }
            layers.get_mut(exponents)?[place] = match entry.unit().is_integer() {
                true => coefficient.into(),
                false => Rational::new(coefficient, entry.unit().denominator()),
            };
        }
    }
    Some(layers)
}

/// Whether a dot product of nonzero pairs has terms with different factors. Otherwise it keeps those factors.
fn is_multiplied_out<'a>(mut pairs: impl Iterator<Item = (&'a Expr, &'a Expr)>) -> bool {
    let is_alike = |x: &Expr, y: &Expr| x.factors().eq(y.factors());
    let Some((a, b)) = pairs.next() else { return false };
    pairs.any(|(x, y)| !(is_alike(a, x) && is_alike(b, y) || is_alike(a, y) && is_alike(b, x)))
}

/// Whether it is an exact polynomial that costs little to multiply out.
fn is_plain(entry: &Expr) -> bool {
    let is_short = || entry.factors().all(|(_, exponent)| exponent == 1) && entry.factors().count() < 2;
    let is_low = |(factor, exponent): (&Poly, i64)| {
        (1..1 << 10).contains(&exponent) && factor.total_degree() < 1 << 10
    };
    !entry.is_inexact() && entry.factors().all(is_low) && (is_short() || entry.bound_on_terms() <= MOST_TERMS)
}

/// `None` unless both are exact polynomials with so few monomials that it pays.
fn by_layers(a: &Dense<Expr>, b: &Dense<Expr>) -> Option<(Ring, Layers)> {
    let (rows, inner, cols, entries) = (a.rows(), a.cols(), b.cols(), a.entries().chain(b.entries()));
    let nonzero = |m: &Dense<Expr>| {
        m.entries().filter(|entry| !entry.is_zero()).count() as f64 / (m.rows() * m.cols()) as f64
    };
    let terms = inner as f64 * nonzero(a) * nonzero(b);
    if rows.min(cols) < TUNING.fraction_free
        || terms < TUNING.fraction_free as f64
        || !entries.clone().all(is_plain)
    {
        return None;
    }
    let most_pairs = (terms * COST_OF_EXPRESSIONS / (COST_OF_ENTRY + inner as f64)) as usize;
    let ring = Ring::new(entries.flat_map(Expr::atoms));
    let left = layers(a, &ring, (2 * most_pairs.isqrt()).min(most_pairs))?;
    let right = layers(b, &ring, most_pairs / left.len().max(1))?;
    let right: Vec<_> =
        right.into_iter().map(|(monomial, own)| (monomial, Dense::from_vec(inner, cols, own))).collect();
    let (squares, mut sums): (Vec<_>, Layers) =
        (ring.atoms().iter().map(|atom| atom.independent_square()).collect(), Layers::new());
    for (first, own) in left {
        let own = Dense::from_vec(rows, inner, own);
        for (second, other) in &right {
            limits::reserve((sums.len() * rows * cols * size_of::<Rational>()) as f64);
            let mut monomial: Vec<u32> = first.iter().zip(second).map(|(a, b)| a + b).collect();
            let scale = Rational::from(take_out_squares(&mut monomial, &squares));
            let product = pool::alone(|| Rationals.product(&own, other));
            let sum = sums.entry(monomial).or_insert_with(|| vec![Rational::ZERO; rows * cols]);
            sum.iter_mut().zip(product.entries()).for_each(|(sum, term)| *sum = &*sum + &(&scale * term));
        }
    }
    Some((ring, sums))
}

pub fn product(a: &Dense<Expr>, b: &Dense<Expr>) -> Dense<Expr> {
    let (columns, layers) = (b.transpose(), by_layers(a, b));
    let is_reused = layers.is_none() && a.cols() > 1 && (a.rows().min(b.cols()) > 1 || a.cols() > 3);
    let terms = is_reused.then(|| {
        [a, &columns]
            .map(|own| own.map(|entry| (!entry.is_zero() && is_plain(entry)).then(|| Terms::new(entry))?))
    });
    let mut summer = Summer::default();
    let mut by_terms = |i: usize, j: usize, places: &[usize]| {
        let [rows, cols] = terms.as_ref()?;
        let pairs = places.iter().map(|&k| Some([rows[(i, k)].as_ref()?, cols[(j, k)].as_ref()?]));
        pairs.clone().all(|pair| pair.is_some()).then(|| summer.dot(pairs.flatten()))
    };
    let occupied: Vec<Vec<usize>> =
        (0..a.rows()).map(|i| (0..a.cols()).filter(|&k| !a[(i, k)].is_zero()).collect()).collect();
    let (zero, mut places) = (Expr::from(0), Vec::new());
    Dense::from_fn(a.rows(), b.cols(), |i, j| {
        places.clear();
        places.extend(occupied[i].iter().filter(|&&k| !columns[(j, k)].is_zero()));
        let pairs = || places.iter().map(|&k| (&a[(i, k)], &columns[(j, k)]));
        match &layers {
            _ if places.is_empty() => zero.clone(),
            _ if !is_multiplied_out(pairs()) => Expr::dot(pairs()),
            Some((ring, layers)) => entry_of(ring, layers, i * b.cols() + j),
            None => by_terms(i, j, &places).unwrap_or_else(|| Expr::dot(pairs())),
        }
    })
}

fn entry_of(ring: &Ring, layers: &Layers, place: usize) -> Expr {
    let terms = || layers.iter().map(|(monomial, layer)| (&layer[place], monomial));
    let denominator = Rational::common_denominator(terms().map(|term| term.0));
    let numerator = ring.polynomial(terms().map(|(c, monomial)| (c.numerator_over(&denominator), monomial)));
    Expr::from_coprime(Rational::new(Integer::from(1), &denominator), [(&numerator, 1)])
}
