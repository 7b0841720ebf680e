use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{MAIN_SEPARATOR, Path};
use std::sync::OnceLock;

use super::{Links, Meta, OpenDir};

/// For more names than this, opening their directory costs less than resolving its path for each.
const MAX_LOOKUPS_BY_PATH: usize = 3;
/// With any name added, such a path is within the limit of every system.
const SHORT_PATH_BYTES: usize = 512;

/// A search's root, held open so that paths under it are looked up from there, and not from `/`.
pub(crate) struct RootDir<'a> {
    location: Option<&'a str>,
    /// Opened on first use, since many cached searches touch no file.
    handle: OnceLock<Option<OpenDir>>,
}

impl<'a> RootDir<'a> {
    pub fn new(location: &'a Path) -> Self {
        Self { location: location.to_str(), handle: OnceLock::new() }
    }

    pub fn stat(&self, location: &Path) -> io::Result<Meta> {
        match self.relative_to_handle(location) {
            Some((handle, relative)) => handle.stat(relative, Links::Follow),
            None => super::stat(location, Links::Follow),
        }
    }

    pub fn open(&self, location: &Path) -> io::Result<OpenDir> {
        match self.relative_to_handle(location) {
            Some((handle, relative)) => handle.open_under(relative),
            None => OpenDir::open(location),
        }
    }

    pub fn locate(&self, location: &Path) -> io::Result<OpenDir> {
        match self.relative_to_handle(location) {
            Some((handle, relative)) => handle.locate_under(relative),
            None => OpenDir::locate(location),
        }
    }

    /// The cheaper way to look up `count` names in the directory at `location`.
    pub fn for_lookups<'s>(&'s self, location: &'s Path, count: usize) -> io::Result<DirHandle<'s>> {
        match self.relative_to_handle(location) {
            Some((root, relative)) if count <= MAX_LOOKUPS_BY_PATH && relative.len() <= SHORT_PATH_BYTES => {
                Ok(DirHandle::Under(root, relative.as_ref()))
            }
            _ => self.locate(location).map(DirHandle::Open),
        }
    }

    fn relative_to_handle<'p>(&self, location: &'p Path) -> Option<(&OpenDir, &'p OsStr)> {
        let relative = location.to_str()?.strip_prefix(self.location?)?.strip_prefix(MAIN_SEPARATOR)?;
        let handle = self.handle.get_or_init(|| OpenDir::locate(self.location?.as_ref()).ok());
        Some((handle.as_ref()?, relative.as_ref()))
    }
}

/// A directory in which names are looked up.
pub(crate) enum DirHandle<'a> {
    Open(OpenDir),
    /// It is reached by this path from the open root.
    Under(&'a OpenDir, &'a Path),
}

impl DirHandle<'_> {
    pub fn stat(&self, name: &OsStr, links: Links) -> io::Result<Meta> {
        let (dir, path) = self.path_to(name);
        dir.stat(&path, links)
    }

    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<(File, Meta)> {
        let (dir, path) = self.path_to(name);
        dir.open_file(&path, links)
    }

    fn path_to<'n>(&self, name: &'n OsStr) -> (&OpenDir, Cow<'n, OsStr>) {
        match self {
            Self::Open(dir) => (dir, name.into()),
            Self::Under(root, relative) => (root, super::join(relative, name).into_os_string().into()),
        }
    }
}
