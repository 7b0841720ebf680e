//! Telling the code page of a word or two, such as one comment in a source file.
//!
//! The detector weighs all code pages alike, which needs more text. Here the widely used ones come first, if the bytes
//! read as ordinary words in them.

use encoding_rs::{EUC_KR, Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

/// With more different bytes beyond ASCII than this, the detector is the better judge.
const FEW_BYTES: usize = 10;
/// The same for alphabets, where a byte is a whole letter and Greek or Hebrew may pass for Russian.
const FEW_LETTERS: usize = 5;
/// People list these to try out an encoding, and such a list may spell a Russian word: `åäö` is `едц`.
const WESTERN_ALPHABETS: [&str; 3] = ["äöüßåæø", "àâçéèêùû", "áéíóúñüãõç"];

/// The code page in which `sample` is plainly a few ordinary words.
pub(super) fn plain_reading(sample: &[u8]) -> Option<&'static Encoding> {
    match different_bytes(sample) {
        ..=FEW_BYTES if is_japanese(sample) => Some(SHIFT_JIS),
        ..=FEW_LETTERS if is_russian(sample) => Some(WINDOWS_1251),
        _ => None,
    }
}

/// Whether `sample` is a few common characters of GBK, EUC-KR or EUC-JP. These often hold a UTF-8 sequence by chance.
pub(super) fn is_euc(sample: &[u8]) -> bool {
    let is_common = |pair: &[u8]| matches!(pair, [0xa1..=0xa5 | 0xb0..=0xd7, 0xa1..=0xfe]);
    different_bytes(sample) <= FEW_BYTES
        && sample.split(u8::is_ascii).all(|run| run.chunks(2).all(is_common))
        && sample.split(u8::is_ascii).any(|run| run.len() >= 4)
}

/// Chinese that is read as EUC-KR gives syllables at random, and most of those are rare.
pub(super) fn is_unlikely_korean(sample: &[u8]) -> bool {
    let (text, _) = EUC_KR.decode_without_bom_handling(sample);
    let syllables: Vec<u32> =
        text.chars().filter(|c| ('가'..='힣').contains(c)).map(|c| c as u32 - '가' as u32).collect();
    // Unicode numbers syllables by initial, vowel and final. Tense initials, diphthongs and most finals are rare.
    let is_rare = |syllable: u32| {
        matches!(syllable / 588, 1 | 4 | 8 | 10 | 13)
            || matches!(syllable / 28 % 21, 3 | 7 | 9..=11 | 14..=16 | 19)
            || !matches!(syllable % 28, 0 | 1 | 4 | 8 | 16 | 17 | 21)
    };
    syllables.iter().filter(|&&syllable| is_rare(syllable)).count() * 2 > syllables.len()
}

fn different_bytes(sample: &[u8]) -> usize {
    let seen = sample.iter().filter(|byte| !byte.is_ascii()).fold(0_u128, |seen, byte| seen | 1 << (byte - 0x80));
    seen.count_ones() as usize
}

/// Only kana, signs and common kanji, two of them in a row. In Windows-1252 their first bytes are punctuation.
fn is_japanese(mut rest: &[u8]) -> bool {
    let (mut in_a_row, mut most) = (0, 0);
    loop {
        (rest, in_a_row) = match rest {
            [] => return most >= 2,
            [..=0x7f, rest @ ..] => (rest, 0),
            // This may be an apostrophe within a word, as in `I’d’ve`.
            [0x92, b'a'..=b'z', rest @ ..] => (rest, in_a_row.max(1)),
            [0x81..=0x83 | 0x88..=0x98, 0x40..=0x7e | 0x80..=0xfc, rest @ ..] => (rest, in_a_row + 1),
            _ => return false,
        };
        most = most.max(in_a_row);
    }
}

/// Only words that can be spoken, in lower case but for their first letter.
fn is_russian(sample: &[u8]) -> bool {
    let (western, _) = WINDOWS_1252.decode_without_bom_handling(sample);
    let western = western.to_lowercase();
    if WESTERN_ALPHABETS.iter().any(|alphabet| western.chars().all(|c| c.is_ascii() || alphabet.contains(c))) {
        return false;
    }
    let (text, _) = WINDOWS_1251.decode_without_bom_handling(sample);
    let is_vowel = |c: char| "аеиоуыэюя".contains(c);
    // The two letters that are left out are rare in Russian, and their bytes are common in Hebrew.
    let is_letter = |c: char| ('а'..='я').contains(&c) && !"щъ".contains(c);
    let is_word = |word: &str| {
        let lower = word.to_lowercase();
        word.chars().skip(1).all(is_letter)
            && lower.starts_with(|c| is_letter(c) && !"йыь".contains(c))
            && lower.contains(is_vowel)
            && !lower.chars().all(is_vowel)
    };
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_ascii()).all(is_word)
}
