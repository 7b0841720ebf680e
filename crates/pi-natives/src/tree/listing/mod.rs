//! What a walk found: immutable, sorted, and shared by every call that uses it.

mod dir;
mod key;
mod node;
mod proof;
mod select;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use self::dir::FileType;
pub(crate) use self::dir::{Detail, Dir, Entry};
pub use self::key::{ScanDetail, ScanKey};
use self::node::Summary;
pub(crate) use self::node::{MAX_DEPTH, Node};
pub(crate) use self::proof::Proof;
pub(crate) use self::select::{Found, Selection, Source, Span};
use crate::change::dependency::Dependencies;
use crate::change::watch::Verified;
use crate::filter::ignore::GitEnv;
use crate::util::paths;
use crate::util::saved::SavedIn;

/// What the ignore rules that a root inherits rest on.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    pub env: GitEnv,
    pub dependencies: Dependencies,
}

/// A listing's directories in path order, for a search that looks at all of them.
pub(crate) struct Flat {
    pub listed: Vec<Arc<Dir>>,
    pub failed: Vec<Arc<Dir>>,
}

/// A whole tree, as one [`ScanKey`] sees it.
pub struct Listing {
    pub(crate) root: Arc<Node>,
    pub(crate) surroundings: Surroundings,
    pub(crate) saved: SavedIn,
    /// How far the watcher had come when the listing was last checked.
    pub(crate) surveyed: Verified,
    summary: Summary,
    /// Places outside the root that the listing reached through a link or an ignore file.
    reaches: Vec<PathBuf>,
    flat: OnceLock<Flat>,
}

impl Listing {
    pub(crate) fn new(root: Arc<Node>, surroundings: Surroundings) -> Self {
        let summary = root.summarize();
        let reaching = root.descendants(|node| node.summary.get().is_some_and(|summary| summary.reaches_outside));
        let reaches = (surroundings.dependencies.all.iter().flat_map(|seen| paths::trace(&seen.path)))
            .chain(reaching.flat_map(|node| node.dir.proof.reaches.iter().cloned()))
            .collect();
        let (saved, surveyed, flat) = Default::default();
        Self { root, surroundings, saved, surveyed, summary, reaches, flat }
    }

    pub fn path_count(&self) -> usize {
        self.summary.paths
    }

    pub(crate) fn bytes(&self) -> usize {
        self.summary.bytes
    }

    pub(crate) fn flat(&self) -> &Flat {
        self.flat.get_or_init(|| {
            let dirs = self.root.descendants(|_| true).map(|node| Arc::clone(&node.dir));
            let (listed, failed) = dirs.partition(|dir| dir.failure.is_none());
            Flat { listed, failed }
        })
    }

    /// Whether a change at `path`, or under it, could change this listing.
    pub(crate) fn depends_on(&self, path: &Path) -> bool {
        paths::related(&self.root.dir.location, path) || self.reaches.iter().any(|place| paths::related(place, path))
    }
}
