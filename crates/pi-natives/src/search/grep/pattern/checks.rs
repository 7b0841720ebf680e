//! What is refused before a pattern is parsed. Each error is the problem, with its way out.

use super::syntax::AS_TEXT;
use super::tokens::{Kind, Place, Token};

pub(super) const NEEDS_MULTILINE: &str = "it has a line break (`\\n`), but lines are searched one at a time. \
    Set `multiline: true` to match across lines, or write `$` for the end of a line";

/// Refuses what an engine would accept and then never match, or take for something else.
pub(super) fn check_tokens(tokens: &[Token], multiline: bool) -> Result<(), String> {
    for token in tokens {
        if !multiline && token.place == Place::Outside && token.character() == Some('\n') {
            return Err(NEEDS_MULTILINE.to_owned());
        }
        if token.text == r"\h" {
            return Err(format!(r"`\h` is not known. Write `[ \t]` for a blank, or `\\` for a backslash. {AS_TEXT}"));
        }
    }
    Ok(())
}

/// The parser spells out every Unicode class before any size limit applies: kilobytes for each, and milliseconds to
/// fold the case of a vast one. 64 KiB of them would take minutes.
pub(super) fn check_classes<'a>(tokens: impl Iterator<Item = &'a Token<'a>>) -> Result<(), String> {
    const LARGE: usize = 1;
    const VAST: usize = 10;
    const BUDGET: usize = 1_000;
    let mut in_range = false;
    let cost = |token: &Token| {
        let in_class = token.place != Place::Outside;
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
