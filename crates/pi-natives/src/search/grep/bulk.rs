//! Tests the signatures of a whole batch at once, under `'live'`.
//!
//! While a directory's watch is quiet, the signatures that were confirmed for it stay true. An index from its entries
//! to those signatures spares a search every look at a name or a stamp.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::batch::{Batch, File, Group};
use crate::change::watch::Unchanged;
use crate::content::signature::Query;
use crate::fs_cache::{Extent, Signatures, SignedDir};
use crate::tree::listing::Dir;
use crate::util::prefetch;

/// What is known of a file before it is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    /// It must be looked at by name and stamp.
    Nothing,
    Binary,
    /// Its signature is current, and allows a match.
    MayMatch,
    RuledOut,
}

impl Known {
    pub fn needs_lookup(self) -> bool {
        matches!(self, Self::Nothing | Self::MayMatch)
    }
}

/// Where a file's signature lies, or else what is known of the file.
type MaybeExtent = Result<Extent, Known>;

/// A directory's signatures, for as long as its watch reports nothing.
#[derive(Clone)]
struct Source {
    watch: Unchanged,
    /// It is weak, so that a listing keeps no signatures in memory that the cache has evicted.
    signed: Weak<SignedDir>,
}

impl Source {
    fn get(&self) -> Option<Arc<SignedDir>> {
        self.watch.holds().then(|| self.signed.upgrade())?
    }
}

/// It has an item for each entry of its directory.
type DirIndex = Mutex<Option<(Source, Box<[MaybeExtent]>)>>;

/// Records which of `signed` are confirmed at the present version of `dir`.
pub(super) fn index(dir: &Dir, signed: &Arc<SignedDir>) {
    let Some(watch) = dir.state.unchanged_from_now() else { return };
    let mut hint = 0;
    let look_up = |index: usize| {
        let file = signed.find(dir.os_name(index).as_encoded_bytes(), &mut hint);
        let file = file.filter(|file| file.verified.is(Some(watch.version))).ok_or(Known::Nothing)?;
        signed.extent_of(file.signature.ok_or(Known::Binary)?).ok_or(Known::Nothing)
    };
    let extents = (0..dir.entries.len()).map(look_up).collect();
    *dir.derived.get_or_default::<DirIndex>().lock() =
        Some((Source { watch, signed: Arc::downgrade(signed) }, extents));
}

/// A copy of what the directories' indexes say about a batch. It lies in two arrays, so that testing the batch again
/// does not follow pointers through each directory.
#[derive(Default)]
pub(super) struct BatchIndex {
    /// One for each group. `None` if its extents must be copied again.
    sources: Vec<Option<Source>>,
    /// One for each file.
    extents: Vec<MaybeExtent>,
}

impl BatchIndex {
    /// Adds the index of the batch that is about to be appended to `batch`.
    pub fn append(&mut self, batch: &Batch, mut next: Self) {
        if !next.sources.is_empty() {
            self.fit(batch);
            self.sources.append(&mut next.sources);
            self.extents.append(&mut next.extents);
        }
    }

    /// What is known of each file of `batch`, which must be the same batch in every call.
    pub fn test(&mut self, batch: &Batch, query: &Query, signatures: &Signatures) -> Vec<Known> {
        self.fit(batch);
        for source in self.sources.iter().flatten() {
            source.watch.prefetch();
            prefetch::weak(&source.signed);
        }
        let current = |(group, source): (&Group, &mut Option<Source>)| {
            let Group::Files(dir, files) = group else { return None };
            let signed = source
                .as_ref()
                .and_then(Source::get)
                .or_else(|| copy_extents(dir, &batch.files[files.clone()], &mut self.extents[files.clone()], source))?;
            signatures.save(dir, &signed);
            Some((signed, files.clone()))
        };
        let mut signed = Vec::with_capacity(batch.groups.len());
        signed.extend(batch.groups.iter().zip(&mut self.sources).filter_map(current));

        // Every file with a signature counts as ruled out, until the query keeps it.
        let mut known: Vec<_> = self.extents.iter().map(|extent| extent.err().unwrap_or(Known::RuledOut)).collect();
        let candidates = signed.iter().flat_map(|(signed, files)| {
            files.clone().filter_map(|at| Some((at, signed.signature_at(self.extents[at].ok()?))))
        });
        let sizes = candidates.clone().inspect(|(_, signature)| Query::prefetch(signature)).map(|(_, it)| it.len());
        signatures.count(sizes.sum());
        query.for_each_possible(candidates, |at| known[at] = Known::MayMatch);
        known
    }

    fn fit(&mut self, batch: &Batch) {
        self.sources.resize(batch.groups.len(), None);
        self.extents.resize(batch.files.len(), Err(Known::Nothing));
    }
}

/// Fills `extents` from the index of `dir`, and returns the signatures that they point into.
fn copy_extents(
    dir: &Dir,
    files: &[File],
    extents: &mut [MaybeExtent],
    copied_from: &mut Option<Source>,
) -> Option<Arc<SignedDir>> {
    *copied_from = None;
    extents.fill(Err(Known::Nothing));
    let index = dir.derived.get::<DirIndex>()?.lock();
    let (source, all) = index.as_ref()?;
    let signed = source.get()?;
    for (extent, file) in extents.iter_mut().zip(files) {
        *extent = all[file.index as usize];
    }
    // The index can gain a file while the watch stays quiet.
    *copied_from = extents.iter().all(|extent| extent.err() != Some(Known::Nothing)).then(|| source.clone());
    Some(signed)
}
