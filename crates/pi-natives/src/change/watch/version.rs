//! Versions of directories, and the record of the one at which something was checked.

use std::sync::atomic::{AtomicU64, Ordering};

/// One state of one directory. No two are equal, even for different directories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Version(pub(super) u64);

/// Stands for `None` in an atomic.
pub(super) const NO_VERSION: u64 = 0;

/// The version at which something was last seen to agree with the disk.
#[derive(Debug, Default)]
pub(crate) struct Verified(AtomicU64);

impl Verified {
    pub fn new(version: Option<Version>) -> Self {
        Self(AtomicU64::new(version.map_or(NO_VERSION, |version| version.0)))
    }

    pub fn set(&self, version: Option<Version>) {
        self.0.store(version.map_or(NO_VERSION, |version| version.0), Ordering::Relaxed);
    }

    pub fn get(&self) -> Version {
        Version(self.0.load(Ordering::Relaxed))
    }

    pub fn is(&self, version: Option<Version>) -> bool {
        version == Some(self.get())
    }
}

impl Clone for Verified {
    fn clone(&self) -> Self {
        Self(AtomicU64::new(self.0.load(Ordering::Relaxed)))
    }
}
