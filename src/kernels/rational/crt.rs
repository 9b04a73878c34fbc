//! Integers from their residues, by the Chinese remainder theorem.
//!
//! An integer is congruent to the sum, over the primes, of a digit times the product of the other primes. For a few
//! hundred primes those sums are one product of matrices, exact in floats. More are halved, so the cost stays near
//! that of multiplying the integers.

use std::ops::Range;
use std::sync::OnceLock;

use malachite_base::num::arithmetic::traits::DivExact;
use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::integer::Integer;
use malachite_nz::natural::Natural;

use crate::domain::{Field, Floats, Modular, Multiplier, primes_below};
use crate::kernels::{Dense, Kernels};
use crate::runtime::{limits, pool};

pub(super) const PRIME_BITS: u32 = 23;
pub(super) const CHUNK_BITS: u64 = 16;
const MOST_IN_GROUP: usize = 256;

/// Primes for which a product of residues needs only one product of floats.
pub fn fast_primes() -> impl Iterator<Item = Modular> + Clone {
    /// The first stretches of so many numbers are searched only once.
    const STRETCH: u64 = 1 << 10;
    static KEPT: [OnceLock<Vec<Modular>>; 128] = [const { OnceLock::new() }; _];
    let top = |k: usize| (1 << PRIME_BITS) - k as u64 * STRETCH;
    let search =
        move |k: usize| primes_below(top(k)).take_while(|field| field.prime() >= top(k + 1)).collect();
    let kept = (0..KEPT.len()).flat_map(move |k| KEPT[k].get_or_init(|| search(k)));
    kept.copied().chain(primes_below(top(KEPT.len())))
}

pub fn is_fast(field: Modular) -> bool {
    field.prime() < 1 << PRIME_BITS
}

/// From the lowest up.
pub(super) fn chunks_of(n: &Natural) -> impl Iterator<Item = f64> {
    let limbs = n.to_limbs_asc();
    (0..4 * limbs.len()).map(move |k| f64::from((limbs[k / 4] >> (k as u64 % 4 * CHUNK_BITS)) as u16))
}

/// Consecutive primes, and their product.
struct Group {
    primes: Range<usize>,
    modulus: Natural,
    parts: Parts,
}

enum Parts {
    /// For each prime, the chunks of the product of the others in the group.
    Cofactors(Dense<f64>),
    Halves(Box<[Group; 2]>),
}

impl Group {
    fn new(fields: &[Modular], primes: Range<usize>) -> Self {
        if primes.len() > MOST_IN_GROUP {
            let middle = primes.start.midpoint(primes.end);
            let halves = [primes.start..middle, middle..primes.end].map(|half| Self::new(fields, half));
            let modulus = &halves[0].modulus * &halves[1].modulus;
            return Self { primes, modulus, parts: Parts::Halves(halves.into()) };
        }
        let own = || fields[primes.clone()].iter().map(|field| Natural::from(field.prime()));
        let modulus: Natural = own().product();
        let mut cofactors = Dense::filled(primes.len(), 4 * (modulus.limb_count() as usize + 1), 0.0);
        for (row, prime) in cofactors.rows_mut().into_iter().zip(own()) {
            row.iter_mut().zip(chunks_of(&(&modulus).div_exact(prime))).for_each(|(t, chunk)| *t = chunk);
        }
        Self { primes, modulus, parts: Parts::Cofactors(cofactors) }
    }

    /// Modulo each of its primes, the product of all the others. `outside` stands for those of other groups.
    fn cofactor_residues(&self, fields: &[Modular], outside: &Natural) -> Vec<u64> {
        let Parts::Halves(halves) = &self.parts else {
            let residue = |field: &Modular| {
                let cofactor =
                    &self.modulus % Natural::from(field.prime().pow(2)) / Natural::from(field.prime());
                let rest = outside % Natural::from(field.prime());
                field.mul(&field.of_integer(&cofactor.into()), &field.of_integer(&rest.into()))
            };
            return fields[self.primes.clone()].iter().map(residue).collect();
        };
        let of_half = |k: usize| {
            let (own, other) = (&halves[k].modulus, &halves[1 - k].modulus);
            halves[k].cofactor_residues(fields, &(outside % own * other % own))
        };
        (0..2).flat_map(of_half).collect()
    }

