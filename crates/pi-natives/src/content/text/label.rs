//! The names of encodings.

use encoding_rs::Encoding;

use crate::util::error::{Error, Result};

/// Names from Node and Windows that the WHATWG standard lacks, without their hyphens.
const ALIASES: [(&str, &str); 13] = [
    ("binary", "latin1"),
    ("cp874", "windows-874"),
    ("cp932", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("latin1", "latin1"),
    ("macroman", "macintosh"),
    ("ucs2", "utf-16le"),
    ("utf16", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("utf16le", "utf-16le"),
    ("utf8", "utf-8"),
];

/// The names that the standard spells with capitals.
const LOWERED: &str = "big5 euc-jp euc-kr gbk ibm866 iso-2022-jp iso-8859-2 iso-8859-3 iso-8859-4 iso-8859-5 \
    iso-8859-6 iso-8859-7 iso-8859-8 iso-8859-8-i iso-8859-10 iso-8859-13 iso-8859-14 iso-8859-15 iso-8859-16 koi8-r \
    koi8-u shift_jis utf-8 utf-16be utf-16le";

pub(crate) fn parse_encoding(label: &str) -> Result<&'static Encoding> {
    let bare = label.trim().replace(['-', '_'], "");
    let standard = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(&bare)).map_or(label, |(_, name)| name);
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| Error::InvalidOption {
        option: "encoding",
        problem: format!("must be a name such as 'utf-8', 'utf-16le', 'windows-1252' or 'shift_jis', not '{label}'"),
    })
}

/// The WHATWG name in lower case, as `TextDecoder` gives it.
pub(crate) fn encoding_name(encoding: &'static Encoding) -> &'static str {
    LOWERED.split(' ').find(|name| name.eq_ignore_ascii_case(encoding.name())).unwrap_or(encoding.name())
}
