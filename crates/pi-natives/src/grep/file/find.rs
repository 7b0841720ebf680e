//! Finding the matching lines in a block.

use std::ops::Range;

use grep_matcher::Matcher;
use grep_searcher::{Searcher, SearcherBuilder, Sink, SinkError, SinkMatch};
use memchr::{memchr, memrchr};

use super::Halt;
use super::rows::Rows;
use crate::grep::pattern::Pattern;
use crate::{Cancel, SkipReason};

pub(super) struct Finder<'a> {
    pattern: &'a Pattern,
    cancel: &'a Cancel,
    /// `None` when a match may span lines.
    by_line: Option<Searcher>,
}

impl<'a> Finder<'a> {
    pub fn new(pattern: &'a Pattern, multiline: bool, cancel: &'a Cancel) -> Self {
        // The text is already decoded, and lines are counted only where a row needs its number.
        let by_line = (!multiline).then(|| SearcherBuilder::new().bom_sniffing(false).line_number(false).build());
        Self { pattern, cancel, by_line }
    }

    pub fn find(&mut self, block: &str, rows: &mut Rows) -> Result<(), Halt> {
        let Self { pattern, cancel, .. } = *self;
        if rows.is_settled() {
            return Ok(());
        }
        let Some(searcher) = &mut self.by_line else { return self.find_across_lines(block, rows) };
        let sink = EachLine(|lines: Range<usize>| {
            let mut matches = pattern.matches(&block[lines.clone()], cancel);
            if pattern.is_exact() || matches.clone().next()?.is_some() {
                rows.add(block, lines, || Ok(matches.next()?))?;
            }
            Ok(!rows.is_settled())
        });
        searcher.search_slice(pattern.candidates(), block.as_bytes(), sink)
    }

    /// Matches that share a line share a row.
    fn find_across_lines(&self, text: &str, rows: &mut Rows) -> Result<(), Halt> {
        if !self.pattern.is_exact() && self.pattern.candidates().is_match(text.as_bytes()) == Ok(false) {
            return Ok(());
        }
        let bytes = text.as_bytes();
        // After the last LF there is a place to match at, but no line.
        let is_on_a_line =
            |found: &Range<usize>| found.start < text.len() || !(text.is_empty() || text.ends_with('\n'));
        let line_end = |found: &Range<usize>| {
            let last = found.start.max(found.end.saturating_sub(1));
            memchr(b'\n', &bytes[last..]).map_or(text.len(), |at| last + at)
        };

        let mut matches = self.pattern.matches(text, self.cancel);
        let mut next = matches.next()?;
        while let Some(first) = next.filter(|found| is_on_a_line(found) && !rows.is_settled()) {
            let start = memrchr(b'\n', &bytes[..first.start]).map_or(0, |at| at + 1);
            let mut end = line_end(&first);
            // The row's matches are walked again on demand rather than kept: one line can hold millions.
            let (mut first, mut replay) = (Some(first), matches.clone());
            next = matches.next()?;
            while let Some(found) = next.as_ref().filter(|found| found.start <= end) {
                if found.end > end + 1 {
                    end = line_end(found);
                }
                next = matches.next()?;
            }
            rows.add(text, start..end, || {
                let found = if first.is_some() { first.take() } else { replay.next()? };
                Ok(found.map(|found| found.start - start..found.end - start))
            })?;
        }
        Ok(())
    }
}

/// Calls a function with the place of each line that was found, without its LF, until that returns false.
struct EachLine<F>(F);

impl<F: FnMut(Range<usize>) -> Result<bool, Halt>> Sink for EachLine<F> {
    type Error = Halt;

    fn matched(&mut self, _: &Searcher, found: &SinkMatch) -> Result<bool, Halt> {
        let Range { start, end } = found.bytes_range_in_buffer();
        self.0(start..end - usize::from(found.bytes().ends_with(b"\n")))
    }
}

/// A search of a slice has no way to fail, but its interface asks for one.
impl SinkError for Halt {
    fn error_message<T: std::fmt::Display>(_: T) -> Self {
        Self::Skip(SkipReason::Unreadable)
    }
}
