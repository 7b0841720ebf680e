//! A summary of a name, made once, that tells which few of all the rules could match it. It is blind to case.

use std::num::NonZeroU8;

use super::wildmatch::{Atom, atom};

pub(super) struct Sketch {
    pub name: u32,
    /// The key of its last dot and what follows.
    pub extension: Option<u32>,
    /// One bit for each pair of neighbouring bytes.
    pairs: u64,
    first: u8,
    last: u8,
}

/// What every name has that a pattern matches. The default asks for nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clue {
    pairs: u64,
    first: Option<NonZeroU8>,
    last: Option<NonZeroU8>,
}

impl Sketch {
    #[inline]
    pub fn of(name: &[u8]) -> Self {
        let [first, last] = [name.first(), name.last()].map(|byte| byte.map_or(0, |&byte| blind(byte)));
        let (mut key, mut pairs, mut previous) = (0, 0, 0);
        for &byte in name {
            key = extend(key, byte);
            pairs |= pair(previous, byte);
            previous = byte;
        }
        let dot = name.iter().rposition(|&byte| byte == b'.');
        let extension = dot.map(|dot| name[dot..].iter().copied().fold(0, extend));
        Self { name: key, extension, pairs, first, last }
    }

    #[inline]
    pub fn fits(&self, clue: Clue) -> bool {
        clue.pairs & !self.pairs == 0
            && clue.first.is_none_or(|first| first.get() == self.first)
            && clue.last.is_none_or(|last| last.get() == self.last)
    }
}

impl Clue {
    /// Looks at the last segment of `pattern`. Also gives the key of the name, or else of the extension, if that is
    /// plain text. `None`: the pattern is malformed.
    pub fn of(mut pattern: &[u8]) -> Option<(Self, Option<u32>)> {
        let (mut clue, mut key, mut extension) = (Self::default(), Some(0), None);
        while !pattern.is_empty() {
            let (atom, length) = atom(pattern, 0, false)?;
            pattern = &pattern[length..];
            match atom {
                Atom::Byte(b'/') => (clue, key, extension) = (Self::default(), Some(0), None),
                Atom::Byte(byte) => {
                    clue.pairs |= clue.last.map_or(0, |previous| pair(previous.get(), byte));
                    clue.last = NonZeroU8::new(blind(byte));
                    clue.first = clue.first.or(key.and(clue.last));
                    key = key.map(|key| extend(key, byte));
                    extension = if byte == b'.' { Some(0) } else { extension }.map(|key| extend(key, byte));
                }
                Atom::Stars(_) | Atom::Set(_) => (clue.last, key, extension) = (None, None, None),
            }
        }
        Some((clue, key.or(extension)))
    }
}

#[inline]
fn blind(byte: u8) -> u8 {
    byte | 0x20
}

#[inline]
fn extend(key: u32, byte: u8) -> u32 {
    key.wrapping_mul(33).wrapping_add(u32::from(blind(byte)))
}

#[inline]
fn pair(first: u8, second: u8) -> u64 {
    let both = u32::from(blind(first)) << 8 | u32::from(blind(second));
    1 << (both.wrapping_mul(0x9e37_79b1) >> 26)
}
