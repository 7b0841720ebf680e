//! Decodes and encodes text that the caller holds in memory, by the same rules as a file that is read from disk.

use std::borrow::Cow;
use std::io::Cursor;

use crate::content::text::{ReadError, TextReader, encoding_name, parse_encoding};
use crate::util::cancel::Cancel;
use crate::util::error::Result;

/// The encoding in which `read_text` would read a file of these bytes, or `None` if it would refuse it as binary.
/// `fallback` names the encoding of bytes that are not UTF-8 and have no BOM. Without it, that encoding is guessed.
pub fn detect_encoding(bytes: &[u8], fallback: Option<&str>) -> Result<Option<&'static str>> {
    let fallback = fallback.map(parse_encoding).transpose()?;
    let cancel = Cancel::default();
    let mut reader = TextReader::new(fallback, &cancel);
    let decoded = reader.read(Cursor::new(bytes), bytes.len() as u64, false, |_| Ok::<_, ReadError>(()));
    Ok(decoded.ok().map(|decoded| encoding_name(decoded.encoding)))
}

/// A BOM stays in the text, and bytes that are invalid in the encoding become U+FFFD.
pub fn decode_text<'a>(bytes: &'a [u8], encoding: &str) -> Result<Cow<'a, str>> {
    Ok(parse_encoding(encoding)?.decode_without_bom_handling(bytes).0)
}

/// A character that the encoding lacks becomes an HTML reference such as `&#8364;`. As in the WHATWG standard, asking
/// for UTF-16 gives UTF-8.
pub fn encode_text<'a>(text: &'a str, encoding: &str) -> Result<Cow<'a, [u8]>> {
    Ok(parse_encoding(encoding)?.encode(text).0)
}
