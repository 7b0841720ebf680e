//! Bounds on the memory and the time that a regex may take.

use std::time::{Duration, Instant};

/// The most memory that a compiled pattern may take.
pub(super) const MAX_PROGRAM_BYTES: usize = 32 << 20;
/// The most memory that one thread's lazy DFA may take.
pub(super) const MAX_CACHE_BYTES: usize = 16 << 20;
/// These allow far more time than a linear search needs, so that the load of the machine does not change a result.
const BASE_TIME: Duration = Duration::from_secs(2);
const TIME_PER_BYTE: Duration = Duration::from_micros(2);

/// An engine reached one of its bounds, or the call was cancelled.
#[derive(Debug)]
pub(crate) struct GaveUp;

/// Allows the backtracking engine time in proportion to the text that it has searched. The engine's own limit counts
/// the steps of one attempt, but not the number of attempts, nor the text that a look-around scans.
#[derive(Default)]
pub(crate) struct TimeBudget {
    spent: Duration,
    bytes: usize,
}

impl TimeBudget {
    /// Does `work`, which searches `bytes` of text, and gives up if the budget is then exceeded.
    pub fn spend<T>(&mut self, bytes: usize, work: impl FnOnce() -> Result<T, GaveUp>) -> Result<T, GaveUp> {
        let started = Instant::now();
        let result = work()?;
        self.record(bytes, started.elapsed()).map(|()| result)
    }

    fn record(&mut self, bytes: usize, time: Duration) -> Result<(), GaveUp> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.spent += time;
        let allowed = BASE_TIME + TIME_PER_BYTE * u32::try_from(self.bytes).unwrap_or(u32::MAX);
        if self.spent > allowed { Err(GaveUp) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_work_adds_up_and_linear_work_does_not() {
        let steps = |bytes| {
            let mut budget = TimeBudget::default();
            (0..10_000).take_while(|_| budget.record(bytes, Duration::from_millis(10)).is_ok()).count()
        };
        assert_eq!(steps(0), 200);
        assert_eq!(steps(10_000), 10_000);
    }
}
