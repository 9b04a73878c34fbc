//! Numbers of a [`Cyclotomic`] field written as expressions: in cosines, in exponentials, or in a symbol for `z`.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::cyclotomic::{Cyclotomic, Element, Unity};
use super::{Assumption, Atom, Expr, Poly, Substitution};
use crate::domain::{Euclidean, Function, Polynomials, Rational, Rationals};
use crate::error::{Error, Result};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::limits;

const RING: Polynomials<Rationals> = Polynomials(Rationals);

/// Those that are not zero, with their places.
type Coordinates = Vec<(usize, Rational)>;

/// A cosine or an exponential.
struct Named {
    value: Expr,
    coordinates: Coordinates,
}

pub struct Forms {
    unity: Unity,
    /// The minimal polynomial of `z`.
    modulus: Vec<Rational>,
    /// Of each multiple of the angle of `z`, below a whole turn. The first few are the basis.
    named: Vec<Named>,
}

/// The polynomial whose roots are the primitive roots of unity of this order.
fn cyclotomic_polynomial(order: usize) -> Vec<Rational> {
    let mut found: BTreeMap<usize, Vec<Rational>> = BTreeMap::new();
    for own in (1..=order).filter(|&own| order.is_multiple_of(own)) {
        checkpoint();
        let all_roots = [vec![-&Rational::ONE], vec![Rational::ZERO; own - 1], vec![Rational::ONE]].concat();
        let lower = found.iter().filter(|(divisor, _)| own.is_multiple_of(**divisor));
        found.insert(own, lower.fold(all_roots, |rest, (_, factor)| RING.quotient(&rest, factor)));
    }
    found.remove(&order).unwrap_or_default()
}

fn nonzero(all: impl IntoIterator<Item = Rational>) -> Coordinates {
    all.into_iter().enumerate().filter(|own| !own.1.is_zero()).collect()
}

fn combined<'a>(dimension: usize, terms: impl Iterator<Item = (Rational, &'a Coordinates)>) -> Coordinates {
    checkpoint();
    let mut sum = vec![Rational::ZERO; dimension];
    for (scale, term) in terms {
        term.iter().for_each(|(place, own)| sum[*place] = &sum[*place] + &(&scale * own));
    }
    nonzero(sum)
}

/// Those of `z^k`, or of its real part, for each `k` below the order.
///
/// The modulus times `z^(k - degree)` is a relation between `z^k` and earlier powers. It reads the same from both
/// ends, so half as many cosines as powers are a basis.
fn all_coordinates(unity: Unity, modulus: &[Rational]) -> Vec<Coordinates> {
    let (degree, mut all) = (modulus.len() - 1, Vec::<Coordinates>::new());
    let (dimension, lower) =
        (degree >> usize::from(unity.shows_cosines), nonzero(modulus[..degree].to_vec()));
    for k in 0..unity.order {
        // The first relation among cosines has its last cosine at both ends.
        let is_doubled = 2 * k == degree;
        let scale = Rational::ratio(-1, 1 + u64::from(is_doubled));
        let earlier = lower[usize::from(is_doubled)..].iter();
        let own = match k < dimension {
            true => vec![(k, Rational::ONE)],
            false => combined(dimension, earlier.map(|(j, c)| (c * &scale, &all[(k + j).abs_diff(degree)]))),
        };
        all.push(own);
    }
    all
}

impl Forms {
    /// The last are kept, since an algorithm asks for them at every step.
    pub fn of(unity: Unity) -> Result<Rc<Self>> {
        thread_local!(static LAST: RefCell<Option<Rc<Forms>>> = const { RefCell::new(None) });
        let known = LAST.with_borrow(Option::clone).filter(|own| own.unity == unity);
        let forms = known.map_or_else(|| Self::new(unity).map(Rc::new), Ok)?;
        LAST.set(Some(forms.clone()));
        Ok(forms)
    }

    fn new(unity: Unity) -> Result<Self> {
        limits::reserve((unity.order * unity.degree() * size_of::<Rational>()) as f64);
        let (function, unit) = match unity.shows_cosines {
            true => (Function::Cos, Expr::pi()),
            false => (Function::Exp, &Expr::pi() * &Expr::i()),
        };
        let modulus = cyclotomic_polynomial(unity.order);
        let named = all_coordinates(unity, &modulus).into_iter().zip(0..).map(|(coordinates, k)| {
            let value = unit.scaled(&Rational::ratio(2 * k, unity.order as u64)).apply(function)?;
            Ok(Named { value, coordinates })
        });
        Ok(Self { unity, named: named.collect::<Result<_>>()?, modulus })
    }

