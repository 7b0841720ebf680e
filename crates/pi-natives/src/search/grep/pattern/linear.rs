//! The main regex engine, whose time is linear in the length of the text.

use std::ops::Range;
use std::sync::OnceLock;

use grep_matcher::Matcher;
use grep_regex::{RegexMatcher, RegexMatcherBuilder};
use regex_syntax::ast::Ast;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::budget::{GaveUp, MAX_CACHE_BYTES, MAX_PROGRAM_BYTES};
use super::cancellable::CancellableDfa;
use super::line_dfa::{DfaCache, LineDfa};
use super::syntax::{Flags, Parsed};
use crate::util::cancel::Cancel;

/// An automaton searches this much text in about 30 ms. A longer search must be able to stop when it is cancelled.
pub(crate) const HUGE_TEXT_BYTES: usize = 16 << 20;
/// A regex up to this [`size`] cannot exceed `MAX_PROGRAM_BYTES`, as no unit compiles to more than about 1 KB.
const MAX_LAZY_SIZE: usize = 20_000;

/// The union of some patterns that need no backtracking. Each of its automata is compiled on first use.
pub(crate) struct Linear {
    asts: Vec<Ast>,
    hir: Hir,
    flags: Flags,
    matcher: OnceLock<Result<RegexMatcher, grep_regex::Error>>,
    line_dfa: OnceLock<Option<LineDfa>>,
    cancellable: OnceLock<Option<CancellableDfa>>,
}

impl Linear {
    /// A large regex is compiled at once, so that one that is too large is an error even if there is nothing to search.
    pub(super) fn new(patterns: Vec<Parsed>, flags: Flags) -> Result<Self, String> {
        let (asts, hirs) = patterns.into_iter().map(|parsed| (parsed.ast, parsed.hir)).unzip();
        let mut hir = Hir::alternation(hirs);
        if flags.word {
            hir = Hir::concat(vec![Hir::look(Look::WordStartHalfUnicode), hir, Hir::look(Look::WordEndHalfUnicode)]);
        }
        let (matcher, line_dfa, cancellable) = Default::default();
        let linear = Self { asts, hir, flags, matcher, line_dfa, cancellable };
        if size(&linear.hir) > MAX_LAZY_SIZE
            && let Err(error) = linear.compiled()
        {
            return Err(format!("{error}. Use smaller counts, or narrower classes such as `[a-z]` for `\\w`"));
        }
        Ok(linear)
    }

    pub(super) fn hir(&self) -> &Hir {
        &self.hir
    }

    /// The full engine. Without `multiline`, it never matches across lines.
    pub fn matcher(&self) -> Result<&RegexMatcher, GaveUp> {
        self.compiled().as_ref().map_err(|_| GaveUp)
    }

    /// Whether one line, without its line end, holds a match.
    pub fn matches_line(&self, line: &[u8], cache: &mut DfaCache) -> Result<bool, GaveUp> {
        let line_dfa = self.line_dfa.get_or_init(|| LineDfa::new(&self.hir));
        match line_dfa.as_ref().and_then(|dfa| dfa.is_match(line, cache)) {
            Some(is_match) => Ok(is_match),
            None => Ok(self.matcher()?.is_match(line) == Ok(true)),
        }
    }

    /// The first match that starts at or after `from`. Without `multiline`, `text` must be one line.
    pub fn find(&self, text: &str, from: usize, cancel: &Cancel) -> Result<Option<Range<usize>>, GaveUp> {
        if text.len() - from > HUGE_TEXT_BYTES
            && let Some(dfa) = self.cancellable.get_or_init(|| CancellableDfa::new(&self.hir))
        {
            match dfa.find(text.as_bytes(), from, cancel) {
                Ok(found) => return Ok(found),
                Err(_) if cancel.is_cancelled() => return Err(GaveUp),
                Err(_) => {}
            }
        }
        let found = self.matcher()?.find_at(text.as_bytes(), from).ok().flatten();
        Ok(found.map(|found| found.start()..found.end()))
    }

    fn compiled(&self) -> &Result<RegexMatcher, grep_regex::Error> {
        const MATCHES_NOTHING: &str = "[a&&b]";
        self.matcher.get_or_init(|| {
            let sources: Vec<String> = self.asts.iter().map(Ast::to_string).collect();
            let mut builder = RegexMatcherBuilder::new();
            builder
                .multi_line(true)
                .case_insensitive(self.flags.ignore_case)
                .word(self.flags.word)
                .line_terminator((!self.flags.multiline).then_some(b'\n'))
                .size_limit(MAX_PROGRAM_BYTES)
                .dfa_size_limit(MAX_CACHE_BYTES);
            if sources.is_empty() { builder.build(MATCHES_NOTHING) } else { builder.build_many(&sources) }
        })
    }
}

/// The number of nodes, literal bytes and class ranges in `hir`, with counted repetitions written out.
fn size(hir: &Hir) -> usize {
    let contents = match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => class.ranges().len(),
        HirKind::Class(Class::Bytes(class)) => class.ranges().len(),
        HirKind::Repetition(repetition) => {
            size(&repetition.sub).saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        other => other.subs().iter().map(size).fold(0, usize::saturating_add),
    };
    contents.saturating_add(1)
}
