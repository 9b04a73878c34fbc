//! What the block algorithms ask of a domain: when a part is best handled whole, and how.

use super::elimination::{Basis, Profile};
use super::scaled::Scaled;
use super::{Block, Survey};
use crate::algebra::{Expr, Expressions, FiniteField, Quotient};
use crate::domain::{Field, Floats, Galois, Longs, Modular, Rational, Rationals};
use crate::error::Result;
use crate::kernels::{Kernels, Machine, SparseSystem};
use crate::runtime::journal;
use crate::runtime::tuning::TUNING;

/// Each `None` leaves the work to the recursive block elimination.
pub trait Domain: Kernels {
    fn gains_from_strassen(self) -> bool {
        false
    }

    fn packs(a: &Block<Self>) -> bool {
        a.is_packable()
    }

    fn packs_product(a: &Block<Self>, b: &Block<Self>) -> bool {
        Self::packs(a) && Self::packs(b)
    }

    /// `a^-1 b`, or without `b` the inverse.
    fn solve_whole(a: &Block<Self>, b: Option<&Block<Self>>) -> Option<Result<Block<Self>>> {
        Self::packs(a).then(|| a.solve_packed(b))
    }

    fn determinant_whole(a: &Block<Self>) -> Option<Result<Self::Elem>> {
        Self::packs(a).then(|| a.determinant_packed())
    }

    /// By a method that is quicker than elimination, and errs with a chance below `2^-60`.
    fn quick_profile(_a: &Block<Self>) -> Result<Option<Profile>> {
        Ok(None)
    }

    /// Whether it may pay to look for blocks among the entries.
    fn looks_for_blocks(a: &Block<Self>) -> bool {
        a.rows.max(a.cols) > 2 && a.rows.min(a.cols) > 1
    }

    /// Up to this order, one kernel call costs less than a tree of the blocks that were found.
    fn largest_unsplit() -> usize {
        if Self::HAS_PARAMETERS { 1 } else { TUNING.triangle_tile }
    }

    /// As [`Self::solve_whole`], by sparse elimination.
    fn solve_sparse(_a: &Survey<Self>, _b: Option<&Block<Self>>) -> Result<Option<Block<Self>>> {
        Ok(None)
    }

    /// For a band that costs less to solve than to search for blocks.
    fn solve_band(_a: &Block<Self>, _b: &Block<Self>) -> Result<Option<Block<Self>>> {
        Ok(None)
    }

    /// Of an irreducible matrix.
    fn determinant_sparse(_a: &Survey<Self>) -> Result<Option<Self::Elem>> {
        Ok(None)
    }

    fn basis_sparse(_a: &Survey<Self>) -> Result<Option<Basis>> {
        Ok(None)
    }

    /// A determinant from those of blocks that the user did not mark.
    fn product_of_found(self, determinants: Vec<Self::Elem>) -> Self::Elem {
        self.product_of(determinants)
    }
}

impl<F: Domain> Block<F> {
    fn solve_packed(&self, b: Option<&Self>) -> Result<Self> {
        self.note_packing();
        let (field, a) = (self.field, self.pack());
        journal::count(|counts| {
            *if b.is_some() { &mut counts.leaf_factorisations } else { &mut counts.leaf_inversions } += 1
        });
        let Some(b) = b else { return Ok(Self::leaf(field, field.solve(&a, None)?)) };
        b.on_occupied_columns(|b| field.solve(&a, Some(b)))
    }

    fn determinant_packed(&self) -> Result<F::Elem> {
        self.note_packing();
        journal::count(|counts| counts.leaf_factorisations += 1);
        self.field.determinant(&self.pack())
    }
}

impl Domain for Modular {
    /// Smaller residues are multiplied so quickly that its sums cost more than it saves.
    fn gains_from_strassen(self) -> bool {
        self.prime() >= 1 << 16
    }

    fn quick_profile(a: &Block<Self>) -> Result<Option<Profile>> {
        (Self::packs(a) && !a.is_empty()).then(|| a.packed_profile()).transpose()
    }

