//! Regroups pieces of text, which may end anywhere, into blocks of whole lines that end in LF.

use memchr::{memchr, memchr_iter, memrchr};

use super::halt::Halt;
use crate::content::text::{LineEnds, Piece};
use crate::util::skipped::SkipReason;

/// A block must fit in memory, so this is the longest line, or with `multiline` the largest file.
pub(super) const MAX_BLOCK_BYTES: usize = 256 << 20;

/// Rewrites every line end as LF, so that a pattern means the same in any file.
pub(super) struct LineEndNormalizer {
    /// The pattern asks for CRs, so one that ends a line stays, ahead of the LF.
    keep_cr: bool,
    line_ends: LineEnds,
    /// The last piece ended in a CR, whose meaning depends on what follows.
    held_cr: bool,
    normalized: String,
}

impl LineEndNormalizer {
    pub fn new(keep_cr: bool) -> Self {
        Self { keep_cr, line_ends: LineEnds::Lf, held_cr: false, normalized: String::new() }
    }

    pub fn normalize<'a>(&'a mut self, piece: Piece<'a>) -> Piece<'a> {
        let has_cr = memchr(b'\r', piece.text.as_bytes()).is_some();
        if piece.is_first {
            self.line_ends = if has_cr { LineEnds::of(piece.text) } else { LineEnds::Lf };
            self.held_cr = false;
        }
        if !has_cr && !self.held_cr {
            return piece;
        }
        self.normalized.clear();
        if std::mem::take(&mut self.held_cr) {
            self.push_cr(piece.text, piece.is_last);
        }
        let mut done = 0;
        for at in memchr_iter(b'\r', piece.text.as_bytes()) {
            self.normalized.push_str(&piece.text[done..at]);
            done = at + 1;
            self.push_cr(&piece.text[done..], piece.is_last);
        }
        self.normalized.push_str(&piece.text[done..]);
        Piece { text: &self.normalized, ..piece }
    }

    fn push_cr(&mut self, following: &str, is_last: bool) {
        if following.is_empty() && !is_last {
            self.held_cr = true;
            return;
        }
        let is_crlf = following.starts_with('\n');
        let ends_line = is_crlf || self.line_ends == LineEnds::Cr;
        if self.keep_cr || !ends_line {
            self.normalized.push('\r');
        }
        if ends_line && !is_crlf {
            self.normalized.push('\n');
        }
    }
}

/// Whole lines. Only the last block of a file may end without an LF, or be empty.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub text: &'a str,
    pub is_last: bool,
}

/// Cuts pieces into blocks. It copies only the lines that lie across two pieces.
pub(super) struct Blocks {
    /// The file is one block, since a match may span any of its lines.
    whole_file: bool,
    unfinished: String,
}

impl Blocks {
    pub fn new(whole_file: bool) -> Self {
        Self { whole_file, unfinished: String::new() }
    }

    pub fn feed(&mut self, piece: Piece, mut take: impl FnMut(Block) -> Result<(), Halt>) -> Result<(), Halt> {
        if piece.is_first {
            self.unfinished.clear();
        }
        let mut rest = piece.text;
        if !self.unfinished.is_empty() {
            let line_end = memchr(b'\n', rest.as_bytes()).filter(|_| !self.whole_file);
            let (completion, after) = rest.split_at(line_end.map_or(rest.len(), |at| at + 1));
            self.hold(completion)?;
            if line_end.is_none() {
                return if piece.is_last { take(Block { text: &self.unfinished, is_last: true }) } else { Ok(()) };
            }
            take(Block { text: &self.unfinished, is_last: false })?;
            self.unfinished.clear();
            rest = after;
        }
        if piece.is_last {
            return take(Block { text: rest, is_last: true });
        }
        if let Some(at) = memrchr(b'\n', rest.as_bytes()).filter(|_| !self.whole_file) {
            take(Block { text: &rest[..=at], is_last: false })?;
            rest = &rest[at + 1..];
        }
        self.hold(rest)
    }

    fn hold(&mut self, text: &str) -> Result<(), Halt> {
        let length = self.unfinished.len() + text.strip_suffix('\n').unwrap_or(text).len();
        if length > MAX_BLOCK_BYTES || self.unfinished.try_reserve(text.len()).is_err() {
            self.unfinished = String::new();
            return Err(Halt::Skip(SkipReason::TooLarge));
        }
        self.unfinished.push_str(text);
        Ok(())
    }
}
