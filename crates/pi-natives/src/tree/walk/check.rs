//! Whether one directory of a listing still agrees with the disk. Its watch is asked first, and then its stamps.

use super::plan::Plan;
use crate::sys::{self, OpenDir};
use crate::tree::listing::Dir;
use crate::tree::store::Probe;
use crate::util::skipped::SkipReason;

/// Whether a quiet watch covers all of the directory's inputs, so that the disk need not be asked.
pub(super) fn is_current_by_watch(dir: &Dir) -> bool {
    !dir.inputs.is_entry_point
        && dir.inputs.verified.is(dir.state.version())
        && dir.inputs.dependencies.all.iter().all(|dependency| dependency.is_watched_by(dir.location()))
        && dir.details.iter().all(|detail| detail.is_some_and(|detail| detail.has_one_link))
}

/// Whether computing the directory again would give the same. If so, its watch can answer from now on.
pub(super) fn is_current(plan: Plan, probe: &Probe, dir: &Dir) -> bool {
    let (inputs, location) = (&dir.inputs, dir.location());
    if inputs.via.as_ref().is_some_and(|link| !sys::canonicalize(link).is_ok_and(|target| target == location)) {
        return false;
    }
    let has_same_entries = match dir.failure {
        Some(SkipReason::LinkLoop) => true,
        Some(_) => OpenDir::open(location).is_err_and(|error| !sys::is_absent(&error)),
        None if inputs.is_on_the_way => true,
        None => {
            (probe.watcher.is_some() && !inputs.is_entry_point && dir.state.is_quiet()) || dir.state.matches_disk(probe)
        }
    };
    if !has_same_entries {
        return false;
    }

    let version = dir.state.verified_version().get();
    let is_quiet = probe.watcher.is_some() && inputs.verified.is(version) && version == dir.state.version();
    let had_event = !is_quiet && version.is_some() && inputs.verified.get().is_some();
    let is_current = inputs.dependencies.all.iter().all(|dependency| match dependency.is_watched_by(location) {
        true if is_quiet => true,
        // An event outranks an equal stamp.
        true if had_event => dependency.has_same_content(),
        _ => dependency.holds(),
    }) && has_same_details(probe, dir, is_quiet)
        && has_same_outside_paths(plan, dir);
    if is_current {
        inputs.verified.set(version);
    }
    is_current
}

fn has_same_details(probe: &Probe, dir: &Dir, is_quiet: bool) -> bool {
    let is_unwatched = |&index: &usize| !(is_quiet && dir.details[index].is_some_and(|detail| detail.has_one_link));
    let mut unwatched = (0..dir.details.len()).filter(is_unwatched).peekable();
    unwatched.peek().is_none()
        || (probe.root.locate(dir.location()))
            .is_ok_and(|handle| unwatched.all(|index| dir.read_detail(&handle, index) == dir.details[index]))
}

/// A link further on may point elsewhere while the entries stay the same, and invalidation must follow it there.
/// Under `'live'`, freshness does not depend on invalidation, so this is skipped.
fn has_same_outside_paths(plan: Plan, dir: &Dir) -> bool {
    let follows_links = plan.key.follow_links || plan.key.paths.is_some();
    !follows_links
        || plan.watcher.is_some()
        || dir.inputs.trace_outside_paths(dir.location(), &plan.key.root) == dir.inputs.outside_paths
}
