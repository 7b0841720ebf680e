//! Prefetches the directories that a search will reach next. Each level of pointers needs the one before it, so the
//! levels are asked for in turn.

use std::ptr;
use std::sync::{Arc, OnceLock};

use super::dir::Dir;
use super::node::Node;
use crate::util::prefetch::{bytes, value};

/// Prefetches what it takes to check some hundred directories against the disk.
pub(crate) fn locations<'a>(dirs: impl Iterator<Item = &'a Dir> + Clone) {
    dirs.clone().for_each(value);
    dirs.clone().for_each(|dir| value(&*dir.state));
    dirs.for_each(|dir| value(dir.location()));
}

/// Prefetches the entries of some hundred directories.
pub(crate) fn entries<'a>(dirs: impl Iterator<Item = &'a Dir> + Clone) {
    dirs.clone().for_each(leading_fields);
    dirs.for_each(names);
}

/// Prefetches for a pass over the nodes alone, which has reached `node` and will come to the `later` ones.
#[inline]
pub(crate) fn depth_first<'a>(node: &Node, later: impl Iterator<Item = &'a Node>) {
    node.children().for_each(|child| value(&**child));
    later.take(2).for_each(|node| value(&*node.children));
}

/// Prefetches the next three directories. Names lie behind a node and then a `Dir`, and each load needs the one before.
/// So the third sibling gets its node, the second its `Dir`, and the first its names.
#[inline]
pub(super) fn siblings(next: &[OnceLock<Arc<Node>>], needs_names: bool) {
    let sibling = |index: usize| next.get(index)?.get();
    if let Some(first) = sibling(0) {
        if needs_names {
            names(&first.dir);
        }
        first.children().take(3).for_each(|child| value(&**child));
    }
    if let Some(second) = sibling(1) {
        leading_fields(&second.dir);
        value(&*second.children);
    }
    if let Some(third) = sibling(2) {
        value(&**third);
    }
}

/// Prefetches what is needed to step from `node` into its first subdirectories.
#[inline]
pub(super) fn children(node: &Node) {
    value(&*node.dir.entries.subdirs);
    node.children().take(2).for_each(|child| leading_fields(&child.dir));
}

#[inline]
fn leading_fields(dir: &Dir) {
    bytes(ptr::from_ref(dir).cast(), std::mem::offset_of!(Dir, details));
}

#[inline]
fn names(dir: &Dir) {
    value(&*dir.entries);
    value(dir.entries.text());
}
