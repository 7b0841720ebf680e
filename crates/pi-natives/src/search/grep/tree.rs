//! Searches the files of a tree on several threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::cached::CachedSignatures;
use super::merge::Merge;
use super::request::Request;
use super::tally::GrepResult;
use super::tally::Tally;
use super::worker::{Shared, Worker};
use crate::search::scope::{Answer, Scope};
use crate::sys::RootDir;
use crate::tree::listing::{Found, Selection, Span};
use crate::util::error::Result;
use crate::util::pool;

/// A search that ends sooner than this would be over before a helper had woken.
const TIME_ALONE: Duration = Duration::from_micros(100);

pub(super) fn search(selection: Selection, scope: &Scope, request: &Request) -> Result<Answer<GrepResult>> {
    let tally = Tally::new(request.options);
    let rows_per_file = tally.rows_per_file();
    let (feed, merge) = (Mutex::new(Feed { selection, rest: None, batches: 0 }), Merge::new(tally));
    let shared = Shared {
        request,
        cached: CachedSignatures::new(scope, request),
        root: RootDir::new(&scope.key.root),
        files_read: &scope.cache.counters.files_read,
        rows_per_file,
        stop: &merge.stop,
    };

    let work = |between_batches: &mut dyn FnMut()| {
        let _guard = StopOnPanic(&merge.stop);
        let (mut worker, mut batch) = (Worker::new(&shared), Vec::new());
        while !merge.stop.load(Ordering::Relaxed) && !request.cancel.is_cancelled() {
            let (turn, has_more) = pool::spin_lock(&feed).next_batch(worker.batch_size, &mut batch);
            let is_last = !matches!(has_more, Ok(true));
            if !is_last {
                between_batches();
            }
            let mut findings = worker.search(&mut batch, |early| merge.submit(turn, early, false));
            findings.error = findings.error.or(has_more.err());
            merge.submit(turn, findings, true);
            if is_last {
                break;
            }
        }
    };
    let start = Instant::now();
    pool::with_helpers(&|| work(&mut || {}), |helpers| {
        work(&mut || {
            if !helpers.are_called() && start.elapsed() >= TIME_ALONE {
                helpers.call(usize::MAX);
            }
        });
    });
    drop(shared);
    request.cancel.check()?;
    let result = merge.finish()?;
    Ok(Answer { is_empty: result.files_searched == 0 && !result.report.limit_reached, value: result })
}

/// Cuts the selection into numbered batches.
struct Feed<'a> {
    selection: Selection<'a>,
    /// What the last batch left of a directory.
    rest: Option<Span<'a>>,
    batches: usize,
}

impl<'a> Feed<'a> {
    /// Fills `batch` with up to `size` entries. Returns its number, and whether more may follow it, or the error that does.
    fn next_batch(&mut self, size: usize, batch: &mut Vec<Found<'a>>) -> (usize, Result<bool>) {
        self.batches += 1;
        (self.batches - 1, self.fill(size, batch))
    }

    fn fill(&mut self, mut room: usize, batch: &mut Vec<Found<'a>>) -> Result<bool> {
        while room > 0 {
            let next =
                if let Some(rest) = self.rest.take() { Some(Found::Span(rest)) } else { self.selection.next()? };
            let Some(mut found) = next else { return Ok(false) };
            if let Found::Span(span) = &mut found {
                self.rest = span.split_off(room);
                room -= span.entries.len();
            }
            batch.push(found);
        }
        Ok(true)
    }
}

/// Keeps the other threads from waiting for the turn of one that panicked.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
