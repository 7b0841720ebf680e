//! Finds the entries of a listing that the `boost` option names.

use std::borrow::Cow;
use std::path::{Component, Path};

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::tree::entries::Entry;
use crate::tree::listing::Dir;

/// The boosted paths, each with its priority: its index in the caller's list, so that 0 is the most wanted.
#[derive(Default)]
pub(super) struct Boost {
    /// The outer key is a folder's path as `Dir::path` spells it, and the inner key is a name in that folder.
    /// Both have their accents composed.
    priorities: FxHashMap<String, FxHashMap<String, u32>>,
}

impl Boost {
    /// `paths` are relative to the root, or absolute under one of its spellings in `roots`. Others boost nothing.
    pub fn new(paths: &[String], roots: [&Path; 2]) -> Self {
        let mut boost = Self::default();
        for (priority, path) in (0..).zip(paths) {
            let path = Path::new(path);
            let relative = roots.iter().find_map(|root| path.strip_prefix(root).ok()).unwrap_or(path);
            if let Some([folders @ .., name]) = segments(relative).as_deref() {
                let folder = folders.iter().flat_map(|folder| [composed(folder), "/".into()]).collect();
                boost.priorities.entry(folder).or_default().entry(composed(name).into()).or_insert(priority);
            }
        }
        boost
    }

    pub fn is_empty(&self) -> bool {
        self.priorities.is_empty()
    }

    pub fn has_folder(&self, dir: &Dir) -> bool {
        self.priorities.contains_key(&*composed(&dir.path))
    }

    pub fn priority(&self, dir: &Dir, entry: Entry) -> Option<u32> {
        if self.is_empty() {
            return None;
        }
        self.priorities.get(&*composed(&dir.path))?.get(&*composed(dir.name(entry))).copied()
    }
}

fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect() }
}

/// The names along a relative path, with `.` and `..` resolved as text. `None` if the path leaves the root.
fn segments(path: &Path) -> Option<Vec<&str>> {
    let mut segments = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => segments.push(name.to_str()?),
            Component::ParentDir => segments.truncate(segments.len().checked_sub(1)?),
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(segments)
}
