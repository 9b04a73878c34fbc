//! The field of a root of unity `z`, which holds the sines, cosines and exponentials of rational multiples of `Pi`.
//!
//! As atoms, those are unrelated, so a determinant in twenty of them may have a million terms and still be a short
//! number. Here each is a polynomial in `z`.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use malachite_base::num::arithmetic::traits::{Gcd, JacobiSymbol, Lcm};
use malachite_base::num::factorization::traits::Factor;

use super::{Atom, Expr, Kind, Poly};
use crate::domain::{Field, Function, Modular, Rational, power};
use crate::runtime::interrupt::checkpoint;

/// Beyond this, too few primes have such a root for a random one to be trusted.
const LARGEST_ORDER: usize = 1 << 20;

/// Exponents below the order of `z`, in increasing order, with their coefficients. One number has many such forms.
pub type Element = Vec<(usize, Rational)>;

/// An atom that is in such a field.
enum Member {
    /// The function of so many whole turns, and for the exponential times `I`.
    OfAngle(Function, Rational),
    /// Of a prime, or of minus one.
    SquareRoot(i64),
}

impl Member {
    fn new(atom: Atom) -> Option<Self> {
        let Kind::Call(function, argument) = &*atom.kind() else {
            return atom.independent_square().map(Self::SquareRoot);
        };
        let angle = match function {
            _ if !argument.is_constant() => return None,
            Function::Sin | Function::Cos | Function::Tan => argument.clone(),
            Function::Exp => argument * &-&Expr::i(),
            _ => return None,
        };
        let halves = angle.in_units_of_pi().filter(|_| !argument.is_inexact())?;
        Some(Self::OfAngle(*function, &halves * &Rational::ratio(1, 2)))
    }

    /// Of a root of unity whose field has it.
    fn order(&self) -> Option<usize> {
        let (own, needs_i) = match self {
            Self::OfAngle(function, turns) => (
                usize::try_from(turns.denominator()).ok()?,
                matches!(function, Function::Sin | Function::Tan),
            ),
            Self::SquareRoot(2) => (8, false),
            Self::SquareRoot(square) => (square.unsigned_abs() as usize, square % 4 != 1),
        };
        (own <= LARGEST_ORDER).then(|| if needs_i { own.lcm(4) } else { own })
    }

    fn is_exponential(&self) -> bool {
        matches!(self, Self::OfAngle(Function::Exp, _))
    }
}

/// Which field it is, and how its numbers are written.
#[derive(Clone, Copy, PartialEq)]
pub struct Unity {
    pub order: usize,
    /// Whether they are written with cosines, since the input had no exponential.
    pub shows_cosines: bool,
    /// Whether the real half of the field has them all.
    pub is_real: bool,
}

impl Unity {
    /// Over the rationals.
    pub fn degree(self) -> usize {
        let primes = self.order.factor().into_iter();
        primes.fold(self.order, |rest, (prime, _)| rest / prime * (prime - 1)) >> usize::from(self.is_real)
    }

    /// The powers of `z` that give each of a number's conjugates.
    pub fn conjugating_powers(self) -> Vec<usize> {
        (1..self.order).filter(|k| k.gcd(self.order) == 1).take(self.degree()).collect()
    }
}

pub struct Cyclotomic {
    pub unity: Unity,
    members: BTreeMap<Atom, (Member, OnceCell<Element>)>,
}

impl Cyclotomic {
    /// The least that has every one of these atoms that any has. `None` if none is of an angle.
    pub fn new(atoms: &BTreeSet<Atom>) -> Option<Self> {
        let members: BTreeMap<_, _> =
            atoms.iter().filter_map(|&atom| Some((atom, (Member::new(atom)?, OnceCell::new())))).collect();
        let all = || members.values().map(|own| &own.0);
        all().find(|own| matches!(own, Member::OfAngle(..)))?;
        let order = all()
            .try_fold(1, |all: usize, own| Some(all.lcm(own.order()?)).filter(|&all| all <= LARGEST_ORDER))?;
        let shows_cosines = !all().any(Member::is_exponential);
        let is_real = shows_cosines && !all().any(|own| matches!(own, Member::SquareRoot(-1)));
        (order > 2).then_some(Self { unity: Unity { order, shows_cosines, is_real }, members })
    }

    pub fn has(&self, atom: Atom) -> bool {
        self.members.contains_key(&atom)
    }

