//! The quick way through a tree under `'live'`.
//!
//! While a directory's watch is quiet, the signatures that were confirmed for it stay true. An index from its entries to
//! those signatures lets a search test many at once, without a look at any name or stamp.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::change::watch::Version;
use crate::content::signature::Query;
use crate::fs_cache::{Extent, Signatures, SignedDir};
use crate::tree::entries::FileType;
use crate::tree::listing::{Dir, Span};

/// What is known of an entry before it is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    /// It must be looked at by name and stamp.
    Nothing,
    NotAFile,
    Binary,
    /// Its signature is current, and allows a match.
    MayMatch,
    RuledOut,
}

/// The signatures of a directory's entries, for as long as its watch stays at one version.
struct Index {
    version: Version,
    /// It is weak, so that a listing keeps no signatures in memory that the cache has evicted.
    signed: Weak<SignedDir>,
    /// For each entry its signature, or else what is known of it.
    entries: Box<[Result<Extent, Known>]>,
}

type IndexSlot = Mutex<Option<Index>>;

/// Records which of `signed` are confirmed at the present version of `dir`.
pub(super) fn index(dir: &Dir, signed: &Arc<SignedDir>) {
    let Some(version) = dir.state.version() else { return };
    let mut hint = 0;
    let look_up = |index: usize| {
        if dir.entries[index].file_type != FileType::File {
            return Err(Known::NotAFile);
        }
        let file = signed.find(dir.os_name(index).as_encoded_bytes(), &mut hint);
        let file = file.filter(|file| file.verified.is(Some(version))).ok_or(Known::Nothing)?;
        signed.extent_of(file.signature.ok_or(Known::Binary)?).ok_or(Known::Nothing)
    };
    let entries = (0..dir.entries.len()).map(look_up).collect();
    *dir.derived.get_or_init(IndexSlot::default).lock() =
        Some(Index { version, signed: Arc::downgrade(signed), entries });
}

/// What is known of each entry of `spans`, in order.
pub(super) fn test(spans: &[&Span], query: &Query, signatures: &Signatures) -> Vec<Known> {
    let mut entries = Vec::with_capacity(spans.iter().map(|span| span.entries.len()).sum());
    let take_index = |span: &&Span| {
        let end = entries.len() + span.entries.len();
        let signed = span.dir.derived.get::<IndexSlot>().and_then(|slot| {
            let slot = slot.lock();
            let index = slot.as_ref().filter(|index| Some(index.version) == span.dir.state.version())?;
            let signed = index.signed.upgrade()?;
            entries.extend_from_slice(&index.entries[span.entries.clone()]);
            Some(signed)
        });
        entries.resize(end, Err(Known::Nothing));
        signed
    };
    let signed: Vec<_> = spans.iter().map(take_index).collect();

    // Every file with a signature counts as ruled out, until the query keeps it.
    let mut known: Vec<_> = entries.iter().map(|entry| entry.err().unwrap_or(Known::RuledOut)).collect();
    let mut candidates = Vec::with_capacity(entries.len());
    let mut end = 0;
    for (span, signed) in spans.iter().zip(&signed) {
        let range = end..end + span.entries.len();
        end = range.end;
        if let Some(signed) = signed {
            candidates.extend(range.filter_map(|at| Some((at, signed.signature_at(entries[at].ok()?)))));
            signatures.save(span.dir, signed);
        }
    }
    signatures.count(candidates.iter().map(|(_, signature)| signature.len()).sum());
    query.keep_possible(&mut candidates);
    for (at, _) in candidates {
        known[at] = Known::MayMatch;
    }
    known
}
