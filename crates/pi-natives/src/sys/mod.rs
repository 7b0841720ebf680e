//! Every call that differs between systems. Both sides offer the same items.

#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "linux.rs")]
#[cfg_attr(not(all(target_os = "linux", not(feature = "portable"))), path = "portable.rs")]
mod system;

use std::fs::File;
use std::io::{self, ErrorKind};

pub(crate) use system::*;

use crate::stamp::Stamp;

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meta {
    pub kind: Kind,
    pub stamp: Stamp,
    pub hard_links: u32,
    pub device: u64,
    /// As Node's `mtimeMs`. The stamp's nanoseconds end in the year 2262.
    pub mtime_ms: f64,
}

/// Whether an error means that nothing is there, rather than that it cannot be read.
pub(crate) fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn require_file(meta: &Meta) -> io::Result<()> {
    match meta.kind {
        Kind::File => Ok(()),
        Kind::Dir => Err(ErrorKind::IsADirectory.into()),
        Kind::Symlink | Kind::Special => Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
    }
}

/// Opens a regular file, and tells its state before anything is read. Nothing else is ever opened.
pub(crate) fn open_file(path: &std::path::Path, links: Links) -> io::Result<(File, Meta)> {
    require_file(&stat(path, links)?)?;
    open_regular(path)
}

fn checked(file: File) -> io::Result<(File, Meta)> {
    let meta = stat_file(&file)?;
    require_file(&meta)?;
    Ok((file, meta))
}
