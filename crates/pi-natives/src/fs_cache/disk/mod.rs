//! What the cache keeps on disk. Nothing from there is used before its stamps have been compared with the tree.

pub(crate) mod files;
mod listing_format;
mod memos;
pub(crate) mod name;
mod shard_format;
mod shards;
mod sweep;
#[cfg(test)]
mod tests;
mod writer;

use std::sync::Arc;

use self::memos::UnsavedMemos;
use self::shards::Shards;
pub(crate) use self::shards::Shelf;
use super::{Policy, ScanCache};
use crate::filter::ignore::GitEnv;
use crate::fs_cache::disk::writer::Disk;
use crate::tree::listing::{Listing, ScanKey};
use crate::util::codec::Encoder;

/// The disk tier in force, with what this process knows about it.
pub(crate) struct Tier {
    pub disk: Arc<Disk>,
    shards: Shards,
    unsaved_memos: UnsavedMemos,
}

impl Tier {
    pub(super) fn load_listing(&self, key: &ScanKey, env: &GitEnv) -> Option<Arc<Listing>> {
        let listing =
            self.disk.files.load(&listing_format::name(key, env), |file| listing_format::decode(file, key, env))?;
        self.disk.claim(&listing.saved);
        Some(Arc::new(listing))
    }

    pub(super) fn save_listing(&self, key: &ScanKey, listing: &Arc<Listing>) {
        if self.disk.claim(&listing.saved) {
            let listing = Arc::clone(listing);
            self.disk.schedule(listing_format::name(key, &listing.surroundings.env), move |files, name| {
                let mut file = Encoder::default();
                listing_format::encode(&mut file, &listing);
                files.write(name, &file);
            });
        }
    }

    /// Memory was emptied, so what was loaded must be loaded again.
    pub(super) fn forget_loads(&self) {
        self.shards.forget_loads();
    }
}

impl ScanCache {
    pub(crate) fn tier(&self) -> Option<Arc<Tier>> {
        self.tier.read().clone()
    }

    /// Returns when the disk tier is up to date.
    pub fn flush(&self) {
        self.tier().inspect(|tier| tier.disk.flush());
    }

    pub fn has_unsaved_changes(&self) -> bool {
        self.tier().is_some_and(|tier| tier.disk.has_unsaved_changes())
    }

    /// Removes this package's files in the cache directory, and no others.
    pub fn clear_disk(&self) {
        let policy = self.policy.read();
        let old = self.open_tier(&policy);
        drop(policy);
        old.inspect(|tier| tier.disk.clear());
    }

    /// Starts afresh on the directory that `policy` names, and returns the tier that was in force, closed.
    pub(super) fn open_tier(&self, policy: &Policy) -> Option<Arc<Tier>> {
        let new = policy.cache_dir.as_deref().map(|dir| {
            let disk = Disk::new(dir, policy.max_disk_bytes, Arc::clone(&self.counters.disk));
            Arc::new(Tier { disk, shards: Shards::default(), unsaved_memos: UnsavedMemos::default() })
        });
        std::mem::replace(&mut *self.tier.write(), new).inspect(|old| old.disk.close())
    }
}
