//! A set of globs as one nondeterministic automaton that reads a path one name at a time.
//!
//! `globset` can only say whether a whole path matches. The automaton also says whether anything under a folder can,
//! which is what prunes a walk. Globs that start alike share their states, as in a trie.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::braces::Budget;
use super::edges::Edges;
use super::expansion::Expansion;
use super::extensions::Extensions;
use super::prefilter::Prefilter;
use super::segment::Segment;
use super::token::Token;
use crate::util::error::{Error, Result};

const START: u32 = 0;
/// A state takes a few hundred bytes, and two characters of a glob can make one.
const MAX_STATES: usize = 200_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Accepts {
    #[default]
    Nothing,
    Folders,
    Anything,
}

#[derive(Default)]
struct State {
    edges: Edges,
    /// What an entry whose name leads here must be, to match.
    accepts: Accepts,
    /// Whether a glob ends with a `*` from here, so that every name matches.
    accepts_any_name: bool,
    /// The state of a `**` that comes next.
    globstar: Option<u32>,
    /// Whether this is the state of a `**`, which stays active in the folders below.
    is_globstar: bool,
}

/// The states that are active in one folder.
#[derive(Clone, Debug, Default)]
pub(super) struct States {
    ids: SmallVec<[u32; 4]>,
    pub prefilter: Prefilter,
    /// Whether every name matches, apart from hidden ones.
    pub accepts_any_name: bool,
}

impl States {
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }
}

pub(super) struct Automaton {
    states: Vec<State>,
    /// The target of each edge that later globs may share.
    targets: FxHashMap<(u32, Segment), u32>,
    /// The extensions of all the names that it can accept.
    pub extensions: Extensions,
}

impl Automaton {
    pub fn new() -> Self {
        let (targets, extensions) = Default::default();
        Self { states: vec![State::default()], targets, extensions }
    }

    pub fn start(&self) -> States {
        let mut states = States::default();
        self.activate(START, &mut states);
        states
    }

    /// The states inside the folder `name`. With `needs_dot`, only a segment that starts with a literal dot matches it.
    #[inline]
    pub fn step(&self, from: &States, name: &str, needs_dot: bool) -> States {
        let mut next = States::default();
        for &id in &from.ids {
            let state = &self.states[id as usize];
            if state.is_globstar && !needs_dot {
                self.activate(id, &mut next);
            }
            state.edges.any(name, needs_dot, |target| {
                self.activate(target, &mut next);
                false
            });
        }
        if next.ids.len() > 1 {
            next.ids.sort_unstable();
            next.ids.dedup();
        }
        next
    }

    #[inline]
    pub fn accepts(&self, at: &States, name: &str, needs_dot: bool, is_dir: bool) -> bool {
        let needed = if is_dir { Accepts::Folders } else { Accepts::Anything };
        let ends_a_glob = |target: u32| self.states[target as usize].accepts >= needed;
        at.ids.iter().any(|&id| self.states[id as usize].edges.any(name, needs_dot, ends_a_glob))
    }

    /// Adds a state, and the `**` after it, which may match no folder at all. A state without edges is left out.
    #[inline]
    fn activate(&self, id: u32, states: &mut States) {
        for id in [Some(id), self.states[id as usize].globstar].into_iter().flatten() {
            let state = &self.states[id as usize];
            if !state.edges.all.is_empty() {
                states.ids.push(id);
                states.prefilter.add(&state.edges.prefilter);
                states.accepts_any_name |= state.accepts_any_name;
            }
        }
    }

    /// With `any_depth`, a glob that is not anchored may start in any folder.
    pub fn add(&mut self, glob: &Expansion, any_depth: bool, budget: &mut Budget) -> Result<()> {
        let mut at = if any_depth && !glob.anchored { self.add_globstar(START) } else { START };
        // The state that reads the last name.
        let mut last_state = at;
        for tokens in &glob.segments {
            last_state = at;
            at = match tokens[..] {
                [Token::DoubleStar] => self.add_globstar(at),
                _ if tokens.contains(&Token::DoubleStar) => self.add_inner_globstars(at, tokens, budget)?,
                _ => self.add_edge(at, tokens),
            };
        }
        let last = Segment::new(&glob.segments[glob.segments.len() - 1]);
        if self.states[at as usize].is_globstar {
            // `a/**` is what is under `a`, not `a` itself.
            (last_state, at) = (at, self.add_edge(at, &[Token::Star]));
        }
        self.states[last_state as usize].accepts_any_name |= last.is_star() && !glob.folders_only;
        let accepts = &mut self.states[at as usize].accepts;
        *accepts = (*accepts).max(if glob.folders_only { Accepts::Folders } else { Accepts::Anything });
        self.extensions = self.extensions.union(last.extensions());
        if self.states.len() > MAX_STATES {
            return Err(Error::LimitExceeded(
                "The globs expand to more than the limit of 200,000 segments. Use fewer or shorter ones".to_owned(),
            ));
        }
        Ok(())
    }

    fn add_state(&mut self, is_globstar: bool) -> u32 {
        self.states.push(State { is_globstar, ..State::default() });
        self.states.len() as u32 - 1
    }

    fn add_edge(&mut self, from: u32, tokens: &[Token]) -> u32 {
        let (segment, next) = (Segment::new(tokens), self.states.len() as u32);
        let target = *self.targets.entry((from, segment.clone())).or_insert(next);
        if target == next {
            self.add_state(false);
            self.states[from as usize].edges.add(segment, target);
        }
        target
    }

    fn add_globstar(&mut self, from: u32) -> u32 {
        let state = &self.states[from as usize];
        let known = if state.is_globstar { Some(from) } else { state.globstar };
        known.unwrap_or_else(|| {
            let globstar = self.add_state(true);
            *self.states[from as usize].globstar.insert(globstar)
        })
    }

    /// Adds a segment such as `a**b`, which means `a*b` or `a*/**/*b`. Each `**` gets a state for being inside it, and
    /// an edge leads from the start, and from each of these states, to every later one and to the end.
    fn add_inner_globstars(&mut self, from: u32, tokens: &[Token], budget: &mut Budget) -> Result<u32> {
        let (mut starts, mut target) = (vec![(from, 0)], from);
        let globstars = (0..tokens.len()).filter(|&at| tokens[at] == Token::DoubleStar);
        for end in globstars.map(Some).chain([None]) {
            target = self.add_state(end.is_some());
            for &(state, start) in &starts {
                let tokens = &tokens[start..end.map_or(tokens.len(), |star| star + 1)];
                budget.spend(tokens.len())?;
                self.states[state as usize].edges.add(Segment::new(tokens), target);
            }
            starts.extend(end.map(|star| (target, star)));
        }
        Ok(target)
    }
}
