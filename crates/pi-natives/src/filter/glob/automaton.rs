//! A set of routes as one automaton whose letters are names. Routes that start alike share their states.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::braces::Budget;
use super::edges::{Edge, Edges};
use super::extensions::Extensions;
use super::outlook::Outlook;
use super::route::Route;
use super::segment::Segment;
use super::syntax::Token;
use crate::util::error::{Error, Result};

const START: u32 = 0;
/// A state takes some hundred bytes, and two characters of a pattern can make one.
const MAX_STATES: usize = 200_000;

type Ids = SmallVec<[u32; 4]>;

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
    /// What a name that leads here must be, to match.
    accepts: Accepts,
    /// Whether a route goes on from here by an edge.
    goes_on: bool,
    /// Whether one of those edges is for a folder on the way, rather than for the last name.
    leads_deeper: bool,
    /// The state of a `**` that comes next.
    deep: Option<u32>,
    /// Whether this is the state of a `**`, which stays in force in the folders below.
    stays: bool,
    outlook: Outlook,
}

/// The states in force in one folder.
#[derive(Debug)]
pub(super) struct States {
    ids: Ids,
    pub outlook: Outlook,
}

impl Clone for States {
    /// A derived one would copy the ids one by one.
    #[inline]
    fn clone(&self) -> Self {
        Self { ids: Ids::from_slice(&self.ids), outlook: self.outlook }
    }
}

impl States {
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }
}

pub(super) struct Automaton {
    states: Vec<State>,
    wildcards_see_dots: bool,
    /// Of the names that it can accept, anywhere.
    pub extensions: Extensions,
}

impl Automaton {
    pub fn start(&self) -> States {
        let mut ids = smallvec![];
        self.arrive(START, &mut ids);
        self.gather(ids)
    }

    /// The states inside the folder `name`.
    #[inline]
    pub fn step(&self, from: &States, name: &str) -> States {
        let dot_only = !self.wildcards_see(name);
        let mut ids = smallvec![];
        for &id in &from.ids {
            let state = &self.states[id as usize];
            if state.stays && !dot_only {
                ids.push(id);
            }
            if state.leads_deeper {
                state.edges.any(name, dot_only, |target| {
                    self.arrive(target, &mut ids);
                    false
                });
            }
        }
        self.gather(ids)
    }

    #[inline]
    pub fn accepts(&self, at: &States, name: &str, is_dir: bool) -> bool {
        let dot_only = !self.wildcards_see(name);
        let needed = if is_dir { Accepts::Folders } else { Accepts::Anything };
        let ends_a_route = |target: u32| self.states[target as usize].accepts >= needed;
        at.ids.iter().any(|&id| self.states[id as usize].edges.any(name, dot_only, ends_a_route))
    }

    #[inline]
    pub fn wildcards_see(&self, name: &str) -> bool {
        self.wildcards_see_dots || !name.starts_with('.')
    }

    fn arrive(&self, id: u32, ids: &mut Ids) {
        let state = &self.states[id as usize];
        if state.goes_on {
            ids.push(id);
        }
        if let Some(deep) = state.deep {
            ids.push(deep);
        }
    }

    #[inline]
    fn gather(&self, mut ids: Ids) -> States {
        if ids.len() > 1 {
            ids.sort_unstable();
            ids.dedup();
        }
        let mut outlook = Outlook::default();
        for &id in &ids {
            outlook.add(&self.states[id as usize].outlook);
        }
        States { ids, outlook }
    }
}

pub(super) struct Builder {
    states: Vec<State>,
    /// The edges that later routes may share.
    shared: FxHashMap<(u32, Segment), u32>,
    /// The others, each with the state that it leaves.
    private: Vec<(u32, Edge)>,
}

impl Builder {
    pub fn new() -> Self {
        Self { states: vec![State::default()], shared: FxHashMap::default(), private: Vec::new() }
    }

