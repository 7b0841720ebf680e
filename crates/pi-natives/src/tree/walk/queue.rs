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

struct State {
    /// The first in path order comes last.
    jobs: Vec<Job>,
    /// Threads that are working, each of which may add more jobs.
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
            // The fewer jobs there are, the sooner the other threads need those that this one finds.
            let turn = state.jobs.len().min(state.allowance.div_ceil(4)).min(MAX_JOBS_PER_TURN);
            let rest = state.jobs.len() - turn.div_ceil(4);
            let (mut own, mut done) = (state.jobs.split_off(rest), 0);
            state.allowance -= turn;
            state.running += 1;
            // Caught, so that the other threads do not wait for these jobs for ever.
            let outcome = MutexGuard::unlocked(&mut state, || {
                panic::catch_unwind(AssertUnwindSafe(|| {
                    while let Some(Job { position, parent, slot }) = own.pop_if(|_| done < turn) {
                        drop(parent.children[slot].set(visitor.visit(&position, &mut builder, &mut own)?));
                        done += 1;
                    }
                    Ok(())
                }))
            });
            state.running -= 1;
            state.allowance += if state.error.is_none() { turn - done } else { 0 };
            for job in own {
                let index = state.jobs.partition_point(|other| other.position.path > job.position.path);
                state.jobs.insert(index, job);
            }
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
