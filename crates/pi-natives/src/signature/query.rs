//! Tests signatures against a regex.

use regex_syntax::hir::Hir;

use super::format::{Bitset, Blocks};
use super::need::Need;
use crate::prefetch::prefetch;

/// An average signature spans fewer cache lines than this.
const MAX_PREFETCHES: usize = 16;

/// What a regex needs of a file's signature.
pub(crate) struct Query {
    /// For ASCII texts. It is the stricter: there, a `k` that ignores case cannot be the Kelvin sign.
    ascii: Need,
    unicode: Need,
    multiline: bool,
    prefetched: Vec<u16>,
}

impl Query {
    /// `None` if the regex can rule out no file. Unless `multiline`, each match must lie within one line.
    pub fn new(hir: &Hir, multiline: bool) -> Option<Self> {
        let (ascii, unicode) = (Need::of(hir, true, multiline), Need::of(hir, false, multiline));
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

    /// Starts loading what [`Query::may_match`] will read of `signature`.
    #[inline]
    pub fn prefetch(&self, signature: &[u8]) {
        match Bitset::new(signature) {
            Some(bitset) => self.prefetched.iter().for_each(|&slot| prefetch(bitset.byte(slot))),
            None => signature.iter().take(1).for_each(prefetch),
        }
    }

    fn may_match_blocks(&self, blocks: &Blocks) -> bool {
        let need = if blocks.ascii { &self.ascii } else { &self.unicode };
        if self.multiline {
            need.holds(&|slot| blocks.iter().any(|bitset| bitset.has(slot)))
        } else {
            blocks.iter().any(|bitset| need.holds(&|slot| bitset.has(slot)))
        }
    }
}
