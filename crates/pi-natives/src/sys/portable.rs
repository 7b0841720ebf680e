//! Any system, through the standard library.

use std::ffi::OsStr;
use std::fs::{self, File, FileType, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Kind, Links, Meta, Stamp};

pub(crate) struct OpenDir(PathBuf);

impl OpenDir {
    /// Opens a directory to list it.
    pub fn open(path: &Path) -> io::Result<Self> {
        if fs::metadata(path)?.is_dir() { Ok(Self(path.to_owned())) } else { Err(ErrorKind::NotADirectory.into()) }
    }

    /// Opens a directory only to reach what is under it.
    pub fn locate(path: &Path) -> io::Result<Self> {
        Self::open(path)
    }

    pub fn locate_under(&self, relative: &OsStr) -> io::Result<Self> {
        Self::open(&self.0.join(relative))
    }

    pub fn meta(&self) -> io::Result<Meta> {
        stat(&self.0, Links::Follow)
    }

    /// Calls `each` with every name and its kind, until it returns false.
    pub fn list(&self, mut each: impl FnMut(&OsStr, Kind) -> bool) -> io::Result<()> {
        for entry in fs::read_dir(&self.0)? {
            let entry = entry?;
            match entry.file_type() {
                Ok(file_type) if each(&entry.file_name(), kind(file_type)) => {}
                Ok(_) => break,
                Err(error) if super::is_absent(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn stat(&self, name: &OsStr, links: Links) -> io::Result<Meta> {
        stat(&self.0.join(name), links)
    }

    /// Opens a name that was listed as a file.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<(File, Meta)> {
        super::open_file(&self.0.join(name), links)
    }
}

pub(crate) fn stat(path: &Path, links: Links) -> io::Result<Meta> {
    Ok(meta(&if links == Links::Keep { fs::symlink_metadata(path) } else { fs::metadata(path) }?))
}

pub(crate) fn stat_file(file: &File) -> io::Result<Meta> {
    Ok(meta(&file.metadata()?))
}

pub(super) fn open_regular(path: &Path) -> io::Result<(File, Meta)> {
    super::checked(File::open(path)?)
}

/// Whether the file system that holds `path` is known to alter a stamp at every change.
pub(crate) fn keeps_stamps(_: &Path) -> bool {
    true
}

/// Waits until the `write` calls that are under way on `file` have ended. Returns false if the system cannot tell.
pub(crate) fn wait_for_writes(_: &File) -> bool {
    false
}

pub(crate) fn file_clock_ns() -> i64 {
    // The clock that dates files may lag this one by a scheduler tick.
    nanoseconds(SystemTime::now()) - 16_000_000
}

pub(crate) fn error_code(_: &io::Error) -> &'static str {
    "EIO"
}

fn meta(metadata: &Metadata) -> Meta {
    let mtime_ns = metadata.modified().map_or(0, nanoseconds);
    let (ctime_ns, inode) = identity(metadata);
    Meta {
        kind: kind(metadata.file_type()),
        stamp: Stamp { size: metadata.len(), mtime_ns, ctime_ns, inode },
        device: 0,
        // Only the watcher asks for this, and there is none here.
        hard_links: 1,
        mtime_ms: mtime_ns.div_euclid(1_000_000_000) as f64 * 1e3 + mtime_ns.rem_euclid(1_000_000_000) as f64 / 1e6,
    }
}

#[cfg(all(unix, not(feature = "portable")))]
fn identity(metadata: &Metadata) -> (i64, u64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime().saturating_mul(1_000_000_000).saturating_add(metadata.ctime_nsec()), metadata.ino())
}

/// On Windows the standard library tells neither the ctime nor the inode.
#[cfg(not(all(unix, not(feature = "portable"))))]
fn identity(_: &Metadata) -> (i64, u64) {
    (0, 0)
}

fn nanoseconds(time: SystemTime) -> i64 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => i64::try_from(after.as_nanos()).unwrap_or(i64::MAX),
        Err(before) => i64::try_from(before.duration().as_nanos()).map_or(i64::MIN, |ns| -ns),
    }
}

fn kind(file_type: FileType) -> Kind {
    if file_type.is_symlink() {
        Kind::Symlink
    } else if file_type.is_dir() {
        Kind::Dir
    } else if file_type.is_file() {
        Kind::File
    } else {
        Kind::Special
    }
}
