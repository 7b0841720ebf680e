use std::sync::Arc;

use parking_lot::Mutex;

use super::state::DirState;
use crate::tree::entries::{Entries, Entry, Kinds};
use crate::util::error::Result;
use crate::util::saved::SavedIn;

/// A directory with all of its entries: hidden and ignored ones too, and links as links.
pub(crate) struct RawDir {
    pub state: Arc<DirState>,
    pub entries: Entries,
    pub saved: SavedIn,
    pub kinds: Kinds,
    /// The fingerprint of the ignore rules that were last applied, and the indexes of the entries that they match.
    ignored: Mutex<Option<(u64, Arc<[u32]>)>>,
}

impl RawDir {
    pub fn new(state: DirState, entries: Entries) -> Self {
        let kinds = entries.iter().map(|&entry| entry.kinds(entries.name(entry).as_bytes())).collect();
        Self { state: Arc::new(state), entries, kinds, saved: SavedIn::default(), ignored: Mutex::default() }
    }

    /// The indexes of the entries that `is_ignored` accepts. It is not asked again while `fingerprint` stays the same.
    pub fn ignored(&self, fingerprint: u64, mut is_ignored: impl FnMut(Entry) -> Result<bool>) -> Result<Arc<[u32]>> {
        if let Some((_, known)) = self.ignored.lock().as_ref().filter(|(last, _)| *last == fingerprint) {
            return Ok(Arc::clone(known));
        }
        let mut indexes = Vec::new();
        for (index, &entry) in (0..).zip(self.entries.iter()) {
            if is_ignored(entry)? {
                indexes.push(index);
            }
        }
        let indexes = if indexes.is_empty() { Arc::default() } else { Arc::from(indexes) };
        *self.ignored.lock() = Some((fingerprint, Arc::clone(&indexes)));
        Ok(indexes)
    }

    pub fn heap_bytes(&self) -> usize {
        self.state.bytes() + self.entries.heap_bytes()
    }
}
