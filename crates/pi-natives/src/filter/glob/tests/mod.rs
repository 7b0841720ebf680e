mod dialect;
mod properties;

use super::{FilterSpec, PathFilter};

const DEFAULTS: FilterSpec<'static> = FilterSpec {
    include: None,
    exclude: &[],
    roots: &[],
    recursive: true,
    ignore_case: false,
    hidden: None,
    folders_include_contents: false,
};

fn build(include: &[&str], exclude: &[&str], spec: &FilterSpec) -> crate::util::error::Result<PathFilter> {
    let owned = |patterns: &[&str]| patterns.iter().map(ToString::to_string).collect::<Vec<_>>();
    PathFilter::new(&FilterSpec { include: Some(&owned(include)), exclude: &owned(exclude), ..*spec })
}

/// Whether a pruned walk yields `path`, which is a folder if it ends in `/`.
fn finds(filter: &PathFilter, path: &str) -> bool {
    let mut names = path.trim_end_matches('/').split('/');
    let name = names.next_back().unwrap();
    let cursor = names.try_fold(filter.root(), |cursor, folder| filter.enter(&cursor, folder));
    cursor.is_some_and(|cursor| filter.matches(&cursor, name, path.ends_with('/')))
}
