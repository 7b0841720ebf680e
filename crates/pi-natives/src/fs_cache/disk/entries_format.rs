//! The bytes of a directory's entries, in a listing or in a shard.

use std::borrow::Cow;
use std::path::is_separator;

use crate::sys;
use crate::tree::entries::{Entries, EntriesBuilder, FileType};
use crate::util::codec::{Decoder, Encoder};

/// Each type, with whether the entry is a link, is stored as its index here.
const ENTRY_TYPES: [(FileType, bool); 5] = [
    (FileType::File, false),
    (FileType::Dir, false),
    (FileType::Symlink, true),
    (FileType::File, true),
    (FileType::Dir, true),
];

pub(super) fn encode_entries(out: &mut Encoder, entries: &Entries) {
    out.list(entries, |out, &entry| {
        out.os_str(entries.os_name(entry));
        out.choice(&ENTRY_TYPES, &(entry.file_type, entry.is_link));
    });
}

pub(super) fn decode_entries(file: &mut Decoder, builder: &mut EntriesBuilder) -> Option<Entries> {
    let mut previous = Cow::Borrowed("");
    for _ in 0..file.count()? {
        let (bytes, (file_type, is_link)) = (file.bytes()?, file.choice(&ENTRY_TYPES)?);
        // The strict check is several times as quick as the lossy one.
        let name = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
        if !is_name(&name) || name < previous {
            return None;
        }
        match name {
            Cow::Borrowed(name) => builder.push(name.as_ref(), file_type, is_link),
            Cow::Owned(_) => builder.push(&sys::os_string(bytes)?, file_type, is_link),
        }
        previous = name;
    }
    Some(builder.finish(|_| true))
}

fn is_name(name: &str) -> bool {
    u16::try_from(name.len()).is_ok()
        && !matches!(name, "" | "." | "..")
        && !name.bytes().any(|byte| is_separator(byte.into()))
}
