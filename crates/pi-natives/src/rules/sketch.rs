//! A summary of a name, made once, that tells which few of all the rules could match it. It is blind to case.

use super::wildmatch::{Atom, atom};

/// Stands before and after a name, so that pairs of bytes also tell how it starts and ends.
const EDGE: u8 = b'/';

pub(super) struct Sketch {
    pub name: u32,
    /// The key of its last dot and what follows.
    pub extension: Option<u32>,
    /// One bit for each pair of neighbouring bytes.
    pub pairs: u64,
}

/// What every name has that a pattern matches.
#[derive(Clone, Copy)]
pub(super) enum Clue {
    /// This key, for the name or for its extension.
    Key(u32),
    Pairs(u64),
}

impl Sketch {
    #[inline]
    pub fn of(name: &[u8]) -> Self {
        let (mut key, mut from_dot, mut pairs, mut previous) = (0, 0, 0, EDGE);
        let mut dotted = false;
        for &byte in name {
            key = extend(key, byte);
            from_dot = extend(if byte == b'.' { 0 } else { from_dot }, byte);
            dotted |= byte == b'.';
            pairs |= pair(previous, byte);
            previous = byte;
        }
        Self { name: key, extension: dotted.then_some(from_dot), pairs: pairs | pair(previous, EDGE) }
    }
}

impl Clue {
    /// Looks at the last segment of `pattern`. `None`: the pattern is malformed.
    pub fn of(mut pattern: &[u8]) -> Option<Self> {
        let (mut key, mut extension, mut pairs, mut previous) = (Some(0), None, 0, Some(EDGE));
        while !pattern.is_empty() {
            let (atom, length) = atom(pattern, 0, false)?;
            pattern = &pattern[length..];
            match atom {
                Atom::Byte(b'/') => (key, extension, pairs, previous) = (Some(0), None, 0, Some(EDGE)),
                Atom::Byte(byte) => {
                    key = key.map(|key| extend(key, byte));
                    extension = if byte == b'.' { Some(0) } else { extension }.map(|key| extend(key, byte));
                    pairs |= previous.map_or(0, |previous| pair(previous, byte));
                    previous = Some(byte);
                }
                Atom::Stars(_) | Atom::Set(_) => (key, extension, previous) = (None, None, None),
            }
        }
        pairs |= previous.map_or(0, |previous| pair(previous, EDGE));
        Some(key.or(extension).map_or(Self::Pairs(pairs), Self::Key))
    }
}

#[inline]
fn extend(key: u32, byte: u8) -> u32 {
    key.wrapping_mul(33).wrapping_add(u32::from(byte | 0x20))
}

#[inline]
fn pair(first: u8, second: u8) -> u64 {
    let both = u32::from(first | 0x20) << 8 | u32::from(second | 0x20);
    1 << (both.wrapping_mul(0x9e37_79b1) >> 26)
}
