//! Checks that run before a pattern is parsed. Each error message says what is wrong and what to write instead.

use super::syntax::NEEDS_MULTILINE;
use super::tokens::{Context, Kind, Token};

/// Refuses a line break that could never match. The parser's own check misses one in `a|\n` or in a look-around.
pub(super) fn check_line_breaks(tokens: &[Token], multiline: bool) -> Result<(), String> {
    let is_line_break = |token: &Token| token.context == Context::Outside && token.character() == Some('\n');
    if !multiline && tokens.iter().any(is_line_break) { Err(NEEDS_MULTILINE.to_owned()) } else { Ok(()) }
}

/// Refuses a pattern with too many Unicode classes. The parser expands each class before any size limit applies, which
/// takes kilobytes, and milliseconds to fold the case of a vast one. A pattern of 64 KiB could take minutes.
pub(super) fn check_classes<'a>(tokens: impl Iterator<Item = &'a Token<'a>>) -> Result<(), String> {
    const LARGE: usize = 1;
    const VAST: usize = 10;
    const BUDGET: usize = 1_000;
    let mut in_range = false;
    let cost = |token: &Token| {
        let in_class = token.context != Context::Outside;
        let ends_range = std::mem::replace(&mut in_range, in_class && token.kind == Kind::Char('-'));
        match token.text.as_bytes() {
            [b'\\', b'p' | b'P', ..] => VAST,
            [b'\\', b'D' | b'S' | b'W'] | [b'[', b'^'] | [b'[', b':', b'^', ..] if in_class => VAST,
            [b'\\', b'w' | b'W'] => LARGE,
            _ if ends_range => match token.character() {
                Some('\u{20000}'..) => VAST,
                Some('\u{1000}'..) => LARGE,
                _ => 0,
            },
            _ => 0,
        }
    };
    if tokens.map(cost).sum::<usize>() > BUDGET {
        return Err("it has too many Unicode classes. Use narrower ones, such as `[a-z]` for `\\w`".to_owned());
    }
    Ok(())
}
