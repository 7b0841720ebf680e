//! How much memory the cache holds, and what gives way when that is too much.

use super::slot::Checked;
use super::{Policy, ScanCache, Usage};
use crate::tree::listing::ScanKey;

impl ScanCache {
    pub fn usage(&self) -> Usage {
        let listings = self.listings();
        Usage {
            entries: listings.len(),
            bytes: weight(&listings) + self.file_bytes(),
            watches: self.watcher.watch_count(),
            disk_bytes: self.tier().map_or(0, |tier| tier.disk.files.bytes()),
        }
    }

    /// Drops what the policy has no room for: the oldest listings, and before those what is known about files.
    pub(crate) fn fit(&self) {
        let Policy { max_entries, max_bytes, .. } = *self.policy();
        let mut listings = self.listings();
        // One that cannot fit alone goes first, so that it does not push out the others.
        listings.sort_unstable_by_key(|(_, checked)| (checked.listing.bytes() > max_bytes, u64::MAX - checked.ticket));
        while (listings.len() > max_entries || weight(&listings) > max_bytes)
            && let Some((key, _)) = listings.pop()
        {
            self.counters.evictions.add(self.slots.remove(&key).is_some().into());
        }

        let room = max_bytes - weight(&listings);
        // In the order of what each costs to make again.
        self.texts.shed(room, || self.file_bytes());
        self.signatures.shed(room, || self.file_bytes());
        self.memos.shed(room, || self.file_bytes());
    }

    /// The memory that the listings leave.
    pub(super) fn room_for_files(&self) -> usize {
        self.policy().max_bytes.saturating_sub(weight(&self.listings()))
    }

    fn listings(&self) -> Vec<(ScanKey, Checked)> {
        self.slots.iter().filter_map(|slot| Some((slot.key().clone(), slot.checked()?))).collect()
    }

    fn file_bytes(&self) -> usize {
        self.texts.bytes() + self.signatures.bytes() + self.memos.bytes()
    }
}

fn weight(listings: &[(ScanKey, Checked)]) -> usize {
    listings.iter().map(|(_, checked)| checked.listing.bytes()).sum()
}
