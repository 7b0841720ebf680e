pub(crate) const PATHS_KEPT: usize = 20;

/// Why a search did not look somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SkipReason {
    Unreadable,
    Binary,
    TooLarge,
    TooComplex,
    LinkLoop,
}

/// The places that a search could not look at, for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub reason: SkipReason,
    pub count: usize,
    /// The first 20, in path order.
    pub paths: Vec<String>,
}

/// Adds a place to `skipped`, which stays ordered by reason.
pub(crate) fn record(skipped: &mut Vec<Skipped>, reason: SkipReason, path: String) {
    let index = skipped.binary_search_by_key(&reason, |group| group.reason).unwrap_or_else(|index| {
        skipped.insert(index, Skipped { reason, count: 0, paths: Vec::new() });
        index
    });
    let group = &mut skipped[index];
    group.count += 1;
    group.paths.insert(group.paths.partition_point(|kept| *kept <= path), path);
    group.paths.truncate(PATHS_KEPT);
}
