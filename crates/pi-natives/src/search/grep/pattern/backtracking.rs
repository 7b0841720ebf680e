//! The backtracking engine, for look-around and back-references.

use std::fmt::Write;
use std::ops::Range;

use fancy_regex::{Assertion, Expr, LookAround, Regex, RegexInput, RegexOptionsBuilder};

use super::budget::{GaveUp, MAX_CACHE_BYTES, MAX_PROGRAM_BYTES, TimeBudget};
use super::syntax::{Flags, LITERAL_HINT};
use crate::util::cancel::Cancel;

/// This many steps take about 20 ms, during which the engine cannot be interrupted.
const MAX_BACKTRACKS: usize = 1_000_000;
/// The engine does not count what a look-ahead scans, which can be all the text from each position. So longer text
/// is tried one position at a time, under a time budget.
const SHORT_TEXT_BYTES: usize = 2 << 10;
/// The number of positions that are tried between two checks of the budget.
const BATCH: usize = 64;

pub(super) struct Backtracking {
    regex: Regex,
    /// A pattern without look-around or back-references that matches in every text that this one matches in.
    pub relaxed: String,
}

impl Backtracking {
    pub fn new(source: &str, Flags { ignore_case, word, .. }: Flags) -> Result<Self, String> {
        let explain = |error| match error {
            fancy_regex::Error::ParseError(_, problem) => format!("{problem}. {LITERAL_HINT}"),
            fancy_regex::Error::CompileError(problem) => format!("{problem}. {LITERAL_HINT}"),
            other => format!("{other}. {LITERAL_HINT}"),
        };
        let flags = if ignore_case { "(?mi)" } else { "(?m)" };
        let tree = Expr::parse_tree(&format!("{flags}{source}")).map_err(explain)?;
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
        let mut budget = TimeBudget::default();
        for start in (from..=text.len()).step_by(BATCH) {
            let mut positions = (start..start + BATCH).filter(|at| text.is_char_boundary(*at));
            let found = budget.spend(BATCH, || positions.find_map(|at| attempt(at, true).transpose()).transpose())?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

/// Whether a subexpression is at the very start of the pattern, and whether it is at the very end.
#[derive(Clone, Copy)]
struct Edges {
    start: bool,
    end: bool,
}

/// Writes `expr` with the parts that need backtracking dropped or widened. The parser has bounded its depth.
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
        // At an edge of the pattern, a look-around can match its text instead. That is often the only literal.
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
