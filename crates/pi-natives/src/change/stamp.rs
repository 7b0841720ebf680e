//! When an equal stamp shows, without a read, that a file or directory has not changed.
//!
//! Two conditions must hold. The stamp was *settled* when the content was read: old enough that any later change must
//! alter it. And the file system is one that is known to keep stamps, which is asked whenever a stamp is compared.

use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use parking_lot::Mutex;

pub(crate) use crate::sys::Stamp;
use crate::sys::{self, Links, Meta};

const SECOND_NS: i64 = 1_000_000_000;
/// The longest tick of the kernel's file clock.
const TICK_NS: i64 = 10_000_000;
/// Some file systems keep only whole or even seconds.
const COARSE_TICK_NS: i64 = 2 * SECOND_NS;
/// One `write` call moves at most 2 GiB, which takes a slow disk about this long.
const LONGEST_WRITE_NS: i64 = 60 * SECOND_NS;
/// A slow write, of 50 MB a second.
const WRITE_NS_PER_BYTE: i64 = 20;

/// A reading of the clock that dates files.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FileTime(i64);

impl FileTime {
    pub fn now() -> Self {
        Self(sys::file_clock_ns())
    }

    pub fn elapsed(self) -> Duration {
        Duration::from_nanos(Self::now().0.saturating_sub(self.0).max(0) as u64)
    }
}

impl Stamp {
    /// This stamp, if every change that begins after `now` must alter it. A second change within the clock tick of the
    /// first would not. Take `now` and the stamp before reading the content.
    pub fn settled(self, now: FileTime) -> Option<Self> {
        (self.settles_in(now) == Some(Duration::ZERO)).then_some(self)
    }

    /// How long after `now` the stamp will be settled. `None`: never.
    pub fn settles_in(self, now: FileTime) -> Option<Duration> {
        let tick = if self.ctime_ns % SECOND_NS == 0 { COARSE_TICK_NS } else { TICK_NS };
        let wait = self.ctime_ns.saturating_add(tick + 1).saturating_sub(now.0);
        (self.ctime_ns != 0).then(|| Duration::from_nanos(wait.max(0) as u64))
    }

    /// Whether the write that set this stamp may still be under way. A write sets the times first, and then copies.
    pub fn is_recent(self, now: FileTime) -> bool {
        now.0.saturating_sub(self.ctime_ns) < LONGEST_WRITE_NS
    }

    /// As [`Self::settled`], for a `file` that is about to be read. It also makes sure that its last write has ended.
    pub fn settled_for_reading(self, file: &File, now: FileTime) -> Option<Self> {
        let has_had_time = || now.0.saturating_sub(self.ctime_ns) / WRITE_NS_PER_BYTE > self.size as i64;
        self.settled(now).filter(|_| !self.is_recent(now) || sys::wait_for_writes(file) || has_had_time())
    }

    /// The file at `path`, if this settled stamp shows that it is unchanged.
    pub fn confirm(self, path: &Path, links: Links) -> Option<Meta> {
        sys::stat(path, links).ok().filter(|meta| meta.stamp == self && sys::keeps_stamps(path))
    }
}

/// Remembers which devices keep stamps, for one call only: a later mount can be given the number of an earlier one.
#[derive(Default)]
pub(crate) struct Devices {
    /// Most trees lie on one device, which is looked up without a lock.
    first: OnceLock<(u64, bool)>,
    others: Mutex<Vec<(u64, bool)>>,
}

impl Devices {
    /// Whether stamps count for the file that `meta` describes. `path` is asked for only if its device is new.
    #[inline]
    pub fn keep_stamps<P: AsRef<Path>>(&self, meta: &Meta, path: impl Fn() -> P) -> bool {
        let ask = || (meta.device, sys::keeps_stamps(path().as_ref()));
        let &(device, keeps) = self.first.get_or_init(ask);
        if device == meta.device {
            return keeps;
        }
        let mut others = self.others.lock();
        if !others.iter().any(|(device, _)| *device == meta.device) {
            others.push(ask());
        }
        others.contains(&(meta.device, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settled(ctime_ns: i64, age_ns: i64) -> bool {
        Stamp { size: 1, mtime_ns: 1, ctime_ns, inode: 1 }.settled(FileTime(ctime_ns + age_ns)).is_some()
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
