//! Matrices over a cyclotomic field, by way of primes that have its root of unity.
//!
//! Modulo such a prime, a matrix is one of residues for each of its conjugates. The work is done on each, and the
//! coefficients of the result follow from its values there.

use malachite_nz::integer::Integer;

use crate::algebra::{Element, Unity};
use crate::domain::{Field, Modular, PivotRule, Rational, random_primes_with_unity};
use crate::error::{Error, Result};
use crate::kernels::rational::reconstruction::Quotients;
use crate::kernels::rational::{Cleared, Image, WITNESSES, remainder_with_unity};
use crate::kernels::{Dense, Kernels, Lu, Pivots};
use crate::runtime::interrupt::checkpoint;
use crate::runtime::limits;

/// A rational number times an element whose coefficients are integers.
pub struct Number {
    pub element: Element,
    pub scale: Rational,
}

/// A matrix times the common denominator of all its coefficients.
pub struct Integral {
    /// The terms of each entry.
    runs: Dense<std::ops::Range<usize>>,
    exponents: Vec<usize>,
    coefficients: Cleared,
}

impl Integral {
    pub fn new(a: &Dense<Element>) -> Self {
        let (mut exponents, mut coefficients) = (vec![0], vec![Rational::ZERO]);
        let runs = a.map(|entry| {
            exponents.extend(entry.iter().map(|term| term.0));
            coefficients.extend(entry.iter().map(|term| term.1.clone()));
            exponents.len() - entry.len()..exponents.len()
        });
        Self {
            runs,
            coefficients: Cleared::new(&Dense::from_vec(1, exponents.len(), coefficients)),
            exponents,
        }
    }

    fn denominator(&self) -> Rational {
        (&self.coefficients.scales[0]).into()
    }
}

/// The field modulo one prime.
struct Conjugates {
    field: Modular,
    /// Row `k` has the conjugates of `z^k`.
    powers: Dense<u64>,
}

impl Conjugates {
    fn new(unity: Unity, field: Modular, conjugating: &[usize]) -> Self {
        let root = field.multiplier(field.root_of_unity(unity.order as u64));
        let all: Vec<u64> = std::iter::successors(Some(1), |&power| Some(field.times(root, power)))
            .take(unity.order)
            .collect();
        let power = |k: usize, j: usize| all[k * conjugating[j] % unity.order];
        Self { field, powers: Dense::from_fn(unity.order, conjugating.len(), power) }
    }

    fn of(&self, a: &Integral) -> Vec<Dense<u64>> {
        let (field, (rows, cols)) = (self.field, (a.runs.rows(), a.runs.cols()));
        let residues = a.coefficients.whole_modulo(&[field]).next().expect("there is a prime");
        let mut values = Dense::filled(rows * cols, self.powers.cols(), 0);
        for (target, run) in values.rows_mut().into_iter().zip(a.runs.entries()) {
            for term in run.clone() {
                field.sub_scaled(
                    target,
                    &field.neg(&residues[(0, term)]),
                    self.powers.row(a.exponents[term]),
                );
            }
        }
        let values = values.transpose();
        (0..values.rows()).map(|j| Dense::from_vec(rows, cols, values.row(j).to_vec())).collect()
    }

    /// Of each entry in turn. The basis is the first powers of `z`, or in a real field 1 and each `z^k + z^-k`.
    fn coordinates(&self, unity: Unity, images: &[Dense<u64>]) -> Result<Vec<u64>> {
        let (field, degree) = (self.field, self.powers.cols());
        let basis = Dense::from_fn(degree, degree, |j, k| match unity.is_real && k > 0 {
            true => field.add(&self.powers[(k, j)], &self.powers[(unity.order - k, j)]),
            false => self.powers[(k, j)],
        });
        let count = images[0].rows() * images[0].cols();
        let values = Dense::from_each_row(degree, count, |j| images[j].entries().copied());
        Ok(field.solve(&basis, Some(&values))?.transpose().entries().copied().collect())
    }
}

/// The work of one prime: the conjugates of a result that is integral, and some integers that go with it.
struct Outcome {
    conjugates: Vec<Dense<u64>>,
    integers: Vec<u64>,
    denominator: u64,
}

impl Outcome {
    fn whole(conjugates: Vec<Dense<u64>>) -> Self {
        Self { conjugates, integers: Vec::new(), denominator: 1 }
    }
}

struct Found {
    unity: Unity,
    degree: usize,
    quotients: Quotients,
}

impl Found {
    /// `None` if the primes run out.
    fn new(
        unity: Unity,
        entries: usize,
        work: &(dyn Fn(&Conjugates) -> Result<Outcome> + Sync),
    ) -> Result<Option<Self>> {
        let conjugating = unity.conjugating_powers();
        limits::reserve((entries + unity.order) as f64 * (conjugating.len() * size_of::<Integer>()) as f64);
        let image = |&field: &Modular| {
            checkpoint();
            let conjugates = Conjugates::new(unity, field, &conjugating);
            let outcome = work(&conjugates)?;
            let numerators = [conjugates.coordinates(unity, &outcome.conjugates)?, outcome.integers].concat();
            Ok(Image { numerators, denominator: outcome.denominator })
        };
        let found = remainder_with_unity(unity.order as u64, &|fields| fields.iter().map(image).collect())?;
        Ok(found.map(|quotients| Self { unity, degree: conjugating.len(), quotients }))
    }

