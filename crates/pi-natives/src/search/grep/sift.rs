//! The quick way through a tree under `'live'`.
//!
//! While a directory's watch is quiet, the signatures that were confirmed for it stay true. They can then be tested
//! without a look at any name or stamp, and many at once.

use std::sync::Arc;

use crate::content::signature::Query;
use crate::fs_cache::signatures::{Place, SignedDir, Vouched};
use crate::tree::listing::{Dir, FileType, Span};

/// What is known of an entry before it is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sifted {
    /// It must be looked at by name and stamp.
    Unknown,
    /// It is not a regular file.
    NoFile,
    /// Its signature is current, and allows a match.
    MayMatch,
    RuledOut,
}

/// Records which of `signed` the watch on `dir` vouches for now.
pub(super) fn vouch(dir: &Dir, signed: &Arc<SignedDir>) {
    let Some(version) = dir.proof.version() else { return };
    let mut hint = 0;
    let place = |index: usize| {
        if dir.entries[index].file_type != FileType::File {
            return Place::NO_FILE;
        }
        let known = signed.find(dir.os_name(index).as_encoded_bytes(), &mut hint);
        let signature = known.filter(|known| known.verified.is(Some(version))).and_then(|known| known.signature);
        signature.map_or(Place::UNKNOWN, |signature| signed.place_of_signature(signature))
    };
    let places = (0..dir.entries.len()).map(place).collect();
    *dir.vouched.lock() = Some(Vouched { version, signed: Arc::downgrade(signed), places });
}

/// A verdict for each entry of `spans`, in order. `on_use` is told of the signatures that were used, and their bytes.
pub(super) fn sift(
    spans: &[&Span],
    query: &Query,
    mut on_use: impl FnMut(&Dir, &Arc<SignedDir>, usize),
) -> Vec<Sifted> {
    // In several short loops, so that the waits for memory within each overlap.
    for span in spans {
        span.dir.proof.watch.get().inspect(|watch| watch.prefetch());
        span.dir.vouched.lock().as_ref().inspect(|vouched| vouched.prefetch(span.entries.clone()));
    }
    let mut places = Vec::with_capacity(spans.iter().map(|span| span.entries.len()).sum());
    let mut take_places = |span: &&Span| {
        let vouched = span.dir.vouched.lock();
        let vouched = vouched.as_ref().filter(|vouched| Some(vouched.version) == span.dir.proof.version());
        let signed = vouched.and_then(|vouched| vouched.signed.upgrade());
        match vouched.filter(|_| signed.is_some()) {
            Some(vouched) => places.extend_from_slice(&vouched.places[span.entries.clone()]),
            None => places.resize(places.len() + span.entries.len(), Place::UNKNOWN),
        }
        signed
    };
    let signed: Vec<_> = spans.iter().map(&mut take_places).collect();

    // Every file with a signature counts as ruled out, until the query keeps it.
    let mut verdicts: Vec<_> =
        places.iter().map(|&place| if place == Place::NO_FILE { Sifted::NoFile } else { Sifted::Unknown }).collect();
    let mut candidates = Vec::with_capacity(places.len());
    let mut end = 0;
    for (span, signed) in spans.iter().zip(&signed) {
        let entries = end..end + span.entries.len();
        end = entries.end;
        let Some(signed) = signed else { continue };
        let mut bytes = 0;
        for (entry, signature) in entries.filter_map(|entry| Some((entry, signed.signature_at(places[entry])?))) {
            verdicts[entry] = Sifted::RuledOut;
            candidates.push((entry, signature));
            bytes += signature.len();
        }
        on_use(span.dir, signed, bytes);
    }
    query.keep_possible(&mut candidates);
    for (entry, _) in candidates {
        verdicts[entry] = Sifted::MayMatch;
    }
    verdicts
}
