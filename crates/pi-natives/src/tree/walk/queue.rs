//! The directories that wait to be listed, and the threads that take them in path order.

use std::panic::{self, AssertUnwindSafe};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::visit::{Job, Visitor};
use crate::tree::entries::EntriesBuilder;
use crate::util::error::{Error, Result};
use crate::util::pool;

/// With fewer directories than this to list, waking a helper costs more than it saves.
const WORTH_HELP: usize = 8;

/// A thread goes on by itself for this many directories at most. Their data is then in the cache of its own core.
const MAX_JOBS_PER_TURN: usize = 32;
/// A thread takes at most this fraction of the waiting jobs, and of the allowance, so that the others have work too.
const SHARES: usize = 4;

struct State {
    /// The first in path order comes last.
    jobs: Vec<Job>,
    /// Threads that are working, each of which may add more jobs.
    running: usize,
    /// Jobs that may still be started.
    allowance: usize,
    error: Option<Error>,
}

impl State {
    /// Some of the first jobs, and how many jobs the thread may do before it gives back the rest. The fewer there are,
    /// the sooner the other threads need those that this one finds.
    fn begin_turn(&mut self) -> (Vec<Job>, usize) {
        let quota = self.jobs.len().min(self.allowance.div_ceil(SHARES)).min(MAX_JOBS_PER_TURN);
        self.allowance -= quota;
        self.running += 1;
        (self.jobs.split_off(self.jobs.len() - quota.div_ceil(SHARES)), quota)
    }

    fn end_turn(&mut self, left: Vec<Job>, unused_quota: usize) {
        self.running -= 1;
        self.allowance += if self.error.is_none() { unused_quota } else { 0 };
        let Some(last) = left.first() else { return };
        let start = self.jobs.partition_point(|job| job.position.path > last.position.path);
        self.jobs.extend(left);
        // A stable sort merges two sorted runs in linear time.
        self.jobs[start..].sort_by(|a, b| b.position.path.cmp(&a.position.path));
    }
}

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

impl Queue {
    pub fn new(jobs: Vec<Job>) -> Self {
        Self { state: Mutex::new(State { jobs, running: 0, allowance: 0, error: None }), changed: Condvar::new() }
    }

    /// Does up to `allowance` jobs.
    pub fn work(&self, visitor: &Visitor, allowance: usize) -> Result<()> {
        self.state.lock().allowance = allowance;
        let worth_help = |state: &State| state.jobs.len().min(state.allowance) >= WORTH_HELP;
        self.take_jobs(visitor, worth_help);
        if worth_help(&self.state.lock()) {
            pool::run(usize::MAX, &|| self.take_jobs(visitor, |_| false));
        }
        self.state.lock().error.clone().map_or(Ok(()), Err)
    }

    fn take_jobs(&self, visitor: &Visitor, stop: impl Fn(&State) -> bool) {
        let mut builder = EntriesBuilder::default();
        let mut state = self.state.lock();
        while state.allowance > 0 && !stop(&state) {
            if state.jobs.is_empty() {
                if state.running == 0 {
                    break;
                }
                self.changed.wait(&mut state);
                continue;
            }
            let (mut own, mut quota) = state.begin_turn();
            let mut visit_own = || {
                while quota > 0
                    && let Some(Job { position, parent, slot }) = own.pop()
                {
                    drop(parent.children[slot].set(visitor.visit(&position, &mut builder, &mut own)?));
                    quota -= 1;
                }
                Ok(())
            };
            // Caught, so that the other threads do not wait for these jobs for ever.
            let outcome = MutexGuard::unlocked(&mut state, || panic::catch_unwind(AssertUnwindSafe(&mut visit_own)));
            state.end_turn(own, quota);
            if !matches!(outcome, Ok(Ok(()))) {
                state.allowance = 0;
            }
            self.changed.notify_all();
            if let Err(error) = outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)) {
                state.error.get_or_insert(error);
            }
        }
    }
}
