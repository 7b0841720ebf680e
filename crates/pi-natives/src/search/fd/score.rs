//! Grades a path: by its tier if the query spells the start of its name, or else by the cost of its words.

use super::cost::{Cost, FROM_FOLDER, NAME_MISSED, NAME_WORD, NEVER, Reader, Reading, Tolls};
use super::query::Query;
use super::sieve::is_directory;
use super::slip::SlipFinder;
use super::text::{Text, fold_ascii};
use crate::tree::listing::{Dir, Entry};

/// Higher is better. Alignment only orders paths of one grade.
pub(super) type Grade = u32;

/// How many grades each tier spans. The constants below are the lowest grade of each tier, from the worst tier up.
pub(super) const TIER: Grade = 1 << 16;
/// The whole name is one typo away from a query that other paths match as it was typed.
pub(super) const SIMILAR_NAME: Grade = 0;
/// The query's characters are anywhere in the path.
pub(super) const SCATTERED: Grade = TIER;
/// The name contains the query from the start of one of its words, so `sched` means `x_sched_y` before `switched`.
const SUBSTRING: Grade = 2 * TIER;
/// The name starts with the query.
pub(super) const PREFIX: Grade = 3 * TIER;
/// The name up to an earlier dot: `button` for `button.test.ts`.
const SHORT_STEM: Grade = 4 * TIER;
/// A folder's name is its stem, so `sched/` and `sched.c` rank by depth.
const STEM: Grade = 5 * TIER;
const LAST_SEGMENTS: Grade = 6 * TIER;
const WHOLE_PATH: Grade = 7 * TIER;

/// Among prefixes, one level outweighs any name's length: `pro` means `projects/` before a deep `proc.c`.
const PREFIX_LEVEL: Grade = 256;
/// The grade of a fuzzy match that costs nothing. It leaves room for the bonuses.
const FUZZY: Cost = (TIER - 1) as Cost - STEM_AND_FOLDERS;
/// For each further word, when words are read apart. Two may then claim one word of the name, and this takes that back.
const DISORDER: Cost = 3 * NAME_WORD / 2;
/// One word is the very stem and the others are in folders. Just enough for `net foo` to mean `net/foo.c` before
/// `foo_net.c`, and that before `netfilter/foo.c`. A folder gets one less, as most searches are for files.
const STEM_AND_FOLDERS: Cost = FROM_FOLDER + 2;

/// Grades the paths of one folder after another.
pub(super) struct Grader<'a> {
    query: &'a Query,
    pub text: Text,
    pub tolls: Tolls,
    /// One for each word. Then, if there are several, for all of them as typed and in reverse.
    readers: Vec<Reader>,
    readings: Vec<Reading>,
    /// The work for a folder waits until one of its names needs it.
    has_folder: bool,
    has_read_folder: bool,
}

impl<'a> Grader<'a> {
    pub fn new(query: &'a Query) -> Self {
        let mut readers: Vec<_> = query.words.iter().map(|word| Reader::new([word])).collect();
        if readers.len() > 1 {
            readers.extend([Reader::new(&query.words), Reader::new(query.words.iter().rev())]);
        }
        Self {
            query,
            text: Text::new(query.has_accents),
            tolls: Tolls::default(),
            readers,
            readings: Vec::new(),
            has_folder: false,
            has_read_folder: false,
        }
    }

    pub fn leave_folder(&mut self) {
        self.has_folder = false;
        self.has_read_folder = false;
    }

    pub fn load_folder(&mut self, dir: &Dir) {
        if !std::mem::replace(&mut self.has_folder, true) {
            self.text.set_folder(&dir.path);
            self.tolls.set_folder(&self.text);
        }
    }

    pub fn load(&mut self, dir: &Dir, entry: Entry) {
        self.load_folder(dir);
        self.text.set_name(dir.name(entry), is_directory(entry));
        self.tolls.set_name(&self.text);
    }

    /// Whether a match could reach `floor`. Cheap, so that most matches need no more work than being counted.
    #[inline]
    pub fn may_reach(&mut self, floor: Grade, dir: &Dir, entry: Entry, mask: u64) -> bool {
        if floor >= PREFIX {
            return self.tier_ceiling(dir, entry) >= floor;
        }
        match &self.query.words[..] {
            // Without the last character, the name has no part in the match.
            [word] if word.masks_from[word.chars.len() - 1] & mask == 0 => {
                self.read_folder(dir);
                fuzzy_grade(i64::from(self.readers[0].in_folder + NAME_MISSED)) >= floor
            }
            _ => true,
        }
    }

