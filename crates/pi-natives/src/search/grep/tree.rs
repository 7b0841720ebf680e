//! Searches the files of a tree on several threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::cached::CachedSignatures;
use super::feed::{Feed, Filters};
use super::merge::Merge;
use super::request::Request;
use super::tally::{GrepResult, Tally};
use super::worker::{Shared, Worker};
use crate::search::scope::{Answer, Scope};
use crate::sys::RootDir;
use crate::tree::listing::Selection;
use crate::util::error::Result;
use crate::util::pool;

/// A search that ends sooner than this would be over before a helper had woken.
const TIME_ALONE: Duration = Duration::from_micros(100);

pub(super) fn search(
    selection: Selection,
    scope: &Scope,
    request: &Request,
    filters: &Filters,
) -> Result<Answer<GrepResult>> {
    let tally = Tally::new(request.options);
    let rows_per_file = tally.rows_per_file();
    let feed = Feed::new(selection, request.types.as_ref(), filters);
    let merge = Merge::new(tally);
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
        let mut worker = Worker::new(&shared);
        while !merge.stop.load(Ordering::Relaxed) && !request.cancel.is_cancelled() {
            let (turn, task, has_more) = feed.next(worker.batch_size);
            let is_last = !matches!(has_more, Ok(true));
            if !is_last {
                between_batches();
            }
            let mut findings = worker.search(&task, |early| merge.submit(turn, early, false));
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
    feed.finish();
    request.cancel.check()?;
    let result = merge.finish()?;
    Ok(Answer { is_empty: result.files_searched == 0 && !result.report.limit_reached, value: result })
}

/// Keeps the other threads from waiting for the turn of one that panicked.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
