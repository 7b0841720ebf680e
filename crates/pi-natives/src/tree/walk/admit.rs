//! Which of a directory's entries a listing shows: the key's flags, the walk's filter and the ignore rules decide.

use std::ffi::OsStr;

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::plan::Plan;
use super::position::Position;
use crate::change::dependency::Dependencies;
use crate::filter::glob::{Cursor, PathFilter};
use crate::filter::ignore::Rules;
use crate::sys::Kind;
use crate::tree::entries::{ENTRIES_PER_CANCEL_CHECK, Entries, EntriesBuilder, Entry, FileType, Kinds};
use crate::tree::store::RawDir;
use crate::util::error::Result;

pub(super) struct Admission<'a> {
    pub plan: Plan<'a>,
    pub position: &'a Position,
    pub rules: &'a Rules,
    /// It gains the targets of the links that are followed.
    pub dependencies: &'a mut Dependencies,
}

impl Admission<'_> {
    /// The entries of a stored directory that the listing shows.
    pub fn of_stored(&mut self, raw: &RawDir) -> Result<Entries> {
        let entries = &raw.entries;
        let mut count = 0;
        let fingerprint = xxh3_64_with_seed(&self.position.relative, self.rules.fingerprint());
        let ignored = (!self.rules.is_empty()).then(|| {
            raw.ignored(fingerprint, |entry| {
                count += 1;
                if count % ENTRIES_PER_CANCEL_CHECK == 0 {
                    self.plan.check_cancelled()?;
                }
                Ok(self.is_ignored(entry, entries.os_name(entry), entry.file_type))
            })
        });
        let ignored = ignored.transpose()?;
        let ignored = ignored.as_deref().unwrap_or_default();

        let mut kept = SmallVec::<[Entry; 128]>::new();
        for (index, &entry) in (0..).zip(entries.iter()) {
            let name = entries.os_name(entry);
            let Some(file_type) = self.type_shown(entry, name) else { continue };
            let is_ignored = if entry.is_link {
                self.is_ignored(entry, name, file_type)
            } else {
                ignored.binary_search(&index).is_ok()
            };
            if !is_ignored {
                kept.push(entry.with_type(file_type));
            }
        }
        Ok(entries.with_only(&kept))
    }

    /// The same for the entries that an uncached walk has just read. They are thinned out before they are sorted.
    pub fn of_read(&mut self, read: &mut EntriesBuilder, filter: Option<(&PathFilter, &Cursor)>) -> Result<Entries> {
        let enters = |name: &str| filter.is_none_or(|(filter, cursor)| filter.enter(cursor, name).is_some());
        let (mut count, mut is_cancelled) = (0, false);
        read.retain(|entry, name, os_name| {
            count += 1;
            is_cancelled |= count % ENTRIES_PER_CANCEL_CHECK == 0 && (self.plan.is_cancelled)();
            if is_cancelled {
                return None;
            }
            let file_type = self.type_shown(entry, os_name)?;
            let is_dir = file_type == FileType::Dir;
            // A search may take a link as its target, so links are left for it to judge.
            let is_wanted = entry.is_link
                || filter.is_none_or(|(filter, cursor)| filter.matches(cursor, name, is_dir))
                || (is_dir && enters(name));
            (is_wanted && !self.is_ignored(entry, os_name, file_type)).then_some(file_type)
        });
        self.plan.check_cancelled()?;
        Ok(read.finish(enters))
    }

    /// The type with which the key's flags show an entry, if they show it.
    #[inline]
    fn type_shown(&mut self, entry: Entry, name: &OsStr) -> Option<FileType> {
        let key = self.plan.key;
        let shown_kinds = key.wanted_kinds() | Kinds::LINK;
        let is_shown = shown_kinds.contains(entry.kinds(name.as_encoded_bytes())) && name != ".git";
        if is_shown && entry.is_link && key.follow_links {
            // A link that leads nowhere stays a link.
            return FileType::of(self.dependencies.kind(&self.position.location.join(name)).unwrap_or(Kind::Symlink));
        }
        is_shown.then_some(entry.file_type)
    }

    fn is_ignored(&self, entry: Entry, name: &OsStr, file_type: FileType) -> bool {
        if self.rules.is_empty() {
            return false;
        }
        let mut path = SmallVec::<[u8; 256]>::from_slice(&self.position.relative);
        path.extend_from_slice(name.as_encoded_bytes());
        self.rules.ignores(&path, self.position.relative.len(), file_type == FileType::Dir, entry.is_link)
    }
}
