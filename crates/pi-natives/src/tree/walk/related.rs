//! The subtrees that a new listing can take from related ones: those with the same root and flags, and other `paths`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::sync::Arc;

use crate::tree::listing::{Listing, Node, PathTree};

pub(crate) struct Related {
    pub paths: Option<Arc<PathTree>>,
    pub listing: Arc<Listing>,
}

/// How one `paths` option bears on a directory.
#[derive(Clone, Copy)]
struct Coverage<'a> {
    is_listed: bool,
    /// What it names in the directory.
    named: Option<&'a BTreeMap<OsString, Arc<PathTree>>>,
}

impl<'a> Coverage<'a> {
    fn new(is_inside_listed: bool, tree: Option<&'a PathTree>) -> Self {
        let named = tree.map(|tree| &tree.children).filter(|names| !names.is_empty());
        Self { is_listed: is_inside_listed || tree.is_some_and(|tree| tree.is_named), named }
    }

    /// Whether the subtree is as it would be without `paths`.
    fn is_plain(self) -> bool {
        self.is_listed && self.named.is_none()
    }

    fn child(self, name: &OsString) -> Self {
        Self::new(self.is_listed, self.named.and_then(|names| names.get(name)).map(Arc::as_ref))
    }
}

/// The subtrees that a listing of `paths` has in common with the `related` ones, in path order. None lies in another.
pub(super) fn common_subtrees<'a>(
    paths: Option<&PathTree>,
    related: &'a [Related],
) -> Vec<(&'a Arc<Node>, &'a Listing)> {
    let mut common = Vec::new();
    for Related { paths: theirs, listing } in related {
        let at_root = |paths: Option<_>| Coverage::new(paths.is_none(), paths);
        let mut pending = vec![(&listing.root, at_root(paths), at_root(theirs.as_deref()))];
        while let Some((node, ours, theirs)) = pending.pop() {
            if ours.is_plain() && theirs.is_plain() {
                common.push((node, &**listing));
            }
            let names = ours.named.into_iter().chain(theirs.named).flat_map(BTreeMap::keys);
            for name in names.collect::<BTreeSet<_>>() {
                // What the walk does under a link depends on the way there.
                let child = node.child(&format!("{}{}/", node.dir.path, name.display()));
                let child = child.filter(|child| child.dir.inputs.via.is_none());
                pending.extend(child.map(|child| (child, ours.child(name), theirs.child(name))));
            }
        }
    }
    common.sort_by_key(|(node, _)| &node.dir.path);
    common.dedup_by(|(inner, _), (outer, _)| inner.dir.path.starts_with(&*outer.dir.path));
    common
}
