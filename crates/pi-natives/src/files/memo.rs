//! `Memo`: a value derived from one file, kept for as long as that file is unchanged.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::change::file_state::FileState;
use crate::fs_cache::{KeptMemo, MemoSlot, ScanCache, Time};
use crate::util::cancel::Cancel;
use crate::util::codec::{Decoder, Encoder};
use crate::util::error::Result;

#[derive(Clone, Copy)]
pub struct Memo<'a> {
    pub cache: &'a ScanCache,
    pub name: &'a str,
    /// Equal for equal configurations.
    pub config: &'a str,
    /// `None`: no expiry.
    pub ttl: Option<Duration>,
    pub cancel: &'a Cancel,
}

pub struct Recall {
    /// `None` if no valid value is kept, as for a missing file.
    pub value: Option<Arc<str>>,
    /// Equal for every way to spell this memo and this file.
    pub key: String,
}

pub enum Begun {
    Known(Arc<str>),
    Unknown(Basis),
}

/// What a computation starts from. Its result is kept only if this still holds when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Basis {
    state: FileState,
    time: Time,
}

impl Basis {
    pub fn to_bytes(self) -> Vec<u8> {
        let mut out = Encoder::default();
        self.state.encode(&mut out);
        out.word(self.time);
        out.0
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut bytes = Decoder(bytes);
        Some(Self { state: FileState::decode(&mut bytes)?, time: bytes.word()? })
    }
}

impl Memo<'_> {
    pub fn get(&self, path: &Path) -> Recall {
        let slot = self.slot(path);
        let value = self.valid_value(&slot, path);
        let counters = &self.cache.counters;
        let counter = if value.is_some() { &counters.memo_hits } else { &counters.memo_misses };
        counter.add(1);
        Recall { value, key: slot.key().to_owned() }
    }

    /// Keeps `value` for the file as it is now.
    pub fn set(&self, path: &Path, value: &str) -> Result<()> {
        let (slot, time) = (self.slot(path), self.cache.expiries.now());
        slot.keep(value.into(), FileState::of(path, self.cancel)?, time);
        Ok(())
    }

    /// Call this before a computation reads the file. It looks once more, since another may have just ended.
    pub fn begin(&self, path: &Path) -> Result<Begun> {
        let (slot, time) = (self.slot(path), self.cache.expiries.now());
        Ok(match self.valid_value(&slot, path) {
            Some(value) => Begun::Known(value),
            None => Begun::Unknown(Basis { state: FileState::of(path, self.cancel)?, time }),
        })
    }

    /// Whether the file is unchanged since `basis`, and nothing has invalidated, deleted or cleared its value.
    pub fn holds(&self, path: &Path, basis: Basis) -> bool {
        self.confirm(&self.slot(path), path, basis).is_some()
    }

    /// Keeps the result of a computation, if its basis holds.
    pub fn finish(&self, path: &Path, basis: Basis, value: &str) {
        let (slot, time) = (self.slot(path), self.cache.expiries.now());
        if let Some(state) = self.confirm(&slot, path, basis) {
            slot.keep(value.into(), state, time);
        }
    }

    pub fn delete(&self, path: &Path) {
        self.slot(path).delete();
    }

    /// Forgets every value of this name, whatever its config, in memory and on disk.
    pub fn clear(&self) {
        self.cache.clear_memo(self.name);
    }

    fn slot(&self, path: &Path) -> MemoSlot<'_> {
        self.cache.memo_slot(self.name, self.config, path)
    }

    fn confirm(&self, slot: &MemoSlot, path: &Path, Basis { state, time }: Basis) -> Option<FileState> {
        state.confirm(path, self.cancel).filter(|_| !slot.has_expired(time))
    }

    fn valid_value(&self, slot: &MemoSlot, path: &Path) -> Option<Arc<str>> {
        slot.find(|&KeptMemo { state, time, .. }| {
            let age = Duration::from_nanos(self.cache.expiries.now().saturating_sub(time));
            self.ttl.is_none_or(|ttl| age < ttl).then(|| self.confirm(slot, path, Basis { state, time }))?
        })
    }
}
