//! Keeps parsed files from one call to the next. Each user makes sure, by its key or a check, that a value is current.

use std::hash::Hash;

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A map that empties itself when it outgrows `max_bytes`. The newest value is always kept.
pub(super) struct Cache<K, V> {
    /// Each value with its size.
    entries: Mutex<FxHashMap<K, (V, usize)>>,
    max_bytes: usize,
}

/// Bounds the time that `insert` takes to add up the sizes.
const MAX_ENTRIES: usize = 1024;

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    pub const fn new(max_bytes: usize) -> Self {
        Self { entries: Mutex::new(FxHashMap::with_hasher(FxBuildHasher)), max_bytes }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.entries.lock().get(key).map(|(value, _)| value.clone())
    }

    pub fn insert(&self, key: K, value: V, bytes: usize) {
        let mut entries = self.entries.lock();
        entries.remove(&key);
        let used: usize = entries.values().map(|(_, bytes)| bytes).sum();
        if entries.len() == MAX_ENTRIES || used + bytes > self.max_bytes {
            entries.clear();
        }
        entries.insert(key, (value, bytes));
    }
}
