//! The few calls for which Linux has a form of its own, as every Unix offers them.

use std::ffi::CStr;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;

use rustix::fs::{Dir, FileType, OFlags};
use rustix::time::ClockId;

/// macOS dates files by the precise clock. Where a kernel's clock lags it by a tick, `change::stamp` allows for that.
pub(super) const FILE_CLOCK: ClockId = ClockId::Realtime;

/// How to open a directory that will not be listed.
pub(super) const SEARCH_ONLY: OFlags = OFlags::RDONLY;

/// Calls `each` with every name and its type, until it fails or returns false.
pub(super) fn read_entries(dir: &OwnedFd, mut each: impl FnMut(&CStr, FileType) -> io::Result<bool>) -> io::Result<()> {
    let mut entries = Dir::new(dir.try_clone()?)?;
    while let Some(entry) = entries.next().transpose()?
        && each(entry.file_name(), entry.file_type())?
    {}
    Ok(())
}

/// POSIX has no call that waits for the writes under way on a file, so this returns false.
pub(crate) fn wait_for_writes(_: &File) -> bool {
    false
}
