//! Matches a word that has one typo: two letters swapped, a wrong letter or an extra letter.
//!
//! Separators are ignored, and the word is compared without gaps from the start of one of the path's words. That keeps
//! the matches few, and makes a wrong separator (`foo-bar` for `foo_bar`) the mildest typo.

use std::ops::Range;

use super::cost::{Cost, Costs, GapPenalties, INFINITE};
use super::folded::{FoldedPath, Role, fold, fold_ascii, is_separator};
use super::prefilter::mask_of;
use super::query::Word;

/// Only separators differ. This costs as much as leaving out two of them.
const WRONG_SEPARATORS: Cost = 12;
/// Two letters are swapped. This costs more than a good abbreviation of two words, and less than scattered letters.
const TRANSPOSITION: Cost = 30;
/// This costs more than a transposition, which at least has all the right letters.
const WRONG_OR_EXTRA_LETTER: Cost = 42;
/// In a word with fewer letters, those that are right would match too many paths.
const MIN_LETTERS: usize = 4;

/// A range of a path that the word matches, with the penalty for its typo.
pub(super) struct Span {
    pub range: Range<usize>,
    typo: Cost,
}

/// Compares a word with the part of a path before `end`.
struct Comparison<'a> {
    folded: &'a FoldedPath,
    end: usize,
    /// The comparison needed a letter past `end`, so the rest of the path could change its outcome.
    reached_end: bool,
}

impl Comparison<'_> {
    /// The next letter from `at` on, and the index after it.
    fn letter(&mut self, at: usize) -> Option<(char, usize)> {
        let found = (at..self.end).find(|&at| self.folded.roles[at] != Role::Separator);
        self.reached_end |= found.is_none();
        found.map(|at| (self.folded.chars[at], at + 1))
    }

    /// How many of `letters` follow from `at` on, and the index after them.
    fn follow(&mut self, letters: &[char], mut at: usize) -> (usize, usize) {
        for (count, &wanted) in letters.iter().enumerate() {
            match self.letter(at) {
                Some((c, next)) if c == wanted => at = next,
                _ => return (count, at),
            }
        }
        (letters.len(), at)
    }

    fn spans(&mut self, letters: &[char], start: usize, mut found: impl FnMut(Span)) {
        let (count, at) = self.follow(letters, start);
        let [typed, ref rest @ ..] = letters[count..] else {
            return found(Span { range: start..at, typo: WRONG_SEPARATORS });
        };
        if letters.len() < MIN_LETTERS {
            return;
        }
        let mut finish = |this: &mut Self, rest: &[char], at, typo| {
            let (count, end) = this.follow(rest, at);
            if count == rest.len() {
                found(Span { range: start..end, typo });
            }
        };
        finish(self, rest, at, WRONG_OR_EXTRA_LETTER);
        let Some((meant, next)) = self.letter(at) else { return };
        finish(self, rest, next, WRONG_OR_EXTRA_LETTER);
        if rest.first() == Some(&meant)
            && let (1, after) = self.follow(&[typed], next)
        {
            finish(self, &rest[1..], after, TRANSPOSITION);
        }
    }
}

fn starts(folded: &FoldedPath, range: Range<usize>) -> impl Iterator<Item = usize> {
    range.filter(|&at| matches!(folded.roles[at], Role::Start | Role::WeakStart))
}

/// The range of the path that the word matches at the least cost.
pub(super) fn best_span(word: &Word, folded: &FoldedPath, gaps: &GapPenalties) -> Option<Range<usize>> {
    let finder = TypoFinder::new(word)?;
    let mut spans = Vec::new();
    let mut comparison = Comparison { folded, end: folded.chars.len(), reached_end: false };
    for start in starts(folded, 0..folded.chars.len()) {
        comparison.spans(&word.letters, start, |span| spans.push(span));
    }
    spans.into_iter().min_by_key(|span| finder.costs_of(span, folded, gaps).cheapest(gaps)).map(|span| span.range)
}

/// Whether correcting one typo among the letters of `word` gives the whole of `name`, or all of it up to a dot.
pub(super) fn is_similar_name(word: &Word, name: &str) -> bool {
    if name.is_ascii() {
        is_one_edit_from(&word.chars, &name.bytes().map(fold_ascii))
    } else {
        is_one_edit_from(&word.chars, &fold(name).collect::<Vec<_>>().into_iter())
    }
}

