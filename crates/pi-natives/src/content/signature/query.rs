//! Tests signatures against a regex.

use regex_syntax::hir::Hir;

use super::format::{Bitset, Blocks};
use super::requirement::Requirement;
use crate::util::prefetch::prefetch;

/// An average signature spans fewer cache lines than this.
const MAX_PREFETCHES: usize = 16;

/// The slots that are tested across a whole batch of signatures. After so many, few candidates are left.
const MAX_BATCHED_SLOTS: usize = 6;

/// Tells from the signature of a text whether a regex may match in it.
pub(crate) struct Query {
    /// The requirement for ASCII texts is stricter: in those, a `k` that ignores case cannot be the Kelvin sign.
    ascii: Requirement,
    unicode: Requirement,
    multiline: bool,
    prefetched: Vec<u16>,
}

impl Query {
    /// `None` if the regex can rule out no file. Unless `multiline`, each match must lie within one line.
    pub fn new(hir: &Hir, multiline: bool) -> Option<Self> {
        let (ascii, unicode) = (Requirement::of(hir, true, multiline), Requirement::of(hir, false, multiline));
        let prefetched = ascii.first_slots().into_iter().take(MAX_PREFETCHES).collect();
        (!ascii.is_trivial() || !unicode.is_trivial()).then_some(Self { ascii, unicode, multiline, prefetched })
    }

    /// False only if the text that was signed has no match. True for bytes that are not a signature.
    #[inline]
    pub fn may_match(&self, signature: &[u8]) -> bool {
        match Bitset::new(signature) {
            Some(bitset) => self.ascii.holds(&|slot| bitset.has(slot)),
            None => Blocks::parse(signature).is_none_or(|blocks| self.may_match_blocks(&blocks)),
        }
    }

    /// Keeps the candidates whose signatures may match. It tests one slot at a time in all of them, so that the loads
    /// overlap and each slot is read only in those that the earlier ones left.
    pub fn keep_possible<T: Copy>(&self, candidates: &mut Vec<(T, &[u8])>) {
        for &slot in self.ascii.slots().iter().take(MAX_BATCHED_SLOTS) {
            for (_, signature) in candidates.iter() {
                prefetch(Bitset::new(signature).map_or(&signature[0], |bitset| bitset.byte(slot)));
            }
            let mut kept = 0;
            for index in 0..candidates.len() {
                // Without a branch, which could not be predicted.
                candidates[kept] = candidates[index];
                kept += usize::from(Bitset::new(candidates[kept].1).is_none_or(|bitset| bitset.has(slot)));
            }
            candidates.truncate(kept);
        }
        for (_, signature) in candidates.iter() {
            self.prefetch(signature);
        }
        candidates.retain(|(_, signature)| self.may_match(signature));
    }

    /// Starts loading what [`Query::may_match`] will read of `signature`.
    #[inline]
    pub fn prefetch(&self, signature: &[u8]) {
        match Bitset::new(signature) {
            Some(bitset) => self.prefetched.iter().for_each(|&slot| prefetch(bitset.byte(slot))),
            None => signature.iter().take(1).for_each(prefetch),
        }
    }

    fn may_match_blocks(&self, blocks: &Blocks) -> bool {
        let requirement = if blocks.ascii { &self.ascii } else { &self.unicode };
        if self.multiline {
            requirement.holds(&|slot| blocks.iter().any(|bitset| bitset.has(slot)))
        } else {
            blocks.iter().any(|bitset| requirement.holds(&|slot| bitset.has(slot)))
        }
    }
}