    fn solve_sparse(a: &Survey<Self>, b: Option<&Block<Self>>) -> Result<Option<Block<Self>>> {
        a.suits_sparse_solve(b).then(|| a.solve_by_fronts(b)).transpose()
    }

    fn determinant_sparse(a: &Survey<Self>) -> Result<Option<u64>> {
        a.suits_sparse_kernels(0).then(|| a.determinant_by_fronts()).transpose()
    }

    fn basis_sparse(a: &Survey<Self>) -> Result<Option<Basis>> {
        a.suits_sparse_kernels(0).then(|| a.basis_by_fronts(a.field, |&entry| entry)).transpose()
    }
}

impl<T: Machine> Domain for Floats<T> {
    fn solve_whole(a: &Block<Self>, b: Option<&Block<Self>>) -> Option<Result<Block<Self>>> {
        if Self::packs(a) { Some(a.solve_packed(b)) } else { a.unfolded().solve_within_tiles(b?).map(Ok) }
    }

    fn solve_sparse(a: &Survey<Self>, b: Option<&Block<Self>>) -> Result<Option<Block<Self>>> {
        a.suits_sparse_solve(b).then(|| a.solve_with_refinement(b)).transpose()
    }

    fn solve_band(a: &Block<Self>, b: &Block<Self>) -> Result<Option<Block<Self>>> {
        a.solve_narrow_band(b)
    }
}

impl Domain for Galois {}

impl Domain for FiniteField {
    fn quick_profile(a: &Block<Self>) -> Result<Option<Profile>> {
        match a.field.extension.is_some() && a.all_values(Quotient::is_constant) {
            true => (a.is_packable() && !a.is_empty()).then(|| a.packed_profile()).transpose(),
            false => a.profile_at_points(),
        }
    }

    fn packs(a: &Block<Self>) -> bool {
        a.is_packable() || packs_with_symbols(a)
    }

    fn packs_product(a: &Block<Self>, b: &Block<Self>) -> bool {
        [a, b].into_iter().all(|own| own.is_packable() || own.is_full() && packs_with_symbols(own))
    }

    fn determinant_whole(a: &Block<Self>) -> Option<Result<Quotient>> {
        (Self::packs(a) || packs_for_determinant(a)).then(|| a.determinant_packed())
    }
}

impl Domain for Longs {}

impl Domain for Rationals {
    fn gains_from_strassen(self) -> bool {
        true
    }

    fn largest_unsplit() -> usize {
        TUNING.multimodular - 1
    }

    fn solve_whole(a: &Block<Self>, b: Option<&Block<Self>>) -> Option<Result<Block<Self>>> {
        a.solve_modulo_primes(b).or_else(|| Self::packs(a).then(|| a.solve_packed(b)))
    }

    fn determinant_whole(a: &Block<Self>) -> Option<Result<Rational>> {
        a.determinant_modulo_primes().or_else(|| Self::packs(a).then(|| a.determinant_packed()))
    }

    fn quick_profile(a: &Block<Self>) -> Result<Option<Profile>> {
        Ok(a.profile_modulo_primes())
    }

    fn solve_sparse(a: &Survey<Self>, b: Option<&Block<Self>>) -> Result<Option<Block<Self>>> {
        if a.suits_sparse_solve(b) { a.solve_rational(b) } else { Ok(None) }
    }

    fn determinant_sparse(a: &Survey<Self>) -> Result<Option<Rational>> {
        a.suits_sparse_kernels(0).then(|| a.rational_determinant()).transpose()
    }

    fn basis_sparse(a: &Survey<Self>) -> Result<Option<Basis>> {
        if a.suits_sparse_kernels(0) { a.basis_modulo_a_prime() } else { Ok(None) }
    }
}