    /// With `any_depth`, a route that is not anchored may start in any folder.
    pub fn add(&mut self, route: &Route, any_depth: bool, budget: &mut Budget) -> Result<()> {
        let mut at = if any_depth && !route.anchored { self.deep(START) } else { START };
        for tokens in &route.segments {
            at = match tokens[..] {
                [Token::DoubleStar] => self.deep(at),
                _ if tokens.contains(&Token::DoubleStar) => self.cross(at, tokens, budget)?,
                _ => self.follow(at, Segment::new(tokens)),
            };
        }
        if self.states.len() > MAX_STATES {
            return Err(Error::LimitExceeded(
                "The globs expand to more than the limit of 200,000 segments. Use fewer or shorter ones".to_owned(),
            ));
        }
        if self.states[at as usize].stays {
            // `a/**` is what is under `a`, not `a` itself.
            at = self.follow(at, Segment::new(&[Token::Star]));
        }
        let accepts = &mut self.states[at as usize].accepts;
        *accepts = (*accepts).max(if route.folders_only { Accepts::Folders } else { Accepts::Anything });
        Ok(())
    }

    pub fn finish(self, wildcards_see_dots: bool, ignore_case: bool) -> Automaton {
        let Self { mut states, shared, private } = self;
        let mut edges: Vec<Vec<Edge>> = states.iter().map(|_| Vec::new()).collect();
        let shared = shared.into_iter().map(|((from, segment), target)| (from, Edge { segment, target }));
        let all: Vec<_> = shared.chain(private).collect();
        for (from, _) in &all {
            states[*from as usize].goes_on = true;
        }
        let mut extensions = Extensions::default();
        for (from, edge) in all {
            let State { accepts, goes_on, deep, .. } = states[edge.target as usize];
            states[from as usize].leads_deeper |= goes_on || deep.is_some();
            if accepts != Accepts::Nothing {
                extensions = extensions.union(edge.segment.extensions());
                states[from as usize].outlook.add(&Outlook::of(
                    &edge.segment,
                    accepts == Accepts::Folders,
                    ignore_case,
                ));
            }
            edges[from as usize].push(edge);
        }
        for (state, edges) in states.iter_mut().zip(edges) {
            state.edges = Edges::new(edges);
        }
        Automaton { states, wildcards_see_dots, extensions }
    }

    fn add_state(&mut self, stays: bool) -> u32 {
        self.states.push(State { stays, ..State::default() });
        self.states.len() as u32 - 1
    }

    fn follow(&mut self, from: u32, segment: Segment) -> u32 {
        let next = self.states.len() as u32;
        let target = *self.shared.entry((from, segment)).or_insert(next);
        if target == next { self.add_state(false) } else { target }
    }

    fn deep(&mut self, from: u32) -> u32 {
        let state = &self.states[from as usize];
        if let Some(deep) = if state.stays { Some(from) } else { state.deep } {
            return deep;
        }
        let deep = self.add_state(true);
        self.states[from as usize].deep = Some(deep);
        deep
    }

    /// Adds a segment such as `a**b`, which is `a*b` or `a*/**/*b`. Each `**` gets a state for being inside it, and
    /// an edge leads from the start, and from each of these, to every later one and to the end.
    fn cross(&mut self, from: u32, tokens: &[Token], budget: &mut Budget) -> Result<u32> {
        let mut starts = vec![(from, 0)];
        let mut target = from;
        let crossings = (0..tokens.len()).filter(|&at| tokens[at] == Token::DoubleStar);
        for end in crossings.map(Some).chain([None]) {
            target = self.add_state(end.is_some());
            for &(state, start) in &starts {
                let tokens = &tokens[start..end.map_or(tokens.len(), |star| star + 1)];
                budget.spend(tokens.len())?;
                self.private.push((state, Edge { segment: Segment::new(tokens), target }));
            }
            starts.extend(end.map(|star| (target, star)));
        }
        Ok(target)
    }
}
