//! Character classes (`[a-z]`, `[!a]`, `[[:digit:]]`), which globs and ignore rules write alike.
//!
//! `globset` allows no escapes in a class and refuses a reversed range, so a class is parsed here and written anew.

/// Each POSIX class, with the first and last character of each of its ranges.
const POSIX_CLASSES: [(&str, &[u8]); 12] = [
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

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Class {
    pub negated: bool,
    /// Inclusive, as written. A single character is a range from itself to itself.
    pub ranges: Vec<(char, char)>,
    /// Whether it holds something like `[:word:]`, which was read as plain characters.
    pub has_unknown_name: bool,
}

impl Class {
    /// Parses the class that `text` starts with, and gives its length. `None`: it is not closed.
    pub fn parse(text: &str) -> Option<(Self, usize)> {
        let mut class = Self { negated: text[1..].starts_with(['!', '^']), ..Self::default() };
        let mut rest = &text[1 + usize::from(class.negated)..];
        let mut is_name_open = false;
        while class.ranges.is_empty() || !rest.starts_with(']') {
            if let Some((name, ends)) = POSIX_CLASSES.iter().find(|(name, _)| rest.starts_with(name)) {
                class.ranges.extend(ends.chunks(2).map(|ends| (char::from(ends[0]), char::from(ends[1]))));
                rest = &rest[name.len()..];
                continue;
            }
            is_name_open |= rest.starts_with("[:") && !rest.starts_with("[:]");
            let (first, after) = member(rest)?;
            let range_end = after.strip_prefix('-').filter(|end| !end.starts_with(']')).and_then(member);
            let (last, after) = range_end.unwrap_or((first, after));
            class.ranges.push((first, last));
            rest = after;
        }
        let end = text.len() - rest.len();
        class.has_unknown_name = is_name_open && text[..end].ends_with(':');
        Some((class, end + 1))
    }

    /// Appends the class to `glob` in `globset`'s syntax. `is_listed` tells which ASCII characters stand between the
    /// brackets. `globset` compares bytes, so it takes each byte of any other character as a member, as git does.
    pub fn write(&self, glob: &mut String, is_listed: impl Fn(char) -> bool) {
        glob.push_str(if self.negated { "[!" } else { "[" });
        // A `]` is a member only in first place, and a `-` only in last place. The NUL, which no name holds,
        // keeps the class from being empty or starting with `!`.
        glob.extend(is_listed(']').then_some(']'));
        glob.push('\0');
        glob.extend(('\x01'..='\x7f').filter(|&c| !matches!(c, ']' | '-' | '/') && is_listed(c)));
        for (first, last) in self.ranges.iter().map(|&(first, last)| (first.max('\x7f'), last)) {
            if first < last {
                glob.extend([first, '-', last]);
            } else if !first.is_ascii() {
                glob.push(first);
            }
        }
        glob.extend(is_listed('-').then_some('-'));
        glob.push(']');
    }
}

/// The first character of `text`, which may be escaped, and what follows it.
fn member(text: &str) -> Option<(char, &str)> {
    let mut chars = text.strip_prefix('\\').unwrap_or(text).chars();
    Some((chars.next()?, chars.as_str()))
}

/// Appends to `glob` what matches exactly `c` in `globset`'s syntax.
pub(super) fn write_literal(glob: &mut String, c: char) {
    match c {
        // The `ignore` crate would take a backslash off the end of a rule.
        '\\' => glob.push_str(r"[\]"),
        '*' | '?' | '[' | ']' | '{' | '}' | ',' | '!' | '#' | ' ' => glob.extend(['\\', c]),
        _ => glob.push(c),
    }
}
