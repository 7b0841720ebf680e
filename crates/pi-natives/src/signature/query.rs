//! Tests signatures against a regex.

use regex_syntax::hir::Hir;

use super::format::{Bitset, Blocks};
use super::need::Need;

/// What a regex needs of a file's signature.
pub(crate) struct Query {
    /// For ASCII texts. It is the stricter: there, a `k` that ignores case cannot be the Kelvin sign.
    ascii: Need,
    unicode: Need,
    multiline: bool,
}

impl Query {
    /// `None` if the regex can rule out no file. Unless `multiline`, each match must lie within one line.
    pub fn new(hir: &Hir, multiline: bool) -> Option<Self> {
        let (ascii, unicode) = (Need::of(hir, true), Need::of(hir, false));
        (!ascii.is_trivial() || !unicode.is_trivial()).then_some(Self { ascii, unicode, multiline })
    }

    /// False only if the text that was signed has no match. True for bytes that are not a signature.
    #[inline]
    pub fn may_match(&self, signature: &[u8]) -> bool {
        match Bitset::new(signature) {
            Some(bitset) => self.ascii.holds(&|slot| bitset.has(slot)),
            None => Blocks::parse(signature).is_none_or(|blocks| self.may_match_blocks(&blocks)),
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
