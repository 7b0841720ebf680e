//! Tests signatures against a regex.

use regex_syntax::hir::Hir;
use smallvec::SmallVec;

use super::format::{Bitset, Blocks};
use super::requirement::Requirement;
use crate::util::prefetch;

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

    /// Prefetches what is read of a signature whatever the query: the start of one in the odd form.
    #[inline]
    pub fn prefetch(signature: &[u8]) {
        if let Some(start) = signature.first().filter(|_| Bitset::new(signature).is_none()) {
            prefetch::value(start);
        }
    }

    /// Gives `keep` the number of each signature that may match, at least once. It is several times as fast as testing
    /// them one by one.
    pub fn for_each_possible<'s>(
        &self,
        signatures: impl Iterator<Item = (usize, &'s [u8])>,
        mut keep: impl FnMut(usize),
    ) {
        let (mut ascii, mut unicode) = (Untested::new(&self.ascii), Untested::new(&self.unicode));
        signatures.for_each(|(number, signature)| {
            if let Some(bitset) = Bitset::new(signature) {
                ascii.push(number, bitset, &mut keep);
            } else if let Some(blocks) = Blocks::parse(signature).filter(|_| !self.multiline) {
                let untested = if blocks.ascii { &mut ascii } else { &mut unicode };
                blocks.iter().for_each(|bitset| untested.push(number, bitset, &mut keep));
            } else if self.may_match(signature) {
                keep(number);
            }
        });
        ascii.test(&mut keep);
        unicode.test(&mut keep);
    }
}

/// Bitsets that wait until there are as many as [`Requirement::filter`] tests at once.
struct Untested<'a> {
    requirement: &'a Requirement,
    bitsets: SmallVec<[(usize, Bitset<'a>); u64::BITS as usize]>,
}

impl<'a> Untested<'a> {
    fn new(requirement: &'a Requirement) -> Self {
        Self { requirement, bitsets: SmallVec::new() }
    }

    #[inline]
    fn push(&mut self, number: usize, bitset: Bitset<'a>, keep: &mut impl FnMut(usize)) {
        self.bitsets.push((number, bitset));
        if self.bitsets.len() == self.bitsets.inline_size() {
            self.test(keep);
        }
    }

    fn test(&mut self, keep: &mut impl FnMut(usize)) {
        let bitsets = &self.bitsets[..];
        let all = u64::MAX.unbounded_shr(u64::BITS - bitsets.len() as u32);
        let mut passed = self.requirement.filter(all, &|at, slot| bitsets[at].1.has(slot));
        while passed != 0 {
            keep(bitsets[passed.trailing_zeros() as usize].0);
            passed &= passed - 1;
        }
        self.bitsets.clear();
    }
}
