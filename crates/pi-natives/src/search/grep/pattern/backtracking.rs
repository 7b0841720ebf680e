//! The fallback engine, for look-around and back-references.

use std::fmt::Write;
use std::ops::Range;

use fancy_regex::internal::{FLAG_CASEI, FLAG_MULTI, FLAG_UNICODE};
use fancy_regex::{Assertion, Expr, LookAround, Regex, RegexInput, RegexOptionsBuilder};

use super::syntax::AS_TEXT;
use super::{GaveUp, MAX_CACHE_BYTES, MAX_PROGRAM_BYTES, Pace};
use crate::util::cancel::Cancel;

/// About 20 ms of work, which cannot be interrupted.
const MAX_BACKTRACKS: usize = 1_000_000;
/// The engine does not count what a look-ahead scans, which can be all the text from each position. So longer text
/// is tried one position at a time, under a clock.
const SHORT_TEXT_BYTES: usize = 2 << 10;
/// The positions that are tried between two looks at the clock.
const STRETCH: usize = 64;

pub(super) struct Backtracking {
    regex: Regex,
    /// A plain pattern that matches in every text that this one matches in.
    pub relaxed: String,
}

impl Backtracking {
    /// The error is the problem, with its way out.
    pub fn new(source: &str, ignore_case: bool, word: bool) -> Result<Self, String> {
        let explain = |error| match error {
            fancy_regex::Error::ParseError(_, problem) => format!("{problem}. {AS_TEXT}"),
            fancy_regex::Error::CompileError(problem) => format!("{problem}. {AS_TEXT}"),
            other => format!("{other}. {AS_TEXT}"),
        };
        let flags = FLAG_MULTI | FLAG_UNICODE | if ignore_case { FLAG_CASEI } else { 0 };
        let tree = Expr::parse_tree_with_flags(source, flags).map_err(explain)?;
        let regex = RegexOptionsBuilder::new()
            .multi_line(true)
            .case_insensitive(ignore_case)
            .backtrack_limit(MAX_BACKTRACKS)
            .delegate_size_limit(MAX_PROGRAM_BYTES)
            .delegate_dfa_size_limit(MAX_CACHE_BYTES)
            .build(if word { format!(r"\b{{start-half}}(?:{source})\b{{end-half}}") } else { source.to_owned() })
            .map_err(explain)?;
        let mut relaxed = String::new();
        relax(&tree.expr, Edges { start: true, end: true }, &mut relaxed);
        Ok(Self { regex, relaxed })
    }

    pub fn find(&self, text: &str, from: usize, cancel: &Cancel) -> Result<Option<Range<usize>>, GaveUp> {
        let attempt = |at, anchored| {
            if cancel.is_cancelled() {
                return Err(GaveUp);
            }
            let found = self.regex.find_input(RegexInput::new(text).from_pos(at).anchored(anchored));
            Ok(found.map_err(|_| GaveUp)?.map(|found| found.range()))
        };
        if text.len() <= SHORT_TEXT_BYTES {
            return attempt(from, false);
        }
        let mut pace = Pace::default();
        for start in (from..=text.len()).step_by(STRETCH) {
            let mut positions = (start..start + STRETCH).filter(|at| text.is_char_boundary(*at));
            let found = pace.keep(STRETCH, || positions.find_map(|at| attempt(at, true).transpose()).transpose())?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

/// Whether nothing of the pattern comes before, or after, a part of it.
#[derive(Clone, Copy)]
struct Edges {
    start: bool,
    end: bool,
}

/// Writes `expr` without what needs backtracking. The parser has bounded its depth.
fn relax(expr: &Expr, edges: Edges, out: &mut String) {
    const INSIDE: Edges = Edges { start: false, end: false };
    out.push_str("(?:");
    match expr {
        Expr::Concat(parts) => {
            for (index, part) in parts.iter().enumerate() {
                relax(
                    part,
                    Edges { start: edges.start && index == 0, end: edges.end && index + 1 == parts.len() },
                    out,
                );
            }
        }
        Expr::Alt(choices) => {
            for (index, choice) in choices.iter().enumerate() {
                out.push_str(if index > 0 { "|" } else { "" });
                relax(choice, edges, out);
            }
        }
        Expr::Group(inner) => relax(inner, edges, out),
        Expr::AtomicGroup(inner) => relax(inner, edges, out),
        Expr::Repeat { child, lo, hi, .. } => {
            relax(child, INSIDE, out);
            let _ = if *hi == usize::MAX { write!(out, "{{{lo},}}") } else { write!(out, "{{{lo},{hi}}}") };
        }
        // At an edge, what is looked at might as well be matched, and it is often the only literal text.
        Expr::LookAround(inner, LookAround::LookBehind) if edges.start => relax(inner, INSIDE, out),
        Expr::LookAround(inner, LookAround::LookAhead) if edges.end => relax(inner, INSIDE, out),
        Expr::Assertion(Assertion::StartLine { .. } | Assertion::EndLine { .. })
        | Expr::Any { .. }
        | Expr::Literal { .. }
        | Expr::Delegate { .. } => expr.to_str(out, 0),
        Expr::Empty | Expr::Assertion(_) | Expr::LookAround(..) | Expr::KeepOut => {}
        _ => out.push_str("(?s:.*)"),
    }
    out.push(')');
}
