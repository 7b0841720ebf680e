//! Copies of the texts that grep had to read although it had their signatures.
//!
//! A signature cannot rule out `3.8` or `-X`, and agents often search for such things. A copy can, without a system
//! call. Like a signature, it only ever rules a file out: rows always come from the disk.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::cache::ScanCache;
use crate::change::stamp::Stamp;

/// Copies get what the signatures leave of this. So a small tree fits whole, and a huge one, of which they could
/// hold only a useless part, gets none.
const SHARED_BYTES: usize = 48 << 20;
/// Opening a larger file costs little beside searching it.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// The id of the `SignedDir` that has the file's signature, and the file's stamp. A copy is thus found only through that
/// signature, and is valid for exactly as long.
pub(crate) type CopyKey = (u64, Stamp);

/// One search's access to the copies.
pub(crate) struct Copies<'a> {
    pub(super) cache: &'a ScanCache,
    /// The bytes that this search may still meet or add. Past that, it would push out what the next one needs first.
    pub(super) room: &'a AtomicUsize,
}

impl Copies<'_> {
    pub fn get(&self, key: &CopyKey) -> Option<Arc<String>> {
        let text = (self.cache.copies.bytes() > 0).then(|| self.cache.copies.get(key))??;
        self.take_room(text.len());
        Some(text)
    }

    /// Whether to copy a file of this size. If so, it counts as added.
    pub fn admit(&self, size: u64) -> bool {
        size <= MAX_FILE_BYTES && self.take_room(size as usize)
    }

    pub fn keep(&self, key: CopyKey, text: String) {
        let bytes = text.capacity();
        self.cache.copies.insert(key, Arc::new(text), bytes);
    }

    fn take_room(&self, bytes: usize) -> bool {
        self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |room| room.checked_sub(bytes + 1)).is_ok()
    }
}

impl ScanCache {
    pub(super) fn room_for_copies(&self) -> usize {
        SHARED_BYTES.saturating_sub(self.signatures.bytes())
    }
}
