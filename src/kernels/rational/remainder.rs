//! Fractions from their images modulo as many primes as their own size needs.
//!
//! A bound says how many primes make the answer certain. Until half of those are spent, one combination of the
//! entries is watched. Once that is plainly a short integer or fraction, all are guessed, and the guess is compared
//! with the images modulo two random primes. A wrong one differs from the truth by fewer than `2^25` bits, so it
//! passes with a chance below `2^-70`.

use std::time::Instant;

use malachite_base::num::logic::traits::SignificantBits;
use malachite_nz::integer::Integer;

use super::crt::{Crt, PRIME_BITS, fast_primes, shortened};
use super::reconstruction::{Quotients, SPARE_BITS, likely_denominator};
use crate::domain::{Field, Modular, primes_with_unity, random_primes_with_unity};
use crate::error::{Error, Result, unless_singular};
use crate::kernels::modular::lanes::LANES;
use crate::runtime::{journal, limits, pool};

/// How many random primes must agree.
pub const WITNESSES: usize = 2;

/// So many primes share one reading of long entries.
const GROUP: usize = 48;

/// Waking the other threads would slow down less work than this.
const SECONDS_WORTH_SHARING: f64 = 5e-4;

/// Of the same integers, whatever the prime.
pub struct Image {
    pub numerators: Vec<u64>,
    pub denominator: u64,
}

impl Image {
    pub fn whole(numerators: Vec<u64>) -> Self {
        Self { numerators, denominator: 1 }
    }
}

/// An image for each prime, or [`Error::Singular`] where it is of no use. Few may be, unless all are.
pub type Imaging<'a> = &'a (dyn Fn(&[Modular]) -> Vec<Result<Image>> + Sync);

/// How the primes are taken.
#[derive(Clone, Copy)]
struct Pace {
    /// So many cost no more than one.
    at_once: usize,
    /// The witnesses cost about as much as so many.
    cost_of_witnesses: f64,
}

impl Pace {
    const ONE_BY_ONE: Self = Self { at_once: 1, cost_of_witnesses: 8.0 };
    const IN_LANES: Self = Self { at_once: LANES, cost_of_witnesses: 24.0 };
}

/// `job` on groups of the primes, side by side.
pub(super) fn in_groups<T: Send>(fields: &[Modular], job: &(dyn Fn(&[Modular]) -> Vec<T> + Sync)) -> Vec<T> {
    let count = fields.len().div_ceil(GROUP).next_multiple_of(pool::threads());
    in_groups_of(fields.len().div_ceil(count), fields, job)
}

fn in_groups_of<T: Send>(
    size: usize,
    fields: &[Modular],
    job: &(dyn Fn(&[Modular]) -> Vec<T> + Sync),
) -> Vec<T> {
    let groups: Vec<_> = fields.chunks(size).collect();
    pool::map(groups.len(), &|k| job(groups[k])).into_iter().flatten().collect()
}

/// `None` for an image of no use.
fn usable(image: Result<Image>) -> Result<Option<Image>> {
    Ok(unless_singular(image)?.filter(|image| image.denominator != 0))
}

#[derive(Default)]
struct Images {
    /// How many primes were taken, whether they were of use or not.
    tried: usize,
    fields: Vec<Modular>,
    /// For each prime the numerators, and then the denominator.
    residues: Vec<Vec<u32>>,
    bits: f64,
}

/// The integers must have at most `bits`, which is at most [`Crt::MAX_BITS`].
pub fn remainder(bits: f64, imaging: Imaging) -> Result<Quotients> {
    let _step = journal::step(|| format!("work modulo primes, for up to {bits:.0} bits; for the first:"));
    at_pace(Pace::ONE_BY_ONE, bits, imaging)
}

/// The same, with `in_lanes` for whichever primes it takes.
pub fn remainder_with_lanes(
    bits: f64,
    in_lanes: Option<impl Fn(&[Modular]) -> Option<Vec<Result<Image>>> + Sync>,
    one_by_one: Imaging,
) -> Result<Quotients> {
    let Some(in_lanes) = in_lanes else { return remainder(bits, one_by_one) };
    journal::count(|counts| counts.leaf_factorisations += 1);
    journal::note(|| format!("work modulo primes, {LANES} at a time, for up to {bits:.0} bits"));
    at_pace(Pace::IN_LANES, bits, &|fields| in_lanes(fields).unwrap_or_else(|| one_by_one(fields)))
}

