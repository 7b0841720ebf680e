//! The scan cache. It holds listings, and what was learnt about files; never the results of a search.

mod budget;
pub(crate) mod disk;
mod expiries;
mod memos;
mod policy;
mod scan;
pub(crate) mod signatures;
mod slot;
mod stats;
mod store;
mod texts;

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use dashmap::DashMap;
use parking_lot::RwLock;

use self::disk::Tier;
use self::expiries::Expiries;
pub(crate) use self::expiries::Time;
use self::memos::MemoLocks;
pub(crate) use self::memos::{KeptMemo, MemoSlot};
pub use self::policy::{Freshness, Policy, milliseconds};
pub use self::scan::{Rescan, Scan};
pub(crate) use self::signatures::Signatures;
use self::slot::{Slot, Ticket};
pub use self::stats::{Counters, Usage};
pub(crate) use self::store::Store;
pub(crate) use self::texts::{KeptText, Text};
use crate::change::watch::Watcher;
use crate::fs_cache::disk::name::Name;
use crate::fs_cache::signatures::SignedDir;
use crate::tree::listing::ScanKey;
use crate::util::paths::{self, ResolvedPath};

pub struct ScanCache {
    policy: RwLock<Arc<Policy>>,
    clock: Box<dyn Fn() -> Instant + Send + Sync>,
    tickets: AtomicU64,
    slots: DashMap<ScanKey, Arc<Slot>>,
    /// By canonical directory.
    signatures: Store<OsString, SignedDir>,
    /// By canonical path.
    texts: Store<OsString, KeptText>,
    memos: Arc<Store<Name, KeptMemo>>,
    memo_locks: MemoLocks,
    pub(crate) expiries: Arc<Expiries>,
    watcher: Arc<Watcher>,
    tier: RwLock<Option<Arc<Tier>>>,
    pub counters: Counters,
}

impl ScanCache {
    pub fn new(policy: Policy) -> Self {
        Self::with_clock(policy, Instant::now)
    }

    /// A cache whose listings age by `clock`.
    pub fn with_clock(policy: Policy, clock: impl Fn() -> Instant + Send + Sync + 'static) -> Self {
        let cache = Self {
            watcher: Watcher::new(policy.max_watches),
            policy: RwLock::new(Arc::new(policy)),
            clock: Box::new(clock),
            tickets: AtomicU64::new(1),
            slots: DashMap::new(),
            signatures: Store::default(),
            texts: Store::default(),
            memos: Arc::default(),
            memo_locks: MemoLocks::default(),
            expiries: Arc::default(),
            counters: Counters::default(),
            tier: RwLock::default(),
        };
        cache.open_tier(&cache.policy());
        cache
    }

    pub fn policy(&self) -> Arc<Policy> {
        Arc::clone(&self.policy.read())
    }

    /// Changes the policy in one step, and returns the new one.
    pub fn configure(&self, change: impl FnOnce(&mut Policy)) -> Arc<Policy> {
        let (before, after) = {
            let mut policy = self.policy.write();
            let before = Arc::clone(&policy);
            change(Arc::make_mut(&mut policy));
            if policy.cache_dir != before.cache_dir {
                self.open_tier(&policy);
            }
            self.tier().inspect(|tier| tier.disk.files.set_max_bytes(policy.max_disk_bytes));
            (before, Arc::clone(&policy))
        };
        if before.freshness == Freshness::Live && after.freshness != Freshness::Live {
            // The watches go with their listings.
            self.slots.clear();
        }
        self.fit();
        after
    }

    /// Expires all that a change at `path`, or under it, could have outdated. The path need not exist.
    pub fn invalidate(&self, path: &Path) {
        self.counters.invalidations.add(1);
        let spellings = paths::trace(path);
        for path in &spellings {
            self.watcher.doubt(path);
            self.forget_signature(path);
            self.expiries.expire(path);
        }
        self.retire_expired_memos();
        let ticket = self.ticket();
        for slot in &self.slots {
            slot.expire_if(ticket, |listing| spellings.iter().any(|path| listing.depends_on(path)));
        }
    }

    /// Frees all that is cached in memory. Walks under way end in slots that no later call can reach.
    pub fn invalidate_all(&self) {
        self.counters.invalidations.add(1);
        self.slots.clear();
        self.texts.clear();
        self.signatures.clear();
        self.memos.clear();
        self.tier().inspect(|tier| tier.forget_loads());
    }

    /// Whether the file was invalidated after `time`, where it is or by any link that led to it.
    fn has_expired(&self, place: &ResolvedPath, time: Time) -> bool {
        place.spellings().any(|path| self.expiries.covers(path, time))
    }

    fn ticket(&self) -> Ticket {
        self.tickets.fetch_add(1, Ordering::SeqCst)
    }
}
