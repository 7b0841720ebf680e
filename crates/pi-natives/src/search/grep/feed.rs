//! Hands a search's files to its threads, in numbered batches.
//!
//! On a tree of small folders, going through the listing costs more than testing the signatures. So a listing keeps
//! the batches, for the next search with the same filters.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;

use super::batch::Batch;
use super::bulk::BatchIndex;
use super::file_types::TypeFilter;
use crate::tree::listing::{Found, Listing, Selection, Span};
use crate::util::error::Result;
use crate::util::pool;

/// An agent alternates between a few filters, such as none and `*.py`.
const FILTERS_KEPT: usize = 3;
/// Kept batches are joined until they have this many files. The first ones stay smaller, for searches with a limit.
const KEPT_BATCH_FILES: usize = 256;
/// A listing is cut into about this many batches at least, so that no thread has long to wait for another's last one.
const MIN_BATCHES: usize = 48;
/// That rule does not make a batch smaller than this many entries.
const SMALL_BATCH: usize = 16;

/// The options that select files from a listing.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Filters {
    /// As the caller spelled it, since a glob may start with it.
    pub root: PathBuf,
    pub globs: Vec<String>,
    pub exclude: Vec<String>,
    pub file_type: Option<String>,
}

#[derive(Default)]
pub(super) struct Task {
    pub batch: Batch,
    pub index: Mutex<BatchIndex>,
}

type Tasks = Arc<[Arc<Task>]>;
/// The most recently used come first.
type KeptTasks = Mutex<Vec<(Filters, Tasks)>>;

#[expect(clippy::large_enum_variant, reason = "a search has one, on its stack")]
pub(super) enum Feed<'a> {
    Kept { tasks: Tasks, next: AtomicUsize },
    Selecting { state: Mutex<Selecting<'a>>, types: Option<&'a TypeFilter>, recorder: Option<Recorder<'a>> },
}

pub(super) struct Selecting<'a> {
    selection: Selection<'a>,
    /// What the last batch left of a directory.
    rest: Option<Span<'a>>,
    batches: usize,
    is_complete: bool,
}

pub(super) struct Recorder<'a> {
    listing: &'a Listing,
    filters: &'a Filters,
    tasks: Mutex<Vec<(usize, Arc<Task>)>>,
}

impl<'a> Feed<'a> {
    pub fn new(selection: Selection<'a>, types: Option<&'a TypeFilter>, filters: &'a Filters) -> Self {
        let listing = selection.listing();
        if let Some(tasks) = listing.and_then(|listing| kept_tasks(listing, filters)) {
            return Self::Kept { tasks, next: AtomicUsize::new(0) };
        }
        let recorder = listing.map(|listing| Recorder { listing, filters, tasks: Mutex::default() });
        let state = Mutex::new(Selecting { selection, rest: None, batches: 0, is_complete: false });
        Self::Selecting { state, types, recorder }
    }

    /// Returns the next task's number, the task, and `Ok(has_more)` or the walk's error. A new batch is selected from
    /// `size` entries.
    pub fn next(&self, size: usize) -> (usize, Arc<Task>, Result<bool>) {
        match self {
            Self::Kept { tasks, next } => {
                let number = next.fetch_add(1, Ordering::Relaxed);
                (number, tasks.get(number).cloned().unwrap_or_default(), Ok(number + 1 < tasks.len()))
            }
            Self::Selecting { state, types, recorder } => {
                let mut found = Vec::new();
                let (number, has_more) = pool::spin_lock(state).take(size, &mut found);
                let task = Arc::new(Task { batch: Batch::select(&found, *types), index: Mutex::default() });
                if let Some(recorder) = recorder {
                    recorder.tasks.lock().push((number, Arc::clone(&task)));
                }
                (number, task, has_more)
            }
        }
    }

    /// Leaves the batches with the listing, if they cover all of the selection.
    pub fn finish(self) {
        if let Self::Selecting { state, recorder: Some(Recorder { listing, filters, tasks }), .. } = self
            && state.into_inner().is_complete
        {
            let tasks = join_small(tasks.into_inner(), even_share(listing).min(KEPT_BATCH_FILES));
            let mut kept = listing.derived.get_or_default::<KeptTasks>().lock();
            kept.insert(0, (filters.clone(), tasks));
            kept.truncate(FILTERS_KEPT);
        }
    }
}

impl<'a> Selecting<'a> {
    fn take(&mut self, size: usize, found: &mut Vec<Found<'a>>) -> (usize, Result<bool>) {
        let size = self.selection.listing().map_or(size, |listing| size.min(even_share(listing)));
        self.batches += 1;
        (self.batches - 1, self.fill(size, found))
    }

    fn fill(&mut self, mut room: usize, found: &mut Vec<Found<'a>>) -> Result<bool> {
        while room > 0 {
            let next =
                if let Some(rest) = self.rest.take() { Some(Found::Span(rest)) } else { self.selection.next()? };
            let Some(mut next) = next else {
                self.is_complete = true;
                return Ok(false);
            };
            if let Found::Span(span) = &mut next {
                self.rest = span.split_off(room);
                room -= span.entries.len();
            }
            found.push(next);
        }
        Ok(true)
    }
}

fn even_share(listing: &Listing) -> usize {
    SMALL_BATCH.max(listing.path_count() / MIN_BATCHES)
}

fn kept_tasks(listing: &Listing, filters: &Filters) -> Option<Tasks> {
    let mut kept = listing.derived.get::<KeptTasks>()?.lock();
    let position = kept.iter().position(|(key, _)| key == filters)?;
    kept[..=position].rotate_right(1);
    Some(Arc::clone(&kept[0].1))
}

fn join_small(mut numbered: Vec<(usize, Arc<Task>)>, max_files: usize) -> Tasks {
    numbered.sort_unstable_by_key(|(number, _)| *number);
    let (mut joined, mut files) = (Vec::<Task>::new(), 0);
    for (_, task) in numbered {
        let Task { batch, index } = Arc::into_inner(task).expect("the search's threads have ended");
        let wanted = max_files.min(files / 4);
        files += batch.files.len();
        match joined.last_mut().filter(|last| last.batch.files.len() < wanted) {
            Some(last) => {
                last.index.get_mut().append(&last.batch, index.into_inner());
                last.batch.append(batch);
            }
            None => joined.push(Task { batch, index }),
        }
    }
    joined.into_iter().map(Arc::new).collect()
}
