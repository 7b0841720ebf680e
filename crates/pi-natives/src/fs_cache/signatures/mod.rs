//! Where grep's signatures are kept. They belong to files, so they outlive listings and serve every root.

mod signed_dir;
mod vouched;

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub(crate) use self::signed_dir::{Signed, SignedDir};
pub(crate) use self::vouched::{Place, Vouched};
use super::ScanCache;
use super::disk::Shelf;
use super::expiries::Names;
use crate::content::signature::Query;
use crate::sys::{self, Links};
use crate::tree::listing::Dir;

/// One search's way to the signatures, in memory and on disk.
pub(crate) struct Signatures<'a> {
    cache: &'a ScanCache,
    shelf: Option<Shelf>,
    /// Files whose signatures on disk may be older than their invalidation.
    invalidated: OnceLock<Names>,
    /// What [`Self::for_query`] read from disk, by canonical directory. It ends with the search.
    skimmed: Mutex<FxHashMap<OsString, Arc<SignedDir>>>,
    /// The most that the signatures of one search may take. Those of other trees give way to them.
    room: usize,
    used: AtomicUsize,
}

impl Signatures<'_> {
    /// The signatures of the files in `dir`. They are loaded if only the disk has them, and saved if only memory does.
    pub fn of(&self, dir: &Dir) -> Option<Arc<SignedDir>> {
        let (store, location) = (&self.cache.signatures, dir.location.as_os_str());
        let Some(shelf) = &self.shelf else { return store.get(location) };
        let signed = store.get(location).or_else(|| {
            if store.bytes() < self.room {
                shelf.load(location, |location, signed| {
                    if store.get(&location).is_none() {
                        let signed = self.without_invalidated(&location, signed);
                        self.store(location, signed);
                    }
                });
            }
            store.get(location)
        });
        signed.inspect(|signed| shelf.save(location, signed))
    }

    /// As [`Self::of`], but the signatures may be good only for `query`.
    ///
    /// Giving signatures from disk a place in memory costs more than testing them, and a process's first search is
    /// often its only one. So that search keeps no more of them than its own verdicts.
    pub fn for_query(&self, dir: &Dir, query: Option<&Query>) -> Option<Arc<SignedDir>> {
        let location = dir.location.as_os_str();
        let is_on_disk_only = |shelf: &&Shelf| shelf.is_new() && self.cache.signatures.get(location).is_none();
        let Some(shelf) = self.shelf.as_ref().filter(is_on_disk_only) else { return self.of(dir) };
        shelf.skim(location, query, |location, signed| {
            let signed = self.without_invalidated(&location, signed);
            self.skimmed.lock().insert(location, signed);
        });
        self.skimmed.lock().get(location).cloned()
    }

    fn without_invalidated(&self, location: &OsStr, signed: SignedDir) -> Arc<SignedDir> {
        let invalidated = self.invalidated.get_or_init(|| self.cache.expiries.names());
        for name in invalidated.get(location).into_iter().flatten() {
            signed.forget(name.as_encoded_bytes());
        }
        Arc::new(signed)
    }

    /// Has the signatures of `dir` written soon, if there is a disk tier and it lacks them.
    pub fn save(&self, dir: &Dir, signed: &Arc<SignedDir>) {
        self.shelf.as_ref().inspect(|shelf| shelf.save(dir.location.as_os_str(), signed));
    }

    /// Counts the bytes of signatures that the search has met or made.
    pub fn count(&self, bytes: usize) {
        self.used.fetch_add(bytes, Ordering::Relaxed);
    }

    /// Once a tree's signatures fill the cache, making more would only push out those that the next grep needs first.
    pub fn has_room(&self) -> bool {
        self.used.load(Ordering::Relaxed) < self.room
    }

    /// Adds to what is known about the files in `dir`.
    pub fn keep(&self, dir: &Dir, mut learnt: Vec<SignedDir>) {
        let known = self.of(dir);
        let merged = Arc::new(if known.is_none() && learnt.len() == 1 {
            learnt.remove(0)
        } else {
            let mut files: Vec<Signed> = learnt.iter().flat_map(SignedDir::iter).collect();
            files.extend(known.iter().flat_map(|known| known.iter()).filter(|file| exists(dir, file.name)));
            SignedDir::new(files)
        });
        self.save(dir, &merged);
        self.store(dir.location.clone().into(), merged);
    }

    fn store(&self, location: OsString, signed: Arc<SignedDir>) {
        let bytes = signed.bytes() + location.len();
        self.cache.signatures.insert(location, signed, bytes);
    }
}

impl Drop for Signatures<'_> {
    fn drop(&mut self) {
        self.cache.fit();
    }
}

impl ScanCache {
    pub(crate) fn signatures(&self, root: &Path) -> Signatures<'_> {
        let room = self.room_for_files().saturating_sub(self.memos.bytes());
        let shelf = self.tier().map(|tier| Shelf::new(tier, root));
        Signatures {
            cache: self,
            shelf,
            invalidated: OnceLock::new(),
            skimmed: Mutex::default(),
            room: room - room / 8,
            used: AtomicUsize::new(0),
        }
    }

    /// A directory's signatures stay, since each is checked before use. One file's is cheap to make again, and a
    /// write through `mmap` may have left its stamp as it was.
    pub(super) fn forget_signature(&self, path: &Path) {
        if let Some((dir, name)) = path.parent().zip(path.file_name())
            && let Some(known) = self.signatures.get(dir.as_os_str())
        {
            known.forget(name.as_encoded_bytes());
        }
    }
}

/// A name that this listing lacks may be hidden or ignored, and in another's scope.
fn exists(dir: &Dir, name: &[u8]) -> bool {
    let is_listed = dir.entries.binary_search_by_key(&name, |&entry| dir.name(entry).as_bytes()).is_ok();
    is_listed || sys::os_string(name).is_some_and(|name| sys::stat(&dir.location.join(name), Links::Keep).is_ok())
}