    #[inline]
    fn tier_ceiling(&self, dir: &Dir, entry: Entry) -> Grade {
        let typed = &self.query.chars[self.query.name_start..];
        let name = dir.name(entry).as_bytes();
        for (&byte, &c) in name.iter().zip(typed) {
            if !byte.is_ascii() {
                return WHOLE_PATH;
            } else if fold_ascii(byte) != c {
                return PREFIX - 1;
            }
        }
        match name.get(typed.len()) {
            Some(byte) if byte.is_ascii_alphanumeric() => prefix_grade(dir, 0),
            _ => WHOLE_PATH,
        }
    }

    /// The grade of a path that matches as typed.
    pub fn grade(&mut self, dir: &Dir, entry: Entry) -> Grade {
        self.load(dir, entry);
        self.tier(dir).unwrap_or_else(|| {
            self.read(dir);
            let is_spelled =
                matches!(&self.query.words[..], [word] if self.text.spells(&word.chars, self.text.name_start));
            self.grade_readings(entry).unwrap_or(SCATTERED) + if is_spelled { SUBSTRING - SCATTERED } else { 0 }
        })
    }

    /// The grade of a path in which at least one word is found with a slip. The finders have read the folder.
    pub fn grade_slips(&mut self, dir: &Dir, entry: Entry, finders: &[(usize, SlipFinder)]) -> Option<Grade> {
        self.load(dir, entry);
        let mut has_slip = false;
        for (word, finder) in finders {
            let slipped = finder.read_name(&self.text, &self.tolls);
            if slipped.cheapest(&self.tolls) < NEVER {
                if !std::mem::replace(&mut has_slip, true) {
                    self.read(dir);
                }
                let reading = &mut self.readings[*word];
                reading.in_name = reading.in_name.min(slipped.in_name);
                reading.in_folder = reading.in_folder.min(slipped.in_folder);
            }
        }
        if has_slip { self.grade_readings(entry) } else { None }
    }

    fn tier(&self, dir: &Dir) -> Option<Grade> {
        let text = &self.text;
        let (typed_folders, typed_name) = self.query.chars.split_at(self.query.name_start);
        let untyped = text.name().strip_prefix(typed_name)?;
        let above = text.chars[..text.name_start].strip_suffix(typed_folders)?;
        match untyped {
            _ if above.last().is_some_and(|&c| c != '/') => None,
            [] | ['/'] if above.is_empty() => Some(WHOLE_PATH),
            [] => Some(LAST_SEGMENTS),
            _ if text.name_start + typed_name.len() == text.stem_end => Some(STEM),
            ['.', ..] => Some(SHORT_STEM),
            _ => Some(prefix_grade(dir, untyped.len())),
        }
    }

    fn read_folder(&mut self, dir: &Dir) {
        if !std::mem::replace(&mut self.has_read_folder, true) {
            self.load_folder(dir);
            for reader in &mut self.readers {
                reader.read_folder(&self.text, &self.tolls);
            }
        }
    }

    fn read(&mut self, dir: &Dir) {
        self.read_folder(dir);
        self.readings.clear();
        self.readings.extend(self.readers.iter_mut().map(|reader| reader.read_name(&self.text, &self.tolls)));
    }

    /// `None` if a word has no reading.
    fn grade_readings(&self, entry: Entry) -> Option<Grade> {
        let cheapest =
            |reading: &Reading| Some(reading.cheapest(&self.tolls)).filter(|&cost| cost < NEVER).map(i64::from);
        let (words, sequences) = self.readings.split_at(self.query.words.len());
        let mut cost = words.iter().map(cheapest).sum::<Option<i64>>()?;
        if let others @ 1.. = words.len() as i64 - 1 {
            // Each word paid for all of the name that it leaves out, but the name is there only once.
            cost = (cost - others * i64::from(self.tolls.of_name())).max(0) + others * i64::from(DISORDER);
            cost = sequences.iter().filter_map(cheapest).fold(cost, i64::min);
            let bonus = STEM_AND_FOLDERS - Cost::from(is_directory(entry));
            let in_folders: i64 = words.iter().map(|word| i64::from(word.in_folder)).sum();
            for stem in words.iter().filter(|word| word.in_name == 0) {
                cost = cost.min(in_folders - i64::from(stem.in_folder + bonus));
            }
        }
        Some(fuzzy_grade(cost))
    }
}

fn fuzzy_grade(cost: i64) -> Grade {
    SCATTERED + (i64::from(FUZZY) - cost).clamp(0, i64::from(TIER - 1)) as Grade
}

fn prefix_grade(dir: &Dir, untyped: usize) -> Grade {
    PREFIX + TIER - 1 - dir.depth.min(TIER / PREFIX_LEVEL - 1) * PREFIX_LEVEL - (untyped as Grade).min(PREFIX_LEVEL - 1)
}
