//! Searches the files of a tree on several threads, and feeds the tally in path order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::memory::Memory;
use super::tally::Tally;
use super::worker::{Findings, MAX_BACKLOG_BYTES, Worker};
use super::{GrepResult, Request};
use crate::listing::{Found, Selection, Span};
use crate::scope::{Answer, Scope};
use crate::{Error, Result, pool};

/// Enough to share the cost of opening a directory, and few enough to share a large one between threads.
const ENTRIES_PER_TASK: usize = 48;
/// A search with a limit starts with this many tasks, and doubles them for each further round.
const FIRST_ROUND: usize = 16;

pub(super) fn search(mut selection: Selection, scope: &Scope, request: &Request) -> Result<Answer<GrepResult>> {
    let memory = Memory::new(scope, request);
    let mut tally = Tally::new(request.options);
    let mut round = if request.options.max_count.is_some() { FIRST_ROUND } else { usize::MAX };
    while !tally.is_full() {
        let tasks = next_tasks(&mut selection, round)?;
        if tasks.is_empty() {
            break;
        }
        let new_worker = || Worker::new(request, memory.as_ref(), &scope.cache.counters.files_read);
        Round::new(&tasks, &mut tally).run(request, new_worker)?;
        round = round.saturating_mul(2);
    }
    let result = tally.finish();
    Ok(Answer { is_empty: result.files_searched == 0 && !result.report.limit_reached, value: result })
}

fn next_tasks<'a>(selection: &mut Selection<'a>, count: usize) -> Result<Vec<Found<'a>>> {
    let mut tasks = Vec::new();
    while tasks.len() < count
        && let Some(found) = selection.next()?
    {
        match found {
            Found::Span(span) => tasks.extend(span.split(ENTRIES_PER_TASK).map(Found::Span)),
            skipped @ Found::Skipped(..) => tasks.push(skipped),
        }
    }
    Ok(tasks)
}

struct Round<'a> {
    tasks: &'a [Found<'a>],
    next_task: AtomicUsize,
    rows_per_file: usize,
    stop: AtomicBool,
    merge: Mutex<Merge<'a>>,
    advanced: Condvar,
}

struct Merge<'a> {
    tally: &'a mut Tally,
    /// The first task that the tally has not had all of.
    turn: usize,
    /// The tasks from `turn` on: `None` until finished.
    backlog: VecDeque<Option<Findings>>,
    backlog_bytes: usize,
    error: Option<Error>,
}

impl<'a> Round<'a> {
    fn new(tasks: &'a [Found<'a>], tally: &'a mut Tally) -> Self {
        Self {
            tasks,
            next_task: AtomicUsize::new(0),
            rows_per_file: tally.rows_per_file(),
            stop: AtomicBool::new(false),
            merge: Mutex::new(Merge { tally, turn: 0, backlog: VecDeque::new(), backlog_bytes: 0, error: None }),
            advanced: Condvar::new(),
        }
    }

    fn run<'w>(self, request: &Request, new_worker: impl Fn() -> Worker<'w> + Sync) -> Result<()> {
        pool::run(self.tasks.len() - 1, &|| {
            let _guard = StopOnPanic(&self.stop);
            let mut worker = new_worker();
            while !self.stop.load(Ordering::Relaxed) && !request.cancel.is_cancelled() {
                let task = self.next_task.fetch_add(1, Ordering::Relaxed);
                match self.tasks.get(task) {
                    Some(Found::Span(span)) => self.search(task, span.clone(), &mut worker),
                    Some(Found::Skipped(..)) => self.submit(task, Findings::default(), true),
                    None => break,
                }
            }
        });
        request.cancel.check()?;
        self.merge.into_inner().error.map_or(Ok(()), Err)
    }

    fn search(&self, task: usize, mut span: Span, worker: &mut Worker) {
        while !span.entries.is_empty() && !self.stop.load(Ordering::Relaxed) {
            let findings = worker.search(&mut span, self.rows_per_file, &self.stop);
            self.submit(task, findings, span.entries.is_empty());
        }
    }

    /// Hands over a task's findings. If they are not its last, or the backlog is full, waits for the task's turn.
    fn submit(&self, task: usize, findings: Findings, is_last: bool) {
        let bytes = findings.bytes;
        let mut merge = self.merge.lock();
        while task != merge.turn && (!is_last || merge.backlog_bytes + bytes > MAX_BACKLOG_BYTES) {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            // Timed, because a thread that panics wakes nobody.
            self.advanced.wait_for(&mut merge, Duration::from_millis(10));
        }
        if is_last {
            let place = task - merge.turn;
            if merge.backlog.len() <= place {
                merge.backlog.resize_with(place + 1, || None);
            }
            merge.backlog[place] = Some(findings);
            merge.backlog_bytes += bytes;
            merge.advance(self.tasks);
        } else {
            merge.add(findings);
        }
        if merge.is_over() {
            self.stop.store(true, Ordering::Relaxed);
        }
        self.advanced.notify_all();
    }
}

impl Merge<'_> {
    fn is_over(&self) -> bool {
        self.tally.is_full() || self.error.is_some()
    }

    fn advance(&mut self, tasks: &[Found]) {
        while let Some(findings) = self.backlog.front_mut().and_then(Option::take) {
            self.backlog.pop_front();
            self.backlog_bytes -= findings.bytes;
            match tasks[self.turn] {
                Found::Span(_) => self.add(findings),
                Found::Skipped(reason, path) => self.tally.skip(reason, path.to_owned()),
            }
            self.turn += 1;
        }
    }

    fn add(&mut self, findings: Findings) {
        let mut counted = 0;
        for file in findings.files {
            if self.is_over() {
                return;
            }
            self.tally.count_files(file.searched - counted);
            counted = file.searched;
            self.error = file.outcome.and_then(|outcome| self.tally.add(file.path, outcome)).err();
        }
        self.tally.count_files(findings.searched - counted);
    }
}

/// Keeps the other threads from waiting for the turn of one that panicked.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
