use std::path::PathBuf;
use std::sync::OnceLock;

use crate::change::dependency::Dependencies;
use crate::change::stamp::Stamp;
use crate::change::watch::{Verified, Version, Watch};
use crate::filter::ignore::Markers;

/// What a directory's entries rest on. While all of it holds, listing the directory again would give the same.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Proof {
    pub watch: OnceLock<Watch>,
    /// `None` if it was too young to prove anything.
    pub stamp: Option<Stamp>,
    /// Tells a changed directory from another in its place.
    pub inode: u64,
    /// The link that the walk followed to get here.
    pub via: Option<PathBuf>,
    pub markers: Markers,
    /// Fingerprints of the ignore rules from above, and of those with the directory's own added.
    pub inherited_rules: u64,
    pub rules: u64,
    /// Its ignore files, and the targets of the links in it that were followed.
    pub dependencies: Dependencies,
    /// Where those lie, if outside the root.
    pub reaches: Vec<PathBuf>,
    pub verified: Verified,
}

impl Proof {
    /// `None` if the directory is not watched.
    pub fn version(&self) -> Option<Version> {
        self.watch.get()?.version()
    }

    pub fn heap_bytes(&self) -> usize {
        let paths =
            self.dependencies.all.iter().map(|dependency| &dependency.path).chain(&self.reaches).chain(&self.via);
        size_of_val(&*self.dependencies.all) + size_of_val(&*self.reaches) + paths.map(PathBuf::capacity).sum::<usize>()
    }
}
