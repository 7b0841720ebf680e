//! Whether one listed directory still agrees with the disk. Its watch is asked first, and its stamps if that fails.

use super::Plan;
use crate::sys::{self, OpenDir, RootDir};
use crate::tree::listing::Dir;
use crate::util::skipped::SkipReason;

/// Whether a quiet watch covers all that the directory rests on, so that the disk need not be asked.
pub(super) fn is_vouched_for(dir: &Dir) -> bool {
    dir.proof.verified.is(dir.proof.version())
        && dir.proof.dependencies.all.iter().all(|dependency| dependency.is_seen_from(&dir.location))
        && dir.details.iter().all(|detail| detail.is_some_and(|detail| detail.lone))
        && !is_entrance(dir)
}

/// Whether the way to the directory leads through others that nothing watches.
fn is_entrance(dir: &Dir) -> bool {
    dir.depth == 0 || dir.proof.via.is_some()
}

/// Whether listing the directory again would give the same. If so, its watch vouches for it from now on.
pub(super) fn is_current(plan: Plan, root: &RootDir, dir: &Dir) -> bool {
    let proof = &dir.proof;
    if proof.via.as_ref().is_some_and(|link| !sys::canonicalize(link).is_ok_and(|target| target == dir.location)) {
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
        && proof
            .dependencies
            .all
            .iter()
            .all(|dependency| (quiet && dependency.is_seen_from(&dir.location)) || dependency.holds())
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
