//! Cutting a long line down to a number of characters.

use std::ops::Range;

const DOTS: &str = "...";

/// The part of a line that is shown.
pub(super) struct Clip {
    pub kept: Range<usize>,
    /// Whether `...` marks each cut. The narrowest limits leave no room for it.
    dotted: bool,
}

impl Clip {
    pub fn whole(line: &str) -> Self {
        Self { kept: 0..line.len(), dotted: false }
    }

    /// Whether `line` has more than `columns` characters.
    pub fn is_needed(line: &str, columns: usize) -> bool {
        line.len() > columns && forward(line, 0, columns) < line.len()
    }

    /// At most `columns` characters of `line`, with as much of `focus` among them as fits.
    pub fn new(line: &str, columns: Option<usize>, focus: Range<usize>) -> Self {
        let Some(columns) = columns.filter(|columns| Self::is_needed(line, *columns)) else { return Self::whole(line) };
        let dotted = |kept| Self { kept, dotted: true };
        if columns > DOTS.len() {
            let head = forward(line, 0, columns - DOTS.len());
            if focus.start == 0 || (focus.start < head && focus.end <= head) {
                return dotted(0..head);
            }
            let tail = backward(line, line.len(), columns - DOTS.len());
            if focus.start >= tail {
                return dotted(tail..line.len());
            }
        }
        if columns <= 2 * DOTS.len() {
            return Self { kept: focus.start..forward(line, focus.start, columns), dotted: false };
        }
        let room = columns - 2 * DOTS.len();
        let spare = room - line[focus.clone()].chars().take(room).count();
        let start = backward(line, focus.start, spare / 2);
        dotted(start..forward(line, start, room))
    }

    pub fn cuts(&self, line: &str) -> bool {
        self.kept.len() < line.len()
    }

    /// What is shown ahead of the kept part.
    pub fn prefix(&self) -> &'static str {
        if self.dotted && self.kept.start > 0 { DOTS } else { "" }
    }

    pub fn write(&self, line: &str, out: &mut String) {
        out.push_str(self.prefix());
        out.push_str(&line[self.kept.clone()]);
        if self.dotted && self.kept.end < line.len() {
            out.push_str(DOTS);
        }
    }
}

/// The offset that is `count` characters after `from`, or the end.
fn forward(line: &str, from: usize, count: usize) -> usize {
    line[from..].char_indices().nth(count).map_or(line.len(), |(offset, _)| from + offset)
}

/// The offset that is `count` characters before `from`, or the start.
fn backward(line: &str, from: usize, count: usize) -> usize {
    line[..from].char_indices().rev().take(count).last().map_or(from, |(offset, _)| offset)
}
