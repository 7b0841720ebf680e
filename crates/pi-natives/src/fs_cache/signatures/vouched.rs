//! The signatures that a quiet watch vouches for, by entry, so that a grep under `'live'` need look up no name.

use std::ops::Range;
use std::sync::Weak;

use super::SignedDir;
use crate::change::watch::Version;
use crate::util::prefetch::{prefetch, prefetch_at};

/// The bytes of the two counts that lie just before the value of an `Arc`.
const ARC_COUNTS: usize = size_of::<[usize; 2]>();

/// Where a signature lies in its [`SignedDir`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Place {
    /// A file with no signature that the watch vouches for.
    pub const UNKNOWN: Self = Self { start: 0, len: 0 };
    /// An entry that is not a regular file. No signature is empty, so neither of these is a real place.
    pub const NO_FILE: Self = Self { start: 1, len: 0 };
}

/// The signatures of a listed directory's files, for as long as its watch stays at one version.
pub(crate) struct Vouched {
    pub version: Version,
    /// Weak, so that a listing keeps no signatures in memory that the cache has dropped.
    pub signed: Weak<SignedDir>,
    /// One for each entry.
    pub places: Box<[Place]>,
}

impl Vouched {
    pub fn prefetch(&self, entries: Range<usize>) {
        prefetch(&self.places[entries]);
        prefetch_at(self.signed.as_ptr().cast::<u8>().wrapping_sub(ARC_COUNTS), ARC_COUNTS + size_of::<SignedDir>());
    }
}
