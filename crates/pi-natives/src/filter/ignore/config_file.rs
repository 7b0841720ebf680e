//! The entries of one git config file, which `gix-config` parses.

use bstr::ByteSlice;
use gix_config::parse::{EventRef, Events};

/// Each malformed line costs another parse of its file.
const MAX_MALFORMED_LINES: usize = 16;
/// A subsection is copied into each of its keys, and none that matters here is longer.
const MAX_SUBSECTION_BYTES: usize = 8 << 10;

pub(super) struct Entry {
    /// `section.name` or `section.Subsection.name`: all but the subsection is in lower case.
    pub key: Vec<u8>,
    /// `None` for a name without `=`, which means true.
    pub value: Option<Vec<u8>>,
}

/// Calls `each` with the entries of a config file. Git refuses to run at a malformed line; here that line is left out.
pub(super) fn parse(mut content: Vec<u8>, mut each: impl FnMut(Entry)) {
    let events = (0..=MAX_MALFORMED_LINES).find_map(|_| {
        let line = match Events::from_bytes(&content, None) {
            Ok(events) => return Some(events),
            Err(error) => error.line_number(),
        };
        let others = content.lines_with_terminator().zip(1..).filter(|&(_, number)| number != line);
        content = bstr::concat(others.map(|(text, _)| text));
        None
    });
    let (mut section, mut key, mut value) = (Vec::new(), Vec::new(), None);
    for event in events.iter().flat_map(Events::iter) {
        match event {
            EventRef::SectionHeader { name, subsection_name, .. } => {
                section = [&name.to_ascii_lowercase()[..], b"."].concat();
                section
                    .extend(subsection_name.iter().flat_map(|name| name.iter().take(MAX_SUBSECTION_BYTES).chain(b".")));
            }
            EventRef::SectionValueName(name) => key = [&section[..], &name.to_ascii_lowercase()].concat(),
            EventRef::KeyValueSeparator => value = Some(Vec::new()),
            EventRef::ValueNotDone(part) => value.get_or_insert_default().extend_from_slice(part),
            EventRef::Value(end) | EventRef::ValueDone(end) => {
                let value = value.take().map(|start| gix_config::value::normalize(&[&start, &**end].concat()).to_vec());
                each(Entry { key: std::mem::take(&mut key), value });
            }
            _ => {}
        }
    }
}

pub(super) fn is_true(value: Option<&[u8]>) -> bool {
    value.is_none_or(|value| gix_config::Boolean::try_from(value.as_bstr()).is_ok_and(gix_config::Boolean::is_true))
}
