//! Tests signatures against a regex.

use regex_syntax::hir::Hir;

use super::format::{Bitset, Blocks};
use super::requirement::Requirement;

/// Tells from the signature of a text whether a regex may match in it.
pub(crate) struct Query {
    /// The requirement for ASCII texts is stricter: in those, a `k` that ignores case cannot be the Kelvin sign.
    ascii: Requirement,
    unicode: Requirement,
    multiline: bool,
}

impl Query {
    /// `None` if the regex can rule out no file. Unless `multiline`, each match must lie within one line.
    pub fn new(hir: &Hir, multiline: bool) -> Option<Self> {
        let (ascii, unicode) = (Requirement::of(hir, true, multiline), Requirement::of(hir, false, multiline));
        (!ascii.is_trivial() || !unicode.is_trivial()).then_some(Self { ascii, unicode, multiline })
    }

    /// False only if the text that was signed has no match. True for bytes that are not a signature.
    pub fn may_match(&self, signature: &[u8]) -> bool {
        if let Some(bitset) = Bitset::new(signature) {
            return self.ascii.filter(1, &|_, slot| bitset.has(slot)) != 0;
        }
        let Some(blocks) = Blocks::parse(signature) else { return true };
        let requirement = if blocks.ascii { &self.ascii } else { &self.unicode };
        if self.multiline {
            requirement.filter(1, &|_, slot| blocks.iter().any(|bitset| bitset.has(slot))) != 0
        } else {
            blocks.iter().any(|bitset| requirement.filter(1, &|_, slot| bitset.has(slot)) != 0)
        }
    }

    /// Keeps the candidates whose signatures may match. It is several times as fast as testing them one by one.
    pub fn keep_possible<T: Copy>(&self, candidates: &mut Vec<(T, &[u8])>) {
        let mut is_kept = vec![false; candidates.len()];
        let (mut ascii, mut unicode) = (Vec::with_capacity(candidates.len()), Vec::new());
        for (index, (_, signature)) in candidates.iter().enumerate() {
            if let Some(bitset) = Bitset::new(signature) {
                ascii.push((index, bitset));
            } else if let Some(blocks) = Blocks::parse(signature).filter(|_| !self.multiline) {
                let bitsets = if blocks.ascii { &mut ascii } else { &mut unicode };
                bitsets.extend(blocks.iter().map(|bitset| (index, bitset)));
            } else {
                is_kept[index] = self.may_match(signature);
            }
        }
        for (requirement, bitsets) in [(&self.ascii, ascii), (&self.unicode, unicode)] {
            for batch in bitsets.chunks(u64::BITS as usize) {
                let all = u64::MAX >> (u64::BITS as usize - batch.len());
                let passed = requirement.filter(all, &|at, slot| batch[at].1.has(slot));
                for (at, (index, _)) in batch.iter().enumerate().filter(|_| passed != 0) {
                    is_kept[*index] |= passed >> at & 1 != 0;
                }
            }
        }
        let mut is_kept = is_kept.into_iter();
        candidates.retain(|_| is_kept.next() == Some(true));
    }
}