fn is_one_edit_from(word: &[char], name: &(impl Iterator<Item = char> + Clone)) -> bool {
    let same = word.iter().zip(name.clone()).take_while(|&(&typed, meant)| typed == meant).count();
    let [typed, ref rest @ ..] = word[same..] else { return false };
    let ends_with = |rest: &[char], skipped: usize| {
        let mut name = name.clone().skip(same + skipped);
        rest.iter().all(|&c| name.next() == Some(c)) && matches!(name.next(), None | Some('.'))
    };
    let meant = name.clone().nth(same).filter(|c| c.is_alphabetic());
    let is_swap =
        || rest.first() == meant.as_ref() && name.clone().nth(same + 1) == Some(typed) && ends_with(&rest[1..], 2);
    typed.is_alphabetic() && (ends_with(rest, 0) || (meant.is_some() && (ends_with(rest, 1) || is_swap())))
}

/// Computes the `Costs` of one word that has a typo.
pub(super) struct TypoFinder<'a> {
    word: &'a Word,
    mask: u64,
    /// The mask of the letters that the word has twice. One typo cannot explain why a path lacks such a letter.
    repeated: u64,
    in_folder: Cost,
    /// The indices in the folder's path from which a span may continue into a name.
    open_starts: Vec<usize>,
    /// The mask of the characters that a name must have, all but one, for a span to end in it.
    needed: u64,
}

impl<'a> TypoFinder<'a> {
    pub fn new(word: &'a Word) -> Option<Self> {
        let (mut mask, mut repeated) = (0, 0);
        for &letter in &word.letters {
            repeated |= mask & mask_of([letter]);
            mask |= mask_of([letter]);
        }
        let finder = Self { word, mask, repeated, in_folder: INFINITE, open_starts: Vec::new(), needed: mask };
        (word.allows_typo && mask != 0).then_some(finder)
    }

    /// Whether a text with this mask could hold a span.
    pub fn may_be_in(&self, mask: u64) -> bool {
        self.is_one_typo(self.mask & !mask)
    }

    /// Whether the folder's path and a name with this mask could hold a span.
    pub fn may_end_in_name(&self, name_mask: u64) -> bool {
        self.is_one_typo(self.needed & !name_mask)
    }

    pub fn align_folder(&mut self, folded: &FoldedPath, gaps: &GapPenalties, folder_mask: u64) {
        self.open_starts.clear();
        let mut in_folder = INFINITE;
        for start in starts(folded, 0..folded.name_start) {
            let mut comparison = Comparison { folded, end: folded.name_start, reached_end: false };
            comparison.spans(&self.word.letters, start, |span| {
                in_folder = in_folder.min(self.costs_of(&span, folded, gaps).in_folder);
            });
            if comparison.reached_end {
                self.open_starts.push(start);
            }
        }
        self.in_folder = in_folder;
        let folder_contributes = in_folder < INFINITE || !self.open_starts.is_empty();
        self.needed = if folder_contributes { self.mask & !folder_mask } else { self.mask };
    }

    pub fn align_name(&self, folded: &FoldedPath, gaps: &GapPenalties) -> Costs {
        let mut in_name = INFINITE;
        let mut comparison = Comparison { folded, end: folded.chars.len(), reached_end: false };
        for start in self.open_starts.iter().copied().chain(starts(folded, folded.name_start..folded.chars.len())) {
            comparison.spans(&self.word.letters, start, |span| {
                in_name = in_name.min(self.costs_of(&span, folded, gaps).in_name);
            });
        }
        Costs { in_name, in_folder: self.in_folder }
    }

    fn is_one_typo(&self, missing: u64) -> bool {
        missing & (missing.wrapping_sub(1) | self.repeated) == 0
    }

    fn costs_of(&self, span: &Span, folded: &FoldedPath, gaps: &GapPenalties) -> Costs {
        // Of two spans with the same kind of typo, prefer the one that has the separators that were typed.
        let typed = self.word.chars.iter().filter(|c| is_separator(**c));
        let spelled = span.range.clone().filter(|&at| folded.roles[at] == Role::Separator).map(|at| &folded.chars[at]);
        let typo = span.typo + Cost::from(!typed.eq(spelled));
        let Costs { in_name, in_folder } = gaps.costs_of_span(folded, span.range.clone());
        Costs { in_name: in_name + typo, in_folder: in_folder + typo }
    }
}
