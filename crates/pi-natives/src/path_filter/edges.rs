//! The segments that can come next at one place in the patterns, with an index for when they are many.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use rustc_hash::FxHashMap;

use super::segment::Segment;

/// Up to this many segments, trying each is quicker than a hash.
const FEW_LITERALS: usize = 8;
/// Up to this many, trying each is quicker than building an automaton of their texts.
const FEW_WILDCARDS: usize = 64;

pub(super) struct Edge {
    pub segment: Segment,
    pub target: u32,
}

#[derive(Default)]
pub(super) struct Edges {
    /// Those that every name is tried on.
    plain: Vec<Edge>,
    index: Option<Box<Index>>,
}

struct Index {
    literals: FxHashMap<Box<str>, u32>,
    /// Finds the texts that a name holds. The edges that need each are at its place in `by_text`.
    texts: Option<AhoCorasick>,
    by_text: Vec<Vec<Edge>>,
}

impl Edges {
    /// No two of `edges` may be the same literal.
    pub fn new(mut edges: Vec<Edge>) -> Self {
        if edges.len() <= FEW_LITERALS {
            return Self { plain: edges, index: None };
        }
        let mut literals = FxHashMap::default();
        edges.retain(|edge| edge.segment.literal().map(|name| literals.insert(name.into(), edge.target)).is_none());
        let mut index = Index { literals, texts: None, by_text: Vec::new() };
        if edges.len() > FEW_WILDCARDS {
            edges = index.take_wildcards(edges);
        }
        Self { plain: edges, index: Some(Box::new(index)) }
    }

    /// Calls `found` with the target of each edge that matches, until it returns true.
    /// With `dot_only`, a segment must start with a literal dot to match.
    #[inline]
    pub fn any(&self, name: &str, dot_only: bool, mut found: impl FnMut(u32) -> bool) -> bool {
        self.plain.iter().any(|edge| edge.matches(name, dot_only) && found(edge.target))
            || self.index.as_ref().is_some_and(|index| index.any(name, dot_only, &mut found))
    }
}

impl Edge {
    #[inline]
    fn matches(&self, name: &str, dot_only: bool) -> bool {
        (!dot_only || self.segment.starts_with_dot()) && self.segment.matches(name)
    }
}

impl Index {
    /// Files each edge under the text that the fewest others share, and returns those that have no text.
    fn take_wildcards(&mut self, edges: Vec<Edge>) -> Vec<Edge> {
        let mut uses = FxHashMap::<&str, usize>::default();
        for text in edges.iter().flat_map(|edge| edge.segment.texts()) {
            *uses.entry(text).or_default() += 1;
        }
        let mut texts = Vec::new();
        let mut place_of = FxHashMap::default();
        let mut place = |text| {
            *place_of.entry(text).or_insert_with(|| {
                texts.push(text);
                texts.len() - 1
            })
        };
        let places: Vec<_> =
            edges.iter().map(|edge| edge.segment.texts().min_by_key(|text| uses[text]).map(&mut place)).collect();
        let Ok(automaton) = AhoCorasick::builder().kind(Some(AhoCorasickKind::ContiguousNFA)).build(&texts) else {
            return edges;
        };
        self.texts = Some(automaton);
        self.by_text.resize_with(texts.len(), Vec::new);
        let mut rest = Vec::new();
        for (edge, place) in edges.into_iter().zip(places) {
            place.map_or(&mut rest, |place| &mut self.by_text[place]).push(edge);
        }
        rest
    }

    fn any(&self, name: &str, dot_only: bool, found: &mut dyn FnMut(u32) -> bool) -> bool {
        if self.literals.get(name).is_some_and(|&target| found(target)) {
            return true;
        }
        let hits = self.texts.iter().flat_map(|texts| texts.find_overlapping_iter(name));
        hits.flat_map(|hit| &self.by_text[hit.pattern()]).any(|edge| edge.matches(name, dot_only) && found(edge.target))
    }
}
