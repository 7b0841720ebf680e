//! A cheap test that rules out most names before they are folded and given to `globset`.
//!
//! It takes a name as it is on disk, and ignores case. It lets a name pass where it meets a byte that is not ASCII,
//! since folding may turn that into anything.

use super::segment::Segment;
use super::token::Token;

const EACH_BYTE: u64 = u64::from_ne_bytes([1; 8]);
const HIGH_BITS: u64 = EACH_BYTE * 0x80;
/// Setting this bit makes both cases of a letter the same.
const CASE_BIT: u8 = 0x20;

/// The default lets no name pass.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prefilter {
    /// For the last byte of a name and the one before it, a bit for each value that it can have.
    endings: [u64; 2],
    /// Three bytes in a row that every match holds.
    trigram: Option<[u8; 3]>,
}

impl Prefilter {
    pub fn of(segment: &Segment) -> Self {
        let mut suffix = segment.0.iter().rev().map_while(Token::as_char).take_while(char::is_ascii).fuse();
        let endings = [(); 2].map(|()| suffix.next().map_or(u64::MAX, |c| bit(c as u8)));
        let longest = segment.literals().filter(|text| text.is_ascii()).max_by_key(String::len);
        let trigram = longest.and_then(|text| Some(text.as_bytes().first_chunk()?.map(|byte| byte | CASE_BIT)));
        Self { endings, trigram }
    }

    /// Lets the names pass as well that `other` does.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        if self.is_empty() {
            *self = *other;
        } else if !other.is_empty() {
            self.endings = [0, 1].map(|place| self.endings[place] | other.endings[place]);
            self.trigram = self.trigram.filter(|_| self.trigram == other.trigram);
        }
    }

    /// False only for a name that cannot match.
    #[inline]
    pub fn may_match(&self, name: &str) -> bool {
        let [.., before, last] = *name.as_bytes() else { return !self.is_empty() };
        if !(before | last).is_ascii() {
            return !self.is_empty();
        }
        (self.endings[0] & bit(last) != 0) & (self.endings[1] & bit(before) != 0)
            && self.trigram.is_none_or(|trigram| may_contain(name.as_bytes(), trigram))
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.endings[0] == 0
    }
}

/// Both cases of a letter get the same bit, and digits get other bits than letters.
#[inline]
fn bit(byte: u8) -> u64 {
    1 << (byte & 31 | byte >> 1 & 32)
}

/// Searches eight bytes at a time (SWAR). A loop over single bytes would mispredict its end for nearly every name.
#[inline(never)]
fn may_contain(name: &[u8], trigram: [u8; 3]) -> bool {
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
