//! Polynomials modulo two, with 64 coefficients to a word, from the constant term up.

use smallvec::{SmallVec, smallvec};

use super::super::galois::carryless;

pub type Words = SmallVec<[u64; 6]>;

pub fn packed(coefficients: &[u64]) -> Words {
    coefficients.chunks(64).map(|own| own.iter().rfold(0, |word, bit| word << 1 | bit)).collect()
}

/// `sum` has room for the words of both.
#[inline]
pub fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    for (i, &x) in a.iter().enumerate().filter(|word| *word.1 != 0) {
        for (j, &y) in b.iter().enumerate().filter(|word| *word.1 != 0) {
            let product = match y.is_power_of_two() {
                true => u128::from(x) << y.trailing_zeros(),
                false => carryless(x, y),
            };
            sum[i + j] ^= product as u64;
            sum[i + j + 1] ^= (product >> 64) as u64;
        }
    }
}

/// The quotient by a power of the variable, in so many words.
pub fn lowered(a: &[u64], power: usize, words: usize) -> Words {
    let word = |k: usize| u128::from(a.get(power / 64 + k).copied().unwrap_or(0));
    (0..words).map(|k| ((word(k + 1) << 64 | word(k)) >> (power % 64)) as u64).collect()
}

/// One more than the degree.
fn length(a: &[u64]) -> usize {
    a.iter().rposition(|&word| word != 0).map_or(0, |top| 64 * top + a[top].ilog2() as usize + 1)
}

fn add_raised(sum: &mut [u64], a: &[u64], power: usize) {
    let mut carried = 0;
    for (own, &word) in sum[power / 64..].iter_mut().zip(a) {
        let raised = u128::from(word) << (power % 64);
        (*own, carried) = (*own ^ raised as u64 ^ carried, (raised >> 64) as u64);
    }
}

/// By Euclid's algorithm, in as many words as the modulus has. The two must be coprime.
pub fn reciprocal(a: &[u64], modulus: &[u64]) -> Words {
    let padded = |own: &[u64]| lowered(own, 0, modulus.len());
    let (mut own, mut other) = ([padded(a), padded(&[1])], [padded(modulus), smallvec![0; modulus.len()]]);
    while length(&own[0]) > 1 {
        if length(&own[0]) < length(&other[0]) {
            std::mem::swap(&mut own, &mut other);
        }
        let power = length(&own[0]) - length(&other[0]);
        own.iter_mut().zip(&other).for_each(|(sum, term)| add_raised(sum, term, power));
    }
    std::mem::take(&mut own[1])
}