/// With no bound, from the primes that have a root of unity of this order. `None` if they run out.
pub fn remainder_with_unity(order: u64, imaging: Imaging) -> Result<Option<Quotients>> {
    let (mut images, mut primes) = (Images::default(), primes_with_unity(order, 1 << PRIME_BITS));
    // There are fewer such primes to draw from, so it takes one more.
    let mut witnesses = Witnesses { imaging, order, count: WITNESSES + 1, found: None };
    let search = || loop {
        let batch: Vec<Modular> = primes.by_ref().take((images.tried / 2).max(3)).collect();
        if batch.is_empty() {
            return Ok(None);
        }
        images.extend(Pace::ONE_BY_ONE, &batch, imaging)?;
        if images.fields.is_empty() {
            witnesses.images()?;
        } else if let Some(guess) = images.guess()
            && witnesses.confirm(&guess)?
        {
            return Ok(Some(guess));
        }
    };
    journal::with_explanation(|| pool::alone(search)).0
}

fn at_pace(pace: Pace, bits: f64, imaging: Imaging) -> Result<Quotients> {
    let (mut images, began) = (Images::default(), Instant::now());
    // The first are done on this thread, where `explain` can see them.
    let first = Crt::enough(fast_primes().take(pace.at_once), bits);
    images.extend(pace, &first, imaging)?;
    let is_quick =
        began.elapsed().as_secs_f64() * Crt::count_for(bits) < SECONDS_WORTH_SHARING * first.len() as f64;
    let rest = || finish(pace, images, bits, imaging);
    journal::with_explanation(|| if is_quick { pool::alone(rest) } else { rest() }).0
}

fn finish(pace: Pace, mut images: Images, bits: f64, imaging: Imaging) -> Result<Quotients> {
    let mut primes = fast_primes().skip(images.tried);
    let mut witnesses = Witnesses { imaging, order: 2, count: WITNESSES, found: None };
    if images.fields.is_empty() {
        witnesses.images()?;
    }
    while images.bits < bits + 2.0 {
        let (done, missing) = (images.fields.len(), bits - images.bits);
        let is_watched = images.bits < bits / 2.0 && Crt::count_for(missing) > 2.0 * pace.cost_of_witnesses;
        if is_watched
            && done > 1
            && let Some(guess) = images.guess()
            && witnesses.confirm(&guess)?
        {
            return Ok(guess);
        }
        let batch: Vec<Modular> = match is_watched {
            true => primes
                .by_ref()
                .take((done / 2).max(4).next_multiple_of(pace.at_once * pool::parts_for(usize::MAX)))
                .collect(),
            false => Crt::enough(primes.by_ref(), missing),
        };
        images.extend(pace, &batch, imaging)?;
    }
    Ok(images.combined(&Crt::new(&images.fields)))
}

impl Images {
    fn extend(&mut self, pace: Pace, fields: &[Modular], imaging: Imaging) -> Result<()> {
        self.tried += fields.len();
        let length = self.residues.first().map_or(0, Vec::len);
        limits::reserve((self.fields.len() + fields.len()) as f64 * length as f64 * size_of::<u32>() as f64);
        let kept = |image: Image| shortened(image.numerators.iter().chain([&image.denominator]));
        let job = |group: &[Modular]| {
            imaging(group).into_iter().map(|image| Ok(usable(image)?.map(kept))).collect()
        };
        let outcomes: Vec<Result<_>> = match pace.at_once {
            1 => in_groups(fields, &job),
            size => in_groups_of(size, fields, &job),
        };
        for (&field, outcome) in fields.iter().zip(outcomes) {
            if let Some(residues) = outcome? {
                self.bits += (field.prime() as f64).log2();
                self.fields.push(field);
                self.residues.push(residues);
            }
        }
        Ok(())
    }

    fn combined(&self, crt: &Crt) -> Quotients {
        let mut numerators = crt.combine(&self.residues);
        Quotients { denominator: numerators.pop().unwrap_or_default(), numerators }
    }

    /// For each prime: a combination of the numerators, the denominator, and the one over the other.
    fn probes(&self) -> Vec<Vec<u32>> {
        let probe = |(field, residues): (&Modular, &Vec<u32>)| {
            let (&denominator, numerators) = residues.split_last().expect("there is a denominator");
            let weight = |k: u32| u64::from(k.wrapping_mul(k).wrapping_mul(0x9E37_79B1) >> 24) + 1;
            let sum: u64 =
                numerators.iter().zip(0..).map(|(&residue, k)| u64::from(residue) * weight(k)).sum();
            let (sum, denominator) = (sum % field.prime(), denominator.into());
            shortened(&[sum, denominator, field.mul(&sum, &field.recip(&denominator).unwrap_or(0))])
        };
        self.fields.iter().zip(&self.residues).map(probe).collect()
    }

