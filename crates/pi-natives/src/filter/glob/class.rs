//! Bracket groups: `[a-z]`, `[!a]`, `[[:digit:]]`.

use super::fold::{fold, upper};

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Class {
    /// The group as it was written, which it also matches: `[locale]` is more often a folder than a set.
    pub text: Box<str>,
    /// The answers for ASCII, one bit each.
    pub ascii: u128,
    ranges: Vec<(char, char)>,
    negated: bool,
    ignore_case: bool,
}

/// Each name with the ends of its ranges.
const NAMED: [(&str, &[u8]); 12] = [
    ("[:alnum:]", b"09AZaz"),
    ("[:alpha:]", b"AZaz"),
    ("[:blank:]", b"  \t\t"),
    ("[:cntrl:]", b"\0\x1f\x7f\x7f"),
    ("[:digit:]", b"09"),
    ("[:graph:]", b"!~"),
    ("[:lower:]", b"az"),
    ("[:print:]", b" ~"),
    ("[:punct:]", b"!/:@[`{~"),
    ("[:space:]", b"  \t\r"),
    ("[:upper:]", b"AZ"),
    ("[:xdigit:]", b"09AFaf"),
];

impl Class {
    /// Reads the group at the start of `text`, and tells how many bytes that took, even if it is not closed.
    pub fn parse(text: &str, ignore_case: bool) -> (Option<Self>, usize) {
        let negated = text[1..].starts_with(['!', '^']);
        let mut rest = &text[1 + usize::from(negated)..];
        let mut ranges = Vec::new();
        while ranges.is_empty() || !rest.starts_with(']') {
            if let Some((name, ends)) = NAMED.iter().find(|(name, _)| rest.starts_with(name)) {
                ranges.extend(ends.chunks(2).map(|ends| (char::from(ends[0]), char::from(ends[1]))));
                rest = &rest[name.len()..];
                continue;
            }
            // A group ends with its segment, but `[^/]` is a habit from regexes that means what it says.
            let Some((first, after)) = member(rest).filter(|(first, _)| negated || *first != '/') else {
                return (None, text.len() - rest.len());
            };
            let range_end = after.strip_prefix('-').filter(|end| !end.starts_with([']', '/'])).and_then(member);
            let (last, after) = range_end.unwrap_or((first, after));
            ranges.push((first, last));
            if first == last {
                ranges.push((fold(first, ignore_case), fold(first, ignore_case)));
            }
            rest = after;
        }
        let length = text.len() - rest.len() + 1;
        let text = text[..length].chars().map(|c| fold(c, ignore_case)).collect();
        let mut class = Self { text, ascii: 0, ranges, negated, ignore_case };
        class.ascii = (0..128).filter(|&byte| class.search(char::from(byte))).fold(0, |bits, byte| bits | 1 << byte);
        (Some(class), length)
    }

    /// `c` is folded already.
    pub fn contains(&self, c: char) -> bool {
        if c.is_ascii() { self.ascii >> c as u32 & 1 == 1 } else { self.search(c) }
    }

    fn search(&self, c: char) -> bool {
        let listed = |c| self.ranges.iter().any(|&(first, last)| (first..=last).contains(&c));
        (listed(c) || (self.ignore_case && listed(upper(c)))) != self.negated
    }
}

fn member(text: &str) -> Option<(char, &str)> {
    let mut chars = text.strip_prefix('\\').unwrap_or(text).chars();
    Some((chars.next()?, chars.as_str()))
}
