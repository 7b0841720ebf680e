//! Checks the entries of the `paths` option.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use crate::sys::{self, Kind, Links};
use crate::util::error::{Error, Result};

/// The entries, relative to the root. `roots` has the root as the caller spelled it, and its canonical path.
pub(super) fn resolve(entries: &[PathBuf], roots: [&Path; 2]) -> Result<Vec<PathBuf>> {
    let mut resolved = Vec::with_capacity(entries.len());
    for entry in entries {
        let relative = under_root(entry, roots).ok_or_else(|| Error::InvalidOption {
            option: "paths",
            problem: format!("has {}, which is outside the root {}", entry.display(), roots[0].display()),
        })?;
        let failed = |error| Error::io(&roots[0].join(entry).components().collect::<PathBuf>(), &error);
        match sys::stat(&roots[1].join(&relative), Links::Follow) {
            Ok(meta) if meta.kind == Kind::Special => return Err(failed(ErrorKind::NotADirectory.into())),
            Ok(_) => resolved.push(relative),
            Err(error) if sys::is_absent(&error) => return Err(failed(ErrorKind::NotFound.into())),
            Err(error) => return Err(failed(error)),
        }
    }
    Ok(resolved)
}

/// The way from the root to `entry`. Links under the root keep their spelling, since the rows do.
fn under_root(entry: &Path, roots: [&Path; 2]) -> Option<PathBuf> {
    let strip = |root: &Path| Some(normalize(&root.join(entry)).strip_prefix(normalize(root)).ok()?.to_owned());
    roots.into_iter().filter(|root| root.is_absolute()).find_map(strip).or_else(|| {
        // An absolute entry may reach the root by yet another link.
        let absolute = normalize(&roots[1].join(entry));
        let is_root = |dir: &&Path| sys::canonicalize(dir).is_ok_and(|real| real == roots[1]);
        Some(absolute.strip_prefix(absolute.ancestors().find(is_root)?).ok()?.to_owned())
    })
}

/// Removes `.` and `..` without a look at the disk, as Node's `path.resolve` does.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}