    fn gathered(&self, terms: impl IntoIterator<Item = (i64, Rational)>) -> Element {
        let mut sums: BTreeMap<usize, Rational> = BTreeMap::new();
        for (exponent, coefficient) in terms {
            let sum =
                sums.entry(exponent.rem_euclid(self.unity.order as i64) as usize).or_insert(Rational::ZERO);
            *sum = &*sum + &coefficient;
        }
        sums.into_iter().filter(|term| !term.1.is_zero()).collect()
    }

    fn product(&self, a: &Element, b: &Element) -> Element {
        checkpoint();
        self.gathered(a.iter().flat_map(|(j, x)| b.iter().map(move |(k, y)| ((j + k) as i64, x * y))))
    }

    fn image_of(&self, member: &Member) -> Element {
        let order = self.unity.order as i64;
        let cosine = |k: i64| self.gathered([k, -k].map(|own| (own, Rational::ratio(1, 2))));
        match member {
            Member::OfAngle(function, turns) => {
                let k = (&(turns - &turns.floor()) * &Rational::from(order)).as_i64().unwrap_or(0);
                match function {
                    Function::Exp => self.gathered([(k, Rational::ONE)]),
                    Function::Cos => cosine(k),
                    Function::Sin => cosine(k - order / 4),
                    _ => self.tangent(k),
                }
            }
            Member::SquareRoot(-1) => self.gathered([(order / 4, Rational::ONE)]),
            Member::SquareRoot(2) => self.gathered([order / 8, -order / 8].map(|own| (own, Rational::ONE))),
            // Gauss's sum is the root, or `I` times it.
            &Member::SquareRoot(prime) => {
                let turn = if prime % 4 == 1 { 0 } else { -order / 4 };
                let term = |k: i64| (k * (order / prime) + turn, i64::from(k.jacobi_symbol(prime)).into());
                self.gathered((1..prime).map(term))
            }
        }
    }

    /// Of the angle of `z^k`. With `u = -z^(2 k)` it is `I (2/(1 - u) - 1)`, and if `u` has the order `m`, then
    /// `1/(1 - u)` is the sum of `-j u^j/m` for `j` below that.
    fn tangent(&self, k: i64) -> Element {
        let order = self.unity.order as i64;
        let step = (2 * k + order / 2) % order;
        let m = order as u64 / (step as u64).gcd(order as u64);
        let terms = (1..m as i64).map(|j| (j * step + order / 4, Rational::ratio(-2 * j, m)));
        self.gathered(terms.chain([(order / 4, Rational::from(-1))]))
    }

    pub fn image(&self, atom: Atom) -> Option<&Element> {
        self.members.get(&atom).map(|(member, image)| image.get_or_init(|| self.image_of(member)))
    }

    /// `root` stands for `z`.
    pub fn residue(&self, atom: Atom, field: Modular, root: u64) -> Option<u64> {
        self.image(atom)?.iter().try_fold(0, |sum, (k, coefficient)| {
            Some(
                field.add(
                    &sum,
                    &field.mul(&field.of_rational(coefficient).ok()?, &field.pow(&root, *k as u64)),
                ),
            )
        })
    }

    fn times_power(&self, own: Element, base: &Element, exponent: u64) -> Element {
        match power(base, exponent, |a, b| self.product(a, b)) {
            Some(raised) => self.product(&own, &raised),
            None => own,
        }
    }

    fn of_polynomial(&self, poly: &Poly) -> Option<Element> {
        let mut all = Vec::new();
        for (coefficient, exponents) in poly.terms() {
            let mut term = vec![(0, coefficient.into())];
            for (&atom, &exponent) in poly.atoms().iter().zip(exponents).filter(|pair| *pair.1 > 0) {
                term = self.times_power(term, self.image(atom)?, exponent.into());
            }
            all.extend(term.into_iter().map(|(k, coefficient)| (k as i64, coefficient)));
        }
        Some(self.gathered(all))
    }

    /// What is above its line, with any rational factor, and what is below if anything is. `None` if it has other atoms.
    pub fn fraction(&self, expr: &Expr) -> Option<(Element, Option<Element>)> {
        let (mut above, mut below) = (self.gathered([(0, expr.unit().clone())]), None);
        for (factor, exponent) in expr.factors() {
            let side = if exponent > 0 { &mut above } else { below.get_or_insert(vec![(0, Rational::ONE)]) };
            *side =
                self.times_power(std::mem::take(side), &self.of_polynomial(factor)?, exponent.unsigned_abs());
        }
        Some((above, below))
    }
}
