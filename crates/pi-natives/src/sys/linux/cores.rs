//! Getting a sleeping thread to wake on another core than its waker's.
//!
//! In a virtual machine Linux takes an idle core for a busy one, and queues the woken thread behind its waker until the
//! next tick. By then a cached search is over. Only the wake-up is steered: the thread then takes back all of its
//! cores, whether or not it finds work. Steering halves the time of a warm cached grep of Django on two cores.

use rustix::thread::{CpuSet, Pid, gettid, sched_getaffinity, sched_getcpu, sched_setaffinity};

use super::seccomp::has_seccomp_filter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId(Pid);

impl ThreadId {
    pub fn current() -> Self {
        Self(gettid())
    }
}

/// The cores that a thread may run on. A refusal to change them costs only speed.
#[derive(Clone, Copy)]
pub(crate) struct Cores(CpuSet);

impl Cores {
    /// Keeps `sleepers` off this thread's core, and returns the cores that they should go back to.
    pub fn steer_away(sleepers: &[ThreadId]) -> Option<Self> {
        if sleepers.is_empty() || has_seccomp_filter() {
            return None;
        }
        let (allowed, own) = (sched_getaffinity(None).ok()?, sched_getcpu());
        let mut others = Some(allowed).filter(|_| own < CpuSet::MAX_CPU)?;
        others.unset(own);
        for sleeper in sleepers {
            let _ = sched_setaffinity(Some(sleeper.0), &others);
        }
        Some(Self(allowed))
    }

    pub fn adopt(self) {
        let _ = sched_setaffinity(None, &self.0);
    }
}