    /// As a multiple of one cosine or exponential if it is that, and otherwise in the basis.
    fn combination(&self, coordinates: &Coordinates) -> Expr {
        let as_multiple = |named: &Named| {
            let mut pairs = named.coordinates.iter().zip(coordinates);
            let is_alike =
                named.coordinates.len() == coordinates.len() && pairs.clone().all(|(a, b)| a.0 == b.0);
            let scale =
                &coordinates.first().filter(|_| is_alike)?.1 * &named.coordinates[0].1.recip().ok()?;
            pairs.all(|(unit, own)| &scale * &unit.1 == own.1).then(|| named.value.scaled(&scale))
        };
        self.named.iter().find_map(as_multiple).unwrap_or_else(|| self.in_basis(coordinates))
    }

    fn in_basis(&self, coordinates: &Coordinates) -> Expr {
        Expr::sum(&coordinates.iter().map(|(k, own)| self.named[*k].value.scaled(own)).collect::<Vec<_>>())
    }

    /// `written` gives the real part and the imaginary one, or else the whole.
    fn value(&self, terms: &[(usize, Rational)], written: impl Fn(&Coordinates) -> Expr) -> Expr {
        let order = self.unity.order;
        let turned_by = |shift: usize| {
            let terms =
                terms.iter().map(|(k, own)| (own.clone(), &self.named[(k + shift) % order].coordinates));
            written(&combined(self.modulus.len(), terms))
        };
        match self.unity.shows_cosines && !self.unity.is_real {
            true => &turned_by(0) + &(&Expr::i() * &turned_by(order - order / 4)),
            false => turned_by(0),
        }
    }

    pub fn of_element(&self, element: &Element) -> Expr {
        self.value(element, |own| self.combination(own))
    }

    /// The symbol that stands for `z`.
    fn variable() -> Result<Atom> {
        Expr::symbol("cyclotomic/z", &[], Assumption::Complex).as_atom().ok_or(Error::Singular)
    }

    /// As a polynomial in that symbol, of the least degree.
    pub fn in_variable(&self, element: &Element) -> Result<Expr> {
        let (variable, mut dense) = (Expr::from(Self::variable()?), vec![Rational::ZERO; self.unity.order]);
        element.iter().for_each(|(k, own)| dense[*k] = own.clone());
        let terms = nonzero(RING.remainder(&RING.trimmed(dense), &self.modulus));
        Ok(Expr::sum(&terms.iter().map(|(k, own)| variable.pow(*k as i64).scaled(own)).collect::<Vec<_>>()))
    }

    /// Writes polynomials in that symbol, and in whatever atoms the field has not.
    pub fn lifted<'a>(&self, field: &Cyclotomic, polys: impl Iterator<Item = &'a Poly>) -> Result<Vec<Expr>> {
        let mut lifting =
            Substitution::shallow(|atom| field.image(atom).map(|own| self.in_variable(own)).transpose());
        polys.map(|poly| lifting.apply(&poly.into())).collect()
    }

    /// Undoes [`Self::lifted`].
    pub fn of_lifted(&self, poly: &Poly) -> Result<Expr> {
        let mut parts = vec![Vec::new(); self.unity.order];
        for (k, coefficient) in poly.by_powers_of(Self::variable()?) {
            parts[k as usize % self.unity.order].push(coefficient);
        }
        let used = parts.iter().enumerate().filter(|own| !own.1.is_empty());
        let terms: Vec<(usize, Expr)> = used.map(|(k, own)| (k, Expr::from(&Poly::sum(own)))).collect();
        let rationals: Option<Element> =
            terms.iter().map(|(k, own)| Some((*k, own.as_rational()?.clone()))).collect();
        Ok(rationals.map(|element| self.of_element(&element)).unwrap_or_else(|| {
            let power = |k: usize| self.value(&[(k, Rational::ONE)], |own| self.in_basis(own));
            let powers: Vec<Expr> = terms.iter().map(|term| power(term.0)).collect();
            Expr::dot(terms.iter().map(|term| &term.1).zip(&powers))
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomials_of_the_divisors_have_every_root_once() {
        assert!(cyclotomic_polynomial(12) == [1, 0, -1, 0, 1].map(Rational::from));
        assert!(cyclotomic_polynomial(105)[7] == Rational::from(-2));
    }
}
