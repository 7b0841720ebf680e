//! `read_text`: a file's text, decoded as grep decodes it. The whole text is cached, and sliced for each call.

mod lines;

use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use self::lines::Lines;
use self::lines::{TooLong, Window};
use crate::change::stamp::FileTime;
use crate::content::text::{Encoding, Piece, ReadError, TextReader, encoding_name, parse_encoding};
use crate::fs_cache::{KeptText, ScanCache, Text};
use crate::sys::{self, Links, Meta};
use crate::util::cancel::Cancel;
use crate::util::error::{Error, Result};
use crate::util::paths::ResolvedPath;

/// Of a larger file, only the wanted lines are held.
const MAX_CACHED_BYTES: u64 = 10 << 20;

#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub lines: Lines,
    /// For a file that is not UTF-8 and has no BOM. `None`: a guess.
    pub encoding: Option<String>,
    pub cache: bool,
}

pub struct ReadResult {
    source: Arc<Text>,
    wanted: Range<usize>,
    pub total_lines: usize,
    pub encoding: &'static str,
    pub size: u64,
    pub mtime_ms: f64,
    /// The text was in memory, and the file is unchanged.
    pub cached: bool,
}

impl ReadResult {
    fn new(source: Arc<Text>, lines: &Lines, meta: &Meta, cached: bool) -> Self {
        Self {
            wanted: lines.locate(&source.content, source.line_ends, source.total_lines),
            total_lines: source.total_lines,
            encoding: encoding_name(source.encoding),
            size: meta.stamp.size,
            mtime_ms: meta.mtime_ms,
            cached,
            source,
        }
    }

    /// The wanted lines, with their line ends.
    pub fn text(&self) -> &str {
        &self.source.content[self.wanted.clone()]
    }
}

pub fn read_text(cache: &ScanCache, path: &Path, options: &ReadOptions, cancel: &Cancel) -> Result<ReadResult> {
    let fallback = options.encoding.as_deref().map(parse_encoding).transpose()?;
    let request = Request { cache, path, fallback, cancel };
    if !options.cache {
        return request.stream(&request.open()?, &options.lines);
    }
    let result = request.through_cache(&options.lines)?;
    let counter = if result.cached { &cache.counters.text_hits } else { &cache.counters.text_misses };
    counter.add(1);
    Ok(result)
}

struct Request<'a> {
    cache: &'a ScanCache,
    path: &'a Path,
    fallback: Option<&'static Encoding>,
    cancel: &'a Cancel,
}

impl Request<'_> {
    fn through_cache(&self, lines: &Lines) -> Result<ReadResult> {
        self.cache.catch_up();
        let (time, now, resolved) = (self.cache.expiries.now(), FileTime::now(), ResolvedPath::of(self.path));
        let kept = self.cache.text(&resolved).filter(|kept| kept.text.is_utf8 || kept.fallback == self.fallback);
        if let Some(kept) = kept.as_ref().filter(|kept| kept.is_settled)
            && let Some(meta) = kept.stamp.confirm(self.path, Links::Follow)
        {
            return Ok(ReadResult::new(Arc::clone(&kept.text), lines, &meta, true));
        }

        let opened @ (file, meta) = &self.open()?;
        let stamp = meta.stamp;
        if stamp.size > MAX_CACHED_BYTES {
            return self.stream(opened, lines);
        }
        let is_settled = stamp.settled_for_reading(file, now).is_some();
        let text = Arc::new(self.decode(opened, Lines::ALL)?);
        let is_unchanged = kept.is_some_and(|kept| kept.stamp == stamp && kept.text == text);
        let kept = KeptText { text: Arc::clone(&text), fallback: self.fallback, stamp, is_settled, time };
        self.cache.keep_text(&resolved, kept);
        Ok(ReadResult::new(text, lines, meta, is_unchanged))
    }

    fn stream(&self, opened: &(File, Meta), lines: &Lines) -> Result<ReadResult> {
        Ok(ReadResult::new(Arc::new(self.decode(opened, lines.clone())?), &Lines::ALL, &opened.1, false))
    }

    fn open(&self) -> Result<(File, Meta)> {
        sys::open_file(self.path, Links::Follow).map_err(|error| Error::io(self.path, &error))
    }

    fn decode(&self, (file, meta): &(File, Meta), lines: Lines) -> Result<Text> {
        self.cache.counters.files_read.add(1);
        let mut window = Window::new(lines);
        let feed = |piece: Piece| window.feed(piece).map_err(Failure::from);
        let read = TextReader::new(self.fallback, self.cancel).read(file, meta.stamp.size, false, feed);
        let (decoded, line_ends) = (read.map_err(|failure| self.explain(failure))?, window.line_ends);
        let (content, total_lines) = window.finish().map_err(|failure| self.explain(failure.into()))?;
        Ok(Text { content, total_lines, line_ends, encoding: decoded.encoding, is_utf8: decoded.is_utf8 })
    }

    fn explain(&self, failure: Failure) -> Error {
        match failure {
            Failure::Read(ReadError::Io(error)) => Error::io(self.path, &error),
            Failure::Read(ReadError::Binary) => Error::BinaryFile { path: self.path.to_owned() },
            Failure::Read(ReadError::Cancelled) => Error::Cancelled,
            Failure::TooLong => Error::LimitExceeded(format!(
                "The text of {} is over the limit of 256 MiB. Ask for fewer lines with head, tail, startLine or endLine",
                self.path.display()
            )),
        }
    }
}

/// Why reading ended early.
enum Failure {
    Read(ReadError),
    TooLong,
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::Read(error)
    }
}

impl From<TooLong> for Failure {
    fn from(_: TooLong) -> Self {
        Self::TooLong
    }
}
