//! Builds the result of a grep from the outcomes of its files, and applies `offset` and the limits on rows.

use std::ops::Range;

use super::file::{FileMatches, Outcome};
use super::options::{GrepMode, GrepOptions};
use crate::search::scope::Report;
use crate::util::error::Result;
use crate::util::limits;
use crate::util::skipped::{self, SkipReason, Skipped};

/// A file that has rows in the result.
#[derive(Debug)]
pub struct GrepFile {
    /// Relative to the root; absolute if the root is this file.
    pub path: String,
    pub matches: FileMatches,
    /// Which of its rows are in the result. Outside content mode, the file itself is the one row.
    pub rows: Range<usize>,
}

#[derive(Debug, Default)]
pub struct GrepResult {
    pub files: Vec<GrepFile>,
    /// Matching lines; files, if only those were asked for.
    pub total_matches: usize,
    pub files_with_matches: usize,
    /// Files in scope, whether read or ruled out.
    pub files_searched: usize,
    /// The pattern as searched, if it had to be mended.
    pub pattern_used: Option<String>,
    pub report: Report,
}

/// The totals of the files so far.
#[derive(Clone, Default)]
struct Counts {
    matches: usize,
    matching_files: usize,
    files: usize,
    skipped: Vec<Skipped>,
}

/// A result under construction. It must be given the files in path order.
pub(super) struct Tally {
    mode: GrepMode,
    max_per_file: usize,
    /// The number of rows still to skip, and the number still to take.
    offset: usize,
    wanted: usize,
    files: Vec<GrepFile>,
    rows: usize,
    bytes: usize,
    counts: Counts,
    /// The totals up to the last row that `max_count` allows. The result reports these if a further row is found.
    counts_at_limit: Counts,
    is_full: bool,
    has_cut_a_file: bool,
}

impl Tally {
    pub fn new(options: &GrepOptions) -> Self {
        Self {
            mode: options.mode,
            max_per_file: options.max_count_per_file.unwrap_or(usize::MAX),
            offset: options.offset,
            wanted: options.max_count.unwrap_or(usize::MAX),
            files: Vec::new(),
            rows: 0,
            bytes: 0,
            counts: Counts::default(),
            counts_at_limit: Counts::default(),
            is_full: false,
            has_cut_a_file: false,
        }
    }

    /// The most rows that the result can still need from one file.
    pub fn rows_per_file(&self) -> usize {
        self.offset.saturating_add(self.wanted).min(self.max_per_file)
    }

    /// Whether a row beyond the limit was seen, so that nothing more can change the result.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Counts files as searched. A file is counted before its outcome is added.
    pub fn count_files(&mut self, count: usize) {
        self.counts.files += count;
    }

    /// Counts binary files whose paths the result has no room for.
    pub fn count_unnamed_binaries(&mut self, count: usize) {
        if let Some(binaries) = self.counts.skipped.iter_mut().find(|group| group.reason == SkipReason::Binary) {
            binaries.count += count;
        }
    }

    pub fn add(&mut self, path: String, outcome: Outcome) -> Result<()> {
        match outcome {
            Outcome::Searched(matches) if matches.count() > 0 => return self.add_rows(path, matches),
            Outcome::Searched(_) => {}
            Outcome::Skipped(reason) => skipped::record(&mut self.counts.skipped, reason, path),
        }
        Ok(())
    }

    fn add_rows(&mut self, path: String, matches: FileMatches) -> Result<()> {
        self.counts.matches += matches.count();
        self.counts.matching_files += 1;
        let mut rows = 0..1;
        if self.mode == GrepMode::Content {
            rows.end = matches.count().min(self.max_per_file);
            self.has_cut_a_file |= rows.end < matches.count();
        }
        rows.start = self.offset.min(rows.end);
        self.offset -= rows.start;
        self.is_full |= rows.len() > self.wanted;
        rows.end = rows.start + rows.len().min(self.wanted);
        if rows.is_empty() {
            return Ok(());
        }

        self.wanted -= rows.len();
        if self.wanted == 0 {
            self.counts_at_limit = self.counts.clone();
        }
        self.rows += rows.len();
        self.bytes += path.len() + matches.bytes();
        self.files.push(GrepFile { path, matches, rows });
        limits::check_result(self.rows, self.bytes)
    }

    pub fn finish(self) -> GrepResult {
        let counts = if self.is_full { self.counts_at_limit } else { self.counts };
        let mut result = GrepResult {
            files: self.files,
            total_matches: counts.matches,
            files_with_matches: counts.matching_files,
            files_searched: counts.files,
            ..GrepResult::default()
        };
        result.report.limit_reached = self.is_full || self.has_cut_a_file;
        result.report.skipped = counts.skipped;
        result
    }
}
