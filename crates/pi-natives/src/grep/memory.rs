//! What a cached grep knows about files without reading them, and what it learns from those that it reads.

use std::ptr;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Request;
use super::file::TextObserver;
use crate::fs_cache::Signatures;
use crate::listing::{Dir, Span};
use crate::pool;
use crate::scope::Scope;
use crate::signature::{Query, SignedDir, Signer};
use crate::watch::Version;

const DIRS_PER_TASK: usize = 64;

/// One call's use of the cache's signatures. What it learnt is kept when it is dropped, even by an aborted call.
pub(super) struct Memory<'a> {
    pub signatures: Signatures<'a>,
    /// `None` if the pattern can rule out no text.
    query: Option<Query>,
    is_live: bool,
    learnt: Mutex<Vec<(Arc<Dir>, SignedDir)>>,
}

impl<'a> Memory<'a> {
    /// `None` for an uncached call, and for one that names an encoding: signatures are of the text as it is guessed.
    pub fn new(scope: &Scope<'a>, request: &Request) -> Option<Self> {
        (scope.is_cached && request.encoding.is_none()).then(|| Self {
            signatures: scope.cache.signatures(&scope.key.root),
            query: request.pattern.necessary().and_then(|hir| Query::new(hir, request.options.multiline)),
            is_live: scope.is_live,
            learnt: Mutex::default(),
        })
    }

    /// The version of `dir`, if its watch can stand in for stamps.
    pub fn version(&self, dir: &Dir) -> Option<Version> {
        dir.proof.version().filter(|_| self.is_live)
    }

    /// The signatures of the directory of `span`, and the place of its first file among them. Those of the span start
    /// to load together, because testing them one by one would mostly wait for memory.
    pub fn recall(&self, span: &Span) -> Option<(Arc<SignedDir>, usize)> {
        let signed = self.signatures.of(span.dir)?;
        let first = span.entries.start;
        let place = if first == 0 { 0 } else { signed.place_of(span.dir.os_name(first).as_encoded_bytes()) };
        if let Some(query) = &self.query {
            signed.signatures(place, span.entries.len()).for_each(|signature| query.prefetch(signature));
        }
        Some((signed, place))
    }

    #[inline]
    pub fn rules_out(&self, signature: &[u8]) -> bool {
        self.query.as_ref().is_some_and(|query| !query.may_match(signature))
    }

    /// Takes what was learnt from some files of `dir`, and the bytes of the signatures that they had already.
    pub fn note(&self, dir: &Arc<Dir>, learnt: SignedDir, recalled_bytes: usize) {
        self.signatures.count(recalled_bytes + learnt.bytes());
        if !learnt.is_empty() {
            self.learnt.lock().push((Arc::clone(dir), learnt));
        }
    }
}

impl Drop for Memory<'_> {
    fn drop(&mut self) {
        let mut learnt = std::mem::take(self.learnt.get_mut());
        if learnt.is_empty() || std::thread::panicking() {
            return;
        }
        // A directory at a time, and freed as it goes, so that the parts and the whole are not in memory together.
        learnt.sort_by_key(|(dir, _)| ptr::from_ref(&**dir));
        let dirs: Vec<_> = learnt.chunk_by_mut(|(a, _), (b, _)| Arc::ptr_eq(a, b)).map(Mutex::new).collect();
        pool::map_chunks(&dirs, DIRS_PER_TASK, |dirs| {
            for mut parts in dirs.iter().map(Mutex::lock) {
                let signed: Vec<_> = parts.iter_mut().map(|(_, part)| std::mem::take(part)).collect();
                self.signatures.keep(&parts[0].0, &signed);
            }
        });
    }
}

/// Signs the text of a file while it is searched.
pub(super) struct Signing {
    signer: Signer,
    is_whole: bool,
}

impl Signing {
    pub fn new() -> Self {
        Self { signer: Signer::new(), is_whole: false }
    }

    /// The signature of the last file, if all of its text was seen.
    pub fn take(&mut self) -> Option<&[u8]> {
        std::mem::take(&mut self.is_whole).then(|| self.signer.finish())
    }
}

impl TextObserver for Signing {
    fn restart(&mut self) {
        self.signer.restart();
    }

    fn feed(&mut self, decoded: &[u8]) {
        self.signer.feed(decoded);
    }

    fn finish(&mut self, _is_utf8: bool) {
        self.is_whole = true;
    }
}
