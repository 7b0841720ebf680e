//! Linux: names are resolved against an open directory, which spares the kernel the walk from `/`.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::{self, AtFlags, CWD, FileType, Mode, OFlags, RawDir, SeekFrom, Stat};
use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};

use super::{Kind, Links, Meta, Stamp};

/// File systems on which every change passes through this kernel, and moves the ctime. The others (NFS, SMB, FUSE, 9p,
/// FAT, /proc and the like) may keep a file's times through a change, and may raise no event for it.
const STAMPING_FILE_SYSTEMS: [u32; 9] = [
    0xEF53,      // ext2, ext3, ext4
    0x5846_5342, // XFS
    0x9123_683E, // Btrfs
    0x0102_1994, // tmpfs
    0x8584_58F6, // ramfs
    0x794C_7630, // overlayfs
    0x2FC1_2FC1, // ZFS
    0xF2F5_2010, // F2FS
    0xCA45_1A4E, // bcachefs
];

pub(crate) struct OpenDir(pub(super) OwnedFd);

impl OpenDir {
    /// Opens a directory to list it.
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(fs::open(path, OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?))
    }

    /// Opens a directory only to reach what is under it.
    pub fn locate(path: &Path) -> io::Result<Self> {
        locate_at(CWD, path.as_os_str())
    }

    pub fn locate_under(&self, relative: &OsStr) -> io::Result<Self> {
        locate_at(self.0.as_fd(), relative)
    }

    pub fn meta(&self) -> io::Result<Meta> {
        Ok(meta(&fs::fstat(&self.0)?))
    }

    /// Calls `each` with every name and its kind, until it returns false.
    pub fn list(&self, mut each: impl FnMut(&OsStr, Kind) -> bool) -> io::Result<()> {
        let mut buffer = [MaybeUninit::uninit(); 16 << 10];
        let mut entries = RawDir::new(&self.0, &mut buffer);
        while let Some(entry) = entries.next() {
            let entry = entry?;
            let name = OsStr::from_bytes(entry.file_name().to_bytes());
            if name == "." || name == ".." {
                continue;
            }
            let kind = match entry.file_type() {
                FileType::Unknown => match self.stat(name, Links::Keep) {
                    Ok(meta) => meta.kind,
                    Err(error) if super::is_absent(&error) => continue,
                    Err(error) => return Err(error),
                },
                known => kind(known),
            };
            if !each(name, kind) {
                break;
            }
        }
        Ok(())
    }

    pub fn stat(&self, name: &OsStr, links: Links) -> io::Result<Meta> {
        stat_at(self.0.as_fd(), name, links)
    }

    /// Opens a name that was listed as a file.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<(File, Meta)> {
        open_at(self.0.as_fd(), name, links)
    }
}

pub(crate) fn stat(path: &Path, links: Links) -> io::Result<Meta> {
    stat_at(CWD, path.as_os_str(), links)
}

pub(crate) fn stat_file(file: &File) -> io::Result<Meta> {
    Ok(meta(&fs::fstat(file)?))
}

pub(super) fn open_regular(path: &Path) -> io::Result<(File, Meta)> {
    open_at(CWD, path.as_os_str(), Links::Follow)
}

/// Whether the file system that holds `path` is known to alter a stamp at every change.
pub(crate) fn keeps_stamps(path: &Path) -> bool {
    fs::statfs(path).is_ok_and(|found| STAMPING_FILE_SYSTEMS.contains(&(found.f_type as u32)))
}

/// Waits until the `write` calls that are under way on `file` have ended. Returns false if the system cannot tell.
pub(crate) fn wait_for_writes(file: &File) -> bool {
    // A write holds the inode's lock, which a search for data takes too (on XFS, the read that follows does). Past the
    // end of the file the search fails, and so leaves the offset alone.
    fs::seek(file, SeekFrom::Data(i64::MAX as u64)) == Err(Errno::NXIO)
}

/// The clock that the kernel dates files by, which lags the precise one by up to a tick.
pub(crate) fn file_clock_ns() -> i64 {
    let now = clock_gettime(ClockId::RealtimeCoarse);
    nanoseconds(now.tv_sec, now.tv_nsec as u64)
}

pub(crate) fn error_code(error: &io::Error) -> &'static str {
    match Errno::from_io_error(error) {
        Some(Errno::LOOP) => "ELOOP",
        Some(Errno::MFILE | Errno::NFILE) => "EMFILE",
        _ => "EIO",
    }
}

fn locate_at(dir: BorrowedFd, path: &OsStr) -> io::Result<OpenDir> {
    Ok(OpenDir(fs::openat(dir, path, OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?))
}

fn stat_at(dir: BorrowedFd, name: &OsStr, links: Links) -> io::Result<Meta> {
    let flags = if links == Links::Keep { AtFlags::SYMLINK_NOFOLLOW } else { AtFlags::empty() };
    Ok(meta(&fs::statat(dir, name, flags)?))
}

fn open_at(dir: BorrowedFd, name: &OsStr, links: Links) -> io::Result<(File, Meta)> {
    // The name may have become a FIFO or a terminal since it was seen.
    let mut flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK | OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, links == Links::Keep);
    let mut opened = fs::openat(dir, name, flags, Mode::empty());
    if matches!(opened, Err(Errno::WOULDBLOCK)) {
        // Another process holds a lease, which only a regular file can have. A blocking open waits for it to yield.
        opened = rustix::io::retry_on_intr(|| fs::openat(dir, name, flags - OFlags::NONBLOCK, Mode::empty()));
    }
    match opened {
        Err(Errno::LOOP | Errno::NXIO) => Err(super::not_a_file()),
        opened => super::checked(opened?.into()),
    }
}

#[allow(clippy::unnecessary_cast, reason = "the widths of the fields differ between processors")]
fn meta(stat: &Stat) -> Meta {
    Meta {
        kind: kind(FileType::from_raw_mode(stat.st_mode)),
        stamp: Stamp {
            size: stat.st_size as u64,
            mtime_ns: nanoseconds(stat.st_mtime as i64, stat.st_mtime_nsec as u64),
            ctime_ns: nanoseconds(stat.st_ctime as i64, stat.st_ctime_nsec as u64),
            inode: stat.st_ino as u64,
        },
        device: stat.st_dev as u64,
        hard_links: stat.st_nlink as u32,
        mtime_ms: stat.st_mtime as f64 * 1e3 + stat.st_mtime_nsec as f64 / 1e6,
    }
}

fn nanoseconds(seconds: i64, fraction: u64) -> i64 {
    seconds.saturating_mul(1_000_000_000).saturating_add(fraction as i64)
}

fn kind(file_type: FileType) -> Kind {
    match file_type {
        FileType::RegularFile => Kind::File,
        FileType::Directory => Kind::Dir,
        FileType::Symlink => Kind::Symlink,
        _ => Kind::Special,
    }
}
