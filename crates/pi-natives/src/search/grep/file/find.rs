//! Finds the matching lines in a block.

use std::ops::Range;

use grep_searcher::{Searcher, SearcherBuilder, Sink, SinkError, SinkMatch};
use memchr::{memchr, memrchr};

use super::halt::Halt;
use super::rows::Rows;
use crate::search::grep::pattern::{Candidate, DfaCache, HUGE_TEXT_BYTES, Pattern, TimeBudget};
use crate::util::cancel::Cancel;
use crate::util::skipped::SkipReason;

/// Testing this many bytes of false candidates takes about as long as compiling the full engine.
const FALSE_BYTES_PER_CALL: usize = 1 << 20;
/// A few false candidates at the start of a block say little about the rest of it.
const FALSE_BYTES_PER_BLOCK: usize = 1 << 10;

/// One thread's state for finding lines. It allocates nothing until it needs to.
pub(super) struct Finder<'a> {
    pattern: &'a Pattern,
    cancel: &'a Cancel,
    multiline: bool,
    prefilter_buffer: Vec<u8>,
    dfa_cache: DfaCache,
    /// The bytes of all the candidate lines that did not match.
    false_bytes: usize,
    searcher: Option<Searcher>,
    /// The backtracking engine's budget for the current file.
    budget: TimeBudget,
}

impl<'a> Finder<'a> {
    pub fn new(pattern: &'a Pattern, multiline: bool, cancel: &'a Cancel) -> Self {
        let (prefilter_buffer, dfa_cache, false_bytes, searcher, budget) = Default::default();
        Self { pattern, cancel, multiline, prefilter_buffer, dfa_cache, false_bytes, searcher, budget }
    }

    pub fn start_file(&mut self) {
        self.budget = TimeBudget::default();
    }

    pub fn find(&mut self, block: &str, rows: &mut Rows) -> Result<(), Halt> {
        match (rows.is_done(), self.multiline) {
            (true, _) => Ok(()),
            (false, true) => self.find_across_lines(block, rows),
            (false, false) => self.find_lines(block, rows),
        }
    }

    fn find_lines(&mut self, block: &str, rows: &mut Rows) -> Result<(), Halt> {
        let Self { pattern, cancel, .. } = *self;
        let mut take = |line: Range<usize>| {
            let mut matches = pattern.matches(&block[line.clone()], cancel);
            if pattern.is_exact() || self.budget.spend(line.len(), || matches.clone().next())?.is_some() {
                rows.add(block, line, || Ok(matches.next()?))?;
            }
            Ok(!rows.is_done())
        };
        if block.len() > HUGE_TEXT_BYTES {
            // Only a single line makes a block this long.
            let line = block.strip_suffix('\n').unwrap_or(block);
            return pattern.candidates().find(line, 0, cancel)?.map_or(Ok(()), |_| take(0..line.len()).map(drop));
        }

        // Candidate lines are tested one by one, unless most of the block turns out to be false candidates.
        let bytes = block.as_bytes();
        let prefilter = pattern.prefilter().and_then(|it| Some((it, it.prepare(bytes, &mut self.prefilter_buffer)?)));
        let (mut start, false_before) = (0, self.false_bytes);
        while self.false_bytes < FALSE_BYTES_PER_CALL.max(false_before + FALSE_BYTES_PER_BLOCK + start / 2) {
            let candidate = match prefilter {
                _ if start >= bytes.len() => None,
                Some((prefilter, prepared)) => prefilter.find(prepared, start),
                None => Some(Candidate { offset: start, is_match: false }),
            };
            let Some(Candidate { offset, is_match }) = candidate else { return Ok(()) };
            let line = line_start(bytes, offset)..line_end(bytes, offset);
            start = bytes.len().min(line.end + 1);
            if !is_match && !pattern.candidates().matches_line(&bytes[line.clone()], &mut self.dfa_cache)? {
                self.false_bytes += line.len() + 1;
            } else if !take(line)? {
                return Ok(());
            }
        }
        // The text is already decoded, and lines are counted only where a row needs its number.
        let new_searcher = || SearcherBuilder::new().bom_sniffing(false).line_number(false).build();
        let searcher = self.searcher.get_or_insert_with(new_searcher);
        searcher.search_slice(pattern.candidates().matcher()?, &bytes[start..], EachLine { start, take })
    }

    /// Matches that share a line share a row.
    fn find_across_lines(&mut self, text: &str, rows: &mut Rows) -> Result<(), Halt> {
        let bytes = text.as_bytes();
        if let Some(prefilter) = self.pattern.prefilter().filter(|_| text.len() <= HUGE_TEXT_BYTES)
            && prefilter.prepare(bytes, &mut self.prefilter_buffer).is_some_and(|it| prefilter.find(it, 0).is_none())
        {
            return Ok(());
        }
        if !self.pattern.is_exact() && self.pattern.candidates().find(text, 0, self.cancel)?.is_none() {
            return Ok(());
        }
        // A pattern can match the empty string after the last LF, but there is no line there.
        let is_on_a_line =
            |found: &Range<usize>| found.start < text.len() || !(text.is_empty() || text.ends_with('\n'));
        let row_end = |found: &Range<usize>| line_end(bytes, found.start.max(found.end.saturating_sub(1)));

        let mut matches = self.pattern.matches(text, self.cancel);
        let mut next = matches.next()?;
        while let Some(first) = next.filter(|found| is_on_a_line(found) && !rows.is_done()) {
            let start = line_start(bytes, first.start);
            let mut end = row_end(&first);
            // The row's matches are walked again on demand rather than kept: one line can hold millions.
            let (mut first, mut replay) = (Some(first), matches.clone());
            next = matches.next()?;
            while let Some(found) = next.as_ref().filter(|found| found.start <= end) {
                if found.end > end + 1 {
                    end = row_end(found);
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

fn line_start(text: &[u8], offset: usize) -> usize {
    memrchr(b'\n', &text[..offset]).map_or(0, |at| at + 1)
}

fn line_end(text: &[u8], offset: usize) -> usize {
    memchr(b'\n', &text[offset..]).map_or(text.len(), |at| offset + at)
}

/// Gives `take` the range of each matching line, without its LF. `take` tells whether to go on.
struct EachLine<F> {
    /// Where in the block the searched lines start.
    start: usize,
    take: F,
}

impl<F: FnMut(Range<usize>) -> Result<bool, Halt>> Sink for EachLine<F> {
    type Error = Halt;

    fn matched(&mut self, _: &Searcher, found: &SinkMatch) -> Result<bool, Halt> {
        let Range { start, end } = found.bytes_range_in_buffer();
        (self.take)(self.start + start..self.start + end - usize::from(found.bytes().ends_with(b"\n")))
    }
}

/// A search of a slice has no way to fail, but its interface asks for one.
impl SinkError for Halt {
    fn error_message<T: std::fmt::Display>(_: T) -> Self {
        Self::Skip(SkipReason::Unreadable)
    }
}