    fn entry(&self, place: usize, divisor: &Rational) -> Result<Number> {
        let mut element = Element::new();
        let coordinates = self.quotients.numerators[place * self.degree..][..self.degree].iter();
        for (k, coordinate) in coordinates.enumerate().filter(|own| *own.1 != 0) {
            let mirrored = (self.unity.is_real && k > 0).then(|| self.unity.order - k);
            element.extend([k].into_iter().chain(mirrored).map(|k| (k, coordinate.clone().into())));
        }
        element.sort_by_key(|term| term.0);
        Ok(Number { element, scale: (divisor * &self.quotients.denominator.clone().into()).recip()? })
    }

    fn matrix(&self, rows: usize, cols: usize, divisor: &Rational) -> Result<Dense<Number>> {
        Dense::try_from_fn(rows, cols, |i, j| self.entry(i * cols + j, divisor))
    }
}

/// Like the others, it is `None` if the primes run out.
pub fn product(unity: Unity, a: &Integral, b: &Integral) -> Result<Option<Dense<Number>>> {
    let (rows, cols) = (a.runs.rows(), b.runs.cols());
    let found = Found::new(unity, rows * cols, &|own| {
        Ok(Outcome::whole(own.of(a).iter().zip(&own.of(b)).map(|(a, b)| own.field.product(a, b)).collect()))
    })?;
    found.map(|own| own.matrix(rows, cols, &(&a.denominator() * &b.denominator()))).transpose()
}

pub fn determinant(unity: Unity, a: &Integral) -> Result<Option<Number>> {
    let n = a.runs.rows();
    let found = Found::new(unity, n * n, &|own| {
        let of_conjugate = |a: &Dense<u64>| Ok(Dense::filled(1, 1, own.field.determinant(a)?));
        own.of(a).iter().map(of_conjugate).collect::<Result<_>>().map(Outcome::whole)
    })?;
    found.map(|own| own.entry(0, &a.denominator().pow(n as u64))).transpose()
}

fn factors_of_each(own: &Conjugates, a: &Integral) -> Result<Vec<Lu<u64>>> {
    own.of(a).iter().map(|conjugate| own.field.factor(conjugate, PivotRule::First)).collect()
}

/// The norm of the determinant clears every denominator of a solution.
pub fn solve(unity: Unity, a: &Integral, b: &Integral) -> Result<Option<Dense<Number>>> {
    let (n, cols) = (a.runs.rows(), b.runs.cols());
    let found = Found::new(unity, n * (n + cols), &|own| {
        let (field, factors) = (own.field, factors_of_each(own, a)?);
        let norm = factors.iter().fold(1, |norm, lu| field.mul(&norm, &lu.determinant(field)));
        let solved =
            |(lu, b): (&Lu<u64>, Dense<u64>)| Ok(lu.solve(field, Some(&b))?.map(field.scaling_by(&norm)));
        let conjugates = factors.iter().zip(own.of(b)).map(solved).collect::<Result<_>>()?;
        Ok(Outcome { denominator: norm, ..Outcome::whole(conjugates) })
    })?;
    found.map(|own| own.matrix(n, cols, &(&b.denominator() * &a.denominator().recip()?))).transpose()
}

fn pivots(unity: Unity, a: &Integral) -> Result<Pivots> {
    let modulo = |field: Modular| field.pivots(&Conjugates::new(unity, field, &[1]).of(a)[0]);
    let primes = random_primes_with_unity(unity.order as u64).take(WITNESSES + 1);
    Ok(Pivots::earliest(primes.map(modulo).collect::<Result<_>>()?))
}

/// Each entry of L and U stands over a leading minor, whose norm clears it.
pub fn factor(unity: Unity, a: &Integral) -> Result<Option<Lu<Number>>> {
    let (rows, cols, pivots) = (a.runs.rows(), a.runs.cols(), pivots(unity, a)?);
    let order_of_minor = |i: usize, j: usize| i.min(j + 1).min(pivots.rank());
    let found = Found::new(unity, rows * cols, &|own| {
        let (field, factors, mut norms) = (own.field, factors_of_each(own, a)?, vec![1]);
        if factors.iter().any(|lu| lu.pivots != pivots) {
            return Err(Error::Singular);
        }
        for (k, &j) in pivots.cols.iter().enumerate() {
            norms.push(factors.iter().fold(norms[k], |norm, lu| field.mul(&norm, &lu.packed[(k, j)])));
        }
        let cleared = |lu: &Lu<u64>| {
            Dense::from_fn(rows, cols, |i, j| field.mul(&lu.packed[(i, j)], &norms[order_of_minor(i, j)]))
        };
        let outcome = Outcome::whole(factors.iter().map(cleared).collect());
        Ok(Outcome { integers: norms, ..outcome })
    })?;
    let Some(found) = found else { return Ok(None) };
    let norms = &found.quotients.numerators[rows * cols * found.degree..];
    let packed = Dense::try_from_fn(rows, cols, |i, j| {
        let norm = Rational::from(norms[order_of_minor(i, j)].clone());
        found.entry(i * cols + j, &if j < i { norm } else { &norm * &a.denominator() })
    })?;
    Ok(Some(Lu { packed, pivots }))
}
