//! What it costs to read a word of the query as short for a path.
//!
//! People type the starts of a path's words, and mostly those of its name. So the cheapest reading leaves few words
//! out, and seldom resumes in the middle of one. It is found in one sweep, whose state after the folder serves all
//! the folder's names.

use std::ops::Range;

use super::query::Word;
use super::text::{Role, Text};

pub(super) type Cost = i32;

/// No reading exists. Far above any real cost, and low enough to add to.
pub(super) const NEVER: Cost = 1 << 28;

/// A letter of the stem is not typed. The unit: of two names that fit alike, the shorter is meant.
const NAME_LETTER: Cost = 1;
/// A word of the stem is not begun. More than the letters of a long word, so words count before letters.
pub(super) const NAME_WORD: Cost = 24;
/// The same from the stem's third word on. People stop typing early, and a long name must not lose to short junk.
const LATE_NAME_WORD: Cost = 12;
const EARLY_NAME_WORDS: usize = 2;
/// A folder's word after the first match is not begun. People leave out folders more readily than parts of the name.
const FOLDER_WORD: Cost = 16;
/// Typing resumes at a word's start. Small, as this is how people abbreviate; not 0, so that unbroken text wins.
const TO_START: Cost = 6;
/// Typing resumes at a seam, such as the digits of `utf8`: between a start and the middle of a word.
const TO_SEAM: Cost = 12;
/// Typing resumes within a word, as in `cfg`. Below `NAME_WORD`: a vowel is left out more readily than a word.
const TO_INNER: Cost = 20;
/// Typing breaks off within a word. Just enough for `net` to mean `net/` before `netfilter/`.
const CUT: Cost = 6;
/// Typing starts in a folder. About a word, so that a name with one word more ranks alike.
pub(super) const FROM_FOLDER: Cost = 20;
/// Typing also ends in a folder. Two words, so that the many files of a folder follow the names that match.
pub(super) const NAME_MISSED: Cost = 48;

/// The cheapest readings of one word in a path.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// Of those that end in the name.
    pub in_name: Cost,
    /// Of those that end in the folder, counted up to the folder's end.
    pub in_folder: Cost,
}

impl Reading {
    pub fn cheapest(self, tolls: &Tolls) -> Cost {
        self.in_name.min(self.in_folder + NAME_MISSED + tolls.of_name())
    }
}

/// What it costs to pass over the characters of a path without typing them.
#[derive(Default)]
pub(super) struct Tolls {
    /// For each index, and for the end, the toll of all before it.
    before: Vec<Cost>,
    name_start: usize,
}

impl Tolls {
    pub fn set_folder(&mut self, text: &Text) {
        self.name_start = text.name_start;
        self.before.clear();
        self.before.push(0);
        self.extend(&text.roles[..text.name_start], FOLDER_WORD, 0);
    }

    pub fn set_name(&mut self, text: &Text) {
        self.before.truncate(self.name_start + 1);
        let stem = &text.roles[text.name_start..text.stem_end];
        let late = (0..stem.len()).filter(|&at| stem[at] == Role::Start).nth(EARLY_NAME_WORDS).unwrap_or(stem.len());
        self.extend(&stem[..late], NAME_WORD, NAME_LETTER);
        self.extend(&stem[late..], LATE_NAME_WORD, NAME_LETTER);
        self.extend(&text.roles[text.stem_end..], 0, 0);
    }

    pub fn of_name(&self) -> Cost {
        self.total() - self.before[self.name_start]
    }

    /// The reading that types all of `span` and nothing else.
    pub fn read_span(&self, text: &Text, span: Range<usize>) -> Reading {
        let cost = self.to_begin(text, span.start) + to_leave(text, span.end) - self.before[span.end];
        if span.end > self.name_start {
            Reading { in_name: cost + self.total(), in_folder: NEVER }
        } else {
            Reading { in_name: NEVER, in_folder: cost + self.before[self.name_start] }
        }
    }

    fn total(&self) -> Cost {
        self.before[self.before.len() - 1]
    }

    fn extend(&mut self, roles: &[Role], word: Cost, letter: Cost) {
        let mut total = self.total();
        self.before.extend(roles.iter().map(|&role| {
            total += if role == Role::Start { word } else { letter };
            total
        }));
    }

