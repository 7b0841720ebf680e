use std::ffi::OsStr;
use std::io;
use std::path::{MAIN_SEPARATOR, Path};
use std::sync::OnceLock;

use super::{Links, Meta, OpenDir};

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

    pub fn locate(&self, location: &Path) -> io::Result<OpenDir> {
        match self.relative_to_handle(location) {
            Some((handle, relative)) => handle.locate_under(relative),
            None => OpenDir::locate(location),
        }
    }

    fn relative_to_handle<'p>(&self, location: &'p Path) -> Option<(&OpenDir, &'p OsStr)> {
        let relative = location.to_str()?.strip_prefix(self.location?)?.strip_prefix(MAIN_SEPARATOR)?;
        let handle = self.handle.get_or_init(|| OpenDir::locate(self.location?.as_ref()).ok());
        Some((handle.as_ref()?, relative.as_ref()))
    }
}
