//! Where the pivots of an elimination lie, found without L and U where the domain allows.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::algebra::{Atom, Deferred, Expressions, ResiduePoint};
use crate::block::{Block, Domain, Selection};
use crate::domain::{Field, Modular, PivotRule, Verdict};
use crate::error::Result;
use crate::kernels::Dense;
use crate::kernels::modular::krylov;
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// The columns that do not depend on earlier ones, and as many rows on which they are nonsingular.
pub struct Profile {
    pub rows: Selection,
    pub cols: Selection,
}

impl Profile {
    /// Whether no matrix of that shape could have more pivots, or earlier ones.
    pub(super) fn is_leftmost_in<F: Field>(&self, matrix: &Block<F>) -> bool {
        self.cols == Selection::all(matrix.rows.min(matrix.cols))
    }

    /// Of some images of one matrix, that of one which has lost no pivot, if there is such.
    pub(super) fn earliest(images: Vec<Self>) -> Option<Self> {
        images.into_iter().min_by_key(|own| (Reverse(own.cols.len()), own.cols.indices().collect::<Vec<_>>()))
    }
}

impl<F: Domain> Block<F> {
    pub(super) fn profile(&self) -> Result<Profile> {
        F::quick_profile(self)?.map_or_else(|| self.profile_by_elimination(), Ok)
    }

    /// One that shows so many of its first powers to be independent.
    pub(super) fn minor_of_powers(&self, count: usize) -> Result<F::Elem> {
        let (n, identity) = (self.rows, Self::identity(self.field, self.rows));
        let powers: Vec<_> =
            std::iter::successors(Some(identity), |power| Some(power.times(self))).take(count).collect();
        let columns =
            Self::leaf(self.field, Dense::from_fn(n * n, count, |at, k| powers[k].entry(at / n, at % n)));
        columns.select_rows(&journal::quietly(|| columns.profile())?.rows).determinant()
    }

    pub(super) fn profile_by_elimination(&self) -> Result<Profile> {
        let found = self.eliminate(PivotRule::PARTIAL)?;
        found.assume_rank();
        Ok(Profile { rows: found.order.select(&Selection::all(found.rank())), cols: found.pivots })
    }

    pub(in crate::block) fn packed_profile(&self) -> Result<Profile> {
        self.note_packing();
        let _step = journal::step(|| format!("factor M {}", self.size()));
        journal::count(|counts| counts.leaf_factorisations += 1);
        let pivots = self.field.pivots(&self.pack())?;
        let rows = Selection::from_indices(pivots.order(self.rows).into_iter().take(pivots.rank()));
        Ok(Profile { rows, cols: Selection::from_indices(pivots.cols) })
    }
}

/// Each point loses a pivot with a chance far below `2^-20`.
const POINTS: usize = 3;

/// From so many terms in sums, times atoms, the gcds of an elimination outweigh the rest of its work.
const HEAVY: usize = 64;
/// With so many atoms they do, although no entry is a sum.
const MANY_ATOMS: usize = 13;
/// With more atoms, the powers of a small matrix are heavy even if it is not.
const MOST_ATOMS_IN_POWERS: usize = 8;

impl Block<Expressions> {
    pub(in crate::block) fn atoms(&self) -> BTreeSet<Atom> {
        let mut atoms = BTreeSet::new();
        self.all_values(|entry| {
            atoms.extend(entry.atoms());
            true
        });
        atoms
    }

    /// Whether it needs the methods of large matrices although its order is low.
    pub(in crate::block) fn is_small_but_heavy(&self) -> bool {
        if !(3..TUNING.fraction_free).contains(&self.rows.min(self.cols)) || !self.is_listable_beside(0.0) {
            return false;
        }
        let mut terms = 0;
        self.all_values(|entry| {
            terms += entry
                .factors()
                .map(|(factor, _)| factor.term_count())
                .filter(|&count| count > 1)
                .sum::<usize>();
            true
        });
        let atoms = self.atoms().len();
        terms * atoms >= HEAVY || atoms >= MANY_ATOMS && self.is_full()
    }

    fn is_light(&self) -> bool {
        self.rows.min(self.cols) < TUNING.fraction_free && !self.is_small_but_heavy()
    }

    fn at(&self, point: &ResiduePoint) -> Option<Block<Modular>> {
        self.try_convert(point.field(), &mut |entry| point.value(entry).ok_or(())).ok()
    }

    /// Whether a point proves that its minimal polynomial is its characteristic one. Light matrices are not tried,
    /// since their elimination says where that fails.
    pub fn is_shown_cyclic(&self) -> Result<bool> {
        let atoms = self.atoms();
        let point = ResiduePoint::random(&atoms);
        let is_tried =
            (!self.is_light() || atoms.len() > MOST_ATOMS_IN_POWERS) && point.keeps_every_relation();
        let Some(image) = is_tried.then(|| self.at(&point)).flatten() else { return Ok(false) };
        let is_cyclic = krylov::minimal_polynomial(point.field(), &image.pack())?.len() > self.rows;
        if is_cyclic {
            self.assume_independent_powers(self.rows);
        }
        Ok(is_cyclic)
    }

    pub fn assume_independent_powers(&self, count: usize) {
        let own = self.clone();
        journal::assume(Rc::new(Deferred(Box::new(move || own.minor_of_powers(count)))));
    }

    /// At random points modulo random primes. The minor that those show is expanded only to be listed as a proviso,
    /// or where relations among the atoms might make it zero.
    pub(in crate::block) fn profile_at_points(&self) -> Result<Option<Profile>> {
        if self.is_light() || !self.is_listable_beside(0.0) {
            return Ok(None);
        }
        let atoms = self.atoms();
        let (mut images, mut is_faithful) = (Vec::new(), true);
        while images.len() < POINTS && !images.iter().any(|image: &Profile| image.is_leftmost_in(self)) {
            let point = ResiduePoint::random(&atoms);
            let Some(image) = self.at(&point) else { return Ok(None) };
            images.push(journal::with_explanation(|| image.profile()).0?);
            is_faithful &= point.keeps_every_relation();
        }
        let Some(profile) = Profile::earliest(images) else { return Ok(None) };
        journal::note(|| format!("at a random point modulo a prime, the rank is {}", profile.cols.len()));
        if profile.cols.len() == 0 {
            return Ok(Some(profile));
        }
        let minor = self.select_rows(&profile.rows).select_cols(&profile.cols);
        if is_faithful {
            journal::assume(Rc::new(Deferred(Box::new(move || minor.determinant()))));
            return Ok(Some(profile));
        }
        let minor = minor.determinant()?;
        let is_sound = self.field.test_zero(&minor) == Verdict::Nonzero;
        Ok(is_sound.then(|| self.field.assume_nonzero(&minor)).map(|()| profile))
    }
}
