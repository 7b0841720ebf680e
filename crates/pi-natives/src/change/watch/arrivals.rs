//! Finds new hard links among events.
//!
//! Linking raises no event in the directory of the file's first name, and neither does a write through the second. So
//! a new name with company means that any file may have changed.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::sys::{self, Event, Kind, Links};

/// Follows the names that appeared in one batch of events through their renames.
#[derive(Default)]
pub(super) struct Arrivals {
    /// By watch and name: whether it was written to.
    present: FxHashMap<(i32, OsString), bool>,
    /// The same, by rename number, between the two halves.
    moving: FxHashMap<u32, Option<bool>>,
    /// One was written to and is gone, so nothing can tell what it was.
    lost: bool,
}

impl Arrivals {
    pub fn note(&mut self, watch: i32, event: Event, name: &OsStr) {
        let key = (watch, name.to_owned());
        let before = self.present.remove(&key);
        let after = match event {
            Event::Changed => before.map(|_| true),
            Event::MovedFrom(rename) => {
                self.moving.insert(rename, before);
                None
            }
            _ => {
                self.lost |= before == Some(true);
                match event {
                    Event::Created => Some(false),
                    Event::MovedTo(rename) => self.moving.remove(&rename).unwrap_or(Some(false)),
                    _ => None,
                }
            }
        };
        self.present.extend(after.map(|written| (key, written)));
    }

    pub fn may_be_hard_links<'a>(&self, locate: impl Fn(i32) -> Option<&'a Path>) -> bool {
        let has_company = |(watch, name): &(i32, OsString)| {
            let meta = locate(*watch).and_then(|dir| sys::stat(&dir.join(name), Links::Keep).ok());
            meta.is_none_or(|meta| meta.kind == Kind::File && meta.hard_links > 1)
        };
        self.lost || self.moving.values().any(Option::is_some) || self.present.keys().any(has_company)
    }
}
