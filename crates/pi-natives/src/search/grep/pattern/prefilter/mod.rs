//! Prefilters: fast searches for the places where a regex may match, so that no automaton sees the rest of the text.

mod extract;
mod literals;
mod shift_or;

use regex_syntax::hir::{Hir, HirKind};

use self::extract::RequiredLiterals;
use self::literals::LiteralSearcher;
use self::shift_or::ShiftOr;

pub(crate) enum Prefilter {
    Literals(Box<LiteralSearcher>),
    ShiftOr(ShiftOr),
}

/// A place in a line that may match.
pub(crate) struct Candidate {
    /// It may be the offset of the line's LF.
    pub offset: usize,
    /// Whether the line is known to match.
    pub is_match: bool,
}

impl Prefilter {
    /// `None` if nothing in `hir` is worth searching for.
    pub(super) fn new(hir: &Hir, multiline: bool) -> Option<Self> {
        let required = RequiredLiterals::of(hir);
        // Shift-or finds one run of classes, and the branches of a choice seldom have a rare one in common.
        let is_choice = matches!(hir.kind(), HirKind::Alternation(_));
        if !multiline
            && !required.as_ref().is_some_and(|required| is_choice || required.are_selective())
            && let Some(shift_or) = ShiftOr::new(hir)
        {
            return Some(Self::ShiftOr(shift_or));
        }
        Some(Self::Literals(Box::new(LiteralSearcher::new(required?)?)))
    }

    /// What to give [`Prefilter::find`] in place of `text`, with the same offsets: `text` itself, or a copy in
    /// `buffer`. `None` if the prefilter could miss a match in this text.
    pub fn prepare<'a>(&self, text: &'a [u8], buffer: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        match self {
            Self::Literals(literals) => literals.prepare(text, buffer),
            Self::ShiftOr(_) => Some(text),
        }
    }

    /// The first candidate from `from`, which is the start of a line.
    pub fn find(&self, prepared: &[u8], from: usize) -> Option<Candidate> {
        let (offset, is_match) = match self {
            Self::Literals(literals) => literals.find(&prepared[from..])?,
            Self::ShiftOr(shift_or) => (shift_or.find(&prepared[from..])?, false),
        };
        Some(Candidate { offset: from + offset, is_match })
    }
}
