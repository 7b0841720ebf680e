//! Decides whether a path matches as typed: each word's characters occur in it, in order.

use super::query::Query;
use super::text::{fold, fold_ascii};
use crate::tree::listing::{Dir, Entry, FileType};

/// Letters and digits have a bit each. All other characters share the rest.
const OWN_BITS: u32 = 36;

const fn bit_of(c: char) -> u64 {
    1 << match c {
        'a'..='z' => c as u32 - 'a' as u32,
        '0'..='9' => c as u32 - '0' as u32 + 26,
        _ => OWN_BITS + c as u32 % (u64::BITS - OWN_BITS),
    }
}

/// The set of some folded characters. A text whose mask lacks a bit lacks that character.
pub(super) fn mask_of(chars: impl IntoIterator<Item = char>) -> u64 {
    chars.into_iter().fold(0, |mask, c| mask | bit_of(c))
}

fn mask_of_text(text: &str) -> u64 {
    if text.is_ascii() { mask_of(text.bytes().map(fold_ascii)) } else { mask_of(fold(text)) }
}

pub(super) fn is_directory(entry: Entry) -> bool {
    entry.file_type == FileType::Dir
}

/// The masks of one folder, which are kept with it.
#[derive(Clone, Copy)]
pub(super) struct Masks<'a> {
    /// Of the folder's own path.
    pub folder: u64,
    /// Of all its names together.
    pub any_name: u64,
    pub names: &'a [u64],
}

impl<'a> Masks<'a> {
    pub fn of(dir: &'a Dir) -> Self {
        let stored = dir.masks.get_or_init(|| {
            let slash = |entry| if is_directory(entry) { bit_of('/') } else { 0 };
            let names = dir.entries.iter().map(|&entry| mask_of_text(dir.name(entry)) | slash(entry));
            let mut stored: Box<[u64]> = [mask_of_text(&dir.path), 0].into_iter().chain(names).collect();
            stored[1] = stored[2..].iter().fold(0, |all, mask| all | mask);
            stored
        });
        Self { folder: stored[0], any_name: stored[1], names: &stored[2..] }
    }
}

/// Matches a folder's path once, and then only what that leaves of the query against each name.
pub(super) struct Sieve<'a> {
    query: &'a Query,
    mask: u64,
    /// The ends of the words that the folder does not hold.
    rests: Vec<&'a [char]>,
    rests_mask: u64,
    mask_decides: bool,
}

impl<'a> Sieve<'a> {
    pub fn new(query: &'a Query) -> Self {
        let mask = query.words.iter().fold(0, |mask, word| mask | word.masks_from[0]);
        Self { query, mask, rests: Vec::new(), rests_mask: 0, mask_decides: false }
    }

    /// Returns false if nothing in the folder matches, and then `matches` must not be asked.
    pub fn enter(&mut self, dir: &Dir, masks: Masks) -> bool {
        if self.mask & !(masks.folder | masks.any_name) != 0 {
            return false;
        }
        self.rests.clear();
        self.rests_mask = 0;
        for word in &self.query.words {
            let found = count_found(&word.chars, &dir.path);
            if found < word.chars.len() {
                self.rests.push(&word.chars[found..]);
                self.rests_mask |= word.masks_from[found];
            }
        }
        self.mask_decides = self.rests_mask >> OWN_BITS == 0 && self.rests.iter().all(|rest| rest.len() == 1);
        self.rests_mask & !masks.any_name == 0
    }

    #[inline]
    pub fn matches(&self, dir: &Dir, entry: Entry, mask: u64) -> bool {
        self.rests_mask & !mask == 0
            && (self.mask_decides || self.rests.iter().all(|rest| name_holds(rest, dir, entry)))
    }
}

fn name_holds(wanted: &[char], dir: &Dir, entry: Entry) -> bool {
    match wanted[count_found(wanted, dir.name(entry))..] {
        [] => true,
        ['/'] => is_directory(entry),
        _ => false,
    }
}

/// How many of the first characters of `wanted` occur in `text`, in order.
fn count_found(wanted: &[char], text: &str) -> usize {
    if text.is_ascii() {
        let mut rest = text.bytes();
        wanted.iter().take_while(|&&c| rest.any(|byte| fold_ascii(byte) == c)).count()
    } else {
        let mut rest = fold(text);
        wanted.iter().take_while(|&&c| rest.any(|folded| folded == c)).count()
    }
}
