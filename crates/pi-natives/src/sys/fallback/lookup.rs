//! Systems without `openat2`, on which every lookup takes the usual way.

use std::ffi::OsStr;
use std::fs::File;
use std::path::Path;

use crate::sys::OpenDir;

pub(crate) type LocalFile = File;

pub(crate) fn has_no_links(_: &Path) -> bool {
    false
}

#[derive(Clone, Copy)]
pub(crate) enum LocalMount {}

impl LocalMount {
    pub fn of(_: &Path) -> Option<Self> {
        None
    }

    pub fn locate(self, _: &OpenDir, _: &OsStr) -> Option<OpenDir> {
        match self {}
    }

    pub fn open_file(self, _: &OpenDir, _: &OsStr) -> Option<LocalFile> {
        match self {}
    }
}
