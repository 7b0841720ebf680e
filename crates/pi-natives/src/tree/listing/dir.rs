use std::ffi::{OsStr, OsString};
use std::mem::offset_of;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use parking_lot::Mutex;

use super::Proof;
use crate::filter::glob::Extensions;
use crate::fs_cache::signatures::Vouched;
use crate::sys::{Kind, Links, Meta, OpenDir};
use crate::util::paths;
use crate::util::prefetch::{prefetch, prefetch_at};
use crate::util::skipped::SkipReason;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    File = 1,
    Dir = 2,
    Symlink = 3,
}

impl FileType {
    /// `None` for what is never listed.
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::File => Some(Self::File),
            Kind::Dir => Some(Self::Dir),
            Kind::Symlink => Some(Self::Symlink),
            Kind::Special => None,
        }
    }
}

/// One name in a directory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    start: u32,
    len: u16,
    /// For a link that was followed, the type of its target.
    pub file_type: FileType,
    pub is_link: bool,
}

impl Entry {
    /// How to reach what the entry stands for.
    pub fn links(self) -> Links {
        if self.is_link && self.file_type != FileType::Symlink { Links::Follow } else { Links::Keep }
    }
}

/// What a full scan adds to an entry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Detail {
    pub mtime_ms: f64,
    pub size: u64,
    /// A watch on the directory sees every change to it.
    pub lone: bool,
}

impl From<Meta> for Detail {
    fn from(meta: Meta) -> Self {
        Self { mtime_ms: meta.mtime_ms, size: meta.stamp.size, lone: meta.is_single_link_file() }
    }
}

/// An entry that the walk enters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subdir {
    pub entry: u32,
    /// How many entries sort before its contents. Not always the next: `src-b` lies between `src` and `src/a`.
    pub position: u32,
}

/// One directory's entries, sorted by name. What every search reads comes first, on few cache lines.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Dir {
    /// Relative to the root: empty, or ending in `/`.
    pub path: Box<str>,
    names: String,
    pub entries: Vec<Entry>,
    /// A word for each entry, which the fuzzy search fills on first use.
    pub masks: OnceLock<Box<[u64]>>,
    /// How many `/` the path has.
    pub depth: u32,
    /// Why it has no entries, if it could not be listed.
    pub failure: Option<SkipReason>,
    pub(super) extensions: Extensions,
    /// In the order of their contents.
    pub subdirs: Vec<Subdir>,
    /// Filled by a grep under `'live'`.
    pub vouched: Mutex<Option<Vouched>>,
    pub proof: Proof,
    /// Its canonical path.
    pub location: PathBuf,
    /// In a full scan, one for each entry. `None` where the entry could not be examined.
    pub details: Vec<Option<Detail>>,
    /// The names that are not UTF-8, by entry.
    pub raw_names: Vec<(u32, OsString)>,
}

impl Dir {
    pub fn new(path: Box<str>) -> Self {
        Self { depth: path.bytes().filter(|&byte| byte == b'/').count() as u32, path, ..Self::default() }
    }

    pub fn reserve(&mut self, entries: usize, name_bytes: usize) {
        self.entries.reserve_exact(entries);
        self.names.reserve_exact(name_bytes);
    }

    /// Adds an entry, which must sort after the others.
    pub fn push(&mut self, name: &str, file_type: FileType, is_link: bool) {
        self.entries.push(Entry { start: self.names.len() as u32, len: name.len() as u16, file_type, is_link });
        self.names.push_str(name);
        self.extensions = self.extensions.union(Extensions::of(name));
    }

    /// Sets `subdirs` to the directories whose names `entered` accepts.
    pub fn choose_subdirs(&mut self, entered: impl Fn(&str) -> bool) {
        let contents = |index: u32| self.name_at(index as usize).bytes().chain(*b"/");
        let mut subdirs = Vec::new();
        let is_subdir = |&at: &usize| self.entries[at].file_type == FileType::Dir && entered(self.name_at(at));
        for entry in (0..self.entries.len()).filter(is_subdir) {
            let sorts_before = |&next: &Entry| self.name(next).bytes().lt(contents(entry as u32));
            let between = match &self.entries[entry + 1..] {
                rest @ [next, ..] if sorts_before(next) => 1 + rest.partition_point(sorts_before),
                _ => 1,
            };
            subdirs.push(Subdir { entry: entry as u32, position: (entry + between) as u32 });
        }
        subdirs.sort_by(|a, b| a.position.cmp(&b.position).then_with(|| contents(a.entry).cmp(contents(b.entry))));
        self.subdirs = subdirs;
    }

    #[inline]
    pub fn name(&self, entry: Entry) -> &str {
        &self.names[entry.start as usize..][..entry.len as usize]
    }

    #[inline]
    pub fn name_at(&self, index: usize) -> &str {
        self.name(self.entries[index])
    }

    /// The name as the system knows it.
    #[inline]
    pub fn os_name(&self, index: usize) -> &OsStr {
        match self.raw_names.binary_search_by_key(&(index as u32), |(entry, _)| *entry) {
            Ok(raw) => &self.raw_names[raw].1,
            Err(_) => OsStr::new(self.name_at(index)),
        }
    }

    /// Starts to load the fields that every search reads, up to the watch in the proof.
    #[inline]
    pub fn prefetch_fields(&self) {
        prefetch_at(std::ptr::from_ref(self).cast(), offset_of!(Self, proof.watch) + size_of_val(&self.proof.watch));
    }

    #[inline]
    pub fn prefetch_names(&self) {
        prefetch(&*self.entries);
        prefetch(&*self.names);
    }

    /// Its own path, as results give it.
    pub fn bare_path(&self) -> &str {
        self.path.trim_end_matches('/')
    }

    /// An entry's path from the root.
    pub fn path_of(&self, index: usize) -> String {
        [&self.path, self.name_at(index)].concat()
    }

    /// An entry's detail as the disk has it now.
    pub fn read_detail(&self, handle: &OpenDir, index: usize) -> Option<Detail> {
        let entry = self.entries[index];
        let detail = Detail::from(handle.stat(self.os_name(index), entry.links()).ok()?);
        Some(Detail { lone: detail.lone && !entry.is_link, ..detail })
    }

    /// The places outside `root` that its dependencies lead through now.
    pub fn trace_reaches(&self, root: &Path) -> Vec<PathBuf> {
        let elsewhere =
            self.proof.dependencies.all.iter().filter(|dependency| !dependency.is_seen_from(&self.location));
        elsewhere.flat_map(|dependency| paths::trace(&dependency.path)).filter(|path| !path.starts_with(root)).collect()
    }

    /// The memory that it holds, with a word for each entry that a search may add.
    pub fn bytes(&self) -> usize {
        size_of::<(Self, [u64; 2])>()
            + self.path.len()
            + self.location.capacity()
            + self.names.capacity()
            + self.entries.capacity() * (size_of::<Entry>() + size_of::<u64>())
            + self.subdirs.capacity() * size_of::<Subdir>()
            + self.details.capacity() * size_of::<Option<Detail>>()
            + self.proof.heap_bytes()
    }
}
