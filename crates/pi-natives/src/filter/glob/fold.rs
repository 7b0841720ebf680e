//! Folding: names and globs are compared in NFC, and in lower case if case is ignored.

use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

/// A buffer for a name that folding changes.
#[derive(Default)]
pub(super) struct Folded(SmallVec<[u8; 64]>);

impl Folded {
    #[inline]
    pub fn of<'a>(&'a mut self, name: &'a str, ignore_case: bool) -> &'a str {
        if name.is_ascii() && !(ignore_case && name.bytes().any(|byte| byte.is_ascii_uppercase())) {
            name
        } else {
            self.rewrite(name, ignore_case)
        }
    }

    #[inline(never)]
    fn rewrite(&mut self, name: &str, ignore_case: bool) -> &str {
        self.0.clear();
        if name.is_ascii() {
            self.0.extend_from_slice(name.as_bytes());
            self.0.make_ascii_lowercase();
        } else {
            for c in name.nfc() {
                self.0.extend_from_slice(fold(c, ignore_case).encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
        str::from_utf8(&self.0).expect("only whole characters were added")
    }
}

/// Maps one character to one, so that `?` counts alike in either case. Going through upper case joins `ς` and `σ`.
pub(super) fn fold(c: char, ignore_case: bool) -> char {
    if ignore_case { only(upper(c).to_lowercase()).unwrap_or(c) } else { c }
}

pub(super) fn upper(c: char) -> char {
    only(c.to_uppercase()).unwrap_or(c)
}

/// The character of an iterator that has exactly one.
pub(super) fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    chars.next().filter(|_| chars.next().is_none())
}
