//! Parsing one pattern of the plain dialect, and saying what is wrong with it.

use regex_syntax::ast::{self, Ast, ErrorKind, Flags, GroupKind, Span};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{self, Hir};

pub(super) const AS_TEXT: &str = "To search for the text as it is, set `literal: true`";
/// Deeper patterns would risk the stack in the recursive passes over them.
const MAX_DEPTH: u32 = 100;

/// A pattern that needs no backtracking.
#[derive(Clone)]
pub(super) struct Parsed {
    /// Spelled so that it can be joined with others: without comments, and without group names that could clash.
    pub source: String,
    pub hir: Hir,
}

/// The error is the problem, with its way out.
pub(super) fn parse(source: &str, ignore_case: bool) -> Result<Parsed, String> {
    let mut ast = ast::parse::ParserBuilder::new()
        .nest_limit(MAX_DEPTH)
        .build()
        .parse(source)
        .map_err(|error| explain(error.kind(), excerpt(source, error.span()), way_out(error.kind())))?;
    let hir = TranslatorBuilder::new()
        .case_insensitive(ignore_case)
        .multi_line(true)
        .build()
        .translate(source, &ast)
        .map_err(|error| {
        let way_out = match error.kind() {
            hir::ErrorKind::InvalidUtf8 => "Files are searched as decoded text, so remove the `-u` flag",
            _ => "Name a Unicode class as in `\\p{L}` or `\\p{Greek}`",
        };
        explain(error.kind(), excerpt(source, error.span()), way_out)
    })?;
    drop_captures(&mut ast);
    Ok(Parsed { source: ast.to_string(), hir })
}

fn explain(problem: impl std::fmt::Display, excerpt: &str, way_out: &str) -> String {
    let place = if excerpt.is_empty() { String::new() } else { format!(" at `{excerpt}`") };
    format!("{problem}{place}. {way_out}. {AS_TEXT}")
}

/// The text at fault. An empty span stands for the character that follows it.
fn excerpt<'a>(source: &'a str, span: &Span) -> &'a str {
    let rest = source.get(span.start.offset..).unwrap_or_default();
    let first = rest.chars().next().map_or(0, char::len_utf8);
    rest.get(..first.max(span.end.offset - span.start.offset)).unwrap_or(rest)
}

fn way_out(kind: &ErrorKind) -> &'static str {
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
                group.kind = GroupKind::NonCapturing(Flags { span: group.span, items: Vec::new() });
            }
            drop_captures(&mut group.ast);
        }
        Ast::Repetition(repetition) => drop_captures(&mut repetition.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(drop_captures),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(drop_captures),
        _ => {}
    }
}
