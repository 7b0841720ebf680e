//! The part of git's index that lies under one folder.

use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::index::{Entry, Index};

/// Its methods take names as [`Spelling::key`](super::spelling::Spelling::key) gives them.
#[derive(Clone, Debug)]
pub(super) struct Tracked {
    index: Arc<Index>,
    /// The entries whose paths start with the folder's.
    range: Range<usize>,
    /// The length of the folder's path from the top of the repository, with its `/`.
    prefix_len: usize,
    /// The folder is ignored, and was entered only for its tracked files.
    pub is_folder_ignored: bool,
}

impl Tracked {
    pub fn at_top(index: Arc<Index>) -> Self {
        Self { range: 0..index.entries.len(), index, prefix_len: 0, is_folder_ignored: false }
    }

    /// The part that lies under a subfolder. `None`: nothing does.
    pub fn under(&self, name: &[u8]) -> Option<Self> {
        let prefix = [name, b"/"].concat();
        let before = self.entries().partition_point(|entry| self.relative(entry) < &prefix[..]);
        let count = self.entries()[before..].partition_point(|entry| self.relative(entry).starts_with(&prefix));
        let start = self.range.start + before;
        (count > 0).then(|| Self {
            index: Arc::clone(&self.index),
            range: start..start + count,
            prefix_len: self.prefix_len + prefix.len(),
            is_folder_ignored: false,
        })
    }

    /// Whether an entry of the folder is tracked, or holds something that is.
    pub fn contains(&self, name: &[u8], is_dir: bool) -> bool {
        if is_dir {
            return self.under(name).is_some();
        }
        self.entries().binary_search_by_key(&name, |entry| self.relative(entry)).is_ok()
    }

    /// Whether git tracks files in the folder. It does not in a submodule, which it tracks as a whole.
    pub fn has_files(&self) -> bool {
        self.entries().last().is_some_and(|entry| !self.relative(entry).is_empty())
    }

    /// It covers only this folder's paths, so a change of the index leaves the listings of other folders valid.
    pub fn fingerprint(&self, seed: u64) -> u64 {
        let hash = self.index.hash(&self.range) ^ u64::from(self.is_folder_ignored);
        xxh3_64_with_seed(&hash.to_le_bytes(), seed)
    }

    fn entries(&self) -> &[Entry] {
        &self.index.entries[self.range.clone()]
    }

    fn relative(&self, entry: &Entry) -> &[u8] {
        &self.index.path(entry)[self.prefix_len..]
    }
}
