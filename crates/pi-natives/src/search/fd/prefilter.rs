//! The prefilter: a 64-bit mask of the characters in each name, by which most names are rejected without being read.

use std::sync::LazyLock;

use super::folded::{fold, fold_ascii};
use crate::tree::entries::{Entry, FileType};
use crate::tree::listing::Dir;

/// Letters and digits have a bit each. All other characters share the rest.
pub(super) const OWN_BITS: u32 = 36;

const fn bit_of(c: char) -> u64 {
    1 << match c {
        'a'..='z' => c as u32 - 'a' as u32,
        '0'..='9' => c as u32 - '0' as u32 + 26,
        _ => OWN_BITS + c as u32 % (u64::BITS - OWN_BITS),
    }
}

/// The mask of some folded characters. If a text's mask lacks a character's bit, the text lacks that character.
pub(super) fn mask_of(chars: impl IntoIterator<Item = char>) -> u64 {
    chars.into_iter().fold(0, |mask, c| mask | bit_of(c))
}

/// The bit of each ASCII byte, once it is folded. Any other byte sets all bits.
static BYTE_BITS: LazyLock<[u64; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| if byte < 128 { bit_of(fold_ascii(byte as u8)) } else { u64::MAX }));

fn mask_of_text(text: &str) -> u64 {
    let bits = &*BYTE_BITS;
    let mask = text.bytes().fold(0, |mask, byte| mask | bits[usize::from(byte)]);
    if mask == u64::MAX { mask_of(fold(text)) } else { mask }
}

pub(super) fn is_directory(entry: Entry) -> bool {
    entry.file_type == FileType::Dir
}

/// The masks of one folder. They are computed on first use, and cached with its listing.
#[derive(Clone, Copy)]
pub(super) struct Masks<'a> {
    /// The mask of the folder's own path.
    pub folder: u64,
    /// The union of the masks in `names`.
    pub any_name: u64,
    pub names: &'a [u64],
}

impl<'a> Masks<'a> {
    pub fn of(dir: &'a Dir) -> Self {
        let stored = dir.derived.words.get_or_init(|| {
            let slash = |entry| if is_directory(entry) { bit_of('/') } else { 0 };
            let names = dir.entries.iter().map(|&entry| mask_of_text(dir.name(entry)) | slash(entry));
            let mut stored: Box<[u64]> = [mask_of_text(&dir.path), 0].into_iter().chain(names).collect();
            stored[1] = stored[2..].iter().fold(0, |all, mask| all | mask);
            stored
        });
        Self { folder: stored[0], any_name: stored[1], names: &stored[2..] }
    }
}
