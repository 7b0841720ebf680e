//! From the paths that callers give to the places that they mean.

use std::io;
use std::path::{Component, Path, PathBuf};

use crate::sys::{self, Kind, Links};
use crate::util::error::{Error, Result};

/// As Linux allows in one path.
const MAX_LINKS: usize = 40;

/// The canonical form of a search's root, which must be a directory.
pub fn resolve_search_path(path: &Path) -> Result<PathBuf> {
    match resolve(path)? {
        (root, Kind::Dir) => Ok(root),
        _ => Err(Error::io(path, &io::ErrorKind::NotADirectory.into())),
    }
}

/// The canonical form of a path that must exist, and what is there.
pub(crate) fn resolve(path: &Path) -> Result<(PathBuf, Kind)> {
    let found = sys::canonicalize(path).and_then(|real| Ok((sys::stat(&real, Links::Follow)?.kind, real)));
    found.map(|(kind, real)| (real, kind)).map_err(|error| Error::io(path, &error))
}

/// A file that a caller named.
pub(crate) struct ResolvedPath {
    pub real: PathBuf,
    /// If links lead to it: the spellings on the way.
    detours: Vec<PathBuf>,
}

impl ResolvedPath {
    /// The file need not exist.
    pub fn of(given: &Path) -> Self {
        if let Some(real) = sys::canonicalize(given).ok().filter(|real| real == given) {
            return Self { real, detours: Vec::new() };
        }
        let mut detours = trace(given);
        Self { real: detours.pop().unwrap_or_default(), detours }
    }

    pub fn spellings(&self) -> impl Iterator<Item = &PathBuf> {
        self.detours.iter().chain([&self.real])
    }
}

/// Every spelling that `path` passes through while its links are resolved, and last where it ends.
/// It need not exist.
pub(crate) fn trace(path: &Path) -> Vec<PathBuf> {
    let mut spellings = Vec::new();
    let mut pending = sys::absolute(path).unwrap_or_else(|_| path.to_owned());
    'links: loop {
        let mut resolved = PathBuf::new();
        // How many of its last names are known not to exist. Asking about each would take quadratic time.
        let mut missing: usize = 0;
        let mut components = pending.components();
        while let Some(component) = components.next() {
            if component == Component::ParentDir {
                resolved.pop();
                missing = missing.saturating_sub(1);
                continue;
            }
            resolved.push(component);
            if missing > 0 {
                missing += 1;
            } else if matches!(component, Component::Normal(_)) {
                match sys::read_link(&resolved) {
                    Ok(target) if spellings.len() < MAX_LINKS => {
                        let rest = components.as_path();
                        spellings.push(resolved.join(rest));
                        pending = resolved.with_file_name("").join(target).join(rest);
                        continue 'links;
                    }
                    Err(error) if !may_exist(&error) => missing = 1,
                    _ => {}
                }
            }
        }
        spellings.push(as_spelled_on_disk(resolved, missing));
        return spellings;
    }
}

fn may_exist(error: &io::Error) -> bool {
    !sys::is_absent(error) && error.kind() != io::ErrorKind::InvalidFilename
}

/// Where case is ignored, only the system knows how the part that exists is spelled.
fn as_spelled_on_disk(path: PathBuf, missing: usize) -> PathBuf {
    let respell = |existing: &Path| {
        let mut real = sys::canonicalize(existing).ok()?;
        real.extend(path.strip_prefix(existing).ok()?);
        Some(real)
    };
    path.ancestors().skip(missing).find_map(respell).unwrap_or(path)
}

/// Whether one path is the other, or lies under it. Segments count: `/data` is not related to `/data2`.
pub(crate) fn related(one: &Path, other: &Path) -> bool {
    one.starts_with(other) || other.starts_with(one)
}
