//! Choosing lines, from a whole text or from one that streams by.

use std::ops::Range;

use crate::content::text::{LineEnds, Piece};

pub(super) const MAX_TEXT_BYTES: usize = 256 << 20;
/// A tail is trimmed when it has doubled, and grown by this much.
const TRIM_BYTES: usize = 256 << 10;

/// Which lines of a file are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lines {
    /// Counted from 0. It may reach past the end.
    Range(Range<usize>),
    Last(usize),
}

impl Lines {
    pub const ALL: Self = Self::Range(0..usize::MAX);

    /// Where these lines are in a whole text of `total` lines.
    pub(super) fn locate(&self, text: &str, line_ends: LineEnds, total: usize) -> Range<usize> {
        match self {
            Self::Range(lines) => locate(text, line_ends, lines.clone(), total),
            Self::Last(count) => locate(text, line_ends, total.saturating_sub(*count)..total, total),
        }
    }
}

/// `text` has at most `total` lines.
fn locate(text: &str, line_ends: LineEnds, lines: Range<usize>, total: usize) -> Range<usize> {
    let start = if lines.start < total { line_ends.skip(text, lines.start) } else { text.len() };
    if lines.end < total { start..start + line_ends.skip(&text[start..], lines.len()) } else { start..text.len() }
}

/// The wanted lines are more than a string may hold.
#[derive(Debug)]
pub(super) struct TooLong;

/// Counts all the lines of a file, and holds little more than the wanted ones.
pub(super) struct Window {
    wanted: Lines,
    pub line_ends: LineEnds,
    kept: String,
    /// The line ends that went by.
    ends_seen: usize,
    /// For a tail: the line ends before `kept`, and the first line of which nothing was dropped for its size.
    ends_dropped: usize,
    first_whole: usize,
    trim_at: usize,
    has_open_line: bool,
    /// The last piece ended in a CR, whose meaning depends on what follows.
    held_cr: bool,
}

impl Window {
    pub fn new(wanted: Lines) -> Self {
        Self {
            wanted,
            line_ends: LineEnds::Lf,
            kept: String::new(),
            ends_seen: 0,
            ends_dropped: 0,
            first_whole: 0,
            trim_at: TRIM_BYTES,
            has_open_line: false,
            held_cr: false,
        }
    }

    pub fn feed(&mut self, piece: Piece) -> Result<(), TooLong> {
        if piece.is_first {
            *self = Self { line_ends: LineEnds::of(piece.text), ..Self::new(self.wanted.clone()) };
        }
        let joined = self.held_cr.then(|| ["\r", piece.text].concat());
        let text = joined.as_deref().unwrap_or(piece.text);
        self.held_cr = !piece.is_last && text.ends_with('\r');
        self.take(&text[..text.len() - usize::from(self.held_cr)])
    }

    /// The wanted lines, and the number of all lines.
    pub fn finish(mut self) -> Result<(String, usize), TooLong> {
        let total = self.ends_seen + usize::from(self.has_open_line);
        if let Lines::Last(count) = self.wanted {
            let first = total.saturating_sub(count);
            self.drop_before(first);
            if first < self.first_whole || self.kept.len() > MAX_TEXT_BYTES {
                return Err(TooLong);
            }
        }
        self.kept.shrink_to_fit();
        Ok((self.kept, total))
    }

    fn take(&mut self, text: &str) -> Result<(), TooLong> {
        let (before, ends) = (self.ends_seen, self.line_ends.count(text.as_bytes()));
        self.ends_seen += ends;
        if !text.is_empty() {
            self.has_open_line = !self.line_ends.closes(text);
        }
        match &self.wanted {
            Lines::Range(lines) => {
                let here = lines.start.saturating_sub(before)..lines.end.saturating_sub(before);
                self.keep(&text[locate(text, self.line_ends, here, ends + 1)])?;
                if self.kept.len() > MAX_TEXT_BYTES { Err(TooLong) } else { Ok(()) }
            }
            &Lines::Last(count) => self.keep(text).map(|()| self.trim_tail(count)),
        }
    }

    fn keep(&mut self, text: &str) -> Result<(), TooLong> {
        self.kept.try_reserve(text.len()).map_err(|_| TooLong)?;
        self.kept.push_str(text);
        Ok(())
    }

    fn trim_tail(&mut self, count: usize) {
        if self.kept.len() < self.trim_at {
            return;
        }
        self.drop_before(self.ends_seen.saturating_sub(count));
        // Lines this long are an error only if they are still among the last at the end.
        while self.kept.len() > MAX_TEXT_BYTES {
            let excess = &self.kept.as_bytes()[..self.kept.len() - MAX_TEXT_BYTES];
            self.first_whole = self.ends_dropped + self.line_ends.count(excess).max(1);
            self.drop_before(self.first_whole);
        }
        self.trim_at = (self.kept.len() * 2).min(self.kept.len() + MAX_TEXT_BYTES / 4) + TRIM_BYTES;
    }

    fn drop_before(&mut self, line: usize) {
        let start = self.line_ends.skip(&self.kept, line.saturating_sub(self.ends_dropped));
        self.kept.drain(..start);
        self.ends_dropped = line.clamp(self.ends_dropped, self.ends_seen);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn split(text: &str, line_ends: LineEnds) -> Vec<&str> {
        let pattern = if line_ends == LineEnds::Cr { r"[^\r\n]*(\r\n|\r|\n)|[^\r\n]+" } else { r"[^\n]*\n|[^\n]+" };
        regex_automata::meta::Regex::new(pattern).unwrap().find_iter(text).map(|found| &text[found.range()]).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_stream_cut_anywhere_gives_the_lines_of_the_whole_text(
            pieces in prop::collection::vec("[aé\r\n]{0,6}", 1..6),
            wanted in prop_oneof![(0..8_usize, 0..8_usize).prop_map(|(start, len)| Lines::Range(start..start + len)), (0..8_usize).prop_map(Lines::Last)],
        ) {
            let (whole, line_ends) = (pieces.concat(), LineEnds::of(&pieces[0]));
            let lines = split(&whole, line_ends);
            let expected: String = match wanted.clone() {
                Lines::Range(range) => lines.iter().take(range.end).skip(range.start).copied().collect(),
                Lines::Last(count) => lines[lines.len().saturating_sub(count)..].concat(),
            };
            prop_assert_eq!(&whole[wanted.locate(&whole, line_ends, lines.len())], &expected);

            let mut window = Window::new(wanted);
            for (index, text) in pieces.iter().enumerate() {
                window.feed(Piece { text, is_first: index == 0, is_last: index + 1 == pieces.len() }).unwrap();
                window.trim_at = 0;
            }
            prop_assert_eq!(window.finish().unwrap(), (expected, lines.len()));
        }
    }
}
