//! Where the texts that `read_text` decoded are kept. They are never written to disk.

use std::sync::Arc;

use super::cache::ScanCache;
use super::values::{KeptText, Text};
use crate::util::paths::ResolvedPath;

impl ScanCache {
    pub(crate) fn text(&self, file: &ResolvedPath) -> Option<Arc<KeptText>> {
        self.texts.get(file.real.as_os_str()).filter(|kept| !self.has_expired(file, kept.time))
    }

    /// A text only ever takes the room of other texts.
    pub(crate) fn keep_text(&self, file: &ResolvedPath, kept: KeptText) {
        let key = file.real.as_os_str();
        let bytes = key.len() + size_of::<Text>() + kept.text.content.capacity();
        let room = self
            .room_for_files()
            .saturating_sub(self.directories.dirs.bytes() + self.signatures.bytes() + self.memos.bytes());
        self.texts.insert_within(room, key.to_owned(), Arc::new(kept), bytes);
        self.fit();
    }
}
