//! The files that one batch of events names as written, and whether other files may have changed with them.
//!
//! A write also shows under the file's other hard links, and a descriptor keeps reporting the name that it was opened
//! by, even once that is gone. Where either may be so, the event counts for every file in its directory.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::change::stamp::FileTime;
use crate::sys::{self, Links, Meta};

/// With more written files than this, none is looked at here, since every other call waits meanwhile.
const MAX_EXAMINED: usize = 64;

/// By watch and path: whether the name was made in this batch, before any write. `NewLinks` answers for those.
#[derive(Default)]
pub(super) struct Writes(FxHashMap<(i32, PathBuf), bool>);

impl Writes {
    pub fn note(&mut self, watch: i32, path: PathBuf, is_new: bool) {
        *self.0.entry((watch, path)).or_insert(true) &= is_new;
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().map(|(_, path)| path.as_path())
    }

    /// The watches in which a write may have changed another file than the one named. The batch began at `start`.
    ///
    /// It misses an old descriptor whose name now belongs to a file that has just changed too.
    pub fn doubtful_watches(&self, start: Option<FileTime>) -> impl Iterator<Item = i32> {
        let start = start.filter(|_| self.0.len() <= MAX_EXAMINED);
        let is_explained = move |path: &Path| {
            start.is_some_and(|start| {
                let has_changed = |meta: Meta| meta.is_single_link_file() && meta.stamp.settled(start).is_none();
                sys::stat(path, Links::NoFollow).is_ok_and(has_changed)
            })
        };
        self.0.iter().filter_map(move |((watch, path), is_new)| (!is_new && !is_explained(path)).then_some(*watch))
    }
}
