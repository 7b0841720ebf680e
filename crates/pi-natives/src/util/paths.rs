//! Resolving and comparing the paths that callers give.

use std::ffi::OsStr;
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
    let found = canonicalize(path).and_then(|real| Ok((sys::stat(&real, Links::Follow)?.kind, real)));
    found.map(|(kind, real)| (real, kind)).map_err(|error| Error::io(path, &error))
}

/// It may also succeed for a path that does not exist.
fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    if sys::has_no_links(path) { Ok(path.components().collect()) } else { sys::canonicalize(path) }
}

/// The nearest folder at or above `dir` that holds `.git`.
pub(crate) fn repository_top(dir: &Path) -> Option<&Path> {
    dir.ancestors().find(|dir| dir.join(".git").exists())
}

/// The way from the canonical `root` to `path`, with `/`, and with `..` if it leads out.
pub(crate) fn relative(root: &Path, path: &Path) -> String {
    let path = ResolvedPath::of(path).real;
    let shared = root.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = root.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|name| name.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}

/// A file that a caller named.
pub(crate) struct ResolvedPath {
    pub real: PathBuf,
    /// The spellings that the path passes through while its links are resolved.
    via_links: Vec<PathBuf>,
}

impl ResolvedPath {
    /// The file need not exist.
    pub fn of(given: &Path) -> Self {
        if canonicalize(given).is_ok_and(|real| real == given) {
            return Self { real: given.components().collect(), via_links: Vec::new() };
        }
        let mut via_links = trace(given);
        Self { real: via_links.pop().unwrap_or_default(), via_links }
    }

    pub fn spellings(&self) -> impl Iterator<Item = &PathBuf> {
        self.via_links.iter().chain([&self.real])
    }
}

/// Every spelling that `path` passes through while its links are resolved, and last where it ends.
/// It need not exist.
pub(crate) fn trace(path: &Path) -> Vec<PathBuf> {
    if sys::has_no_links(path) {
        return vec![path.components().collect()];
    }
    trace_from(PathBuf::new(), sys::absolute(path).unwrap_or_else(|_| path.to_owned()))
}

/// The same for the path `pending` under the canonical directory `resolved`.
pub(crate) fn trace_from(mut resolved: PathBuf, mut pending: PathBuf) -> Vec<PathBuf> {
    let mut spellings = Vec::new();
    // How many of the last names of `resolved` are known not to exist. Asking about each would take quadratic time.
    let mut missing: usize = 0;
    let mut components = pending.components();
    while let Some(component) = components.next() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                resolved.pop();
                missing = missing.saturating_sub(1);
            }
            Component::Prefix(_) | Component::RootDir => resolved.push(component),
            Component::Normal(name) => {
                resolved.push(name);
                match (missing == 0).then(|| sys::read_link(&resolved)) {
                    Some(Ok(target)) if spellings.len() < MAX_LINKS => {
                        let rest = components.as_path();
                        spellings.push(resolved.join(rest));
                        resolved.pop();
                        pending = target.join(rest);
                        components = pending.components();
                    }
                    Some(Err(error)) => missing = (!may_exist(&error)).into(),
                    Some(Ok(_)) => {}
                    None => missing += 1,
                }
            }
        }
    }
    spellings.push(as_spelled_on_disk(resolved, missing));
    spellings
}

fn may_exist(error: &io::Error) -> bool {
    !sys::is_absent(error) && error.kind() != io::ErrorKind::InvalidFilename
}

/// Where case is ignored, only the system knows how the part that exists is spelled.
fn as_spelled_on_disk(path: PathBuf, missing: usize) -> PathBuf {
    let respell = |existing: &Path| {
        let mut real = canonicalize(existing).ok()?;
        real.extend(path.strip_prefix(existing).ok()?);
        Some(real)
    };
    path.ancestors().skip(missing).find_map(respell).unwrap_or(path)
}

/// Whether one path is the other, or lies under it. Segments count: `/data` is not related to `/data2`.
pub(crate) fn related(one: &Path, other: &Path) -> bool {
    let mut pairs = one.iter().zip(other).enumerate();
    pairs.all(|(index, (a, b))| {
        let up_to = |path: &Path| path.iter().take(index + 1).collect::<PathBuf>();
        a == b || (differ_only_in_case(a, b) && may_be_same_entry(&up_to(one), &up_to(other)))
    })
}

fn differ_only_in_case(a: &OsStr, b: &OsStr) -> bool {
    a.to_str()
        .zip(b.to_str())
        .is_some_and(|(a, b)| a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase)))
}

/// On Linux, a canonical path keeps the caller's spelling even where the file system ignores case. FUSE may give each
/// spelling an inode number of its own, so those count only where stamps do.
fn may_be_same_entry(one: &Path, other: &Path) -> bool {
    match [one, other].map(|path| sys::stat(path, Links::NoFollow).ok()) {
        [Some(a), Some(b)] => a.stamp.inode == b.stamp.inode || !sys::keeps_stamps(one),
        [a, b] => a.is_none() && b.is_none(),
    }
}
