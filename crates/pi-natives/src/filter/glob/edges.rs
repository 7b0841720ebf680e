//! The segments that can come next in one state of the automaton. `globset` decides which of them match a name.

use std::sync::OnceLock;

use globset::{Candidate, GlobSet};

use super::prefilter::Prefilter;
use super::segment::Segment;
use super::token::Token;

/// Searching a set of regexes can take memory in proportion to their number times their total length. Up to this
/// product, which is some hundred globs, that stays within tens of megabytes.
const MAX_REGEX_COST: usize = 1 << 19;
/// Up to this many, testing each suffix is quicker than the hash table of `globset`.
const MAX_SUFFIXES: usize = 8;

pub(super) struct Edge {
    pub segment: Segment,
    pub target: u32,
    /// The runs of text that every matching name holds.
    literals: Box<[String]>,
}

impl Edge {
    /// Decides without `globset`.
    fn matches(&self, name: &str) -> bool {
        self.literals.iter().all(|literal| name.contains(literal)) && self.segment.matches(name)
    }
}

#[derive(Default)]
pub(super) struct Edges {
    pub all: Vec<Edge>,
    pub prefilter: Prefilter,
    /// The suffix of each edge, while all are like `*.rs` or `*`. These, the usual ones, need no `globset`.
    suffixes: Vec<Box<str>>,
    /// Compiled when the first name passes the prefilter. `None`: the segments are too large for `globset`.
    set: OnceLock<Option<GlobSet>>,
}

impl Edges {
    pub fn add(&mut self, segment: Segment, target: u32) {
        self.prefilter.add(&Prefilter::of(&segment));
        self.suffixes.extend(segment.suffix().filter(|_| self.all.len() < MAX_SUFFIXES));
        let literals = segment.literals().filter(|literal| !literal.is_empty()).collect();
        self.all.push(Edge { segment, target, literals });
    }

    /// Calls `found` with the target of each edge that matches the folded `name`, until it returns true.
    /// With `needs_dot`, a segment must start with a literal dot to match.
    #[inline]
    pub fn any(&self, name: &str, needs_dot: bool, mut found: impl FnMut(u32) -> bool) -> bool {
        if !self.prefilter.may_match(name) {
            return false;
        }
        let mut take = |edge: &Edge| (!needs_dot || edge.segment.0[0] == Token::Char('.')) && found(edge.target);
        if self.suffixes.len() == self.all.len() {
            return self.all.iter().zip(&self.suffixes).any(|(edge, suffix)| name.ends_with(&**suffix) && take(edge));
        }
        let Some(set) = self.set.get_or_init(|| self.compile()) else {
            return self.all.iter().any(|edge| edge.matches(name) && take(edge));
        };
        let candidate = Candidate::from_bytes(name);
        // The list of all matching globs is slow to make, and most names need none.
        if name.is_ascii() {
            match (set.is_match_candidate(&candidate), &self.all[..]) {
                (false, _) => return false,
                (true, [edge]) => return take(edge),
                _ => {}
            }
        }
        let mut matched = set.matches_candidate(&candidate).into_iter().map(|index| &self.all[index]);
        if name.is_ascii() {
            return matched.any(take);
        }
        let by_chars = self.all.iter().filter(|edge| edge.segment.counts_chars() && edge.matches(name));
        matched.filter(|edge| !edge.segment.counts_chars()).chain(by_chars).any(take)
    }

    fn compile(&self) -> Option<GlobSet> {
        let segments = self.all.iter().map(|edge| &edge.segment);
        let regexes = || segments.clone().filter(|segment| segment.needs_regex());
        let length: usize = regexes().flat_map(|segment| &*segment.0).map(Token::size).sum();
        if regexes().count().saturating_mul(length) > MAX_REGEX_COST {
            return None;
        }
        segments.map(Segment::to_glob).collect::<Result<Vec<_>, _>>().and_then(GlobSet::new).ok()
    }
}
