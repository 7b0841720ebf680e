//! The unit of a grep's work: some files that the filters select, in path order.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::file_types::TypeFilter;
use crate::tree::entries::FileType;
use crate::tree::listing::{Dir, Found, Span};
use crate::util::skipped::SkipReason;

#[derive(Clone, Copy)]
pub(super) struct File {
    /// Its position among its directory's entries.
    pub index: u32,
    /// `paths` names it, so it is searched whatever the filters say.
    pub is_named: bool,
}

pub(super) enum Group {
    /// Neighbours in one directory, as a range of [`Batch::files`].
    Files(Arc<Dir>, Range<usize>),
    Skipped(SkipReason, String),
}

#[derive(Default)]
pub(super) struct Batch {
    pub groups: Vec<Group>,
    pub files: Vec<File>,
}

impl Batch {
    pub fn select(found: &[Found], types: Option<&TypeFilter>) -> Self {
        let mut batch = Self::default();
        for found in found {
            match found {
                Found::Span(span) => batch.add_files(span, types),
                Found::Skipped(reason, path) => batch.groups.push(Group::Skipped(*reason, (*path).to_owned())),
            }
        }
        batch
    }

    fn add_files(&mut self, span: &Span, types: Option<&TypeFilter>) {
        let (dir, start) = (span.dir, self.files.len());
        let takes_all = types.is_none() && span.admits_all();
        let is_taken =
            |entry| span.admits(entry, FileType::File) && types.is_none_or(|types| types.matches(dir.name(entry)));
        for (index, &entry) in span.entries.clone().zip(&dir.entries[span.entries.clone()]) {
            let is_named = dir.is_named(index);
            if entry.file_type == FileType::File && (takes_all || is_named || is_taken(entry)) {
                self.files.push(File { index: index as u32, is_named });
            }
        }
        if self.files.len() > start {
            self.groups.push(Group::Files(Arc::clone(dir), start..self.files.len()));
        }
    }

    /// For each group, its directory if `is_wanted` accepts its range of files.
    pub fn dirs_where(&self, is_wanted: impl Fn(Range<usize>) -> bool) -> Vec<Option<&Dir>> {
        let dirs = self.groups.iter().map(|group| match group {
            Group::Files(dir, files) if is_wanted(files.clone()) => Some(&**dir),
            _ => None,
        });
        dirs.collect()
    }

    /// Where its first and its last directory are, if it has several.
    pub fn bounds(&self) -> Option<(&Path, &Path)> {
        let [Group::Files(first, _), .., Group::Files(last, _)] = &self.groups[..] else { return None };
        Some((first.location(), last.location()))
    }

    pub fn append(&mut self, mut next: Self) {
        for group in &mut next.groups {
            if let Group::Files(_, files) = group {
                *files = files.start + self.files.len()..files.end + self.files.len();
            }
        }
        self.groups.append(&mut next.groups);
        self.files.append(&mut next.files);
    }
}
