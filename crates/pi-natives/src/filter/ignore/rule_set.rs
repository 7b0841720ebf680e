//! The rules of one ignore file, indexed so that a name is tested only against those that could match it.
//!
//! The `ignore` crate decides whether a rule with wildcards matches. Compiling a whole file would take longer than a
//! small search, so a rule is compiled when the first name passes its prefilter, and most never are.

use std::mem;
use std::ops::Range;
use std::sync::Arc;

use bstr::{ByteSlice, ByteVec};
use ignore::gitignore::Gitignore;
use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128};

use super::cache::Cache;
use super::pattern;
use super::prefilter::{NameSummary, Prefilter};

/// A compiled rule can take tens of kilobytes, and a file can hold millions of rules.
const MAX_COMPILED_RULES: usize = 4096;

/// Keyed by the hash of a file's content and `ignore_case`, so an entry cannot go stale. The budget counts that
/// content.
static PARSED: Cache<(u128, bool), Arc<RuleSet>> = Cache::new(1 << 20);

/// A rule's position in its file, counted from 1. Later rules win, and 0 stands for none.
type RuleNumber = u32;

#[derive(Debug)]
struct Rule {
    /// Where its pattern is in the file, without the `!` and the `/` at either end.
    pattern: Range<u32>,
    /// How many bytes of the pattern come before its first wildcard or escape.
    prefix_len: u32,
    /// The previous rule in the same list of the index.
    previous: RuleNumber,
    prefilter: Prefilter,
    /// Whether it is matched against the path from its file's folder, rather than the name.
    anchored: bool,
    /// Git compares the literal prefix first and then matches the rest, so in `a**/b` the stars are a whole segment.
    stars_follow_prefix: bool,
    folders_only: bool,
    negated: bool,
}

#[derive(Debug, Default)]
pub(super) struct RuleSet {
    content: Vec<u8>,
    ignore_case: bool,
    rules: Vec<Rule>,
    /// For the hash of a name or an extension, the last rule that spells it out.
    last_by_hash: FxHashMap<u32, RuleNumber>,
    /// The last rule that spells out neither.
    last_unindexed: RuleNumber,
    compiled: RwLock<FxHashMap<RuleNumber, Option<Gitignore>>>,
    /// A hash of the rules alone: comments, blank lines and line ends do not count. Stored listings hold it.
    pub fingerprint: u64,
}

