//! Makes the result from the outcomes of files, which it must be given in path order.

use super::file::{FileMatches, Outcome};
use super::{GrepFile, GrepMode, GrepOptions, GrepResult};
use crate::util::error::Result;
use crate::util::limits;
use crate::util::skipped::{self, Skipped};

/// What is said about the files so far, beside their rows.
#[derive(Clone, Default)]
struct Counts {
    matches: usize,
    matching_files: usize,
    files: usize,
    skipped: Vec<Skipped>,
}

pub(super) struct Tally {
    mode: GrepMode,
    max_per_file: usize,
    /// Rows still to pass over, and still to take.
    offset: usize,
    wanted: usize,
    files: Vec<GrepFile>,
    rows: usize,
    bytes: usize,
    counts: Counts,
    /// The counts at the last row that the limit allows. They are the result's if another row turns up.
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
