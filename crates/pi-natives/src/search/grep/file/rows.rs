//! Turning the matching lines of a file into rows, with their numbers, context and ranges.

use std::collections::VecDeque;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr_iter};

use super::blocks::Block;
use super::clip::Clip;
use super::halt::Halt;
use super::matches::FileMatches;
use crate::search::grep::options::{GrepMode, GrepOptions};
use crate::util::error::Result;
use crate::util::limits;

/// What the search of a file must find out.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    AnyMatch,
    /// What the call's mode asks for, with at most this many rows.
    Rows(usize),
}

/// A line between two matching lines belongs to the earlier row if its context reaches that far, else to the later.
pub(super) struct Rows<'a> {
    options: &'a GrepOptions,
    /// The text still has the CRs of its line ends.
    has_cr: bool,
    capacity: usize,
    needs_count: bool,
    found: FileMatches,
    /// The first line of the current block that was neither given nor passed over: its offset, and its number.
    offset: usize,
    line_number: usize,
    /// The lines of context that the last row still takes.
    after_left: usize,
    /// The last lines of earlier blocks, which a row early in this one would take as context.
    recent: VecDeque<String>,
    recent_bytes: usize,
}

impl<'a> Rows<'a> {
    pub fn new(options: &'a GrepOptions, has_cr: bool) -> Self {
        let (capacity, needs_count, found, offset, after_left, recent, recent_bytes) = Default::default();
        Self { options, has_cr, capacity, needs_count, found, offset, line_number: 1, after_left, recent, recent_bytes }
    }

    pub fn start_file(&mut self, goal: Goal) {
        (self.capacity, self.needs_count) = match (goal, self.options.mode) {
            (Goal::AnyMatch, _) | (_, GrepMode::FilesWithMatches) => (0, false),
            (_, GrepMode::Count) => (0, true),
            (Goal::Rows(max_rows), GrepMode::Content) => (max_rows, true),
        };
        (self.offset, self.line_number, self.after_left, self.recent_bytes) = (0, 1, 0, 0);
        self.found.clear();
        self.recent.clear();
    }

    /// A copy of exactly the size needed; the buffers stay for the next file.
    pub fn finish_file(&self) -> FileMatches {
        self.found.clone()
    }

    /// Whether another match would change nothing.
    pub fn is_done(&self) -> bool {
        !self.needs_count && self.found.count > 0
    }

    fn is_full(&self) -> bool {
        self.found.len() >= self.capacity
    }

    /// Adds the row whose lines are `block[lines]`, without the last LF.
    /// `next_match` gives the matches in them, as offsets from their start. It is called only as far as needed.
    pub fn add(
        &mut self,
        block: &str,
        lines: Range<usize>,
        mut next_match: impl FnMut() -> Result<Option<Range<usize>>, Halt>,
    ) -> Result<(), Halt> {
        self.found.count += 1;
        self.give_after(&block[..lines.start])?;
        self.after_left = 0;
        if self.is_full() {
            return Ok(());
        }
        let before = self.give_before(&block[..lines.start])?;

        let line = self.without_cr(&block[lines.clone()]);
        let is_long = self.options.max_columns.is_some_and(|columns| Clip::is_needed(line, columns));
        let first = if is_long || self.options.ranges { next_match()? } else { None };
        let focus = first.clone().map_or(0..0, |first| first.start.min(line.len())..first.end.min(line.len()));
        let clip = Clip::new(line, self.options.max_columns, focus);
        self.found.push_line(self.line_number, line, &clip)?;
        self.found.push_row(before, clip.cuts(line))?;
        if self.options.ranges {
            self.give_ranges(line, &clip, first, next_match)?;
        }

        self.line_number += 1 + if self.options.multiline { count_lines(line) } else { 0 };
        self.offset = block.len().min(lines.end + 1);
        self.after_left = self.options.context_after;
        Ok(())
    }

