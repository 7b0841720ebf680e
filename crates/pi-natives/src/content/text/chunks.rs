//! Reading a file's bytes in as few system calls as can be.

use std::io::{ErrorKind, Read, Seek};
use std::ops::Range;

use super::ReadError;
use crate::util::cancel::Cancel;

/// Hands out a file in chunks that never part a UTF-8 sequence.
pub(super) struct Chunks<'a, F> {
    file: F,
    /// The size when the file was opened. It may have changed, so this only ever saves the read that finds the end.
    size: u64,
    position: u64,
    buffer: &'a mut [u8],
    /// The start of a sequence that the next chunk completes.
    held: Range<usize>,
    cancel: &'a Cancel,
}

impl<'a, F: Read + Seek> Chunks<'a, F> {
    pub fn new(file: F, size: u64, buffer: &'a mut [u8], cancel: &'a Cancel) -> Self {
        Self { file, size, position: 0, buffer, held: 0..0, cancel }
    }

    /// The next chunk, and whether it is the last.
    pub fn next(&mut self) -> Result<(&[u8], bool), ReadError> {
        if self.cancel.is_cancelled() {
            return Err(ReadError::Cancelled);
        }
        let mut filled = self.held.len();
        self.buffer.copy_within(self.held.clone(), 0);
        while filled < self.buffer.len() {
            let count = match self.file.read(&mut self.buffer[filled..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                result => result?,
            };
            filled += count;
            self.position += count as u64;
            if count == 0 || (self.position == self.size && filled < self.buffer.len()) {
                return Ok((&self.buffer[..filled], true));
            }
        }
        self.held = filled - unfinished_sequence(self.buffer)..filled;
        Ok((&self.buffer[..self.held.start], false))
    }

    pub fn rewind(&mut self) -> Result<(), ReadError> {
        self.position = 0;
        self.held = 0..0;
        Ok(self.file.rewind()?)
    }
}

/// How many bytes at the end start a UTF-8 sequence without finishing it.
fn unfinished_sequence(bytes: &[u8]) -> usize {
    let lead = bytes.iter().rev().zip(1..4).find(|(byte, _)| byte.leading_ones() != 1);
    lead.filter(|(byte, present)| byte.leading_ones() as usize > *present).map_or(0, |(_, present)| present)
}
