//! A lazy DFA that tells whether a line matches, and takes microseconds to build.
//!
//! Most of the time that a regex takes to compile goes into turning Unicode classes, such as `\w` and `.`, into
//! automata over UTF-8. Here, a class with any member beyond ASCII accepts every character beyond ASCII. That is exact
//! for `.` and `[^,]`, and for any class on an ASCII line. In the other cases only the answer "no match" is certain.

use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir, HirKind};

use super::budget::MAX_PROGRAM_BYTES;

/// One thread's table of the states of one [`LineDfa`]. It is allocated on first use.
#[derive(Default)]
pub(crate) struct DfaCache(Option<Cache>);

pub(super) struct LineDfa {
    dfa: DFA,
    /// Whether some class accepts more characters here than it should.
    is_widened: bool,
}

impl LineDfa {
    /// `None` if the regex is too large.
    pub fn new(hir: &Hir) -> Option<Self> {
        let mut is_widened = false;
        let hir = without_unicode_classes(hir, &mut is_widened);
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(MAX_PROGRAM_BYTES));
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(&hir).ok()?;
        // A regex with so many states that they fill the cache is better left to the full engine.
        let config = DFA::config().unicode_word_boundary(true).minimum_cache_clear_count(Some(0));
        Some(Self { dfa: DFA::builder().configure(config).build_from_nfa(nfa).ok()?, is_widened })
    }

    /// `None` if only the full engine can tell. That is also so for `\b` on a line that is not ASCII.
    pub fn is_match(&self, line: &[u8], cache: &mut DfaCache) -> Option<bool> {
        let cache = cache.0.get_or_insert_with(|| self.dfa.create_cache());
        let is_match = self.dfa.try_search_fwd(cache, &Input::new(line).earliest(true)).ok()?.is_some();
        (!is_match || !self.is_widened || line.is_ascii()).then_some(is_match)
    }
}

fn without_unicode_classes(hir: &Hir, is_widened: &mut bool) -> Hir {
    let mut convert = |hir| without_unicode_classes(hir, is_widened);
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => {
            *is_widened |=
                !class.ranges().last().is_some_and(|last| last.start() <= '\u{80}' && last.end() == char::MAX);
            widen(class)
        }
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(convert(&repetition.sub))),
        HirKind::Capture(capture) => convert(&capture.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(convert).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(convert).collect()),
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => hir.clone(),
    }
}

/// Matches an ASCII member of `class`, or any UTF-8 sequence of two to four bytes.
fn widen(class: &ClassUnicode) -> Hir {
    let ascii = class.iter().take_while(|range| range.start().is_ascii());
    let ascii = ascii.map(|range| ClassBytesRange::new(range.start() as u8, range.end().min('\x7f') as u8));
    let byte = |first, last| Hir::class(Class::Bytes(ClassBytes::new([ClassBytesRange::new(first, last)])));
    let sequence = |lead, continuations| {
        Hir::concat(std::iter::once(lead).chain(std::iter::repeat_n(byte(0x80, 0xbf), continuations)).collect())
    };
    Hir::alternation(vec![
        Hir::class(Class::Bytes(ClassBytes::new(ascii))),
        sequence(byte(0xc2, 0xdf), 1),
        sequence(byte(0xe0, 0xef), 2),
        sequence(byte(0xf0, 0xf4), 3),
    ])
}
