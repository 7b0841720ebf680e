//! What the cache keeps about one file: its decoded text, and the values of memos.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::expiries::{Expiries, Time};
use crate::change::file_state::FileState;
use crate::change::stamp::Stamp;
use crate::content::text::{Encoding, LineEnds};
use crate::util::saved::SavedIn;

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
    /// If the stamp was not settled, only reading the file again can show that it is unchanged.
    pub is_settled: bool,
    /// When the reading began.
    pub time: Time,
}

pub(crate) struct KeptMemo {
    pub value: Arc<str>,
    pub state: FileState,
    /// When it was stored.
    pub time: Time,
    /// Canonical.
    pub(super) path: PathBuf,
    pub(super) saved: SavedIn,
}

impl KeptMemo {
    /// `name` is the value's name in the cache, which deleting or clearing it expires.
    pub(super) fn has_expired(&self, name: &Path, expiries: &Expiries) -> bool {
        expiries.covers(&self.path, self.time) || expiries.covers(name, self.time)
    }
}
