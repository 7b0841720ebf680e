use std::ops::Range;
use std::sync::Weak;

use super::SignedDir;
use crate::prefetch::{prefetch, prefetch_at};
use crate::watch::Version;

/// Where a signature lies in its [`SignedDir`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub(super) start: u32,
    pub(super) len: u32,
}

impl Place {
    pub const UNKNOWN: Self = Self { start: 0, len: 0 };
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
        // The counts of an `Arc` lie just before its value.
        prefetch_at(self.signed.as_ptr().cast::<u8>().wrapping_sub(16), 16 + size_of::<SignedDir>());
    }
}
