//! From the names in a directory to the sorted entries that a listing holds.

use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering;

use super::visit::{Place, Visitor};
use crate::filter::ignore::{Markers, Rules};
use crate::sys::{Kind, OpenDir};
use crate::tree::listing::{Dir, FileType, ScanDetail};
use crate::util::error::Result;

const ENTRIES_PER_CANCEL_CHECK: usize = 128;
/// A directory's names are held before the ignore rules thin them out, so `maxPaths` alone cannot bound them.
const MAX_NAME_BYTES: usize = 1 << 30;

struct Name {
    /// Its first eight bytes, which settle most comparisons.
    head: u64,
    text: Range<usize>,
    /// An index into `Scratch::raw`, if it is not UTF-8.
    raw: Option<u32>,
    file_type: FileType,
    is_link: bool,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Scratch {
    text: String,
    raw: Vec<OsString>,
    names: Vec<Name>,
    path: Vec<u8>,
}

impl Scratch {
    fn add(&mut self, name: &OsStr, file_type: FileType) {
        let start = self.text.len();
        let raw = if let Some(text) = name.to_str() {
            self.text.push_str(text);
            None
        } else {
            self.text.push_str(&name.to_string_lossy());
            self.raw.push(name.to_owned());
            Some(self.raw.len() as u32 - 1)
        };
        let is_link = file_type == FileType::Symlink;
        self.names.push(Name { head: 0, text: start..self.text.len(), raw, file_type, is_link });
    }

    fn sort(&mut self) {
        let (text, raw) = (self.text.as_bytes(), &self.raw);
        for name in &mut self.names {
            let head = text[name.text.clone()].iter().chain(&[0; 8]).take(8);
            name.head = head.fold(0, |head, &byte| head << 8 | u64::from(byte));
        }
        let whole = |name: &Name| (&text[name.text.clone()], name.raw.map(|index| &raw[index as usize]));
        self.names.sort_unstable_by(|a, b| a.head.cmp(&b.head).then_with(|| whole(a).cmp(&whole(b))));
    }
}

impl Visitor<'_> {
    /// Reads the names that the key allows into `scratch`.
    pub(super) fn read_names(&self, handle: &OpenDir, scratch: &mut Scratch) -> io::Result<Markers> {
        let key = self.plan.key;
        scratch.text.clear();
        scratch.raw.clear();
        scratch.names.clear();
        let mut markers = Markers::default();
        let mut seen = 0;
        self.plan.directories_listed.add(1);
        handle.list(|name, kind| {
            let wanted = match name.as_encoded_bytes() {
                name @ [b'.', ..] => {
                    markers.git |= name == b".git";
                    markers.gitignore |= name == b".gitignore";
                    markers.ignore |= name == b".ignore";
                    key.hidden && name != b".git"
                }
                b"node_modules" => !key.prune_node_modules || kind == Kind::File,
                _ => true,
            };
            if let Some(file_type) = FileType::of(kind).filter(|_| wanted) {
                scratch.add(name, file_type);
            }
            seen += 1;
            seen % ENTRIES_PER_CANCEL_CHECK != 0 || (scratch.text.len() < MAX_NAME_BYTES && !(self.plan.is_cancelled)())
        })?;
        if scratch.text.len() >= MAX_NAME_BYTES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        Ok(if key.gitignore { markers } else { Markers::default() })
    }

    /// Fills `dir` with the names in `scratch` that the filter and the rules leave.
    pub(super) fn fill(
        &self,
        dir: &mut Dir,
        place: &Place,
        rules: &Rules,
        handle: &OpenDir,
        scratch: &mut Scratch,
    ) -> Result<()> {
        self.thin_out(dir, place, rules, scratch)?;
        let count = scratch.names.len();
        self.plan.check_paths(self.paths.fetch_add(count, Ordering::Relaxed) + count)?;
        scratch.sort();

        dir.reserve(count, scratch.names.iter().map(|name| name.text.len()).sum());
        for (index, name) in scratch.names.iter().enumerate() {
            dir.push(&scratch.text[name.text.clone()], name.file_type, name.is_link);
            dir.raw_names.extend(name.raw.map(|raw| (index as u32, scratch.raw[raw as usize].clone())));
        }
        dir.choose_subdirs(|name| self.filter.enter(&place.cursor, name).is_some());

        if self.plan.key.detail == ScanDetail::Full {
            dir.details.reserve_exact(count);
            for index in 0..count {
                if index % ENTRIES_PER_CANCEL_CHECK == 0 {
                    self.plan.check_cancelled()?;
                }
                dir.details.push(dir.read_detail(handle, index));
            }
        }
        Ok(())
    }

    fn thin_out(&self, dir: &mut Dir, place: &Place, rules: &Rules, scratch: &mut Scratch) -> Result<()> {
        let Scratch { text, raw, names, path } = scratch;
        path.clone_from(&place.relative);
        let (mut seen, mut cancelled) = (0, false);
        names.retain_mut(|name| {
            seen += 1;
            cancelled |= seen % ENTRIES_PER_CANCEL_CHECK == 0 && (self.plan.is_cancelled)();
            if cancelled {
                return false;
            }
            let text = &text[name.text.clone()];
            let os_name = name.raw.map_or(OsStr::new(text), |index| &raw[index as usize]);
            if name.is_link && self.plan.key.follow_links {
                // A link that leads nowhere stays a link.
                let target = dir.proof.dependencies.kind(&place.location.join(os_name)).unwrap_or(Kind::Symlink);
                let Some(file_type) = FileType::of(target) else { return false };
                name.file_type = file_type;
            }
            let is_dir = name.file_type == FileType::Dir;
            // A search may take a link as its target, so links are left for it to judge.
            let wanted = name.is_link
                || self.filter.matches(&place.cursor, text, is_dir)
                || (is_dir && self.filter.enter(&place.cursor, text).is_some());
            if !wanted || rules.is_empty() {
                return wanted;
            }
            path.truncate(place.relative.len());
            path.extend_from_slice(os_name.as_encoded_bytes());
            !rules.ignores(path, place.relative.len(), is_dir)
        });
        self.plan.check_cancelled()
    }
}
