//! Searches the files of a tree on several threads, and feeds the tally in path order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::memory::Memory;
use super::tally::Tally;
use super::worker::{Findings, MAX_BACKLOG_BYTES, Worker};
use super::{GrepResult, Request};
use crate::listing::{Found, Selection, Span};
use crate::scope::{Answer, Scope};
use crate::sys::RootDir;
use crate::{Error, Result, pool};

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
    /// Fills `task` with about `entries` entries. An error comes after what is in the task.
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

/// Puts the findings of tasks back in the order of their numbers.
struct Merge {
    state: Mutex<Merged>,
    advanced: Condvar,
    stop: AtomicBool,
}

struct Merged {
    tally: Tally,
    /// The first task that the tally has not had all of.
    turn: usize,
    /// The tasks from `turn` on: `None` until finished.
    backlog: VecDeque<Option<Findings>>,
    backlog_bytes: usize,
    error: Option<Error>,
}

impl Merge {
    fn new(tally: Tally) -> Self {
        let state = Merged { tally, turn: 0, backlog: VecDeque::new(), backlog_bytes: 0, error: None };
        Self { state: Mutex::new(state), advanced: Condvar::new(), stop: AtomicBool::new(false) }
    }

    /// Hands over a task's findings. If they are not its last, or the backlog is full, waits for the task's turn.
    fn submit(&self, task: usize, findings: Findings, is_last: bool) {
        let mut state = pool::lock_awake(&self.state);
        while task != state.turn && (!is_last || state.backlog_bytes + findings.bytes > MAX_BACKLOG_BYTES) {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            // Timed, because a thread that panics wakes nobody.
            self.advanced.wait_for(&mut state, Duration::from_millis(10));
        }
        if is_last {
            state.enqueue(task, findings);
        } else {
            state.add(findings);
        }
        if state.is_over() {
            self.stop.store(true, Ordering::Relaxed);
        }
        self.advanced.notify_all();
    }

    fn finish(self) -> Result<GrepResult> {
        let Merged { tally, error, .. } = self.state.into_inner();
        error.map_or_else(|| Ok(tally.finish()), Err)
    }
}

impl Merged {
    fn is_over(&self) -> bool {
        self.tally.is_full() || self.error.is_some()
    }

    fn enqueue(&mut self, task: usize, findings: Findings) {
        let place = task - self.turn;
        if self.backlog.len() <= place {
            self.backlog.resize_with(place + 1, || None);
        }
        self.backlog_bytes += findings.bytes;
        self.backlog[place] = Some(findings);
        while let Some(findings) = self.backlog.front_mut().and_then(Option::take) {
            self.backlog.pop_front();
            self.backlog_bytes -= findings.bytes;
            self.turn += 1;
            self.add(findings);
        }
    }

    fn add(&mut self, findings: Findings) {
        let mut counted = 0;
        for place in findings.places {
            if self.is_over() {
                return;
            }
            self.tally.count_files(place.searched - counted);
            counted = place.searched;
            self.error = self.tally.add(place.path, place.outcome).err();
        }
        if !self.is_over() {
            self.tally.count_files(findings.searched - counted);
            self.error = findings.error;
        }
    }
}

/// Keeps the other threads from waiting for the turn of one that panicked.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
