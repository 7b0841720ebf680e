//! The rules of one file, indexed so that a name meets only those that could match it.

use std::mem;

use bstr::ByteSlice;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::sketch::{Clue, Sketch};
use super::wildmatch::wildmatch;

/// A rule's place in its file, counted from 1. Later rules win, and 0 stands for none.
type Rank = u32;

#[derive(Debug)]
pub(super) struct Rule {
    /// Offsets in the file: of the pattern, of its first wildcard or escape, and of its end.
    start: u32,
    wild: u32,
    end: u32,
    /// The rule before this one that has the same key, or likewise none.
    previous: Rank,
    clue: Clue,
    /// Whether it is matched against the path from its file's folder, rather than the name.
    pub anchored: bool,
    folders_only: bool,
    negated: bool,
}

#[derive(Debug, Default)]
pub(super) struct RuleSet {
    content: Vec<u8>,
    rules: Vec<Rule>,
    /// The last rule for each key.
    keyed: FxHashMap<u32, Rank>,
    /// The last rule that has no key.
    unkeyed: Rank,
    fingerprint: u64,
}

impl RuleSet {
    /// `None` if `content` holds no rule.
    pub fn parse(content: Vec<u8>) -> Option<Self> {
        let mut set = Self::default();
        let lines = super::without_bom(&content);
        let mut offset = content.len() - lines.len();
        for line in lines.split_str("\n") {
            set.add(significant(line), offset);
            offset += line.len() + 1;
        }
        set.content = content;
        (!set.rules.is_empty()).then_some(set)
    }

    fn add(&mut self, line: &[u8], offset: usize) {
        let (negated, folders_only) = (line.starts_with(b"!"), line.ends_with(b"/"));
        let body = &line[usize::from(negated)..line.len() - usize::from(folders_only)];
        let pattern = body.strip_prefix(b"/").unwrap_or(body);
        let Some((mut clue, mut key)) = Clue::of(pattern).filter(|_| !pattern.is_empty()) else { return };

        let anchored = body.contains(&b'/');
        let plain = pattern.iter().take_while(|byte| !b"*?[\\".contains(byte)).count();
        // Git matches the plain start apart from the rest, so in `a**/b` the stars count as a whole segment.
        if anchored && plain > 0 && pattern[plain - 1] != b'/' && pattern[plain..].starts_with(b"**") {
            (clue, key) = (Clue::default(), None);
        }
        let rank = self.rules.len() as Rank + 1;
        let previous = mem::replace(key.map_or(&mut self.unkeyed, |key| self.keyed.entry(key).or_default()), rank);
        let start = (offset + usize::from(negated) + body.len() - pattern.len()) as u32;
        let (wild, end) = (start + plain as u32, start + pattern.len() as u32);
        self.rules.push(Rule { start, wild, end, previous, clue, anchored, folders_only, negated });
        self.fingerprint = xxh3_64_with_seed(line, self.fingerprint);
    }

    /// Whether the last rule that `matches` ignores the name. `None`: no rule does.
    #[inline]
    pub fn verdict(&self, name: &Sketch, is_dir: bool, mut matches: impl FnMut(&Rule) -> bool) -> Option<bool> {
        let last_with = |key: u32| self.keyed.get(&key).copied().unwrap_or(0);
        let mut best = 0;
        for mut rank in [last_with(name.name), name.extension.map_or(0, last_with), self.unkeyed] {
            while rank > best {
                let rule = self.rule(rank);
                if name.fits(rule.clue) && (is_dir || !rule.folders_only) && matches(rule) {
                    best = rank;
                }
                rank = rule.previous;
            }
        }
        (best != 0).then(|| !self.rule(best).negated)
    }

    pub fn matches(&self, rule: &Rule, text: &[u8], ignore_case: bool) -> bool {
        let (plain, wild) =
            self.content[rule.start as usize..rule.end as usize].split_at((rule.wild - rule.start) as usize);
        let same = |(a, b): (&u8, &u8)| a == b || (ignore_case && a.eq_ignore_ascii_case(b));
        text.split_at_checked(plain.len())
            .is_some_and(|(start, rest)| start.iter().zip(plain).all(same) && wildmatch(wild, rest, ignore_case))
    }

    /// Of the rules alone: comments, blank lines and line ends do not count.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    fn rule(&self, rank: Rank) -> &Rule {
        &self.rules[rank as usize - 1]
    }
}

/// The start of `line` that git takes for a rule: none of a comment, nothing from a NUL on, no trailing spaces.
fn significant(line: &[u8]) -> &[u8] {
    if line.starts_with(b"#") {
        return &[];
    }
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let line = &line[..line.find_byte(0).unwrap_or(line.len())];
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let escapes_a_space = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
    &line[..line.len().min(end + usize::from(escapes_a_space))]
}
