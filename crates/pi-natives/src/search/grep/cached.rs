//! What a cached grep knows about files without reading them, and what it learns from those that it reads.

use std::ptr;
use std::sync::Arc;

use parking_lot::Mutex;

use super::bulk::{self, Known};
use super::feed::Task;
use super::request::Request;
use crate::change::stamp::Devices;
use crate::change::watch::Version;
use crate::content::signature::Query;
use crate::fs_cache::{Signatures, SignedDir};
use crate::search::scope::Scope;
use crate::tree::listing::Dir;
use crate::util::pool;

const DIRS_PER_TASK: usize = 64;

/// One call's use of the cache's signatures. What it learned is kept when it is dropped, even by an aborted call.
pub(super) struct CachedSignatures<'a> {
    pub signatures: Signatures<'a>,
    /// `None` if the pattern can rule out no text.
    query: Option<Query>,
    pub devices: Devices,
    is_live: bool,
    /// The new signatures, in one or more parts for each directory. An empty part asks for the directory to be indexed.
    learned: Mutex<Vec<(Arc<Dir>, SignedDir)>>,
}

impl<'a> CachedSignatures<'a> {
    /// `None` for an uncached call, and for one that names an encoding: signatures are of the text as it is guessed.
    pub fn new(scope: &Scope<'a>, request: &Request) -> Option<Self> {
        (scope.is_cached && request.encoding.is_none()).then(|| Self {
            signatures: scope.cache.signatures(&scope.key.root),
            query: request.pattern.necessary().and_then(|hir| Query::new(hir, request.options.multiline)),
            devices: Devices::default(),
            is_live: scope.is_live,
            learned: Mutex::default(),
        })
    }

    /// The version of `dir`, if its watch can stand in for stamps.
    pub fn version(&self, dir: &Dir) -> Option<Version> {
        dir.state.version().filter(|_| self.is_live)
    }

    /// What the watches show of each file of a task. `None` if they can show nothing.
    pub fn test_in_bulk(&self, task: &Task) -> Option<Vec<Known>> {
        let query = self.query.as_ref().filter(|_| self.is_live)?;
        Some(task.index.lock().test(&task.batch, query, &self.signatures))
    }

    pub fn of_dirs(&self, dirs: &[Option<&Dir>]) -> Vec<Option<Arc<SignedDir>>> {
        // Under `'live'` the signatures must stay in memory, where the watches keep them valid.
        let of_dir = |dir| {
            if self.is_live { self.signatures.of(dir) } else { self.signatures.for_query(dir, self.query.as_ref()) }
        };
        let signed: Vec<_> = dirs.iter().map(|dir| dir.and_then(of_dir)).collect();
        signed.iter().flatten().for_each(|signed| signed.prefetch());
        signed
    }

    /// Whether no text with this signature can match.
    #[inline]
    pub fn rules_out(&self, signature: &[u8]) -> bool {
        self.query.as_ref().is_some_and(|query| !query.may_match(signature))
    }

    /// Takes the new signatures of some files of `dir`. `known` is what the bulk test knew of those files.
    pub fn note(&self, dir: &Arc<Dir>, learned: &mut SignedDir, known: &[Known]) {
        let lacks_index = || self.query.is_some() && known.contains(&Known::Nothing) && self.version(dir).is_some();
        if !learned.is_empty() || lacks_index() {
            // The part has no spare capacity, and the thread keeps its buffers.
            let part = SignedDir::new(learned.iter().collect());
            learned.clear();
            self.signatures.count(part.bytes());
            self.learned.lock().push((Arc::clone(dir), part));
        }
    }
}

impl Drop for CachedSignatures<'_> {
    fn drop(&mut self) {
        let mut learned = std::mem::take(self.learned.get_mut());
        if learned.is_empty() || std::thread::panicking() {
            return;
        }
        // A directory at a time, and freed as it goes, so that the parts and the whole are not in memory together.
        learned.sort_by_key(|(dir, _)| ptr::from_ref(&**dir));
        let dirs: Vec<_> = learned.chunk_by_mut(|(a, _), (b, _)| Arc::ptr_eq(a, b)).map(Mutex::new).collect();
        pool::map_chunks(&dirs, DIRS_PER_TASK, |dirs| {
            for mut parts in dirs.iter().map(Mutex::lock) {
                let mut signed: Vec<_> = parts.iter_mut().map(|(_, part)| std::mem::take(part)).collect();
                signed.retain(|part| !part.is_empty());
                let dir = &parts[0].0;
                if !signed.is_empty() {
                    self.signatures.keep(dir, signed);
                }
                if let Some(signed) = self.version(dir).and_then(|_| self.signatures.of(dir)) {
                    bulk::index(dir, &signed);
                }
            }
        });
    }
}
