//! The last bound on the fallback engine. Its own count of steps covers one attempt, not their number or their scans.

use std::time::{Duration, Instant};

use super::GaveUp;

/// Far more than a search needs whose work is linear, so that the load of the machine does not decide.
const BASE_TIME: Duration = Duration::from_secs(2);
const TIME_PER_BYTE: Duration = Duration::from_micros(2);

/// The time that a search has taken, against the text that it got through.
#[derive(Default)]
pub(crate) struct Pace {
    spent: Duration,
    bytes: usize,
}

impl Pace {
    /// Does `work`, which gets through `bytes` of text, and gives up if the search is then too far behind.
    pub fn keep<T>(&mut self, bytes: usize, work: impl FnOnce() -> Result<T, GaveUp>) -> Result<T, GaveUp> {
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
            let mut pace = Pace::default();
            (0..10_000).take_while(|_| pace.record(bytes, Duration::from_millis(10)).is_ok()).count()
        };
        assert_eq!(steps(0), 200);
        assert_eq!(steps(10_000), 10_000);
    }
}
