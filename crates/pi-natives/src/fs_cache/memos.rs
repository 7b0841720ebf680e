//! Where the values of memos are kept, under the same name in memory and on disk.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

use parking_lot::MutexGuard;
use rustc_hash::FxBuildHasher;

use super::cache::ScanCache;
use super::disk::{Name, Tier};
use super::expiries::Time;
use super::values::KeptMemo;
use crate::change::file_state::FileState;
use crate::util::paths::ResolvedPath;
use crate::util::saved::SavedIn;

/// One call's exclusive access to one memo's value for one file.
pub(crate) struct MemoSlot<'a> {
    cache: &'a ScanCache,
    tier: Option<Arc<Tier>>,
    name: Name,
    file: ResolvedPath,
    _turn: MutexGuard<'a, ()>,
}

impl MemoSlot<'_> {
    pub fn key(&self) -> &str {
        self.name.as_str()
    }

    /// Whether the file was invalidated, or its value deleted or cleared, after `time`.
    pub fn has_expired(&self, time: Time) -> bool {
        self.cache.has_expired(&self.file, time) || self.cache.expiries.covers(self.name.as_ref(), time)
    }

    /// The value in memory, or else the one on disk, for which `confirm` gives the file's state.
    pub fn find(&self, confirm: impl Fn(&KeptMemo) -> Option<FileState>) -> Option<Arc<str>> {
        let confirmed = |kept: Arc<KeptMemo>| Some((confirm(&kept)?, kept));
        let in_memory = self.cache.memos.get(&self.name).and_then(confirmed);
        let is_in_memory = in_memory.is_some();
        let (state, kept) = in_memory.or_else(|| confirmed(self.load()?))?;
        if state != kept.state {
            self.keep(Arc::clone(&kept.value), state, kept.time);
        } else if is_in_memory {
            self.save(&kept);
        } else {
            self.remember(Arc::clone(&kept));
        }
        Some(Arc::clone(&kept.value))
    }

    pub fn keep(&self, value: Arc<str>, state: FileState, time: Time) {
        let kept = Arc::new(KeptMemo { value, state, time, path: self.file.real.clone(), saved: SavedIn::default() });
        self.remember(Arc::clone(&kept));
        self.save(&kept);
    }

    pub fn delete(&self) {
        self.cache.expiries.expire(self.name.as_ref());
        self.cache.memos.remove(&self.name);
        if let Some(tier) = &self.tier {
            tier.delete_memo(&self.name);
        }
    }

    /// A value from the future would outlive its TTL, and every invalidation.
    fn load(&self) -> Option<Arc<KeptMemo>> {
        self.tier.as_ref()?.load_memo(&self.name).filter(|kept| kept.time < self.cache.expiries.now())
    }

    fn save(&self, kept: &Arc<KeptMemo>) {
        if let Some(tier) = &self.tier {
            tier.save_memo(&self.name, kept, &self.cache.expiries);
        }
    }

    fn remember(&self, kept: Arc<KeptMemo>) {
        let bytes = self.key().len() + kept.path.capacity() + kept.value.len();
        self.cache.memos.insert_within(self.cache.room_for_files(), self.name.clone(), kept, bytes);
        self.cache.fit();
    }
}

impl ScanCache {
    pub(crate) fn memo_slot(&self, memo: &str, config: &str, path: &Path) -> MemoSlot<'_> {
        self.catch_up();
        let file = ResolvedPath::of(path);
        let name = Name::memo_value(memo, config, &file.real);
        let turn = self.memo_locks[FxBuildHasher.hash_one(&name) as usize % self.memo_locks.len()].lock();
        MemoSlot { cache: self, tier: self.tier(), name, file, _turn: turn }
    }

    pub(crate) fn clear_memo(&self, memo: &str) {
        let folder = Name::memo(memo.as_bytes());
        self.expiries.expire(folder.as_ref());
        self.memos.remove_where(|name, _| name.is_in(&folder));
        if let Some(tier) = self.tier() {
            tier.writer.remove_all(&folder);
        }
    }

    /// Has the invalidated values that memory holds removed soon, from disk too, so that other processes miss them.
    pub(super) fn retire_expired_memos(&self) {
        let Some(tier) = self.tier().filter(|_| self.memos.bytes() > 0) else { return };
        let (memos, expiries) = (Arc::clone(&self.memos), Arc::clone(&self.expiries));
        tier.writer.schedule(Name::all_memos(), move |files, _| {
            for name in memos.remove_where(|name, kept| kept.has_expired(name.as_ref(), &expiries)) {
                files.remove(&name);
            }
        });
    }
}
