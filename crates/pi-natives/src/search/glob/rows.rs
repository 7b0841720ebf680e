//! A glob's rows, which point into the listing instead of copying its paths.

use std::sync::Arc;

use crate::tree::entries::FileType;
use crate::tree::listing::{Detail, Dir, prefetch};
use crate::util::error::Result;
use crate::util::limits;

const DIRS_PER_PREFETCH: usize = 32;

/// A path, in two parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GlobMatch<'a> {
    /// Relative to the root: empty, or ending in `/`.
    pub folder: &'a str,
    pub name: &'a str,
    pub file_type: FileType,
    /// The mtime in milliseconds and the size, when sorting by mtime.
    pub detail: Option<(f64, u64)>,
}

#[derive(Clone, Copy)]
struct Row {
    dir: u32,
    entry: u32,
    /// Its place in path order, and so in `details`.
    rank: u32,
    file_type: FileType,
}

#[derive(Default)]
pub struct GlobMatches {
    dirs: Vec<Arc<Dir>>,
    rows: Vec<Row>,
    /// Empty in a minimal scan.
    details: Vec<Option<Detail>>,
    path_bytes: usize,
}

impl GlobMatches {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The length of all paths together.
    pub fn path_bytes(&self) -> usize {
        self.path_bytes
    }

    pub fn file_types(&self) -> impl Iterator<Item = FileType> {
        self.rows.iter().map(|row| row.file_type)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = GlobMatch<'_>> {
        let mut next_to_prefetch = 0;
        self.rows.iter().map(move |row| {
            if row.dir as usize == next_to_prefetch {
                prefetch::entries(self.dirs[next_to_prefetch..].iter().take(DIRS_PER_PREFETCH).map(Arc::as_ref));
                next_to_prefetch += DIRS_PER_PREFETCH;
            }
            let dir = &self.dirs[row.dir as usize];
            let detail = self.details.get(row.rank as usize).copied().flatten().map(|it| (it.mtime_ms, it.size));
            GlobMatch { folder: &dir.path, name: dir.name_at(row.entry as usize), file_type: row.file_type, detail }
        })
    }

    #[inline]
    pub(super) fn push(&mut self, dir: &Arc<Dir>, entry: usize, file_type: FileType, detail: Option<Detail>) {
        if !self.dirs.last().is_some_and(|last| Arc::ptr_eq(last, dir)) {
            self.dirs.push(Arc::clone(dir));
        }
        if !dir.details.is_empty() {
            self.details.push(detail);
        }
        self.path_bytes += dir.path.len() + dir.name_at(entry).len();
        let rank = self.rows.len() as u32;
        self.rows.push(Row { dir: self.dirs.len() as u32 - 1, entry: entry as u32, rank, file_type });
    }

    /// Sorts by mtime, newest first and ties by path, as far as the first `limit` rows need.
    pub(super) fn keep_newest(&mut self, limit: usize) {
        let mtime = |row: &Row| self.details[row.rank as usize].map_or(f64::NEG_INFINITY, |detail| detail.mtime_ms);
        let newest_first = |a: &Row, b: &Row| mtime(b).total_cmp(&mtime(a)).then(a.rank.cmp(&b.rank));
        if limit < self.rows.len() {
            self.rows.select_nth_unstable_by(limit, newest_first);
            self.rows.truncate(limit);
        }
        self.rows.sort_unstable_by(newest_first);
    }

    /// Keeps the first `limit` rows, and refuses a result that is too large to hand over.
    pub(super) fn finish(&mut self, limit: usize) -> Result<()> {
        if self.len() >= limit {
            self.rows.truncate(limit);
            self.path_bytes = self.iter().map(|row| row.folder.len() + row.name.len()).sum();
        }
        limits::check_result(self.len(), self.path_bytes)
    }
}
