//! Where the texts that `read_text` decoded are kept. They are never written to disk.

use std::sync::Arc;

use super::{ScanCache, Time};
use crate::change::stamp::Stamp;
use crate::content::text::{Encoding, LineEnds};
use crate::util::paths::ResolvedPath;

/// Some or all of a file's lines, and what reading the whole file showed.
#[derive(PartialEq, Eq)]
pub(crate) struct Text {
    pub content: String,
    pub total_lines: usize,
    pub line_ends: LineEnds,
    pub encoding: &'static Encoding,
    /// No `fallback` would give another text.
    pub is_utf8: bool,
}

pub(crate) struct KeptText {
    pub text: Arc<Text>,
    /// The encoding that the caller named.
    pub fallback: Option<&'static Encoding>,
    pub stamp: Stamp,
    /// Otherwise only reading the file again can show that it is unchanged.
    pub is_settled: bool,
    /// When the reading began.
    pub time: Time,
}

impl ScanCache {
    pub(crate) fn text(&self, place: &ResolvedPath) -> Option<Arc<KeptText>> {
        self.texts.get(place.real.as_os_str()).filter(|kept| !self.has_expired(place, kept.time))
    }

    /// A text only ever takes the room of other texts.
    pub(crate) fn keep_text(&self, place: &ResolvedPath, kept: KeptText) {
        let key = place.real.as_os_str();
        let bytes = key.len() + size_of::<Text>() + kept.text.content.capacity();
        let room = self.room_for_files().saturating_sub(self.signatures.bytes() + self.memos.bytes());
        self.texts.insert_within(room, key.to_owned(), Arc::new(kept), bytes);
        self.fit();
    }
}
