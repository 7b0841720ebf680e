//! Goes through a tree in path order, and only where a filter can match.

use std::ops::Range;
use std::sync::Arc;

use super::{Dir, Entry, FileType, Node};
use crate::path_filter::{Cursor, PathFilter};
use crate::{Result, SkipReason};

/// Entries of one directory that are neighbours in path order.
#[derive(Clone)]
pub(crate) struct Span<'a> {
    pub dir: &'a Arc<Dir>,
    pub entries: Range<usize>,
    filter: &'a PathFilter,
    cursor: Cursor,
}

impl Span<'_> {
    /// Parts of at most `len` entries.
    pub fn split(self, len: usize) -> impl Iterator<Item = Self> {
        let Range { start, end } = self.entries;
        (start..end).step_by(len).map(move |start| Self { entries: start..end.min(start + len), ..self.clone() })
    }

    /// The indexes of the entries that the filter matches.
    #[inline]
    pub fn matches(&self) -> impl Iterator<Item = usize> {
        let entries = self.entries.clone().zip(&self.dir.entries[self.entries.clone()]);
        entries.filter(|&(_, &entry)| self.admits(entry, entry.file_type)).map(|(index, _)| index)
    }

    /// Whether the filter matches an entry of this directory, taken as `file_type`.
    #[inline]
    pub fn admits(&self, entry: Entry, file_type: FileType) -> bool {
        self.filter.matches(&self.cursor, self.dir.name(entry), file_type == FileType::Dir)
    }
}

pub(crate) enum Found<'a> {
    Span(Span<'a>),
    /// A directory in which something could have matched, had it been listed.
    Skipped(SkipReason, &'a str),
}

struct Frame<'a> {
    node: &'a Node,
    cursor: Cursor,
    next_entry: usize,
    next_subdir: usize,
}

pub(crate) struct Selection<'a> {
    filter: &'a PathFilter,
    stack: Vec<Frame<'a>>,
    /// Makes the walk go on, for a tree that is still growing.
    grow: &'a dyn Fn() -> Result<()>,
}

impl<'a> Selection<'a> {
    pub fn new(root: &'a Node, filter: &'a PathFilter, grow: &'a dyn Fn() -> Result<()>) -> Self {
        Self { filter, grow, stack: vec![Frame { node: root, cursor: filter.root(), next_entry: 0, next_subdir: 0 }] }
    }

    pub fn next(&mut self) -> Result<Option<Found<'a>>> {
        while let Some(frame) = self.stack.last_mut() {
            let Node { dir, children } = frame.node;
            let subdir = dir.subdirs.get(frame.next_subdir);
            let entries = frame.next_entry..subdir.map_or(dir.entries.len(), |subdir| subdir.position as usize);
            if !entries.is_empty() {
                frame.next_entry = entries.end;
                return Ok(Some(Found::Span(Span { dir, entries, filter: self.filter, cursor: frame.cursor.clone() })));
            }
            let Some(subdir) = subdir else {
                self.stack.pop();
                continue;
            };
            let child = &children[frame.next_subdir];
            frame.next_subdir += 1;
            let Some(cursor) = self.filter.enter(&frame.cursor, dir.name_at(subdir.entry as usize)) else { continue };
            let node = loop {
                match child.get() {
                    Some(node) => break node,
                    None => (self.grow)()?,
                }
            };
            if let Some(reason) = node.dir.failure {
                return Ok(Some(Found::Skipped(reason, node.dir.path.trim_end_matches('/'))));
            }
            self.stack.push(Frame { node, cursor, next_entry: 0, next_subdir: 0 });
        }
        Ok(None)
    }
}
