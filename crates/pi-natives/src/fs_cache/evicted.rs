//! The last few large listings that `maxEntries` pushed out.
//!
//! An agent names many small folders between two searches of a large one. Repairing the large one's old listing takes a
//! fraction of the time that building it again from the store does. For callers it is still a miss.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::tree::listing::{Listing, ListingKey};

const MAX_LISTINGS: usize = 8;
/// A smaller listing is built again in about a millisecond.
const MIN_PATHS: usize = 1000;

/// The oldest comes first.
#[derive(Default)]
pub(super) struct Evicted(Mutex<VecDeque<(ListingKey, Arc<Listing>)>>);

impl Evicted {
    pub fn keep(&self, key: &ListingKey, listing: Arc<Listing>) {
        if listing.path_count() >= MIN_PATHS {
            let mut all = self.0.lock();
            all.push_back((key.clone(), listing));
            let surplus = all.len().saturating_sub(MAX_LISTINGS);
            all.drain(..surplus);
        }
    }

    pub fn take(&self, key: &ListingKey) -> Option<Arc<Listing>> {
        let mut all = self.0.lock();
        let index = all.iter().position(|(kept, _)| kept == key)?;
        all.remove(index).map(|(_, listing)| listing)
    }

    pub fn matching(&self, is_wanted: impl Fn(&ListingKey) -> bool) -> Vec<(ListingKey, Arc<Listing>)> {
        self.0.lock().iter().filter(|(key, _)| is_wanted(key)).cloned().collect()
    }

    pub fn bytes(&self) -> usize {
        self.0.lock().iter().map(|(_, listing)| listing.bytes()).sum()
    }

    pub fn clear(&self) {
        self.0.lock().clear();
    }
}
