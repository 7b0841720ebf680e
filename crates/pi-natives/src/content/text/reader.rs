//! Streaming a file as decoded text.

use std::io::{self, Read, Seek};

use encoding_rs::{CoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memchr;

use super::chunks::Chunks;
use super::detect::{self, Detector};
use super::head;
use crate::util::cancel::Cancel;

/// Most source files fit, and a chunk stays in the processor's cache for every pass over it.
pub(super) const CHUNK_BYTES: usize = 64 << 10;

/// A part of a file's text, with its line ends as they are and without a BOM. It may end anywhere in a line.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub text: &'a str,
    /// Forget all earlier pieces: a file that turns out not to be UTF-8 starts over.
    pub is_first: bool,
    pub is_last: bool,
}

/// What a file turned out to be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decoded {
    pub encoding: &'static Encoding,
    /// The file is UTF-8 beyond doubt, so no `fallback` would give another text.
    pub is_utf8: bool,
    pub is_binary: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the file is binary")]
    Binary,
    #[error("the call was cancelled")]
    Cancelled,
}

/// Reads one file after another through the same buffers.
pub(crate) struct TextReader<'a> {
    fallback: Option<&'static Encoding>,
    cancel: &'a Cancel,
    raw: Vec<u8>,
    decoded: String,
}

/// How a reading as UTF-8 ended.
enum Trial {
    Done(Decoded),
    Decode(&'static Encoding),
    Unknown,
}

impl<'a> TextReader<'a> {
    /// `fallback` is the encoding of files that have no BOM and are not valid UTF-8. Without one, it is guessed.
    pub fn new(fallback: Option<&'static Encoding>, cancel: &'a Cancel) -> Self {
        Self { fallback, cancel, raw: Vec::new(), decoded: String::new() }
    }

    /// Gives `take` the whole text of `file`, in at least one piece. `size` is only a hint, and may be 0.
    pub fn read<E: From<ReadError>>(
        &mut self,
        file: impl Read + Seek,
        size: u64,
        allow_binary: bool,
        mut take: impl FnMut(Piece) -> Result<(), E>,
    ) -> Result<Decoded, E> {
        self.raw.resize(CHUNK_BYTES, 0);
        let mut chunks = Chunks::new(file, size, &mut self.raw, self.cancel);
        let encoding = match try_utf8(&mut chunks, self.fallback, allow_binary, &mut take)? {
            Trial::Done(decoded) => return Ok(decoded),
            Trial::Decode(encoding) => encoding,
            Trial::Unknown => detect_encoding(&mut chunks)?,
        };
        decode(&mut chunks, encoding, &mut self.decoded, allow_binary, &mut take)
    }
}

/// Hands out the bytes as they were read, for as long as they are valid UTF-8.
fn try_utf8<E: From<ReadError>>(
    chunks: &mut Chunks<impl Read + Seek>,
    fallback: Option<&'static Encoding>,
    allow_binary: bool,
    take: &mut impl FnMut(Piece) -> Result<(), E>,
) -> Result<Trial, E> {
    let (mut is_first, mut is_binary) = (true, false);
    loop {
        let (bytes, is_last) = chunks.next()?;
        if is_first {
            if let Some((encoding, _)) = Encoding::for_bom(bytes) {
                return Ok(Trial::Decode(encoding));
            }
            is_binary = has_nul(bytes);
            if is_binary {
                let named = fallback.filter(|encoding| [UTF_16LE, UTF_16BE].contains(encoding));
                if let Some(encoding) = named.or_else(|| detect::utf16(head(bytes))) {
                    return Ok(Trial::Decode(encoding));
                }
                if !allow_binary {
                    return Err(ReadError::Binary.into());
                }
            }
        }
        let Ok(text) = simdutf8::basic::from_utf8(bytes) else {
            // No code page explains a binary file, and the strings in one are mostly UTF-8.
            return Ok(fallback.or(is_binary.then_some(UTF_8)).map_or(Trial::Unknown, Trial::Decode));
        };
        take(Piece { text, is_first, is_last })?;
        if is_last {
            return Ok(Trial::Done(Decoded { encoding: UTF_8, is_utf8: true, is_binary }));
        }
        is_first = false;
    }
}

fn detect_encoding(chunks: &mut Chunks<impl Read + Seek>) -> Result<&'static Encoding, ReadError> {
    chunks.rewind()?;
    let mut detector = Detector::default();
    loop {
        let (bytes, is_last) = chunks.next()?;
        detector.feed(bytes);
        if is_last {
            return Ok(detector.verdict());
        }
    }
}

/// Bytes that mean nothing in `encoding` become U+FFFD.
fn decode<E: From<ReadError>>(
    chunks: &mut Chunks<impl Read + Seek>,
    encoding: &'static Encoding,
    text: &mut String,
    allow_binary: bool,
    take: &mut impl FnMut(Piece) -> Result<(), E>,
) -> Result<Decoded, E> {
    chunks.rewind()?;
    let mut converter = encoding.new_decoder_with_bom_removal();
    let mut is_first = true;
    let mut decoded = Decoded { encoding, is_utf8: encoding == UTF_8, is_binary: false };
    loop {
        let (mut bytes, is_last) = chunks.next()?;
        text.clear();
        loop {
            text.reserve(bytes.len() * 2 + 16);
            let (result, used, replaced) = converter.decode_to_string(bytes, text, is_last);
            decoded.is_utf8 &= !replaced;
            bytes = &bytes[used..];
            if result == CoderResult::InputEmpty {
                break;
            }
        }
        if is_first {
            decoded.is_binary = has_nul(text.as_bytes());
            if decoded.is_binary && !allow_binary {
                return Err(ReadError::Binary.into());
            }
        }
        take(Piece { text, is_first, is_last })?;
        if is_last {
            return Ok(decoded);
        }
        is_first = false;
    }
}

fn has_nul(start: &[u8]) -> bool {
    memchr(0, head(start)).is_some()
}
