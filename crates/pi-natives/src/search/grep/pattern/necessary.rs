//! What a file's text must hold for a pattern to match in it.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

/// Loosens `hir`, which is matched against text whose line ends are LF, to match that text with any line ends.
pub(super) fn loosen(hir: &Hir, multiline: bool) -> Hir {
    let each = |parts: &[Hir]| parts.iter().map(|part| loosen(part, multiline)).collect();
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Hir::empty(),
        HirKind::Literal(literal) => {
            let lines = literal.0.split(|byte| *byte == b'\n');
            Hir::concat(lines.flat_map(|line| [line_end(), Hir::literal(line)]).skip(1).collect())
        }
        HirKind::Class(class) if multiline && has_line_feed(class) => Hir::alternation(vec![hir.clone(), line_end()]),
        HirKind::Class(_) => hir.clone(),
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(loosen(&repetition.sub, multiline))),
        HirKind::Capture(capture) => loosen(&capture.sub, multiline),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
    }
}

fn has_line_feed(class: &Class) -> bool {
    match class {
        Class::Unicode(class) => class.iter().any(|range| (range.start()..=range.end()).contains(&'\n')),
        Class::Bytes(class) => class.iter().any(|range| (range.start()..=range.end()).contains(&b'\n')),
    }
}

/// What an LF can stand for. That may be nothing: a pattern that asks for CRs finds an LF after each lone one.
fn line_end() -> Hir {
    let class = ClassUnicode::new(['\n', '\r'].map(|end| ClassUnicodeRange::new(end, end)));
    Hir::repetition(Repetition { min: 0, max: Some(2), greedy: true, sub: Box::new(Hir::class(Class::Unicode(class))) })
}
