//! Finds a word that was typed with a slip.
//!
//! Only letters are compared, from the start of one of the path's words and without gaps. That keeps slip matches
//! few, and makes a wrong separator (`foo-bar` for `foo_bar`) the mildest slip.

use std::ops::Range;

use super::cost::{Cost, NEVER, Reading, Tolls};
use super::query::Word;
use super::sieve::mask_of;
use super::text::{Role, Text, fold, fold_ascii, is_separator};

/// Only separators differ. Like leaving out two of them.
const SEPARATORS: Cost = 12;
/// Two letters are swapped. Above a good abbreviation of two words, and below letters scattered over a name.
const SWAP: Cost = 30;
/// A letter is wrong or extra. More than a swap, which has all the right letters.
const STRAY: Cost = 42;
/// With fewer letters, those that a slip leaves say too little.
const MIN_LETTERS: usize = 4;

/// A stretch of a path that a word may have meant.
pub(super) struct Span {
    pub range: Range<usize>,
    slip: Cost,
}

/// Compares a word with a text from one start.
struct Comparison<'a> {
    text: &'a Text,
    end: usize,
    /// Whether more text could have changed the outcome.
    ran_out: bool,
}

impl Comparison<'_> {
    /// The next letter from `at` on, and the index after it.
    fn letter(&mut self, at: usize) -> Option<(char, usize)> {
        let found = (at..self.end).find(|&at| self.text.roles[at] != Role::Separator);
        self.ran_out |= found.is_none();
        found.map(|at| (self.text.chars[at], at + 1))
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
            return found(Span { range: start..at, slip: SEPARATORS });
        };
        if letters.len() < MIN_LETTERS {
            return;
        }
        let mut finish = |this: &mut Self, rest: &[char], at, slip| {
            let (count, end) = this.follow(rest, at);
            if count == rest.len() {
                found(Span { range: start..end, slip });
            }
        };
        finish(self, rest, at, STRAY);
        let Some((meant, next)) = self.letter(at) else { return };
        finish(self, rest, next, STRAY);
        if rest.first() == Some(&meant)
            && let (1, after) = self.follow(&[typed], next)
        {
            finish(self, &rest[1..], after, SWAP);
        }
    }
}

fn starts(text: &Text, range: Range<usize>) -> impl Iterator<Item = usize> {
    range.filter(|&at| matches!(text.roles[at], Role::Start | Role::Seam))
}

/// The stretch of the path that the word most likely meant.
pub(super) fn best_span(word: &Word, text: &Text, tolls: &Tolls) -> Option<Range<usize>> {
    let finder = SlipFinder::new(word)?;
    let mut spans = Vec::new();
    let mut comparison = Comparison { text, end: text.chars.len(), ran_out: false };
    for start in starts(text, 0..text.chars.len()) {
        comparison.spans(&word.letters, start, |span| spans.push(span));
    }
    spans.into_iter().min_by_key(|span| finder.read(span, text, tolls).cheapest(tolls)).map(|span| span.range)
}

/// Whether one slip among its letters makes `word` the whole of `name`, or all of it up to a dot.
pub(super) fn is_lookalike(word: &Word, name: &str) -> bool {
    if name.is_ascii() {
        is_one_slip_from(&word.chars, &name.bytes().map(fold_ascii))
    } else {
        is_one_slip_from(&word.chars, &fold(name).collect::<Vec<_>>().into_iter())
    }
}

fn is_one_slip_from(word: &[char], name: &(impl Iterator<Item = char> + Clone)) -> bool {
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

/// Finds the cheapest readings of one word with a slip.
pub(super) struct SlipFinder<'a> {
    word: &'a Word,
    mask: u64,
    /// Of the letters that were typed twice, so that no slip can account for their absence.
    repeated: u64,
    in_folder: Cost,
    /// Starts in the folder from which a span may reach into a name.
    open_starts: Vec<usize>,
    /// The characters that a name needs, but for one, to end a span.
    needed: u64,
}

impl<'a> SlipFinder<'a> {
    pub fn new(word: &'a Word) -> Option<Self> {
        let (mut mask, mut repeated) = (0, 0);
        for &letter in &word.letters {
            repeated |= mask & mask_of([letter]);
            mask |= mask_of([letter]);
        }
        let finder = Self { word, mask, repeated, in_folder: NEVER, open_starts: Vec::new(), needed: mask };
        (word.may_slip && mask != 0).then_some(finder)
    }

    /// Whether a text with this mask could hold a span.
    pub fn may_be_in(&self, mask: u64) -> bool {
        self.is_one_slip(self.mask & !mask)
    }

    /// Whether the folder's path and a name with this mask could hold a span.
    pub fn may_be_with(&self, name_mask: u64) -> bool {
        self.is_one_slip(self.needed & !name_mask)
    }

    pub fn read_folder(&mut self, text: &Text, tolls: &Tolls, folder_mask: u64) {
        self.open_starts.clear();
        let mut in_folder = NEVER;
        for start in starts(text, 0..text.name_start) {
            let mut comparison = Comparison { text, end: text.name_start, ran_out: false };
            comparison.spans(&self.word.letters, start, |span| {
                in_folder = in_folder.min(self.read(&span, text, tolls).in_folder);
            });
            if comparison.ran_out {
                self.open_starts.push(start);
            }
        }
        self.in_folder = in_folder;
        let is_helped = in_folder < NEVER || !self.open_starts.is_empty();
        self.needed = if is_helped { self.mask & !folder_mask } else { self.mask };
    }

    pub fn read_name(&self, text: &Text, tolls: &Tolls) -> Reading {
        let mut in_name = NEVER;
        let mut comparison = Comparison { text, end: text.chars.len(), ran_out: false };
        for start in self.open_starts.iter().copied().chain(starts(text, text.name_start..text.chars.len())) {
            comparison.spans(&self.word.letters, start, |span| {
                in_name = in_name.min(self.read(&span, text, tolls).in_name);
            });
        }
        Reading { in_name, in_folder: self.in_folder }
    }

    fn is_one_slip(&self, missing: u64) -> bool {
        missing & (missing.wrapping_sub(1) | self.repeated) == 0
    }

    fn read(&self, span: &Span, text: &Text, tolls: &Tolls) -> Reading {
        // Among equal slips, the one whose separators are those typed.
        let typed = self.word.chars.iter().filter(|c| is_separator(**c));
        let spelled = span.range.clone().filter(|&at| text.roles[at] == Role::Separator).map(|at| &text.chars[at]);
        let slip = span.slip + Cost::from(!typed.eq(spelled));
        let Reading { in_name, in_folder } = tolls.read_span(text, span.range.clone());
        Reading { in_name: in_name + slip, in_folder: in_folder + slip }
    }
}
