//! Where grep's signatures are kept. They belong to files, so they outlive listings and serve every root.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::cache::ScanCache;
use super::copies::Copies;
use super::disk::ProjectShards;
use super::expiries::{Names, Time};
use super::signed_dir::{Signed, SignedDir};
use crate::content::signature::Query;
use crate::sys::{self, Links};
use crate::tree::listing::Dir;
use crate::util::codec::Decoder;

/// One search's access to the signatures, in memory and on disk.
pub(crate) struct Signatures<'a> {
    cache: &'a ScanCache,
    shards: Option<ProjectShards<SignedDir>>,
    /// Only a process's first search of a project has this. See [`Self::for_query`].
    private: Option<Private>,
    /// The files whose signatures on disk may be older than their invalidation.
    invalidated: OnceLock<Names>,
    started: Time,
    /// The most that the signatures of one search may take. Those of other trees are evicted for them.
    room: OnceLock<usize>,
    used: AtomicUsize,
    room_for_copies: OnceLock<AtomicUsize>,
}

/// Signatures from disk that are good for one query only, and end with its search.
struct Private {
    shards: ProjectShards<SignedDir>,
    /// By canonical directory.
    loaded: Mutex<FxHashMap<OsString, Arc<SignedDir>>>,
}

impl Signatures<'_> {
    /// The signatures of the files in `dir`. They are loaded if only the disk has them, and saved if only memory does.
    pub fn of(&self, dir: &Dir) -> Option<Arc<SignedDir>> {
        let (in_memory, location) = (&self.cache.signatures, dir.location().as_os_str());
        let Some(shards) = &self.shards else { return in_memory.get(location) };
        let signed = in_memory.get(location).or_else(|| {
            if in_memory.bytes() < self.room() {
                shards.load(
                    location,
                    |_, file| SignedDir::decode_where(file, |_| true),
                    |location, signed| {
                        if in_memory.get(&location).is_none() {
                            let signed = self.without_invalidated(&location, signed);
                            self.store(location, signed);
                        }
                    },
                );
            }
            in_memory.get(location)
        })?;
        shards.save(location, &signed);
        Some(signed)
    }

    /// As [`Self::of`], but the signatures may be good only for `query`.
    ///
    /// Copying signatures from disk into memory costs more than testing them, and a process's first search is often its
    /// only one. So that search tests them while it reads them, and keeps only those that may match.
    pub fn for_query(&self, dir: &Dir, query: Option<&Query>) -> Option<Arc<SignedDir>> {
        let location = dir.location().as_os_str();
        let private = self.private.as_ref().filter(|_| self.cache.signatures.get(location).is_none());
        let Some(Private { shards, loaded }) = private else { return self.of(dir) };
        let is_needed = |signature: &[u8]| query.is_some_and(|query| query.may_match(signature));
        let read = |_: &OsStr, file: &mut Decoder| SignedDir::decode_where(file, is_needed);
        shards.load(location, read, |location, signed| {
            let signed = self.without_invalidated(&location, signed);
            loaded.lock().insert(location, signed);
        });
        loaded.lock().get(location).cloned()
    }

    /// Has the signatures of `dir` written soon, if there is a disk tier and it lacks them.
    #[inline]
    pub fn save(&self, dir: &Dir, signed: &Arc<SignedDir>) {
        if let Some(shards) = &self.shards {
            shards.save(dir.location().as_os_str(), signed);
        }
    }

    /// Counts the bytes of signatures that the search has met or made.
    pub fn count(&self, bytes: usize) {
        if bytes > 0 {
            self.used.fetch_add(bytes, Ordering::Relaxed);
        }
    }

    /// Once a tree's signatures fill the cache, making more would only push out those that the next grep needs first.
    pub fn has_room(&self) -> bool {
        self.used.load(Ordering::Relaxed) < self.room()
    }

    /// A process's first search from disk makes no copies, since it is often the only one.
    pub fn copies(&self) -> Copies<'_> {
        let room = self.room_for_copies.get_or_init(|| {
            let left = self.room().saturating_sub(self.cache.signatures.bytes()).min(self.cache.room_for_copies());
            AtomicUsize::new(if self.private.is_some() { 0 } else { left })
        });
        Copies { cache: self.cache, room }
    }

    /// Adds to what is known about the files in `dir`.
    pub fn keep(&self, dir: &Dir, mut learned: Vec<SignedDir>) {
        let known = self.of(dir);
        let merged = Arc::new(if known.is_none() && learned.len() == 1 {
            learned.remove(0)
        } else {
            let mut files: Vec<Signed> = learned.iter().flat_map(SignedDir::iter).collect();
            files.extend(known.iter().flat_map(|known| known.iter()).filter(|file| exists(dir, file.name)));
            SignedDir::new(files)
        });
        self.store(dir.location().into(), Arc::clone(&merged));
        // A file that expired while this search read it may have changed under an equal stamp.
        let expiries = &self.cache.expiries;
        if expiries.has_any_since(self.started) {
            let has_expired = |name: OsString| expiries.covers(&dir.location().join(name), self.started);
            let expired = merged.iter().filter(|file| sys::os_string(file.name).is_some_and(has_expired));
            expired.for_each(|file| merged.forget(file.name));
        }
        self.save(dir, &merged);
    }

    fn room(&self) -> usize {
        *self.room.get_or_init(|| {
            let room = self.cache.room_for_files();
            let room = room - self.cache.directories.dirs.bytes().min(room / 2);
            let room = room.saturating_sub(self.cache.memos.bytes());
            room - room / 8
        })
    }

    fn without_invalidated(&self, location: &OsStr, signed: SignedDir) -> Arc<SignedDir> {
        let invalidated = self.invalidated.get_or_init(|| self.cache.expiries.names());
        for name in invalidated.get(location).into_iter().flatten() {
            signed.forget(name.as_encoded_bytes());
        }
        Arc::new(signed)
    }

    fn store(&self, location: OsString, signed: Arc<SignedDir>) {
        let bytes = signed.bytes() + location.len();
        self.cache.signatures.insert(location, signed, bytes);
    }
}

impl Drop for Signatures<'_> {
    fn drop(&mut self) {
        // Nothing is added without a look at the room.
        if self.room.get().is_some() {
            self.cache.fit();
        }
    }
}

impl ScanCache {
    pub(crate) fn signatures(&self, root: &Path) -> Signatures<'_> {
        let shards = self.tier().map(|tier| tier.signatures(root));
        let first_use = shards.as_ref().filter(|shards| shards.is_first_use);
        let private = first_use.map(|shards| Private { shards: shards.private(), loaded: Mutex::default() });
        let (invalidated, room, used, room_for_copies) = Default::default();
        Signatures {
            cache: self,
            shards,
            private,
            invalidated,
            started: self.expiries.now(),
            room,
            used,
            room_for_copies,
        }
    }
}

/// A name that this listing lacks may be hidden or ignored, and in the scope of another.
fn exists(dir: &Dir, name: &[u8]) -> bool {
    let is_listed = dir.entries.binary_search_by_key(&name, |&entry| dir.name(entry).as_bytes()).is_ok();
    is_listed || sys::os_string(name).is_some_and(|name| sys::stat(&dir.location().join(name), Links::NoFollow).is_ok())
}
