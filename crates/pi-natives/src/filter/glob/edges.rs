//! The segments that can come next at one place in the patterns, with an index for when they are many.

use rustc_hash::FxHashMap;

use super::segment::Segment;

/// Up to this many segments, trying each is quicker than a hash.
const FEW_LITERALS: usize = 8;
/// Up to this many, trying each is quicker than looking up every fragment of the name.
const FEW_WILDCARDS: usize = 24;
const MAX_FRAGMENT_BYTES: usize = 8;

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

#[derive(Default)]
struct Index {
    literals: FxHashMap<Box<str>, u32>,
    /// Edges with wildcards, each under a fragment of text that all its matches hold.
    by_fragment: FxHashMap<Box<[u8]>, Vec<Edge>>,
    fragment_lengths: Vec<usize>,
}

impl Edges {
    /// No two of `edges` may be the same literal.
    pub fn new(mut edges: Vec<Edge>) -> Self {
        if edges.len() <= FEW_LITERALS {
            return Self { plain: edges, index: None };
        }
        let mut literals = FxHashMap::default();
        edges.retain(|edge| edge.segment.literal().map(|name| literals.insert(name.into(), edge.target)).is_none());
        let mut index = Index { literals, ..Index::default() };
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
    /// Files each edge under the fragment that the fewest others share, and returns those that have no text.
    fn take_wildcards(&mut self, edges: Vec<Edge>) -> Vec<Edge> {
        let mut uses = FxHashMap::<&[u8], usize>::default();
        for fragment in edges.iter().flat_map(fragments) {
            *uses.entry(fragment).or_default() += 1;
        }
        let rarest: Vec<Option<Box<[u8]>>> =
            edges.iter().map(|edge| fragments(edge).min_by_key(|fragment| uses[fragment]).map(Box::from)).collect();
        let mut rest = Vec::new();
        for (edge, fragment) in edges.into_iter().zip(rarest) {
            fragment.map_or(&mut rest, |fragment| self.by_fragment.entry(fragment).or_default()).push(edge);
        }
        let is_used = |length: &usize| self.by_fragment.keys().any(|fragment| fragment.len() == *length);
        self.fragment_lengths = (1..=MAX_FRAGMENT_BYTES).filter(is_used).collect();
        rest
    }

    fn any(&self, name: &str, dot_only: bool, found: &mut dyn FnMut(u32) -> bool) -> bool {
        if self.literals.get(name).is_some_and(|&target| found(target)) {
            return true;
        }
        let fragments = self.fragment_lengths.iter().flat_map(|&length| name.as_bytes().windows(length));
        let mut candidates = fragments.filter_map(|fragment| self.by_fragment.get(fragment)).flatten();
        candidates.any(|edge| edge.matches(name, dot_only) && found(edge.target))
    }
}

fn fragments(edge: &Edge) -> impl Iterator<Item = &[u8]> {
    edge.segment.texts().flat_map(|text| text.as_bytes().windows(text.len().min(MAX_FRAGMENT_BYTES)))
}
