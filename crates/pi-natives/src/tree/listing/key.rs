use std::path::PathBuf;

/// How much a scan records of each path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScanDetail {
    /// Path and type.
    Minimal,
    /// Also mtime and size.
    Full,
}

/// All that decides what a listing holds. Calls share a listing exactly when their keys are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ScanKey {
    /// From [`resolve_search_path`](crate::resolve_search_path).
    pub root: PathBuf,
    pub hidden: bool,
    pub gitignore: bool,
    pub prune_node_modules: bool,
    pub detail: ScanDetail,
    pub follow_links: bool,
}