    fn guess(&self) -> Option<Quotients> {
        let crt = Crt::new(&self.fields);
        let (probes, modulus) = (crt.combine(&self.probes()), crt.modulus());
        if probes[..2].iter().all(|probe| probe.significant_bits() + SPARE_BITS < modulus.significant_bits())
        {
            return Some(self.combined(&crt));
        }
        if probes[1] == 1 {
            return None;
        }
        let denominator = likely_denominator(&probes[2], &modulus)?;
        let over_it = |(field, residues): (&Modular, &Vec<u32>)| {
            let (&own, numerators) = residues.split_last()?;
            let ratio =
                field.multiplier(field.mul(&field.of_integer(&denominator), &field.recip(&own.into()).ok()?));
            Some(numerators.iter().map(|&residue| field.times(ratio, residue.into()) as u32).collect())
        };
        let residues = self.fields.iter().zip(&self.residues).map(over_it).collect::<Option<Vec<_>>>()?;
        let most_bits = modulus.significant_bits().saturating_sub(SPARE_BITS / 2);
        Quotients { numerators: crt.combine(&residues), denominator }
            .completed(&modulus, most_bits, |long| likely_denominator(long, &modulus))
    }
}

/// Images modulo random primes, made when they are first needed. No guess depends on them.
struct Witnesses<'a> {
    imaging: Imaging<'a>,
    /// Of a root of unity that the primes must have.
    order: u64,
    count: usize,
    found: Option<Vec<(Modular, Option<Image>)>>,
}

impl Witnesses<'_> {
    /// If none is of use, no prime is.
    fn images(&mut self) -> Result<&[(Modular, Option<Image>)]> {
        if self.found.is_none() {
            let fields: Vec<_> = random_primes_with_unity(self.order).take(self.count).collect();
            let images = in_groups(&fields, self.imaging);
            let pairs = fields.into_iter().zip(images).map(|(field, image)| Ok((field, usable(image)?)));
            self.found = Some(pairs.collect::<Result<_>>()?);
        }
        self.found.as_deref().filter(|found| found.iter().any(|pair| pair.1.is_some())).ok_or(Error::Singular)
    }

    fn confirm(&mut self, guess: &Quotients) -> Result<bool> {
        let agrees = |field: Modular, image: &Image| {
            let denominator = field.of_integer(&guess.denominator);
            let is_same = |(own, theirs): (&Integer, &u64)| {
                field.mul(&field.of_integer(own), &image.denominator) == field.mul(theirs, &denominator)
            };
            denominator != 0 && guess.numerators.iter().zip(&image.numerators).all(is_same)
        };
        Ok(self
            .images()?
            .iter()
            .all(|(field, image)| image.as_ref().is_some_and(|image| agrees(*field, image))))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use malachite_base::num::arithmetic::traits::Pow;

    use super::*;
    use crate::domain::reduce_over;

    /// How many images it took to find the fractions.
    fn images_taken(numerators: &[Integer], denominator: &Integer, bits: f64) -> usize {
        let count = AtomicUsize::new(0);
        let image = |field: &Modular| {
            count.fetch_add(1, Ordering::Relaxed);
            let numerators = numerators.iter().map(|n| field.of_integer(n)).collect();
            Ok(Image { numerators, denominator: field.of_integer(denominator) })
        };
        let found = remainder(bits, &|fields| fields.iter().map(image).collect()).unwrap();
        assert_eq!(reduce_over(&found.numerators, &found.denominator), reduce_over(numerators, denominator));
        count.into_inner()
    }

    #[test]
    fn the_work_follows_the_fractions_in_lowest_terms() {
        let common = Integer::from(3).pow(20_000);
        assert!(
            images_taken(
                &[5, 0, -77].map(|n| Integer::from(n) * &common),
                &(Integer::from(14) * common),
                4e4
            ) < 20
        );
        assert!(images_taken(&[Integer::from(-7).pow(301)], &Integer::from(1), 4e4) < 70);
    }

    #[test]
    fn a_multiple_of_the_first_primes_is_not_taken_for_zero() {
        let product: Integer = fast_primes().take(50).map(|field| Integer::from(field.prime())).product();
        assert!(images_taken(std::slice::from_ref(&product), &Integer::from(1), 4e4) > 50);
        assert!(images_taken(&[Integer::from(1)], &product, 4e4) > 100);
    }

    #[test]
    fn what_is_singular_for_every_prime_is_singular() {
        let found = remainder(1e6, &|fields| fields.iter().map(|_| Err(Error::Singular)).collect());
        assert!(matches!(found, Err(Error::Singular)));
    }
}
