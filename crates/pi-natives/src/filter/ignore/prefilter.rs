//! A cheap test on a file's name that rules out nearly all ignore rules before any is compiled. It ignores case.

use std::num::NonZeroU8;

use super::pattern::{Token, take_token};

/// What the prefilter looks at in a name. It is computed once, and serves every rule in force.
pub(super) struct NameSummary {
    pub name_hash: u32,
    /// The hash of the last dot and what follows it.
    pub extension_hash: Option<u32>,
    /// A Bloom filter of the pairs of adjacent bytes.
    bigrams: u64,
    first: u8,
    last: u8,
}

/// What a name must have for one rule to match it. The default requires nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prefilter {
    bigrams: u64,
    first: Option<NonZeroU8>,
    last: Option<NonZeroU8>,
}

impl NameSummary {
    #[inline]
    pub fn of(name: &[u8]) -> Self {
        let [first, last] = [name.first(), name.last()].map(|byte| byte.map_or(0, |&byte| fold(byte)));
        let (mut name_hash, mut bigrams, mut previous) = (0, 0, 0);
        for &byte in name {
            name_hash = hash(name_hash, byte);
            bigrams |= bigram(previous, byte);
            previous = byte;
        }
        let dot = name.iter().rposition(|&byte| byte == b'.');
        let extension_hash = dot.map(|dot| name[dot..].iter().copied().fold(0, hash));
        Self { name_hash, extension_hash, bigrams, first, last }
    }
}

impl Prefilter {
    /// The prefilter for the last segment of `pattern`, and the hash of the name, or else of the extension, if the
    /// pattern spells that out. `None`: the pattern is malformed.
    pub fn of(mut pattern: &str) -> Option<(Self, Option<u32>)> {
        let (mut filter, mut name, mut extension) = (Self::default(), Some(0), None);
        while !pattern.is_empty() {
            match take_token(&mut pattern)? {
                Token::Char('/') | Token::Escaped('/') => (filter, name, extension) = (Self::default(), Some(0), None),
                // U+FFFD stands for bytes that are not UTF-8, so it counts as a wildcard.
                Token::Char(c) | Token::Escaped(c) if c != char::REPLACEMENT_CHARACTER => {
                    for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                        filter.bigrams |= filter.last.map_or(0, |previous| bigram(previous.get(), byte));
                        filter.last = NonZeroU8::new(fold(byte));
                        filter.first = filter.first.or(name.and(filter.last));
                        name = name.map(|name| hash(name, byte));
                        extension = if byte == b'.' { Some(0) } else { extension }.map(|start| hash(start, byte));
                    }
                }
                _ => (filter.last, name, extension) = (None, None, None),
            }
        }
        Some((filter, name.or(extension)))
    }

    /// False only for a name that the rule cannot match.
    #[inline]
    pub fn may_match(self, name: &NameSummary) -> bool {
        self.bigrams & !name.bigrams == 0
            && self.first.is_none_or(|first| first.get() == name.first)
            && self.last.is_none_or(|last| last.get() == name.last)
    }
}

/// Makes both cases of a letter equal. Some other bytes become equal too, which is harmless in a prefilter.
#[inline]
fn fold(byte: u8) -> u8 {
    byte | 0x20
}

#[inline]
fn hash(start: u32, byte: u8) -> u32 {
    start.wrapping_mul(33).wrapping_add(u32::from(fold(byte)))
}

#[inline]
fn bigram(first: u8, second: u8) -> u64 {
    let both = u32::from(fold(first)) << 8 | u32::from(fold(second));
    1 << (both.wrapping_mul(0x9e37_79b1) >> 26)
}
