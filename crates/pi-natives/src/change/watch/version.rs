//! The versions of watched directories.

use std::sync::atomic::{AtomicU64, Ordering};

/// One state of one directory. Versions come from one counter, so no two directories ever have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version(pub(super) u64);

/// The version at which something was last known to agree with the disk, if there is one.
#[derive(Debug, Default)]
pub(crate) struct Verified(AtomicU64);

impl Verified {
    const NONE: u64 = 0;

    pub fn new(version: Option<Version>) -> Self {
        Self(AtomicU64::new(version.map_or(Self::NONE, |version| version.0)))
    }

    pub fn set(&self, version: Option<Version>) {
        self.0.store(version.map_or(Self::NONE, |version| version.0), Ordering::Release);
    }

    #[inline]
    pub fn get(&self) -> Option<Version> {
        Some(self.0.load(Ordering::Acquire)).filter(|&version| version != Self::NONE).map(Version)
    }

    /// Whether there is a `version`, and it is this one.
    #[inline]
    pub fn is(&self, version: Option<Version>) -> bool {
        version.is_some() && version == self.get()
    }
}

impl Clone for Verified {
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}
