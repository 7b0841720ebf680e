//! Every call that differs between systems. `cores`, `events` and `system` each have a file for Linux and one for
//! all other systems, with the same items.

#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "cores.rs")]
#[cfg_attr(not(all(target_os = "linux", not(feature = "portable"))), path = "any_core.rs")]
mod cores;
#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "inotify.rs")]
#[cfg_attr(not(all(target_os = "linux", not(feature = "portable"))), path = "no_events.rs")]
mod events;
#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "linux.rs")]
#[cfg_attr(not(all(target_os = "linux", not(feature = "portable"))), path = "portable.rs")]
mod system;

mod private;
mod root_dir;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

pub(crate) use cores::{Cores, ThreadId};
pub(crate) use events::Events;
pub(crate) use private::{check_private_dir, create_private_dir, create_private_file};
pub(crate) use root_dir::RootDir;
pub(crate) use system::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Dir,
    Symlink,
    /// A socket, a FIFO or a device.
    Special,
}

/// Whether the last name of a path stands for a link itself, or for what it points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Links {
    Follow,
    Keep,
}

/// What tells one state of a file from another. The `stamp` module says when that is proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stamp {
    pub size: u64,
    pub mtime_ns: i64,
    /// The one time that no program can put back. 0 where the system does not tell it.
    pub ctime_ns: i64,
    pub inode: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meta {
    pub kind: Kind,
    pub stamp: Stamp,
    /// With the inode, it identifies the file. It is no part of the stamp, since a reboot can change it.
    pub device: u64,
    pub hard_links: u32,
    /// As Node's `mtimeMs`. The stamp's nanoseconds end in the year 2262.
    pub mtime_ms: f64,
}

/// What the kernel says happened in a watched directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "only Linux has events")]
pub(crate) enum Event {
    Created,
    /// The content or the attributes of a file changed.
    Changed,
    Deleted,
    /// The two halves of a rename share a number.
    MovedFrom(u32),
    MovedTo(u32),
    /// A directory appeared, moved or changed its permissions, or events were lost.
    Unknown,
    /// The watch has ended, because its directory is gone.
    Ended,
}

impl Meta {
    /// Whether this is a regular file with one name.
    pub fn is_single_link_file(&self) -> bool {
        self.kind == Kind::File && self.hard_links == 1
    }
}

/// Whether an error means that nothing is there, rather than that it cannot be read.
pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// Whether an error from opening a file means that there is no regular file by that name.
pub(crate) fn is_no_file(error: &io::Error) -> bool {
    is_absent(error) || matches!(error.kind(), ErrorKind::IsADirectory | ErrorKind::InvalidInput)
}

fn not_a_file() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "not a regular file")
}

pub(crate) fn require_file(meta: &Meta) -> io::Result<()> {
    match meta.kind {
        Kind::File => Ok(()),
        Kind::Dir => Err(ErrorKind::IsADirectory.into()),
        Kind::Symlink | Kind::Special => Err(not_a_file()),
    }
}

/// Opens a regular file, and tells its state before anything is read. Nothing else is ever opened.
pub(crate) fn open_file(path: &Path, links: Links) -> io::Result<(File, Meta)> {
    require_file(&stat(path, links)?)?;
    open_regular(path)
}

/// Checks what was opened, since something else may have taken the place of the file.
fn checked(file: File) -> io::Result<(File, Meta)> {
    let meta = stat_file(&file)?;
    require_file(&meta)?;
    Ok((file, meta))
}

/// The inverse of `as_encoded_bytes`. Elsewhere than on Unix, only for UTF-8.
pub(crate) fn os_string(bytes: &[u8]) -> Option<OsString> {
    #[cfg(all(unix, not(feature = "portable")))]
    if str::from_utf8(bytes).is_err() {
        return Some(std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec()));
    }
    str::from_utf8(bytes).ok().map(OsString::from)
}
