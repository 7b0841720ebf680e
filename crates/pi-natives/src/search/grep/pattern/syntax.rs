//! Parses one pattern in Rust's syntax. Each error message says what is wrong and what to write instead.

use regex_syntax::ast::{self, Ast, ErrorKind, GroupKind, Span};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{self, Hir, HirKind};

pub(super) const LITERAL_HINT: &str = "To search for the text as it is, set `literal: true`";
pub(super) const NEEDS_MULTILINE: &str = "it has a line break (`\\n`), but lines are searched one at a time. \
    Set `multiline: true` to match across lines, or write `$` for the end of a line";
/// The passes over a parsed pattern are recursive, so a deeper one could overflow the stack.
const MAX_DEPTH: u32 = 100;

/// The options of a call that change what a pattern matches.
#[derive(Clone, Copy)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub word: bool,
    pub multiline: bool,
}

/// A pattern that needs no backtracking.
#[derive(Clone)]
pub(super) struct Parsed {
    /// It prints without comments, and without group names that could clash, so it can be joined with other patterns.
    pub ast: Ast,
    pub hir: Hir,
}

pub(super) fn is_well_formed(source: &str) -> bool {
    ast::parse::Parser::new().parse(source).is_ok()
}

pub(super) fn parse(source: &str, flags: Flags) -> Result<Parsed, String> {
    let mut ast = ast::parse::ParserBuilder::new()
        .nest_limit(MAX_DEPTH)
        .build()
        .parse(source)
        .map_err(|error| explain(error.kind(), excerpt(source, error.span()), hint(error.kind())))?;
    let hir = TranslatorBuilder::new()
        .case_insensitive(flags.ignore_case)
        .multi_line(true)
        .build()
        .translate(source, &ast)
        .map_err(|error| {
            let hint = match error.kind() {
                hir::ErrorKind::InvalidUtf8 => "Files are searched as decoded text, so remove the `-u` flag",
                _ => "Name a Unicode class as in `\\p{L}` or `\\p{Greek}`",
            };
            explain(error.kind(), excerpt(source, error.span()), hint)
        })?;
    if !flags.multiline && has_literal_line_feed(&hir) {
        return Err(NEEDS_MULTILINE.to_owned());
    }
    drop_captures(&mut ast);
    Ok(Parsed { ast, hir })
}

fn has_literal_line_feed(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&b'\n'),
        other => other.subs().iter().any(has_literal_line_feed),
    }
}

fn explain(problem: impl std::fmt::Display, excerpt: &str, hint: &str) -> String {
    let place = if excerpt.is_empty() { String::new() } else { format!(" at `{excerpt}`") };
    format!("{problem}{place}. {hint}. {LITERAL_HINT}")
}

/// The text at fault. An empty span stands for the character that follows it.
fn excerpt<'a>(source: &'a str, span: &Span) -> &'a str {
    let rest = source.get(span.start.offset..).unwrap_or_default();
    let first = rest.chars().next().map_or(0, char::len_utf8);
    rest.get(..first.max(span.end.offset - span.start.offset)).unwrap_or(rest)
}

fn hint(kind: &ErrorKind) -> &'static str {
    match kind {
        ErrorKind::ClassUnclosed => "Close it with `]`, or write `\\[` for a bracket",
        ErrorKind::ClassRangeInvalid | ErrorKind::ClassRangeLiteral => "Write `\\-` for a hyphen",
        ErrorKind::RepetitionMissing => "Write `.*` for any text, or put `\\` before the sign",
        ErrorKind::RepetitionCountInvalid => "Put the smaller number first, or write `\\{` for a brace",
        ErrorKind::GroupUnclosed => "Close it with `)`, or write `\\(` for a parenthesis",
        ErrorKind::FlagUnrecognized | ErrorKind::FlagUnexpectedEof => "Write `\\(\\?` for these two characters",
        ErrorKind::NestLimitExceeded(_) => "Nest fewer groups",
        ErrorKind::EscapeUnrecognized
        | ErrorKind::EscapeUnexpectedEof
        | ErrorKind::EscapeHexEmpty
        | ErrorKind::EscapeHexInvalidDigit
        | ErrorKind::UnsupportedBackreference => "Write `\\\\` for a backslash",
        _ => "Put `\\` before a sign that is meant as text",
    }
}

fn drop_captures(ast: &mut Ast) {
    match ast {
        Ast::Group(group) => {
            if group.is_capturing() {
                group.kind = GroupKind::NonCapturing(ast::Flags { span: group.span, items: Vec::new() });
            }
            drop_captures(&mut group.ast);
        }
        Ast::Repetition(repetition) => drop_captures(&mut repetition.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(drop_captures),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(drop_captures),
        _ => {}
    }
}
