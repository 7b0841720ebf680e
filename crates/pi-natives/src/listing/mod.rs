//! What a walk found: immutable, sorted, and shared by every call that uses it.

mod dir;
mod key;
mod proof;
mod select;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use self::dir::FileType;
pub(crate) use self::dir::{Detail, Dir, Entry};
pub use self::key::{ScanDetail, ScanKey};
pub(crate) use self::proof::Proof;
pub(crate) use self::select::{Found, Selection, Span};
use crate::disk::SavedIn;
use crate::paths;
use crate::rules::GitEnv;
use crate::witness::Witnesses;

/// Only links can lead deeper than the system's limit on a path. Dropping a tree recurses this far.
pub(crate) const MAX_DEPTH: u32 = 2048;

/// A directory and all under it. A repaired listing shares every unchanged subtree with its predecessor.
pub(crate) struct Node {
    pub dir: Arc<Dir>,
    /// One for each of `dir.subdirs`. Empty until the walk gets there.
    pub children: Box<[OnceLock<Arc<Node>>]>,
}

impl Node {
    pub fn new(dir: Arc<Dir>) -> Arc<Self> {
        Arc::new(Self { children: dir.subdirs.iter().map(|_| OnceLock::new()).collect(), dir })
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Arc<Self>> {
        self.children.iter().filter_map(OnceLock::get)
    }

    /// This node and all under it, in path order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(node.children().rev().map(Arc::as_ref));
            Some(node)
        })
    }
}

/// What the ignore rules that a root inherits rest on.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    pub env: GitEnv,
    pub witnesses: Witnesses,
}

/// A whole tree, as one [`ScanKey`] sees it.
pub struct Listing {
    pub(crate) root: Arc<Node>,
    pub(crate) surroundings: Surroundings,
    pub(crate) saved: SavedIn,
    /// Places outside the root that the listing reached through a link or an ignore file.
    reaches: Vec<PathBuf>,
    path_count: usize,
    bytes: usize,
}

impl Listing {
    pub(crate) fn new(root: Arc<Node>, surroundings: Surroundings) -> Self {
        let (mut path_count, mut bytes) = (0, 0);
        let mut reaches: Vec<_> = surroundings.witnesses.0.iter().flat_map(|seen| paths::trace(&seen.path)).collect();
        for Node { dir, children } in root.descendants() {
            path_count += dir.entries.len();
            bytes += size_of::<Node>() + size_of_val(&**children) + dir.bytes();
            reaches.extend_from_slice(&dir.proof.reaches);
        }
        Self { root, surroundings, saved: SavedIn::default(), reaches, path_count, bytes }
    }

    pub fn path_count(&self) -> usize {
        self.path_count
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Whether a change at `path`, or under it, could change this listing.
    pub(crate) fn depends_on(&self, path: &Path) -> bool {
        paths::related(&self.root.dir.location, path) || self.reaches.iter().any(|place| paths::related(place, path))
    }
}
