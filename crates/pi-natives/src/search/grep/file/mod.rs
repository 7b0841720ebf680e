//! Searching one open file: its text is read in pieces, regrouped into blocks of lines, and searched for rows.

mod blocks;
mod clip;
mod find;
mod halt;
mod matches;
#[cfg(test)]
mod oracle_tests;
mod rows;
#[cfg(test)]
mod tests;

use std::io::{Read, Seek};

use encoding_rs::UTF_8;

use self::blocks::{Blocks, LineEndNormalizer};
use self::find::Finder;
use self::halt::Halt;
pub use self::matches::{FileMatches, Row};
use self::rows::{Goal, Rows};
use super::options::GrepOptions;
use super::pattern::Pattern;
use crate::content::text::{Encoding, Piece, TextReader, encoding_name};
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::skipped::SkipReason;

#[derive(Debug)]
pub(crate) enum Outcome {
    Searched(FileMatches),
    Skipped(SkipReason),
}

/// Searches one file after another through the same buffers. Each thread has its own.
pub(crate) struct FileSearcher<'a> {
    reader: TextReader<'a>,
    text: TextSearcher<'a>,
    cancel: &'a Cancel,
}

impl<'a> FileSearcher<'a> {
    pub fn new(
        pattern: &'a Pattern,
        options: &'a GrepOptions,
        encoding: Option<&'static Encoding>,
        cancel: &'a Cancel,
    ) -> Self {
        Self { reader: TextReader::new(encoding, cancel), text: TextSearcher::new(pattern, options, cancel), cancel }
    }

    /// Fails only if the call is cancelled, or the rows are over the limit of a result.
    ///
    /// The file is read to its end even when the first match is enough, since any byte can change its encoding.
    /// `observe` sees the decoded text, with its line ends as they are in the file.
    pub fn search(
        &mut self,
        file: impl Read + Seek,
        size: u64,
        allow_binary: bool,
        max_rows: usize,
        observe: &mut dyn FnMut(Piece),
    ) -> Result<Outcome> {
        let read = self.reader.read(file, size, allow_binary, |piece: Piece| {
            observe(piece);
            self.text.feed(piece, Goal::Rows(max_rows))
        });
        self.cancel.check()?;
        match read {
            Ok(decoded) => {
                let mut matches = self.text.rows.finish_file();
                matches.encoding = (decoded.encoding != UTF_8).then(|| encoding_name(decoded.encoding));
                matches.is_binary = decoded.is_binary;
                Ok(Outcome::Searched(matches))
            }
            Err(Halt::Skip(reason)) => Ok(Outcome::Skipped(reason)),
            Err(Halt::Fail(error)) => Err(error),
        }
    }

    /// Whether a search of a file with this decoded text would end without a match.
    pub fn rules_out(&mut self, text: &str) -> bool {
        self.text.feed(Piece { text, is_first: true, is_last: true }, Goal::AnyMatch).is_ok()
            && !self.text.rows.is_done()
    }
}

/// The stages that decoded text goes through.
struct TextSearcher<'a> {
    normalizer: LineEndNormalizer,
    blocks: Blocks,
    finder: Finder<'a>,
    rows: Rows<'a>,
}

impl<'a> TextSearcher<'a> {
    fn new(pattern: &'a Pattern, options: &'a GrepOptions, cancel: &'a Cancel) -> Self {
        Self {
            normalizer: LineEndNormalizer::new(pattern.wants_cr()),
            blocks: Blocks::new(options.multiline),
            finder: Finder::new(pattern, options.multiline, cancel),
            rows: Rows::new(options, pattern.wants_cr()),
        }
    }

    fn feed(&mut self, piece: Piece, goal: Goal) -> Result<(), Halt> {
        if piece.is_first {
            self.finder.start_file();
            self.rows.start_file(goal);
        }
        self.blocks.feed(self.normalizer.normalize(piece), |block| {
            self.finder.find(block.text, &mut self.rows)?;
            Ok(self.rows.end_block(block)?)
        })
    }
}
