//! Telling a file's encoding from its bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_KR, Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::short_text;

/// This many bad bytes never outweigh a good sequence, which legacy text this short seldom forms by chance.
const FEW_STRAYS: usize = 3;
/// With fewer different letters than this the detector's guess is a toss-up, and the commonest code page is likelier.
const ENOUGH_LETTERS: usize = 3;
/// The detector is slow, and learns little from more.
const SAMPLE_BYTES: usize = 8 << 10;
/// The ASCII that is sampled on each side of other bytes: the detector scores letters by their neighbours.
const SAMPLE_MARGIN: usize = 12;

/// Recognises UTF-16 without a BOM in the head of a file that holds a NUL.
pub(super) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, odd_byte) = head.as_chunks::<2>();
    let little = utf16_evidence(pairs.iter().copied().map(u16::from_le_bytes));
    let big = utf16_evidence(pairs.iter().copied().map(u16::from_be_bytes));
    (odd_byte.is_empty() && little != big).then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

/// The number of ASCII characters in `units`, if they read as text.
fn utf16_evidence(units: impl ExactSizeIterator<Item = u16>) -> Option<usize> {
    let total = units.len();
    let (mut ascii, mut spaces, mut ascii_pairs) = (0, 0, 0);
    let mut characters = char::decode_utf16(units).peekable();
    while let Some(decoded) = characters.next() {
        match decoded {
            Ok('\t' | '\n' | '\r' | ' ') => (ascii, spaces) = (ascii + 1, spaces + 1),
            Ok('\x0c' | '\x1a' | '\x1b' | '!'..='~') => ascii += 1,
            Ok('\0'..='\u{9f}' | '\u{fffe}' | '\u{ffff}') => return None,
            Ok(other) => ascii_pairs += usize::from((other as u16).to_le_bytes().into_iter().all(is_ascii_text)),
            // The head may end inside a surrogate pair.
            Err(_) if characters.peek().is_none() => {}
            Err(_) => return None,
        }
    }
    let is_latin = ascii >= 2 && ascii * 2 > total;
    // ASCII with a NUL here and there also decodes, to ideographs whose two bytes are both ASCII.
    let is_other_script = spaces >= 2 && ascii_pairs * 4 < (total - ascii) * 3;
    (is_latin || is_other_script).then_some(ascii)
}

fn is_ascii_text(byte: u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// Weighs all the bytes of a file that is not valid UTF-8. Chunks must not part a UTF-8 sequence.
#[derive(Default)]
pub(super) struct Detector {
    sequences: usize,
    strays: usize,
    sample: Vec<u8>,
    /// The ASCII bytes that the sample still takes after its last other byte.
    margin_left: usize,
}

impl Detector {
    pub fn feed(&mut self, chunk: &[u8]) {
        for part in chunk.utf8_chunks() {
            self.sequences += part.valid().bytes().filter(|byte| *byte >= 0xc0).count();
            self.strays += part.invalid().len();
        }
        self.take_sample(chunk);
    }

    fn take_sample(&mut self, mut rest: &[u8]) {
        while self.sample.len() < SAMPLE_BYTES && !rest.is_empty() {
            if self.margin_left == 0 {
                let ascii = Encoding::ascii_valid_up_to(rest);
                if ascii == rest.len() {
                    return;
                }
                self.sample.extend(&rest[ascii.saturating_sub(SAMPLE_MARGIN)..ascii]);
                rest = &rest[ascii..];
            }
            self.margin_left = if rest[0].is_ascii() { self.margin_left - 1 } else { SAMPLE_MARGIN };
            self.sample.push(rest[0]);
            rest = &rest[1..];
        }
    }

    pub fn verdict(&self) -> &'static Encoding {
        if self.sequences > self.strays {
            return UTF_8;
        }
        // The sample speaks only for a file that it holds all of.
        let is_whole = self.sample.len() < SAMPLE_BYTES;
        if is_whole && let Some(encoding) = short_text::plain_reading(&self.sample) {
            return encoding;
        }
        let is_short_euc = is_whole && short_text::is_euc(&self.sample);
        if !is_short_euc {
            if self.sequences == self.strays || (self.sequences > 0 && self.strays <= FEW_STRAYS) {
                return UTF_8;
            }
            if self.different_letters() < ENOUGH_LETTERS {
                return WINDOWS_1252;
            }
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.sample, is_whole);
        let guess = detector.guess(None, Utf8Detection::Deny);
        if is_short_euc && guess == EUC_KR && short_text::is_unlikely_korean(&self.sample) { GBK } else { guess }
    }

    /// The different bytes beyond ASCII that stand in words. The others are mostly signs, like `£` and `°`.
    fn different_letters(&self) -> usize {
        let mut seen = 0_u128;
        for word in self.sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()) {
            for byte in word.iter().filter(|byte| word.len() > 1 && !byte.is_ascii()) {
                seen |= 1 << (byte - 0x80);
            }
        }
        seen.count_ones() as usize
    }
}
