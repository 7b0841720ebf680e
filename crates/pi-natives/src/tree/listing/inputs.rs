use std::path::{Path, PathBuf};

use crate::change::dependency::{Dependencies, Dependency};
use crate::change::watch::Verified;
use crate::filter::ignore::Markers;
use crate::tree::entries::Kinds;
use crate::util::paths;

/// What a listing's view of a directory was computed from, beside the directory itself. While all of it is unchanged,
/// computing the view again would give the same.
#[derive(Default)]
pub(crate) struct Inputs {
    /// The version of the directory's watch when all of this was last known to be unchanged.
    pub verified: Verified,
    /// The walk did not find the directory in a listed parent: it is the root, a link's target, or named by `paths`.
    /// No watch reports a change on the way to it.
    pub is_entry_point: bool,
    /// The directory was not listed, since it only lies on the way to what `paths` names.
    pub is_on_the_way: bool,
    /// The kinds of entry that the directory may hold, whether or not the listing shows them.
    pub kinds: Kinds,
    /// The link that the walk followed to get here.
    pub via: Option<PathBuf>,
    pub markers: Markers,
    /// The fingerprints of the ignore rules from above, and of those with the directory's own added.
    pub inherited_rules: u64,
    pub rules: u64,
    /// The directory's ignore files, the targets of the links in it that were followed, and what `paths` names in it.
    pub dependencies: Dependencies,
    /// The paths outside the root that those lead through.
    pub outside_paths: Vec<PathBuf>,
}

impl Inputs {
    /// The paths outside `root` that the dependencies of the directory at `location` lead through now.
    pub fn trace_outside_paths(&self, location: &Path, root: &Path) -> Vec<PathBuf> {
        let elsewhere = self.dependencies.all.iter().filter(|dependency| dependency.may_lead_out_of(location));
        let trace = |Dependency { path, .. }: &Dependency| match path.strip_prefix(location) {
            Ok(under) => paths::trace_from(location.to_owned(), under.to_owned()),
            Err(_) => paths::trace(path),
        };
        elsewhere.flat_map(trace).filter(|path| !path.starts_with(root)).collect()
    }

    pub fn heap_bytes(&self) -> usize {
        let dependencies = &self.dependencies.all;
        let paths = dependencies.iter().map(|dependency| &dependency.path).chain(&self.outside_paths).chain(&self.via);
        size_of_val(&**dependencies) + size_of_val(&*self.outside_paths) + paths.map(PathBuf::capacity).sum::<usize>()
    }
}
