use std::sync::Arc;

use super::disk::DiskCounters;
use crate::util::counter::Counter;

/// What a cache has done since it was made.
#[derive(Debug, Default)]
pub struct Counters {
    /// Calls served a listing that they did not have to check.
    pub hits: Counter,
    /// Calls that found no listing in memory.
    pub misses: Counter,
    /// Times that a listing in memory was checked against the disk.
    pub revalidations: Counter,
    pub empty_rechecks: Counter,
    /// Listings that were evicted.
    pub evictions: Counter,
    pub invalidations: Counter,
    pub directories_listed: Counter,
    pub files_read: Counter,
    pub text_hits: Counter,
    pub text_misses: Counter,
    pub memo_hits: Counter,
    pub memo_misses: Counter,
    pub disk: Arc<DiskCounters>,
}

/// What a cache holds now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub entries: usize,
    pub bytes: usize,
    pub watches: usize,
    /// Of all processes. For a large tier, as of the last batch of writes.
    pub disk_bytes: usize,
}