    /// Whole folders before the first match are free, but not the words of its own segment.
    fn to_begin(&self, text: &Text, at: usize) -> Cost {
        let landing = to_land(text.roles[at]) - TO_START;
        if at >= self.name_start {
            return landing + self.before[at] - self.before[self.name_start];
        }
        let segment = text.chars[..at].iter().rposition(|&c| c == '/').map_or(0, |slash| slash + 1);
        FROM_FOLDER + landing + self.before[at] - self.before[segment]
    }
}

fn to_land(role: Role) -> Cost {
    match role {
        Role::Start | Role::Separator => TO_START,
        Role::Seam => TO_SEAM,
        Role::Inner => TO_INNER,
    }
}

fn to_leave(text: &Text, next: usize) -> Cost {
    if matches!(text.roles.get(next), Some(Role::Inner | Role::Seam)) { CUT } else { 0 }
}

/// The cheapest ways to have typed a word up to one of its characters.
#[derive(Clone, Copy)]
struct Cell {
    /// With that character just before `next`.
    unbroken: Cost,
    next: usize,
    /// With that character anywhere so far, less the tolls up to it: adding those up to a later place gives the cost.
    broken: Cost,
}

const UNREACHED: Cell = Cell { unbroken: NEVER, next: 0, broken: NEVER };

/// One typed character.
struct Key {
    c: char,
    follows_space: bool,
    /// The previous key in this one's chain.
    link: u16,
}

/// Finds the cheapest readings of a word, or of several in a given order.
pub(super) struct Reader {
    keys: Vec<Key>,
    /// Chains the keys, last first, by their character's low bits. Links count from 1, and 0 ends a chain.
    chain_heads: [u16; 128],
    after_folder: Vec<Cell>,
    pub in_folder: Cost,
    cells: Vec<Cell>,
}

impl Reader {
    pub fn new<'a>(words: impl IntoIterator<Item = &'a Word>) -> Self {
        let (mut keys, mut chain_heads) = (Vec::new(), [0; 128]);
        for (index, &c) in words.into_iter().flat_map(|word| word.chars.iter().enumerate()) {
            let link = std::mem::replace(&mut chain_heads[c as usize % 128], keys.len() as u16 + 1);
            keys.push(Key { c, follows_space: index == 0, link });
        }
        let cells = vec![UNREACHED; keys.len()];
        Self { keys, chain_heads, after_folder: cells.clone(), in_folder: NEVER, cells }
    }

    pub fn read_folder(&mut self, text: &Text, tolls: &Tolls) {
        self.cells.fill(UNREACHED);
        self.in_folder = self.sweep(text, tolls, 0..text.name_start);
        self.after_folder.copy_from_slice(&self.cells);
        self.after_folder[self.keys.len() - 1] = UNREACHED;
    }

    pub fn read_name(&mut self, text: &Text, tolls: &Tolls) -> Reading {
        self.cells.copy_from_slice(&self.after_folder);
        Reading { in_name: self.sweep(text, tolls, text.name_start..text.chars.len()), in_folder: self.in_folder }
    }

    fn sweep(&mut self, text: &Text, tolls: &Tolls, range: Range<usize>) -> Cost {
        for at in range.clone() {
            let c = text.chars[at];
            let mut link = self.chain_heads[c as usize % 128];
            while let Some(index) = usize::from(link).checked_sub(1) {
                let key = &self.keys[index];
                link = key.link;
                if key.c != c {
                    continue;
                }
                let cost = if index == 0 {
                    tolls.to_begin(text, at)
                } else {
                    let previous = self.cells[index - 1];
                    let resumed = previous.broken + tolls.before[at] + to_land(text.roles[at]);
                    if key.follows_space {
                        // The space stands for the jump.
                        resumed - TO_START
                    } else if previous.next == at {
                        resumed.min(previous.unbroken)
                    } else {
                        resumed
                    }
                };
                let broken = self.cells[index].broken.min(cost + to_leave(text, at + 1) - tolls.before[at + 1]);
                self.cells[index] = Cell { unbroken: cost, next: at + 1, broken };
            }
        }
        // What is built on `NEVER` stays near it.
        let cost = self.cells[self.keys.len() - 1].broken + tolls.before[range.end];
        if cost < NEVER / 2 { cost } else { NEVER }
    }
}
