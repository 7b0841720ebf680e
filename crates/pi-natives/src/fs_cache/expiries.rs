//! When each path was last invalidated.
//!
//! An invalidation does not search for the texts and memos that it outdates. Each is compared with these records when
//! it is used. So an invalidation costs the same however much is cached, and also covers what is on disk, or still
//! being made.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;

const MAX_RECORDS: usize = 1 << 15;

/// Nanoseconds since 1970, so that other processes can read it.
pub(crate) type Time = u64;

pub(super) type Names = FxHashMap<OsString, Vec<OsString>>;

#[derive(Default)]
pub(crate) struct Expiries {
    /// By canonical path, or by the [`Name`](super::disk::Name) of a memo or its value. The empty path covers all.
    records: RwLock<FxHashMap<PathBuf, Time>>,
    last_time: AtomicU64,
    /// The time of the newest record.
    last_expiry: AtomicU64,
}

impl Expiries {
    /// Later than every earlier reading, even if the system's clock is set back.
    pub fn now(&self) -> Time {
        let wall = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_nanos() as Time);
        self.last_time.fetch_max(wall, Ordering::SeqCst);
        self.last_time.fetch_add(1, Ordering::SeqCst)
    }

    /// Expires all that is known by now about `path`, or under it.
    pub fn expire(&self, path: &Path) {
        self.record(path, || self.now());
    }

    pub fn expire_before(&self, path: &Path, time: Time) {
        self.record(path, || time);
    }

    /// The time is read under the lock, so that whoever reads a later one also sees the record.
    fn record(&self, path: &Path, time: impl FnOnce() -> Time) {
        let mut records = self.records.write();
        let time = time();
        self.last_expiry.fetch_max(time, Ordering::SeqCst);
        raise(&mut records, path.to_owned(), time);
        if records.len() > MAX_RECORDS {
            coarsen(&mut records, MAX_RECORDS / 4);
        }
    }

    /// The names that were themselves expired, by their directory.
    pub(super) fn names(&self) -> Names {
        let mut names = Names::default();
        for (dir, name) in self.records.read().keys().filter_map(|path| path.parent().zip(path.file_name())) {
            names.entry(dir.into()).or_default().push(name.to_owned());
        }
        names
    }

    /// Whether anything has been expired after `time`.
    pub fn has_any_since(&self, time: Time) -> bool {
        self.last_expiry.load(Ordering::SeqCst) > time
    }

    /// Whether what was learnt about `path` at `time` has expired.
    pub fn covers(&self, path: &Path, time: Time) -> bool {
        let records = self.records.read();
        let mut ancestors = path.ancestors().chain([Path::new("")]);
        !records.is_empty() && ancestors.any(|ancestor| records.get(ancestor).is_some_and(|expired| *expired > time))
    }
}

fn raise(records: &mut FxHashMap<PathBuf, Time>, path: PathBuf, time: Time) {
    records.entry(path).and_modify(|other| *other = time.max(*other)).or_insert(time);
}

/// Keeps the newest `count` records, and merges the rest into at most as many of their folders. That may expire
/// more, but never less.
fn coarsen(records: &mut FxHashMap<PathBuf, Time>, count: usize) {
    let mut newest: Vec<_> = records.drain().collect();
    newest.select_nth_unstable_by_key(count, |(_, time)| Time::MAX - time);
    let mut oldest = newest.split_off(count);
    while oldest.len() > count {
        let deepest = oldest.iter().map(|(path, _)| path.iter().count()).max();
        for (mut path, time) in oldest {
            if Some(path.iter().count()) == deepest && !path.pop() {
                path.clear();
            }
            raise(records, path, time);
        }
        oldest = records.drain().collect();
    }
    records.extend(oldest.into_iter().chain(newest));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_covers_what_was_known_under_it() {
        let expiries = Expiries::default();
        let before = expiries.now();
        expiries.expire(Path::new("/data"));
        assert!(expiries.covers(Path::new("/data/a/b"), before));
        assert!(!expiries.covers(Path::new("/data2/a"), before));
        assert!(!expiries.covers(Path::new("/data/a/b"), expiries.now()));
    }

    #[test]
    fn records_are_bounded_and_none_is_forgotten() {
        let expiries = Expiries::default();
        let start = expiries.now();
        let path = |index: usize| PathBuf::from(format!("/data/{}/{index}", index % 100));
        let expire = |index| (expiries.now(), expiries.expire(&path(index))).0;
        let times: Vec<_> = (0..MAX_RECORDS + 100).map(expire).collect();
        assert!(expiries.records.read().len() <= MAX_RECORDS);
        assert!(times.iter().enumerate().all(|(index, time)| expiries.covers(&path(index), *time)));
        assert!(!expiries.covers(Path::new("/data/elsewhere"), start));
    }
}
