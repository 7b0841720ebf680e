//! Linux's faster or more exact forms of the calls in `posix.rs`.

use std::ffi::CStr;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;

use rustix::fs::{self, FileType, OFlags, RawDir, SeekFrom};
use rustix::io::Errno;
use rustix::time::ClockId;

/// The kernel dates files by this clock, which lags the precise one by up to a tick.
pub(super) const FILE_CLOCK: ClockId = ClockId::RealtimeCoarse;

pub(super) const SEARCH_ONLY: OFlags = OFlags::PATH;

/// ext4 gives this position after the last entry, which saves the call that would return nothing.
const END_OF_DIRECTORY: u64 = i64::MAX as u64;

/// Reads into a buffer on the stack, where `Dir` would allocate for each name.
pub(super) fn read_entries(dir: &OwnedFd, mut each: impl FnMut(&CStr, FileType) -> io::Result<bool>) -> io::Result<()> {
    let mut buffer = [MaybeUninit::uninit(); 16 << 10];
    let mut entries = RawDir::new(dir, &mut buffer);
    while let Some(entry) = entries.next().transpose()?
        && each(entry.file_name(), entry.file_type())?
        && entry.next_entry_cookie() != END_OF_DIRECTORY
    {}
    Ok(())
}

/// Waits until the `write` calls that are under way on `file` have ended. Returns false if the system cannot tell.
pub(crate) fn wait_for_writes(file: &File) -> bool {
    // A write holds the inode's lock, which a search for data takes too (on XFS, the read that follows does). Past the
    // end of the file the search fails, and so leaves the offset alone.
    fs::seek(file, SeekFrom::Data(i64::MAX as u64)) == Err(Errno::NXIO)
}
