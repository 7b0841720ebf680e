//! Finds the directories of a listing that no longer agree with the disk.

use std::path::{Path, PathBuf};
use std::ptr;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use super::Plan;
use crate::listing::{Dir, Listing, Node};
use crate::prefetch::prefetch;
use crate::sys::{self, OpenDir, RootDir};
use crate::{Result, SkipReason, pool};

const DIRS_PER_TASK: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// The directory must be listed again.
    Here,
    /// It is unchanged, but something under it is not.
    Below,
}

/// By the address of the node.
#[derive(Default)]
pub(super) struct Changes(FxHashMap<usize, Change>);

impl Changes {
    pub fn of(&self, node: &Node) -> Option<Change> {
        self.0.get(&ptr::from_ref(node).addr()).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn mark(&mut self, node: &Node, change: Change) {
        self.0.insert(ptr::from_ref(node).addr(), change);
    }
}

pub(super) fn survey(plan: Plan, listing: &Listing) -> Result<Changes> {
    let reported = plan.watcher.and_then(|watcher| watcher.changed_since(listing.surveyed.get()));
    let is_undisturbed = |node: &Node| {
        let is_under = |changed: &PathBuf| bytes(changed).starts_with(bytes(&node.dir.location));
        node.is_covered.load(Ordering::Relaxed) && reported.as_ref().is_some_and(|all| !all.iter().any(is_under))
    };
    // Each node with the index of its parent, parents first.
    let mut nodes = vec![(&*listing.root, None)];
    let mut suspects = Vec::new();
    let mut next = 0;
    while let Some(&(node, _)) = nodes.get(next) {
        nodes.extend(node.children().filter(|child| !is_undisturbed(child)).map(|child| (&**child, Some(next))));
        if plan.watcher.is_none() || !is_vouched_for(&node.dir) {
            suspects.push(next);
        }
        next += 1;
    }

    let root = RootDir::new(&plan.key.root);
    let changed = pool::map_chunks(&suspects, DIRS_PER_TASK, |chunk| {
        let dir = |index: usize| &*nodes[index].0.dir;
        for &index in chunk {
            prefetch(&dir(index).proof);
        }
        for &index in chunk {
            prefetch(dir(index).location.as_os_str());
        }
        let has_changed = |&index: &usize| !(plan.is_cancelled)() && !is_current(plan, &root, dir(index));
        chunk.iter().copied().filter(has_changed).collect::<Vec<_>>()
    });
    plan.check_cancelled()?;

    for (node, _) in nodes.iter().rev().filter(|_| plan.watcher.is_some()) {
        let is_covered =
            is_vouched_for(&node.dir) && node.children().all(|child| child.is_covered.load(Ordering::Relaxed));
        node.is_covered.store(is_covered, Ordering::Relaxed);
    }
    let mut changes = Changes::default();
    if !listing.surroundings.witnesses.hold() {
        changes.mark(&listing.root, Change::Below);
    }
    for index in changed.into_iter().flatten() {
        let (node, mut parent) = nodes[index];
        changes.mark(node, Change::Here);
        while let Some((node, above)) = parent.map(|index| nodes[index]).filter(|(node, _)| changes.of(node).is_none())
        {
            changes.mark(node, Change::Below);
            parent = above;
        }
    }
    Ok(changes)
}

fn bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

/// Whether a quiet watch covers all that the directory rests on, so that the disk need not be asked.
fn is_vouched_for(dir: &Dir) -> bool {
    dir.proof.verified.is(dir.proof.version())
        && dir.proof.witnesses.all.iter().all(|witness| witness.is_seen_from(&dir.location))
        && dir.details.iter().all(|detail| detail.is_some_and(|detail| detail.lone))
        && !is_entrance(dir)
}

/// Whether the way to the directory leads through others that nothing watches.
fn is_entrance(dir: &Dir) -> bool {
    dir.depth == 0 || dir.proof.via.is_some()
}

fn is_current(plan: Plan, root: &RootDir, dir: &Dir) -> bool {
    let proof = &dir.proof;
    if proof.via.as_ref().is_some_and(|link| !dunce::canonicalize(link).is_ok_and(|target| target == dir.location)) {
        return false;
    }
    match dir.failure {
        Some(SkipReason::LinkLoop) => return true,
        Some(_) => return OpenDir::open(&dir.location).is_err_and(|error| !sys::is_absent(&error)),
        None => {}
    }
    // A listing from the disk tier has no watches yet, and one that met the limit may get them now.
    if let Some(watcher) = plan.watcher.filter(|_| proof.watch.get().is_none())
        && let Ok(handle) = OpenDir::locate(&dir.location)
        && handle.meta().is_ok_and(|meta| Some(meta.stamp) == proof.stamp)
        && let Some(watch) = watcher.watch(&dir.location, &handle)
    {
        let _ = proof.watch.set(watch);
    }

    let version = proof.version();
    let quiet = proof.verified.is(version);
    let stamp = || root.stat(&dir.location).ok().map(|meta| meta.stamp);
    let same_entries = if quiet {
        !is_entrance(dir)
            || stamp().is_some_and(|stamp| stamp.inode == proof.inode && proof.stamp.is_none_or(|old| old == stamp))
    } else {
        proof.stamp.is_some() && stamp() == proof.stamp
    };
    let current = same_entries
        && proof.witnesses.all.iter().all(|witness| (quiet && witness.is_seen_from(&dir.location)) || witness.holds())
        && same_details(dir, quiet)
        && same_reaches(plan, dir);
    if current {
        proof.verified.set(version);
    }
    current
}

fn same_details(dir: &Dir, quiet: bool) -> bool {
    let is_unseen = |&index: &usize| !(quiet && dir.details[index].is_some_and(|detail| detail.lone));
    let mut unseen = (0..dir.details.len()).filter(is_unseen).peekable();
    unseen.peek().is_none()
        || OpenDir::locate(&dir.location)
            .is_ok_and(|handle| unseen.all(|index| dir.read_detail(&handle, index) == dir.details[index]))
}

/// A link further on may point elsewhere while the entries stay the same, and invalidation must follow it there.
/// Under `'live'` no answer waits for an invalidation.
fn same_reaches(plan: Plan, dir: &Dir) -> bool {
    !plan.key.follow_links || plan.watcher.is_some() || dir.trace_reaches(&plan.key.root) == dir.proof.reaches
}
