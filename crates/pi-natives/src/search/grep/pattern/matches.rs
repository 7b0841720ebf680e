//! Merges the matches that the engines of several patterns find in one text.

use std::ops::Range;

use smallvec::SmallVec;

use super::backtracking::Backtracking;
use super::budget::GaveUp;
use super::linear::Linear;
use crate::util::cancel::Cancel;

/// The matches in one text, from left to right, without overlaps. Each starts and ends between characters.
#[derive(Clone)]
pub(crate) struct Matches<'a> {
    linear: &'a Linear,
    backtracking: &'a [Backtracking],
    text: &'a str,
    cancel: &'a Cancel,
    position: usize,
    /// The next match of each engine, so that none searches the same text twice. Empty before the first search.
    ahead: SmallVec<[Option<Range<usize>>; 2]>,
}

impl<'a> Matches<'a> {
    pub(super) fn new(linear: &'a Linear, backtracking: &'a [Backtracking], text: &'a str, cancel: &'a Cancel) -> Self {
        Self { linear, backtracking, text, cancel, position: 0, ahead: SmallVec::new() }
    }

    pub fn next(&mut self) -> Result<Option<Range<usize>>, GaveUp> {
        if self.position > self.text.len() {
            return Ok(None);
        }
        if self.cancel.is_cancelled() {
            return Err(GaveUp);
        }
        for engine in 0..=self.backtracking.len() {
            match self.ahead.get(engine) {
                None => self.ahead.push(self.find(engine)?),
                Some(Some(passed)) if passed.start < self.position => self.ahead[engine] = self.find(engine)?,
                Some(_) => {}
            }
        }
        let Some(found) = self.ahead.iter().flatten().min_by_key(|found| found.start).cloned() else { return Ok(None) };
        let found = self.boundary_from(found.start)..self.boundary_from(found.end);
        self.position = self.boundary_from(found.end.max(found.start + 1).max(self.position + 1));
        Ok(Some(found))
    }

    /// Engine 0 is the linear one, and the backtracking ones follow.
    fn find(&self, engine: usize) -> Result<Option<Range<usize>>, GaveUp> {
        match engine.checked_sub(1) {
            None => self.linear.find(self.text, self.position, self.cancel),
            Some(index) => self.backtracking[index].find(self.text, self.position, self.cancel),
        }
    }

    fn boundary_from(&self, offset: usize) -> usize {
        (offset..self.text.len()).find(|at| self.text.is_char_boundary(*at)).unwrap_or(offset.max(self.text.len()))
    }
}
