//! Matrices of rational functions over a finite field, at random points of an extension of it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Profile;
use crate::algebra::{Atom, Deferred, FiniteField, Quotient};
use crate::block::{Block, Domain};
use crate::domain::{Finite, Galois};
use crate::error::Result;
use crate::kernels::modular::krylov;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// A point must lose a pivot with a chance below `2^-10`, or too many would be needed.
const FEWEST_BITS: f64 = 10.0;
/// Of an extension.
const HIGH_DEGREE: usize = 16;

/// Runs `$body` with `$field` the largest extension of a prime field that fits in a word.
macro_rules! in_widest_field {
    ($base:expr, $field:ident => $body:expr) => {
        match Galois::with_room_for($base, u64::MAX) {
            Some($field) => $body,
            None => {
                let $field = $base;
                $body
            }
        }
    };
}

impl Block<FiniteField> {
    /// `None` for a small matrix, whose elimination costs little, unless each quotient has a norm of high degree in it.
    fn symbols_to_sample(&self) -> Option<BTreeSet<Atom>> {
        let degree = self.field.extension.map_or(1, |own| own.wide.degree());
        let is_large = self.rows.min(self.cols) >= TUNING.fraction_free || degree >= HIGH_DEGREE;
        (is_large && self.is_listable_beside(0.0)).then(|| {
            let mut atoms = BTreeSet::new();
            self.all_values(|entry| {
                atoms.extend(entry.parts().iter().flat_map(|part| part.atoms()));
                true
            });
            atoms.retain(|&atom| self.field.extension.is_none_or(|own| own.generator != atom));
            atoms
        })
    }

    /// Of any minor, times the denominators of its entries.
    fn bound_on_degree(&self) -> f64 {
        let (mut above, mut below) = (1, 0);
        self.all_values(|entry| {
            above = entry.parts()[0].total_degree().max(above);
            below = entry.parts()[1].total_degree().max(below);
            true
        });
        let order = self.rows.min(self.cols) as f64;
        order * (above as f64 + order * below as f64)
    }

    /// `None` at a pole.
    fn at_random_point<F: Finite>(&self, field: F, symbols: &BTreeSet<Atom>) -> Option<Block<F>> {
        let point: BTreeMap<_, _> =
            symbols.iter().map(|&atom| (atom, field.random(&mut rand::rng()))).collect();
        let mut value = |entry: &Quotient| {
            let [above, below] = entry.parts().map(|part| part.at_point(self.field.base, field, &point));
            if below == 1 { Ok(above) } else { field.recip(&below).map(|scale| field.mul(&above, &scale)) }
        };
        self.try_convert(field, &mut value).ok()
    }

    /// The same in its own extension, which has no place in another.
    fn at_point_of_own_field(&self, symbols: &BTreeSet<Atom>) -> Option<Self> {
        let point = symbols.iter().map(|&atom| (atom, self.field.random(&mut rand::rng()))).collect();
        self.try_convert(self.field, &mut |entry| self.field.at_point(entry, &point)).ok()
    }

    /// `image` draws its point from a field of so many bits.
    fn profile_of_images<F: Domain>(
        &self,
        bits: f64,
        image: impl Fn() -> Option<Block<F>>,
    ) -> Result<Option<Profile>> {
        let bits = bits - self.bound_on_degree().log2();
        let mut images: Vec<Profile> = Vec::new();
        while bits >= FEWEST_BITS
            && bits * images.len() as f64 <= 60.0
            && !images.iter().any(|image| image.is_leftmost_in(self))
        {
            let Some(image) = image() else { return Ok(None) };
            images.push(journal::with_explanation(|| image.profile()).0?);
        }
        Ok(Profile::earliest(images))
    }

    /// The minor that it shows is expanded only to be listed as a proviso.
    pub(in crate::block) fn profile_at_points(&self) -> Result<Option<Profile>> {
        let Some(symbols) = self.symbols_to_sample() else { return Ok(None) };
        let found = match self.field.extension {
            Some(own) => {
                let bits = own.wide.degree() as f64 * (self.field.base.prime() as f64).log2();
                self.profile_of_images(bits, || self.at_point_of_own_field(&symbols))
            }
            None => in_widest_field!(self.field.base, field => {
                self.profile_of_images((field.order() as f64).log2(), || self.at_random_point(field, &symbols))
            }),
        };
        let Some(profile) = found? else { return Ok(None) };
        journal::note(|| format!("at a random point of an extension, the rank is {}", profile.cols.len()));
        if profile.cols.len() > 0 {
            let minor = self.select_rows(&profile.rows).select_cols(&profile.cols);
            journal::assume(Rc::new(Deferred(Box::new(move || Ok(minor.determinant()?.lifted())))));
        }
        Ok(Some(profile))
    }

    /// Whether a point proves that its minimal polynomial is its characteristic one.
    pub fn is_shown_cyclic(&self) -> Result<bool> {
        let symbols = self.field.extension.is_none().then(|| self.symbols_to_sample()).flatten();
        let Some(symbols) = symbols else { return Ok(false) };
        let polynomial = in_widest_field!(self.field.base, field => {
            self.at_random_point(field, &symbols).map(|image| krylov::minimal_polynomial(field, &image.pack()))
        });
        let is_cyclic = polynomial.transpose()?.is_some_and(|own| own.len() > self.rows);
        if is_cyclic {
            let own = self.clone();
            journal::assume(Rc::new(Deferred(Box::new(move || Ok(own.minor_of_powers(own.rows)?.lifted())))));
        }
        Ok(is_cyclic)
    }
}
