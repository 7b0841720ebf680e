use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::{MAIN_SEPARATOR_STR, Path};
use std::sync::OnceLock;

use super::{Links, LocalFile, LocalMount, Meta, OpenDir};

/// For more names than this, opening their directory costs less than resolving its path for each.
const MAX_LOOKUPS_BY_PATH: usize = 8;
/// With any name added, such a path is within the limit of every system.
const SHORT_PATH_BYTES: usize = 512;

/// A search's root, held open so that paths under it are looked up from there, and not from `/`.
pub(crate) struct RootDir<'a> {
    location: &'a Path,
    /// Opened on first use, since many cached searches touch no file.
    handle: OnceLock<Option<OpenDir>>,
    mount: OnceLock<Option<LocalMount>>,
}

impl<'a> RootDir<'a> {
    pub fn new(location: &'a Path) -> Self {
        Self { location, handle: OnceLock::new(), mount: OnceLock::new() }
    }

    /// The nearest directory above both, as a root for many lookups between them. Their paths are then shorter, and the
    /// thread shares no descriptor, whose reference count the kernel would pass from core to core.
    pub fn above(first: &'a Path, last: &Path) -> Self {
        Self::new(first.ancestors().skip(1).find(|dir| last.starts_with(dir)).unwrap_or(first))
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

    /// Opens a directory only to look up names in it.
    pub fn locate(&self, location: &Path) -> io::Result<OpenDir> {
        match self.relative_to_handle(location) {
            Some((handle, relative)) => handle.locate_under(relative),
            None => OpenDir::locate(location),
        }
    }

    /// The cheaper way to look up `count` names in the directory at `location`.
    pub fn for_lookups<'s>(&'s self, location: &'s Path, count: usize) -> io::Result<DirHandle<'s>> {
        let mount = *self.mount.get_or_init(|| LocalMount::of(self.location));
        let Some((root, relative)) = self.relative_to_handle(location) else {
            let mount = mount.filter(|_| location == self.location);
            return Ok(DirHandle { route: Route::Open(OpenDir::locate(location)?), mount });
        };
        if count <= MAX_LOOKUPS_BY_PATH && relative.len() <= SHORT_PATH_BYTES {
            return Ok(DirHandle { route: Route::Under(root, relative.as_ref()), mount });
        }
        match mount.and_then(|mount| mount.locate(root, relative)) {
            Some(dir) => Ok(DirHandle { route: Route::Open(dir), mount }),
            None => Ok(DirHandle { route: Route::Open(root.locate_under(relative)?), mount: None }),
        }
    }

    fn relative_to_handle<'p>(&self, location: &'p Path) -> Option<(&OpenDir, &'p OsStr)> {
        let (whole, root) = (location.as_os_str().as_encoded_bytes(), self.location.as_os_str().as_encoded_bytes());
        let relative = whole.strip_prefix(root)?.strip_prefix(MAIN_SEPARATOR_STR.as_bytes())?;
        let handle = self.handle.get_or_init(|| OpenDir::locate(self.location).ok());
        // SAFETY: these bytes come from an `OsStr`, which may be split just after an ASCII character.
        Some((handle.as_ref()?, unsafe { OsStr::from_encoded_bytes_unchecked(relative) }))
    }
}

/// A directory in which names are looked up.
pub(crate) struct DirHandle<'a> {
    route: Route<'a>,
    /// Set if the route starts on the root's mount, and that is local.
    mount: Option<LocalMount>,
}

enum Route<'a> {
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

    /// A cheaper way to read a file whose metadata is not needed. Where it declines or fails, use [`Self::open_file`].
    pub fn open_local_file(&self, name: &OsStr) -> Option<LocalFile> {
        let (mount, (dir, path)) = (self.mount?, self.path_to(name));
        mount.open_file(dir, &path)
    }

    fn path_to<'n>(&self, name: &'n OsStr) -> (&OpenDir, Cow<'n, OsStr>) {
        match &self.route {
            Route::Open(dir) => (dir, name.into()),
            Route::Under(root, relative) => (root, super::join(relative, name).into_os_string().into()),
        }
    }
}
