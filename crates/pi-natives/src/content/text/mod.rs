//! Turning a file into text, in the same way for everything that reads one.

mod chunks;
mod detect;
mod label;
mod line_ends;
mod reader;
mod short_text;
#[cfg(test)]
mod tests;

pub(crate) use encoding_rs::Encoding;
pub(crate) use label::{encoding_name, parse_encoding};
pub(crate) use line_ends::LineEnds;
pub(crate) use reader::{Piece, ReadError, TextReader};

/// How much of a file's start tells whether it is binary, and how its lines end.
const HEAD_BYTES: usize = 8_000;

fn head(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(HEAD_BYTES)]
}
