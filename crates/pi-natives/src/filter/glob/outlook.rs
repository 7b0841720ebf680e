//! What can be told of the names that match in a folder, without trying the patterns on them.
//!
//! The tests here take names as they are on disk. Each lets a name pass where it meets a byte that is not ASCII,
//! since folding may turn that into anything.

use super::segment::Segment;

const EACH_BYTE: u64 = u64::from_ne_bytes([1; 8]);
const HIGH_BITS: u64 = EACH_BYTE * 0x80;
/// Setting this bit makes both cases of a letter the same.
const CASE_BIT: u8 = 0x20;

/// The default is the outlook of no pattern: nothing matches.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outlook {
    /// What the last byte and the one before it can be: a bit for each, modulo 64.
    endings: [u64; 2],
    /// Three bytes in a row that every match holds, in either case.
    trigram: Option<[u8; 3]>,
    /// Every name matches that wildcards see.
    pub all: bool,
}

impl Outlook {
    pub fn of(segment: &Segment, folders_only: bool, ignore_case: bool) -> Self {
        const LOWER_CASE: u128 = ((1 << 26) - 1) << b'a';
        let endings = segment.endings().map(|ascii| {
            let ascii = if ignore_case { ascii | (ascii & LOWER_CASE) >> (b'a' - b'A') } else { ascii };
            ascii as u64 | (ascii >> 64) as u64
        });
        let longest = segment.texts().filter(|text| text.is_ascii()).max_by_key(|text| text.len());
        let trigram = longest.and_then(|text| text.as_bytes().first_chunk()).map(|bytes| bytes.map(|b| b | CASE_BIT));
        Self { endings, trigram, all: !folders_only && segment.is_star() }
    }

    /// Widens this to the names that `other` matches.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        if self.is_empty() {
            *self = *other;
        } else if !other.is_empty() {
            self.endings = [0, 1].map(|place| self.endings[place] | other.endings[place]);
            self.trigram = self.trigram.filter(|_| self.trigram == other.trigram);
            self.all |= other.all;
        }
    }

    /// False only for a name that cannot match.
    #[inline]
    pub fn admits(&self, name: &str) -> bool {
        let [.., before, last] = *name.as_bytes() else { return !self.is_empty() };
        if !(before | last).is_ascii() {
            return !self.is_empty();
        }
        self.endings[0] >> (last & 63) & self.endings[1] >> (before & 63) & 1 == 1
            && self.trigram.is_none_or(|trigram| may_hold(name.as_bytes(), trigram))
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.endings[0] == 0
    }
}

/// Looks at eight bytes at a time. A loop over single bytes would mispredict its end for nearly every name.
#[inline(never)]
fn may_hold(name: &[u8], trigram: [u8; 3]) -> bool {
    let [first, second, third] = trigram.map(|byte| EACH_BYTE * u64::from(byte));
    let hits = |word: u64| {
        let folded = word | (EACH_BYTE * u64::from(CASE_BIT));
        // A byte of this is zero where the trigram starts.
        let differences = (folded ^ first) | (folded >> 8 ^ second) | (folded >> 16 ^ third);
        (differences.wrapping_sub(EACH_BYTE) & !differences | word) & HIGH_BITS
    };
    if let Some(last) = name.len().checked_sub(8) {
        let at = |start: usize| name[start.min(last)..].first_chunk().map_or(0, |word| hits(u64::from_le_bytes(*word)));
        // Words overlap by two bytes, so that no trigram falls between them.
        at(0) | at(6) | at(12) | at(last) != 0 || (18..last).step_by(6).any(|start| at(start) != 0)
    } else if let (Some(start), Some(end)) = (name.first_chunk(), name.last_chunk()) {
        let [start, end] = [start, end].map(|half| u64::from(u32::from_le_bytes(*half)));
        hits(start | end << (8 * (name.len() - 4))) != 0
    } else {
        true
    }
}
