//! Searches the files of a tree on several threads.

use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::memory::Memory;
use super::merge::Merge;
use super::tally::Tally;
use super::worker::Worker;
use super::{GrepResult, Request};
use crate::search::scope::{Answer, Scope};
use crate::sys::RootDir;
use crate::tree::listing::{Found, Selection, Span};
use crate::util::error::Result;
use crate::util::pool;

pub(super) fn search(selection: Selection, scope: &Scope, request: &Request) -> Result<Answer<GrepResult>> {
    let memory = Memory::new(scope, request);
    let root = RootDir::new(&scope.key.root);
    let tally = Tally::new(request.options);
    let rows_per_file = tally.rows_per_file();
    let feed = Mutex::new(Feed { selection, rest: None, dealt: 0 });
    let merge = Merge::new(tally);

    pool::run(usize::MAX, &|| {
        let _guard = StopOnPanic(&merge.stop);
        let mut worker =
            Worker::new(request, memory.as_ref(), &root, &scope.cache.counters.files_read, rows_per_file, &merge.stop);
        let mut task = Vec::new();
        while !merge.stop.load(Ordering::Relaxed) && !request.cancel.is_cancelled() {
            let (turn, dealt) = pool::lock_awake(&feed).deal(worker.appetite(), &mut task);
            let is_last = task.is_empty() || dealt.is_err();
            let mut findings = worker.search(&mut task, |early| merge.submit(turn, early, false));
            findings.error = findings.error.or(dealt.err());
            merge.submit(turn, findings, true);
            if is_last {
                break;
            }
        }
    });
    request.cancel.check()?;
    let result = merge.finish()?;
    Ok(Answer { is_empty: result.files_searched == 0 && !result.report.limit_reached, value: result })
}

/// Cuts the selection into numbered tasks.
struct Feed<'a> {
    selection: Selection<'a>,
    /// What the last task left of a directory.
    rest: Option<Span<'a>>,
    dealt: usize,
}

impl<'a> Feed<'a> {
    /// Fills `task` with about `entries` entries, and returns its number. An error comes after what is in the task.
    fn deal(&mut self, mut entries: usize, task: &mut Vec<Found<'a>>) -> (usize, Result<()>) {
        let mut fill = || {
            while entries > 0
                && let Some(mut found) =
                    self.rest.take().map_or_else(|| self.selection.next(), |rest| Ok(Some(Found::Span(rest))))?
            {
                if let Found::Span(span) = &mut found {
                    self.rest = span.split_off(entries);
                    entries -= span.entries.len();
                }
                task.push(found);
            }
            Ok(())
        };
        let outcome = fill();
        self.dealt += 1;
        (self.dealt - 1, outcome)
    }
}

/// Keeps the other threads from waiting for the turn of one that panicked.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
