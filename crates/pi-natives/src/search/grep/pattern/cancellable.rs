//! A search that can be cancelled halfway, for a huge line or a huge file in `multiline` mode.
//!
//! A regex search cannot be interrupted, so this one drives a lazy DFA byte by byte and checks for cancellation.

use std::ops::Range;

use parking_lot::Mutex;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::prefilter::Prefilter;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;

use super::budget::{MAX_CACHE_BYTES, MAX_PROGRAM_BYTES};
use crate::util::cancel::Cancel;

const BYTES_BETWEEN_CHECKS: usize = 4 << 10;

/// The call was cancelled, or the automaton cannot go on, as with `\b` beside a character beyond ASCII.
pub(super) struct Stopped;

pub(super) struct CancellableDfa {
    forward: DFA,
    reverse: DFA,
    prefix: Option<Prefilter>,
    idle_caches: Mutex<Vec<[Cache; 2]>>,
}

impl CancellableDfa {
    pub fn new(hir: &Hir) -> Option<Self> {
        let automaton = |reverse, kind| {
            let config = thompson::Config::new()
                .reverse(reverse)
                .utf8(false)
                .which_captures(WhichCaptures::None)
                .nfa_size_limit(Some(MAX_PROGRAM_BYTES));
            let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).ok()?;
            let config = DFA::config().match_kind(kind).unicode_word_boundary(true).cache_capacity(MAX_CACHE_BYTES);
            DFA::builder().configure(config).build_from_nfa(nfa).ok()
        };
        Some(Self {
            forward: automaton(false, MatchKind::LeftmostFirst)?,
            reverse: automaton(true, MatchKind::All)?,
            prefix: Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, hir).filter(Prefilter::is_fast),
            idle_caches: Mutex::default(),
        })
    }

    pub fn find(&self, text: &[u8], from: usize, cancel: &Cancel) -> Result<Option<Range<usize>>, Stopped> {
        let rest = (from..text.len()).into();
        let Some(candidate) = self.prefix.as_ref().map_or(Some(rest), |prefix| prefix.find(text, rest)) else {
            return Ok(None);
        };
        let input = Input::new(text).range(candidate.start..);
        let idle = self.idle_caches.lock().pop();
        let mut caches = idle.unwrap_or_else(|| [self.forward.create_cache(), self.reverse.create_cache()]);
        let found = self.find_end(&input, &mut caches[0], cancel).and_then(|end| {
            let Some(end) = end else { return Ok(None) };
            let up_to_end = input.range(candidate.start..end).anchored(Anchored::Yes);
            let start = self.reverse.try_search_rev(&mut caches[1], &up_to_end).ok().flatten().ok_or(Stopped)?;
            Ok(Some(start.offset()..end))
        });
        self.idle_caches.lock().push(caches);
        found
    }

    fn find_end(&self, input: &Input, cache: &mut Cache, cancel: &Cancel) -> Result<Option<usize>, Stopped> {
        let mut state = self.forward.start_state_forward(cache, input).map_err(|_| Stopped)?;
        let mut end = None;
        for (offset, byte) in (input.start()..).zip(&input.haystack()[input.start()..]) {
            state = self.forward.next_state(cache, state, *byte).map_err(|_| Stopped)?;
            // The automaton reports a match one byte after its end.
            if state.is_match() {
                end = Some(offset);
            } else if state.is_dead() {
                return Ok(end);
            }
            if state.is_quit() || (offset.is_multiple_of(BYTES_BETWEEN_CHECKS) && cancel.is_cancelled()) {
                return Err(Stopped);
            }
        }
        let state = self.forward.next_eoi_state(cache, state).map_err(|_| Stopped)?;
        Ok(if state.is_match() { Some(input.end()) } else { end })
    }
}
