//! Searches for a few literals at once, with vector instructions and no automaton.

use aho_corasick::packed;
use memchr::memmem;

use super::extract::{FOLD_TO_ASCII, Literal, RequiredLiterals, rarity};

/// Teddy looks for this many bytes at the start of each needle, and compares the rest only where it finds them.
const FINGERPRINT_BYTES: usize = 4;
/// Several literals are cut to this length, which bounds the cost of comparing them at each position of a text.
const MAX_LITERAL_BYTES: usize = 128;

pub(crate) struct LiteralSearcher {
    needles: Needles,
    ignore_case: bool,
}

enum Needles {
    One {
        finder: memmem::Finder<'static>,
        is_match: bool,
    },
    /// Each literal is found by its needle: the part of it from the given offset, where its rarest bytes start.
    /// So `def clone|def chain` does not stop at every `def `.
    Several {
        teddy: packed::Searcher,
        literals: Vec<(Literal, usize)>,
    },
}

impl LiteralSearcher {
    /// `None` if there are several literals, and the processor lacks the instructions to search for them.
    pub(super) fn new(RequiredLiterals { literals, ignore_case }: RequiredLiterals) -> Option<Self> {
        let needles = if let [only] = &literals[..] {
            Needles::One { finder: memmem::Finder::new(&only.bytes).into_owned(), is_match: only.is_match }
        } else {
            let literals: Vec<_> = literals.into_iter().map(with_needle_offset).collect();
            let mut builder = packed::Config::new().heuristic_pattern_limits(false).builder();
            let teddy = builder.extend(literals.iter().map(|(literal, offset)| &literal.bytes[*offset..])).build()?;
            Needles::Several { teddy, literals }
        };
        Some(Self { needles, ignore_case })
    }

    /// To ignore case, the search runs on a lower-case copy of the text. That misses the letters beyond ASCII that
    /// match ASCII ones, so the rare text that has such a letter is refused.
    pub(super) fn prepare<'a>(&self, text: &'a [u8], buffer: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        if !self.ignore_case {
            return Some(text);
        }
        if !text.is_ascii() && FOLD_TO_ASCII.iter().any(|letter| memmem::find(text, letter.as_bytes()).is_some()) {
            return None;
        }
        buffer.clear();
        buffer.extend(text.iter().map(u8::to_ascii_lowercase));
        Some(buffer)
    }

    /// An offset in a literal on the first line that has one, and whether that literal is a match of the regex.
    pub(super) fn find(&self, text: &[u8]) -> Option<(usize, bool)> {
        let (teddy, literals) = match &self.needles {
            Needles::One { finder, is_match } => return Some((finder.find(text)?, *is_match)),
            Needles::Several { teddy, literals } => (teddy, literals),
        };
        let mut from = 0;
        loop {
            let at = teddy.find_in(text, (from..text.len()).into())?.start();
            // Teddy names only one of the needles that start here, and that one's literal may not be there.
            let present = literals.iter().filter(|(literal, offset)| {
                literal.bytes[*offset] == text[at] && at >= *offset && text[at - offset..].starts_with(&literal.bytes)
            });
            if let Some(is_match) = present.map(|(literal, _)| literal.is_match).max() {
                return Some((at, is_match));
            }
            from = at + 1;
        }
    }
}

fn with_needle_offset(mut literal: Literal) -> (Literal, usize) {
    literal.is_match &= literal.bytes.len() <= MAX_LITERAL_BYTES;
    literal.bytes.truncate(MAX_LITERAL_BYTES);
    let windows = literal.bytes.windows(FINGERPRINT_BYTES).enumerate();
    let offset = windows.rev().max_by_key(|(_, window)| rarity(window)).map_or(0, |(offset, _)| offset);
    (literal, offset)
}
