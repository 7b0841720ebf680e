//! The directories that all cached searches share.

use std::ffi::OsString;
use std::hash::BuildHasher;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use rustc_hash::FxBuildHasher;

use super::raw_dir::RawDir;
use crate::tree::entries::FileType;
use crate::util::lru::Lru;

/// How often a walk that waits for another looks whether it was cancelled.
const CANCEL_POLL: Duration = Duration::from_millis(10);

/// Where directories outlive the process.
pub(crate) trait Backing: Sync {
    /// Gives `keep` the directory at `location`, if there is one, and any that are stored with it.
    fn load(&self, location: &Path, keep: &mut dyn FnMut(RawDir));
    /// Has `dir` stored soon, unless it is stored already.
    fn save(&self, dir: &Arc<RawDir>);
}

#[derive(Default)]
pub(crate) struct DirStore {
    /// By canonical path.
    pub dirs: Lru<OsString, RawDir>,
    /// The hashes of the paths that are being listed.
    in_flight: Mutex<Vec<u64>>,
    listed: Condvar,
}

impl DirStore {
    /// The stored directory if it `is_current`, or else the one that `list` gives. Listing is single-flight: concurrent
    /// walks with different keys list a directory once between them.
    pub fn get_or_list(
        &self,
        location: &Path,
        backing: Option<&dyn Backing>,
        is_cancelled: &dyn Fn() -> bool,
        is_current: impl Fn(&RawDir) -> bool,
        list: impl FnOnce() -> io::Result<RawDir>,
    ) -> io::Result<Arc<RawDir>> {
        let known = self.get(location, backing);
        let dir = if let Some(current) = known.as_ref().filter(|known| is_current(known)) {
            Arc::clone(current)
        } else {
            let _turn = self.take_turn(location, is_cancelled).ok_or(io::ErrorKind::Interrupted)?;
            let is_new = |latest: &Arc<RawDir>| known.as_ref().is_none_or(|known| !Arc::ptr_eq(known, latest));
            match self.dirs.get(location.as_os_str()) {
                Some(latest) if is_new(&latest) && is_current(&latest) => latest,
                outdated => {
                    let listed = list().map(Arc::new);
                    self.replace(location, outdated.as_deref(), listed.as_ref().ok());
                    listed?
                }
            }
        };
        if let Some(backing) = backing.filter(|_| dir.state.stamp.is_some()) {
            backing.save(&dir);
        }
        Ok(dir)
    }

    /// Ends the watches of the directories for which `is_wanted` is false. Stamps take over for them.
    pub fn unwatch_unless(&self, is_wanted: impl Fn(&Path) -> bool) {
        let is_unwanted = |dir: &RawDir| dir.state.version().is_some() && !is_wanted(&dir.state.location);
        self.dirs.values_where(is_unwanted).iter().for_each(|dir| dir.state.unwatch());
    }

    fn get(&self, location: &Path, backing: Option<&dyn Backing>) -> Option<Arc<RawDir>> {
        self.dirs.get(location.as_os_str()).or_else(|| {
            backing?.load(location, &mut |dir| {
                if self.dirs.get(dir.state.location.as_os_str()).is_none() {
                    self.insert(&Arc::new(dir));
                }
            });
            self.dirs.get(location.as_os_str())
        })
    }

    fn insert(&self, dir: &Arc<RawDir>) {
        let location = dir.state.location.as_os_str();
        self.dirs.insert(location.to_owned(), Arc::clone(dir), location.len() + dir.heap_bytes());
    }

    /// Also drops the subtrees that only `old` has, which frees their watches.
    fn replace(&self, location: &Path, old: Option<&RawDir>, new: Option<&Arc<RawDir>>) {
        match new {
            Some(new) => self.insert(new),
            None => drop(self.dirs.remove(location.as_os_str())),
        }
        let is_kept = |name| {
            new.is_some_and(|new| {
                new.entries.position(name).is_some_and(|at| new.entries[at].file_type == FileType::Dir)
            })
        };
        let mut gone: Vec<_> = old
            .into_iter()
            .flat_map(subdir_names)
            .filter(|name| !is_kept(name))
            .map(|name| location.join(name))
            .collect();
        while let Some(path) = gone.pop() {
            if let Some(dir) = self.dirs.remove(path.as_os_str()) {
                gone.extend(subdir_names(&dir).map(|name| path.join(name)));
            }
        }
    }

    /// `None` if the walk was cancelled while it waited.
    fn take_turn(&self, location: &Path, is_cancelled: &dyn Fn() -> bool) -> Option<Turn<'_>> {
        let hash = FxBuildHasher.hash_one(location.as_os_str());
        let mut in_flight = self.in_flight.lock();
        while in_flight.contains(&hash) {
            if is_cancelled() {
                return None;
            }
            self.listed.wait_for(&mut in_flight, CANCEL_POLL);
        }
        in_flight.push(hash);
        Some(Turn { store: self, hash })
    }
}

fn subdir_names(dir: &RawDir) -> impl Iterator<Item = &std::ffi::OsStr> {
    dir.entries.subdirs.iter().map(|subdir| dir.entries.os_name(subdir.entry))
}

/// The right to list one directory.
struct Turn<'a> {
    store: &'a DirStore,
    hash: u64,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.store.in_flight.lock().retain(|hash| *hash != self.hash);
        self.store.listed.notify_all();
    }
}
