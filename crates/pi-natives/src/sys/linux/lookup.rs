//! Shortcuts through Linux's `openat2`, which can refuse to pass a link or a mount point.
//!
//! Each may decline, for any reason, and the caller then takes the usual way, which also gives the right error.

use std::ffi::OsStr;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::OwnedFd;
use std::path::{Component, Path};

use rustix::fs::{CWD, Mode, OFlags, ResolveFlags, openat2};
use rustix::io::Errno;

use super::seccomp::has_seccomp_filter;
use crate::sys::{OpenDir, keeps_stamps};

/// A read that meets an I/O error returns the whole sectors before it, and leaves the error to the next read.
const SECTOR_BYTES: u64 = 512;

/// Whether `path` is known to be canonical as far as it exists, but for `.` and spare separators. This takes one
/// lookup, and `realpath` one for each name.
pub(crate) fn has_no_links(path: &Path) -> bool {
    let open = || openat2(CWD, path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty(), ResolveFlags::NO_SYMLINKS);
    path.is_absolute()
        && path.components().all(|name| name != Component::ParentDir)
        && !has_seccomp_filter()
        && matches!(open(), Ok(_) | Err(Errno::NOENT))
}

/// Shows that a search's root is on a local file system. There, unlike in /proc or FUSE, a short read ends the file.
#[derive(Clone, Copy)]
pub(crate) struct LocalMount(());

impl LocalMount {
    pub fn of(root: &Path) -> Option<Self> {
        (!has_seccomp_filter() && keeps_stamps(root)).then_some(Self(()))
    }

    /// `dir` must be on this mount, and so is the result.
    pub fn locate(self, dir: &OpenDir, relative: &OsStr) -> Option<OpenDir> {
        self.open(dir, relative, OFlags::PATH | OFlags::DIRECTORY).map(OpenDir)
    }

    /// Opens a name that was listed as a file, without the `fstat` that would give its kind and size.
    pub fn open_file(self, dir: &OpenDir, relative: &OsStr) -> Option<LocalFile> {
        let file = self.open(dir, relative, OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY)?;
        Some(LocalFile { file, offset: 0, is_at_end: false })
    }

    #[expect(clippy::unused_self, reason = "it proves that the call is allowed")]
    fn open(self, dir: &OpenDir, relative: &OsStr, flags: OFlags) -> Option<OwnedFd> {
        openat2(&dir.0, relative, flags | OFlags::CLOEXEC, Mode::empty(), ResolveFlags::NO_XDEV).ok()
    }
}

/// It reads with `pread`, which fails and consumes nothing if the name has become a FIFO or a directory.
pub(crate) struct LocalFile {
    file: OwnedFd,
    offset: u64,
    is_at_end: bool,
}

impl Read for LocalFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_at_end {
            return Ok(0);
        }
        let count = rustix::io::pread(&self.file, &mut *buffer, self.offset)?;
        self.offset += count as u64;
        self.is_at_end = count < buffer.len() && !self.offset.is_multiple_of(SECTOR_BYTES);
        Ok(count)
    }
}

impl Seek for LocalFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(offset) = position else { return Err(io::ErrorKind::Unsupported.into()) };
        (self.offset, self.is_at_end) = (offset, false);
        Ok(offset)
    }
}