impl RuleSet {
    /// `None` if `content` holds no rule.
    pub fn parse(content: Vec<u8>, ignore_case: bool) -> Option<Arc<Self>> {
        let (key, size) = ((xxh3_128(&content), ignore_case), content.len());
        let set = PARSED.get(&key).unwrap_or_else(|| {
            let mut set = Self { ignore_case, ..Self::default() };
            let lines = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content);
            let mut offset = content.len() - lines.len();
            for line in lines.split_str("\n") {
                set.add(rule_text(line), offset);
                offset += line.len() + 1;
            }
            let set = Arc::new(Self { content, ..set });
            PARSED.insert(key, Arc::clone(&set), size);
            set
        });
        (!set.rules.is_empty()).then_some(set)
    }

    fn add(&mut self, line: &[u8], offset: usize) {
        let (negated, folders_only) = (line.starts_with(b"!"), line.ends_with(b"/"));
        let body = &line[usize::from(negated)..line.len() - usize::from(folders_only)];
        let pattern = body.strip_prefix(b"/").unwrap_or(body);
        let Some(indexed) = Prefilter::of(&pattern.to_str_lossy()).filter(|_| !pattern.is_empty()) else { return };

        let anchored = body.contains(&b'/');
        let (prefix, rest) = pattern.split_at(pattern.find_byteset(br"*?[\").unwrap_or(pattern.len()));
        let stars_follow_prefix =
            anchored && prefix.last().is_some_and(|&last| last != b'/') && rest.starts_with(b"**");
        let (prefilter, hash) = if stars_follow_prefix { Default::default() } else { indexed };
        let last = hash.map_or(&mut self.last_unindexed, |hash| self.last_by_hash.entry(hash).or_default());
        let start = (offset + usize::from(negated) + body.len() - pattern.len()) as u32;
        self.rules.push(Rule {
            pattern: start..start + pattern.len() as u32,
            prefix_len: prefix.len() as u32,
            previous: mem::replace(last, self.rules.len() as RuleNumber + 1),
            prefilter,
            anchored,
            stars_follow_prefix,
            folders_only,
            negated,
        });
        self.fingerprint = xxh3_64_with_seed(line, self.fingerprint);
    }

    /// Whether the last rule that matches an entry ignores it. `None`: no rule matches.
    /// `path` gives the entry's path from the folder of this file, which few entries need.
    #[inline]
    pub fn ignores(
        &self,
        name: &[u8],
        summary: &NameSummary,
        is_dir: bool,
        path: impl Fn() -> Vec<u8>,
    ) -> Option<bool> {
        let last_with = |hash: u32| self.last_by_hash.get(&hash).copied().unwrap_or(0);
        let (mut best, mut known_path) = (0, None);
        for mut number in
            [last_with(summary.name_hash), summary.extension_hash.map_or(0, last_with), self.last_unindexed]
        {
            while number > best {
                let rule = self.rule(number);
                if rule.prefilter.may_match(summary)
                    && (is_dir || !rule.folders_only)
                    && self.matches(number, if rule.anchored { known_path.get_or_insert_with(&path) } else { name })
                {
                    best = number;
                }
                number = rule.previous;
            }
        }
        (best != 0).then(|| !self.rule(best).negated)
    }

    fn matches(&self, number: RuleNumber, text: &[u8]) -> bool {
        let rule = self.rule(number);
        let pattern = &self.content[rule.pattern.start as usize..rule.pattern.end as usize];
        let prefix = &pattern[..rule.prefix_len as usize];
        let is_prefix = |start: &[u8]| start == prefix || (self.ignore_case && start.eq_ignore_ascii_case(prefix));
        if !text.get(..prefix.len()).is_some_and(is_prefix) {
            return false;
        }
        if prefix.len() == pattern.len() {
            return text.len() == prefix.len();
        }

        let skipped = if rule.stars_follow_prefix { prefix.len() } else { 0 };
        let pattern = &pattern[skipped..];
        // The crate removes one leading `./`, which must not be a part of the text.
        let mut text = [b"./", &text[skipped..]].concat();
        if self.ignore_case {
            text.make_ascii_lowercase();
        }
        // The crate takes only UTF-8 patterns, so the invalid bytes of a rule and of the text are replaced alike.
        if !pattern.is_utf8() {
            text = text.into_string_lossy().into_bytes();
        }
        let is_match = |matcher: &Option<Gitignore>| {
            matcher.as_ref().is_some_and(|m| m.matched(text.to_path_lossy(), false).is_ignore())
        };
        if let Some(matcher) = self.compiled.read().get(&number) {
            return is_match(matcher);
        }
        let matcher = pattern::compile(&pattern.to_str_lossy(), rule.anchored, self.ignore_case);
        let mut compiled = self.compiled.write();
        if compiled.len() == MAX_COMPILED_RULES {
            compiled.clear();
        }
        is_match(compiled.entry(number).or_insert(matcher))
    }

    fn rule(&self, number: RuleNumber) -> &Rule {
        &self.rules[number as usize - 1]
    }
}

/// The part of `line` that git takes as a rule: nothing of a comment, nothing from a NUL on, no trailing spaces.
fn rule_text(line: &[u8]) -> &[u8] {
    if line.starts_with(b"#") {
        return &[];
    }
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let line = &line[..line.find_byte(0).unwrap_or(line.len())];
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let escapes_a_space = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
    &line[..line.len().min(end + usize::from(escapes_a_space))]
}
