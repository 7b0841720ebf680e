//! Getting a sleeping thread to wake on another core than its waker's.
//!
//! In a virtual machine Linux takes an idle core for a busy one, and queues the woken thread behind its waker until the
//! next tick. By then a cached search is over. Only the wake-up is steered: the thread then frees itself.

use rustix::thread::{
    CpuSet, Pid, SecureComputingMode, gettid, sched_getaffinity, sched_getcpu, sched_setaffinity, secure_computing_mode,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ThreadId(Pid);

impl ThreadId {
    pub fn current() -> Self {
        Self(gettid())
    }
}

/// The cores that a thread may run on. A refusal to change them costs only speed.
pub(crate) struct Cores(Option<CpuSet>);

impl Cores {
    /// Keeps `sleepers` off this thread's core, and returns the cores that they should go back to.
    pub fn steer_away(sleepers: &[ThreadId]) -> Self {
        // A seccomp filter may answer these calls by killing the process, as systemd's `~@resources` does.
        if !matches!(secure_computing_mode(), Ok(SecureComputingMode::Disabled)) {
            return Self(None);
        }
        let (allowed, own) = (sched_getaffinity(None).ok(), sched_getcpu());
        if let Some(mut others) = allowed.filter(|_| own < CpuSet::MAX_CPU) {
            others.unset(own);
            for sleeper in sleepers {
                let _ = sched_setaffinity(Some(sleeper.0), &others);
            }
        }
        Self(allowed)
    }

    pub fn adopt(&self) {
        let _ = self.0.map(|allowed| sched_setaffinity(None, &allowed));
    }
}
