//! The pattern of one ignore rule: its tokens, and its translation for the `ignore` crate.
//!
//! That crate reads a rule as a `globset` glob, which differs from git in braces, classes and runs of stars.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::filter::class::{Class, write_literal};

/// No path is this long, and compiling such a pattern would take much memory.
const MAX_PATTERN_BYTES: usize = 64 << 10;

pub(super) enum Token {
    Char(char),
    Escaped(char),
    /// A run of this many stars.
    Stars(usize),
    AnyChar,
    Class(Class),
}

/// Removes the first token from `pattern`. `None`: the pattern is empty or malformed.
#[inline]
pub(super) fn take_token(pattern: &mut &str) -> Option<Token> {
    let mut chars = pattern.chars();
    let (token, length) = match chars.next()? {
        '*' => {
            let count = pattern.len() - pattern.trim_start_matches('*').len();
            (Token::Stars(count), count)
        }
        '?' => (Token::AnyChar, 1),
        '[' => {
            let (class, length) = Class::parse(pattern).filter(|(class, _)| !class.has_unknown_name)?;
            (Token::Class(class), length)
        }
        '\\' => chars.next().map(|c| (Token::Escaped(c), 1 + c.len_utf8()))?,
        c => (Token::Char(c), c.len_utf8()),
    };
    *pattern = &pattern[length..];
    Some(token)
}

/// A matcher for paths if the pattern is `anchored`, and for names if not. `None`: nothing can match.
///
/// With `ignore_case` the matcher expects lower case. That is how git does it, and it lets the crate match most
/// patterns without a regex. Like git, it leaves capitals alone that are escaped or stand singly in a class.
pub(super) fn compile(mut pattern: &str, anchored: bool, ignore_case: bool) -> Option<Gitignore> {
    if pattern.len() > MAX_PATTERN_BYTES || pattern.ends_with('/') {
        return None;
    }
    let mut line = String::from(if anchored { "/" } else { "" });
    while let Some(token) = take_token(&mut pattern) {
        match token {
            Token::Char(c) if ignore_case => write_literal(&mut line, c.to_ascii_lowercase()),
            Token::Char(c) | Token::Escaped(c) => write_literal(&mut line, c),
            Token::Stars(2..) if line.ends_with('/') && pattern.starts_with(r"\/") => line.push_str("*/**"),
            Token::Stars(2..) if line.ends_with('/') && (pattern.is_empty() || pattern.starts_with('/')) => {
                line.push_str("**");
            }
            Token::Stars(_) => line.push('*'),
            Token::AnyChar => line.push('?'),
            Token::Class(class) => class.write(&mut line, |c| {
                let other_case = if ignore_case { c.to_ascii_uppercase() } else { c };
                class.ranges.iter().any(|&(first, last)| {
                    c == first || (first < last && [c, other_case].iter().any(|c| (first..=last).contains(c)))
                })
            }),
        }
    }
    GitignoreBuilder::new(".").add_line(None, &line).ok()?.build().ok()
}
