//! The two spellings of a path on Windows.
//!
//! Outside `sys`, a path is *plain*: `C:\dir\file` or `\\server\share\file`, with a capital drive letter, whatever its
//! length and names. One file then has one spelling, and paths can be compared by prefix. Each system call gets the
//! *verbatim* spelling, which starts with `\\?\`. It lifts the limit of 260 characters, and keeps Windows from taking
//! `aux.c` for a device or `name.` for `name`. Node's `fs` does the same.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf, Prefix};
use std::{env, fs};

use super::errors::as_node_reports;

#[derive(Clone, Copy)]
enum Spelling {
    Plain,
    Verbatim,
}

/// The plain absolute path, without asking the file system. As everywhere on Windows, `..` is resolved before links.
pub(crate) fn absolute(path: &Path) -> io::Result<PathBuf> {
    spell(path, Spelling::Plain)
}

/// The plain absolute path without links or short names, in the letter case that the disk has.
pub(crate) fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    absolute(&fs::canonicalize(verbatim(path)?).map_err(as_node_reports)?)
}

pub(crate) fn read_link(path: &Path) -> io::Result<PathBuf> {
    let target = fs::read_link(verbatim(path)?).map_err(as_node_reports)?;
    if target.is_absolute() { absolute(&target) } else { Ok(target) }
}

pub(super) fn verbatim(path: &Path) -> io::Result<PathBuf> {
    spell(path, Spelling::Verbatim)
}

/// `std::path::absolute` cannot do this: it drops the dots and spaces that end a name, and turns `nul` into a device.
fn spell(path: &Path, spelling: Spelling) -> io::Result<PathBuf> {
    let mut components = path.components();
    let prefix = match components.next() {
        None => return Err(ErrorKind::NotFound.into()),
        Some(Component::Prefix(prefix)) if path.is_absolute() => prefix,
        // `C:file` is relative to the current directory of that drive.
        Some(Component::Prefix(drive)) => {
            return spell(&std::path::absolute(drive.as_os_str())?.join(components), spelling);
        }
        Some(_) => return spell(&env::current_dir()?.join(path), spelling),
    };
    let (before_drive, before_server) = match spelling {
        Spelling::Plain => ("", r"\\"),
        Spelling::Verbatim => (r"\\?\", r"\\?\UNC\"),
    };
    let root: OsString = match prefix.kind() {
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => {
            format!("{before_drive}{}:", char::from(letter).to_ascii_uppercase()).into()
        }
        Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
            [before_server.as_ref(), server, r"\".as_ref(), share].into_iter().collect()
        }
        // A device, or a volume without a drive letter, has no plain spelling.
        Prefix::DeviceNS(_) | Prefix::Verbatim(_) => prefix.as_os_str().into(),
    };
    let mut names = Vec::new();
    for component in components {
        match component {
            Component::Normal(name) => names.push(name),
            Component::ParentDir => names.truncate(names.len().saturating_sub(1)),
            _ => {}
        }
    }
    Ok([root, names.join(r"\".as_ref())].join(r"\".as_ref()).into())
}
