//! Finding the matching lines in a block.

use std::ops::Range;

use grep_matcher::Matcher;
use grep_searcher::{Searcher, SearcherBuilder, Sink, SinkError, SinkMatch};
use memchr::{memchr, memrchr};

use super::Halt;
use super::rows::Rows;
use crate::search::grep::pattern::{HUGE_TEXT_BYTES, Pace, Pattern, Sieve};
use crate::util::cancel::Cancel;
use crate::util::skipped::SkipReason;

pub(super) struct Finder<'a> {
    pattern: &'a Pattern,
    cancel: &'a Cancel,
    /// `None` when a match may span lines.
    by_line: Option<Searcher>,
    /// Of the fallback engine, over all the lines of a file.
    pace: Pace,
}

impl<'a> Finder<'a> {
    pub fn new(pattern: &'a Pattern, multiline: bool, cancel: &'a Cancel) -> Self {
        // The text is already decoded, and lines are counted only where a row needs its number.
        let by_line = (!multiline).then(|| SearcherBuilder::new().bom_sniffing(false).line_number(false).build());
        Self { pattern, cancel, by_line, pace: Pace::default() }
    }

    pub fn start_file(&mut self) {
        self.pace = Pace::default();
    }

    pub fn find(&mut self, block: &str, rows: &mut Rows) -> Result<(), Halt> {
        let Self { pattern, cancel, .. } = *self;
        if rows.is_settled() {
            return Ok(());
        }
        let Some(searcher) = &mut self.by_line else { return self.find_across_lines(block, rows) };
        let mut take = |line: Range<usize>| {
            let mut matches = pattern.matches(&block[line.clone()], cancel);
            if pattern.is_exact() || self.pace.keep(line.len(), || matches.clone().next())?.is_some() {
                rows.add(block, line, || Ok(matches.next()?))?;
            }
            Ok(!rows.is_settled())
        };
        if block.len() > HUGE_TEXT_BYTES {
            // Only a single line makes a block this long.
            let line = block.strip_suffix('\n').unwrap_or(block);
            return pattern.candidates().find(line, 0, cancel)?.map_or(Ok(()), |_| take(0..line.len()).map(drop));
        }
        let bytes = block.as_bytes();
        let start = pattern.sieve().map_or(Ok(0), |sieve| sift(sieve, pattern, bytes, &mut take))?;
        searcher.search_slice(pattern.candidates().matcher(), &bytes[start..], EachLine { start, take })
    }

    /// Matches that share a line share a row.
    fn find_across_lines(&self, text: &str, rows: &mut Rows) -> Result<(), Halt> {
        if !self.pattern.is_exact() && self.pattern.candidates().find(text, 0, self.cancel)?.is_none() {
            return Ok(());
        }
        let bytes = text.as_bytes();
        // After the last LF there is a place to match at, but no line.
        let is_on_a_line =
            |found: &Range<usize>| found.start < text.len() || !(text.is_empty() || text.ends_with('\n'));
        let row_end = |found: &Range<usize>| line_end(bytes, found.start.max(found.end.saturating_sub(1)));

        let mut matches = self.pattern.matches(text, self.cancel);
        let mut next = matches.next()?;
        while let Some(first) = next.filter(|found| is_on_a_line(found) && !rows.is_settled()) {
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

/// Is given the place of each line that was found, without its LF, and tells whether to go on.
trait TakeLine: FnMut(Range<usize>) -> Result<bool, Halt> {}
impl<F: FnMut(Range<usize>) -> Result<bool, Halt>> TakeLine for F {}

/// Searches through `sieve` for as long as that pays, and returns the offset of the lines that are left.
fn sift(sieve: &Sieve, pattern: &Pattern, block: &[u8], take: &mut impl TakeLine) -> Result<usize, Halt> {
    const FREE_MISSES_BYTES: usize = 1 << 10;
    let (mut done, mut missed) = (0, 0);
    while done < block.len() && missed < FREE_MISSES_BYTES + done / 2 {
        let hit = done + sieve.find(&block[done..]);
        let line = line_start(block, hit)..line_end(block, hit);
        done = block.len().min(line.end + 1);
        if pattern.candidates().matcher().is_match(&block[line.clone()]) != Ok(true) {
            missed += line.len();
        } else if !take(line)? {
            return Ok(block.len());
        }
    }
    Ok(done)
}

fn line_start(text: &[u8], offset: usize) -> usize {
    memrchr(b'\n', &text[..offset]).map_or(0, |at| at + 1)
}

fn line_end(text: &[u8], offset: usize) -> usize {
    memchr(b'\n', &text[offset..]).map_or(text.len(), |at| offset + at)
}

struct EachLine<F> {
    /// Where in the block the searched lines start.
    start: usize,
    take: F,
}

impl<F: TakeLine> Sink for EachLine<F> {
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