/// Elimination over rational functions is slow, and its pivots can leave false poles. So a symbolic
/// matrix that does not split goes to the fraction-free kernels, unless it is mostly S and Z nodes.
const LARGEST_SYMBOLIC_PACKED: usize = 128;

fn packs_with_symbols<F: Field>(a: &Block<F>) -> bool {
    let is_worth_packing =
        a.is_full() || a.rows.max(a.cols) <= LARGEST_SYMBOLIC_PACKED && a.census().stored > 0.0;
    a.is_one_leaf() || is_worth_packing && a.rows.min(a.cols) >= TUNING.fraction_free
}

/// A determinant needs no quotient, so a small one is taken whole too.
fn packs_for_determinant<F: Field>(a: &Block<F>) -> bool {
    a.rows < TUNING.fraction_free || a.census().stored > 0.0 && a.rows <= LARGEST_SYMBOLIC_PACKED
}

/// Below this order, and with entries below that many bits, a symbolic matrix costs little however it is taken.
/// It is taken whole, so that its results come in one form whatever their zeros.
const SMALLEST_SYMBOLIC_SPLIT: usize = 7;
const LONG_EXPRESSION: u64 = 64;
/// A determinant from blocks is multiplied out, as one of a single block is, up to so many terms.
const MOST_TERMS_EXPANDED: f64 = 1000.0;

/// Of an irreducible matrix that is at least half zeros.
fn sparse_system(a: &Survey<Expressions>) -> Option<SparseSystem> {
    let is_sparse = 2 * a.entries.values.len() <= a.entries.rows().pow(2);
    (is_sparse && !a.is_reducible()).then(|| SparseSystem::new(&a.entries))?
}

impl Domain for Expressions {
    fn quick_profile(a: &Block<Self>) -> Result<Option<Profile>> {
        a.profile_at_points()
    }

    fn looks_for_blocks(a: &Block<Self>) -> bool {
        let is_small = a.rows.max(a.cols) < SMALLEST_SYMBOLIC_SPLIT.min(2 * TUNING.fraction_free - 1);
        a.rows.min(a.cols) > 1 && !(is_small && a.all_values(|entry| a.field.length(entry) < LONG_EXPRESSION))
    }

    fn solve_sparse(a: &Survey<Self>, b: Option<&Block<Self>>) -> Result<Option<Block<Self>>> {
        let Some(system) = sparse_system(a) else { return Ok(None) };
        let identity = Block::identity(a.field, a.entries.rows());
        b.unwrap_or(&identity).on_occupied_columns_if(|b| system.solve(b))
    }

    fn determinant_sparse(a: &Survey<Self>) -> Result<Option<Expr>> {
        Ok(sparse_system(a).and_then(|system| system.determinant()))
    }

    fn product_of_found(self, determinants: Vec<Expr>) -> Expr {
        self.product_of(determinants).with_numerator_expanded(MOST_TERMS_EXPANDED)
    }

    fn packs(a: &Block<Self>) -> bool {
        packs_with_symbols(a)
    }

    /// One dot product cancels once, where a sum of block products would cancel at every term.
    fn packs_product(a: &Block<Self>, b: &Block<Self>) -> bool {
        a.is_one_leaf() && b.is_one_leaf()
            || a.is_full() && b.is_full() && a.cols >= TUNING.fraction_free.min(4)
    }

    fn solve_whole(a: &Block<Self>, b: Option<&Block<Self>>) -> Option<Result<Block<Self>>> {
        if let Some(scaled) = Scaled::new(a) {
            return Some(scaled.solve(b));
        }
        (Self::packs(a) || a.is_small_but_heavy()).then(|| a.solve_packed(b))
    }

    fn determinant_whole(a: &Block<Self>) -> Option<Result<Self::Elem>> {
        if let Some(scaled) = Scaled::new(a) {
            return Some(scaled.determinant().map(|own| own.with_numerator_expanded(MOST_TERMS_EXPANDED)));
        }
        (Self::packs(a) || packs_for_determinant(a)).then(|| a.determinant_packed())
    }
}
