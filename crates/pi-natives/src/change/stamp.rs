//! Stamps: proof, without reading it, that a file or directory has not changed.

use std::time::Duration;

use crate::sys;
pub(crate) use crate::sys::Stamp;

const SECOND_NS: i64 = 1_000_000_000;
/// Covers the tick of the kernel's file clock, and a write that set the time but has yet to copy its data.
const TICK_NS: i64 = 10_000_000;
/// FAT keeps even seconds, and older file systems whole ones.
const COARSE_TICK_NS: i64 = 2 * SECOND_NS;

/// A reading of the clock that dates files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment(i64);

impl Moment {
    pub fn now() -> Self {
        Self(sys::file_clock_ns())
    }

    pub fn elapsed(self) -> Duration {
        Duration::from_nanos(Self::now().0.saturating_sub(self.0).max(0) as u64)
    }
}

impl Stamp {
    /// This stamp, if every change after `moment` must alter it. A second change within the tick of the first
    /// would not. Take `moment` and the stamp before reading what the stamp is to vouch for.
    pub fn settled(self, moment: Moment) -> Option<Self> {
        (self.settles_in(moment) == Some(Duration::ZERO)).then_some(self)
    }

    /// How long after `moment` the stamp becomes proof. `None`: never.
    pub fn settles_in(self, moment: Moment) -> Option<Duration> {
        let tick = if self.ctime_ns % SECOND_NS == 0 { COARSE_TICK_NS } else { TICK_NS };
        let wait = self.ctime_ns.saturating_add(tick + 1).saturating_sub(moment.0);
        (self.ctime_ns != 0).then(|| Duration::from_nanos(wait.max(0) as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settled(ctime_ns: i64, age_ns: i64) -> bool {
        Stamp { size: 1, mtime_ns: 1, ctime_ns, inode: 1 }.settled(Moment(ctime_ns + age_ns)).is_some()
    }

    #[test]
    fn a_stamp_proves_nothing_within_the_tick_of_its_file_system() {
        assert!(!settled(SECOND_NS + 7, TICK_NS));
        assert!(settled(SECOND_NS + 7, TICK_NS + 1));
        assert!(!settled(SECOND_NS, SECOND_NS));
        assert!(settled(SECOND_NS, 3 * SECOND_NS));
    }

    #[test]
    fn a_stamp_from_the_future_or_without_a_ctime_proves_nothing() {
        assert!(!settled(9 * SECOND_NS + 7, -SECOND_NS));
        assert!(!settled(0, 100 * SECOND_NS));
    }
}
