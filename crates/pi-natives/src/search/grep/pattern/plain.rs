//! The main engine, whose time is linear in the text.

use std::ops::Range;
use std::sync::OnceLock;

use grep_matcher::Matcher;
use grep_regex::{RegexMatcher, RegexMatcherBuilder};
use regex_syntax::hir::{Hir, Look};

use super::checks::NEEDS_MULTILINE;
use super::stepped::Stepped;
use super::syntax::Parsed;
use super::{GaveUp, MAX_CACHE_BYTES, MAX_PROGRAM_BYTES};
use crate::util::cancel::Cancel;

/// An automaton gets through this much in some 30 ms. A longer search must notice that it is cancelled.
pub(crate) const HUGE_TEXT_BYTES: usize = 16 << 20;

/// The union of some patterns that need no backtracking.
pub(crate) struct Plain {
    matcher: RegexMatcher,
    hir: Hir,
    stepped: OnceLock<Option<Stepped>>,
}

impl Plain {
    /// The error is the problem, with its way out.
    pub(super) fn new(patterns: Vec<Parsed>, ignore_case: bool, word: bool, multiline: bool) -> Result<Self, String> {
        const NEVER: &str = "[a&&b]";
        let (sources, hirs): (Vec<_>, Vec<_>) = patterns.into_iter().map(|parsed| (parsed.source, parsed.hir)).unzip();
        let mut builder = RegexMatcherBuilder::new();
        builder
            .multi_line(true)
            .case_insensitive(ignore_case)
            .word(word)
            .line_terminator((!multiline).then_some(b'\n'))
            .size_limit(MAX_PROGRAM_BYTES)
            .dfa_size_limit(MAX_CACHE_BYTES);
        let built = if sources.is_empty() { builder.build(NEVER) } else { builder.build_many(&sources) };
        let matcher = built.map_err(|error| match error.kind() {
            grep_regex::ErrorKind::NotAllowed(_) => NEEDS_MULTILINE.to_owned(),
            _ => format!("{error}. Use smaller counts, or narrower classes such as `[a-z]` for `\\w`"),
        })?;
        let mut hir = Hir::alternation(hirs);
        if word {
            hir = Hir::concat(vec![Hir::look(Look::WordStartHalfUnicode), hir, Hir::look(Look::WordEndHalfUnicode)]);
        }
        Ok(Self { matcher, hir, stepped: OnceLock::new() })
    }

    /// Without `multiline`, it never matches across lines.
    pub fn matcher(&self) -> &RegexMatcher {
        &self.matcher
    }

    pub(super) fn hir(&self) -> &Hir {
        &self.hir
    }

    /// Without `multiline`, `text` must be one line.
    pub fn find(&self, text: &str, from: usize, cancel: &Cancel) -> Result<Option<Range<usize>>, GaveUp> {
        if text.len() - from > HUGE_TEXT_BYTES
            && let Some(stepped) = self.stepped.get_or_init(|| Stepped::new(&self.hir))
        {
            match stepped.find(text.as_bytes(), from, cancel) {
                Ok(found) => return Ok(found),
                Err(_) if cancel.is_cancelled() => return Err(GaveUp),
                Err(_) => {}
            }
        }
        let found = self.matcher.find_at(text.as_bytes(), from).ok().flatten();
        Ok(found.map(|found| found.start()..found.end()))
    }
}
