//! Reads the paths in git's index, and keeps them while the file is unchanged. `gix-index` decodes the file.
//!
//! That crate's own loader is not used, because it maps the file, and a mapped file that shrinks ends the process.

use std::ops::Range;
use std::panic;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gix_index::entry::Mode;
use gix_index::{State, hash};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::cache::Cache;
use super::spelling::Spelling;
use crate::change::dependency::{Dependencies, Stamped, read_stamped};
use crate::change::stamp::{FileTime, Stamp};
use crate::sys::{self, Links};

/// An index takes about 100 bytes for each file, so this allows more files than a scan does.
const MAX_FILE_BYTES: u64 = 1 << 30;

static LOADED: Cache<(PathBuf, hash::Kind, Spelling), Loaded> = Cache::new(64 << 20);

#[derive(Clone)]
struct Loaded {
    index: Arc<Index>,
    /// `None` if the stamp was not settled.
    stamp: Option<Stamp>,
    /// Saves the decoding where the stamp proves nothing.
    content_hash: u128,
    /// The other file of a split index. Its name is a hash of its content, so it only has to exist.
    shared: Option<PathBuf>,
}

/// The tracked paths, sorted, as [`Spelling::key`] gives them. A submodule is also there with a trailing `/`.
#[derive(Debug, Default)]
pub(super) struct Index {
    text: Vec<u8>,
    pub entries: Vec<Entry>,
}

#[derive(Debug)]
pub(super) struct Entry {
    path: Range<usize>,
    /// The sum of the hashes of the paths up to this one, so that the hash of any range is one subtraction.
    hash_sum: u64,
}

impl Index {
    /// A missing file is an empty index, as in a new repository. `None`: the file cannot be read or decoded.
    pub fn load(path: &Path, format: hash::Kind, spelling: Spelling, deps: &mut Dependencies) -> Option<Arc<Self>> {
        let key = (path.to_owned(), format, spelling);
        let known = LOADED.get(&key).filter(|known| known.shared.as_ref().is_none_or(|shared| shared.exists()));
        let is_current = |known: &Loaded| known.stamp.is_some_and(|stamp| stamp.confirm(path, Links::Follow).is_some());
        let loaded = known.clone().filter(is_current).or_else(|| {
            let (content, stamp) = read(path)?;
            let content_hash = xxh3_128(&content);
            let (index, shared) = match known.filter(|known| known.content_hash == content_hash) {
                Some(known) => (known.index, known.shared),
                None => Self::decode(path, &content, format, spelling)?,
            };
            let loaded = Loaded { index, stamp, content_hash, shared };
            LOADED.insert(key, loaded.clone(), loaded.index.text.len() + size_of_val(&*loaded.index.entries));
            Some(loaded)
        });
        if let Some(loaded) = loaded {
            deps.add_file(path, loaded.stamp);
            if let Some(shared) = &loaded.shared {
                deps.kind(shared);
            }
            return Some(loaded.index);
        }
        if sys::stat(path, Links::Follow).is_err_and(|error| sys::is_absent(&error)) && deps.kind(path).is_none() {
            return Some(Arc::default());
        }
        // Without a stamp the dependency never holds, so the next revalidation tries again.
        deps.add_file(path, None);
        None
    }

    /// The index in `content`, and the path of its shared index if it is split.
    fn decode(
        path: &Path,
        content: &[u8],
        format: hash::Kind,
        spelling: Spelling,
    ) -> Option<(Arc<Self>, Option<PathBuf>)> {
        let mut index = Self::default();
        let (state, mut shared_path) = (decode_state(content, format)?, None);
        if let Some(link) = state.link().filter(|link| !link.shared_index_checksum.is_null()) {
            let path = shared_path.insert(path.with_file_name(format!("sharedindex.{}", link.shared_index_checksum)));
            let shared = decode_state(&read(path)?.0, format)?;
            let mut is_deleted = vec![false; shared.entries().len()];
            if let Some(bitmaps) = &link.bitmaps {
                bitmaps.delete.for_each_set_bit(|position| is_deleted.get_mut(position).map(|bit| *bit = true))?;
            }
            index.extend(&shared, spelling, |position| !is_deleted[position]);
        }
        index.extend(&state, spelling, |_| true);

        let Self { text, entries } = &mut index;
        // They are nearly in order already, which the stable sort is quick to find.
        entries.sort_by(|a, b| text[a.path.clone()].cmp(&text[b.path.clone()]));
        let mut sum = 0_u64;
        for entry in entries {
            sum = sum.wrapping_add(xxh3_64(&text[entry.path.clone()]));
            entry.hash_sum = sum;
        }
        Some((Arc::new(index), shared_path))
    }

    fn extend(&mut self, state: &State, spelling: Spelling, keeps: impl Fn(usize) -> bool) {
        self.text.reserve_exact(state.path_backing().len());
        self.entries.reserve_exact(state.entries().len());
        for (position, entry) in state.entries().iter().enumerate() {
            let (path, start) = (entry.path(state), self.text.len());
            // An entry without a path updates one in the shared index. A sparse one is a folder that is not checked
            // out.
            if path.is_empty() || entry.mode.is_sparse() || !keeps(position) {
                continue;
            }
            self.text.extend_from_slice(&spelling.key(path));
            self.entries.push(Entry { path: start..self.text.len(), hash_sum: 0 });
            if entry.mode == Mode::COMMIT {
                self.text.push(b'/');
                self.entries.push(Entry { path: start..self.text.len(), hash_sum: 0 });
            }
        }
    }

    pub fn path(&self, entry: &Entry) -> &[u8] {
        &self.text[entry.path.clone()]
    }

    /// A hash of the paths of a range of entries.
    pub fn hash(&self, range: &Range<usize>) -> u64 {
        let sum_before = |position: usize| self.entries[..position].last().map_or(0, |entry| entry.hash_sum);
        sum_before(range.end).wrapping_sub(sum_before(range.start))
    }
}

fn decode_state(content: &[u8], format: hash::Kind) -> Option<State> {
    let options = gix_index::decode::Options {
        thread_limit: Some(1),
        alloc_limit_bytes: Some(MAX_FILE_BYTES as usize),
        ..Default::default()
    };
    // A damaged file that makes the library panic is as unreadable as one that it refuses.
    panic::catch_unwind(|| Some(State::from_bytes(content, filetime::FileTime::zero(), format, options).ok()?.0))
        .ok()?
}

fn read(path: &Path) -> Option<Stamped> {
    let now = FileTime::now();
    read_stamped(sys::open_file(path, Links::Follow).ok()?, now, MAX_FILE_BYTES).ok()
}