    pub fn end_block(&mut self, block: Block) -> Result<()> {
        self.give_after(block.text)?;
        if !block.is_last && !self.is_full() {
            self.pass_to_context(block.text);
            while let Some(line) = self.take_line(block.text) {
                let mut shown = String::new();
                Clip::new(line, self.options.max_columns, 0..0).write(line, &mut shown);
                self.remember(shown);
            }
        }
        self.offset = 0;
        Ok(())
    }

    /// Gives the last row the context that it still takes from `text`.
    fn give_after(&mut self, text: &str) -> Result<()> {
        while self.after_left > 0 && self.give_line(text)? {
            self.after_left -= 1;
        }
        Ok(())
    }

    /// Gives the context of a row that follows `text`, and tells how many lines that is.
    fn give_before(&mut self, text: &str) -> Result<usize> {
        let in_block = self.pass_to_context(text);
        let earlier = self.recent.len().min(self.options.context_before - in_block);
        for (index, line) in self.recent.iter().skip(self.recent.len() - earlier).enumerate() {
            self.found.push_line(self.line_number - earlier + index, line, &Clip::whole(line))?;
        }
        self.recent.clear();
        self.recent_bytes = 0;
        while self.give_line(text)? {}
        Ok(earlier + in_block)
    }

    /// Passes over the lines of `text` that are too far from its end to be context, and tells how many are left.
    fn pass_to_context(&mut self, text: &str) -> usize {
        let rest = &text[self.offset..];
        let total = count_lines(rest);
        let left = total.min(self.options.context_before);
        self.offset += memrchr_iter(b'\n', rest.as_bytes()).nth(left).map_or(0, |at| at + 1);
        self.line_number += total - left;
        left
    }

    fn give_line(&mut self, text: &str) -> Result<bool> {
        let Some(line) = self.take_line(text) else { return Ok(false) };
        self.found.push_line(self.line_number - 1, line, &Clip::new(line, self.options.max_columns, 0..0))?;
        Ok(true)
    }

    fn take_line<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let rest = text.get(self.offset..).filter(|rest| !rest.is_empty())?;
        let length = memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        self.offset += rest.len().min(length + 1);
        self.line_number += 1;
        Some(self.without_cr(&rest[..length]))
    }

    fn remember(&mut self, line: String) {
        let weight = |line: &String| line.len() + FileMatches::LINE_BYTES;
        self.recent_bytes += weight(&line);
        self.recent.push_back(line);
        // Once the newer lines alone would break the limit of a result, the oldest can never be given.
        while let Some(newer_bytes) = self.recent.front().map(|oldest| self.recent_bytes - weight(oldest))
            && (self.recent.len() > self.options.context_before || limits::check_result(0, newer_bytes).is_err())
        {
            self.recent.pop_front();
            self.recent_bytes = newer_bytes;
        }
    }

    fn give_ranges(
        &mut self,
        line: &str,
        clip: &Clip,
        mut current: Option<Range<usize>>,
        mut next_match: impl FnMut() -> Result<Option<Range<usize>>, Halt>,
    ) -> Result<(), Halt> {
        let (mut offset, mut units) = (clip.kept.start, clip.prefix().len());
        let mut units_at = |target: usize| {
            let target = target.clamp(offset, clip.kept.end);
            units += line[offset..target].encode_utf16().count();
            offset = target;
            units
        };
        while let Some(found) = current.filter(|found| found.start < clip.kept.end) {
            let range = units_at(found.start)..units_at(found.end);
            if !range.is_empty() {
                self.found.push_range(range)?;
            }
            current = next_match()?;
        }
        Ok(())
    }

    fn without_cr<'t>(&self, line: &'t str) -> &'t str {
        line.strip_suffix('\r').filter(|_| self.has_cr).unwrap_or(line)
    }
}

fn count_lines(text: &str) -> usize {
    memchr_iter(b'\n', text.as_bytes()).count()
}
