//! The file systems on which every change passes through this kernel, and moves the ctime. The others (NFS, SMB, FUSE,
//! 9p, FAT, /proc and the like) may keep a file's times through a change, and may raise no event for it.

use std::path::Path;

/// Whether the file system that holds `path` is known to alter a stamp at every change.
#[cfg(target_os = "linux")]
pub(crate) fn keeps_stamps(path: &Path) -> bool {
    const TYPES: [u32; 9] = [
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
    rustix::fs::statfs(path).is_ok_and(|found| TYPES.contains(&(found.f_type as u32)))
}

#[cfg(any(target_os = "macos", target_os = "freebsd"))]
pub(crate) fn keeps_stamps(path: &Path) -> bool {
    const TYPES: [&[u8]; 5] = [b"apfs\0", b"hfs\0", b"ufs\0", b"zfs\0", b"tmpfs\0"];
    let name = rustix::fs::statfs(path).map(|found| found.f_fstypename.map(|letter| letter as u8));
    name.is_ok_and(|name| TYPES.iter().any(|known| name.starts_with(known)))
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
pub(crate) fn keeps_stamps(_: &Path) -> bool {
    false
}
