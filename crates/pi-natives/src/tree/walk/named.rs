//! Adds to a directory what the `paths` option names in it, whether or not the flags and ignore rules would show that.

use std::ffi::OsStr;

use crate::filter::glob::Extensions;
use crate::sys::{Kind, Links};
use crate::tree::entries::{Entered, EntriesBuilder, Entry, FileType};
use crate::tree::listing::{Dir, PathTree};

/// A name from `paths`, as it is on disk.
struct Named<'a> {
    name: &'a OsStr,
    file_type: FileType,
    is_link: bool,
    /// How a directory is entered.
    entered: Entered,
    /// The listing shows it as an entry: it is a file, or a directory that is shown anyway.
    is_shown: bool,
}

pub(super) fn add_named(dir: &mut Dir, tree: &PathTree, builder: &mut EntriesBuilder) {
    let named: Vec<_> = tree.children.iter().filter_map(|(name, below)| look_up(dir, name, below)).collect();
    let find = |name: &OsStr| named.binary_search_by_key(&name, |named| named.name).ok().map(|index| &named[index]);

    // One builder takes the names of both the entries and the directories that are only entered, so they share a text.
    let old = &dir.entries;
    for &entry in old.iter().filter(|&&entry| !find(old.os_name(entry)).is_some_and(|named| named.is_shown)) {
        builder.push(old.os_name(entry), entry.file_type, entry.is_link);
    }
    for named in &named {
        builder.push(named.name, named.file_type, named.is_link);
    }
    let all = builder.finish(|_| false);
    let named_as = |entry: Entry| find(all.os_name(entry)).filter(|named| named.file_type == entry.file_type);

    let shown: Vec<_> = all.iter().copied().filter(|&it| named_as(it).is_none_or(|named| named.is_shown)).collect();
    let mut entries = all.with_only(&shown);
    let ordinary = old.subdirs.iter().map(|subdir| old.os_name(subdir.entry)).filter(|name| find(name).is_none());
    let ordinary = ordinary.filter_map(|name| Some((all[all.position(name)?], Entered::Normally)));
    let dirs = all.iter().copied().filter(|entry| entry.file_type == FileType::Dir);
    entries.set_subdirs(ordinary.chain(dirs.filter_map(|entry| Some((entry, named_as(entry)?.entered)))));
    // grep searches a named file whatever its extension, so no filter may pass this directory by.
    entries.extensions = Extensions::ANY;

    let is_named_file = |entry: Entry| entry.file_type == FileType::File && named_as(entry).is_some();
    dir.named_files = (0..).zip(shown).filter(|&(_, entry)| is_named_file(entry)).map(|(index, _)| index).collect();
    dir.entries = entries;
}

/// `None` if the name has gone since the call checked it.
fn look_up<'a>(dir: &mut Dir, name: &'a OsStr, below: &PathTree) -> Option<Named<'a>> {
    let (path, dependencies) = (dir.location().join(name), &mut dir.inputs.dependencies);
    let own_kind = dependencies.kind_with(&path, Links::NoFollow)?;
    let is_link = own_kind == Kind::Symlink;
    let kind = if is_link { dependencies.kind(&path)? } else { own_kind };
    let is_ordinary = dir.entries.position(name).is_some_and(|index| dir.entries[index].file_type == FileType::Dir);
    let entered = if below.is_named || is_ordinary { Entered::Named } else { Entered::OnTheWay };
    match kind {
        Kind::Dir => Some(Named { name, file_type: FileType::Dir, is_link, entered, is_shown: is_ordinary }),
        Kind::File if below.is_named => {
            Some(Named { name, file_type: FileType::File, is_link, entered, is_shown: true })
        }
        _ => None,
    }
}