    /// For each row of digits, their sum with the group's own cofactors.
    fn sums(&self, digits: &Dense<f64>) -> Vec<Natural> {
        match &self.parts {
            Parts::Cofactors(cofactors) => {
                let own = digits.window(0..digits.rows(), self.primes.clone());
                let sums = Floats::default().product(&own, cofactors);
                (0..sums.rows()).map(|i| carry_through(sums.row(i))).collect()
            }
            Parts::Halves(halves) => {
                let [low, high] = &**halves;
                let pairs = low.sums(digits).into_iter().zip(high.sums(digits));
                pairs.map(|(x, y)| x * &high.modulus + y * &low.modulus).collect()
            }
        }
    }
}

/// For some of the [`fast_primes`].
pub struct Crt {
    fields: Vec<Modular>,
    /// What makes a digit of a residue.
    weights: Vec<Multiplier>,
    all: Group,
}

impl Crt {
    /// Well within what the primes have between them.
    pub const MAX_BITS: f64 = 8e6;

    /// The first of `primes` that together determine an integer of so many bits, and its sign.
    pub fn enough(mut primes: impl Iterator<Item = Modular>, bits: f64) -> Vec<Modular> {
        let (mut chosen, mut missing) = (Vec::new(), bits + 2.0);
        while missing > 0.0
            && let Some(field) = primes.next()
        {
            missing -= (field.prime() as f64).log2();
            chosen.push(field);
        }
        chosen
    }

    /// About how many that is.
    pub fn count_for(bits: f64) -> f64 {
        ((bits + 2.0) / f64::from(PRIME_BITS)).ceil()
    }

    pub fn new(fields: &[Modular]) -> Self {
        let all = Group::new(fields, 0..fields.len());
        let cofactors = all.cofactor_residues(fields, &Natural::from(1u32));
        let weight =
            |(field, cofactor): (&Modular, u64)| field.multiplier(field.recip(&cofactor).unwrap_or(0));
        Self { fields: fields.to_vec(), weights: fields.iter().zip(cofactors).map(weight).collect(), all }
    }

    pub fn modulus(&self) -> Integer {
        (&self.all.modulus).into()
    }

    /// The integers nearest zero that have these residues, a list for each prime.
    pub fn combine(&self, residues: &[Vec<u32>]) -> Vec<Integer> {
        const AT_ONCE: usize = 96;
        let (count, modulus) = (residues[0].len(), &self.all.modulus);
        limits::reserve(count as f64 * (32 + modulus.significant_bits() / 8) as f64);
        let half = modulus >> 1u32;
        let nearest = |sum: Natural| match sum % modulus {
            value if value > half => -(modulus - value),
            value => Integer::from(value),
        };
        let batch = |index: usize| {
            let first = index * AT_ONCE;
            let (length, primes) = (AT_ONCE.min(count - first), residues.len());
            let mut digits = vec![0.0; length * primes];
            for (k, ((field, &weight), own)) in
                self.fields.iter().zip(&self.weights).zip(residues).enumerate()
            {
                for (digits, &residue) in digits.chunks_exact_mut(primes).zip(&own[first..]) {
                    digits[k] = f64::from(field.times(weight, residue.into()) as u32);
                }
            }
            let digits = Dense::from_vec(length, primes, digits);
            self.all.sums(&digits).into_iter().map(nearest).collect::<Vec<_>>()
        };
        let work = count * (600 + 30 * residues.len());
        pool::map_for(work, count.div_ceil(AT_ONCE), &batch).into_iter().flatten().collect()
    }
}

/// Residues of [`fast_primes`], as they are kept until they are combined.
pub fn shortened<'a>(residues: impl IntoIterator<Item = &'a u64>) -> Vec<u32> {
    residues.into_iter().map(|&residue| residue as u32).collect()
}

fn carry_through(chunks: &[f64]) -> Natural {
    let mut carry = 0u128;
    let limb = |four: &[f64; 4]| {
        carry += (0..4).map(|k| (four[k] as i64 as u128) << (k as u64 * CHUNK_BITS)).sum::<u128>();
        let limb = carry as u64;
        carry >>= 64;
        limb
    };
    Natural::from_owned_limbs_asc(chunks.as_chunks().0.iter().map(limb).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_of_either_sign_come_back() {
        for bits in [5u32, 300, 30_000] {
            let large = (Integer::from(7) << bits) - Integer::from(5);
            let values = vec![Integer::from(0), Integer::from(-1), -&large, large];
            let fields = Crt::enough(fast_primes(), f64::from(bits + 3));
            let residues =
                |field: &Modular| values.iter().map(|value| field.of_integer(value) as u32).collect();
            assert_eq!(Crt::new(&fields).combine(&fields.iter().map(residues).collect::<Vec<_>>()), values);
        }
    }
}
