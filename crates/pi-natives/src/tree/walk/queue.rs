//! The directories that wait to be listed, and the threads that take them in path order.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::panic::{self, AssertUnwindSafe};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::visit::{Job, Visitor};
use crate::tree::entries::EntriesBuilder;
use crate::util::error::{Error, Result};
use crate::util::pool;

/// With fewer directories than this to list, waking a helper costs more than it saves.
const WORTH_HELP: usize = 8;

/// The job that is first in path order is the greatest, so the heap gives it first.
impl Ord for Job {
    fn cmp(&self, other: &Self) -> Ordering {
        other.position.path.cmp(&self.position.path)
    }
}

impl PartialOrd for Job {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        self.position.path == other.position.path
    }
}

impl Eq for Job {}

struct State {
    jobs: BinaryHeap<Job>,
    /// Jobs being worked on, each of which may add more.
    running: usize,
    /// Jobs that may still be started.
    allowance: usize,
    error: Option<Error>,
}

pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

impl Queue {
    pub fn new(jobs: Vec<Job>) -> Self {
        Self {
            state: Mutex::new(State { jobs: jobs.into(), running: 0, allowance: 0, error: None }),
            changed: Condvar::new(),
        }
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
        let (mut builder, mut found) = (EntriesBuilder::default(), Vec::new());
        let mut state = self.state.lock();
        while state.allowance > 0 && !stop(&state) {
            let Some(Job { position, parent, slot }) = state.jobs.pop() else {
                if state.running == 0 {
                    break;
                }
                self.changed.wait(&mut state);
                continue;
            };
            state.allowance -= 1;
            state.running += 1;
            // Caught, so that the other threads do not wait for this job for ever.
            let outcome = MutexGuard::unlocked(&mut state, || {
                panic::catch_unwind(AssertUnwindSafe(|| {
                    visitor.visit(&position, &mut builder, &mut found).map(|node| drop(parent.children[slot].set(node)))
                }))
            });
            state.running -= 1;
            state.jobs.extend(found.drain(..));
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
