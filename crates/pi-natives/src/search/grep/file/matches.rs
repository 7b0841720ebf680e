//! What was found in one file, in a few flat buffers.

use std::ops::Range;

use super::clip::Clip;
use crate::util::error::Result;
use crate::util::limits;

#[derive(Clone, Debug, Default)]
pub struct FileMatches {
    pub(super) count: usize,
    pub(super) encoding: Option<&'static str>,
    pub(crate) is_binary: bool,
    /// The lines of all rows and their context, end to end.
    text: String,
    lines: Vec<Line>,
    rows: Vec<RowEntry>,
    ranges: Vec<[u32; 2]>,
}

/// Offsets are narrow because a result is limited to 512 MiB, and a line to 256 MiB.
#[derive(Clone, Copy, Debug)]
struct Line {
    number: usize,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy, Debug)]
struct RowEntry {
    /// Indices into `lines`. The context after the row lasts until the next row's `first_line`.
    first_line: u32,
    line: u32,
    first_range: u32,
    truncated: bool,
}

/// A matching line, or all the lines of a match that spans several.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// From 1.
    pub line_number: usize,
    /// Without its line end. The lines of a longer match are joined by LF.
    pub line: &'a str,
    pub truncated: bool,
    /// The start and end of each match that is not empty, in UTF-16 units of `line`. Only filled on request.
    pub ranges: &'a [[u32; 2]],
    text: &'a str,
    before: &'a [Line],
    after: &'a [Line],
}

impl<'a> Row<'a> {
    pub fn before(&self) -> impl ExactSizeIterator<Item = (usize, &'a str)> + use<'a> {
        numbered(self.before, self.text)
    }

    pub fn after(&self) -> impl ExactSizeIterator<Item = (usize, &'a str)> + use<'a> {
        numbered(self.after, self.text)
    }
}

fn numbered<'a>(lines: &'a [Line], text: &'a str) -> impl ExactSizeIterator<Item = (usize, &'a str)> {
    lines.iter().map(|line| (line.number, &text[line.span()]))
}

impl Line {
    fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl FileMatches {
    /// What a line takes besides its text.
    pub(super) const LINE_BYTES: usize = size_of::<Line>();

    /// The rows that the file has, kept or not. At most 1 when only matching files are asked for.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The rows that were kept.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The memory that the rows take.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&*self.lines) + size_of_val(&*self.rows) + size_of_val(&*self.ranges)
    }

    /// `None` for UTF-8.
    pub fn encoding(&self) -> Option<&'static str> {
        self.encoding
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let (entry, next) = (self.rows[index], self.rows.get(index + 1));
        let lines_end = next.map_or(self.lines.len(), |next| next.first_line as usize);
        let ranges_end = next.map_or(self.ranges.len(), |next| next.first_range as usize);
        let line = self.lines[entry.line as usize];
        Row {
            line_number: line.number,
            line: &self.text[line.span()],
            truncated: entry.truncated,
            ranges: &self.ranges[entry.first_range as usize..ranges_end],
            text: &self.text,
            before: &self.lines[entry.first_line as usize..entry.line as usize],
            after: &self.lines[entry.line as usize + 1..lines_end],
        }
    }

    pub(super) fn clear(&mut self) {
        self.count = 0;
        self.text.clear();
        self.lines.clear();
        self.rows.clear();
        self.ranges.clear();
    }

    pub(super) fn push_line(&mut self, number: usize, line: &str, clip: &Clip) -> Result<()> {
        limits::check_result(self.len(), self.bytes() + clip.kept.len())?;
        let start = self.text.len() as u32;
        clip.write(line, &mut self.text);
        self.lines.push(Line { number, start, end: self.text.len() as u32 });
        Ok(())
    }

    /// Makes a row of the last line, whose context is the `before` lines ahead of it.
    pub(super) fn push_row(&mut self, before: usize, truncated: bool) -> Result<()> {
        let line = self.lines.len() as u32 - 1;
        let first_range = self.ranges.len() as u32;
        self.rows.push(RowEntry { first_line: line - before as u32, line, first_range, truncated });
        limits::check_result(self.len(), self.bytes())
    }

    /// Adds a range to the last row.
    pub(super) fn push_range(&mut self, range: Range<usize>) -> Result<()> {
        self.ranges.push([range.start as u32, range.end as u32]);
        limits::check_result(self.len(), self.bytes())
    }
}
