use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use crate::filter::ignore::IgnoreOptions;
use crate::tree::entries::Kinds;

/// How much a scan records of each path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScanDetail {
    /// Path and type.
    Minimal,
    /// Also mtime and size.
    Full,
}

/// A root, and the flags that decide what its listing holds. Listings that differ in a new field share no subtrees.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ScanKey {
    /// From [`resolve_search_path`](crate::util::paths::resolve_search_path).
    pub root: PathBuf,
    pub hidden: bool,
    pub gitignore: bool,
    pub prune_node_modules: bool,
    pub detail: ScanDetail,
    pub follow_links: bool,
}

impl ScanKey {
    /// The kinds of entry that it asks for. Asking for links means following them.
    pub(crate) fn wanted_kinds(&self) -> Kinds {
        let mut kinds = Kinds::empty();
        kinds.set(Kinds::HIDDEN, self.hidden);
        kinds.set(Kinds::NODE_MODULES, !self.prune_node_modules);
        kinds.set(Kinds::LINK, self.follow_links);
        kinds
    }
}

/// The entries of the `paths` option, as a trie of their segments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PathTree {
    /// An entry ends here.
    pub is_named: bool,
    pub children: BTreeMap<OsString, Arc<PathTree>>,
}

impl PathTree {
    /// `paths` are relative, without `.` or `..`. `None`: they name the root, as the empty path does, and nothing else.
    pub fn of(paths: &[PathBuf]) -> Option<Arc<Self>> {
        let mut root = Self::default();
        for path in paths {
            let end =
                path.iter().fold(&mut root, |tree, name| Arc::make_mut(tree.children.entry(name.into()).or_default()));
            end.is_named = true;
        }
        (!root.is_named || !root.children.is_empty()).then(|| Arc::new(root))
    }
}

/// All that decides what a listing holds. Calls share a listing exactly when their keys are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ListingKey {
    pub scan: ScanKey,
    pub ignore: IgnoreOptions,
    /// `None`: the whole root.
    pub paths: Option<Arc<PathTree>>,
}

impl ListingKey {
    /// The kinds of entry that only one of two keys asks for, if nothing else differs and neither has `paths`.
    pub fn differing_kinds(&self, other: &Self) -> Option<Kinds> {
        let Self { scan, ignore, paths } = self;
        let ScanKey { root, gitignore, detail, hidden: _, prune_node_modules: _, follow_links: _ } = scan;
        let is_alike = paths.is_none()
            && other.paths.is_none()
            && (root, gitignore, detail, ignore) == (&other.root, &other.gitignore, &other.detail, &other.ignore);
        is_alike.then(|| self.wanted_kinds() ^ other.wanted_kinds())
    }

    pub fn differs_only_in_paths(&self, other: &Self) -> bool {
        let Self { scan, ignore, paths: _ } = self;
        *scan == other.scan && *ignore == other.ignore
    }
}

impl From<&ScanKey> for ListingKey {
    fn from(scan: &ScanKey) -> Self {
        Self { scan: scan.clone(), ignore: IgnoreOptions::default(), paths: None }
    }
}

impl Deref for ListingKey {
    type Target = ScanKey;

    fn deref(&self) -> &ScanKey {
        &self.scan
    }
}
